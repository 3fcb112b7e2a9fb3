"""Each quantity that a rule can name, at any points."""

from typing import NamedTuple

import numpy as np

from criteria.arrays import Floats, Ints
from criteria.records.elements import DAILY_ELEMENTS
from criteria.series import days
from criteria.series.hours import Amount
from criteria.series.measures import Measure
from criteria.series.names import is_of_whole_days, total_of
from criteria.series.points import Points, Span, filled
from criteria.series.totals import snow_depth, total
from criteria.times import DAY

_FEW = 1_000  # points, which cost no more than one


class Quantity(NamedTuple):
    name: str
    rising: bool = True  # which way it is compared, and so which of a day's extremes speaks for the day
    melt_rate: float = 0
    estimates: bool = True  # whether snow may be estimated where no gauge tells


class _Cache:
    """A quantity is worked out once for a point, however many rules ask, and only if one does."""

    def __init__(self, size: int) -> None:
        self.measure = Measure.unknown(size)
        self.missing = np.ones(size, bool)
        self.is_complete = False


def measure(points: Points, quantity: Quantity, places: Ints) -> Measure:
    if points.span in (Span.MOMENT, Span.READING) and is_of_whole_days(quantity.name, quantity.rising):
        whole, of_point = days.whole_days(points)  # on which a rule is also tested, so they share the work
        return measure(whole, quantity, of_point.take(places))
    if len(points) <= _FEW:
        return points.once(quantity, lambda: measure_all(points, quantity)).at(places)
    cache = points.once(quantity, lambda: _Cache(len(points)))
    if not cache.is_complete:
        wanted = np.zeros(len(points), bool)
        wanted[places] = True
        new = np.flatnonzero(wanted & cache.missing)
        if 2 * len(new) > len(points):  # all of them can share their look-ups with other quantities
            cache.measure, cache.is_complete = measure_all(points, quantity), True
        elif len(new):
            cache.measure = cache.measure.with_(new, measure_all(points.part(new), quantity))
            cache.missing[new] = False
    return cache.measure.at(places)


def measure_all(points: Points, quantity: Quantity) -> Measure:
    name = quantity.name
    if not len(points):
        return Measure.unknown(0)
    if points.span in (Span.DAY, Span.DAILY_RECORD):
        return _of_day(points, quantity)
    if is_of_whole_days(name, quantity.rising):
        whole, of_point = days.whole_days(points)
        return _of_day(whole, quantity).at(of_point)
    if window := total_of(name):
        return total(points, Amount(window[0], quantity.melt_rate, quantity.estimates), window[1])
    if name == "snow_depth":
        return snow_depth(points, quantity.estimates)
    if name.endswith("_anomaly"):
        return _anomaly(points, quantity)
    # 最低, 最高 and 最小 are met by any reading that crosses the threshold, without waiting for the day's end.
    return points.standing(name.rpartition("_")[0] if name in days.SUMMARIES else name)


def _of_day(whole: Points, quantity: Quantity) -> Measure:
    if whole.span is Span.DAILY_RECORD or quantity.name in days.SUMMARIES:
        return _of_any_day(whole, quantity)
    return days.of_past_days(whole, quantity, lambda some: _of_any_day(some, quantity))


def _of_any_day(whole: Points, quantity: Quantity) -> Measure:
    name = quantity.name
    if name == "effective_humidity":
        return days.effective_humidity(whole)
    if name.endswith("_anomaly"):
        return _anomaly(whole, quantity)
    if name == "temperature_mean_change":
        today = days.summary(whole, "temperature_mean")
        before = days.summary(whole.moved(whole.time - DAY, Span.DAY), "temperature_mean")
        return Measure(np.round(today.value - before.value, 6), today.flags | before.flags)
    if name in days.SUMMARIES:
        return days.summary(whole, name) if whole.span is Span.DAY or "_mean" in name else whole.daily(name)

    window = total_of(name)
    element = f"{window[0]}_day" if window else f"{name}_{'max' if quantity.rising else 'min'}"
    if whole.span is Span.DAILY_RECORD and name not in ("wind_speed", "snow_depth") and not window:
        # A day's two extremes do not show that it was ever between two thresholds.
        return Measure.unknown(len(whole))
    has_record = element in DAILY_ELEMENTS and (not window or window[1] == 24)
    given = whole.daily(element) if has_record else Measure.unknown(len(whole))
    return (
        given
        if whole.span is Span.DAILY_RECORD
        else filled(given, whole, lambda rest: _from_readings(rest, quantity))
    )


def _from_readings(whole: Points, quantity: Quantity) -> Measure:
    """A total as it stood at the day's end, and anything else at its extreme."""
    if total_of(quantity.name):
        return measure_all(whole.moved(whole.time), quantity)
    return days.extreme(whole, quantity.name, measure_all(days.hours_of(whole), quantity), quantity.rising)


def _anomaly(points: Points, quantity: Quantity) -> Measure:
    element = quantity.name.removesuffix("_anomaly")
    normal = _normal(points, element)
    if np.isnan(normal).all():
        return Measure.unknown(len(points))
    measured = measure_all(points, quantity._replace(name=element))
    return Measure(np.round(measured.value - normal, 6), measured.flags)


def _normal(points: Points, element: str) -> Floats:
    """From the table of normals, or else from the 平年値 that came with that day's record."""
    normal = np.full(len(points), np.nan)
    if element in points.series.normals and len(points):
        normal = points.series.normals[element][points.site, days.place_in_year(days.day_at(points.time))]
    if points.span in (Span.DAY, Span.DAILY_RECORD) and points.series.has(f"{element}_normal"):
        normal = np.where(np.isnan(normal), points.daily(f"{element}_normal").value, normal)
    return normal
