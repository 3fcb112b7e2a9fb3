"""The places and times at which quantities are worked out, and what was known at each."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from criteria.arrays import FOREVER, Floats, Ints, Mask, changes
from criteria.series.forecasts import ForecastIndex
from criteria.series.log import ReadingLog
from criteria.series.measures import Measure
from criteria.series.past import Past
from criteria.times import HOUR, NEVER

T = TypeVar("T")


class LateValues(NamedTuple):
    """By site: an element's newest value, where it came after the site had reported others of a later time."""

    time: Ints
    arrived: Ints


@dataclass(frozen=True, eq=False)
class Series:
    """What is known of some sites, which are stations or cells. With a forecast, that continues the readings."""

    timed: ReadingLog
    daily: ReadingLog  # a day's row is at its 24:00
    normals: Mapping[str, Floats] = field(default_factory=dict)  # [site, day of the year]
    late: Mapping[str, "LateValues"] = field(default_factory=dict)  # by element
    past: Past = field(default_factory=Past)
    forecast: ForecastIndex | None = None

    def has(self, element: str) -> bool:
        observed = element in self.timed.columns or element in self.daily.columns
        return observed or (self.forecast is not None and element in self.forecast.elements)

    def may_have(self, elements: Iterable[str], forecast: ForecastIndex | None) -> bool:
        return any(self.has(element) or (forecast and element in forecast.elements) for element in elements)

    def only_on_the_hour(self, element: str) -> bool:
        return element not in self.timed.off_hour and not (self.forecast and len(self.forecast.off_hour))


class Span(Enum):
    """What a point's time stands for."""

    MOMENT = auto()  # a reading stands until, not including, an hour after its time
    READING = auto()  # only what was read at exactly this time
    DAY = auto()  # the whole day that ends then
    DAILY_RECORD = auto()  # the same, with no extreme or total but those that a daily record gives


@dataclass(eq=False)
class Points:
    """Many steps are judged at once, so each point says how much of the series had arrived by its step."""

    series: Series
    site: Ints
    time: Ints
    seen: Ints  # the time of the site's newest reading
    step: Ints  # which decides the forecast runs that count
    span: Span = Span.MOMENT

    def __post_init__(self) -> None:
        # Nothing here refers back: a cycle would hold large arrays until Python next collects.
        self._memo: dict[Hashable, Any] = {}
        self._forecast_rows: dict[tuple[int, bool], Ints] = {}

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, places: Ints) -> "Points":
        columns = (column.take(places) for column in (self.site, self.time, self.seen, self.step))
        part = Points(self.series, *columns, self.span)  # type: ignore[call-arg, arg-type]
        if "row" in self.__dict__:
            part.row = self.row.take(places)
        return part

    def part(self, places: Ints) -> "Points":
        """The same object for the same places, so that quantities share its look-ups."""
        if len(places) == len(self):
            return self
        part = self.once(("part", places.tobytes()), lambda: self[places])
        for key in self._forecast_rows.keys() - part._forecast_rows.keys():
            part._forecast_rows[key] = self._forecast_rows[key].take(places)
        return part

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._memo:
            self._memo[key] = compute()
        result: T = self._memo[key]
        return result

    def moved(self, time: Ints, span: Span = Span.MOMENT) -> "Points":
        return replace(self, time=time, span=span)

    def without_forecast(self) -> "Points":
        return replace(self, series=replace(self.series, forecast=None))

    def merged(self, by_step: bool = False) -> tuple["Points", Ints]:
        """Neighbours that can only give the same values as one point, and which of those each one is."""
        told_apart = [self.site, self.time, np.minimum(self.seen, self.time)]
        new = changes(*told_apart, *([self.step] if by_step or self.series.forecast else []))
        return self[np.flatnonzero(new)], new.cumsum() - 1

    def on_the_hour(self) -> tuple["Points", Ints]:
        return self.once("on the hour", lambda: self.moved(self.time // HOUR * HOUR).merged())

    @cached_property
    def row(self) -> Ints:
        return self.series.timed.row_at(self.site, np.minimum(self.time, self.seen))

    @cached_property
    def is_unobserved(self) -> bool:
        """Whether every point is an hour or more past its site's last reading, as those of an outlook are."""
        return bool((self.time >= self.seen + HOUR).all())

    def observed(self, element: str) -> Measure:
        """The reading that stands."""
        if element not in self.series.timed.columns or (
            self.is_unobserved and element not in self.series.late
        ):
            return Measure.unknown(len(self))
        return self.once(element, lambda: self.series.timed.standing(element, self.row, self._since(element)))

    def _since(self, element: str) -> Ints:
        if element not in self.series.late or self.span is not Span.MOMENT:
            return self._stands_after
        time, arrived = (column.take(self.site) for column in self.series.late[element])
        return np.where((arrived <= self.time) & (self.time < arrived + HOUR), time - 1, FOREVER).clip(
            None, self._stands_after
        )

    def forecast_rows(self, element: str, stands_after: Ints | None = None) -> Ints | None:
        """Of the forecast that stands, or -1. None where there is no forecast of the element at all."""
        index = self.series.forecast
        if index is None or element not in index.elements:
            return None
        if (key := (index.elements[element], stands_after is None)) not in self._forecast_rows:
            after = self._stands_after if stands_after is None else stands_after
            self._forecast_rows[key] = index.rows(element, self.site, self.time, after, self.step)
        return self._forecast_rows[key]

    def forecast(self, element: str) -> Measure:
        rows = self.forecast_rows(element)
        if rows is None or self.series.forecast is None:
            return Measure.unknown(len(self))
        return self.series.forecast.measure(element, rows)

    def standing(self, element: str) -> Measure:
        """An observation, else a forecast. Ahead of the present the forecast is the newer word."""
        index = self.series.forecast
        if index is None or element not in index.elements:
            return self.observed(element)
        forecast = self.forecast(element)
        if self.is_unobserved and element not in self.series.late:
            return forecast
        observed = self.observed(element)
        ahead = self.time > index.presents.take(self.step)
        used = np.isnan(observed.value) | (ahead & ~np.isnan(forecast.value))
        return Measure(
            np.where(used, forecast.value, observed.value), np.where(used, forecast.flags, observed.flags)
        )

    def daily(self, element: str) -> Measure:
        """From the daily record of the day that ends at each time."""
        log, index, exactly = self.series.daily, self.series.forecast, self.time - 1
        given = Measure.unknown(len(self))
        if element in log.columns:
            rows = self.once("daily row", lambda: log.row_at(self.site, np.minimum(self.time, self.seen)))
            given = log.standing(element, rows, exactly)
        if index and (runs := self.forecast_rows(element, exactly)) is not None:
            missing = np.flatnonzero(np.isnan(given.value))
            given = given.with_(missing, index.measure(element, runs[missing]))
        return given

    def reported(self, elements: tuple[str, ...], within: int) -> Mask:
        """Whether any of the elements has been read so recently, or is forecast."""

        def compute() -> Mask:
            found = np.zeros(len(self), bool)
            for element in filter(self.series.has, elements):
                found |= self.series.timed.newest_time(element, self.row) > self.time - within
                if (runs := self.forecast_rows(element)) is not None:
                    found |= runs >= 0
            return found

        return self.once(("reported", elements, within), compute)

    @cached_property
    def _stands_after(self) -> Ints:
        return self.time - (1 if self.span is Span.READING else HOUR)


def at_full_hours(seen: Ints) -> Ints:
    """What an outlook sees of the readings, so that it stays the same within an hour."""
    return np.maximum(seen // HOUR * HOUR, NEVER)


def filled(measure: Measure, points: Points, instead: Callable[[Points], Measure]) -> Measure:
    """With another way to the value wherever it is unknown."""
    missing = np.flatnonzero(np.isnan(measure.value))
    if len(missing) == len(points):
        return instead(points)
    return measure.with_(missing, instead(points.part(missing))) if len(missing) else measure
