"""The way of a record through the engine. The same records in the same order give the same alerts."""

from collections.abc import Callable

import numpy as np

from criteria import limits
from criteria.arrays import NONE, Ints, changes, group_of, keyed, positions_in, time_of
from criteria.engine import leaps
from criteria.engine.arrivals import Run, runs
from criteria.engine.inbox import Inbox
from criteria.engine.joined import Joined
from criteria.engine.late import LateReadings, LateTile
from criteria.engine.moments import expect, moments, most_steps
from criteria.engine.offices import Offices
from criteria.engine.outcome import Outcome
from criteria.engine.stations import forecasts_of
from criteria.engine.status import note_decided, undecided
from criteria.engine.step_evaluation import StepEvaluation
from criteria.engine.storing import drop_repeats, move_clocks, store_observations, store_others
from criteria.evaluation.timeline import Steps, Updates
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
        has_data = np.array(
            [self._joined.states[office].clocks.data != NEVER for office in offices.tolist()], bool
        )
        offices, until = offices[has_data], until[has_data]
        while len(keys := moments(self._joined, offices, self._joined.clocks[offices], until)):
            office, time = group_of(keys), time_of(keys)
            first = np.flatnonzero(changes(office))
            self._take_effect(office[first], time[first])
            joined, place = (
                self._joined,
                np.arange(len(keys)) - first.repeat(np.diff(first, append=len(keys))),
            )
            next_rules = np.array([state.next_revision or -NEVER for state in joined.states])
            kept = (place < most_steps(joined)[office]) & (time < next_rules[office])
            self.judge_again(office[kept], time[kept])

    def judge_again(self, offices: Ints, times: Ints) -> None:
        """With nothing new."""
        self._joined.stations.tidy()
        self._judge(
            StepEvaluation.of(self._joined, Steps(offices, times, len(self._joined.states))), None, NONE
        )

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
        run = store_others(joined, drop_repeats(joined, run), late_tiles, self.outcome)
        if not len(run.inbox):
            return
        late = LateReadings(joined, run) if run.is_revision.any() else None
        store_observations(joined, run, self.outcome)
        move_clocks(joined, run)
        expect(joined, run.inbox, run.present)

        # 3. Judge its steps, and the moments between them.
        steps, step = self._steps(run)
        inbox = run.inbox
        plain, forecast = (
            np.flatnonzero(inbox.is_observation & ~run.is_revision),
            np.flatnonzero(inbox.is_forecast),
        )
        forecast = forecast[inbox.site[forecast].argsort(kind="stable")]
        updates = Updates(inbox.site[plain], step[plain], inbox.time[plain])
        new = forecasts_of(inbox.readings, inbox.item[forecast], inbox.site[forecast])
        self._judge(StepEvaluation.of(joined, steps, updates, new, step[forecast]), inbox, step)

        # 4. Report the exceedances that no alert tells of.
        self.outcome.rejections += late.exceedances() if late else ()
        for tile in late_tiles:
            self.outcome.rejections += tile.exceedances()

    def _steps(self, run: Run) -> tuple[Steps, Ints]:
        """And the step of each row."""
        is_first = changes(run.step)
        arrivals = keyed(run.inbox.office[is_first], run.present[is_first])
        last = arrivals[changes(group_of(arrivals)[::-1])[::-1]]
        clocks, starts = self._joined.clocks[group_of(last)], time_of(arrivals[changes(group_of(arrivals))])
        between = moments(
            self._joined, group_of(last), np.where(clocks == NEVER, starts, clocks), time_of(last)
        )
        between = np.delete(between, positions_in(arrivals, between).found)
        keys = np.sort(np.append(arrivals, between))
        places = np.arange(len(arrivals)) + between.searchsorted(arrivals)
        return Steps(group_of(keys), time_of(keys), len(self._joined.states)), places.take(
            is_first.cumsum() - 1
        )

    def _judge(self, evaluation: StepEvaluation, inbox: Inbox | None, step_of_row: Ints) -> None:
        joined, steps = self._joined, evaluation.steps
        evaluation.read_grids(self._tending_of_grids(steps, inbox, step_of_row))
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

        if evaluation.stations.leads:
            evaluation.stations.leads.keep()
        joined.stations.keep(evaluation.stations.timeline)
        for office in np.flatnonzero(steps.count).tolist():
            state = joined.states[office]
            state.clocks.judged = steps.time.item(steps.first[office] + steps.count[office] - 1)
            state.notices.forget_before(state.clocks.judged - limits.LATENESS)
            joined.steps_judged[office] += 1
        joined.forget_the_past()

    def _tending_of_grids(
        self, steps: Steps, inbox: Inbox | None, step_of_row: Ints
    ) -> Callable[[int], None]:
        joined = self._joined

        def before_step(step: int) -> None:
            office, now = steps.office.item(step), steps.time.item(step)
            grids = joined.states[office].grids
            if inbox and grids.gauges.stations:
                rows = slice(*step_of_row.searchsorted([step, step + 1]))
                grids.observe(inbox.readings[inbox.item[rows][inbox.is_reading[rows]]], now)
            grids.move_to(now)

        return before_step

    def _take_effect(self, offices: Ints, times: Ints) -> None:
        states = self._joined.states
        for office, time in zip(offices.tolist(), times.tolist(), strict=True):
            if (state := states[office]).rules.revisions and (state.next_revision or -NEVER) <= time:
                self.outcome.alerts += self._offices.lay_out(state, state.rules, state.annex, time)
