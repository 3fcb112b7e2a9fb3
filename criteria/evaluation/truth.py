"""True, false or unknown, graded by how good the evidence is.

In this order "all" is the minimum and "any" is the maximum, as in Kleene's logic. Doubtful is what rests on
an estimate or a suspect value.
"""

import numpy as np
import numpy.typing as npt

FALSE, DOUBTFUL_FALSE, FORECAST_FALSE, UNKNOWN, FORECAST_TRUE, DOUBTFUL_TRUE, TRUE = range(7)
Truth = npt.NDArray[np.int8]

_AS_FORECAST = np.array([*[FORECAST_FALSE] * 3, UNKNOWN, *[FORECAST_TRUE] * 3], np.int8)


def everywhere(grade: int, size: int) -> Truth:
    return np.full(size, grade, np.int8)


def as_forecast(truth: Truth) -> Truth:
    return _AS_FORECAST.take(truth)


def is_met(grade: int) -> bool | None:
    return None if grade == UNKNOWN else grade > UNKNOWN


def is_forecast(grade: int) -> bool:
    return grade in (FORECAST_FALSE, FORECAST_TRUE)
