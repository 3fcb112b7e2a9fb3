"""Daily normals (平年値): JMA's own files, a table of months and days, or the 平年値 columns of a download."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Self

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.elements import ELEMENTS
from criteria.records.readings import Readings
from criteria.series.normals import DAYS_IN_CALENDAR, Normals, day_of_year
from criteria.text import is_text, text_blocks
from criteria.times import DAY, to_datetime
from streams.sources.containers import contents
from streams.sources.context import ReadContext
from streams.sources.criteria_directory import FETCHED_NORMALS, data_files
from streams.sources.files.jma_normals import PublishedNormals, is_named_as_jmas
from streams.sources.files.reader import read_file
from streams.sources.files.tables.layout import station_id
from streams.sources.files.tables.table import NoHeaderError
from streams.sources.naming import StationNamer
from streams.sources.tabular.cells import NumberColumn, split_title, tidy
from streams.sources.tabular.rows import Row, find_separator, has_figures, split_rows
from streams.sources.tabular.xlsx import sheets

NORMAL_ELEMENTS = ("temperature_mean", "temperature_min", "temperature_max")
LEAP_DAY = day_of_year(2, 29)

# temperature_min, tmin_normal_c, min, ...
_TITLE = re.compile(
    r"(?:normal_)?(?:temperature_|temp_|t_?)?(mean|avg|min|max)(?:_temp\w*?)?(?:_normal)?(?:_c)?"
)
_JAPANESE = {
    "地点": "station",
    "月": "month",
    "日": "day",
    "平均気温": "mean",
    "最低気温": "min",
    "最高気温": "max",
}

Entry = tuple[str, str, int, float]  # station, element, day of the year, and value


def read_normals(
    path: Path | str,
    namer: StationNamer,
    wanted: Collection[str] | None = None,
    note: Callable[[str], None] = lambda text: None,
) -> Normals:
    """Normals are settings, so any fault in them is an error.

    Of JMA's zip, which holds all of Japan, only the `wanted` stations are read.
    """
    path = Path(path)
    if not path.is_dir():
        return _read([path], str(path), namer, wanted, note)
    files = data_files(path)
    fetched = [file for file in files if file.name == FETCHED_NORMALS]
    unzipped = [file for file in files if is_named_as_jmas(file.name)]
    groups = [fetched, unzipped, *([file] for file in sorted({*files} - {*fetched, *unzipped}))]
    if not files:
        raise InputError("holds no file of normals", str(path))
    return _overlaid(
        _read(group, str(group[0] if len(group) == 1 else path), namer, wanted, note)
        for group in groups
        if group
    )


def read_all_normals(
    paths: Iterable[Path], namer: StationNamer, wanted: Collection[str], note: Callable[[str], None]
) -> Normals:
    return _overlaid(read_normals(path, namer, wanted, note) for path in paths)


def _read(
    files: list[Path],
    place: str,
    namer: StationNamer,
    wanted: Collection[str] | None,
    note: Callable[[str], None],
) -> Normals:
    published = PublishedNormals(namer, wanted)
    entries = [entry for file in files for entry in _from_tables(file, namer, published)]
    if not (entries or published.files):
        entries = list(_from_readings(files[0], namer))
    normals = _overlaid([published.normals(note), _calendars(entries)])
    if not (normals or published.passed_over):
        raise InputError(
            "holds no normals of temperature. Give JMA's nml_amd_d_*.csv or their zip, a table like "
            "station,month,day,temperature_min, or a daily JMA download with 平年値. `kijun normals` computes them "
            "from a station's history",
            place,
        )
    return normals


def _overlaid(layers: Iterable[Normals]) -> Normals:
    """Where several give a day's normal, the last counts."""
    normals: dict[str, dict[str, Sequence[float | None]]] = defaultdict(dict)
    for layer in layers:
        for station, elements in layer.items():
            for element, year in elements.items():
                if under := normals[station].get(element):
                    year = [
                        below if value is None else value for value, below in zip(year, under, strict=True)
                    ]
                normals[station][element] = year
    return dict(normals)


def _calendars(entries: Iterable[Entry]) -> Normals:
    normals: dict[str, dict[str, list[float | None]]] = defaultdict(dict)
    for station, element, day, value in entries:
        if element not in normals[station]:
            normals[station][element] = [None] * DAYS_IN_CALENDAR
        normals[station][element][day] = value
    for year in (year for elements in normals.values() for year in elements.values()):
        before, leap, after = year[LEAP_DAY - 1 : LEAP_DAY + 2]
        if leap is None and before is not None and after is not None:
            year[LEAP_DAY] = round((before + after) / 2, 2)
    return dict(normals)


def _from_readings(path: Path, namer: StationNamer) -> Iterator[Entry]:
    try:
        records = list(read_file(path, ReadContext(namer)))
    except NoHeaderError:
        return
    for record in records:
        if not isinstance(record, Readings):
            continue
        for element in NORMAL_ELEMENTS:
            column = record.column(f"{element}_normal")
            for row in np.flatnonzero(~np.isnan(column)).tolist():
                day = to_datetime(int(record.time[row]) - DAY)
                yield str(record.station[row]), element, day_of_year(day.month, day.day), float(column[row])


def _from_tables(path: Path, namer: StationNamer, published: PublishedNormals) -> Iterator[Entry]:
    for content in contents(path, lambda count: None):
        if content.workbook:
            for place, blocks in sheets(content.workbook, content.place):
                yield from _from_text(blocks, place, content.name.name, namer, published)
        elif is_text(content.head[:4096]) and not published.passes_over(content.name.name):
            blocks = text_blocks(content.chunks, content.place)
            yield from _from_text(blocks, content.place, content.name.name, namer, published)


def _from_text(
    blocks: Iterator[str], place: str, name: str, namer: StationNamer, published: PublishedNormals
) -> Iterator[Entry]:
    head = next(blocks, "")
    blocks = chain([head], blocks)
    if published.recognises(name, head):
        published.add(name, "".join(blocks), place)
    else:
        yield from _from_table(blocks, place, namer)


def _from_table(blocks: Iterator[str], place: str, namer: StationNamer) -> Iterator[Entry]:
    head = next(blocks, "")
    separator = find_separator(head)
    lines = (line for block in chain([head], blocks) for line in block.removesuffix("\n").split("\n"))
    table: _Table | None = None
    seen: dict[tuple[str, str, int], float] = {}
    for number, line in enumerate(lines, 1):
        if table is None and number > 100:
            return
        try:
            for _, row in split_rows([line], separator):
                if not has_figures(row):
                    table = _Table.under(row, separator, place, namer) or table
                elif table:
                    for station, element, day, value in table.entries(row):
                        if seen.setdefault((station, element, day), value) != value:
                            raise InputError(
                                f"a second, different {element} for this day at station {station}"
                            )
                        yield station, element, day, value
        except InputError as error:
            raise InputError(error.cause, f"{place}:{number}") from None


class _Table:
    def __init__(
        self, titles: list[tuple[str, str]], separator: str, place: str, namer: StationNamer
    ) -> None:
        self._names = [name for name, _ in titles]
        self._namer = namer
        self._columns: dict[int, NumberColumn] = {}
        for position, (name, unit) in enumerate(titles):
            if match := _TITLE.fullmatch(name):
                element = f"temperature_{match[1].replace('avg', 'mean')}"
                self._columns[position] = NumberColumn(element, unit, separator)
        if not self._columns:
            raise InputError(f"no column is one of {', '.join(NORMAL_ELEMENTS)}")
        if len({column.element for column in self._columns.values()}) < len(self._columns):
            raise InputError("two columns hold the same element")
        self._station = "" if "station" in self._names else namer.only_station(place, "add a station column")

    @classmethod
    def under(cls, header: Row, separator: str, place: str, namer: StationNamer) -> Self | None:
        titles = [(_JAPANESE.get(name, name), unit) for name, unit in map(split_title, header)]
        names = {name for name, _ in titles}
        is_calendar = {"month", "day"} <= names and names.isdisjoint(("year", "年"))
        return cls(titles, separator, place, namer) if is_calendar else None

    def entries(self, row: Row) -> Iterator[Entry]:
        if "".join(row[len(self._names) :]).strip():
            raise InputError(f"{len(row)} cells under a header of {len(self._names)}")
        row = row + [""] * (len(self._names) - len(row))
        cells = dict(zip(self._names, row, strict=False))
        station = self._station or station_id(cells["station"], self._namer)
        month, day = (tidy(cells[name]).removesuffix(".0") for name in ("month", "day"))
        try:
            index = day_of_year(int(month), int(day))
        except (ValueError, OverflowError):
            raise InputError(f"month {quoted(month)} has no day {quoted(day)}") from None
        for position, column in self._columns.items():
            value = float(column.read([row[position]])[0])
            _, lowest, highest = ELEMENTS[column.element]
            if math.isinf(value):
                raise InputError(column.why_refused(row[position]))
            if value < lowest or value > highest:
                raise InputError(f"{column.element} {value:g} is outside {lowest:g} to {highest:g} °C")
            if not math.isnan(value):
                yield station, column.element, index, value
