"""Open-Meteo's forecast and marine replies, as forecasts for the nearest station."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.decode import decode
from criteria.records.notice_wire import checked_time
from criteria.records.readings import Readings
from criteria.times import DAY, HOUR, JST_OFFSET, format_time
from streams.sources.context import ReadContext
from streams.sources.files.json_formats.amedas import time_in
from streams.sources.units import conversion

NEAREST_STATION_KM = 25  # a reply gives its model cell's centre, and a global model's cells are this wide

HOURLY = {
    "temperature_2m": "temperature",
    "relative_humidity_2m": "humidity",
    "wind_speed_10m": "wind_speed",
    "visibility": "visibility",
    "precipitation": "precipitation_1h",
    "snowfall": "snowfall_1h",
    "snow_depth": "snow_depth",
    "sunshine_duration": "sunshine_1h",
}
MARINE = {"wave_height": "wave_height", "sea_surface_temperature": "sea_temperature"}
_DAILY = {
    "temperature_2m_mean": "temperature_mean",
    "temperature_2m_min": "temperature_min",
    "temperature_2m_max": "temperature_max",
    "relative_humidity_2m_mean": "humidity_mean",
    "relative_humidity_2m_min": "humidity_min",
    "wind_speed_10m_max": "wind_speed_max",
    "snowfall_sum": "snowfall_day",
    "precipitation_sum": "precipitation_day",
}
_MODELS = ("_best_match", "_jma_", "_ecmwf_", "_gfs", "_ncep_", "_icon_", "_gem_", "_meteofrance_", "_ukmo_")
_TOTALS = ("precipitation_1h", "snowfall_1h", "sunshine_1h")
_EARTH_RADIUS_KM = 6371

Reply = Mapping[str, Any]


class NothingJudgedError(InputError):
    """A sound reply, but with no value that is of use."""


def is_reply(document: Reply) -> bool:
    return "utc_offset_seconds" in document and "latitude" in document


def read_replies(
    replies: Sequence[Reply], place: str, name: PurePosixPath, context: ReadContext
) -> Iterator[Readings]:
    """One location's reply or several. Where two are nearest to one station, the nearer counts."""
    matches = []
    for number, reply in enumerate(replies, 1):
        where = place if len(replies) == 1 else f"{place}, location {number}"
        try:
            matches.append((*_station(reply, where, len(replies) == 1, context), where, reply))
        except InputError as error:
            if len(replies) == 1:
                raise
            context.report(error)
    for _, station, where, reply in sorted(matches, key=lambda match: -match[0]):
        yield from read_reply(reply, station, where, context, time_in(name.name))


def read_reply(
    reply: Reply, station: str, place: str, context: ReadContext, saved: str | None = None
) -> Iterator[Readings]:
    """`saved` is the run's time for a reply that does not give one."""
    try:
        items = _items(reply, station, place, context, saved)
    except InputError as error:
        raise type(error)(error.cause, place) from None
    first = context.numbering(place, "step") + 1
    if context.wants(station, first, len(items)):
        result = decode(items, range(first, first + len(items)), None, context.latest)
        context.reject(result.rejections)
        if len(result.readings):
            yield result.readings


def _station(reply: Reply, place: str, is_alone: bool, context: ReadContext) -> tuple[float, str]:
    """A location's station, and the distance to it."""
    here: tuple[Any, Any] = reply.get("latitude"), reply.get("longitude")
    if not all(type(degrees) in (int, float) and abs(degrees) <= 360 for degrees in here):
        raise InputError(f"latitude and longitude are {quoted(here)}, not degrees", place)
    chosen = context.namer.chosen
    if is_alone and len(chosen) == 1:
        context.on_note(f"{place}: read as the forecast for --station {chosen[0]}")
        return 0, chosen[0]
    distances = ((_kilometres(here, there), station) for station, there in context.points.items())
    distance, station = min(distances, default=(math.inf, ""))
    if distance > NEAREST_STATION_KM:
        raise InputError(
            f"no station is within {NEAREST_STATION_KM} km of {here[0]}°N {here[1]}°E. Give one a latitude "
            "and longitude in its rule file, or pass one --station",
            place,
        )
    context.on_note(f"{place}: read as the forecast for station {station}, {distance:.0f} km away")
    return distance, station


def _kilometres(here: tuple[float, float], there: tuple[float, float]) -> float:
    """On a flat map, which is exact enough at these distances."""
    north = math.radians(there[0] - here[0])
    east = math.radians(there[1] - here[1]) * math.cos(math.radians(here[0]))
    return _EARTH_RADIUS_KM * math.hypot(north, east)


def _items(reply: Reply, station: str, place: str, context: ReadContext, saved: str | None) -> list[object]:
    offset = reply["utc_offset_seconds"]
    if type(offset) not in (int, float) or not abs(offset) <= 14 * HOUR:
        raise InputError(f"utc_offset_seconds is {quoted(offset)}")
    offset = int(offset)
    hours, hourly = _section(reply, "hourly", HOURLY | MARINE, offset)
    days, daily = _section(reply, "daily", _DAILY, offset)
    if len(hours) > 1 and hours[1] - hours[0] != HOUR and hourly.keys() & _TOTALS:
        context.on_note(f"{place}: its totals are skipped, because its steps are not one hour")
        hourly = {element: column for element, column in hourly.items() if element not in _TOTALS}
    if daily and offset != JST_OFFSET:
        context.on_note(f"{place}: its daily values are skipped, because its days are not Japan's")
        daily = {}
    if not hourly and not daily:
        raise NothingJudgedError(
            "an Open-Meteo reply with no variable that is judged, such as temperature_2m"
        )

    current = reply.get("current") or reply.get("current_weather")
    if isinstance(current, dict) and "time" in current:
        issued = format_time(_time(current["time"], offset))
    else:
        issued = saved or format_time(min(hours or days))
        context.on_note(f"{place}: has no `current` time, so it is taken as issued at {issued}")

    items: list[object] = []
    for key, times, columns in (("time", hours, hourly), ("date", days, daily)):
        for time, *values in zip(times, *columns.values(), strict=True) if columns else ():
            stamp = format_time(time) if key == "time" else format_time(time)[:10]
            items.append(
                {"station": station, key: stamp, "issued": issued, **dict(zip(columns, values, strict=True))}
            )
    return items


def _section(
    reply: Reply, section: str, elements: Mapping[str, str], offset: int
) -> tuple[list[int], dict[str, list[object]]]:
    """The times of `hourly` or `daily`, and its variables in our units."""
    variables, units = reply.get(section), reply.get(f"{section}_units")
    if (
        not isinstance(variables, dict)
        or not isinstance(variables.get("time"), list)
        or not variables["time"]
    ):
        return [], {}
    times = [_time(time, offset) for time in variables["time"]]
    columns: dict[str, list[object]] = {}
    for variable, cells in variables.items():
        element = _element(variable, elements)
        if element is None or any(cell is not None for cell in columns.get(element, ())):
            continue
        if not isinstance(cells, list) or len(cells) != len(times):
            raise InputError(f"{section}.{variable} does not have one value for each time")
        unit = units.get(variable) if isinstance(units, dict) else None
        if not any(cell is not None for cell in cells):
            continue
        if not isinstance(unit, str) or not unit:
            raise InputError(f"{section}_units does not give the unit of {variable}")
        is_number = [type(cell) in (int, float) and abs(cell) < 1e12 for cell in cells]
        numbers = np.array([cell if ok else 0 for cell, ok in zip(cells, is_number, strict=True)], np.float64)
        converted = conversion(unit, element)(numbers).tolist()
        # Whatever is not a number goes on as it is, to be refused like any other bad value.
        columns[element] = [
            new if ok else old for new, old, ok in zip(converted, cells, is_number, strict=True)
        ]
    return times, columns


def _element(variable: str, elements: Mapping[str, str]) -> str | None:
    """Older replies spell names without some underscores, and one for several models adds the model's."""
    variable = variable.replace("windspeed", "wind_speed").replace("relativehumidity", "relative_humidity")
    for name, element in elements.items():
        if variable == name or (variable.startswith(name) and variable[len(name) :].startswith(_MODELS)):
            return element
    return None


def _time(value: object, offset: int) -> int:
    """Seconds since the epoch, or a time on the reply's own clock."""
    if type(value) is int and 0 < value < 100 * 365 * DAY:
        return value
    return checked_time(value, "time") + JST_OFFSET - offset
