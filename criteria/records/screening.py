"""What makes a reading believable. Every reader, of messages and of files, ends in these rules."""

import dataclasses
from collections.abc import Callable, Mapping

import numpy as np

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.elements import DAILY_ALIASES, DAILY_ELEMENTS, ELEMENTS, TIMED_ELEMENTS
from criteria.records.readings import Floats, Mask, Readings, Rejection
from criteria.times import DAY, NEVER, format_time

VALUE_FIELDS = tuple(dict.fromkeys((*ELEMENTS, *DAILY_ALIASES)))

# Models overshoot: -0.2 cm of snow, 100.4% humidity. A forecast this near its range is clipped to it.
MODEL_NOISE = 1.0
_NOISY_UNITS = {"mm", "cm", "%"}

# Fill values inside the range. A visibility of 9999 is real: it is aviation's "10 km or more".
_SENTINELS = {
    "visibility": (32767, 65535, 99999),
    "precipitation_24h": (999, 999.9),
    "precipitation_day": (999, 999.9),
    "lightning": (999,),
}


def checked_name(value: object, field: str) -> str:
    """A station's id, or any other short name. A whole number will do."""
    if type(value) is int and abs(value) < 10**limits.NAME_LENGTH:
        value = str(value)
    if value is None or (isinstance(value, str) and not value.strip()):
        raise InputError(f"{field} is missing")
    if not isinstance(value, str):
        raise InputError(f"{field} is {quoted(value)}, not text")
    name = value.strip()
    if len(name) > limits.NAME_LENGTH:
        raise InputError(f"{field} {quoted(name)} is longer than {limits.NAME_LENGTH} characters")
    if not name.replace("\u3000", " ").isprintable() or "\ufffd" in name:
        raise InputError(f"{field} {quoted(name)} holds unprintable characters")
    return name


def by_element(
    fields: Mapping[str, Floats], daily: Mask, refuse: Callable[[int, str], None]
) -> dict[str, Floats]:
    """Columns under their elements' names. `refuse` gets each row whose kind does not fit its value."""
    values: dict[str, Floats] = {}
    kinds = [(rows, is_daily) for rows, is_daily in ((~daily, False), (daily, True)) if rows.any()]
    for field, numbers in fields.items():
        for rows, is_daily in kinds:
            column = numbers if len(kinds) == 1 else np.where(rows, numbers, np.nan)
            element = DAILY_ALIASES.get(field, field) if is_daily else field
            if element not in (DAILY_ELEMENTS if is_daily else TIMED_ELEMENTS):
                wanted, given = ("time", "date") if is_daily else ("date", "time")
                for row in np.flatnonzero(~np.isnan(column)).tolist():
                    refuse(row, f"{field} goes with `{wanted}`, not `{given}`")
            elif element in values:
                values[element] = np.where(np.isnan(values[element]), column, values[element])
            else:
                values[element] = column
    return values


def screen(readings: Readings, latest: int, spoiled: Mask | None = None) -> tuple[Readings, list[Rejection]]:
    """Drop the rows and blank the values that cannot be so.

    `latest` is the last believable time of an observation or a run. `spoiled` marks the rows that have
    lost a value already. A row that loses all its values goes too, so that it cannot move the clock.
    """
    rejections: list[Rejection] = []

    def refuse(rows: Mask, kind: str, reason: Callable[[int], str]) -> None:
        for row in np.flatnonzero(rows).tolist():
            rejections.append(Rejection(int(readings.origin[row]), kind, reason(row)))

    forecast = readings.issued != NEVER
    known_at = readings.known_at
    future = known_at > latest
    beyond = ~future & (np.abs(readings.time - known_at) > limits.FORECAST_RANGE)
    refuse(future, "future", lambda row: in_future(int(known_at[row]), forecast=bool(forecast[row])))
    refuse(beyond, "forecast_range", lambda row: out_of_range(int(readings.time[row])))
    timely = ~(future | beyond)

    spoiled = np.zeros(len(readings), bool) if spoiled is None else spoiled.copy()
    values = dict(readings.values)
    for element, column in readings.values.items():
        unit, lowest, highest = ELEMENTS[element]
        wrong = (column < lowest) | (column > highest)
        for sentinel in _SENTINELS.get(element, ()):
            wrong |= column == sentinel
        if not wrong.any():
            continue
        clipped = column.clip(lowest, highest)
        if unit in _NOISY_UNITS:
            wrong &= ~(forecast & (clipped != column) & (np.abs(clipped - column) <= MODEL_NOISE))
        rejections += _implausible(readings[wrong & timely], element)
        values[element] = np.where(wrong, np.nan, clipped)
        spoiled |= wrong

    keep = timely & ~_emptied(values, spoiled)
    screened = dataclasses.replace(readings, values=values)
    return (screened if keep.all() else screened[keep]), rejections


def in_future(time: int, *, forecast: bool) -> str:
    if forecast:
        return f"issued {format_time(time)} is in the future"
    return f"time {format_time(time)} is in the future (a forecast needs `issued`)"


def out_of_range(time: int) -> str:
    return f"time {format_time(time)} is more than {limits.FORECAST_RANGE // DAY} days from `issued`"


def _implausible(readings: Readings, element: str) -> list[Rejection]:
    unit, lowest, highest = ELEMENTS[element]
    rejections = []
    for origin, station, value in zip(
        readings.origin.tolist(), readings.station.tolist(), readings.values[element].tolist(), strict=True
    ):
        why = "a fill value" if lowest <= value <= highest else f"outside {lowest:g} to {highest:g} {unit}"
        reason = f"{element} {value:g} at station {station} is {why.rstrip()}"
        rejections.append(Rejection(origin, "implausible", reason))
    return rejections


def _emptied(values: dict[str, Floats], spoiled: Mask) -> Mask:
    if spoiled.any():
        for element, column in values.items():
            if element != "snow_gauge":  # it only qualifies a depth
                spoiled = spoiled & np.isnan(column)
    return spoiled
