"""Grid cells as witnesses to the conditions that stations also judge."""

from dataclasses import dataclass

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Finding
from criteria.engine.grounds import Ground, Grounds, nearness
from criteria.engine.outlook import Outlook
from criteria.engine.plan import Probe
from criteria.engine.situation import OfficeSituation
from criteria.engine.truth import Rows, compile_test
from criteria.grids.series import CellSeries
from criteria.rules import conditions as c
from criteria.series.names import inputs_of
from criteria.series.slots import Slots
from criteria.series.timeline import Series
from criteria.times import DAY, NEVER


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

    def hear(self, probe: Probe, situation: OfficeSituation) -> tuple[Finding, list[Ground]]:
        timeline = self.outlook.timeline
        leaves = [node for node in c.walk(probe.condition) if isinstance(node, c.Compare)]
        inputs = tuple(element for leaf in leaves for element in inputs_of(leaf.quantity))
        sources = np.flatnonzero([zone == probe.zone for zone in self.cells.zones])
        if not len(sources) or not timeline.series.has(inputs):
            return Finding(UNKNOWN), []

        test = compile_test([probe.condition], Rows(sources, np.full(len(sources), probe.watch.area_index)))
        trace = test(timeline, situation)
        truth, columns = self.outlook.within(trace.truth, probe.rule.lead, sources)
        # Cells come and go with their tiles, so any cell that had data and cannot decide now is waited for.
        awaited = (truth == UNKNOWN) & timeline.reported(inputs, DAY)[sources, 0]
        verdict = (
            TRUE
            if (truth == TRUE).any()
            else FALSE
            if (truth == FALSE).any() and not awaited.any()
            else UNKNOWN
        )

        agreeing = truth == verdict
        column = int(columns[agreeing].min())
        near = np.nan_to_num(nearness(probe.condition, trace, column))
        worst = int(np.where(agreeing & (columns == column), near, -1).argmax())
        source, count = int(sources[worst]), int(self.cells.counts[sources[truth == TRUE]].sum())
        grounds = Grounds(
            situation, probe.watch.area, worst, source, {"cell": self.cells.cells[source], "cells": count}
        )
        grounds.collect(probe.condition, trace, column)
        seen = test(self.outlook.without_forecast, situation).truth[worst, 0] == verdict
        return grounds.finding(verdict, int(timeline.times[column]), seen, probe.zone), grounds.found
