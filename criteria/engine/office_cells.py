"""An office's votes from its grids, which are kept until a tile or the clock changes them."""

from functools import cached_property

import numpy as np

from criteria.arrays import Ints
from criteria.evaluation.annex_cells import AnnexCriteria, AnnexEvaluation
from criteria.evaluation.table import RuleTable
from criteria.evaluation.votes import Votes
from criteria.evaluation.weather_cells import CellRows, WeatherEvaluation
from criteria.grids.office_grids import OfficeGrids
from criteria.grids.tanks import STEP
from criteria.times import HOUR, NEVER


class OfficeCells:
    def __init__(self, table: RuleTable, office: int, grids: OfficeGrids) -> None:
        self.table, self.office, self.grids = table, office, grids
        self._changes: tuple[int, Ints] | None = None
        self._kept_for, self._kept = (-1, NEVER), dict[str, Votes]()

    @cached_property
    def annex(self) -> AnnexCriteria:
        return AnnexCriteria(self.table, self.office, self.grids)

    @cached_property
    def weather(self) -> CellRows:
        return CellRows(self.table, self.office, self.grids)

    @property
    def changes(self) -> Ints:
        if self._changes is None or self._changes[0] != self.grids.version:
            self._changes = self.grids.version, np.array(sorted(self.grids.changes(self._leads)), np.int64)
        return self._changes[1]

    def annex_votes(self, evaluation: AnnexEvaluation, now: int, awaited: Ints, again: bool) -> Votes:
        """`again` where it must be worked out now, since the tanks move on before evidence is asked for."""
        if "annex" not in (kept := self._kept_at(now)) or again:
            kept["annex"] = evaluation.votes(awaited)
        return kept["annex"]

    def own_weather_votes(self, evaluation: WeatherEvaluation, now: int, awaited: Ints) -> Votes:
        """Of the rows that the cells' own series decide."""
        if "weather" not in (kept := self._kept_at(now)):
            groups = (each for each in evaluation.groups if each[0].shape.is_local)
            kept["weather"] = Votes.join(part for each in groups for part in evaluation.votes(*each, awaited))
        return kept["weather"]

    def other_weather_votes(self, evaluation: WeatherEvaluation, highest: Ints, awaited: Ints) -> Votes:
        """Of the rows that also ask of the whole area, up to each hazard's `highest` level."""
        votes: list[Votes] = []
        for group, elements in evaluation.groups:
            members = np.flatnonzero(
                self.table.level_of_row[group.row] <= highest[self.table.hazard_of_row[group.row]]
            )
            if len(members) and not group.shape.is_local:
                votes += evaluation.votes(group[members], elements, awaited)
        return Votes.join(votes)

    @cached_property
    def _leads(self) -> set[int]:
        return {rule.lead for hazard in self.table.layouts[self.office].hazards for rule in hazard.rules}

    def _kept_at(self, now: int) -> dict[str, Votes]:
        period = STEP if self.grids.gauges else HOUR
        last_change = max([now // period * period, *self.changes[self.changes <= now][-1:].tolist()])
        if self._kept_for != (self.grids.version, last_change):
            self._kept_for, self._kept = (self.grids.version, last_change), {}
        return self._kept
