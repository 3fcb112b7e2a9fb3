"""Daily values from timed readings, for normals and for history that is too old to send hour by hour."""

from typing import TypeVar

import numpy as np

from criteria.records.readings import Ints, Readings
from criteria.times import DAY, HOUR, JST_OFFSET, NEVER

HOURS_NEEDED = 20  # 80% of a day

_SUMMARIES = {"temperature": ("mean", "min", "max"), "humidity": ("mean", "min")}

Time = TypeVar("Time", int, Ints)


def end_of_day(time: Time) -> Time:
    """The 24:00 that ends a time's day, which is the time itself at midnight."""
    return time + -(time + JST_OFFSET) % DAY


def daily_values(readings: Readings) -> Readings:
    """A row for each station and day. Like JMA's, a mean is that of the full hours from 01:00 to 24:00."""
    observed = readings[readings.issued == NEVER]
    stations, station = np.unique(observed.station, return_inverse=True)
    ends = end_of_day(observed.time)
    days, day = np.unique(ends * len(stations) + station, return_inverse=True)
    on_the_hour = observed.time % HOUR == 0
    hour = (observed.time - ends) // HOUR + 23

    values = {}
    for element in _SUMMARIES.keys() & observed.values.keys():
        column = observed.values[element]
        rows = on_the_hour & ~np.isnan(column)
        hourly = np.full((len(days), 24), np.nan)
        hourly[day[rows], hour[rows]] = column[rows]  # so that a repeated reading counts once
        hours = np.count_nonzero(~np.isnan(hourly), axis=1)
        lowest, highest = np.full((2, len(days)), np.nan)
        np.fmin.at(lowest, day, column)
        np.fmax.at(highest, day, column)
        found = {"mean": (np.nansum(hourly, axis=1) / hours.clip(1)).round(2), "min": lowest, "max": highest}
        for summary in _SUMMARIES[element]:
            values[f"{element}_{summary}"] = np.where(hours >= HOURS_NEEDED, found[summary], np.nan)

    time, station = np.divmod(days, max(len(stations), 1))
    zeros = np.zeros(len(days), np.int64)
    summaries = Readings(stations[station], time, zeros + NEVER, dict(sorted(values.items())), zeros, zeros)
    return summaries[np.flatnonzero(np.any([~np.isnan(column) for column in values.values()], axis=0))]
