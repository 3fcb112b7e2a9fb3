"""What a table's columns mean, and how a block of them becomes readings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from criteria.errors import InputError
from criteria.records.readings import Floats, Ints, Mask, Readings, Rejection
from criteria.records.screening import by_element, checked_name, screen
from criteria.times import NEVER
from streams.sources.context import ReadContext
from streams.sources.naming import StationNamer
from streams.sources.tabular.cells import Memo, NumberColumn, tidy
from streams.sources.tabular.dates import TimeColumn, has_date
from streams.sources.tabular.packed import distinct
from streams.sources.tabular.rows import Columns

_USABLE_QUALITY = ("8", "5")  # 正常値 and 準正常値

# An id that a spreadsheet took for a quantity: 14163.0 or 14,163.
_FORMATTED_ID = re.compile(r"([0-9]{2})[,. ']([0-9]{3})(?:[.,]00?)?|([0-9]+)[.,]00?")

_usable = Memo(lambda cell: tidy(cell).removesuffix(".0") in _USABLE_QUALITY)
_flagged = Memo(lambda cell: tidy(cell).removesuffix(".0") == "1")


@dataclass(frozen=True)
class Stamp:
    """A time in one column, in a date and a clock, or in a year, month, day, hour and minute."""

    title: str
    positions: Sequence[int]
    times: TimeColumn

    def cells(self, columns: Columns) -> Sequence[str]:
        parts = [columns[position] for position in self.positions]
        if len(parts) == 1:
            return parts[0]
        return [_joined(*map(tidy, cells)) for cells in zip(*parts, strict=True)]

    def read(self, columns: Columns) -> Floats:
        return self.times.read(self.cells(columns))

    def refusals(self, columns: Columns, origins: Ints, rows: Mask) -> list[Rejection]:
        cells = self.cells(columns) if rows.any() else []
        return [
            Rejection(int(origins[row]), "malformed", f"{self.title} {self.times.why_refused(cells[row])}")
            for row in np.flatnonzero(rows).tolist()
        ]


def _joined(*parts: str) -> str:
    if len(parts) == 2:
        day, clock = parts
        if not clock or has_date(clock):
            return clock
        return f"{day.removesuffix('T00:00:00')} {clock}"
    return " ".join(("/".join(parts[:3]), ":".join(part.zfill(2) if part else "?" for part in parts[3:])))


@dataclass(frozen=True)
class Measure:
    """An element's column, and those of JMA's flags for it."""

    position: int
    numbers: NumberColumn
    quality: int | None = None  # 品質情報
    nothing: int | None = None  # 現象なし情報

    def read(self, columns: Columns) -> Floats:
        values = self.numbers.read(columns[self.position])
        if self.nothing is not None and self.numbers.can_be_absent_as_zero:
            values[_flagged.column(columns[self.nothing]) == 1] = 0
        if self.quality is not None:
            values[_usable.column(columns[self.quality]) == 0] = np.nan
        return values


@dataclass(frozen=True)
class Series:
    """The columns of one station, or of whichever station each row names."""

    station: str | int  # an id, or the position of a column of them
    measures: Mapping[str, Measure]  # by field


@dataclass(frozen=True)
class Layout:
    """How to read the rows under one header. A row with no `time` is daily."""

    width: int
    titled: int  # cells beyond these have no title, and may be missing
    series: Sequence[Series]
    time: Stamp | None = None
    date: Stamp | None = None
    issued: Stamp | None = None


class Block:
    """Rows under one layout, on their way to readings."""

    def __init__(self, layout: Layout, columns: Columns, origins: Ints, context: ReadContext) -> None:
        self._layout = layout
        self._columns = columns
        self._origins = origins
        self._context = context
        self._rejections: list[Rejection] = []

        self._time = layout.time.read(columns) if layout.time else np.full(len(origins), np.nan)
        self._daily = np.isnan(self._time) & bool(layout.date)
        if layout.date and self._daily.any():
            self._time = np.where(self._daily, layout.date.read(columns), self._time)
        self._dated = np.isfinite(self._time)

    @property
    def all_dated(self) -> bool:
        return bool(self._dated.all())

    def readings(self) -> list[Readings]:
        layout, usable = self._layout, self._dated
        issued = layout.issued.read(self._columns) if layout.issued else np.full(len(usable), np.nan)
        for stamp, rows in (
            (layout.time, ~usable & ~self._daily),
            (layout.date, ~usable & self._daily),
            (layout.issued, usable & np.isinf(issued)),
        ):
            if stamp:
                self._rejections += stamp.refusals(self._columns, self._origins, rows)
        usable = usable & ~np.isinf(issued)
        issued = np.nan_to_num(issued, nan=NEVER, posinf=NEVER)
        parts = [self._read(series, usable, issued) for series in layout.series]
        self._context.reject(dict.fromkeys(self._rejections))  # a future time is one fault, not one a station
        return [part for part in parts if len(part)]

    def _read(self, series: Series, usable: Mask, issued: Floats) -> Readings:
        stations, wanted = self._stations(series.station, usable)
        rows = np.flatnonzero(wanted)
        origins = self._origins[rows]
        spoiled = np.zeros(len(rows), bool)

        def refuse(row: int, reason: str) -> None:
            spoiled[row] = True
            self._rejections.append(Rejection(int(origins[row]), "bad_value", reason))

        numbers = {}
        for name, measure in series.measures.items() if len(rows) else ():
            numbers[name] = column = measure.read(self._columns)[rows]
            for row in np.flatnonzero(np.isinf(column)).tolist():
                refuse(row, measure.numbers.why_refused(self._columns[measure.position][rows[row]]))
                column[row] = np.nan
        values = by_element(numbers, self._daily[rows], refuse)
        if "snow_gauge" in values and "snow_depth" in values:
            values["snow_gauge"][np.isnan(values["snow_depth"])] = np.nan
        times = (self._time[rows].astype(np.int64), issued[rows].astype(np.int64))
        readings = Readings(stations[rows], *times, values, origins, np.zeros_like(origins))
        readings, implausible = screen(readings, self._context.latest, spoiled)
        self._rejections += implausible
        return readings

    def _stations(self, station: str | int, usable: Mask) -> tuple[npt.NDArray[np.str_], Mask]:
        """Each row's station, and whether the row is to be kept."""
        if isinstance(station, str):
            spellings, codes = [station], np.zeros(len(usable), np.int64)
        else:
            spellings, codes = distinct(self._columns[station])
        ids, wanted = [""] * len(spellings), np.zeros(len(spellings), bool)
        origins = self._origins[usable]
        seen = np.unique(codes[usable], return_index=True, return_counts=True)
        namer, faults = self._context.namer, {}
        for code, first, count in zip(*(column.tolist() for column in seen), strict=True):
            try:
                ids[code] = station if isinstance(station, str) else station_id(spellings[code], namer)
                wanted[code] = self._context.wants(ids[code], int(origins[first]), count)
            except InputError as error:
                faults[code] = error.cause
        if faults:
            self._rejections += [
                Rejection(origin, "malformed", faults[code])
                for origin, code in zip(origins.tolist(), codes[usable].tolist(), strict=True)
                if code in faults
            ]
        return np.array(ids, np.str_)[codes], usable & wanted[codes]


def station_id(cell: str, namer: StationNamer) -> str:
    text = tidy(cell)
    if match := _FORMATTED_ID.fullmatch(text):
        text = "".join(match.groups(""))
    return namer.id_of(checked_name(text, "station"))
