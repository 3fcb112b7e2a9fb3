"""The 1 km cells of an area, and those of the sea beside it."""

import re
from dataclasses import dataclass

import numpy as np

from criteria.records.places import centres, is_mesh_code, mesh_codes, rows_and_columns
from criteria.records.readings import Floats, Ints
from streams.authoring.table_formats import Box
from streams.authoring.tables import Tables, how_to_get

_MARGIN = 0.03  # degrees: a little over two cells
_PREFECTURES = [f"{number:02}" for number in range(1, 48)]


@dataclass(frozen=True)
class Territory:
    land: Ints
    box: Box | None
    notes: tuple[str, ...]

    @property
    def points(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes to measure from: every cell, or else the middle of the box."""
        if len(self.land) or not self.box:
            return centres(self.land)
        return np.array([(self.box.south + self.box.north) / 2]), np.array(
            [(self.box.west + self.box.east) / 2]
        )


def territory_of(code: str, name: str, tables: Tables) -> Territory:
    municipalities = tables.municipalities(code[:2])
    parts = [municipalities[code[:5]]] if code[:5] in municipalities else []
    if not parts and (city := re.match(".+?市", name)):  # a large city is listed ward by ward
        parts = [ward for ward in municipalities.values() if ward.name.startswith(city[0])]
    land = np.unique(np.array([cell for part in parts for cell in part.cells], np.int64))
    land = land[is_mesh_code(land)]
    box, notes = tables.boxes.get(code), []
    if not len(land):
        notes.append(f"No cells were found, so grids cannot judge the area: {how_to_get('cells', code[:2])}.")
    elif not code.endswith("00") and box:
        latitudes, longitudes = centres(land)
        inside = (box.south <= latitudes) & (latitudes <= box.north)
        land = land[inside & (box.west <= longitudes) & (longitudes <= box.east)]
        notes.append(
            "The area is part of a municipality. Its cells are those in its bounding box: check them."
        )
    elif not code.endswith("00"):
        notes.append("The area is part of a municipality, and the cells are of all of it: remove the others.")
    return Territory(land, box or tables.boxes.get(f"{code[:5]}00"), tuple(notes))


def sea_beside(land: Ints, tables: Tables) -> Ints:
    """The touching cells that no municipality has. None, unless every prefecture nearby is listed."""
    rows, columns = rows_and_columns(land)
    around = {
        cell
        for down in (-1, 0, 1)
        for across in (-1, 0, 1)
        for cell in mesh_codes(rows + down, columns + across).tolist()
    }
    for prefecture in _prefectures_near(land, tables):
        if not (municipalities := tables.municipalities(prefecture)):
            return land[:0]
        for municipality in municipalities.values():
            around.difference_update(municipality.cells)
    return np.array(sorted(around), np.int64)


def _prefectures_near(land: Ints, tables: Tables) -> list[str]:
    latitudes, longitudes = centres(land)
    south, north = float(latitudes.min()) - _MARGIN, float(latitudes.max()) + _MARGIN
    west, east = float(longitudes.min()) - _MARGIN, float(longitudes.max()) + _MARGIN
    near = {
        code[:2]
        for code, box in tables.boxes.items()
        if box.south <= north and south <= box.north and box.west <= east and west <= box.east
    }
    return sorted(near) or _PREFECTURES
