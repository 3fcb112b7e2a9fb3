"""Proposing an area's stations, by element, distance and height."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from criteria.records.readings import Floats
from criteria.rules import conditions as c
from criteria.rules.area import Area, Station
from criteria.vocabulary import Zone
from streams.authoring.table_formats import ListedStation

FARTHEST_KM = 30
INSIDE_KM = 0.8  # from the centre of one of the area's cells
SAME_HEIGHT_M = 200  # about 1 °C
HIGHEST_M = 1500  # above this stand only summits
ELEMENTS = ("temperature", "precipitation", "wind", "humidity", "snow")
_KM_PER_DEGREE = 111.2


@dataclass(frozen=True)
class Proposal:
    station: Station
    reason: str


def propose(area: Area, listed: Collection[ListedStation], points: tuple[Floats, Floats]) -> list[Proposal]:
    """Every station in the area at the height of its lowland, and the nearest for each element still missing."""
    near = [(km, station) for km, station in _by_distance(listed, points) if station.height <= HIGHEST_M]
    # Rain gauges are often on mountains, so they do not say how high the lowland is.
    full = [(km, station.height) for km, station in near if "temperature" in station.elements]
    if not full:
        return []
    floor = min((height for km, height in full if km <= INSIDE_KM), default=full[0][1])
    wants_upland = any(
        isinstance(node, c.Where) and node.zones == (Zone.UPLAND,) for node in sheet_nodes(area)
    )
    proposals, missing = [], set(ELEMENTS)
    for km, station in near:
        where = "in the area" if km <= INSIDE_KM else f"{km:.0f} km away"
        measured = ", ".join(element for element in ELEMENTS if element in station.elements)
        reason = f"{where}, {station.height:.0f} m high: {measured}"
        if abs(station.height - floor) <= SAME_HEIGHT_M and (km <= INSIDE_KM or missing & station.elements):
            missing -= station.elements
            proposals.append(Proposal(_station(station, Zone.LOWLAND), reason))
        elif wants_upland and km <= INSIDE_KM and station.height > floor and "snow" in station.elements:
            proposals.append(Proposal(_station(station, Zone.UPLAND), reason))
    return proposals


def names_wanted(area: Area) -> dict[str, bool]:
    """The stations that the criteria name and the area lacks, and whether each is only a reference."""
    wanted = {name: True for node in sheet_nodes(area) if isinstance(node, c.Compare) for name in node.at}
    wanted |= {name: False for node in sheet_nodes(area) if isinstance(node, c.Where) for name in node.only}
    had = {name for station in area.stations for name in (station.id, station.name)}
    return {name: reference for name, reference in wanted.items() if name not in had}


def named(area: Area, listed: Collection[ListedStation], points: tuple[Floats, Floats]) -> list[Proposal]:
    """Of several stations with a wanted name, the nearest."""
    proposals = []
    for name, reference in names_wanted(area).items():
        namesakes = [station for station in listed if station.name == name]
        if len(namesakes) > 1:
            namesakes = [station for _, station in _by_distance(namesakes, points, float("inf"))[:1]]
        proposals += [Proposal(_station(s, Zone.LOWLAND, reference), "named on the sheet") for s in namesakes]
    return proposals


def sheet_nodes(area: Area) -> Iterable[c.Condition]:
    return (node for criterion in area.criteria if criterion.when for node in c.walk(criterion.when))


def _station(listed: ListedStation, zone: Zone, reference: bool = False) -> Station:
    return Station(listed.id, listed.name, zone, listed.latitude, listed.longitude, reference)


def _by_distance(
    listed: Collection[ListedStation], points: tuple[Floats, Floats], within: float = FARTHEST_KM
) -> list[tuple[float, ListedStation]]:
    latitudes, longitudes = points
    if not len(latitudes):
        return []
    reach = within / _KM_PER_DEGREE
    south, north = float(latitudes.min()) - reach, float(latitudes.max()) + reach
    shrink = np.cos(np.radians(latitudes.mean()))
    distances = [
        (
            _KM_PER_DEGREE
            * float(np.hypot(latitudes - s.latitude, (longitudes - s.longitude) * shrink).min()),
            s,
        )
        for s in listed
        if south <= s.latitude <= north
    ]
    return sorted((pair for pair in distances if pair[0] <= within), key=lambda pair: pair[0])
