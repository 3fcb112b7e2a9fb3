"""One GRIB2 field through ecCodes, with our definitions of JMA's local templates."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from criteria.errors import InputError
from criteria.records.places import Frame
from criteria.records.tiling import Values
from criteria.times import DAY, HOUR, MINUTE, seconds
from streams.sources.grids.fields import oriented_frame
from streams.sources.grids.grib_messages import RawField, check_run_lengths

_DEFINITIONS = str(Path(__file__).with_name("definitions"))
_PATH_VARIABLE = "ECCODES_EXTRA_DEFINITION_PATH"
_TIME_UNITS = {0: MINUTE, 1: HOUR, 2: DAY, 10: 3 * HOUR, 11: 6 * HOUR, 12: 12 * HOUR, 13: 1}
_TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
_RUN_LENGTH = 200
# The rows of a Gaussian grid are evenly spaced to within a hundredth of a step at Japan's latitudes.
_REGULAR_GRIDS = ("regular_ll", "regular_gg")


@dataclass(frozen=True)
class Header:
    reference: int
    start: int  # the same as `end`, unless it is for a period
    end: int
    statistic: int | None  # code table 4.10: 0 is a mean and 1 a sum
    surface: int  # code table 4.5
    level: float | None
    member: int  # of an ensemble; 0 is the control
    highest_class: float | None  # the last of a run-length field's level values
    grid: str
    frame: Frame | None  # None unless the grid is of latitudes and longitudes


@cache
def load_eccodes() -> Any:
    """ecCodes reads its path once, so ours must be on it before anything else uses the library."""
    imported = "eccodes" in sys.modules
    os.environ[_PATH_VARIABLE] = os.pathsep.join(filter(None, [_DEFINITIONS, os.environ.get(_PATH_VARIABLE)]))
    try:
        import eccodes
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f'reading GRIB needs ecCodes ({error}). In a checkout: pip install ".[grib]"'
        ) from None
    if imported:
        eccodes.codes_set_definitions_path(os.pathsep.join([_DEFINITIONS, eccodes.codes_definition_path()]))
    return eccodes


def read_header(raw: RawField) -> Header:
    with _opened(raw) as (codes, handle):

        def whole(key: str) -> int:
            return int(codes.codes_get_long(handle, key))

        def given(key: str) -> int | None:
            return (
                whole(key)
                if codes.codes_is_defined(handle, key) and not codes.codes_is_missing(handle, key)
                else None
            )

        def time(suffix: str = "") -> int:
            year, month, day, hour, minute, second = (whole(part + suffix) for part in _TIME_PARTS)
            return seconds(datetime(year, month, day, hour, minute, second, tzinfo=UTC))

        reference, for_period = time(), codes.codes_is_defined(handle, "yearOfEndOfOverallTimeInterval")
        start = reference + whole("forecastTime") * _TIME_UNITS[whole("indicatorOfUnitForForecastTime")]
        level, grid = given("scaledValueOfFirstFixedSurface"), codes.codes_get_string(handle, "gridType")
        return Header(
            reference,
            start,
            time("OfEndOfOverallTimeInterval") if for_period else start,
            whole("typeOfStatisticalProcessing") if for_period else None,
            whole("typeOfFirstFixedSurface"),
            None if level is None else level / 10 ** (given("scaleFactorOfFirstFixedSurface") or 0),
            given("perturbationNumber") or 0,
            _highest_class(codes, handle),
            grid,
            _frame(codes, handle) if grid in _REGULAR_GRIDS else None,
        )


def read_values(raw: RawField) -> Values:
    """`[row, column]` from the north-west, with NaN for missing."""
    with _opened(raw) as (codes, handle):
        rows, columns, packing, westward, northward, by_column, zigzag = (
            codes.codes_get_long(handle, key)
            for key in (
                "Nj",
                "Ni",
                "dataRepresentationTemplateNumber",
                "iScansNegatively",
                "jScansPositively",
                "jPointsAreConsecutive",
                "alternativeRowScanning",
            )
        )
        if packing == _RUN_LENGTH and not codes.codes_is_defined(handle, "signedLevelValues"):
            raise InputError(
                f"ecCodes was already in use without kijun's definitions. Set {_PATH_VARIABLE}={_DEFINITIONS}"
            )
        if (
            max(codes.codes_get_long(handle, key) for key in ("numberOfDataPoints", "numberOfValues"))
            != rows * columns
        ):
            raise ValueError("the number of values does not fit the grid")
        if packing == _RUN_LENGTH:
            check_run_lengths(raw)
        codes.codes_set_double(handle, "missingValue", np.nan)
        values: Values = codes.codes_get_values(handle).reshape(
            (columns, rows) if by_column else (rows, columns)
        )
    if zigzag:
        values[1::2] = values[1::2, ::-1].copy()
    return (values.T if by_column else values)[:: -1 if northward else 1, :: -1 if westward else 1]


@contextmanager
def _opened(raw: RawField) -> Iterator[tuple[Any, int]]:
    codes, handle = load_eccodes(), None
    try:
        handle = codes.codes_new_from_message(raw.message())
        yield codes, handle
    except InputError:
        raise
    except (codes.CodesInternalError, ValueError, KeyError, OverflowError) as error:
        raise InputError(
            f"GRIB field {raw.number} is damaged, or of a kind that cannot be decoded ({error})"
        ) from None
    finally:
        if handle is not None:
            codes.codes_release(handle)


def _highest_class(codes: Any, handle: int) -> float | None:
    if not codes.codes_is_defined(handle, "levelValues"):
        return None
    highest = codes.codes_get_array(handle, "levelValues").max()
    return float(highest / 10 ** codes.codes_get_long(handle, "decimalScaleFactor"))


def _frame(codes: Any, handle: int) -> Frame:
    first, last = (
        tuple(
            codes.codes_get_double(handle, f"{axis}Of{end}GridPointInDegrees")
            for axis in ("latitude", "longitude")
        )
        for end in ("First", "Last")
    )
    if codes.codes_get_long(handle, "iScansNegatively"):
        first, last = last, first
    return oriented_frame(first, last, codes.codes_get_long(handle, "Nj"), codes.codes_get_long(handle, "Ni"))
