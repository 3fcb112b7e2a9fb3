"""Daily normals from a station's history, by JMA's method.

Each day of the year is averaged over the years. The result is smoothed three times by a nine-day moving
mean, and 29 February lies halfway between its neighbours.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from criteria.records.readings import Floats, Ints, Mask, Readings
from criteria.times import DAY, JST_OFFSET, NEVER
from streams.sources.context import Record
from streams.sources.files.daily import daily_values
from streams.sources.files.normals import LEAP_DAY, NORMAL_ELEMENTS

FEWEST_YEARS = 8  # JMA publishes no normal on fewer; its own rest on 30
_YEAR = 365
_WINDOW = np.ones(9)
_KERNEL = np.convolve(np.convolve(_WINDOW, _WINDOW), _WINDOW)


@dataclass(frozen=True)
class Normal:
    values: Floats  # for each day of a leap year; NaN where no year has that day
    years: Ints  # how many each rests on
    first_year: int
    last_year: int
    from_hours: bool  # some of its days were worked out from timed readings


def compute_normals(records: Iterable[Record]) -> dict[str, dict[str, Normal]]:
    """By station and element. A day's own value counts before one worked out from its readings."""
    parts = [_temperatures(record) for record in records if isinstance(record, Readings)]
    if not parts:
        return {}
    given = Readings.join(parts)
    derived = daily_values(given)
    normals: dict[str, dict[str, Normal]] = {}
    for station in np.unique(given.station).tolist():
        own, worked_out = given[given.station == station], derived[derived.station == station]
        for element in NORMAL_ELEMENTS:
            own_days = _by_day(own, element)
            if days := _by_day(worked_out, element) | own_days:
                normals.setdefault(station, {})[element] = _normal(days, from_hours=len(days) > len(own_days))
    return normals


def _temperatures(readings: Readings) -> Readings:
    wanted = ("temperature", *NORMAL_ELEMENTS)
    values = {element: column for element, column in readings.values.items() if element in wanted}
    return replace(readings, values=values)[readings.issued == NEVER]


def _by_day(readings: Readings, element: str) -> dict[int, float]:
    """Values by their day's number since the epoch."""
    column = readings.column(element)
    known = ~np.isnan(column)
    days = (readings.time[known] + JST_OFFSET) // DAY - 1
    return dict(zip(days.tolist(), column[known].tolist(), strict=True))


def _normal(by_day: dict[int, float], *, from_hours: bool) -> Normal:
    dates = np.array(list(by_day)).astype("datetime64[D]")
    starts = dates.astype("datetime64[Y]")
    day = (dates - starts).astype(np.int64)
    is_leap = ((starts + np.timedelta64(1, "Y")).astype("datetime64[D]") - starts).astype(np.int64) > _YEAR
    counted = ~(is_leap & (day == LEAP_DAY))
    day = (day - (is_leap & (day > LEAP_DAY)))[counted]
    years = np.bincount(day, minlength=_YEAR)
    means = np.bincount(day, np.array(list(by_day.values()))[counted], _YEAR) / years.clip(1)

    # Dividing by the smoothed weights bridges days with no value, where zeros would drag the mean.
    weights = _smoothed(years > 0)
    smooth = np.where(years > 0, _smoothed(means) / weights.clip(1), np.nan)
    around = slice(LEAP_DAY - 1, LEAP_DAY + 1)
    return Normal(
        values=np.insert(smooth, LEAP_DAY, smooth[around].mean()).round(1),
        years=np.insert(years, LEAP_DAY, years[around].min()),
        first_year=starts.min().item().year,
        last_year=starts.max().item().year,
        from_hours=from_hours,
    )


def _smoothed(year: Floats | Mask) -> Floats:
    return np.convolve(np.pad(year, len(_KERNEL) // 2, "wrap"), _KERNEL, "valid").astype(np.float64)
