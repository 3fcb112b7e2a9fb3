"""Reads a file as a replay would, and keeps how it was understood instead of judging it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from criteria.errors import InputError
from criteria.records.elements import DAILY_ALIASES, DAILY_ELEMENTS, ELEMENTS
from criteria.records.readings import Floats, Readings
from criteria.records.telegrams import JmaNews, Telegram
from criteria.records.tiles import Tile
from criteria.times import DAY, NEVER, format_duration, format_time
from streams.sources.context import Record
from streams.sources.description import ColumnUse, Description

_TIMES_KEPT = 1_000  # enough to tell the step


@dataclass
class Values:
    count: int = 0
    lowest: float = np.inf
    highest: float = -np.inf

    def add(self, values: Floats) -> None:
        if len(values := values[~np.isnan(values)]):
            self.count += len(values)
            self.lowest, self.highest = min(self.lowest, values.min()), max(self.highest, values.max())


@dataclass
class Period:
    first: int
    last: int
    times: set[int] = field(default_factory=set)

    @property
    def step(self) -> int:
        """The commonest time between readings, or 0 if there is only one."""
        steps = Counter(np.diff(sorted(self.times)).tolist())
        return int(min(steps, key=lambda step: (-steps[step], step), default=0))


@dataclass
class Inspection:
    file: str
    formats: dict[str, None] = field(default_factory=dict)  # these dictionaries are ordered sets
    zones: dict[str, None] = field(default_factory=dict)
    columns: dict[ColumnUse, None] = field(default_factory=dict)
    stations: Counter[str] = field(default_factory=Counter)
    periods: dict[str, Period] = field(default_factory=dict)  # by kind of record
    values: dict[tuple[str, str], Values] = field(
        default_factory=lambda: defaultdict(Values)
    )  # element, station
    others: Counter[str] = field(default_factory=Counter)  # grids, notices and telegrams
    notes: list[str] = field(default_factory=list)
    skipped: list[InputError] = field(default_factory=list)
    refusal: InputError | None = None

    def describe(self, place: str, description: Description) -> None:
        self.formats[description.format] = None
        self.zones |= {description.zone: None} if description.zone else {}
        self.columns |= dict.fromkeys(description.columns)

    def take_jma(self, news: JmaNews) -> None:
        if isinstance(news, Telegram):
            self.formats["JMA's warning telegram"] = None
            self.others[f"{news.kind} of {news.issuer}, {news.info_type}, {format_time(news.issued)}"] += 1

    def add(self, record: Record) -> None:
        if isinstance(record, Readings):
            self._add_readings(record)
        elif isinstance(record, Tile):
            self.formats["a grid"] = None
            self.others[f"tiles of {record.element}"] += 1
            self._cover("analyses" if record.issued is None else "forecasts", list(record.times))
        else:
            self.others[f"{type(record).__name__.lower()} records"] += 1

    def summary(self) -> dict[str, Any]:
        """Plain data, in which counts and ranges are of the values that would be judged."""
        return {
            "file": self.file,
            "format": " and ".join(self.formats) or None,
            "stations": dict(self.stations),
            "zone": " and ".join(self.zones) or None,
            "periods": [_period(kind, period) for kind, period in self.periods.items()],
            "columns": list(self._columns()),
            "other_records": dict(self.others),
            "notes": self.notes,
            "skipped": list(map(str, self.skipped)),
            "refused": self.refusal and self.refusal.cause,
        }

    def _add_readings(self, readings: Readings) -> None:
        self.stations.update(readings.station.tolist())
        own = {column.station for column in self.columns} - {""}
        daily = np.zeros(len(readings), bool)
        for element, column in readings.values.items():
            self.values[element, ""].add(column)
            for station in own:
                self.values[element, station].add(column[readings.station == station])
            daily |= ~np.isnan(column) & (element in DAILY_ELEMENTS)
        if readings.values and readings.values.keys() <= DAILY_ELEMENTS.keys():
            daily[:] = True
        forecast = readings.issued != NEVER
        for kind, rows in (("readings", ~forecast), ("forecasts", forecast)):
            self._cover(kind, np.unique(readings.time[rows & ~daily]).tolist())
            self._cover(f"daily {kind}", np.unique(readings.time[rows & daily] - DAY).tolist())

    def _cover(self, kind: str, times: list[int]) -> None:
        if times:
            period = self.periods.setdefault(kind, Period(times[0], times[-1]))
            period.first, period.last = min(period.first, times[0]), max(period.last, times[-1])
            if len(period.times) < 24 * _TIMES_KEPT:
                period.times.update(times[:_TIMES_KEPT])

    def _columns(self) -> Iterator[dict[str, Any]]:
        """A reader that names no columns, such as JSON's, is described by the elements that it gave."""
        columns = [
            replace(column, use=DAILY_ALIASES[column.use])
            if (column.use, "") not in self.values and (DAILY_ALIASES.get(column.use), "") in self.values
            else column
            for column in self.columns
        ]
        named = {column.use for column in columns}
        columns += [
            ColumnUse(name, name) for name, station in self.values if not station and name not in named
        ]
        for column in columns:
            entry: dict[str, Any] = {"title": column.title, "station": column.station or None}
            if column.use in ELEMENTS:
                values, unit = self.values[column.use, column.station], ELEMENTS[column.use].unit
                span = (
                    {"lowest": float(values.lowest), "highest": float(values.highest)} if values.count else {}
                )
                yield (
                    entry
                    | {
                        "element": column.use,
                        "unit": unit,
                        "given_in": column.unit or unit,
                        "count": values.count,
                    }
                    | span
                )
            else:
                yield entry | ({"role": column.use} if column.use else {"ignored": column.why_ignored})


def _period(kind: str, period: Period) -> dict[str, Any]:
    length = 10 if kind.startswith("daily") else None
    step = format_duration(period.step) if period.step and not length else None
    return {
        "of": kind,
        "first": format_time(period.first)[:length],
        "last": format_time(period.last)[:length],
        "step": step,
    }
