"""Every hazard's state, moved on by the votes of some steps."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from criteria.arrays import FOREVER, Ints, changes, items_of, positions_in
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
NOT_IN_PLAY = -1
_NOT_MET = 0
_ANY_TRUE = 0x04040404  # of four verdicts as one number, since the true grades are 4 to 6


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


class Doubt(NamedTuple):
    """What an alert rested on."""

    step: int
    estimates: list[str]
    suspect: bool


class Levels:
    """The offices' states, with arrays beside them that tell which hazards need to be looked at."""

    def __init__(self, table: RuleTable, offices: Sequence[OfficeLevels], clocks: Sequence[int]) -> None:
        self.table, self.offices, self._clocks, size = table, offices, clocks, len(table.hazards)
        self.judgements: dict[int, Judgement] = {}
        self._holds: dict[int, Holds] = {}
        self.ranks: dict[int, int] = {}  # before any hazard yields to another
        self.met = np.zeros((size, LEVELS), np.int8)  # how this level or a higher one in force was met
        self.highest = np.full(size, NOT_IN_PLAY)  # the highest level whose verdict can change the state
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
            self.highest[hazard], self.due[hazard] = LEVELS - 1, NEVER
            self.met[hazard] = standing(state, self.judgements.get(hazard), self._clocks[office])[1]

    def holds(self, hazard: int) -> Holds:
        if hazard not in self._holds:
            self._holds[hazard] = Holds.of(self.table.hazards[hazard].area, self.table.hazards[hazard].hazard)
        return self._holds[hazard]

    def chain(self, hazard: int) -> Chain | None:
        return self.offices[self.table.office_of_hazard.item(hazard)].chains.get(
            self.table.hazards[hazard].key
        )


def standing(state: HazardState, judgement: Judgement | None, time: int) -> tuple[int, list[int]]:
    """The rank, and `Levels.met`. An operator can raise a level, but never lower one."""
    met, best, spells = [_NOT_MET] * LEVELS, _NOT_MET, state.spells
    rank = _RANKS[max(spells)] if spells else Level.UNKNOWN.rank if state.expired_at is not None else 0
    for level in range(max(spells), -1, -1) if spells else ():
        met[level] = best = spells[level].met if level in spells and spells[level].met > best else best
    if judgement and time < judgement.expires and judgement.level.rank > 0:
        rank, level = max(rank, judgement.level.rank), RAISED_LEVELS.index(judgement.level)
        met[: level + 1] = [TRUE] * (level + 1)
    return rank, met


def _began(state: HazardState) -> int:
    return min([spell.began for spell in state.spells.values()]) if state.spells else FOREVER


class LevelsAtSteps:
    """Takes the votes stage by stage, and tells later stages what was in force at each step."""

    def __init__(self, levels: Levels, steps: Steps) -> None:
        self.levels, self.steps = levels, steps
        self.changes: list[Change] = []
        self.votes: list[Vote] = []
        self.doubts: dict[int, list[Doubt]] = {}  # by hazard, for each alert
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
        new, is_true = changes(verdicts), verdicts & _ANY_TRUE != 0
        new[first] = verdicts[first] != levels.last_verdicts[hazards]
        first_step = self.steps.first[levels.table.office_of_hazard[hazards]]
        is_due = levels.due[hazards] <= self.steps.time[first_step + vote.counts - 1]
        moving = np.logical_or.reduceat(new, first) | is_due
        moving &= (levels.highest[hazards] != NOT_IN_PLAY) | np.logical_or.reduceat(is_true, first)
        levels.last_verdicts[hazards] = verdicts[first + vote.counts - 1]

        new[first] = True
        starts = np.flatnonzero(new)
        kept = moving.repeat(vote.counts).take(starts)
        starts, stops = starts[kept], np.append(starts[1:], len(new))[kept]
        runs = list(items_of(starts, stops, vote.verdicts[starts], is_true[starts]))
        bounds = [*starts.searchsorted(first[moving]).tolist(), len(runs)]
        ends, shifts = first + vote.counts, first_step - first  # a slot plus its shift is a step
        for place, (hazard, end, shift) in enumerate(items_of(hazards[moving], ends[moving], shifts[moving])):
            for step, now_met in self._follow_one(hazard, runs[bounds[place] : bounds[place + 1]], shift):
                met[step - shift : end] = levels.met[hazard] = now_met

    def in_force(self, hazards: Ints, steps: Ints) -> Truth:
        met, below = self.levels.met.take(hazards, axis=0), np.full(len(hazards), UNKNOWN, np.int8)
        for vote, its_met in zip(self.votes, self._met, strict=True):
            found = positions_in(vote.hazards, hazards).found
            slots = vote.slot(hazards[found], steps[found])
            lowest = vote.verdicts[slots, self.levels.table.lowest_level[hazards[found]]]
            met[found], below[found] = its_met.take(slots, axis=0), np.where(lowest > UNKNOWN, FALSE, lowest)
        return np.where(met == _NOT_MET, below[:, None], met)

    def in_force_at(self, hazard: int, step: int) -> list[int]:
        """The same for one."""
        for vote, met in zip(self.votes, self._met, strict=True):
            if (slot := vote.first_slots.get(hazard)) is not None:
                lowest = vote.verdicts.item(slot + step, self.levels.table.lowest_level.item(hazard))
                return [
                    grade or (FALSE if lowest > UNKNOWN else lowest) for grade in met[slot + step].tolist()
                ]
        return [grade or UNKNOWN for grade in self.levels.met[hazard].tolist()]

    def doubt(self, hazard: int, step: int) -> tuple[list[str], bool]:
        chain = self.levels.chain(hazard) or Chain()
        said = [each for each in self.doubts.get(hazard, ()) if each.step <= step]
        return said[-1][1:] if said else (chain.estimates, chain.suspect)

    def _follow_one(
        self, hazard: int, runs: list[tuple[int, int, list[int], bool]], shift: int
    ) -> Iterator[tuple[int, list[int]]]:
        """Yields each step at which `Levels.met` changes, and its new value."""
        levels, times, table = self.levels, self._times, self.levels.table
        of, states = table.hazards[hazard], levels.offices[table.office_of_hazard.item(hazard)].states
        state, judgement = states.pop(of.key, None) or HazardState(), levels.judgements.get(hazard)
        holds, lowest = levels.holds(hazard), table.lowest_level.item(hazard)
        rank, due, spells = levels.ranks.get(hazard), FOREVER, state.spells
        began = _began(state)
        for start, end, verdicts, is_true in runs:
            step, stop = start + shift, end + shift
            if not (is_true or spells or judgement or rank is None or state.expired_at is not None):
                continue
            while step < stop:
                time = times[step]
                changed, expired, due = state.take(verdicts, time, holds, lowest)
                if changed or judgement or rank is None:
                    new_rank, met = standing(state, judgement, time)
                    if expired or new_rank != rank:
                        self.changes.append(Change(step, hazard, rank := new_rank, expired, began))
                    began = _began(state)
                    yield step, met
                    due = min(due, judgement.expires) if judgement and time < judgement.expires else due
                step = bisect_left(times, due, step + 1, stop)
        is_declared = judgement and times[stop - 1] < judgement.expires
        levels.due[hazard] = due
        levels.highest[hazard] = (
            LEVELS - 1 if is_declared else max(spells) if spells else lowest if state else NOT_IN_PLAY
        )
        if state:
            states[of.key] = state
