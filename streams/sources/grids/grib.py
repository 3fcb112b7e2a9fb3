"""Which GRIB2 fields are which elements. They are told by number, since ecCodes calls JMA's rain `pev`."""

from functools import partial
from mmap import mmap
from typing import NamedTuple

import numpy as np

from criteria.records.tiles import GRID_ELEMENTS
from criteria.records.tiling import Values
from streams.sources.grids.fields import EASTWARD_WIND, NORTHWARD_WIND, Field, Survey, converted
from streams.sources.grids.grib_decoding import Header, read_header, read_values
from streams.sources.grids.grib_messages import RawField, split_fields

_JMA, _ECMWF = 34, 98
_ZERO_CELSIUS = 273.15
_SUM = 1
_LIGHTNING_CLASSES = 5  # none, and activity 1 to 4
_ABOVE_GROUND, _SOIL_TANK = 103, 201
# Values at a time or over a period, with their ensemble and JMA forms. Others are probabilities and the like.
_TEMPLATES = (0, 1, 8, 11, 50000, 50008, 50009)
# Production statuses that are not the real weather.
_NOT_OPERATIONAL = {2: "research"} | dict.fromkeys((1, 5, 7, 9, 11, 13), "a test")


class Meaning(NamedTuple):
    element: str
    factor: float = 1
    offset: float = 0
    heights: tuple[float, float] | None = None  # the metres above ground between which it must lie


_SCREEN, _MAST = (1, 3), (10, 10)
_WMO = {
    (0, 0, 0): Meaning("temperature", offset=-_ZERO_CELSIUS, heights=_SCREEN),
    (0, 1, 1): Meaning("humidity", heights=_SCREEN),
    (0, 1, 8): Meaning("precipitation"),
    (0, 1, 52): Meaning("precipitation"),  # a rate, which summed over a period is an amount
    (0, 1, 11): Meaning("snow_depth", 100),
    (0, 1, 29): Meaning("snowfall", 100),
    (0, 1, 57): Meaning("snowfall", 100),
    (0, 2, 1): Meaning("wind_speed", heights=_MAST),
    (0, 2, 2): Meaning(EASTWARD_WIND, heights=_MAST),
    (0, 2, 3): Meaning(NORTHWARD_WIND, heights=_MAST),
    (0, 19, 0): Meaning("visibility"),
    (10, 0, 3): Meaning("wave_height"),
    (10, 3, 0): Meaning("sea_temperature", offset=-_ZERO_CELSIUS),
}
_LOCAL = {
    _JMA: {
        (0, 1, 200): Meaning("precipitation"),
        (0, 1, 206): Meaning("soil_index"),
        (0, 1, 215): Meaning("surface_index"),
        (0, 1, 232): Meaning("snow_depth", 100),
        (0, 1, 233): Meaning("snowfall", 100),
        (0, 193, 1): Meaning("lightning_activity"),
    },
    _ECMWF: {(0, 1, 193): Meaning("precipitation", 1000)},
}
# Files that are easily taken for ones that we use.
_JMA_NAMES = {
    (0, 1, 201): "JMA's radar rain intensity",
    (0, 1, 202): "JMA's 10-minute rain nowcast",
    (0, 1, 203): "JMA's rain intensity nowcast",
    (0, 1, 208): "JMA's landslide risk mesh",
    (0, 1, 216): "JMA's inundation risk mesh",
    (0, 1, 217): "JMA's flood risk mesh",
    (0, 191, 192): "JMA's weather guidance",
    (0, 193, 0): "JMA's tornado nowcast",
}


def survey_grib(data: bytes | mmap) -> Survey:
    survey = Survey()
    for raw in split_fields(data):
        meaning = _WMO.get(raw.parameter) or _LOCAL.get(raw.centre, {}).get(raw.parameter)
        numbers = "/".join(map(str, raw.parameter))
        if status := _NOT_OPERATIONAL.get(raw.production_status):
            survey.unusable[f"fields marked as {status} (production status {raw.production_status})"] += 1
        elif meaning is None:
            name = _JMA_NAMES.get(raw.parameter) if raw.centre == _JMA else None
            survey.foreign[f"{name} ({numbers})" if name else f"parameter {numbers}"] += 1
        elif raw.template not in _TEMPLATES:
            survey.foreign[f"parameter {numbers} in product template 4.{raw.template}"] += 1
        else:
            _take(raw, read_header(raw), meaning, survey)
    return survey.tidied()


def _take(raw: RawField, header: Header, meaning: Meaning, survey: Survey) -> None:
    element, issued = meaning.element, header.reference if header.end > header.reference else None
    amount = element in GRID_ELEMENTS and GRID_ELEMENTS[element].amount
    if element == "soil_index" and header.surface == _SOIL_TANK:
        element = f"soil_tank_{header.level or 0:g}"
    if element == "lightning_activity" and header.highest_class == _LIGHTNING_CLASSES:
        # As in the tornado nowcast, the first class then means none.
        meaning = meaning._replace(offset=-1)

    if not _at_height(header, meaning):
        survey.foreign[f"{element} away from the surface"] += 1
    elif header.statistic != (_SUM if amount else None):
        survey.foreign[f"{element} as a rate, mean or extreme"] += 1
    elif element.startswith("soil_tank") and (issued or element not in GRID_ELEMENTS):
        # Only an analysis starts our tanks, and leaving these out spares two thirds of the file's decoding.
        survey.foreign["forecast soil tanks"] += 1
    elif header.member:
        survey.unusable[f"{element} of ensemble members but the control"] += 1
    elif header.frame is None:
        survey.unusable[f"{element} on a {header.grid} grid (only latitude-longitude grids are read)"] += 1
    else:
        load = partial(_load, raw, meaning._replace(element=element))
        survey.fields.append(
            Field(element, header.frame, header.end, issued, header.start if amount else None, load)
        )


def _at_height(header: Header, meaning: Meaning) -> bool:
    if meaning.heights is None:
        return True
    return header.surface == _ABOVE_GROUND and meaning.heights[0] <= (header.level or 0) <= meaning.heights[1]


def _load(raw: RawField, meaning: Meaning) -> Values:
    values = converted(read_values(raw), meaning.factor, meaning.offset)
    # JMA uses the sign of tank 2 for something other than its depth.
    return np.abs(values, out=values) if meaning.element == "soil_tank_2" else values
