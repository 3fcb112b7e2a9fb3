"""The offices of a process side by side. The office is the unit of order and of storage, but not of computing."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from criteria import limits
from criteria.arrays import FOREVER, NONE, Ints, Mask, changes, distinct, group_of, keyed, time_of
from criteria.engine.office_cells import OfficeCells
from criteria.engine.office_state import Arrays, OfficeState
from criteria.engine.stations import Stations
from criteria.evaluation.instruments import Instruments
from criteria.evaluation.table import RuleTable
from criteria.evaluation.timeline import NO_UPDATES, Steps, Timeline, Updates
from criteria.evaluation.votes import place_of, row_of, voters
from criteria.levels.in_force import NOT_IN_PLAY, Levels
from criteria.levels.silences import Silences
from criteria.series.forecasts import FROM_GRID, Forecasts
from criteria.times import HOUR, NEVER


class Joined:
    """It is made anew whenever an office or its rules change."""

    def __init__(self, states: Iterable[OfficeState]) -> None:
        self.states = sorted(states, key=lambda state: state.rules.office)
        self.number = {state.rules.office: number for number, state in enumerate(self.states)}
        self.table = RuleTable([state.layout for state in self.states])
        self.stations = Stations(self.table, [state.arrays.stations for state in self.states])
        self.levels = Levels(self.table, [state.levels for state in self.states], self.clocks.tolist())
        self.silences = Silences.join(
            *(part for office in range(len(self.states)) for part in self._silences(office))
        )
        self.due = distinct(keyed(office, state.arrays.due) for office, state in enumerate(self.states))
        self.steps_judged = [0] * len(self.states)  # tells when what is shown of an office is stale
        self.may_have_moved = np.ones(len(self.table.hazards), bool)  # since their statuses were worked out
        self.ever_decided: Mask | None = None  # by hazard
        self._cells: dict[int, OfficeCells] = {}
        for office, state in enumerate(self.states):
            if state.has_tiles and FROM_GRID not in state.arrays.stations.forecasts.source:
                self.stations.replace_grid_forecasts({office: state.grids.station_forecasts()})
            state.arrays = Arrays()
            for key, judgement in state.notices.judgements.items():
                self.levels.declare(office, key, judgement)

    @property
    def clocks(self) -> Ints:
        return np.array([state.clocks.judged for state in self.states], np.int64)

    def timeline(
        self,
        steps: Steps,
        updates: Updates = NO_UPDATES,
        new: Forecasts | None = None,
        arriving_at: Ints = NONE,
    ) -> Timeline:
        """`new` are forecasts that arrive at some of the steps."""
        stations, index = self.stations, None
        stations.tidy()
        if (
            new
            or stations.forecasts.rows
            or any(state.notices.foreseen_until != NEVER for state in self.states)
        ):
            index = stations.forecasts.index(steps, new, arriving_at)
        return Timeline(stations.series, steps, self.table.office_of_site, stations.newest, updates, index)

    def cells(self, office: int) -> OfficeCells:
        if office not in self._cells:
            self._cells[office] = OfficeCells(self.table, office, self.states[office].grids)
        return self._cells[office]

    def arrays(self, office: int) -> Arrays:
        own = self.silences.only(self.table.office_of_row[row_of(self.silences.voter)] == office)
        rows, columns = row_of(own.voter), np.stack([place_of(own.voter), own.sound, own.any])
        starts = np.flatnonzero(changes(rows))
        parts = zip(rows[starts].tolist(), np.split(columns, starts[1:], axis=1), strict=False)
        silences = {self.table.key_of(row): part for row, part in parts}
        return Arrays(self.stations.stored(office), silences, time_of(self.due[group_of(self.due) == office]))

    def part(self) -> None:
        """Give each office its arrays back."""
        for office, state in enumerate(self.states):
            state.arrays = self.arrays(office)

    def move_past(self, timeline: Timeline) -> None:
        """Set each office at its last step."""
        steps = timeline.steps
        self.stations.keep(timeline)
        for office in np.flatnonzero(steps.count).tolist():
            state = self.states[office]
            state.clocks.judged = steps.time.item(steps.first[office] + steps.count[office] - 1)
            state.notices.forget_before(state.clocks.judged - limits.LATENESS)
            self.steps_judged[office] += 1

        # The moments that have come go, and so do the waits that have ended for hazards with no level to fall.
        clocks, silences = self.clocks, self.silences
        self.due = self.due[time_of(self.due) > clocks.take(group_of(self.due))]
        ends = np.maximum(silences.sound, silences.any)
        silent = np.flatnonzero(ends != FOREVER)
        rows = row_of(silences.voter[silent])
        over = ends[silent] <= clocks.take(self.table.office_of_row.take(rows))
        over &= self.levels.highest.take(self.table.hazard_of_row.take(rows)) == NOT_IN_PLAY
        if over.any():
            self.silences = silences.only(np.delete(np.arange(len(ends)), silent[over]))

    def instruments(self, timeline: Timeline, on_grids: Mask) -> Instruments:
        """`on_grids` are the hazards that grids judge, of the offices that have steps."""
        held, bits = self.instruments_in_hand, self.stations.element_bits(timeline.forecast)
        on_grids = np.where(
            (timeline.steps.count > 0).take(self.table.office_of_hazard), on_grids, held.on_grids
        )
        if not np.array_equal(bits, held.element_bits) or not np.array_equal(on_grids, held.on_grids):
            self.instruments_in_hand = Instruments(self.table, bits, self.stations.has_normals, on_grids)
        return self.instruments_in_hand

    @cached_property
    def instruments_in_hand(self) -> Instruments:
        on_grids = np.zeros(len(self.table.hazards), bool)
        return Instruments(self.table, self.stations.element_bits(None), self.stations.has_normals, on_grids)

    @cached_property
    def on_gauges(self) -> Mask:
        """The offices whose rain gauges feed tanks."""
        table, found = self.table, np.zeros(len(self.states), bool)
        for office in np.unique(table.office_of_row[table.is_annex_row]).tolist():
            found[office] = bool(table.layouts[office].stations and self.states[office].grids.gauges.stations)
        return found

    @cached_property
    def is_weather_station(self) -> Mask:
        named = {
            s.id
            for layout in self.table.layouts
            for area in layout.areas
            for s in area.stations
            if s.measures != ()
        }
        return np.array([id_ in named for id_ in self.table.stations], bool)

    @cached_property
    def odd_holds(self) -> list[tuple[int, int]]:
        """Each office with each of its holds that is not whole hours."""
        areas = ((office, area) for office, layout in enumerate(self.table.layouts) for area in layout.areas)
        holds = {
            (office, area.hold(name)) for office, area in areas for name in (*area.holds, *area.own_hazards)
        }
        return sorted(pair for pair in holds if pair[1] % HOUR)

    def _silences(self, office: int) -> Iterable[Silences]:
        """Those of rows that the rules no longer have are forgotten."""
        for key, (place, sound, any_) in self.states[office].arrays.silences.items():
            hazard = self.table.find(office, "/".join(key.split("/")[:2]))
            for row in NONE if hazard is None else self.table.rows_of(hazard):
                if self.table.key_of(row) == key:
                    yield Silences(voters(row, place), sound, any_)
