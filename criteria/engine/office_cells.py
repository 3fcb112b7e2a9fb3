"""An office's votes from its grids, which are kept until a tile or the clock changes them."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from criteria.arrays import Ints
from criteria.evaluation.annex_cells import AnnexCriteria, AnnexEvaluation
from criteria.evaluation.annex_votes import NO_ANNEX_VOTES, AnnexVotes
from criteria.evaluation.table import RuleGroup, RuleTable
from criteria.evaluation.votes import Votes
from criteria.evaluation.weather_cells import CellRows, WeatherEvaluation
from criteria.grids.office_grids import OfficeGrids
from criteria.grids.tanks import STEP
from criteria.times import HOUR, NEVER


class _GroupVotes(NamedTuple):
    versions: list[tuple[str, int]]  # of the elements that it read
    votes: Votes  # none for a group that also asks of the whole area


class CellVotes(NamedTuple):
    """Of all an office's rows on grids at one step."""

    time: int = NEVER
    annex: AnnexVotes = NO_ANNEX_VOTES
    weather: Mapping[RuleGroup, _GroupVotes] = {}

    @property
    def listed(self) -> list[Votes]:
        """All but those of single annex cells, and of the rows that also ask of the whole area."""
        return [self.annex.areas, *(each.votes for each in self.weather.values())]

    def rows_unlike(self, other: "CellVotes") -> Ints:
        ours, theirs = self.weather, other.weather
        groups = (group for group in {*ours, *theirs} if ours.get(group) is not theirs.get(group))
        return np.concatenate([self.annex.rows_unlike(other.annex), *(group.row for group in groups)])


class OfficeCells:
    def __init__(self, table: RuleTable, office: int, grids: OfficeGrids) -> None:
        self.table, self.office, self.grids = table, office, grids
        self.judged = CellVotes()  # at the last step that could move a level
        self._kept, self._version = CellVotes(), -1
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
        grids, kept = self.grids, None if self._has_time_moved_on(now) else self._kept
        # Gauges alone go through many steps at once, and move on before evidence is asked for.
        if kept and self._version == grids.version and grids.store:
            of_annex = kept.annex
        else:
            of_annex = annex.votes() if annex else NO_ANNEX_VOTES
        of_weather = (
            dict(self._weather_votes(weather, kept.weather if kept else {}, awaited)) if weather else {}
        )
        self._kept, self._version = CellVotes(now, of_annex, of_weather), grids.version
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

    def _weather_votes(
        self, evaluation: WeatherEvaluation, kept: Mapping[RuleGroup, _GroupVotes], awaited: Ints
    ) -> Iterator[tuple[RuleGroup, _GroupVotes]]:
        for group, elements in evaluation.groups:
            versions = [(element, self.grids.version_of[element]) for element in elements]
            if group in kept and kept[group].versions == versions:
                yield group, kept[group]
            else:
                votes = evaluation.votes(group, elements, awaited) if group.shape.is_local else ()
                yield group, _GroupVotes(versions, Votes.join(votes))

    @cached_property
    def _leads(self) -> set[int]:
        return {rule.lead for hazard in self.table.layouts[self.office].hazards for rule in hazard.rules}

    def _has_time_moved_on(self, now: int) -> bool:
        """Past any moment at which it alone can change a vote."""
        before, period = self._kept.time, STEP if self.grids.gauges else HOUR
        if now // period != before // period:
            return True
        return now != before and bool(((self.changes > before) & (self.changes <= now)).any())
