"""Daily values. A day is JST and runs from 01:00 to 24:00; days are numbered from 1970-01-01."""

from collections.abc import Callable, Hashable

import numpy as np

from criteria.arrays import Ints, Mask, firsts, ranges
from criteria.series.hours import ENOUGH
from criteria.series.measures import UNSOUND, Measure
from criteria.series.points import Points, Series, Span, filled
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
_HUMIDITY_WEIGHTS = 0.7 ** np.arange(HUMIDITY_DAYS)
_FIRST_OF_MONTH = np.array([0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335])
_FORECAST_LOOKS_BACK = 2 * DAY


def day_at(times: Ints) -> Ints:
    """The day in progress. The reading of 24:00, which stands until 01:00, belongs to the day that it ends."""
    return (times + (JST_OFFSET - HOUR)) // DAY


def end_of(days: Ints) -> Ints:
    return (days + 1) * DAY - JST_OFFSET


def place_in_year(days: Ints) -> Ints:
    """As `criteria.series.normals.day_of_year`."""
    first = days.min()
    dates = np.arange(first, days.max() + 1).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    places = _FIRST_OF_MONTH[months.astype(np.int64) % 12] + (dates - months).astype(np.int64)
    return np.asarray(places[days - first])


def completed_day(points: Points) -> Ints:
    """The last day that is over: at 24:00 for a site that has reported then, and at 01:00 for the rest."""
    today = day_at(points.time)
    if points.span in (Span.DAY, Span.DAILY_RECORD):
        return today
    reached = points.time if points.series.forecast else np.minimum(points.time, points.seen)
    return today - (reached < end_of(today))


def whole_days(points: Points, offset: int = 0, span: Span = Span.DAY) -> tuple[Points, Ints]:
    """The days that lie `offset` from the last completed one, and which of them is each point's."""

    def compute() -> tuple[Points, Ints]:
        if not offset:
            return points.moved(end_of(completed_day(points)), span).merged()
        last, of_point = whole_days(points)
        return last.moved(last.time + offset * DAY, span), of_point

    return points.once(("days", offset, span), compute)


def hours_of(days: Points) -> Points:
    """The 24 full hours of each day."""

    def compute() -> Points:
        hours = days[np.arange(len(days)).repeat(24)]
        return hours.moved(hours.time - np.tile(np.arange(23, -1, -1) * HOUR, len(days)))

    return days.once("hours", compute)


def summary(days: Points, element: str) -> Measure:
    """A daily mean, minimum or maximum: as a daily record gives it, or else from the readings of the day."""
    return of_past_days(days, element, lambda some: _summary(some, element))


def of_past_days(days: Points, name: Hashable, compute: Callable[[Points], Measure]) -> Measure:
    """`compute`, but on observations alone for a day that is over, if they tell."""
    series, is_over = days.series, days.seen >= days.time

    def observed(site: Ints, end: Ints) -> Measure:
        return compute(
            Points(
                Series(series.timed, series.daily, series.normals, {}, series.past),
                site,
                end,
                end,
                site,
                Span.DAY,
            )
        )

    over = np.flatnonzero(is_over)
    found = series.past.days.get(name, series.timed.sites, days.site[over], days.time[over], observed)
    if len(over) < len(days):
        found = Measure.unknown(len(days)).with_(over, found)
    rest = np.flatnonzero(np.isnan(found.value) if series.forecast else ~is_over)
    return found.with_(rest, compute(days.part(rest))) if len(rest) else found


def _summary(days: Points, element: str) -> Measure:
    timed, _, statistic = element.rpartition("_")

    def derived(days: Points) -> Measure:
        possible = days.series.timed.newest_time(timed, days.row) > days.time - DAY
        if forecast := days.series.forecast:
            possible |= days.time > forecast.presents[days.step] - _FORECAST_LOOKS_BACK
        some = days.part(np.flatnonzero(possible))
        hourly = hours_of(some).standing(timed)
        found = _mean(hourly) if statistic == "mean" else extreme(some, timed, hourly, statistic == "max")
        return Measure.unknown(len(days)).with_(np.flatnonzero(possible), found)

    return filled(days.daily(element), days, derived) if days.series.has(timed) else days.daily(element)


def _enough(hours: Mask) -> Mask:
    return np.asarray(hours.reshape(-1, 24).sum(axis=1) >= ENOUGH * 24)


def _mean(hourly: Measure) -> Measure:
    """Of the 24 hourly values, as JMA takes it."""
    known = ~np.isnan(hourly.value)
    total = np.where(known, hourly.value, 0).reshape(-1, 24).sum(axis=1)
    mean = np.round(total / np.maximum(known.reshape(-1, 24).sum(axis=1), 1), 6)
    flags = np.bitwise_or.reduce(hourly.flags.reshape(-1, 24), axis=1)
    return Measure(
        np.where(_enough(known), mean, np.nan), flags * ~_enough(known & (hourly.flags & UNSOUND == 0))
    )


def extreme(days: Points, element: str, hourly: Measure, highest: bool) -> Measure:
    """Of the day's hourly values and of all readings between them."""
    log, further = days.series.timed, np.fmax if highest else np.fmin
    value, sound = (
        further.reduce(each.reshape(-1, 24), axis=1) for each in (hourly.value, hourly.sound_part)
    )
    flags = np.bitwise_or.reduce(hourly.flags.reshape(-1, 24), axis=1)
    if element in log.off_hour:
        before = np.minimum(log.row_at(days.site, days.time - DAY), days.row)
        read = np.flatnonzero(counts := days.row - before)
        readings, starts = log.measure(element, ranges(before + 1, counts)), firsts(counts)[read]
        value[read] = further(value[read], further.reduceat(readings.value, starts))
        sound[read] = further(sound[read], further.reduceat(readings.sound_part, starts))
        flags[read] |= np.bitwise_or.reduceat(readings.flags, starts)
    return Measure(np.where(_enough(~np.isnan(hourly.value)), value, np.nan), flags * (sound != value))


def effective_humidity(days: Points) -> Measure:
    """実効湿度: He = 0.3 H + 0.7 He(yesterday), with H the daily mean.

    The weights are renormalised over the days that are known, or a short history would read too dry.
    """
    past = days[np.arange(len(days)).repeat(HUMIDITY_DAYS)]
    past = past.moved(past.time - np.tile(np.arange(HUMIDITY_DAYS) * DAY, len(days)), Span.DAY)
    means = summary(past, "humidity_mean")
    history = means.value.reshape(-1, HUMIDITY_DAYS)
    missing = np.isnan(history)
    weights = ~missing * _HUMIDITY_WEIGHTS
    weighted = (np.where(missing, 0, history) * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1)
    return Measure(
        np.where(missing[:, 0], np.nan, np.round(weighted, 6)), means.flags[::HUMIDITY_DAYS].copy()
    )
