"""Amounts over the window (t - N h, t]: snowfall, precipitation and melt.

JMA's own total is used where it is given. Otherwise the window is the sum of N hourly amounts.
"""

import numpy as np

from criteria.arrays import FOREVER, Floats, Ints, Mask, changes
from criteria.series import measures as m
from criteria.series.days import day_at, place_in_year
from criteria.series.hours import ENOUGH, MILLIONTHS, Amount, Hours, earlier_hours, hourly, last_depth
from criteria.series.measures import Measure, flag_where
from criteria.series.normals import day_of_year
from criteria.series.points import Points
from criteria.times import DAY, HOUR

_GIVEN_HOURS = {"snowfall": (6, 12, 24), "precipitation": (24,), "snowmelt": ()}
_SNOWLESS = day_of_year(5, 1), day_of_year(10, 31)  # in ten years, 札幌 then had 4 cm at most
_INPUTS = ("snowfall_1h", "snowmelt_1h")  # all else that snow and melt come from is read on the full hour


def total(points: Points, amount: Amount, hours: int) -> Measure:
    if amount.kind == "rain_and_melt":
        rain = total(points, Amount("precipitation"), hours)
        return _added(rain, total(points, amount._replace(kind="snowmelt"), hours))
    summed = _summed(points, amount, hours)
    for given_hours in _GIVEN_HOURS[amount.kind]:
        if given_hours <= hours and points.series.has(element := f"{amount.kind}_{given_hours}h"):
            given = points.standing(element)
            bound = np.fmax(given.value, _given_earlier(points, amount, hours - given_hours, element))
            summed = _at_least(summed, bound)
            if given_hours == hours:
                known = np.flatnonzero(~np.isnan(given.value))
                summed = summed.with_(known, given.at(known))
    return summed


def snow_depth(points: Points, estimates: bool) -> Measure:
    """The gauge's. A forecast adds its snowfall to that, and with no gauge a day's new snow is a lower bound."""
    depth, age = last_depth(points)
    if len(carried := np.flatnonzero(~np.isnan(depth.value) & (age > 0))):
        since = _summed(points.part(carried), Amount("snowfall", 0, estimates), age[carried].clip(None, 24))
        deeper = np.round(depth.value[carried] + np.nan_to_num(since.value), 6)
        depth = depth.with_(carried, Measure(deeper, depth.flags[carried]))
    if estimates:
        ungauged = np.flatnonzero(
            points.series.timed.newest_time("snow_depth", points.row) <= points.time - DAY
        )
        if len(ungauged := ungauged[np.isnan(depth.value[ungauged])]):
            fallen = _summed(points.part(ungauged), Amount("snowfall"), 24)
            bare = (fallen.value == 0) & _is_snowless_season(points[ungauged])
            flags = fallen.flags & np.uint16(m.SUSPECT) | flag_where(~bare, m.PARTIAL)
            bound = Measure(np.where(bare | (fallen.value > 0), fallen.value, np.nan), flags)
            depth = depth.with_(ungauged, bound.flagged(m.DEPTH_ESTIMATE))
    return depth


def _is_snowless_season(points: Points) -> Mask:
    """JMA switches its gauges off once the snow has gone. A station that is silent or freezing shows nothing."""
    place = place_in_year(day_at(points.time))
    in_season = (place >= _SNOWLESS[0]) & (place <= _SNOWLESS[1])
    return np.asarray(in_season & (points.standing("temperature").value > 0))


def _added(one: Measure, other: Measure) -> Measure:
    def add(first: Floats, second: Floats) -> Floats:
        both = np.round(first + second, 6)
        return np.where(np.isnan(both), np.fmax(first, second), both)

    partial = flag_where(~one.known | ~other.known, m.PARTIAL | m.SOUND_PARTIAL)
    return Measure(
        add(one.value, other.value), one.flags | other.flags | partial, add(one.sound_part, other.sound_part)
    )


def _at_least(summed: Measure, bound: Floats) -> Measure:
    bound = np.where(summed.flags & m.SOUND_PARTIAL, bound, np.nan)
    return Measure(np.fmax(summed.value, bound), summed.flags, np.fmax(summed.sound_part, bound))


def _given_earlier(points: Points, amount: Amount, spare_hours: int, element: str) -> Floats:
    """On a forecast, a lower bound: an earlier total that lies inside the window, plus the hours since."""
    bound = np.full(len(points), np.nan)
    if points.series.forecast:
        log = points.series.timed
        since = (points.time - log.newest_time(element, points.row)) // HOUR
        if len(usable := np.flatnonzero((since > 0) & (since <= min(spare_hours, 24)))):
            earlier = log.standing(element, points.row[usable], points.time[usable] - 2 * DAY)
            bound[usable] = np.round(earlier.value + _summed(points[usable], amount, since[usable]).value, 6)
    return bound


def _summed(points: Points, amount: Amount, hours: int | Ints) -> Measure:
    if (
        isinstance(hours, int)
        and amount.kind != "precipitation"
        and all(map(points.series.only_on_the_hour, _INPUTS))
    ):
        full_hours, of_point = points.on_the_hour()
        return _window(full_hours, amount, hours).at(of_point)
    return _window(points, amount, hours)


def _window(points: Points, amount: Amount, hours: int | Ints) -> Measure:
    newest, longest = hourly(points, amount), int(np.max(hours))
    earlier, last = Hours(*(part[:0] for part in newest)), points.time  # type: ignore[arg-type]
    if longest > 1:
        count = 23 if longest <= 24 else 47
        laid, last = points.once(("earlier", count), lambda: _hours_before(points, count))
        earlier = earlier_hours(laid, amount)

    def add(own: Ints, before: Ints) -> Ints:
        if longest == 1:
            return own
        running = before.cumsum()
        return np.asarray(own + running.take(last) - running.take(last - (hours - 1)))

    def part(own: Hours, before: Hours, partial_flags: int) -> tuple[Floats, m.Flags]:
        sixths = add(own.sixths, before.sixths)
        # A sum that falls only because its newest hour is lost must not clear anything.
        partial = (sixths < ENOUGH * 6 * hours) | (own.sixths == 0)
        value = np.where(sixths > 0, add(own.amount, before.amount) / MILLIONTHS, np.nan)
        return value, flag_where(partial, partial_flags)

    present = int(
        np.bitwise_or.reduce(newest.flags, initial=0) | np.bitwise_or.reduce(earlier.flags, initial=0)
    )
    sound = None
    value, flags = part(newest, earlier, m.PARTIAL if present & m.UNSOUND else m.PARTIAL | m.SOUND_PARTIAL)
    if present & m.UNSOUND:
        sound, partial = part(_sound(newest), _sound(earlier), m.SOUND_PARTIAL)
        flags |= partial
    for flag in (1 << bit for bit in range(present.bit_length()) if present >> bit & 1):
        counts = ((hours.flags & flag).astype(np.int64) for hours in (newest, earlier))
        flags |= flag_where(add(*counts) > 0, flag)
    return Measure(value, flags, sound)


def _sound(hours: Hours) -> Hours:
    sound = hours.flags & m.UNSOUND == 0
    return Hours(hours.amount * sound, hours.sixths * sound, hours.flags)


def _hours_before(points: Points, count: int) -> tuple[Points, Ints]:
    """Each point's `count` whole hours before it, laid in a row and shared between points that overlap.

    Also the place of each point's last earlier hour. One spare place before the first lets sums subtract.
    """
    forecast = points.series.forecast
    seen = points.seen if forecast else np.where(points.seen >= points.time - HOUR, FOREVER - 1, points.seen)
    new = changes(points.site, seen, *([points.step] if forecast else []))
    hour, phase = np.divmod(points.time - HOUR, HOUR)
    earliest = int(hour.min())
    width = int(hour.max()) - earliest + count + 2  # so that one row of hours never runs into the next
    keys, first, of_point = np.unique(
        (new.cumsum() * HOUR + phase) * width + (hour - earliest), return_index=True, return_inverse=True
    )
    lengths = np.minimum(np.diff(keys, prepend=keys[0] - count - 1), count + 1)
    ends = lengths.cumsum() - 1
    times = (points.time[first] - (ends + 1) * HOUR).repeat(lengths) + np.arange(ends[-1] + 1) * HOUR
    site, seen, step = (column[first].repeat(lengths) for column in (points.site, seen, points.step))
    return Points(points.series, site, times, seen, step), ends[of_point]
