"""The cells that an office needs of each element, and where they lie in a tile."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from criteria.arrays import Matches, distinct, positions_in
from criteria.records.places import RIVER_LIMIT, Frame, Places, Points, cell_at, centres, spots_of
from criteria.records.readings import Ints
from criteria.records.tiles import INDEX_ELEMENTS, MISSING, Packed, Tile
from criteria.rules.annex import BASIN, CURVES, SURFACE, Annex
from criteria.rules.area import Area
from criteria.rules.conditions import Assume, Compare, walk
from criteria.vocabulary import Level, Zone

# A cluster of N cells is decided within N - 1 cells of any one of them. The sheets ask for 30, 20 and 10.
MARGINS = {SURFACE: 30, BASIN: 30, CURVES[Level.EMERGENCY]: 15}
_REMEMBERED_PLACES = 256
_FOOTPRINTS: WeakKeyDictionary[Annex, dict[str, tuple[object, "Footprint"]]] = WeakKeyDictionary()


class Sites:
    """Cells, or rivers in cells, in rising order."""

    def __init__(self, ids: Ints) -> None:
        self.ids = ids
        self.cells = ids // RIVER_LIMIT
        self._overlaps: dict[Places, Matches] = {}
        self._cuts: dict[Frame, tuple[slice, slice, Packed]] = {}

    def __len__(self) -> int:
        return len(self.ids)

    def overlap(self, places: Places) -> Matches:
        if places not in self._overlaps:
            if len(self._overlaps) >= _REMEMBERED_PLACES:
                self._overlaps.clear()
                self._cuts.clear()
            self._overlaps[places] = self._find(places)
        return self._overlaps[places]

    def touches(self, places: Places) -> bool:
        return self._near(places) and len(self.overlap(places).found) > 0

    def cut(self, tile: Tile) -> Tile:
        """A copy of just our part of a tile that touches us."""
        places = tile.places
        if isinstance(places, Points):
            spots = self.overlap(places).spots
            return replace(
                tile, places=Points.of(places.sites[spots]), values=tile.values[:, spots], origin=0
            )
        if places not in self._cuts:
            rows, columns = np.divmod(self.overlap(places).spots, places.columns)
            down, across = slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1)
            # MISSING is the lowest number there is, so a minimum with this blanks what is not ours.
            ceiling = np.full(places.part(down, across).shape, MISSING, np.int16)
            ceiling[rows - down.start, columns - across.start] = np.iinfo(np.int16).max
            self._cuts[places] = down, across, ceiling
        down, across, ceiling = self._cuts[places]
        values = np.minimum(tile.values[:, down, across], ceiling)
        return replace(tile, places=places.part(down, across), values=values, origin=0)

    @cached_property
    def spots(self) -> Ints:
        return spots_of(self.cells)

    @cached_property
    def _box(self) -> tuple[float, float, float, float]:
        latitudes, longitudes = centres(self.cells)
        return (
            float(latitudes.min()),
            float(latitudes.max()),
            float(longitudes.min()),
            float(longitudes.max()),
        )

    def _near(self, places: Places) -> bool:
        if not len(self) or isinstance(places, Points):
            return len(self) > 0
        south, north, west, east = self._box
        return (
            south <= places.north + places.latitude_step
            and north >= places.north - places.rows * places.latitude_step
            and east >= places.west - places.longitude_step
            and west <= places.west + places.columns * places.longitude_step
        )

    def _find(self, places: Places) -> Matches:
        if isinstance(places, Points):
            return positions_in(places.sites, self.ids)
        rows, columns = places.pixels(*centres(self.cells))
        inside = np.flatnonzero(
            (rows >= 0) & (rows < places.rows) & (columns >= 0) & (columns < places.columns)
        )
        return Matches(inside, rows[inside] * places.columns + columns[inside])


class Footprint:
    """What the areas of one office need: their annex cells with a margin, their cells by zone, and their stations'."""

    def __init__(self, areas: Sequence[Area], annex: Annex) -> None:
        codes = sorted({area.code for area in areas})
        tables = {
            name: table for name, table in annex.tables.items() if name in MARGINS or name in CURVES.values()
        }
        self.own_rows = {name: table.rows_of(codes) for name, table in tables.items()}
        self.margin_rows = {name: _margin_rows(annex, name, codes) for name in tables}

        def sites_of(*names: str) -> Ints:
            rows = (self.own_rows, self.margin_rows)
            return distinct(tables[name].site[of[name]] for name in names if name in tables for of in rows)

        self.rivers = Sites(sites_of(BASIN))
        self.index_cells = Sites(distinct([sites_of(*tables) // RIVER_LIMIT * RIVER_LIMIT]))
        self.has_curve = np.isin(self.index_cells.ids, sites_of(*CURVES.values()), assume_unique=True)
        curves = [tables[name] for name in CURVES.values() if name in tables]
        self.areas_with_curves = {code for code in codes if any(code in table.spans for table in curves)}

        # A router is given every revision of an area, and needs the cells of them all.
        zoned = [(area.code, _zones(area, annex)) for area in areas if _judges_weather(area)]
        self.zones = dict(zoned)
        positioned = [pair for area in areas for pair in _station_cells(area)]
        self.stations = dict(sorted(positioned))
        of_stations = np.array([cell for _, (cell, _) in positioned], np.int64)
        self.station_cells = Sites(distinct([of_stations * RIVER_LIMIT]))
        cells = distinct([of_stations, *(cells for _, zones in zoned for cells in zones.values())])
        self.weather_cells = Sites(cells * RIVER_LIMIT)
        self.rain_cells = self.index_cells
        if len(cells):
            self.rain_cells = Sites(distinct([self.index_cells.ids, self.weather_cells.ids]))

    def sites(self, element: str) -> Sites:
        if element in INDEX_ELEMENTS:
            return self.rivers if element == "basin_index" else self.index_cells
        return self.rain_cells if element == "precipitation" else self.weather_cells


def footprint_of(areas: Sequence[Area], annex: Annex) -> Footprint:
    """Shared between the routers and offices of a process, since it remembers where each tile's cells lie."""
    needs = sorted((a.code, _judges_weather(a), sorted(a.cells.items()), _station_cells(a)) for a in areas)
    by_office, office = _FOOTPRINTS.setdefault(annex, {}), areas[0].office if areas else ""
    if office not in by_office or by_office[office][0] != needs:
        by_office[office] = needs, Footprint(areas, annex)
    return by_office[office][1]


def _judges_weather(area: Area) -> bool:
    nodes = (node for row in area.all_criteria if row.when for node in walk(row.when))
    return any(isinstance(node, Compare | Assume) for node in nodes)


def _station_cells(area: Area) -> list[tuple[str, tuple[int, bool]]]:
    return [
        (station.id, (cell_at(station.latitude, station.longitude), station.zone is Zone.SEA))
        for station in area.stations
        if station.latitude is not None and station.longitude is not None
    ]


def _zones(area: Area, annex: Annex) -> dict[Zone, Ints]:
    """The area's own cells by zone. Where it lists none on land, the annex's cells are its lowland."""
    zones = {zone: np.unique(np.array(cells, np.int64)) for zone, cells in area.cells.items() if cells}
    if zones.keys() <= {Zone.SEA} and len(cells := annex.cells(area.code)):
        zones[Zone.LOWLAND] = cells
    return {zone: zones[zone] for zone in Zone if zone in zones}


def _margin_rows(annex: Annex, name: str, codes: Sequence[str]) -> Ints:
    """The rows of other areas that could share a cluster with ours."""
    table = annex.tables[name]
    spans = [table.spans[code] for code in codes if code in table.spans]
    if name not in MARGINS or not spans:
        return np.empty(0, np.int64)
    margin, (rows, columns) = MARGINS[name], table.positions
    boxes = np.array([(rows[s].min(), columns[s].min(), rows[s].max(), columns[s].max()) for s in spans])
    boxes += (-margin, -margin, margin + 1, margin + 1)
    (top, left), (bottom, right) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    near = np.zeros((bottom - top, right - left), np.bool_)
    for north, west, south, east in (boxes - (top, left, top, left)).tolist():
        near[north:south, west:east] = True

    others = (rows >= top) & (rows < bottom) & (columns >= left) & (columns < right)
    for span in spans:
        others[span] = False
    candidates = np.flatnonzero(others)
    return np.compress(near[rows[candidates] - top, columns[candidates] - left], candidates)
