"""The mean height of 1 km cells, from the elevation tiles of 国土地理院 (GSI)."""

from collections.abc import Callable

import numpy as np

from criteria.errors import InputError
from criteria.records.places import CELLS_PER_LATITUDE, CELLS_PER_LONGITUDE, centres
from criteria.records.readings import Floats, Ints

ZOOM = 9  # a pixel is some 250 m wide, and a town lies on one to four tiles
_PIXELS = 256
_THIRDS = np.array([-1, 0, 1]) / 3


def read_tile(data: bytes, place: str) -> Floats:
    """Rows of metres from the north-west. `e` is the sea."""
    try:
        rows = [line.split(",") for line in data.decode("ascii").replace("e", "nan").split()]
        return np.array(rows, np.float64).reshape(_PIXELS, _PIXELS)
    except ValueError:
        raise InputError(f"is not an elevation tile of {_PIXELS} by {_PIXELS} heights", place) from None


def heights_on_tiles(cells: Ints, tile_at: Callable[[int, int], Floats | None]) -> Floats:
    """The mean of nine points in each cell. NaN where none has a height."""
    latitudes, longitudes = centres(cells)
    north = np.radians(latitudes[:, None] + _THIRDS.repeat(3) / CELLS_PER_LATITUDE)
    east = longitudes[:, None] + np.tile(_THIRDS, 3) / CELLS_PER_LONGITUDE
    width = _PIXELS * 2**ZOOM
    x, column = np.divmod(((east + 180) / 360 * width).astype(np.int64), _PIXELS)
    y, row = np.divmod(((1 - np.arcsinh(np.tan(north)) / np.pi) / 2 * width).astype(np.int64), _PIXELS)
    samples = np.full(x.shape, np.nan)
    for across, down in sorted(set(zip(x.ravel().tolist(), y.ravel().tolist(), strict=True))):
        if (tile := tile_at(across, down)) is not None:
            on_it = (x == across) & (y == down)
            samples[on_it] = tile[row[on_it], column[on_it]]
    known = np.count_nonzero(~np.isnan(samples), axis=1)
    return np.where(known > 0, np.nansum(samples, axis=1) / known.clip(1), np.nan)
