"""The assumptions that belong to no one criterion: how long a forecast counts, and the sensor checks."""

from collections.abc import Iterable
from functools import cache

from criteria.errors import InputError
from criteria.rules.area import Area
from criteria.rules.assumptions import assumed_value
from criteria.rules.document import parse_number
from criteria.series.sensor_checks import SETTINGS
from criteria.times import parse_duration

FORECAST_LIFE = "forecast_life"


def setting(name: str, area: Area | None) -> float:
    try:
        return _parsed(name, str(assumed_value(name, area.assumptions if area else {})))
    except InputError as error:
        raise InputError(f"{name}: {error.cause}") from None


def forecast_life(area: Area) -> int:
    return int(setting(FORECAST_LIFE, area))


def overrides(areas: Iterable[Area]) -> dict[tuple[str, str], float]:
    """By setting and station. Where two areas set one for the same station, the later code's holds."""
    return {
        (name, station): value
        for area in areas
        for name in area.assumptions.keys() & {FORECAST_LIFE, *SETTINGS}
        if (value := setting(name, area))
        for station in area.station_ids
    }


@cache
def _parsed(name: str, text: str) -> float:
    value = parse_duration(text) if name == FORECAST_LIFE else parse_number(text)
    if value <= 0:
        raise InputError("must be above zero")
    return value
