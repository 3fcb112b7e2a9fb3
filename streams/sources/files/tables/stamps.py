"""A row's time, from however many columns hold it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from criteria.errors import InputError
from criteria.records.readings import Floats, Ints, Mask, Rejection
from criteria.times import DAY, HOUR
from streams.sources.hints import PartialDate
from streams.sources.tabular.cells import CELL_LENGTH, tidy
from streams.sources.tabular.dates import TimeColumn
from streams.sources.tabular.rows import Columns

_PART = re.compile(r"(\d{1,4}|[12][,. ][09]\d\d)(?:[.,]0+)?\s?[年月日時分]?(?:\s?\(.\))?")
_MONTH_AND_DAY = re.compile(r"(?:(\d\d?)[/月-])?(\d\d?)")


@dataclass
class Calendar:
    """Dates for rows that give only a clock, a day, or a month and a day.

    The date moves on where the rows plainly do: after 24:00, a month's last day, or December.
    """

    start: PartialDate
    _last: dict[str, tuple[date, float]] = field(default_factory=dict)  # by station
    _seen: set[tuple[str, date, float]] = field(default_factory=set)

    def date_of(self, station: str, partial: str | None, clock: float) -> str:
        day, last_clock = self._last.get(station, (None, 0))
        try:
            if partial == "" and day and clock > last_clock:
                pass  # a day is written once, above its hours
            elif partial is not None:
                day = self._completed(partial, day)
            elif day is None:
                day = date(*self.start)
            elif last_clock >= 23 * HOUR and clock <= last_clock - 23 * HOUR:
                day += timedelta(1)
        except (ValueError, OverflowError):
            return partial or ""
        if np.isfinite(clock):
            if (station, day, clock) in self._seen:
                raise InputError(
                    "its times repeat, and it does not say which day or station each is of. "
                    "Add a column that does, or save each as a file of its own"
                )
            self._seen.add((station, day, clock))
            self._last[station] = day, clock
        return day.isoformat()

    def _completed(self, partial: str, last: date | None) -> date:
        if not (match := _MONTH_AND_DAY.fullmatch(partial.removesuffix("日"))):
            raise ValueError(partial)
        day = int(match[2])
        year, month = (last.year, last.month) if last else self.start[:2]
        if match[1]:
            return date(year + (bool(last) and (month, int(match[1])) == (12, 1)), int(match[1]), day)
        if last and day == 1 and (following := last + timedelta(1)).day == 1:
            return following
        return date(year, month, day)


@dataclass
class Stamp:
    """A time in one column, or a date and a clock that may each be in parts."""

    title: str
    times: TimeColumn
    date: Sequence[int]
    clock: Sequence[int] = ()
    calendar: Calendar | None = None  # completes the dates. It must see each row once, in order.
    station: int | None = None  # each has its own run of days in the calendar
    note: Callable[[str], None] = lambda text: None
    _dated: tuple[Columns, Sequence[str]] | None = None

    @property
    def positions(self) -> list[int]:
        return [*self.date, *self.clock]

    def read(self, columns: Columns) -> Floats:
        """NaN where the time is missing, and infinite where it is unreadable."""
        if not self.clock:
            return self.times.read(self._dates(columns))
        clocks = self._clocks(columns)
        seconds = self.times.clocks(clocks)
        dates = self._dates(columns)
        midnights = self.times.midnights(dates)
        for row in np.flatnonzero(np.isinf(midnights[1:]) & (seconds[1:] > seconds[:-1])).tolist():
            if not dates[row + 1].strip() and np.isfinite(midnights[row]):
                midnights[row + 1] = midnights[row]
                self.note("a row with no date is taken to be of the day above it, if its clock is later")
        times = np.where(np.isnan(seconds), np.nan, midnights + seconds)
        if rows := np.flatnonzero(np.isinf(seconds)).tolist():  # a whole time in the clock's column
            times[rows] = self.times.read([clocks[row] for row in rows])
        return times

    def refusals(self, columns: Columns, origins: Ints, rows: Mask) -> list[Rejection]:
        if not rows.any():
            return []
        dates, clocks = self._dates(columns), self._clocks(columns)
        cells = {row: dates[row] for row in np.flatnonzero(rows).tolist()}
        if self.clock:
            cells = {row: tidy(clocks[row]) and f"{day} {clocks[row]}" for row, day in cells.items()}
        return [
            Rejection(int(origins[row]), "malformed", f"{self.title} {self.times.why_refused(cell)}")
            for row, cell in cells.items()
        ]

    def clock_seconds(self, columns: Columns) -> Floats:
        """From the start of the row's day."""
        return self.times.clocks(self._clocks(columns)) + self.times.offset

    def _clocks(self, columns: Columns) -> Sequence[str]:
        if len(self.clock) < 2:
            return columns[self.clock[0]] if self.clock else ()
        parts = zip(*(map(_bare, columns[position]) for position in self.clock), strict=True)
        return [hour and f"{hour}:{minute.zfill(2) if minute else '?'}" for hour, minute in parts]

    def _dates(self, columns: Columns) -> Sequence[str]:
        if len(self.date) == 1 and not self.calendar:
            return columns[self.date[0]]
        if not self._dated or self._dated[0] is not columns:
            parts = zip(*(map(_bare, columns[position]) for position in self.date), strict=True)
            dates = ["/".join(cells).strip("/").replace("月/", "/") for cells in parts]
            self._dated = columns, self._completed(self.calendar, dates, columns) if self.calendar else dates
        return self._dated[1]

    def _completed(self, calendar: Calendar, dates: Sequence[str], columns: Columns) -> list[str]:
        count = len(columns[0])
        stations = [""] * count if self.station is None else columns[self.station]
        clocks = self.clock_seconds(columns).tolist() if self.clock else [DAY] * count
        rows = zip(stations, dates if self.date else [None] * count, clocks, strict=True)
        return [calendar.date_of(*row) for row in rows]


def _bare(cell: str) -> str:
    """A part of a date or a clock, without its 年 or 時, or the .0 that a data frame gives it."""
    text = tidy(cell[:CELL_LENGTH])
    return re.sub(r"\D", "", match[1]) if (match := _PART.fullmatch(text)) else re.sub(r"\s?\(.\)$", "", text)
