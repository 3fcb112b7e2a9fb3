"""One forecast office's areas as a state machine: the same records in the same order give the same alerts."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from criteria import limits
from criteria.engine import reports
from criteria.engine.arrivals import Arrivals, arrive
from criteria.engine.cells import CellWitnesses
from criteria.engine.chains import announce
from criteria.engine.hearing import Hearing
from criteria.engine.moments import moments
from criteria.engine.outlook import Outlook
from criteria.engine.plan import Plan
from criteria.engine.retirement import reinstate, retire
from criteria.engine.situation import OfficeSituation
from criteria.engine.state import State, dump_state, load_state, stations_of
from criteria.errors import InputError
from criteria.grids.office_grids import OfficeGrids
from criteria.records.alerts import Alert, Explanation, LevelRecord
from criteria.records.notices import Cyclone, Judgement, Notice
from criteria.records.readings import Ints, Mask, Readings, Rejection
from criteria.records.tiles import Tile
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules
from criteria.series.store import StationStore
from criteria.series.timeline import Series, Timeline
from criteria.times import HOUR, NEVER

Record = Readings | Tile | Cyclone | Judgement
_MOST_VERDICTS = 4_000_000  # probes times steps in one hearing, which bounds its memory


@dataclass
class Outcome:
    alerts: list[Alert] = field(default_factory=list)
    rejections: list[Rejection] = field(default_factory=list)
    decided: set[str] = field(default_factory=set)  # each area/hazard that had the data at some step
    notes: list[str] = field(default_factory=list)  # for the log

    def add(self, other: "Outcome") -> None:
        self.alerts += other.alerts
        self.rejections += other.rejections
        self.decided |= other.decided
        self.notes += other.notes


class Office:
    def __init__(self, rules: OfficeRules, annex: Annex | None = None, state: State | None = None) -> None:
        self._annex = Annex() if annex is None else annex
        self._state = state or State(rules, StationStore(stations_of(rules), rules.normals))
        self._grids = OfficeGrids(rules.in_effect(self.clock), self._annex)
        self._laid_out: Plan | None = None
        self._next_moment = NEVER
        self._cells = CellWitnesses(self._grids)
        self._present: Hearing | None = None
        self._nearness: dict[tuple[str, str], float] | None = None
        self._records: dict[str, tuple[tuple[int, bool], LevelRecord]] = {}

    @property
    def rules(self) -> OfficeRules:
        return self._state.rules

    @property
    def clock(self) -> int:
        """The last time that was judged."""
        return self._state.clock

    @property
    def data_time(self) -> int:
        """The newest observation or run."""
        return self._state.data_time

    @property
    def observed_time(self) -> int:
        return int(self._state.store.observed.times[-1])

    @property
    def forecast_time(self) -> int:
        issued = self._state.store.forecasts.issued.values.values()
        return int(max((np.nanmax(values, initial=NEVER) for values in issued), default=NEVER))

    def would_judge_singly(self, readings: Readings) -> bool:
        """With forecasts or grids it goes a step at a time, at many times the cost."""
        return self._looks_ahead or self._grids.would_keep(readings) or bool((readings.issued != NEVER).any())

    # What moves it

    def judge(self, records: Sequence[Record]) -> Outcome:
        """Judge one message, or the many that a lone `Readings` numbers."""
        others = [record for record in records if not isinstance(record, Readings)]
        readings = Readings.join([record for record in records if isinstance(record, Readings)])
        if len(records) > 1:
            readings = replace(readings, message=np.zeros(len(readings), np.int64))
        arrivals, rejections = arrive(readings, self.clock, self._state.store)
        outcome = Outcome([], rejections)

        judged, clock = 0, self.clock
        for time in sorted({max(clock, other.known_at) for other in others}):
            first, end = np.searchsorted(arrivals.present, (time, time + 1)).tolist()
            self._judge_readings(arrivals[judged:first], outcome)
            together = [other for other in others if max(clock, other.known_at) == time]
            self._judge_run(time, arrivals[first:end], together, outcome)
            judged = end
        self._judge_readings(arrivals[judged:], outcome)
        self._make_room()
        return outcome

    def tick(self, wall: int) -> Outcome:
        """On a silent stream, move the clock by the wall time since the first tick after the newest data."""
        state = self._state
        if state.quiet_since is None:
            state.quiet_since = wall
        return self.advance(state.data_time + wall - state.quiet_since)

    def advance(self, time: int) -> Outcome:
        """Let time pass with no data."""
        outcome = Outcome()
        if self._pass_time(time, outcome):
            self._make_room()
        return outcome

    def adopt(self, rules: OfficeRules, annex: Annex | None = None) -> Outcome:
        """Take other rules, keep the windows, and judge the present by them."""
        outcome, before = Outcome(), self._plan
        store = StationStore(stations_of(rules), rules.normals)
        store.take_over(self._state.store)
        self._state.rules, self._state.store, self._annex = rules, store, Annex() if annex is None else annex
        self._lay_out(before, self.clock, outcome)
        if self.clock != NEVER:
            self._judge_steps(np.array([self.clock]), None, outcome)
            self._make_room()
        return outcome

    # What it shows

    def levels(self) -> list[LevelRecord]:
        """A record that has not changed is the same object as before, so do not alter one."""
        state, plan = self._state, self._plan
        for key, watch in plan.watch_of.items():
            mark = state.chains[key].seq if key in state.chains else 0, key in state.decided
            if key not in self._records or self._records[key][0] != mark:
                self._records[key] = mark, reports.level_record(plan, watch, state)
        return [record for _, record in self._records.values()] + list(state.retired.values())

    @property
    def levels_mark(self) -> object:
        """Equal to an earlier one only if `levels()` is too, and far cheaper."""
        return self._plan, self._state.decided, sum(chain.seq for chain in self._state.chains.values())

    def coverage(self) -> float:
        """Of the hazards that are set up to be judged, the share that had the data at the last step."""
        judged = self._plan.keys(self._plan.probed)
        return len(self._state.decided & judged) / len(judged) if judged else 0.0

    def explain(self, area: str, hazard: str) -> list[Explanation]:
        watch = self._plan.watch_of.get(f"{area}/{hazard}")
        if watch and self._present is None:
            self._present = self._hear_present(self._grids)
        return reports.explain(self._plan, watch, self._present) if watch else []

    def nearness(self) -> dict[tuple[str, str], float]:
        """How near each hazard's stations are to its lowest level: 0 is far, 1 is on the threshold."""
        if self._nearness is None:
            hearing = self._hear_present(None)
            self._nearness = reports.nearest(self._plan, hearing) if hearing else {}
        return self._nearness

    def dump(self) -> bytes:
        return dump_state(self._state, self._grids.dump())

    @staticmethod
    def load(data: bytes, annex: Annex | None = None, likely_rules: OfficeRules | None = None) -> "Office":
        """Where the stored rules are `likely_rules`, reading them again is spared."""
        state, grids = load_state(data, likely_rules)
        office = Office(state.rules, annex, state)
        office._grids.restore(grids)
        return office

    # The way of a record

    def _pass_time(self, time: int, outcome: Outcome) -> bool:
        if self.data_time == NEVER or time <= self.clock or time < self._next_moment:
            return False
        while len(times := self._moments(time)):
            # Forecasts and grids are judged a step at a time, but only until they are forgotten.
            self._judge_steps(times[:1] if self._looks_ahead else times, None, outcome)
        self._next_moment = int(min(self._moments(time + HOUR), default=time + HOUR))
        return True

    def _make_room(self) -> None:
        """A process holds dozens of offices, and has the memory to keep large grids unpacked for only one."""
        if self._grids.is_bulky:
            self._grids.put_away()
            self._cells = CellWitnesses(self._grids)

    def _judge_readings(self, arrivals: Arrivals, outcome: Outcome) -> None:
        for run in arrivals.runs(self._state.store) if len(arrivals) else ():
            singly = self.would_judge_singly(run.readings)
            for part in run.cut(run.step_starts) if singly else (run,):
                self._judge_run(int(part.present[0]), part, [], outcome)

    def _judge_run(
        self, start: int, run: Arrivals, others: Sequence[Tile | Notice], outcome: Outcome
    ) -> None:
        state = self._state
        self._pass_time(start - 1, outcome)
        self._take_effect(start, outcome)

        changed, rejections = state.store.put(run.readings)
        outcome.rejections += rejections
        self._grids.observe(run.readings)
        for other in others:
            try:
                changed |= self._take(other, start)
            except InputError as error:
                outcome.rejections.append(Rejection(other.origin, "refused", str(error)))
        steps = run.present[run.step_starts] if len(run) else np.array([start])
        if not changed and steps[-1] == self.clock:
            return

        newest = max([int(run.readings.known_at.max(initial=NEVER)), *(int(o.known_at) for o in others)])
        if newest > state.data_time:
            state.data_time, state.quiet_since = newest, None
        pending = run.pending(len(state.store.stations))
        between = (
            np.setdiff1d(self._moments(int(steps[-1]), after=start), steps)
            if steps[-1] > start
            else steps[:0]
        )
        places = np.searchsorted(steps, between)
        pending = pending if pending is None else np.insert(pending, places, False, axis=1)
        self._judge_steps(np.insert(steps, places, between), pending, outcome)

    def _take(self, record: Tile | Notice, now: int) -> bool:
        if isinstance(record, Tile):
            return self._grids.add(record, now)
        if isinstance(record, Cyclone):
            self._state.notices.add_cyclone(record)
        else:
            self._plan.check(record)
            self._state.notices.add_judgement(record)
        return True

    def _judge_steps(self, times: Ints, pending: Mask | None, outcome: Outcome) -> None:
        state, series, first = self._state, self._state.store.series(), 0
        while first < len(times):
            self._take_effect(int(times[first]), outcome)
            plan = self._plan
            next_rules = min(
                (time for time in state.rules.revisions if time > times[first]), default=times[-1] + 1
            )
            end = min(first + 1 + _MOST_VERDICTS // (1 + plan.size), int(np.searchsorted(times, next_rules)))
            hearing = self._hearing(
                series, times[first:end], None if pending is None else pending[:, first:end]
            )
            outcome.alerts += announce(state.chains, plan, hearing, state.levels.judge(plan, hearing))
            state.decided = plan.keys(hearing.situation.decided[:, -1:])
            outcome.decided |= plan.keys(hearing.situation.decided)
            state.clock, first = int(times[end - 1]), end
        self._next_moment, self._present, self._nearness = NEVER, None, None
        state.store.forget_before(self.clock - self._plan.history)
        state.notices.forget_before(self.clock - limits.LATENESS)
        self._grids.forget_before(self.clock)

    @property
    def _looks_ahead(self) -> bool:
        return bool(self._state.store.forecasts) or self._state.notices.has_forecast or self._grids.active

    def _moments(self, until: int, after: int | None = None) -> Ints:
        state = self._state
        others = [*state.notices.changes(), *state.rules.revisions, *self._grids.changes(self._plan.leads)]
        return moments(after or self.clock, until, state.data_time, state.store, self._plan.holds, others)

    def _hearing(self, series: Series, times: Ints, pending: Mask | None) -> Hearing:
        state, plan, now, outlook = self._state, self._plan, int(times[0]), None
        cyclone_times = tuple(cyclone.time for cyclone in state.notices.cyclones)
        gridded = self._grids.station_forecasts() if state.store.observed else None
        if state.store.forecasts or state.notices.has_forecast or gridded:
            continued = state.store.with_forecasts(now, gridded)
            outlook = Outlook(continued, series, now, plan.longest_lead, cyclone_times)
        ranks = np.zeros((len(plan.watches), len(times)), np.int8)
        situation = OfficeSituation(
            plan, state.notices, outlook.continued if outlook else series, ranks, ranks > 0
        )
        cells_of = partial(self._cells.of, plan, now, cyclone_times)
        return Hearing(Timeline.of_steps(series, times, pending), outlook, self._grids, cells_of, situation)

    def _hear_present(self, grids: OfficeGrids | None) -> Hearing | None:
        """The last step heard again in full, without moving any level."""
        if self.clock == NEVER:
            return None
        hearing = self._hearing(self._state.store.series(), np.array([self.clock]), None)
        hearing.grids, hearing.situation.thorough = grids, True
        for watch in self._plan.watches:
            hearing.situation.ranks[watch.index] = self._state.level_of(watch.key).rank
            hearing.situation.decided[watch.index] = watch.key in self._state.decided
        for stage in self._plan.stages:
            hearing.hear(stage)
        return hearing

    # The rules in effect

    @property
    def _plan(self) -> Plan:
        """Laid out when first needed, since a process may hold offices that never hear anything."""
        return self._laid_out or self._lay_out(None, self.clock, Outcome())

    def _take_effect(self, time: int, outcome: Outcome) -> None:
        if any(self._plan.time < revision <= time for revision in self.rules.revisions):
            self._lay_out(self._plan, time, outcome)

    def _lay_out(self, before: Plan | None, time: int, outcome: Outcome) -> Plan:
        state = self._state
        self._laid_out = plan = Plan(state.rules, time, self._annex, state.store.stations.tolist())
        self._cells, self._records = CellWitnesses(self._grids), {}
        self._present = self._nearness = None
        state.levels.fit(plan)
        if before is not None:
            self._grids.adopt(plan.areas, self._annex)
            reinstate(state, plan)
            outcome.alerts += retire(state, before, plan)
        return plan
