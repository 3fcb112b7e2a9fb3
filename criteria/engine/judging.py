"""The way of a record through the engine. The same records in the same order give the same alerts."""

from functools import partial

import numpy as np

from criteria.arrays import NONE, Ints, Mask, changes, group_of, time_of
from criteria.engine import leaps
from criteria.engine.arrivals import Run, runs
from criteria.engine.held_forecasts import forecasts_of
from criteria.engine.inbox import Inbox
from criteria.engine.joined import Joined
from criteria.engine.late import LateReadings, LateTile
from criteria.engine.moments import expect, judged_at_once, moments, steps_of
from criteria.engine.offices import Offices
from criteria.engine.outcome import Outcome
from criteria.engine.status import note_decided, undecided
from criteria.engine.step_evaluation import StepEvaluation
from criteria.engine.storing import drop_repeats, move_clocks, store_observations, store_others
from criteria.evaluation.timeline import Steps, Timeline, Updates
from criteria.levels.alerts import alerts
from criteria.times import NEVER


class Judging:
    """One call of the engine."""

    def __init__(self, offices: Offices, notes_decided: bool) -> None:
        self.outcome = Outcome()
        self._offices, self._notes_decided = offices, notes_decided

    @property
    def _joined(self) -> Joined:
        return self._offices.joined

    def take(self, inbox: Inbox) -> None:
        while (message := leaps.message_that_falls_back(inbox, self._joined)) is not None:
            self._take(inbox[inbox.message < message])
            self.outcome.add(leaps.go_back(self._offices, inbox[inbox.message == message]))
            self._take(inbox[inbox.message == message])
            inbox = inbox[inbox.message > message]
        self._take(inbox)

    def pass_time(self, offices: Ints, until: Ints) -> None:
        """Judge the moments of each office up to its time."""
        has_data = self._joined.clocks[offices] != NEVER
        offices, until = offices[has_data], until[has_data]
        while len(due := moments(self._joined, offices, self._joined.clocks[offices], until)):
            first = due[changes(group_of(due))]
            self._take_effect(group_of(first), time_of(first))
            due = judged_at_once(self._joined, due)
            self.judge_again(group_of(due), time_of(due))

    def judge_again(self, offices: Ints, times: Ints) -> None:
        """With nothing new."""
        self._judge(self._joined.timeline(Steps(offices, times, len(self._joined.states))))

    def _take(self, inbox: Inbox) -> None:
        for run in runs(inbox, self._joined, self.outcome):
            self._take_run(run)

    def _take_run(self, run: Run) -> None:
        # 1. Bring the offices up to the run's first step.
        if run.stands_apart.any():
            first = np.flatnonzero(changes(run.inbox.office) & run.stands_apart)
            leaps.note_leaps(self._offices, run.inbox.office[first], run.present[first])
            self.pass_time(run.inbox.office[first], run.present[first] - 1)
            self._take_effect(run.inbox.office[first], run.present[first])

        # 2. Store what is new. What came too late to stand is looked at before and after.
        joined, late_tiles = self._joined, list[LateTile]()
        joined.stations.tidy()
        run, only_cells = store_others(joined, drop_repeats(joined, run), late_tiles, self.outcome)
        if not len(run.inbox):
            return
        late = LateReadings(joined, run) if run.is_revision.any() else None
        store_observations(joined, run, self.outcome)
        move_clocks(joined, run)
        expect(joined, run.inbox, run.present)

        # 3. Judge its steps, and the moments between them.
        steps, step = steps_of(joined, run.inbox.office, run.present, changes(run.step))
        self._judge(_timeline(joined, run, steps, step), run.inbox, step, only_cells)

        # 4. Report the exceedances that no alert tells of.
        self.outcome.rejections += late.exceedances() if late else ()
        for tile in late_tiles:
            self.outcome.rejections += tile.exceedances()

    def _judge(
        self,
        timeline: Timeline,
        inbox: Inbox | None = None,
        step_of_row: Ints = NONE,
        only_cells: Mask | bool = False,
    ) -> None:
        joined, steps = self._joined, timeline.steps
        evaluation = StepEvaluation(joined, timeline)
        evaluation.read_grids(partial(_move_grids, joined, steps, inbox, step_of_row))
        evaluation.narrow(only_cells)
        evaluation.screen()
        if self._notes_decided:
            evaluation.ask(undecided(self._offices, evaluation))
        for hazards in evaluation.stages():
            vote = evaluation.vote(hazards)
            joined.silences = vote.silences
            evaluation.levels.follow(vote)
        self.outcome.alerts += alerts(evaluation.levels, evaluation.findings)
        if self._notes_decided:
            self.outcome.decided |= note_decided(self._offices, evaluation)

        evaluation.keep()
        joined.move_past(timeline)

    def _take_effect(self, offices: Ints, times: Ints) -> None:
        states = self._joined.states
        for office, time in zip(offices.tolist(), times.tolist(), strict=True):
            if (state := states[office]).rules.revisions and (state.next_revision or -NEVER) <= time:
                self.outcome.alerts += self._offices.lay_out(state, state.rules, state.annex, time)


def _timeline(joined: Joined, run: Run, steps: Steps, step_of_row: Ints) -> Timeline:
    inbox = run.inbox
    newest = np.flatnonzero(inbox.is_observation & ~run.is_revision)
    updates = Updates(inbox.site[newest], step_of_row[newest], inbox.time[newest])
    rows = np.flatnonzero(inbox.is_forecast)
    rows = rows[inbox.site[rows].argsort(kind="stable")]
    forecasts = forecasts_of(inbox.readings, inbox.item[rows], inbox.site[rows])
    return joined.timeline(steps, updates, forecasts, step_of_row[rows])


def _move_grids(joined: Joined, steps: Steps, inbox: Inbox | None, step_of_row: Ints, step: int) -> None:
    grids, now = joined.states[steps.office.item(step)].grids, steps.time.item(step)
    if inbox and grids.gauges.stations:
        rows = slice(*step_of_row.searchsorted([step, step + 1]))
        if len(items := inbox.item[rows][inbox.is_reading[rows]]):
            grids.observe(inbox.readings[items], now)
    grids.move_to(now)
