"""What a set of rules wants from the live feeds."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from criteria.records.places import centres
from criteria.records.readings import Floats
from criteria.rules.annex import CURVES
from criteria.rules.area import Area
from criteria.rules.conditions import Compare, Condition, CycloneNear, walk
from criteria.rules.ruleset import RuleSet
from criteria.vocabulary import Zone

_JMA_TIDE_GAUGE = re.compile(r"[0-9]{6}")
_MARINE_QUANTITIES = ("wave_height", "sea_temperature")


@dataclass(frozen=True, eq=False)
class Extent:
    """Where an area is: its cells, or else its stations."""

    area: str
    office: str
    latitudes: Floats
    longitudes: Floats


@dataclass(frozen=True)
class Wants:
    at_sea: frozenset[str] = frozenset()
    marine: frozenset[str] | None = None  # the stations that need waves; None for all
    soil_gauges: frozenset[str] = frozenset()  # those of the areas that have landslide curves
    tide_gauges: Mapping[str, set[str]] = field(default_factory=dict)  # the datums of each one's marks
    cyclone_areas: tuple[Extent, ...] = ()


def wants_of(ruleset: RuleSet) -> Wants:
    at_sea, marine, soil_gauges, extents = set(), set(), set(), {}
    tide_gauges = defaultdict(set)
    curves = [table for name, table in ruleset.annex.tables.items() if name in CURVES.values()]
    for area in ruleset.areas:
        sea = {station.id for station in area.stations if station.zone is Zone.SEA}
        land = {station.id for station in area.stations} - sea
        conditions = list(_conditions(area))
        at_sea |= sea
        if any(isinstance(node, Compare) and node.quantity in _MARINE_QUANTITIES for node in conditions):
            marine |= sea or land
        if any(area.code in table.spans for table in curves):
            soil_gauges |= land
        for gauge in area.tides:
            if _JMA_TIDE_GAUGE.fullmatch(gauge.station):
                tide_gauges[gauge.station].add(gauge.datum)
        if any(isinstance(node, CycloneNear) for node in conditions):
            extents[area.code] = _extent(area, ruleset)
    return Wants(
        frozenset(at_sea),
        frozenset(marine),
        frozenset(soil_gauges),
        dict(tide_gauges),
        tuple(extents.values()),
    )


def _conditions(area: Area) -> Iterator[Condition]:
    for criterion in area.all_criteria:
        if criterion.when is not None:
            yield from walk(criterion.when)


def _extent(area: Area, ruleset: RuleSet) -> Extent:
    cells = np.array([cell for zone in area.cells.values() for cell in zone], np.int64)
    if len(cells) or len(cells := ruleset.annex.cells(area.code)):
        return Extent(area.code, area.office, *centres(cells))
    placed = [
        (station.latitude, station.longitude)
        for station in area.stations
        if station.latitude is not None and station.longitude is not None
    ]
    return Extent(area.code, area.office, *np.array(placed, np.float64).reshape(-1, 2).T)
