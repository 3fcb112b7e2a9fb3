"""The 1 km cells of an area, and those of the sea beside it."""

import re
from dataclasses import dataclass

import numpy as np

from criteria.records.places import CELLS_PER_LONGITUDE, centres, is_mesh_code, mesh_codes, rows_and_columns
from criteria.records.readings import Floats, Ints, Mask
from streams.authoring.table_formats import Box
from streams.authoring.tables import Tables, how_to_get

KM_PER_DEGREE = 111.2
_REACH = 12  # cells around an area that are searched for the sea
_OFFSHORE = 3  # cells
_MARGIN = (_REACH + 1) / CELLS_PER_LONGITUDE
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


@dataclass(frozen=True)
class Sea:
    cells: Ints
    point: tuple[float, float] | None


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


def km_from(points: tuple[Floats, Floats], latitude: float, longitude: float) -> float:
    """To the nearest of the points."""
    across = (points[1] - longitude) * np.cos(np.radians(latitude))
    return KM_PER_DEGREE * float(np.hypot(points[0] - latitude, across).min())


def sea_near(land: Ints, tables: Tables) -> Sea:
    """Sea is what no municipality has, so none is found unless every prefecture nearby is listed.

    Its cells are those that touch the land. For a town at the head of an inlet, they are the nearest ones.
    """
    nothing = Sea(land[:0], None)
    listed = [tables.land(prefecture) for prefecture in _prefectures_near(land, tables)]
    if not all(map(len, listed)):
        return nothing
    rows, columns = rows_and_columns(land)
    down, across = np.mgrid[
        rows.min() - _REACH : rows.max() + _REACH + 1, columns.min() - _REACH : columns.max() + _REACH + 1
    ]
    codes = mesh_codes(down, across)
    is_ours = np.isin(codes, land)
    from_ours, from_any = _steps_from(is_ours), _steps_from(is_ours | np.isin(codes, np.concatenate(listed)))
    nearest = from_ours[from_any > 0].min(initial=_REACH)
    if nearest > _REACH - 2 * _OFFSHORE:
        return nothing
    cells = (from_any > 0) & (from_ours <= (1 if nearest == 1 else nearest + 1))
    # The point is in open water, where a model has sea, and off the middle of the coast.
    openness = np.where(from_ours < nearest + _OFFSHORE, from_any.clip(max=_OFFSHORE), 0)
    off_centre = np.hypot(down - down[cells].mean(), across - across[cells].mean())
    latitudes, longitudes = centres(codes.ravel()[np.lexsort((off_centre.ravel(), -openness.ravel()))[:1]])
    return Sea(np.sort(codes[cells]), (float(latitudes[0]), float(longitudes[0])))


def _steps_from(marked: Mask) -> Ints:
    """Each cell's distance from a marked one, by edges and corners, up to the reach."""
    steps = np.zeros(marked.shape, np.int64)
    for _ in range(_REACH):
        steps += ~marked
        padded = np.pad(marked, 1)
        wide = padded[:, :-2] | padded[:, 1:-1] | padded[:, 2:]
        marked = wide[:-2] | wide[1:-1] | wide[2:]
    return steps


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
