"""Areas as the page draws them: runs of 1 km cells, in rows and columns of JMA's grid."""

from collections.abc import Iterable

import numpy as np

from criteria.records.places import rows_and_columns
from criteria.records.readings import Ints
from criteria.rules.area import Area
from criteria.vocabulary import Zone

_COLUMNS = 4096  # more than the grid has, so that no run passes from one row to the next


def runs_of(cells: Iterable[int]) -> Ints:
    """The row, first column and length of each run from west to east, one after another."""
    rows, columns = rows_and_columns(np.fromiter(cells, np.int64))
    places = np.unique(rows * _COLUMNS + columns)
    starts = np.flatnonzero(np.diff(places, prepend=-2) != 1)
    return np.stack(
        [*np.divmod(places[starts], _COLUMNS), np.diff(starts, append=len(places))], axis=1
    ).ravel()


def shape_of(area: Area) -> dict[str, object]:
    """Its land. An area with no cells is a point among its stations, or has no place on the map."""
    land = [cell for zone, cells in area.cells.items() if zone != Zone.SEA for cell in cells]
    if cells := land or area.cells.get(Zone.SEA):
        return {"runs": runs_of(cells)}
    positions = [
        (station.latitude, station.longitude)
        for station in area.stations
        if station.latitude is not None and station.longitude is not None and not station.reference
    ]
    return {"point": np.mean(positions, axis=0)} if positions else {}
