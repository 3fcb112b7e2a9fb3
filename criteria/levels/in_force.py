"""Every hazard's state, moved on by the votes of some steps."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from criteria.arrays import FOREVER, Ints, changes, positions_in
from criteria.evaluation.layout import LEVELS
from criteria.evaluation.table import RuleTable
from criteria.evaluation.timeline import Steps
from criteria.evaluation.truth import FALSE, TRUE, UNKNOWN, Truth
from criteria.levels.chains import Chain
from criteria.levels.spells import HazardState, Holds
from criteria.levels.vote import Vote
from criteria.records.notices import Judgement
from criteria.times import NEVER
from criteria.vocabulary import RAISED_LEVELS, Level

_RANKS = [level.rank for level in RAISED_LEVELS]
_NOT_MET = 0


@dataclass
class OfficeLevels:
    """By area/hazard. Most hazards have no state, and many have had no alert."""

    states: dict[str, HazardState] = field(default_factory=dict)
    chains: dict[str, Chain] = field(default_factory=dict)

    def level_of(self, key: str) -> Level:
        return self.chains[key].level if key in self.chains else Level.NONE


class Change(NamedTuple):
    step: int
    hazard: int
    rank: int
    expired: bool  # on the way to that rank
    began: int  # when the spells that were in force until now did


class Levels:
    """The offices' states, with arrays beside them that tell which hazards need to be looked at."""

    def __init__(self, table: RuleTable, offices: Sequence[OfficeLevels], clocks: Sequence[int]) -> None:
        self.table, self.offices, self._clocks, size = table, offices, clocks, len(table.hazards)
        self.judgements: dict[int, Judgement] = {}
        self.ranks: dict[int, int] = {}  # before any hazard yields to another
        self.met = np.zeros((size, LEVELS), np.int8)  # how this level or a higher one in force was met
        self.has_state = np.zeros(size, bool)
        self.last_verdicts = np.full(size, -1, np.int32)
        self.due = np.full(size, FOREVER)
        for office, levels in enumerate(offices):
            for key in {*levels.states, *(key for key, chain in levels.chains.items() if chain.level.rank)}:
                self.wake(table.find(office, key))

    def declare(self, office: int, key: str, judgement: Judgement) -> None:
        if (hazard := self.table.find(office, key)) is not None:
            self.judgements[hazard] = judgement
            self.wake(hazard)

    def wake(self, hazard: int | None) -> None:
        if hazard is not None:
            office = self.table.office_of_hazard.item(hazard)
            state = self.offices[office].states.get(self.table.hazards[hazard].key) or HazardState()
            self.has_state[hazard], self.due[hazard] = True, NEVER
            self.met[hazard] = standing(state, self.judgements.get(hazard), self._clocks[office])[1]

    def chain(self, hazard: int) -> Chain | None:
        return self.offices[self.table.office_of_hazard.item(hazard)].chains.get(
            self.table.hazards[hazard].key
        )


def standing(state: HazardState, judgement: Judgement | None, time: int) -> tuple[int, list[int]]:
    """The rank, and `Levels.met`. An operator can raise a level, but never lower one."""
    met = [_NOT_MET] * LEVELS
    rank = _RANKS[max(state.spells)] if state.spells else Level.UNKNOWN.rank * (state.expired_at is not None)
    for level, spell in state.spells.items():
        met[: level + 1] = [max(each, spell.met) for each in met[: level + 1]]
    if judgement and time < judgement.expires and judgement.level.rank > 0:
        rank, level = max(rank, judgement.level.rank), RAISED_LEVELS.index(judgement.level)
        met[: level + 1] = [TRUE] * (level + 1)
    return rank, met


class LevelsAtSteps:
    """Takes the votes stage by stage, and tells later stages what was in force at each step."""

    def __init__(self, levels: Levels, steps: Steps) -> None:
        self.levels, self.steps = levels, steps
        self.changes: list[Change] = []
        self.votes: list[Vote] = []
        self.doubts: dict[
            int, list[tuple[int, list[str], bool]]
        ] = {}  # by hazard: each alert's step and marks
        self._met: list[Truth] = []  # beside each vote's verdicts
        self._times: list[int] = steps.time.tolist()

    def note(self, vote: Vote) -> Truth:
        """Without moving any level."""
        self.votes.append(vote)
        self._met.append(self.levels.met[vote.hazards].repeat(vote.counts, axis=0))
        return self._met[-1]

    def follow(self, vote: Vote) -> None:
        """Python takes a hazard only through the steps at which its verdicts change or a time runs out."""
        met, levels, hazards, first = self.note(vote), self.levels, vote.hazards, vote.first
        verdicts = vote.verdicts.view(np.int32).ravel()
        new, is_true = changes(verdicts), vote.verdicts.max(axis=1) > UNKNOWN
        new[first] = verdicts[first] != levels.last_verdicts[hazards]
        first_step = self.steps.first[levels.table.office_of_hazard[hazards]]
        moving = np.logical_or.reduceat(new, first) | (
            levels.due[hazards] <= self.steps.time[first_step + vote.counts - 1]
        )
        moving &= levels.has_state[hazards] | np.logical_or.reduceat(is_true, first)
        levels.last_verdicts[hazards] = verdicts[first + vote.counts - 1]

        new[first] = True
        starts = np.flatnonzero(new & moving.repeat(vote.counts))
        runs = list(
            zip(starts.tolist(), vote.verdicts[starts].tolist(), is_true[starts].tolist(), strict=True)
        )
        bounds = [*starts.searchsorted(first[moving]).tolist(), len(runs)]
        columns = (
            column[moving].tolist() for column in (hazards, first, first + vote.counts, first_step - first)
        )
        for place, (hazard, _, end, shift) in enumerate(zip(*columns, strict=True)):
            for step, now_met in self._follow_one(
                hazard, runs[bounds[place] : bounds[place + 1]], end, shift
            ):
                met[step - shift : end] = levels.met[hazard] = now_met

    def in_force(self, hazards: Ints, steps: Ints) -> Truth:
        met, below = self.levels.met[hazards], np.full(len(hazards), UNKNOWN, np.int8)
        for vote, its_met in zip(self.votes, self._met, strict=True):
            found = positions_in(vote.hazards, hazards).found
            slots = vote.slot(hazards[found], steps[found])
            lowest = vote.verdicts[slots, self.levels.table.lowest_level[hazards[found]]]
            met[found], below[found] = its_met[slots], np.where(lowest > UNKNOWN, FALSE, lowest)
        return np.where(met == _NOT_MET, below[:, None], met)

    def doubt(self, hazard: int, step: int) -> tuple[list[str], bool]:
        chain = self.levels.chain(hazard) or Chain()
        said = [each for each in self.doubts.get(hazard, ()) if each[0] <= step]
        return said[-1][1:] if said else (chain.estimates, chain.suspect)

    def _follow_one(
        self, hazard: int, runs: list[tuple[int, list[int], bool]], end: int, shift: int
    ) -> Iterator[tuple[int, list[int]]]:
        """Yields each step at which `Levels.met` changes, and its new value."""
        levels, times, table = self.levels, self._times, self.levels.table
        of, states = table.hazards[hazard], levels.offices[table.office_of_hazard.item(hazard)].states
        state, judgement = states.pop(of.key, None) or HazardState(), levels.judgements.get(hazard)
        holds, lowest = Holds.of(of.area, of.hazard), table.lowest_level.item(hazard)
        rank, met, due = levels.ranks.get(hazard), None, FOREVER
        for place, (start, verdicts, is_true) in enumerate(runs):
            if place and not (is_true or state or judgement):
                continue
            step, stop = start + shift, (runs[place + 1][0] if place + 1 < len(runs) else end) + shift
            while step < stop:
                time, began = (
                    times[step],
                    min([spell.began for spell in state.spells.values()], default=FOREVER),
                )
                expired = state.take(verdicts, time, holds, lowest)
                new_rank, new_met = standing(state, judgement, time)
                if expired or new_rank != rank:
                    self.changes.append(Change(step, hazard, rank := new_rank, expired, began))
                if new_met != met:
                    yield step, (met := new_met)
                due = state.due(time, holds)
                due = min(due, judgement.expires) if judgement and time < judgement.expires else due
                step = bisect_left(times, due, step + 1, stop)
        levels.due[hazard], levels.has_state[hazard] = due, bool(state) or due < FOREVER
        if state:
            states[of.key] = state
