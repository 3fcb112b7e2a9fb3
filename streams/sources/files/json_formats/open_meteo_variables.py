"""Open-Meteo's variables as our elements, in our units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from criteria.errors import InputError
from criteria.records.readings import Floats
from criteria.series.snow_estimate import estimated_snowfall
from streams.sources.units import conversion

WEATHER = {
    "temperature_2m": "temperature",
    "relative_humidity_2m": "humidity",
    "wind_speed_10m": "wind_speed",
    "visibility": "visibility",
    "precipitation": "precipitation_1h",
    "snowfall": "snowfall_1h",
    "snow_depth": "snow_depth",
    "sunshine_duration": "sunshine_1h",
    "weather_code": "thunder",
}
MARINE = {"wave_height": "wave_height", "sea_surface_temperature": "sea_temperature"}
_DAILY = {
    "temperature_2m_mean": "temperature_mean",
    "temperature_2m_min": "temperature_min",
    "temperature_2m_max": "temperature_max",
    "relative_humidity_2m_mean": "humidity_mean",
    "relative_humidity_2m_min": "humidity_min",
    "wind_speed_10m_mean": "wind_speed_mean",
    "wind_speed_10m_max": "wind_speed_max",
    "snowfall_sum": "snowfall_day",
    "precipitation_sum": "precipitation_day",
}
_SECTIONS = {"hourly": WEATHER | MARINE, "daily": _DAILY}
_OLD_SPELLINGS = {
    "windspeed": "wind_speed",
    "relativehumidity": "relative_humidity",
    "weathercode": "weather_code",
}
_MODELS = (
    *("_best_match", "_marine_best_match", "_jma_", "_ecmwf_", "_era5", "_gfs", "_ncep_", "_icon_", "_dwd_"),
    *("_gem_", "_meteofrance_", "_ukmo_", "_kma_", "_cma_", "_bom_", "_gwam"),
)
_THUNDERSTORMS = range(95, 100)  # of WMO's codes 0 to 99
_THEIR_SNOW_RATIO = 0.7  # cm for each mm of water, in any weather
_SNOW_TEMPERATURE = -3.0  # °C, for snow that comes with no temperature: cold enough for all of it to settle

Columns = dict[str, list[object]]  # by element. Whatever is not a number stays, to be refused as a bad value.


def element_of(section: str, variable: str) -> str | None:
    """A reply for several models adds the model's name to the variable's."""
    for old, new in _OLD_SPELLINGS.items():
        variable = variable.replace(old, new)
    for name, element in _SECTIONS.get(section, {}).items():
        if variable == name or (variable.startswith(name) and variable[len(name) :].startswith(_MODELS)):
            return element
    return None


def columns_of(section: str, variables: Mapping[str, Any], units: object) -> Columns:
    """Of several models, JMA's counts where it has a value, and then the first that has one."""
    columns: Columns = {}
    for variable in sorted(variables, key=lambda variable: "_jma_" not in variable):
        element, cells = element_of(section, variable), variables[variable]
        if element is None:
            continue
        if not isinstance(cells, list) or len(cells) != len(variables["time"]):
            raise InputError(f"{section}.{variable} does not have one value for each time")
        if all(cell is None for cell in cells):
            continue
        cells = [_unquoted(cell) for cell in cells]
        unit = units.get(variable) if isinstance(units, dict) else None
        if element == "thunder":
            cells = [_thunder(cell) for cell in cells]
        elif isinstance(unit, str) and unit:
            cells = _filled(cells, conversion(unit, element)(_numbers(cells)))
        else:
            raise InputError(f"{section}_units does not give the unit of {variable}")
        # JMA's model never has thunder in its code, so that of any model counts.
        columns[element] = [
            new if old is None or (element == "thunder" and new == 1) else old
            for old, new in zip(columns.get(element, cells), cells, strict=True)
        ]
    return columns


def with_our_snowfall(columns: Columns) -> Columns:
    """Their snowfall is water × 0.7. It goes back to water, and through the estimate that a station's does."""
    if "snowfall_day" in columns:
        water = _numbers(columns["snowfall_day"]) / _THEIR_SNOW_RATIO
        snow = estimated_snowfall(water, _SNOW_TEMPERATURE, np.nan)
        return columns | {"snowfall_day": _filled(columns["snowfall_day"], snow)}
    if "snowfall_1h" not in columns and not {"precipitation_1h", "temperature"} <= columns.keys():
        return columns
    absent: list[object] = [None] * len(next(iter(columns.values())))
    given, precipitation, temperature, humidity = (
        _numbers(columns.get(element, absent))
        for element in ("snowfall_1h", "precipitation_1h", "temperature", "humidity")
    )
    frozen = given / _THEIR_SNOW_RATIO
    # They call it all rain above 0 °C, so with a temperature the whole precipitation is weighed again.
    snow = np.where(
        np.isnan(temperature),
        estimated_snowfall(frozen, _SNOW_TEMPERATURE, np.nan),
        estimated_snowfall(np.fmax(frozen, precipitation), temperature, humidity),
    )
    return columns | {"snowfall_1h": _filled(columns.get("snowfall_1h", absent), snow)}


def _unquoted(cell: object) -> object:
    """A number in quotes is still in the reply's unit, and must be converted like any other."""
    try:
        return float(cell) if isinstance(cell, str) else cell
    except ValueError:
        return cell


def _thunder(code: Any) -> object:
    if not _is_number(code):
        return code
    return int(code in _THUNDERSTORMS) if code in range(100) else None


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float) and abs(cell) < 1e12


def _numbers(cells: list[object]) -> Floats:
    return np.array([cell if _is_number(cell) else np.nan for cell in cells], np.float64)


def _filled(cells: list[object], numbers: Floats) -> list[object]:
    return [
        new if new == new and (old is None or _is_number(old)) else old
        for old, new in zip(cells, numbers.tolist(), strict=True)
    ]
