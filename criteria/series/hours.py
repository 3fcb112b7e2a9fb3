"""What fell or melted in the hour that ends at each point."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from criteria.arrays import Floats, Ints, Mask, owners, ranges
from criteria.series import measures as m
from criteria.series.measures import Flags, Measure
from criteria.series.points import Points, filled
from criteria.series.snow_estimate import estimated_snowfall
from criteria.times import HOUR

ENOUGH = 0.8  # the share of its readings that a window needs to be taken as whole
MILLIONTHS = 1_000_000  # sums are made in integers, so that a hundred 0.1 mm make exactly 10 mm
_SIXTHS_SHIFT = 12  # above the flags, where an hour is kept as a measure


class Amount(NamedTuple):
    """What is added up."""

    kind: str  # snowfall, precipitation or snowmelt
    melt_rate: float = 0
    estimates: bool = True  # whether snowfall may be estimated where no gauge tells


class Hours(NamedTuple):
    amount: Ints  # in millionths
    sixths: Ints  # how many of the hour's six 10-minute periods were measured
    flags: Flags


def hourly(points: Points, amount: Amount) -> Hours:
    def compute() -> Hours:
        if amount.kind == "precipitation":
            return _precipitation(points)
        if amount.kind == "snowfall":
            return _whole_hours(_snowfall(points, amount.estimates))
        melt = filled(points.standing("snowmelt_1h"), points, lambda rest: _melt(rest, amount.melt_rate))
        return _whole_hours(melt)

    return points.once(amount, compute)


def earlier_hours(points: Points, amount: Amount) -> Hours:
    """The same, for points most of whose hours are over and were observed whole."""
    series, ring = points.series, points.series.past.hours
    if ring is None:
        return hourly(points, amount)

    def observed(site: Ints, time: Ints) -> Measure:
        hours = hourly(Points(replace(series, forecast=None), site, time, time, site), amount)
        return Measure(
            hours.amount.view(np.float64), (hours.flags | hours.sixths << _SIXTHS_SHIFT).astype(np.uint16)
        )

    def compute() -> Hours:
        is_over = points.time <= points.seen
        over = slice(None) if is_over.all() else np.flatnonzero(is_over)
        kept = ring.get(amount, series.timed.sites, points.site[over], points.time[over], observed)
        if not isinstance(over, slice):
            kept = Measure(np.zeros(len(points)), np.zeros(len(points), np.uint16)).with_(over, kept)
        hours = Hours(
            kept.value.view(np.int64),
            (kept.flags >> _SIXTHS_SHIFT).astype(np.int64),
            kept.flags & np.uint16((1 << _SIXTHS_SHIFT) - 1),
        )
        if len(rest := np.flatnonzero(hours.sixths < 6 if series.forecast else ~is_over)):
            hours.amount[rest], hours.sixths[rest], hours.flags[rest] = hourly(points.part(rest), amount)
        return hours

    return points.once(("earlier", amount), compute)


def _whole_hours(measure: Measure) -> Hours:
    return Hours(_in_millionths(measure.value), ~np.isnan(measure.value) * 6, measure.flags)


def _in_millionths(amount: Floats) -> Ints:
    return np.asarray((np.fmax(amount, 0) * MILLIONTHS + 0.5).astype(np.int64))


def _precipitation(points: Points) -> Hours:
    log, hours = points.series.timed, _whole_hours(points.standing("precipitation_1h"))
    if "precipitation_10m" not in log.columns or points.is_unobserved:
        return hours
    missing = np.flatnonzero(np.isnan(points.observed("precipitation_1h").value))
    last = points.row[missing]
    counts = last - np.minimum(log.row_at(points.site[missing], points.time[missing] - HOUR), last)
    tenths, hour = log.measure("precipitation_10m", ranges(last - counts + 1, counts)).value, owners(counts)
    amount = np.bincount(hour, _in_millionths(tenths), len(missing)).astype(np.int64)
    count = np.bincount(hour[~np.isnan(tenths)], minlength=len(missing))
    # Part of an hour does not replace a forecast of all of it.
    used = (count >= ENOUGH * 6) | (hours.sixths[missing] == 0)
    places, count = missing[used], count[used]
    # More than six readings in an hour overlap, so each counts for its share.
    hours.amount[places] = amount[used] * 6 // np.maximum(count, 6)
    hours.sixths[places] = np.minimum(count, 6)
    return hours


def _snowfall(points: Points, estimates: bool) -> Measure:
    """`snowfall_1h`, the rise in depth, then an estimate. All that is observed comes before a forecast."""
    snowfall = filled(points.observed("snowfall_1h"), points, _rise_at_gauge)
    if points.series.forecast:
        snowfall = filled(snowfall, points, _estimate_of_the_past) if estimates else snowfall
        snowfall = filled(snowfall, points, lambda rest: rest.forecast("snowfall_1h"))
        snowfall = filled(snowfall, points, _rise_in_forecast)
    return filled(snowfall, points, _estimate) if estimates else snowfall


def _rise_at_gauge(points: Points) -> Measure:
    """From one full hour to the next. None is taken across a gap, or a gauge that has moved (均質番号)."""
    log = points.series.timed
    if "snow_depth" not in log.columns or points.is_unobserved:
        return Measure.unknown(len(points))
    hour = points.time // HOUR * HOUR
    rows = [log.row_at(points.site, np.minimum(time, points.seen)) for time in (hour, hour - HOUR)]
    after, before = (log.measure("snow_depth", row) for row in rows)
    usable = (log.times(rows[0]) == hour) & (log.times(rows[1]) == hour - HOUR)
    usable &= ~(
        np.abs(log.measure("snow_gauge", rows[0]).value - log.measure("snow_gauge", rows[1]).value) > 0
    )
    rise = np.round(after.value - before.value, 6).clip(0)
    # The sensor checks have found that nothing fell.
    not_snow = after.flags & m.INCONSISTENT != 0
    flags = (after.flags | before.flags) & np.uint16(m.STEP | m.MODELLED)
    return Measure(np.where(usable, rise * ~not_snow, np.nan), flags * usable)


def _rise_in_forecast(points: Points) -> Measure:
    """A model's depth is no gauge's, and no other run's. Only its own rises are snowfall."""
    index, after = points.series.forecast, points.forecast_rows("snow_depth")
    before = points.moved(points.time - HOUR).forecast_rows("snow_depth")
    if index is None or after is None or before is None:
        return Measure.unknown(len(points))
    runs = index.forecasts
    same_run = (runs.issued[after] == runs.issued[before]) & (runs.source[after] == runs.source[before])
    rise = index.measure("snow_depth", after).value - index.measure("snow_depth", before).value
    return Measure(np.where(same_run, np.round(rise, 6).clip(0), np.nan), np.zeros(len(points), np.uint16))


def _estimate(points: Points) -> Measure:
    hours, of_point = points.on_the_hour()
    water, temperature = hourly(hours, Amount("precipitation")), hours.standing("temperature")
    millimetres = np.where(water.sixths >= ENOUGH * 6, water.amount / MILLIONTHS, np.nan)
    snowfall = estimated_snowfall(millimetres, temperature.value, hours.standing("humidity").value)
    # A thermometer alone is no snow gauge, however warm it reads.
    snowfall[np.isnan(millimetres)] = np.nan
    if not points.series.forecast:
        snowfall[_has_working_gauge(hours)] = np.nan
    flags = (water.flags | temperature.flags) * (snowfall > 0)
    return Measure(snowfall, flags).flagged(m.SNOW_ESTIMATE).at(of_point)


def _has_working_gauge(hours: Points) -> Mask:
    """One that told of the hour before. Its next reading may come after a neighbour's, or after the rain's."""
    log = hours.series.timed
    told = np.maximum(*(log.newest_time(element, hours.row) for element in ("snowfall_1h", "snow_depth")))
    return np.asarray(told >= hours.time - HOUR)


def _estimate_of_the_past(points: Points) -> Measure:
    past = np.flatnonzero(points.time < points.seen + HOUR)
    if not len(past):
        return Measure.unknown(len(points))
    return Measure.unknown(len(points)).with_(past, _estimate(points[past].without_forecast()))


def _melt(points: Points, melt_rate: float) -> Measure:
    """The degree-day method, by the hour: `melt_rate` mm a day for each °C above zero while snow lies."""
    hours, of_point = points.on_the_hour()
    depth, temperature = last_depth(hours)[0], hours.standing("temperature")
    melting = np.where(depth.value > 0, temperature.value * melt_rate / 24, np.nan)
    melt = np.where((depth.value == 0) | (temperature.value <= 0), 0.0, melting)
    return Measure(melt, temperature.flags * (melt > 0)).flagged(m.MELT_ESTIMATE).at(of_point)


def last_depth(points: Points) -> tuple[Measure, Ints]:
    """The gauge's depth, and its age in hours. On a forecast it is carried on for up to two days."""
    log = points.series.timed
    if not points.series.forecast:
        return points.observed("snow_depth"), np.zeros(len(points), np.int64)
    age = (points.time - log.newest_time("snow_depth", points.row)) // HOUR
    return log.standing("snow_depth", points.row, points.time - 48 * HOUR), age
