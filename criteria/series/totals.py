"""Amounts over the window (t - N h, t]: snowfall, precipitation and melt.

JMA's own total is used where it is given. Otherwise the window is the sum of N hourly amounts.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from criteria.records.readings import Floats, Ints, Mask
from criteria.series.slots import Slots, latest_filled
from criteria.series.timeline import Timeline
from criteria.times import HOUR

ENOUGH = 0.8  # the share of its readings that a window needs to be taken as whole
DEPTH_JUMP = 35  # cm in an hour, which is more than has ever been seen to fall
_MILLIONTHS = 1_000_000  # sums are made in integers, so that a hundred 0.1 mm make exactly 10 mm
_GIVEN_HOURS = {"snowfall": (6, 12, 24), "precipitation": (24,), "snowmelt": ()}


class Measure(NamedTuple):
    value: Floats
    whole: Mask | None = None  # where it is not, the value is only a lower bound. None is everywhere.

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.value) if self.whole is None else self.whole


class _Hours(NamedTuple):
    amount: Ints  # in millionths
    sixths: Ints  # how many of the hour's six 10-minute periods were measured


def total(timeline: Timeline, kind: str, hours: int, melt_rate: float) -> Measure:
    if kind == "rain_and_melt":
        rain, melt = (total(timeline, part, hours, melt_rate) for part in ("precipitation", "snowmelt"))
        both = np.round(rain.value + melt.value, 6)
        value = np.where(np.isnan(both), np.fmax(rain.value, melt.value), both)
        return Measure(value, rain.known & melt.known)
    value, whole = _summed(timeline, kind, hours, melt_rate)
    for given_hours in _GIVEN_HOURS[kind]:
        if given_hours > hours or f"{kind}_{given_hours}h" not in timeline.series.slots.values:
            continue
        given = timeline.standing(f"{kind}_{given_hours}h")
        bound = np.fmax(given, _given_earlier(timeline, kind, hours, given_hours))
        value = np.where(whole, value, np.fmax(value, bound))
        if given_hours == hours:
            value, whole = np.where(np.isnan(given), value, given), whole | ~np.isnan(given)
    return Measure(value, whole)


def _summed(timeline: Timeline, kind: str, hours: int, melt_rate: float) -> tuple[Floats, Mask]:
    amount, sixths = newest = _hourly(timeline, kind, melt_rate)
    if hours > 1:
        earlier, last = timeline.once(
            ("earlier", hours > 24), partial(_earlier_hours, timeline, 47 if hours > 24 else 23)
        )
        running = earlier.once(("running", kind, melt_rate), lambda: [
            np.cumsum(part, axis=1) for part in _hourly(earlier, kind, melt_rate)
        ])  # fmt: skip
        amount, sixths = (
            own + run.take(last, axis=1) - run.take(last - (hours - 1), axis=1)
            for own, run in zip(newest, running, strict=True)
        )
    # A sum that falls only because its newest hour is lost must not clear anything.
    whole = (sixths >= ENOUGH * 6 * hours) & (newest.sixths > 0)
    return np.where(sixths > 0, amount / _MILLIONTHS, np.nan), whole


def _earlier_hours(timeline: Timeline, count: int) -> tuple[Timeline, Ints]:
    """Each time's `count` whole hours before it, laid in a row and shared between times that overlap.

    Also the place of each time's last earlier hour. One spare place before the first lets sums subtract.
    """
    hour, phase = np.divmod(timeline.times - HOUR, HOUR)
    keys, of_time = np.unique((phase << 32) + hour + (1 << 31), return_inverse=True)
    lengths = np.minimum(np.diff(keys, prepend=-count - 1), count + 1)
    ends = np.cumsum(lengths) - 1
    laid = (keys - ends).repeat(lengths) + np.arange(ends[-1] + 1)
    times = ((laid & 0xFFFFFFFF) - (1 << 31)) * HOUR + (laid >> 32)
    return timeline.detached(times, timeline.lasting), ends[of_time]


def _given_earlier(timeline: Timeline, kind: str, hours: int, given_hours: int) -> Floats:
    """A lower bound across the join: an earlier total that lies inside the window, plus the hours since."""
    bound = timeline.unknown
    if timeline.visible is None and timeline.day is None:
        for since in range(1, hours - given_hours + 1):
            earlier = timeline.moved(timeline.times - since * HOUR).standing(f"{kind}_{given_hours}h")
            if not np.isnan(earlier).all():
                bound = np.fmax(bound, np.round(earlier + _summed(timeline, kind, since, 0)[0], 6))
    return bound


def _hourly(timeline: Timeline, kind: str, melt_rate: float) -> _Hours:
    return timeline.once(("hourly", kind, melt_rate), lambda: _measure_hourly(timeline, kind, melt_rate))


def _measure_hourly(timeline: Timeline, kind: str, melt_rate: float) -> _Hours:
    values = timeline.series.slots.values
    amount = timeline.standing(f"{kind}_1h")
    missing = np.isnan(amount)
    if kind == "snowfall" and "snow_depth" in values and missing.any():
        rises = timeline.series.once("rises", partial(_rises_in_depth, timeline.series.slots))
        amount = np.where(missing, timeline.standing_of(*rises), amount)
    if kind == "snowmelt" and missing.any():
        amount = np.where(missing, _estimated_melt(timeline, melt_rate), amount)
    hours = _Hours(_in_millionths(amount), ~np.isnan(amount) * 6)
    if kind == "precipitation" and "precipitation_10m" in values and missing.any():
        return _Hours(
            *(np.where(missing, *pair) for pair in zip(_from_ten_minutes(timeline), hours, strict=True))
        )
    return hours


def _in_millionths(amount: Floats) -> Ints:
    whole: Ints = (np.fmax(amount, 0) * _MILLIONTHS + 0.5).astype(np.int64)
    return whole


def _rises_in_depth(slots: Slots) -> tuple[Floats, Ints]:
    """The rise from one full hour to the next, in the slot of the later, and the index of those slots."""
    hourly = np.flatnonzero(slots.times % HOUR == 0)
    rise = np.round(np.diff(slots.values["snow_depth"][:, hourly], axis=1), 6)
    unusable = (np.diff(slots.times[hourly]) != HOUR) | (np.abs(rise) > DEPTH_JUMP)
    if "snow_gauge" in slots.values:
        unusable |= np.abs(np.diff(slots.values["snow_gauge"][:, hourly], axis=1)) > 0
    rises = np.full((slots.sources, len(slots.times)), np.nan)
    rises[:, hourly[1:]] = np.where(unusable, np.nan, np.maximum(rise, 0))
    return rises, latest_filled(~np.isnan(rises))


def _estimated_melt(timeline: Timeline, melt_rate: float) -> Floats:
    """The degree-day method, by the hour: `melt_rate` mm a day for each °C above zero while snow lies."""
    depth, temperature = timeline.standing("snow_depth"), timeline.standing("temperature")
    melting = np.where(depth > 0, temperature * melt_rate / 24, np.nan)
    return np.where((depth == 0) | (temperature <= 0), 0.0, melting)


def _from_ten_minutes(timeline: Timeline) -> _Hours:
    def running_sums() -> list[Ints]:
        amount = timeline.series.slots.values["precipitation_10m"]
        return [np.cumsum(_in_millionths(amount), axis=1), np.cumsum(~np.isnan(amount), axis=1)]

    hour_ago = timeline.moved(timeline.times - HOUR)
    amount, count = (
        timeline.take(run) - hour_ago.take(run) for run in timeline.series.once("10m", running_sums)
    )
    # More than six readings in an hour overlap, so each counts for its share.
    return _Hours(amount * 6 // np.maximum(count, 6), np.minimum(count, 6))
