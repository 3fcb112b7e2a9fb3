"""Grid cells as witnesses to the conditions that stations also judge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Finding, Truth
from criteria.engine.grounds import Ground, Grounds, nearness
from criteria.engine.outlook import Outlook
from criteria.engine.plan import Plan, Probe
from criteria.engine.situation import OfficeSituation
from criteria.engine.truth import Rows, Test, Trace, compile_test
from criteria.grids.office_grids import OfficeGrids
from criteria.grids.series import CellSeries
from criteria.records.readings import Ints
from criteria.series.slots import Slots
from criteria.series.timeline import Series
from criteria.times import DAY, NEVER
from criteria.vocabulary import Zone


class CellWitnesses:
    """Each is kept while its fields and the present stay the same, as they do while stations report one by one."""

    def __init__(self, grids: OfficeGrids) -> None:
        self._grids = grids
        self._kept: dict[int, CellWitness] = {}

    def of(self, plan: Plan, now: int, other_times: tuple[int, ...], area_index: int) -> "CellWitness | None":
        kept = self._kept.pop(area_index, None)
        if (cells := self._grids.series(plan.areas[area_index])) is None:
            return None
        if not kept or (kept.cells, kept.outlook.now, kept.outlook.other_times) != (cells, now, other_times):
            kept = CellWitness.at(cells, now, plan.longest_lead, other_times)
        self._kept[area_index] = kept
        return kept


@dataclass
class CellWitness:
    """The cells of one area at one present."""

    cells: CellSeries
    outlook: Outlook

    @staticmethod
    def at(cells: CellSeries, now: int, longest_lead: int, other_times: tuple[int, ...]) -> "CellWitness":
        def series(with_forecast: bool) -> Series:
            values = {
                element: np.insert(
                    np.where(cells.forecast[element] & (not with_forecast), np.nan, grid), 0, np.nan, 1
                )
                for element, grid in cells.values.items()
            }
            return Series(Slots(len(cells.cells), np.append(NEVER, cells.times), values))

        return CellWitness(cells, Outlook(series(True), series(False), now, longest_lead, other_times))

    @cached_property
    def _sources_in(self) -> dict[Zone | None, Ints]:
        zones = self.cells.zones
        return {zone: np.flatnonzero([each == zone for each in zones]) for zone in set(zones)}

    def hear(self, probe: Probe, situation: OfficeSituation) -> "CellVerdict | None":
        """None where no cell holds anything that the probe asks about."""
        timeline, sources = self.outlook.timeline, self._sources_in.get(probe.zone)
        if sources is None or not timeline.series.has(probe.inputs):
            return None
        test = compile_test([probe.condition], Rows(sources, np.full(len(sources), probe.watch.area_index)))
        trace = test(timeline, situation)
        by_cell, columns = self.outlook.within(trace.truth, probe.rule.lead, sources)
        truth = int(by_cell.max())
        # Cells come and go with their tiles, so a cell that cannot decide now is waited for only if it had data.
        if truth == UNKNOWN and by_cell.min() == FALSE:
            awaited = (by_cell == UNKNOWN) & timeline.reported(probe.inputs, DAY)[sources, 0]
            truth = UNKNOWN if awaited.any() else FALSE
        return CellVerdict(truth, self, sources, test, trace, by_cell, columns)


@dataclass
class CellVerdict:
    truth: int
    witness: CellWitness
    sources: Ints
    test: Test
    trace: Trace
    by_cell: Truth
    columns: Ints  # of the forecast that decided each cell

    def finding(self, probe: Probe, situation: OfficeSituation) -> tuple[Finding, list[Ground]]:
        """From the cell that reached the verdict first, and of those the nearest to being true."""
        cells, agreeing = self.witness.cells, self.by_cell == self.truth
        column = int(self.columns[agreeing].min())
        near = np.nan_to_num(nearness(probe.condition, self.trace, column))
        worst = int(np.where(agreeing & (self.columns == column), near, -1).argmax())
        source, count = int(self.sources[worst]), int(cells.counts[self.sources[self.by_cell == TRUE]].sum())
        grounds = Grounds(
            situation, probe.watch.area, worst, source, {"cell": cells.cells[source], "cells": count}
        )
        grounds.collect(probe.condition, self.trace, column)
        seen = self.test(self.witness.outlook.without_forecast, situation).truth[worst, 0] == self.truth
        return grounds.finding(
            self.truth, int(self.trace.timeline.times[column]), seen, probe.zone
        ), grounds.found
