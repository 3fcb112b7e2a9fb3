"""Where a tile's values lie: on a regular grid, or at listed 1 km cells.

A cell is named by its third-level mesh code (JIS X 0410), `ppuuqvrw`. It is 1/120° high and 1/80° wide.
"""

from dataclasses import dataclass, field

import numpy as np
import numpy.typing as npt

from criteria.errors import InputError
from criteria.records.readings import Floats, Ints, Mask

CELLS_PER_LATITUDE = 120
CELLS_PER_LONGITUDE = 80
SPOTS_PER_ROW = 4096  # more than the grid's columns, so that a row's end does not touch the next row's start
RIVER_LIMIT = 10**10  # a site is `cell * RIVER_LIMIT + river`, with river 0 for the cell itself

# A cell's centre can lie on the very edge between two pixels. This tips it the same way in every tile.
_TIP = 0.5 + 1e-3


def is_mesh_code(codes: Ints) -> Mask:
    """Eight digits that name a cell in or around Japan."""
    north, east = codes // 10**6, codes // 10**4 % 100
    in_range = (north >= 30) & (north < 72) & (east >= 18) & (east < 56)
    return in_range & (codes // 1000 % 10 < 8) & (codes // 100 % 10 < 8)


def rows_and_columns(codes: Ints) -> tuple[Ints, Ints]:
    """Positions on JMA's 1 km grid, which starts at 48°N, 118°E and runs south and east."""
    rows = 5759 - (80 * (codes // 10**6) + 10 * (codes // 1000 % 10) + codes // 10 % 10)
    columns = 80 * (codes // 10**4 % 100) + 10 * (codes // 100 % 10) + codes % 10 - 1440
    return rows, columns


def spots_of(codes: Ints) -> Ints:
    """The same as one number, so that a neighbour is a fixed step away."""
    rows, columns = rows_and_columns(codes)
    return rows * SPOTS_PER_ROW + columns


def mesh_codes(rows: npt.ArrayLike, columns: npt.ArrayLike) -> Ints:
    north, east = 5759 - np.asarray(rows, np.int64), np.asarray(columns, np.int64) + 1440
    first = north // 80 * 100 + east // 80
    second = north % 80 // 10 * 10 + east % 80 // 10
    return np.asarray(first * 10**4 + second * 100 + north % 10 * 10 + east % 10, np.int64)


def centres(codes: Ints) -> tuple[Floats, Floats]:
    rows, columns = rows_and_columns(codes)
    return 48 - (rows + 0.5) / CELLS_PER_LATITUDE, 118 + (columns + 0.5) / CELLS_PER_LONGITUDE


def cell_at(latitude: float, longitude: float) -> int:
    return int(
        mesh_codes((48 - latitude) * CELLS_PER_LATITUDE // 1, (longitude - 118) * CELLS_PER_LONGITUDE // 1)
    )


@dataclass(frozen=True)
class Frame:
    """A regular grid in degrees. `north` and `west` are the centre of its first pixel."""

    north: float
    west: float
    latitude_step: float
    longitude_step: float
    rows: int
    columns: int

    def __post_init__(self) -> None:
        on_earth = abs(self.north) <= 90 and abs(self.west) <= 360
        if not (on_earth and 1e-4 <= self.latitude_step <= 5 and 1e-4 <= self.longitude_step <= 5):
            raise InputError("the grid's corner is not on Earth, or its steps are not 0.0001° to 5°")
        if self.rows < 1 or self.columns < 1:
            raise InputError("the grid has no rows or no columns")

    @property
    def shape(self) -> tuple[int, ...]:
        return self.rows, self.columns

    def part(self, rows: slice, columns: slice) -> "Frame":
        top, bottom, _ = rows.indices(self.rows)
        left, right, _ = columns.indices(self.columns)
        north, west = self.north - top * self.latitude_step, self.west + left * self.longitude_step
        return Frame(north, west, self.latitude_step, self.longitude_step, bottom - top, right - left)

    def pixels(self, latitudes: Floats, longitudes: Floats) -> tuple[Ints, Ints]:
        """The row and column of the nearest pixel, which may be outside the frame."""
        rows = np.floor((self.north - latitudes) / self.latitude_step + _TIP)
        columns = np.floor((longitudes - self.west) / self.longitude_step + _TIP)
        return rows.astype(np.int64), columns.astype(np.int64)


JMA_1KM = Frame(
    48 - 0.5 / CELLS_PER_LATITUDE,
    118 + 0.5 / CELLS_PER_LONGITUDE,
    1 / CELLS_PER_LATITUDE,
    1 / CELLS_PER_LONGITUDE,
    3360,
    2560,
)


@dataclass(frozen=True)
class Points:
    """Listed sites in rising order: cells, or rivers in cells. Held as bytes, so that they compare and hash."""

    packed: bytes = field(repr=False)

    @staticmethod
    def of(sites: Ints) -> "Points":
        return Points(sites.astype("<i8").tobytes())

    @property
    def sites(self) -> Ints:
        return np.frombuffer(self.packed, "<i8")

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.packed) // 8,)


Places = Frame | Points
