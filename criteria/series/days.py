"""Daily values. A day is JST and runs from 01:00 to 24:00; days are numbered from 1970-01-01."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from criteria.records.elements import DAILY_ELEMENTS, ELEMENTS, TIMED_ELEMENTS
from criteria.records.readings import Floats, Ints
from criteria.series.timeline import Series, Timeline, of_each_source
from criteria.series.totals import ENOUGH
from criteria.times import DAY, HOUR, JST_OFFSET

SUMMARIES = (
    "temperature_mean",
    "temperature_min",
    "temperature_max",
    "humidity_mean",
    "humidity_min",
    "wind_speed_mean",
)
HUMIDITY_DAYS = 14  # older days would weigh under 1% together
_HUMIDITY_MEMORY = 0.7
_FIRST_OF_MONTH = np.array([0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335])


def day_at(times: Ints) -> Ints:
    """The day in progress. The reading of 24:00, which stands until 01:00, belongs to the day that it ends."""
    return (times + JST_OFFSET - HOUR) // DAY


def end_of(days: Ints) -> Ints:
    return (days + 1) * DAY - JST_OFFSET


def place_in_year(days: Ints) -> Ints:
    """As `criteria.series.normals.day_of_year`."""
    first = days.min()
    dates = np.arange(first, days.max() + 1).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    places = _FIRST_OF_MONTH[months.astype(np.int64) % 12] + (dates - months).astype(np.int64)
    return np.asarray(places[days - first])


def completed_day(timeline: Timeline) -> Ints:
    """The last day that is over: at 24:00 for a source that has reported then, and at 01:00 for the rest."""
    if timeline.day is not None:
        return timeline.day

    def compute() -> Ints:
        today = day_at(timeline.times)
        past_midnight = timeline.times - end_of(today)
        completed = (today - 1)[None].repeat(timeline.shape[0], axis=0)
        if (past_midnight >= 0).any():
            reported_at = timeline.series.slots.times[timeline.take(timeline.series.latest(tuple(ELEMENTS)))]
            completed += reported_at >= end_of(today)
        return completed

    return timeline.once("completed day", compute)


def current_day(timeline: Timeline) -> Ints:
    """The day that a source's values speak for: today, or yesterday for one that only reports daily."""
    if timeline.day is not None:
        return timeline.day

    def compute() -> Ints:
        today = day_at(timeline.times)[None].repeat(timeline.shape[0], axis=0)
        if not has_daily_readings(timeline):
            return today
        filled = timeline.series.once(
            "daily", lambda: _at_day_ends(timeline.series, _any_daily(timeline.series))
        )
        has_today, has_yesterday = (on_days(timeline, filled, day) > 0 for day in (today, today - 1))
        if timeline.visible is not None:
            has_today &= completed_day(timeline) == today
        return today - (has_yesterday & ~has_today & ~timeline.reported(tuple(TIMED_ELEMENTS), HOUR))

    return timeline.once("current day", compute)


def has_daily_readings(timeline: Timeline) -> bool:
    """Whether any daily value is recent enough to stand. Most streams have none, and skip that work."""

    def compute() -> bool:
        slots = timeline.series.slots
        recent = np.searchsorted(slots.times, timeline.times.min() - DAY - HOUR)
        return any(
            not np.isnan(slots.values[e][:, recent:]).all() for e in slots.values.keys() & DAILY_ELEMENTS
        )

    return timeline.once("has daily", compute)


def _any_daily(series: Series) -> Floats:
    return series.slots.filled(DAILY_ELEMENTS).astype(np.float64)


def reported_daily(timeline: Timeline, element: str) -> Floats:
    """The daily reading that stands at each time: a day's own value is there only once the day is over."""
    if element not in timeline.series.slots.values or not has_daily_readings(timeline):
        return timeline.unknown
    day = current_day(timeline)
    value = on_days(timeline, given(timeline.series, element), day)
    return value if timeline.visible is None else np.where(day <= completed_day(timeline), value, np.nan)


def on_days(timeline: Timeline, by_day: Floats, days: Ints) -> Floats:
    """Values by day, on chosen days."""
    place = np.minimum(np.maximum(days - day_range(timeline.series)[0], 0), by_day.shape[1] - 1)
    return of_each_source(by_day, place)


def day_range(series: Series) -> Ints:
    """The days that the slots touch, and an empty one at each end for the days beyond."""

    def compute() -> Ints:
        first, last = day_at(series.slots.times[[1, -1]]) if series.slots else (0, 0)
        return np.arange(first - 1, last + 3)

    return series.once("days", compute)


def given(series: Series, element: str) -> Floats:
    """A daily element as it was reported, by day."""
    if element not in series.slots.values:
        return np.full((series.slots.sources, len(day_range(series))), np.nan)
    return series.once(("given", element), lambda: _at_day_ends(series, series.slots.values[element]))


def _at_day_ends(series: Series, by_slot: Floats) -> Floats:
    ends = end_of(day_range(series))
    column = np.searchsorted(series.slots.times, ends, "right") - 1
    return by_slot.take(np.where(series.slots.times[column] == ends, column, 0), axis=1)


def summary(series: Series, element: str) -> Floats:
    """A daily mean, minimum or maximum by day: as reported, or else from the readings of the day."""

    def compute() -> Floats:
        reported = given(series, element)
        timed, _, statistic = element.rpartition("_")
        if timed not in series.slots.values:
            return reported
        mean = series.once(("mean", timed), partial(_hourly_mean, series, timed))
        derived = mean if statistic == "mean" else _extreme(series, timed, statistic, np.isnan(mean))
        return np.where(np.isnan(reported), derived, reported)

    return series.once(("summary", element), compute)


def _hourly_mean(series: Series, element: str) -> Floats:
    """The mean of the 24 hourly values, as JMA takes it."""
    times = (end_of(day_range(series))[:, None] - np.arange(23, -1, -1) * HOUR).ravel()
    hourly = Timeline.of_steps(series, times).standing(element).reshape(series.slots.sources, -1, 24)
    missing = np.isnan(hourly)
    count = 24 - missing.sum(axis=2)
    mean = np.where(missing, 0, hourly).sum(axis=2) / np.maximum(count, 1)
    return np.where(count >= ENOUGH * 24, np.round(mean, 6), np.nan)


def _extreme(series: Series, element: str, statistic: str, too_few: np.typing.NDArray[np.bool_]) -> Floats:
    starts = np.searchsorted(series.slots.times, end_of(day_range(series) - 1), "right")
    padded = np.hstack([series.slots.values[element], np.full((series.slots.sources, 1), np.nan)])
    return np.where(
        too_few, np.nan, (np.fmin if statistic == "min" else np.fmax).reduceat(padded, starts, axis=1)
    )


def effective_humidity(series: Series) -> Floats:
    """実効湿度 by day: He = 0.3 H + 0.7 He(yesterday), with H the daily mean.

    The weights are renormalised over the days that are known, or a short history would read too dry.
    """

    def compute() -> Floats:
        mean = summary(series, "humidity_mean")
        earlier = np.full((len(mean), HUMIDITY_DAYS - 1), np.nan)
        history = sliding_window_view(np.hstack([earlier, mean]), HUMIDITY_DAYS, axis=1)
        missing = np.isnan(history)
        weights = ~missing * _HUMIDITY_MEMORY ** np.arange(HUMIDITY_DAYS - 1, -1, -1)
        weighted = (np.where(missing, 0, history) * weights).sum(axis=2) / np.maximum(weights.sum(axis=2), 1)
        return np.where(np.isnan(mean), np.nan, np.round(weighted, 6))

    return series.once("effective humidity", compute)
