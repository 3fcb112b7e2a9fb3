"""A row is one rule at one station, at the cells of a zone, or at an annex's cells."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from criteria.evaluation.shapes import (
    Shaped,
    comparisons,
    for_site,
    is_local,
    reach_back,
    shaped,
    whole_day_part,
)
from criteria.records.tiles import SEA_ELEMENTS
from criteria.rules import conditions as c
from criteria.rules.annex import Annex
from criteria.rules.area import Area
from criteria.rules.resolve import Rule
from criteria.times import DAY
from criteria.vocabulary import LAND_HAZARDS, RAISED_LEVELS, Zone


@dataclass(frozen=True, eq=False)
class Shape:
    """There is one object for each, so that it is told by its identity."""

    condition: c.Condition
    lead: int

    @cached_property
    def whole_days(self) -> c.Condition | None:
        return whole_day_part(self.condition)

    @cached_property
    def is_local(self) -> bool:
        return is_local(self.condition)

    @cached_property
    def depends_on_levels(self) -> bool:
        return any(isinstance(node, c.InForce) for node in c.walk(self.condition))

    @cached_property
    def has_exceptions(self) -> bool:
        return any(isinstance(node, c.IfReported | c.Unless) for node in c.walk(self.condition))

    @cached_property
    def history(self) -> int:
        """A whole day stands for the next, and looks back from its own first hour."""
        on_days = 2 * DAY + reach_back(self.whole_days) if self.whole_days else 0
        return max(on_days, reach_back(self.condition))


_shape = lru_cache(maxsize=None)(Shape)


@dataclass(frozen=True, eq=False, slots=True)
class RowTest:
    """What a row tests. Areas with the same rule share one."""

    rule: Rule
    level: int  # its place among the raised levels
    name: str  # tells it from the other rows of its level, and stays the same when thresholds change
    zone: Zone | None = None
    shape: Shape | None = None
    thresholds: tuple[float, ...] = ()
    references: tuple[str, ...] = ()
    reference: str = ""
    annex: c.AnnexCells | None = None
    assumptions: tuple[str, ...] = ()


class HazardRows(NamedTuple):
    rules: tuple[Rule, ...]
    tests: list[RowTest]
    places: list[int]  # among the area's stations and then its gauges, or -1
    needs: frozenset[str]  # the hazards whose levels it asks about
    names_stations: bool


@dataclass(frozen=True, eq=False)
class Places:
    """Where an area's rules are tested."""

    stations: tuple[tuple[str, Zone, bool], ...]  # with whether it is a point at sea that is only forecast
    gauges: tuple[tuple[str, Zone], ...]
    zones: tuple[Zone, ...]

    def rows_of(self, rules: tuple[Rule, ...]) -> HazardRows:
        """Unless a rule names a station, all areas with the same kinds of station share them."""
        rows = _laid_out(rules, self._unnamed)
        return _laid_out(rules, self) if rows.names_stations else rows

    @cached_property
    def _unnamed(self) -> "Places":
        return _places(tuple([("", zone, offshore) for _, zone, offshore in self.stations]), (), self.zones)


_places = lru_cache(maxsize=1024)(Places)


def places_of(area: Area, annex: Annex) -> tuple[Places, list[str]]:
    """And the ids of its stations and gauges."""
    stations = [
        (s.id, s.zone, s.zone is Zone.SEA and s.measures == ()) for s in area.stations if not s.reference
    ]
    gauges = {g.station: Zone.LOWLAND for g in area.rivers} | {g.station: Zone.SEA for g in area.tides}
    for id_, _, _ in stations:
        gauges.pop(id_, None)
    zones = [zone for zone, cells in area.cells.items() if cells]
    zones += [Zone.LOWLAND] * (set(zones) <= {Zone.SEA} and area.code in annex.areas)
    return Places(tuple(stations), tuple(gauges.items()), tuple(zones)), [
        *(id_ for id_, _, _ in stations),
        *gauges,
    ]


@lru_cache(maxsize=16_384)
def _laid_out(rules: tuple[Rule, ...], places: Places) -> HazardRows:
    rows: list[tuple[RowTest, int]] = []
    every = [
        _tests_of(rule, sum(other.level is rule.level for other in rules[:n])) for n, rule in enumerate(rules)
    ]
    for rule, tests in zip(rules, every, strict=True):
        rows += [(test, -1) for test in tests.on_annex]
        if rule.when is None:
            continue
        for place, (station, zone, offshore) in enumerate(places.stations):
            rows += [(test, place) for test in tests.at(station, zone) if not (tests.on_land and offshore)]
        for place, (station, zone) in enumerate(places.gauges, len(places.stations)):
            rows += [(test, place) for test in (tests.at(station, zone) if station in tests.only else ())]
        for zone in places.zones:
            rows += [(test, -1) for test in tests.at(None, zone) if not (tests.on_land and zone is Zone.SEA)]
    rows.sort(key=lambda row: row[0].level)
    needs = frozenset[str]().union(*(tests.needs for tests in every))
    names_stations = any(tests.named for tests in every)
    return HazardRows(rules, [test for test, _ in rows], [place for _, place in rows], needs, names_stations)


class _RuleTests:
    def __init__(self, rule: Rule, ordinal: int) -> None:
        self._rule, self._ordinal, self._level = rule, ordinal, RAISED_LEVELS.index(rule.level)
        self.on_annex = [
            RowTest(rule, self._level, f"{ordinal}/annex {index}", annex=node, assumptions=assumptions)
            for index, (node, assumptions) in enumerate(rule.on_annex)
        ]
        nodes = list(c.walk(rule.when)) if rule.when else []
        places = [node for node in nodes if isinstance(node, c.Where)]
        leaves = [node for node in nodes if isinstance(node, c.Compare)]
        self.only = {id_ for node in places for id_ in node.only}
        self.needs = {node.hazard for node in nodes if isinstance(node, c.InForce)}
        self.named = {id_ for node in places for id_ in node.only + node.excluding}
        self._references = sorted({id_ for node in leaves for id_ in node.at}) or [""]
        at_sea = any(Zone.SEA in node.zones for node in places) or any(
            n.quantity in SEA_ELEMENTS for n in leaves
        )
        self.on_land = rule.hazard in LAND_HAZARDS and not at_sea
        self._made: dict[tuple[str | None, Zone], list[RowTest]] = {}

    def at(self, station: str | None, zone: Zone) -> list[RowTest]:
        """Each reference station gives a row of its own, so that one that is off holds nothing up."""
        key = station if station is None or station in self.named else "any other", zone
        if key not in self._made:
            assert self._rule.when
            references = [""] if station is None else self._references
            conditions = {each: for_site(self._rule.when, *key, each) for each in references}
            self._made[key] = [
                self._test(shaped(node, estimates=station is not None), zone, each)
                for each, node in conditions.items()
                if node
            ]
        return self._made[key]

    def _test(self, made: Shaped, zone: Zone, reference: str) -> RowTest:
        shape, name = _shape(made.shape, self._rule.lead), f"{self._ordinal}/{zone}"
        references = (
            made.references if any(leaf.by_reference for leaf in comparisons(shape.condition)) else ()
        )
        return RowTest(self._rule, self._level, name, zone, shape, made.thresholds, references, reference)


_tests_of = lru_cache(maxsize=16_384)(_RuleTests)
