"""An office's votes from its grids, which are kept until a tile or the clock changes them."""

from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from criteria.arrays import NONE, Ints
from criteria.evaluation.annex_cells import AnnexCriteria, AnnexEvaluation
from criteria.evaluation.annex_votes import NO_ANNEX_VOTES, AnnexVotes
from criteria.evaluation.table import RuleTable
from criteria.evaluation.votes import Votes
from criteria.evaluation.weather_cells import CellRows, WeatherEvaluation
from criteria.grids.office_grids import OfficeGrids
from criteria.grids.tanks import STEP
from criteria.times import HOUR, NEVER


class CellVotes(NamedTuple):
    """Of all an office's rows on grids at one step, but for those that also ask of the whole area."""

    time: int = NEVER
    annex: AnnexVotes = NO_ANNEX_VOTES
    weather: Votes = Votes()
    weather_rows: Ints = NONE  # all that the weather grids in hand can speak for

    def rows_unlike(self, other: "CellVotes") -> Ints:
        rows = [self.annex.rows_unlike(other.annex)]
        return np.concatenate(
            rows if self.weather is other.weather else [*rows, self.weather_rows, other.weather_rows]
        )


class OfficeCells:
    def __init__(self, table: RuleTable, office: int, grids: OfficeGrids) -> None:
        self.table, self.office, self.grids = table, office, grids
        self.judged = CellVotes()  # at the last step that could move a level
        self._kept, self._version, self._weather_version = CellVotes(), -1, -1
        self._changes: tuple[int, Ints] | None = None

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

    def votes(
        self, now: int, annex: AnnexEvaluation | None, weather: WeatherEvaluation | None, awaited: Ints
    ) -> CellVotes:
        grids, kept, is_stale = self.grids, self._kept, self._has_time_moved_on(now)
        # Gauges alone go through many steps at once, and move on before evidence is asked for.
        if is_stale or self._version != grids.version or not grids.store:
            kept = kept._replace(annex=annex.votes() if annex else NO_ANNEX_VOTES)
        if is_stale or self._weather_version != grids.weather_version:
            groups = weather.groups if weather else []
            local = (weather.votes(*each, awaited) for each in groups if weather and each[0].shape.is_local)
            rows = np.concatenate([NONE, *(group.row for group, _ in groups)])
            kept = kept._replace(weather=Votes.join(chain.from_iterable(local)), weather_rows=rows)
        self._kept = kept._replace(time=now)
        self._version, self._weather_version = grids.version, grids.weather_version
        return self._kept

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

    def _has_time_moved_on(self, now: int) -> bool:
        """Past any moment at which it alone can change a vote."""
        before, period = self._kept.time, STEP if self.grids.gauges else HOUR
        if now // period != before // period:
            return True
        return now != before and bool(((self.changes > before) & (self.changes <= now)).any())
