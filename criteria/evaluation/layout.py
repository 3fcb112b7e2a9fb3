"""One office's hazards and rows, as its rules stand at some time."""

from typing import NamedTuple

import numpy as np

from criteria.evaluation.rows import RowTest, places_of
from criteria.rules.annex import Annex
from criteria.rules.area import Area
from criteria.rules.resolve import Rule, stages_of
from criteria.rules.ruleset import OfficeRules
from criteria.vocabulary import RAISED_LEVELS

LEVELS = len(RAISED_LEVELS)
NO_SITE = -1


class AreaHazard(NamedTuple):
    area: Area
    hazard: str
    key: str
    rules: tuple[Rule, ...]
    stage: int  # how many hazards must be judged before it, one after another


class OfficeLayout:
    """Rows are in order of hazard and level."""

    def __init__(self, rules: OfficeRules, time: int, annex: Annex) -> None:
        self.rules, self.time, self.areas = rules, time, rules.in_effect(time)
        self.stations = rules.stations
        self.hazards: list[AreaHazard] = []
        self.tests: list[RowTest] = []
        self._versions: dict[str, str] = {}
        site_of = {station: site for site, station in enumerate(self.stations)}
        counts, sites = [], list[int]()
        for area in self.areas:
            by_hazard: dict[str, list[Rule]] = {}
            for rule in rules.resolve(area, annex):
                by_hazard.setdefault(rule.hazard, []).append(rule)
            places, ids = places_of(area, annex)
            own_sites = [*(site_of[id_] for id_ in ids), NO_SITE]
            laid = {hazard: places.rows_of(tuple(own)) for hazard, own in by_hazard.items()}
            stage_of = stages_of(area.name, {hazard: rows.needs for hazard, rows in laid.items()})
            for hazard, rows in laid.items():
                self.hazards.append(
                    AreaHazard(area, hazard, f"{area.code}/{hazard}", rows.rules, stage_of[hazard])
                )
                counts.append(len(rows.tests))
                self.tests += rows.tests
                sites += map(own_sites.__getitem__, rows.places)
        self.row_counts, self.row_sites = np.array(counts, np.int64), np.array(sites, np.int64)
        self.hazard_of = {hazard.key: place for place, hazard in enumerate(self.hazards)}

    def levels_with_rows(self, hazard: int) -> set[int]:
        first = self.row_counts[:hazard].sum()
        return {test.level for test in self.tests[first : first + self.row_counts[hazard]]}

    def version_of(self, area: Area) -> str:
        if area.code not in self._versions:
            self._versions[area.code] = self.rules.version_of(area)
        return self._versions[area.code]
