"""An hour's snowfall from its precipitation, for a station with no snow gauge and for a model.

It is what a snow gauge would report: the rise in depth, and not what falls and melts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

HUMIDITY_IN_SNOW = 88.0  # %, the mean of 札幌's wet hours near 0 °C; it stands in where none is measured
_GAUGE_STEP = 0.5  # mm. A model's smaller amounts would tip a gauge in only some of the hours.
_COLDEST = 5.0  # degrees of frost, beyond which 札幌's snow gets no lighter


class SnowModel(NamedTuple):
    ratio: float  # cm of snow for each mm of water, at 0 °C
    ratio_per_degree: float  # what each degree of frost adds to that
    half_settles: float  # °C at which half of the precipitation settles
    melting_band: float  # °C between all of it settling and none
    uncaught: float  # mm of light snow that blows past a rain gauge or dries in it, in a wet hour


FITTED = SnowModel(1.04, 0.05, 0.56, 1.99, 0.26)  # by benchmarks/snow_fit.py


def estimated_snowfall(
    precipitation_mm: ArrayLike, temperature: ArrayLike, humidity: ArrayLike, model: SnowModel = FITTED
) -> NDArray[np.float64]:
    """Centimetres, element by element. NaN where it cannot be told; a dry or a warm hour is always 0."""
    water = np.maximum(np.asarray(precipitation_mm, np.float64), 0)
    felt = _felt_by_snow(np.asarray(temperature, np.float64), np.asarray(humidity, np.float64))
    settling = np.clip(0.5 + (model.half_settles - felt) / model.melting_band, 0, 1)
    ratio = model.ratio + model.ratio_per_degree * np.clip(-felt, 0, _COLDEST)
    snow = (water + model.uncaught * np.minimum(water / _GAUGE_STEP, 1)) * settling * ratio
    return np.where((water == 0) | (settling == 0), 0.0, np.round(snow, 2))


def _felt_by_snow(temperature: NDArray[np.float64], humidity: NDArray[np.float64]) -> NDArray[np.float64]:
    """Halfway from the air to the wet bulb: dry air cools a falling flake, but not the ground as much."""
    dryness = 1 - np.clip(np.where(np.isnan(humidity), HUMIDITY_IN_SNOW, humidity), 0, 100) / 100
    # The psychrometer's equation, made linear about 0 °C at sea level.
    wet_bulb_depression: NDArray[np.float64] = dryness * (5.8 + 0.2 * np.clip(temperature, -20, 10))
    return temperature - wet_bulb_depression / 2
