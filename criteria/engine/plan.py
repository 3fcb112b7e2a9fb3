"""An office's rules laid out in arrays: what is tested where, and which level each test speaks for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress, pairwise, starmap

import numpy as np

from criteria import limits
from criteria.engine.truth import Rows, Test, compile_test, inputs_by_comparison, reach_back, shape_of
from criteria.errors import InputError
from criteria.records.notices import Judgement
from criteria.records.readings import Ints, Mask
from criteria.rules import conditions as c
from criteria.rules.annex import Annex
from criteria.rules.area import Area
from criteria.rules.resolve import Rule, stages
from criteria.rules.ruleset import OfficeRules
from criteria.times import HOUR
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, YIELDS_TO, Level, Zone

LEVELS = len(RAISED_LEVELS)


@dataclass(frozen=True, eq=False)
class Watch:
    """One hazard of one area."""

    index: int
    area: Area
    area_index: int
    hazard: str
    rules: tuple[Rule, ...]
    hold: int
    version: str
    stage: int

    @cached_property
    def key(self) -> str:
        return f"{self.area.code}/{self.hazard}"

    def rung(self, level: Level) -> int:
        """The row of one of its levels, in arrays that have a row for every level of every watch."""
        return self.index * LEVELS + RAISED_LEVELS.index(level)


@dataclass(frozen=True, eq=False, slots=True)
class Probe:
    """One witness to one rule: a station, the cells of a zone, or the cells of an annex."""

    watch: Watch
    rule: Rule
    key: str  # stays the same when rules change, so that what the probe last said is kept
    condition: c.Condition
    zone: Zone | None = None
    station: str | None = None
    assumptions: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()  # of a zone's cells: the elements that it can use


@dataclass(frozen=True)
class Stack:
    """Station probes of one shape, with their places among the stage's probes."""

    places: Ints
    sources: Ints
    conditions: Sequence[c.Condition]
    leads: Ints
    test: Test


class Stage:
    """The probes of hazards that do not depend on each other."""

    def __init__(self, number: int, probes: list[Probe], row_of: dict[str, int]) -> None:
        self.number = number
        self.probes = sorted(probes, key=lambda probe: probe.watch.rung(probe.rule.level))
        self.place_of = {probe.key: place for place, probe in enumerate(self.probes)}
        self.rung_of = np.array([probe.watch.rung(probe.rule.level) for probe in self.probes], np.int64)
        self.rungs, self.starts = np.unique(self.rung_of, return_index=True)
        spans = starmap(range, pairwise([*self.starts.tolist(), len(probes)]))
        self._places_of = dict(zip(self.rungs.tolist(), spans, strict=True))
        self.on_grids: dict[int, list[int]] = defaultdict(list)  # places, by area
        by_shape: dict[object, list[int]] = defaultdict(list)
        for place, probe in enumerate(self.probes):
            if probe.station is None:
                self.on_grids[probe.watch.area_index].append(place)
            else:
                by_shape[shape_of(probe.condition)].append(place)
        self.stacks = [self._stack(places, row_of) for places in by_shape.values()]
        self.stacked_at = {
            place: (number, row)
            for number, places in enumerate(by_shape.values())
            for row, place in enumerate(places)
        }

    def _stack(self, places: list[int], row_of: dict[str, int]) -> Stack:
        probes = [self.probes[place] for place in places]
        sources = np.array([row_of[probe.station or ""] for probe in probes])
        rows = Rows(sources, np.array([probe.watch.area_index for probe in probes]), row_of)
        conditions = [probe.condition for probe in probes]
        leads = np.array([[probe.rule.lead] for probe in probes])
        return Stack(np.array(places), sources, conditions, leads, compile_test(conditions, rows))

    def places_of(self, rung: int) -> range:
        return self._places_of.get(rung, range(0))


class Plan:
    def __init__(self, rules: OfficeRules, time: int, annex: Annex, stations: Sequence[str]) -> None:
        self.time = time
        self.areas = areas = rules.in_effect(time)
        self.snow_gauges = rules.snow_gauges
        self.row_of = {station: row for row, station in enumerate(stations)}
        self.watches: list[Watch] = []
        probes: dict[int, list[Probe]] = defaultdict(list)
        for area_index, area in enumerate(areas):
            resolved, version = rules.resolve(area, annex), rules.version_of(area)
            zones = tuple(area.cells) or ((Zone.LOWLAND,) if area.code in annex.areas else ())
            stage_of = stages(area, resolved)
            for hazard in dict.fromkeys(rule.hazard for rule in resolved):
                own = tuple(rule for rule in resolved if rule.hazard == hazard)
                watch = Watch(
                    len(self.watches),
                    area,
                    area_index,
                    hazard,
                    own,
                    area.hold(hazard),
                    version,
                    stage_of[hazard],
                )
                self.watches.append(watch)
                probes[stage_of[hazard]] += _probes(watch, zones)
        self.stages = [Stage(stage, probes[stage], self.row_of) for stage in range(len(probes))]
        self.watch_of = {watch.key: watch for watch in self.watches}
        self.watches_of: dict[str, Ints] = defaultdict(
            lambda: np.zeros(len(areas), np.int64)
        )  # by hazard and area
        for watch in self.watches:
            self.watches_of[watch.hazard][watch.area_index] = watch.index
        self.rung_keys = [f"{watch.key}/{level}" for watch in self.watches for level in RAISED_LEVELS]
        self.rung_of = {key: rung for rung, key in enumerate(self.rung_keys)}
        self.probed = np.zeros((len(self.watches), LEVELS), bool)
        for stage in self.stages:
            self.probed.flat[stage.rungs] = True

        pairs = [
            (watch.index, other.index)
            for watch in self.watches
            if (other := self.watch_of.get(f"{watch.area.code}/{YIELDS_TO.get(watch.hazard)}"))
        ]
        self.yielding, self.yielded_to = np.array(pairs, np.int64).reshape(-1, 2).T
        judged = [rule for watch in self.watches for rule in watch.rules]
        self.leads = {rule.lead for rule in judged if rule.can_be_judged}
        self.longest_lead = max(self.leads, default=0)
        self.history = HOUR + max(
            [limits.LONGEST_WINDOW, *(reach_back(rule.when) for rule in judged if rule.when)]
        )
        self.size = sum(len(stage.probes) for stage in self.stages)
        self.holds = {watch.hold for watch in self.watches}

    def check(self, judgement: Judgement) -> None:
        hazard, level = judgement.hazard, judgement.level
        if f"{judgement.area}/{hazard}" not in self.watch_of:
            raise InputError(f"area {judgement.area} has no row for the hazard {hazard}")
        if hazard in HAZARDS and level.rank > 0 and not HAZARDS[hazard].code(level):
            raise InputError(f"{hazard} has no level {level}")

    def keys(self, marked: Mask) -> set[str]:
        """Of the watches whose row has any mark."""
        return set(compress(self.watch_of, np.asarray(marked.any(axis=1)).tolist()))


def _probes(watch: Watch, zones: Sequence[Zone]) -> list[Probe]:
    area = watch.area
    stations = [(station.id, station.zone) for station in area.stations if not station.reference]
    listed = {id_ for id_, _ in stations}
    gauges = {gauge.station: Zone.LOWLAND for gauge in area.rivers} | {
        g.station: Zone.SEA for g in area.tides
    }
    probes = []
    for number, rule in enumerate(watch.rules):
        key = f"{watch.key}/{rule.level}/{sum(other.level == rule.level for other in watch.rules[:number])}"
        for index, (node, assumptions) in enumerate(rule.on_annex):
            probes.append(Probe(watch, rule, f"{key}/annex {index}", node, assumptions=assumptions))
        if rule.when is None:
            continue
        nodes = list(c.walk(rule.when))
        named = {id_ for node in nodes if isinstance(node, c.Where) for id_ in node.only}
        references = sorted({id_ for node in nodes if isinstance(node, c.Compare) for id_ in node.at}) or [""]
        for id_, zone in stations + [(id_, zone) for id_, zone in gauges.items() if id_ in named - listed]:
            # Each reference station is a witness of its own, so that one that is off holds nothing up.
            for reference in references:
                if condition := for_source(rule.when, id_, zone, reference):
                    probes.append(Probe(watch, rule, f"{key}/{zone}/{id_}/{reference}", condition, zone, id_))
        for zone in zones:
            if condition := for_source(rule.when, None, zone):
                inputs = tuple(chain.from_iterable(inputs_by_comparison(condition)))
                probes.append(Probe(watch, rule, f"{key}/{zone}", condition, zone, inputs=inputs))
    return probes


def for_source(node: c.Condition, station: str | None, zone: Zone, reference: str = "") -> c.Condition | None:
    """The part of a condition that applies to one station, or to a cell (None). None if no part does."""
    if isinstance(node, c.Where):
        excluded = (node.zones and zone not in node.zones) or (node.only and station not in node.only)
        return (
            None if excluded or station in node.excluding else for_source(node.that, station, zone, reference)
        )
    if isinstance(node, c.Compare) and node.at:
        return (
            None
            if station is None
            else replace(node, at=(reference if reference in node.at else node.at[0],))
        )
    return c.rebuilt(node, lambda child: for_source(child, station, zone, reference))
