"""What every probe says at some steps. A hearing moves no level."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from criteria.engine.cells import CellVerdict, CellWitness
from criteria.engine.finding import TRUE, UNKNOWN, Finding, Truth
from criteria.engine.grounds import Ground, Grounds
from criteria.engine.outlook import Outlook
from criteria.engine.plan import Probe, Stage
from criteria.engine.situation import OfficeSituation
from criteria.engine.truth import Trace
from criteria.grids.office_grids import OfficeGrids
from criteria.records.readings import Ints, Mask
from criteria.rules import conditions as c
from criteria.series.timeline import Timeline


@dataclass
class Heard:
    truth: Truth  # [probe, step]
    observed: Truth  # the same, with no forecast at the stations
    traces: list[Trace] = field(default_factory=list)  # by stack
    columns: list[Ints] = field(default_factory=list)  # by stack: which column of a forecast decided each row
    on_grids: dict[int, Finding | CellVerdict] = field(default_factory=dict)  # by place

    @property
    def only_forecast(self) -> Mask:
        """The probes that are true by a forecast alone, which can only be with one step."""
        return np.asarray((self.truth[:, 0] == TRUE) & (self.observed[:, 0] != TRUE))


@dataclass
class Hearing:
    """With an outlook or active grids there is one step, since what is known of the future differs at each."""

    timeline: Timeline
    outlook: Outlook | None
    grids: OfficeGrids | None  # None to hear the stations alone
    cells_of: Callable[[int], CellWitness | None]
    situation: OfficeSituation
    heard: dict[int, Heard] = field(default_factory=dict)  # by stage

    def hear(self, stage: Stage) -> Heard:
        truth = np.full((len(stage.probes), len(self.timeline.times)), UNKNOWN, np.int8)
        heard = self.heard[stage.number] = Heard(truth, truth.copy() if self.outlook else truth)
        for stack in stage.stacks:
            trace = stack.test(self.outlook.timeline if self.outlook else self.timeline, self.situation)
            heard.traces.append(trace)
            if self.outlook:
                truth[stack.places, 0], columns = self.outlook.within(trace.truth, stack.leads, stack.sources)
                heard.columns.append(columns)
                trace = stack.test(self.timeline, self.situation)
            heard.observed[stack.places] = trace.truth
        for area_index, places in stage.on_grids.items() if self.grids and self.grids.active else ():
            cells = self.cells_of(area_index)
            for place in places:
                if said := self._hear_on_grids(stage.probes[place], cells):
                    heard.on_grids[place] = said
                    truth[place] = heard.observed[place] = said.truth
        return heard

    def _hear_on_grids(self, probe: Probe, cells: CellWitness | None) -> Finding | CellVerdict | None:
        if self.grids and isinstance(probe.condition, c.AnnexCells):
            now = self.timeline.times.item(0)
            return self.grids.reach(probe.watch.area, probe.condition, now, probe.rule.lead)
        return cells.hear(probe, self.situation) if cells else None

    def finding(self, stage: Stage, place: int, step: int) -> tuple[Finding, list[Ground]]:
        probe, heard = stage.probes[place], self.heard[stage.number]
        if probe.station is None:
            said = heard.on_grids.get(place, Finding(UNKNOWN))
            if isinstance(said, CellVerdict):
                return said.finding(probe, self.situation)
            return replace(said, assumptions=(*probe.assumptions, *said.assumptions)), []

        number, row = stage.stacked_at[place]
        stack, trace, truth = stage.stacks[number], heard.traces[number], heard.truth.item(place, step)
        column = heard.columns[number].item(row) if self.outlook else step
        grounds = Grounds(
            self.situation, probe.watch.area, row, stack.sources.item(row), {"station": probe.station}
        )
        grounds.collect(probe.condition, trace, column)
        seen = heard.observed.item(place, step) == truth
        return grounds.finding(truth, trace.timeline.times.item(column), seen, probe.zone), grounds.found
