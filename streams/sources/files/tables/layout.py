"""What a table's columns mean, and how a block of them becomes readings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import numpy.typing as npt

from criteria.errors import InputError
from criteria.records.readings import SOURCES, Floats, Ints, Mask, Readings, Rejection
from criteria.records.screening import by_element, checked_name, screen
from criteria.times import NEVER
from streams.sources.context import ReadContext
from streams.sources.files.tables.repeats import RepeatCheck
from streams.sources.files.tables.stamps import Stamp
from streams.sources.naming import StationNamer
from streams.sources.tabular.cells import Memo, NumberColumn, tidy
from streams.sources.tabular.packed import distinct
from streams.sources.tabular.rows import Columns

# An id that a spreadsheet took for a quantity: 14163.0 or 14,163.
_FORMATTED_ID = re.compile(r"([0-9]{2})[,. ']([0-9]{3})(?:[.,]00?)?|([0-9]+)[.,]00?")


def _one_of(*marks: str) -> Memo:
    return Memo(lambda cell: re.sub(r"[.,]0$", "", tidy(cell)) in marks)


_SOURCES = Memo(lambda cell: SOURCES.index(tidy(cell)) if tidy(cell) in SOURCES else 0)
_NOTHING = _one_of("1")  # 現象なし情報
_SOUND = {
    "quality": _one_of("8", "5"),  # 品質情報: normal, and nearly normal
    "quality_so_far": _one_of("8", "5", "4"),  # a day that is not over has too few observations
    "mark": _one_of("", "*"),  # MLIT's: final, and provisional
}


@dataclass(frozen=True)
class Measure:
    """An element's column, and those of the flags for it."""

    position: int
    numbers: NumberColumn
    flags: Mapping[str, int] = field(default_factory=dict)  # positions, by kind
    zero: float = 0  # the height of a gauge's datum

    def read(self, columns: Columns) -> Floats:
        values = self.numbers.read(columns[self.position])
        if "nothing" in self.flags and self.numbers.can_be_absent_as_zero:
            values[_NOTHING.column(columns[self.flags["nothing"]]) == 1] = 0
        for kind in self.flags.keys() & _SOUND.keys():
            values[_SOUND[kind].column(columns[self.flags[kind]]) == 0] = np.nan
        return (values + self.zero).round(6) if self.zero else values


@dataclass(frozen=True)
class Series:
    """The columns of one station, or of whichever station each row names."""

    station: str | int  # an id, or the position of a column of them
    measures: Mapping[str, Measure]  # by field
    shift: int = 0  # seconds after the row's time, where each hour has a column


@dataclass(frozen=True)
class Layout:
    """How to read the rows under one header. A row with no `time` is daily."""

    width: int
    titled: int  # cells beyond these have no title, and may be missing
    series: Sequence[Series]
    time: Stamp | None = None
    date: Stamp | None = None
    issued: Stamp | None = None
    source: int | None = None
    repeats: RepeatCheck | None = None
    gauges: bool = False  # its stations are gauges of a river or the sea

    @property
    def stamps(self) -> list[Stamp]:
        return [stamp for stamp in (self.time, self.date) if stamp]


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
        lost = ~usable & ~self._blank()
        for stamp, rows in (
            (layout.time, lost & ~self._daily),
            (layout.date, lost & self._daily),
            (layout.issued, usable & np.isinf(issued)),
        ):
            if stamp:
                self._rejections += stamp.refusals(self._columns, self._origins, rows)
        usable = usable & ~np.isinf(issued)
        issued = np.nan_to_num(issued, nan=NEVER, posinf=NEVER)
        parts = [self._read(series, usable, issued) for series in layout.series]
        self._context.reject(dict.fromkeys(self._rejections))  # a future time is one fault, not one a station
        return [part for part in parts if len(part)]

    def _blank(self) -> Mask:
        """The rows with neither a time nor a value, such as those of a station that is closed."""
        blank = np.isnan(self._time)
        for series in self._layout.series if blank.any() else ():
            for measure in series.measures.values():
                blank &= np.isnan(measure.read(self._columns))
        return blank

    def _read(self, series: Series, usable: Mask, issued: Floats) -> Readings:
        stations, wanted = self._stations(series.station, usable)
        rows = np.flatnonzero(wanted)
        if self._layout.repeats and series is self._layout.series[0]:
            self._layout.repeats.check(self._columns, self._time, wanted)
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
        times = (self._time[rows].astype(np.int64) + series.shift, issued[rows].astype(np.int64))
        source = None
        if self._layout.source is not None:
            source = _SOURCES.column(self._columns[self._layout.source])[rows].astype(np.int8)
        readings = Readings(stations[rows], *times, values, origins, np.zeros_like(origins), source)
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
        faults = {}
        for code, first, count in zip(*(column.tolist() for column in seen), strict=True):
            try:
                ids[code] = station if isinstance(station, str) else self._id(spellings[code])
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

    def _id(self, cell: str) -> str:
        namer = self._context.namer
        if self._layout.gauges:
            return namer.gauge(
                [checked_name(tidy(cell), "station")], self._context.place(int(self._origins[0]))
            )
        return station_id(cell, namer)


def plain_id(cell: str) -> str:
    text = tidy(cell)
    return "".join(match.groups("")) if (match := _FORMATTED_ID.fullmatch(text)) else text


def station_id(cell: str, namer: StationNamer) -> str:
    return namer.id_of(checked_name(plain_id(cell), "station"))
