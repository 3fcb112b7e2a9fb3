"""One office's rules as rows. A row is one rule at one station, at the cells of a zone, or at an annex's cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from criteria.evaluation.shapes import Shaped, comparisons, for_site, reach_back, shaped, whole_day_part
from criteria.records.tiles import SEA_ELEMENTS
from criteria.rules import conditions as c
from criteria.rules.annex import Annex
from criteria.rules.area import Area
from criteria.rules.resolve import Rule, stages
from criteria.rules.ruleset import OfficeRules
from criteria.times import DAY
from criteria.vocabulary import LAND_HAZARDS, RAISED_LEVELS, Zone

LEVELS = len(RAISED_LEVELS)
NO_SITE = -1


@dataclass(frozen=True, eq=False)
class Shape:
    """There is one object for each, so that it is told by its identity."""

    condition: c.Condition
    lead: int

    @cached_property
    def whole_days(self) -> c.Condition | None:
        return whole_day_part(self.condition)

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


@dataclass(frozen=True, eq=False, slots=True)
class AreaHazard:
    area: Area
    hazard: str
    key: str
    rules: tuple[Rule, ...]
    stage: int  # how many hazards must be judged before it, one after another


class OfficeLayout:
    """Rows are in order of hazard and level."""

    def __init__(self, rules: OfficeRules, time: int, annex: Annex) -> None:
        self.rules, self.time, self.areas = rules, time, rules.in_effect(time)
        self.stations = stations_of(rules)
        self.hazards: list[AreaHazard] = []
        self.tests: list[RowTest] = []
        self._versions: dict[str, str] = {}
        site_of = {station: site for site, station in enumerate(self.stations)}
        counts, sites = [], []
        for area in self.areas:
            resolved = rules.resolve(area, annex)
            stage_of, places = stages(area, resolved), _Places(area, annex)
            by_hazard: dict[str, list[Rule]] = {}
            for rule in resolved:
                by_hazard.setdefault(rule.hazard, []).append(rule)
            for hazard, own in by_hazard.items():
                self.hazards.append(
                    AreaHazard(area, hazard, f"{area.code}/{hazard}", tuple(own), stage_of[hazard])
                )
                rows = sorted(places.rows(own), key=lambda row: row[0].level)
                counts.append(len(rows))
                self.tests += [test for test, _ in rows]
                sites += [site_of.get(station, NO_SITE) for _, station in rows]
        self.row_counts, self.row_sites = np.array(counts, np.int64), np.array(sites, np.int64)
        self.hazard_of = {hazard.key: place for place, hazard in enumerate(self.hazards)}

    def levels_with_rows(self, hazard: int) -> set[int]:
        first = self.row_counts[:hazard].sum()
        return {test.level for test in self.tests[first : first + self.row_counts[hazard]]}

    def version_of(self, area: Area) -> str:
        if area.code not in self._versions:
            self._versions[area.code] = self.rules.version_of(area)
        return self._versions[area.code]


def stations_of(rules: OfficeRules) -> list[str]:
    return sorted({station for area in rules.areas for station in area.station_ids})


class _Places:
    """Where an area's rules are tested."""

    def __init__(self, area: Area, annex: Annex) -> None:
        judging = [station for station in area.stations if not station.reference]
        self._stations = [(station.id, station.zone) for station in judging]
        self._gauges = {g.station: Zone.LOWLAND for g in area.rivers} | {
            g.station: Zone.SEA for g in area.tides
        }
        zones = [zone for zone, cells in area.cells.items() if cells]
        self._zones = zones + [Zone.LOWLAND] * (set(zones) <= {Zone.SEA} and area.code in annex.areas)
        self._offshore = {s.id for s in judging if s.zone is Zone.SEA and s.measures == ()}

    def rows(self, rules: Sequence[Rule]) -> Iterator[tuple[RowTest, str]]:
        """Each row's test, with its station or else nothing."""
        for number, rule in enumerate(rules):
            ordinal = sum(other.level is rule.level for other in rules[:number])
            tests = _tests_of(rule, ordinal)
            yield from ((test, "") for test in tests.on_annex)
            if rule.when is None:
                continue
            listed = tests.named.intersection(self._gauges).difference(id_ for id_, _ in self._stations)
            for station, zone in self._stations + [
                pair for pair in self._gauges.items() if pair[0] in listed
            ]:
                if not (tests.on_land and station in self._offshore):
                    yield from ((test, station) for test in tests.at(station, zone))
            for zone in self._zones:
                if not (tests.on_land and zone is Zone.SEA):
                    yield from ((test, "") for test in tests.at(None, zone))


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
                self._test(shaped(node), zone, each) for each, node in conditions.items() if node
            ]
        return self._made[key]

    def _test(self, made: Shaped, zone: Zone, reference: str) -> RowTest:
        shape, name = _shape(made.shape, self._rule.lead), f"{self._ordinal}/{zone}"
        references = (
            made.references if any(leaf.by_reference for leaf in comparisons(shape.condition)) else ()
        )
        return RowTest(self._rule, self._level, name, zone, shape, made.thresholds, references, reference)


_tests_of = lru_cache(maxsize=16_384)(_RuleTests)
