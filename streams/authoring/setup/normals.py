"""The normals of the directory's stations, from JMA's zip of all Japan into DIR/normals."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path

from criteria.errors import InputError
from criteria.text import decode_text
from streams.authoring.fetching import Fetcher
from streams.authoring.setup.findings import Findings
from streams.authoring.setup.record import save_if_changed
from streams.sources.criteria_directory import FETCHED_NORMALS, normals_in
from streams.sources.files.jma_normals import PublishedNormals
from streams.sources.naming import StationNamer

_NAME = "normal_amedas_daily.zip"
_FOLDERS = ("stats/data", "stats", "obd/stats/data")  # public programs use each
_URLS = [f"https://www.data.jma.go.jp/{folder}/mdrr/normal/2020/data/{_NAME}" for folder in _FOLDERS]
_LARGEST_ZIP, _LARGEST_MEMBER = 512 * 2**20, 16 * 2**20


def install_normals(stations: Collection[str], folder: Path, fetcher: Fetcher, findings: Findings) -> None:
    if not stations:
        return
    fetched = fetcher.fetch(_NAME, _URLS, partial(_read_zip, stations), largest=_LARGEST_ZIP)
    if fetched is None:
        if not normals_in(folder.parent):
            findings.missing[f"save {_URLS[0]}, or its files, in {folder}"][_NAME] = fetcher.failures[_NAME]
        return
    rows, path = fetched.content, folder / FETCHED_NORMALS
    for station in sorted(set(stations) - rows.keys()):
        findings.notes["JMA has no normals of temperature for it. `kijun normals` computes some."].append(
            station
        )
    before = PublishedNormals(StationNamer(), None)
    with suppress(InputError, FileNotFoundError):
        before.add(path.name, decode_text(path.read_bytes(), str(path)), str(path))
    if changed := [station for station in rows if before.rows.get(station, rows[station]) != rows[station]]:
        findings.revised.append(f"The normals of {', '.join(changed)}")
    if rows:
        lines = (line for _, of_station in sorted((before.rows | rows).items()) for line in of_station)
        save_if_changed(path, "".join(f"{line}\n" for line in lines).encode())


def _read_zip(stations: Collection[str], data: bytes, place: str) -> dict[str, list[str]]:
    """The stations' rows of temperature, as JMA wrote them."""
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
    return dict(published.rows)
