"""NetCDF files that follow the CF conventions, on a regular grid of latitudes and longitudes."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC
from functools import partial
from mmap import mmap
from typing import Any

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.places import Frame
from criteria.records.tiles import GRID_ELEMENTS
from criteria.records.tiling import Values
from criteria.times import HOUR, seconds
from streams.sources.grids.fields import (
    EASTWARD_WIND,
    NORTHWARD_WIND,
    Field,
    Survey,
    converted,
    oriented_frame,
)

# CF's standard names, then the variable names of files that give none.
_NAMES = {
    "temperature": "air_temperature t2m",
    "humidity": "relative_humidity r2",
    "wind_speed": "si10",
    EASTWARD_WIND: "u10",
    NORTHWARD_WIND: "v10",
    "precipitation": "precipitation_amount lwe_thickness_of_precipitation_amount rainfall_amount "
    "thickness_of_rainfall_amount precipitation_flux lwe_precipitation_rate rainfall_rate tp precipitation_1h",
    "snowfall": "thickness_of_snowfall_amount snowfall_1h",
    "snow_depth": "surface_snow_thickness sde",
    "visibility": "visibility_in_air",
    "wave_height": "sea_surface_wave_significant_height swh",
    "sea_temperature": "sea_surface_temperature sst",
}
_ELEMENT_OF = {name: name for name in (*GRID_ELEMENTS, *_NAMES)} | {
    name: element for element, names in _NAMES.items() for name in names.split()
}

# For each of our units: a file's unit, spelt as `_plain` leaves it, and the factor that converts it.
_KELVIN = ("k", "kelvin", "degk")
_CELSIUS = ("c", "°c", "degc", "celsius", "degreec", "degreesc", "degreecelsius", "degreescelsius")
_FACTORS: dict[str, dict[str, float]] = {
    "°C": dict.fromkeys(_KELVIN + _CELSIUS, 1),
    "%": {"%": 1, "percent": 1, "1": 100},
    "m/s": {"m/s": 1, "ms-1": 1, "km/h": 1 / 3.6, "kt": 1852 / 3600, "knots": 1852 / 3600},
    "mm": {"mm": 1, "kgm-2": 1, "kg/m2": 1, "cm": 10, "m": 1000},
    "cm": {"cm": 1, "m": 100, "mm": 0.1},
    "m": {"m": 1, "km": 1000, "cm": 0.01},
    "": {"": 1, "1": 1},
    "level": {"": 1, "1": 1, "level": 1},
}
_HOURLY_RATES = {
    **dict.fromkeys(("mm/h", "mm/hr", "mmh-1"), 1),
    **dict.fromkeys(("mm/s", "mms-1", "kgm-2s-1", "kg/m2/s"), HOUR),
    "ms-1": 1000 * HOUR,
}
_HIGHEST_SENSOR = 10  # metres
_DAMAGE = (OSError, RuntimeError, ValueError, IndexError, TypeError, OverflowError)


@contextmanager
def survey_netcdf(data: mmap) -> Iterator[Survey]:
    """Its fields can be loaded until the block ends."""
    try:
        import netCDF4
    except ImportError:
        raise InputError('reading NetCDF needs netCDF4. In a checkout: pip install ".[netcdf]"') from None
    with _reading():
        dataset = netCDF4.Dataset("memory", memory=data)
    with dataset:
        survey = Survey()
        for name, variable in dataset.variables.items():
            element = _ELEMENT_OF.get(_text(variable, "standard_name")) or _ELEMENT_OF.get(name)
            if element:
                try:
                    with _reading():
                        survey.fields += _fields(dataset, variable, element)
                except InputError as error:
                    survey.unusable[f"{quoted(name)} ({error.cause})"] += 1
            elif variable.ndim > 1:
                survey.foreign[quoted(name)] += 1
        yield survey.tidied()


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the NetCDF data is cut off, damaged or not as CF describes ({error})") from None


def _fields(dataset: Any, variable: Any, element: str) -> list[Field]:
    names = (*variable.dimensions, *_text(variable, "coordinates").split())
    coordinates = [dataset.variables[name] for name in dict.fromkeys(names) if name in dataset.variables]
    latitude, longitude = (_axis(coordinates, axis) for axis in ("lat", "lon"))
    frame = _frame(latitude, longitude)
    time = _valid_time(coordinates)
    _check_at_surface(coordinates)
    stepped = {*time.dimensions[:1], latitude.dimensions[0], longitude.dimensions[0]}
    if time.ndim > 1 or any(len(dataset.dimensions[name]) > 1 for name in set(variable.dimensions) - stepped):
        raise InputError("it has several levels, members or runs")

    ends = _times(time, time)
    references = _reference_times(dataset, time, ends)
    unit, ours = _plain(_text(variable, "units")), GRID_ELEMENTS.get(element, GRID_ELEMENTS["wind_speed"])
    rate = _HOURLY_RATES.get(unit) if element == "precipitation" else None
    if not rate and unit not in _FACTORS[ours.unit]:
        raise InputError(f"its unit {quoted(_text(variable, 'units'))} is not one for {element}")
    starts = (
        _starts(dataset, variable, time, ends, references, bool(rate)) if ours.amount else [None] * len(ends)
    )

    fields = []
    for step, (start, end, reference) in enumerate(zip(starts, ends, references, strict=True)):
        factor = rate * (end - start) / HOUR if rate and start is not None else _FACTORS[ours.unit][unit]
        read = partial(_read, variable, latitude, longitude, dict.fromkeys(time.dimensions, step))
        load = partial(_load, read, factor, -273.15 if unit in _KELVIN else 0)
        fields.append(Field(element, frame, end, reference if end > reference else None, start, load))
    return fields


def _text(variable: Any, attribute: str) -> str:
    return str(getattr(variable, attribute, "")).strip()


def _plain(unit: str) -> str:
    return re.sub(r"[\s_.*^]", "", unit.lower())


def _axis(coordinates: list[Any], prefix: str) -> Any:
    for each in coordinates:
        if each.ndim == 1 and (_text(each, "standard_name") or each.name).lower().startswith(prefix):
            return each
    raise InputError("it is not on a grid of latitudes and longitudes")


def _frame(latitude: Any, longitude: Any) -> Frame:
    if max(latitude.size, longitude.size) > 100_000:
        raise InputError("its grid is too large")
    north, east = (
        np.asarray(latitude[:], float),
        np.sort(np.unwrap(np.asarray(longitude[:], float), period=360)),
    )
    frame = oriented_frame((north[0], east[0]), (north[-1], east[-1]), len(north), len(east))
    for points in (north, east):
        if (
            not np.abs(points - np.linspace(points[0], points[-1], len(points))).max()
            < abs(points[1] - points[0]) / 4
        ):
            raise InputError("its grid is not evenly spaced")
    return frame


def _valid_time(coordinates: list[Any]) -> Any:
    times = [each for each in coordinates if " since " in _text(each, "units")]
    valid = [each for each in times if not _is_reference(each)] or times
    if not valid:
        raise InputError("it has no time coordinate")
    return valid[0]


def _is_reference(variable: Any) -> bool:
    return "forecast_reference_time" in (variable.name, _text(variable, "standard_name"))


def _check_at_surface(coordinates: list[Any]) -> None:
    for each in coordinates:
        unit = _plain(_text(each, "units"))
        if unit in ("pa", "hpa", "mb", "millibar", "millibars") or (
            unit == "m" and np.max(each[...]) > _HIGHEST_SENSOR
        ):
            raise InputError("it is away from the surface")


def _times(numbers: Any, described: Any) -> list[int]:
    """CF's times are UTC unless their unit says otherwise."""
    import netCDF4

    if numbers.size > 100_000 or np.ma.is_masked(values := numbers[...]):
        raise InputError("it has too many times, or a missing one")
    calendar: Any = _text(described, "calendar") or "standard"
    moments: Any = netCDF4.num2date(np.ravel(values), described.units, calendar, False, True)
    # Times stored as fractions of a day are a little off.
    return [
        round((seconds(moment.replace(tzinfo=UTC)) + moment.microsecond / 1e6) / 60) * 60
        for moment in moments
    ]


def _reference_times(dataset: Any, time: Any, ends: list[int]) -> list[int]:
    """With no reference time, every step is an analysis."""
    for each in dataset.variables.values():
        if _is_reference(each):
            references = _times(each, each)
            return references * len(ends) if len(references) == 1 else references
    # wgrib2 writes it as an attribute, where type 1 means that the steps are analyses.
    if hasattr(time, "reference_time") and _text(time, "reference_time_type") != "1":
        return [int(time.reference_time)] * len(ends)
    return ends


def _starts(
    dataset: Any, variable: Any, time: Any, ends: list[int], references: list[int], rate: bool
) -> Any:
    """When each amount's period starts. A forecast that does not say could as well be a running total."""
    if _text(time, "bounds") in dataset.variables:
        bounds = _times(dataset.variables[time.bounds], time)
        if bounds[1::2] != ends:
            # The coordinate may be the middle of the period, and we go by its end.
            ends[:] = bounds[1::2]
        return bounds[0::2]
    steps = set(np.diff(ends).tolist())
    if variable.name.endswith("_1h") or (rate and len(steps) != 1):
        return [end - HOUR for end in ends]
    if len(steps) == 1 and (rate or references == ends):
        return [end - abs(min(steps)) for end in ends]
    raise InputError("its time has no bounds, so the period of its amounts is not known")


def _read(variable: Any, latitude: Any, longitude: Any, step: dict[str, int]) -> Values:
    axes = (latitude.dimensions[0], longitude.dimensions[0])
    with _reading():
        chosen = variable[
            tuple(slice(None) if name in axes else step.get(name, 0) for name in variable.dimensions)
        ]
        values: Values = np.ma.filled(chosen.astype(np.float64), np.nan)
        if variable.dimensions.index(axes[0]) > variable.dimensions.index(axes[1]):
            values = values.T
        northward, westward = latitude[0] < latitude[1], (longitude[1] - longitude[0]) % 360 > 180
    return values[:: -1 if northward else 1, :: -1 if westward else 1]


def _load(read: Any, factor: float, offset: float) -> Values:
    return converted(read(), factor, offset)
