"""Step, flat line and one element against another, as in WMO's guidelines for automatic stations.

A missed storm is worse than a marked spike, so only the impossible is taken out. The rest is flagged.
A value is checked once, when it arrives, against the station's earlier values alone.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from criteria.arrays import Floats, Ints, Mask, changes, owners, ranges
from criteria.series.hours import ENOUGH
from criteria.series.log import ReadingLog
from criteria.series.measures import FLAT_LINE, INCONSISTENT, STEP, Flags, flag_where
from criteria.times import DAY, HOUR

# Each is a named assumption, which gives its value and its source.
SETTINGS = (
    *("temperature_step", "temperature_jump", "humidity_step", "wind_step", "calm_after_wind"),
    *("depth_rise", "depth_rise_jump", "depth_fall", "depth_fall_jump", "depth_jitter", "too_warm_for_snow"),
    *("temperature_flat_hours", "humidity_flat_hours", "wind_flat_hours"),
)
Settings = Mapping[str, Floats]  # by site
CHECKED = ("temperature", "humidity", "wind_speed", "snowfall_1h", "snow_depth")  # in the order of checking

_FLAT_HOURS = {
    "temperature": "temperature_flat_hours",
    "humidity": "humidity_flat_hours",
    "wind_speed": "wind_flat_hours",
}
_WHOLE_UNITS_FACTOR = 4  # a sensor that reports whole units repeats itself for longer
_LONGEST_FLAT_LINE = 2 * DAY  # older readings are not kept
_SATURATED = 95  # humidity stays put for days in cloud
_FULL_SUN = 0.9
_SHORTEST_STEP = 2 / 3  # hours. Most of an hour's change can come in its first minutes.


class Impossible(NamedTuple):
    place: int  # among the rows that were checked
    before: (
        float  # the station's last believed value, or NaN if the value is impossible beside another element
    )


class _Values:
    """New values of one element, each beside the station's one before."""

    def __init__(self, log: ReadingLog, settings: Settings, element: str, rows: Ints) -> None:
        self.log, self.element, self.rows, self._settings = log, element, rows, settings
        self.site, self.time = log.sites_of(rows), log.times(rows)
        self.earlier = log.columns[element].latest.take(rows - 1)
        self.value, self.before = self.at(rows), self.at(self.earlier)
        self.hours = (self.time - log.times(self.earlier)) / HOUR
        self.change = np.where(self.hours <= 24, self.value - self.before, np.nan)
        if element == "snow_depth" and "snow_gauge" in log.columns:
            gauge = log.columns["snow_gauge"].value
            self.change[np.abs(gauge[rows] - gauge[self.earlier]) > 0] = np.nan

    def again(self, rows: Ints) -> "_Values":
        return _Values(self.log, self._settings, self.element, rows)

    def at(self, rows: Ints) -> Floats:
        return self.log.columns[self.element].value.take(rows)

    def setting(self, name: str) -> Floats:
        return self._settings[name].take(self.site)

    def per_hour(self, name: str, shortest: float = _SHORTEST_STEP) -> Floats:
        return self.setting(name) * np.maximum(self.hours, shortest)

    def beside(self, element: str) -> Floats:
        return self.log.standing(element, self.rows, self.time - HOUR).value


def check(log: ReadingLog, settings: Settings, element: str, rows: Ints, old: Floats) -> list[Impossible]:
    """Put `old` back in each of the rows, which are in rising order, that is impossible. Flag the unlikely."""
    values = _Values(log, settings, element, rows)
    if impossible := list(_remove_impossible(values, old)):
        values = values.again(np.delete(rows, [each.place for each in impossible]))
    if element != "snowfall_1h":
        _flag_unlikely(values)
    return impossible


def _remove_impossible(values: _Values, old: Floats) -> Iterator[Impossible]:
    log, places = values.log, np.arange(len(values.rows))
    while len(wrong := np.flatnonzero((jumps := _jumps(values)) | _misfits(values))):
        # Only a station's first is sure. Its later values are held against the last one believed.
        wrong = wrong[changes(values.site[wrong])]
        log.write(values.element, values.rows[wrong], old[places[wrong]])
        for place in wrong.tolist():
            yield Impossible(places.item(place), values.before.item(place) if jumps[place] else np.nan)
        last_wrong = np.full(log.sites, len(places))
        last_wrong[values.site[wrong]] = wrong
        later = np.arange(len(places)) > last_wrong[values.site]
        places, values = places[later], values.again(values.rows[later])


def _jumps(values: _Values) -> Mask:
    if values.element == "temperature":
        return np.abs(values.change) > values.per_hour("temperature_jump", 1)
    if values.element == "snow_depth":
        later_hours = (values.hours - 1).clip(0)
        deepest_fall = values.setting("depth_fall_jump") + values.setting("depth_fall") * later_hours
        return np.asarray(
            (values.change > values.per_hour("depth_rise_jump", 1)) | (-values.change > deepest_fall)
        )
    return np.zeros(len(values.rows), bool)


def _misfits(values: _Values) -> Mask:
    """New snow in warm air."""
    if values.element not in ("snow_depth", "snowfall_1h"):
        return np.zeros(len(values.rows), bool)
    new_snow = (
        np.where(values.hours <= 3, values.change, 0) if values.element == "snow_depth" else values.value
    )
    # A thermometer that is itself in doubt must not take a storm away.
    temperature = values.log.standing("temperature", values.rows, values.time - HOUR).sound_part
    is_warm = temperature > values.setting("too_warm_for_snow")
    return is_warm & (new_snow >= values.setting("depth_jitter"))


def _flag_unlikely(values: _Values) -> None:
    element = values.element
    flags = _depth_flags(values) if element == "snow_depth" else flag_where(_steps(values), STEP)
    if element in _FLAT_HOURS:
        flags |= flag_where(_flat_lines(values), FLAT_LINE)
    flagged = np.flatnonzero(flags)
    values.log.columns[element].flags[values.rows[flagged]] |= flags[flagged]


def _steps(values: _Values) -> Mask:
    if values.element == "wind_speed":
        # A gale can drop at once, but not to nothing: that is ice on the cups.
        return (values.change > values.per_hour("wind_step")) | _calm_since_wind(values)
    limit = values.per_hour(f"{values.element}_step")
    step = np.abs(values.change) > limit
    if step.any():  # coming back from a spike is no second spike
        second = values.log.previous(values.element, values.earlier)
        step &= ~(
            (values.time - values.log.times(second) <= DAY)
            & (np.abs(values.value - values.at(second)) <= limit)
        )
    return step


def _calm_since_wind(values: _Values) -> Mask:
    stopped = np.zeros(len(values.rows), bool)
    calm = np.flatnonzero(values.value == 0)
    rows, limit = values.earlier[calm], values.setting("calm_after_wind")
    while len(calm):
        wind, recent = values.at(rows), values.time[calm] - values.log.times(rows) <= _LONGEST_FLAT_LINE
        stopped[calm] = recent & (wind >= limit[calm])
        still = recent & (wind == 0)
        calm, rows = calm[still], values.log.previous(values.element, rows[still])
    return stopped


def _flat_lines(values: _Values) -> Mask:
    log, flat = values.log, np.zeros(len(values.rows), bool)
    same = np.flatnonzero(
        (values.change == 0) & ((values.element != "humidity") | (values.value < _SATURATED))
    )
    value, hours = values.value[same], values.setting(_FLAT_HOURS[values.element])[same]
    whole_units = (value % 1 == 0) & ((value != 0) | (values.element != "wind_speed"))
    length = np.minimum(hours * np.where(whole_units, _WHOLE_UNITS_FACTOR, 1) * HOUR, _LONGEST_FLAT_LINE)
    start = values.time[same] - length.astype(np.int64)
    second = log.previous(values.element, values.earlier[same])
    goes_on = np.flatnonzero((values.at(second) == value) | (log.times(second) <= start))
    same, value, length, start = same[goes_on], value[goes_on], length[goes_on], start[goes_on]
    first = log.row_at(values.site[same], start)
    began_so = log.standing(values.element, first, start - HOUR).value == value
    same, first, length = same[began_so], first[began_so], length[began_so]
    counts = values.rows[same] - first
    between, line = values.at(ranges(first + 1, counts)), owners(counts)
    equal = np.bincount(line, between == values.value[same][line], len(same))
    known = np.bincount(line, ~np.isnan(between), len(same))
    flat[same] = (equal == known) & (equal >= ENOUGH * length / HOUR)
    return flat


def _depth_flags(values: _Values) -> Flags:
    log, jitter = values.log, values.setting("depth_jitter")
    step = values.change > values.per_hour("depth_rise", 1)
    step |= -values.change > values.per_hour("depth_fall", 1)
    hour_ago, two_hours_ago = (
        log.standing("snow_depth", log.row_at(values.site, time), time - HOUR).value
        for time in (values.time - HOUR, values.time - 2 * HOUR)
    )
    rise, fall_before = values.value - hour_ago, two_hours_ago - hour_ago
    comes_back, water = (rise > 0) & (rise <= fall_before), values.beside("precipitation_1h")
    not_snow = (water == 0) & (comes_back | ((rise >= jitter) & (values.beside("sunshine_1h") >= _FULL_SUN)))
    not_snow |= (comes_back & (rise >= jitter) & ~(water > 0)) | _ends_a_dropout(values)
    return flag_where(step | (comes_back & (rise >= jitter)), STEP) | flag_where(
        not_snow & (rise > 1), INCONSISTENT
    )


def _ends_a_dropout(values: _Values) -> Mask:
    """A sudden rise from where a sudden fall left the gauge, back to about where it was."""
    log, ends = values.log, np.zeros(len(values.rows), bool)
    sudden, jitter = values.setting("depth_fall"), values.setting("depth_jitter")
    places = np.flatnonzero(values.change > sudden)
    rows = values.earlier[places]
    while len(places):
        rows = log.previous(values.element, rows)
        depth, recent = values.at(rows), values.time[places] - log.times(rows) <= _LONGEST_FLAT_LINE
        has_fallen = depth - values.before[places] > sudden[places]
        ends[places] = recent & has_fallen & (values.value[places] >= depth - sudden[places])
        still = recent & (np.abs(depth - values.before[places]) < jitter[places])
        places, rows = places[still], rows[still]
    return ends
