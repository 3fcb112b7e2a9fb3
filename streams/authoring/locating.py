"""Giving an area what it lacks of its place on the map: cells in their zones, stations and a sea point."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from criteria.errors import InputError
from criteria.records.places import centres
from criteria.records.readings import Floats, Ints
from criteria.rules import conditions as c
from criteria.rules.area import Area, Station
from criteria.rules.assumptions import assumed_value
from criteria.rules.document import Entry
from criteria.vocabulary import Zone
from streams.authoring import stations
from streams.authoring.tables import Tables, how_to_get
from streams.authoring.territory import Territory, sea_near, territory_of

_LOWLAND_SHARE = 10  # per cent: the height under which this much of an area lies is that of its lowland


@dataclass
class Locator:
    """Each step changes `area` only where it lacks what the step gives."""

    area: Area
    tables: Tables
    proposals: list[stations.Proposal] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _territory: Territory | None = None

    @property
    def land(self) -> Ints:
        cells = (*self.area.cells.get(Zone.LOWLAND, ()), *self.area.cells.get(Zone.UPLAND, ()))
        return np.unique(np.array(cells, np.int64))

    @property
    def points(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes to measure from."""
        if len(self.land):
            return centres(self.land)
        if self._territory and self._territory.box:
            return self._territory.points
        placed = [(s.latitude, s.longitude) for s in self.area.stations if s.latitude and not s.reference]
        latitudes, longitudes = np.array(placed, np.float64).reshape(-1, 2).T
        return latitudes, longitudes

    def add_land(self, annex_cells: Sequence[int] = ()) -> None:
        """`annex_cells` serve for part of a municipality, and where the list of its cells cannot be had."""
        if len(self.land):
            return
        self._territory = territory_of(self.area.code, self.area.name, self.tables)
        if annex_cells and self._territory.notes:
            self._set_cells(Zone.LOWLAND, np.array(annex_cells))
        else:
            self._set_cells(Zone.LOWLAND, self._territory.land)
            self.notes += self._territory.notes

    def zone_by_height(self) -> bool:
        """Share the land between lowland and upland anew. False if its heights cannot be had."""
        land = self.land
        heights = self.tables.heights(land)
        # Tiles have no height for a cell that is nearly all sea, but a missing tile must not pass for a plain.
        if np.count_nonzero(~np.isnan(heights)) <= 0.8 * len(land):
            return False
        is_high = heights >= np.nanpercentile(heights, _LOWLAND_SHARE) + upland_height(self.area)
        self._set_cells(Zone.LOWLAND, land[~is_high])
        self._set_cells(Zone.UPLAND, land[is_high])
        return True

    def add_sea_cells(self) -> None:
        if is_coastal(self.area) and len(self.land) and not self.area.cells.get(Zone.SEA):
            self._set_cells(Zone.SEA, sea_near(self.land, self.tables).cells)

    def add_sea_point(self, otherwise: tuple[float, float] | None = None) -> None:
        """A place at which forecasts of wind, waves and sea temperature are asked for."""
        if not is_coastal(self.area) or any(station.zone is Zone.SEA for station in self.area.stations):
            return
        position = sea_near(self.land, self.tables).point if len(self.land) else None
        if not position and (sea := self.area.cells.get(Zone.SEA)):
            latitudes, longitudes = centres(np.array([sea[len(sea) // 2]]))
            position = float(latitudes[0]), float(longitudes[0])
        if position := position or otherwise:
            latitude, longitude = (round(degrees, 4) for degrees in position)
            point = Station(
                f"sea-{self.area.code}", f"{self.area.name}沖", Zone.SEA, latitude, longitude, measures=()
            )
            self._add([stations.Proposal(point, "a point for forecasts")])

    def add_stations(self) -> None:
        if not any(station.measures != () for station in self.area.stations):
            listed = self.tables.stations.values()
            self._add(proposals := stations.propose(self.area, listed, self.points, upland_height(self.area)))
            if not proposals:
                self.notes.append(f"No station was proposed: {self._why_no_station()}.")
        if stations.names_wanted(self.area):
            self._add(stations.named(self.area, self.tables.stations.values(), self.points))
        self.notes += [
            f"The sheet names {name}: add it to `stations`." for name in stations.names_wanted(self.area)
        ]

    def describe_stations(self) -> None:
        """Fill in the position and instruments of AMeDAS stations that are listed without them."""
        described = tuple(stations.described(station, self.tables.stations) for station in self.area.stations)
        self.area = replace(self.area, stations=described)

    def _add(self, proposals: list[stations.Proposal]) -> None:
        self.proposals += proposals
        self.area = replace(self.area, stations=self.area.stations + tuple(p.station for p in proposals))

    def _set_cells(self, zone: Zone, codes: Ints) -> None:
        cells = {**self.area.cells, zone: tuple(codes.tolist())}
        self.area = replace(self.area, cells={each: cells[each] for each in Zone if cells.get(each)})

    def _why_no_station(self) -> str:
        if not self.tables.stations or not len(self.points[0]):
            return f"{how_to_get('boxes' if self.tables.stations else 'stations')}, or list them under `stations`"
        return f"none is within {stations.FARTHEST_KM} km. List your own under `stations`"


def locate_imported(area: Area, tables: Tables) -> Locator:
    """What an import adds. It fetches no heights, and leaves an area that has its place as it is."""
    locator = Locator(area, tables)
    if not area.cells and (not area.stations or tables.has_own("cells")):
        locator.add_land()
        locator.add_sea_cells()
        if tables.has_own("heights"):
            locator.zone_by_height()
    locator.add_stations()
    return locator


def upland_height(area: Area) -> float:
    try:
        return Entry.of(assumed_value("upland_height", area.assumptions)).number()
    except InputError as error:
        raise InputError(f"upland_height: {error.cause}", f"the assumptions of {area.name}") from None


def is_coastal(area: Area) -> bool:
    return any(map(is_of_the_sea, stations.sheet_nodes(area)))


def is_of_the_sea(node: c.Condition) -> bool:
    if isinstance(node, c.Where):
        return node.zones == (Zone.SEA,)
    return isinstance(node, c.Compare) and node.quantity in ("wave_height", "sea_temperature")
