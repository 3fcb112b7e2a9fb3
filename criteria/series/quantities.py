"""Each quantity that a rule can name, on a timeline."""

import numpy as np

from criteria.records.readings import Floats, Ints
from criteria.series import days
from criteria.series.names import total_of
from criteria.series.timeline import Timeline
from criteria.series.totals import Measure, total

# Where a station reports only by the day, its extreme stands in for the reading that it was.
_DAILY_STAND_IN = {"wind_speed": "wind_speed_max", "snow_depth": "snow_depth_max"}


def measure(timeline: Timeline, quantity: str, melt_rate: float = 0) -> Measure:
    return timeline.once((quantity, melt_rate), lambda: _measure(timeline, quantity, melt_rate))


def _measure(timeline: Timeline, quantity: str, melt_rate: float) -> Measure:
    if window := total_of(quantity):
        kind, hours = window
        summed = total(timeline, kind, hours, melt_rate)
        if hours != 24 or f"{kind}_day" not in timeline.series.slots.values:
            return summed
        daily = days.reported_daily(timeline, f"{kind}_day")
        used = ~np.isnan(daily) & ~summed.known
        return Measure(np.where(used, daily, summed.value), used | summed.known)
    return Measure(_value(timeline, quantity))


def _value(timeline: Timeline, quantity: str) -> Floats:
    series = timeline.series
    if quantity == "effective_humidity":
        return days.on_days(timeline, days.effective_humidity(series), days.completed_day(timeline))
    if quantity.endswith("_anomaly"):
        element = quantity.removesuffix("_anomaly")
        return np.round(measure(timeline, element).value - _normal(timeline, element), 6)
    if quantity == "temperature_mean_change":
        mean, day = days.summary(series, "temperature_mean"), days.completed_day(timeline)
        return np.round(days.on_days(timeline, mean, day) - days.on_days(timeline, mean, day - 1), 6)
    if quantity not in days.SUMMARIES:
        return _spot(timeline, quantity, _DAILY_STAND_IN.get(quantity, ""))
    if _is_of_whole_days(timeline, quantity):
        return days.on_days(timeline, days.summary(series, quantity), days.completed_day(timeline))
    # 最低, 最高 and 最小 are met by any reading that crosses the threshold, without waiting for the day's end.
    return _spot(timeline, quantity.rpartition("_")[0], quantity)


def _is_of_whole_days(timeline: Timeline, element: str) -> bool:
    return element.endswith("_mean") or timeline.day is not None


def _spot(timeline: Timeline, element: str, daily_element: str) -> Floats:
    spot, daily = timeline.standing(element), days.reported_daily(timeline, daily_element)
    return spot if daily is timeline.unknown else np.where(np.isnan(spot), daily, spot)


def _normal(timeline: Timeline, element: str) -> Floats:
    """From the table of normals, or else from the 平年値 that came with that day's reading."""
    day: Ints = (days.completed_day if _is_of_whole_days(timeline, element) else days.current_day)(timeline)
    normal = timeline.unknown
    if element in timeline.series.normals:
        normal = np.take_along_axis(timeline.series.normals[element], days.place_in_year(day), axis=1)
    if f"{element}_normal" in timeline.series.slots.values:
        given = days.on_days(timeline, days.given(timeline.series, f"{element}_normal"), day)
        arrived = (timeline.visible is None) | (day <= days.completed_day(timeline))
        normal = np.where(np.isnan(normal) & arrived, given, normal)
    return normal
