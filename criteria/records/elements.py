"""What a reading can hold: each element's unit and the values that nature allows.

The bounds lie beyond Japan's records. They catch sentinels (9999, -999) and wrong units, not extremes.
"""

from collections.abc import Iterable
from typing import NamedTuple


class Element(NamedTuple):
    unit: str
    lowest: float
    highest: float


_TEMPERATURE = Element("°C", -60, 50)
_HUMIDITY = Element("%", 0, 100)
_WIND = Element("m/s", 0, 95)
_DEPTH = Element("cm", 0, 990)

TIMED_ELEMENTS = {
    "temperature": _TEMPERATURE,
    "sea_temperature": Element("°C", -5, 40),
    "humidity": _HUMIDITY,
    "wind_speed": _WIND,
    "visibility": Element("m", 0, 500_000),
    "sunshine_1h": Element("h", 0, 1),
    "snow_depth": _DEPTH,
    "snowfall_1h": Element("cm", 0, 60),
    "snowfall_6h": Element("cm", 0, 200),
    "snowfall_12h": Element("cm", 0, 250),
    "snowfall_24h": Element("cm", 0, 350),
    "precipitation_10m": Element("mm", 0, 80),
    "precipitation_1h": Element("mm", 0, 300),
    "precipitation_24h": Element("mm", 0, 1500),
    "snowmelt_1h": Element("mm", 0, 90),
    "wave_height": Element("m", 0, 35),
    "tide_level": Element("m", -10, 20),
    "water_level": Element("m", -50, 990),  # some gauges read height above the sea
    "lightning": Element("strikes", 0, 9000),
    "lightning_activity": Element("level", 0, 4),  # JMA's lightning nowcast
    "thunder": Element("", 0, 1),  # 1 where a weather code says thunder
    "snow_gauge": Element("", 0, 1000),  # 均質番号: no depth difference is taken across a change
}

DAILY_ELEMENTS = {
    "temperature_mean": _TEMPERATURE,
    "temperature_min": _TEMPERATURE,
    "temperature_max": _TEMPERATURE,
    "temperature_mean_normal": _TEMPERATURE,
    "temperature_min_normal": _TEMPERATURE,
    "temperature_max_normal": _TEMPERATURE,
    "humidity_mean": _HUMIDITY,
    "humidity_min": _HUMIDITY,
    "wind_speed_mean": _WIND,
    "wind_speed_max": _WIND,
    "snow_depth_max": _DEPTH,
    "snowfall_day": TIMED_ELEMENTS["snowfall_24h"],
    "precipitation_day": TIMED_ELEMENTS["precipitation_24h"],
}

ELEMENTS = TIMED_ELEMENTS | DAILY_ELEMENTS
_BITS = {element: 1 << place for place, element in enumerate(ELEMENTS)}


def bits_of(elements: Iterable[str]) -> int:
    """A set of elements as one number, for arrays. It is never stored."""
    return sum(_BITS[element] for element in set(elements))


# Other names that a daily reading may use.
DAILY_ALIASES = {
    "snowfall": "snowfall_day",
    "snowfall_24h": "snowfall_day",
    "precipitation": "precipitation_day",
    "precipitation_24h": "precipitation_day",
    "snow_depth": "snow_depth_max",
}
