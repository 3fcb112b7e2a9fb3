"""Proposing an area's stations, by element, distance and height."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from criteria.records.readings import Floats
from criteria.rules import conditions as c
from criteria.rules.area import INSTRUMENTS, Area, Station
from criteria.vocabulary import Zone
from streams.authoring.table_formats import ListedStation
from streams.authoring.territory import KM_PER_DEGREE, km_from

FARTHEST_KM = 30
INSIDE_KM = 0.8  # from the centre of one of the area's cells
NEAREST_MOUNTAIN_KM = 10
HIGHEST_M = 1500  # above this stand only summits
ELEMENTS = ("temperature", "precipitation", "wind", "humidity", "snow")


@dataclass(frozen=True)
class Proposal:
    station: Station
    reason: str


def propose(
    area: Area, listed: Collection[ListedStation], points: tuple[Floats, Floats], upland_height: float
) -> list[Proposal]:
    """The area's own stations, and the nearest at the height of its lowland for each element still missing."""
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
    lacks_upland_snow = wants_upland
    for km, station in near:
        where = "in the area" if km <= INSIDE_KM else f"{km:.0f} km away"
        measured = ", ".join(element for element in ELEMENTS if element in station.elements)
        reason = f"{where}, {station.height:.0f} m high: {measured}"
        if abs(station.height - floor) < upland_height and (km <= INSIDE_KM or missing & station.elements):
            missing -= station.elements
            proposals.append(Proposal(_station(station, Zone.LOWLAND), reason))
        elif station.height >= floor + upland_height:
            # Where the sheet has one value for all land, a mountain's cold and wind would warn the town.
            is_ours = km <= INSIDE_KM and (wants_upland or station.elements <= {"precipitation"})
            if is_ours or (lacks_upland_snow and km <= NEAREST_MOUNTAIN_KM and "snow" in station.elements):
                lacks_upland_snow &= "snow" not in station.elements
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


def described(station: Station, listed: Mapping[str, ListedStation]) -> Station:
    """With the position and the instruments that JMA lists for it, where its file gives none."""
    if station.id not in listed:
        return station
    known = _station(listed[station.id], station.zone)
    if station.latitude is None or station.longitude is None:
        station = replace(station, latitude=known.latitude, longitude=known.longitude)
    measures = known.measures if station.measures is None else station.measures
    return replace(station, name=station.name or known.name, measures=measures)


def sheet_nodes(area: Area) -> Iterable[c.Condition]:
    return (node for criterion in area.criteria if criterion.when for node in c.walk(criterion.when))


def _station(listed: ListedStation, zone: Zone, reference: bool = False) -> Station:
    measures = tuple(instrument for instrument in INSTRUMENTS if instrument in listed.elements)
    return Station(listed.id, listed.name, zone, listed.latitude, listed.longitude, reference, measures)


def _by_distance(
    listed: Collection[ListedStation], points: tuple[Floats, Floats], within: float = FARTHEST_KM
) -> list[tuple[float, ListedStation]]:
    latitudes = points[0]
    if not len(latitudes):
        return []
    reach = within / KM_PER_DEGREE
    south, north = float(latitudes.min()) - reach, float(latitudes.max()) + reach
    distances = [
        (km_from(points, s.latitude, s.longitude), s) for s in listed if south <= s.latitude <= north
    ]
    return sorted((pair for pair in distances if pair[0] <= within), key=lambda pair: pair[0])
