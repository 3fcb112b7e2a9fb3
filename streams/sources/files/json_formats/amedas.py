"""JMA's AMeDAS JSON. A map has every station at one time, and a point file one station for three hours."""

import re
from pathlib import PurePosixPath
from typing import Any

from criteria.errors import InputError, quoted
from streams.sources.context import ReadContext

ELEMENTS = {
    "temp": "temperature",
    "humidity": "humidity",
    "wind": "wind_speed",
    "visibility": "visibility",
    "sun1h": "sunshine_1h",
    "snow": "snow_depth",
    "snow1h": "snowfall_1h",
    "snow6h": "snowfall_6h",
    "snow12h": "snowfall_12h",
    "snow24h": "snowfall_24h",
    "precipitation10m": "precipitation_10m",
    "precipitation1h": "precipitation_1h",
    "precipitation24h": "precipitation_24h",
    "weather": "thunder",
}
# JMA's table 0 20 212 (自動観測による天気) ends with 16, 雷. Higher codes are reserved, unknown or missing.
_THUNDER_OF_WEATHER = {str(code): int(code == 16) for code in range(17)}
# Normal and nearly normal. A station with no snow gauge sends 0 cm with a null flag.
_USABLE = (0, 1, "0", "1")
_STAMP = re.compile(r"(?<![0-9])([0-9]{4})-?([0-9]{2})-?([0-9]{2})[T_-]?([0-9]{2})([0-9]{2})(?:00)?(?![0-9])")
_STATION = re.compile(r"(?<![0-9])[0-9]{5}(?![0-9])")


def is_amedas(document: dict[str, Any]) -> bool:
    return any(
        key.isdigit() and isinstance(entry, dict) and not entry.keys().isdisjoint(ELEMENTS)
        for key, entry in document.items()
    )


def time_in(text: str) -> str | None:
    """A time spelled like 20220206130000, as ISO 8601."""
    match = _STAMP.search(text)
    return "{}-{}-{}T{}:{}".format(*match.groups()) if match else None


def items(
    document: dict[str, Any], place: str, name: PurePosixPath, context: ReadContext
) -> tuple[list[object], list[int]]:
    """The readings in the wire's form, and their origins."""
    if any(map(time_in, document)):
        station = _station_of_point(document, place, name, context)
        keys = [(station, time_in(key) or key) for key in document]
    elif time := time_in(name.name):
        keys = [(key, time) for key in document]
    else:
        cause = (
            "an AMeDAS map does not hold its own time. Name the file as JMA does, like 20220206130000.json"
        )
        raise InputError(cause, place)

    readings: list[object] = []
    origins = []
    entries = zip(keys, document.values(), strict=True)
    for origin, ((station, time), entry) in enumerate(entries, context.numbering(place, "entry") + 1):
        if not context.wants(station, origin):
            continue
        if not isinstance(entry, dict):
            context.skip(origin, f"{quoted(entry)} is not an object of elements")
            continue
        reading: dict[str, object] = {"station": station, "time": time}
        for key in filter(ELEMENTS.__contains__, entry):
            pair = entry[key]
            if isinstance(pair, list) and len(pair) == 2:
                reading[ELEMENTS[key]] = _value(key, *pair)
            elif pair is not None:
                context.skip(origin, f"{key} is {quoted(pair)}, not a value and its flag")
        readings.append(reading)
        origins.append(origin)
    return readings, origins


def _value(key: str, value: object, flag: object) -> object:
    if flag not in _USABLE:
        return None
    if key == "weather":
        return _THUNDER_OF_WEATHER.get(str(value).removesuffix(".0"))
    return value


def _station_of_point(document: dict[str, Any], place: str, name: PurePosixPath, context: ReadContext) -> str:
    for entry in document.values():
        match entry:
            case {"prefNumber": int(prefecture), "observationNumber": int(number)}:
                return f"{prefecture:02}{number:03}"
    if found := _STATION.fullmatch(name.parent.name) or _STATION.search(name.name):
        return found[0]
    return context.namer.only_station(place, "keep the file in a folder named for its station, like 44132/")
