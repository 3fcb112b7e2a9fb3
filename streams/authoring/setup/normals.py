"""The normals of the directory's stations, from JMA's zip of all Japan into DIR/normals."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from criteria.errors import InputError
from criteria.series.normals import DAYS_IN_CALENDAR, Normals
from criteria.text import decode_text
from streams.authoring.fetching import Fetcher
from streams.authoring.setup.findings import Findings
from streams.authoring.setup.record import save_if_changed
from streams.sources.criteria_directory import FETCHED_NORMALS, normals_in
from streams.sources.files.jma_normals import PublishedNormals
from streams.sources.files.normals import NORMAL_ELEMENTS, calendars, read_normals
from streams.sources.naming import StationNamer

_NAME = "normal_amedas_daily.zip"
_URLS = [
    f"https://www.data.jma.go.jp/{top}/data/mdrr/normal/2020/data/{_NAME}" for top in ("stats", "obd/stats")
]
_LARGEST_ZIP, _LARGEST_MEMBER = 512 * 2**20, 16 * 2**20


def install_normals(stations: Collection[str], folder: Path, fetcher: Fetcher, findings: Findings) -> None:
    if not stations:
        return
    remarks: list[str] = []
    fetched = fetcher.fetch(_NAME, _URLS, partial(_read_zip, stations, remarks.append), largest=_LARGEST_ZIP)
    if fetched is None:
        if not normals_in(folder.parent):
            findings.missing[f"save {_URLS[0]}, or its files, in {folder}"][_NAME] = fetcher.failures[_NAME]
        return
    normals, path = fetched.content, folder / FETCHED_NORMALS
    for remark in dict.fromkeys(remarks):
        findings.notes[f"{remark}."].append(_NAME)
    for station in sorted(set(stations) - normals.keys()):
        findings.notes["JMA has no normals of temperature for it. `kijun normals` computes some."].append(
            station
        )
    before: Normals = {}
    with suppress(InputError):
        before = read_normals(path, StationNamer()) if path.is_file() else {}
    if changed := [
        station for station in normals if before.get(station, normals[station]) != normals[station]
    ]:
        findings.revised.append(f"The normals of {', '.join(changed)}")
    if normals:
        save_if_changed(path, "".join(_lines({**before, **normals})).encode())


def _read_zip(stations: Collection[str], note: Callable[[str], None], data: bytes, place: str) -> Normals:
    published = PublishedNormals(StationNamer(), stations)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            found = [(re.search(r"nml_amd_d_(\d{5})\.csv$", m.filename), m) for m in archive.infolist()]
            members = {match[1]: member for match, member in found if match}
            if not members:
                raise InputError("holds no nml_amd_d_*.csv", place)
            for station in sorted(members.keys() & stations):
                name, inside = f"nml_amd_d_{station}.csv", f"{place}/{members[station].filename}"
                if members[station].file_size > _LARGEST_MEMBER:
                    raise InputError("is too large to be one station's normals", inside)
                published.add(name, decode_text(archive.read(members[station]), inside), inside)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"is not a whole zip file ({error})", place) from None
    return calendars(published.entries(note))


def _lines(normals: Normals) -> Iterator[str]:
    yield f"station,month,day,{','.join(NORMAL_ELEMENTS)}\n"
    days = [date(2000, 1, 1) + timedelta(index) for index in range(DAYS_IN_CALENDAR)]
    for station, elements in sorted(normals.items()):
        years = [elements.get(element, [None] * DAYS_IN_CALENDAR) for element in NORMAL_ELEMENTS]
        for day, *values in zip(days, *years, strict=True):
            if any(value is not None for value in values):
                cells = ",".join("" if value is None else f"{value:g}" for value in values)
                yield f"{station},{day.month},{day.day},{cells}\n"
