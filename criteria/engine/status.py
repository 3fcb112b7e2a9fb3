"""Which hazards have the data to be judged. It is worked out when it is asked for, for all offices at once."""

import numpy as np

from criteria.arrays import Mask
from criteria.engine.joined import Joined
from criteria.engine.level_records import lacks_of, level_record, why_undecided
from criteria.engine.offices import Offices
from criteria.engine.step_evaluation import StepEvaluation
from criteria.evaluation.instruments import Instruments
from criteria.records.alerts import LevelRecord
from criteria.times import NEVER
from criteria.vocabulary import Status


class Statuses:
    def __init__(self, joined: Joined) -> None:
        self.joined, size = joined, len(joined.table.hazards)
        self._decided, self._unable = np.zeros((2, size), bool)
        self._lacks: dict[int, tuple[str, ...]] = {}
        self._as_of = [-1] * len(joined.states)
        self._records: dict[int, tuple[object, LevelRecord]] = {}

    def mark(self, office: int) -> object:
        """Equal to an earlier one only if the office's records are too, and far cheaper."""
        self._refresh(office)
        own, state = _slice(self.joined, office), self.joined.states[office]
        alerts = sum([chain.seq for chain in state.levels.chains.values()])
        instruments = self.joined.instruments_in_hand.element_bits[self.joined.table.sites_of(office)]
        return (
            state.layout,
            alerts,
            self._decided[own].tobytes(),
            self._unable[own].tobytes(),
            instruments.tobytes(),
        )

    def records(self, office: int) -> list[LevelRecord]:
        """A record that has not changed is the same object as before, so do not alter one."""
        self._refresh(office)
        table, state, own = self.joined.table, self.joined.states[office], _slice(self.joined, office)
        instruments, records = self.joined.instruments_in_hand, []
        columns = (each[own].tolist() for each in (self._decided, self._unable, table.is_judged))
        for hazard, of, decided, unable, has_rows in zip(
            table.hazards_of(office), state.layout.hazards, *columns, strict=True
        ):
            chain, unmeasured = state.levels.chains.get(of.key), instruments.lacks(hazard) if unable else None
            mark, kept = (chain and chain.seq, decided, unmeasured), self._records.get(hazard)
            if kept is None or kept[0] != mark:
                status = Status.OK if decided else why_undecided(of, has_rows)
                record = level_record(
                    state.layout, of, chain, status, [*lacks_of(of, has_rows), *(unmeasured or ())]
                )
                if unable:
                    record["can_fire"] = False
                kept = self._records[hazard] = mark, record
            records.append(kept[1])
        return records + list(state.retired.values())

    def coverage(self, office: int) -> float:
        self._refresh(office)
        own = _slice(self.joined, office)
        judged = self.joined.table.is_judged[own]
        return float(self._decided[own][judged].mean()) if judged.any() else 0.0

    def _refresh(self, office: int) -> None:
        joined = self.joined
        if self._as_of[office] == joined.steps_judged[office]:
            return
        stale = np.flatnonzero((np.array(self._as_of) != joined.steps_judged) & (joined.clocks != NEVER))
        self._as_of = joined.steps_judged.copy()
        present = StepEvaluation.at_present(joined, stale)
        is_stale = (present.steps.count > 0)[joined.table.office_of_hazard] & joined.may_have_moved
        joined.may_have_moved[is_stale] = False
        present.ask(_instruments(present).can_fire & is_stale)
        for hazards in present.stages(is_stale):
            present.levels.note(present.vote(hazards))
        decided, unable = decided_and_unable(present)
        self._decided[is_stale], self._unable[is_stale] = decided[is_stale], unable[is_stale]


def decided_and_unable(evaluation: StepEvaluation) -> tuple[Mask, Mask]:
    """By hazard. One that could not fire is not decided, even while a mild reading makes it false."""
    joined, table = evaluation.joined, evaluation.table
    decided, instruments = np.zeros(len(table.hazards), bool), joined.instruments_in_hand
    for vote in evaluation.levels.votes:
        decided[vote.hazards] = np.logical_or.reduceat(vote.decided, vote.first)
    decided &= instruments.can_fire
    unable = instruments.is_heard & ~instruments.can_fire
    # An operator can vouch for a hazard that nothing else can judge.
    for hazard, judgement in joined.levels.judgements.items():
        first_step = evaluation.steps.first[table.office_of_hazard[hazard]]
        if evaluation.steps.count[table.office_of_hazard[hazard]] and not table.is_judged[hazard]:
            decided[hazard] = evaluation.steps.time[first_step] < judgement.expires
    return decided, unable


def undecided(offices: Offices, evaluation: StepEvaluation) -> Mask:
    """The hazards that have never had the data, and now may."""
    joined, table = evaluation.joined, evaluation.table
    if joined.ever_decided is None:
        joined.ever_decided = np.array([hazard.key in offices.ever_decided for hazard in table.hazards], bool)
    return _instruments(evaluation).can_fire & ~joined.ever_decided


def note_decided(offices: Offices, evaluation: StepEvaluation) -> set[str]:
    """Those that have the data for the first time."""
    ever = evaluation.joined.ever_decided
    assert ever is not None
    new = np.flatnonzero(decided_and_unable(evaluation)[0] & ~ever)
    keys = {evaluation.table.hazards[hazard].key for hazard in new.tolist()}
    ever[new] = True
    offices.ever_decided |= keys
    return keys


def _instruments(evaluation: StepEvaluation) -> Instruments:
    return evaluation.joined.instruments(evaluation.stations.timeline, evaluation.grids.hazards)


def _slice(joined: Joined, office: int) -> slice:
    hazards = joined.table.hazards_of(office)
    return slice(hazards.start, hazards.stop)
