"""What holds for a whole area rather than a station: other hazards' levels, cyclones, prefecture-wide snow."""

import math
from dataclasses import dataclass, replace

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Truth
from criteria.engine.notices import Notices, qualifies
from criteria.engine.plan import Plan
from criteria.engine.truth import AreaWide
from criteria.records.alerts import Evidence
from criteria.records.readings import Floats, Ints, Mask
from criteria.rules import conditions as c
from criteria.rules.area import Area
from criteria.rules.resolve import FEWEST_SNOW_GAUGES
from criteria.series.quantities import measure
from criteria.series.timeline import Series, Timeline


@dataclass
class OfficeSituation:
    plan: Plan
    notices: Notices
    stations: Series
    ranks: Truth  # [watch, step], filled in as the stages are judged
    decided: Mask  # [watch, step]: whether there was the data to judge it
    thorough: bool = False

    def truth(self, node: AreaWide, areas: Ints, timeline: Timeline) -> Truth:
        if isinstance(node, c.RecordSnowDepth):
            return np.broadcast_to(self._record_snow(node, timeline), (len(areas), len(timeline.times)))
        if isinstance(node, c.InForce):
            return self._in_force(node, self.plan.watches_of[node.hazard][areas]).take(timeline.step, axis=1)
        if not self.notices.cyclones:
            return np.full((len(areas), len(timeline.times)), UNKNOWN, np.int8)
        distinct, of_row = np.unique(areas, return_inverse=True)
        by_area = [
            self.notices.cyclone_truth(node, self.plan.areas[index], timeline.times) for index in distinct
        ]
        return np.array(by_area, np.int8)[of_row]

    def _in_force(self, node: c.InForce, watches: Ints) -> Truth:
        ranks = self.ranks[watches]
        below = np.where(self.decided[watches] & (ranks >= 0), FALSE, UNKNOWN)
        return np.where(ranks >= node.level.rank, TRUE, below).astype(np.int8)

    def _record_snow(self, node: c.RecordSnowDepth, timeline: Timeline) -> Truth:
        excess, needed = self._over_record_depth(timeline), self._gauges_needed(node)
        reached, possible = (excess >= 0).sum(axis=0), (~(excess < 0)).sum(axis=0)
        return np.where(reached >= needed, TRUE, np.where(possible < needed, FALSE, UNKNOWN)).astype(np.int8)

    def _over_record_depth(self, timeline: Timeline) -> Floats:
        if timeline.series is not self.stations and timeline.visible is None:
            timeline = replace(timeline, series=self.stations, day=None)  # cells ask the gauges too
        rows = [self.plan.row_of[station] for station in self.plan.snow_gauges]
        records: Floats = np.array([[depth] for depth in self.plan.snow_gauges.values()])
        return measure(timeline, "snow_depth").value[rows] - records

    def _gauges_needed(self, node: c.RecordSnowDepth) -> int:
        return max(FEWEST_SNOW_GAUGES, math.ceil(round(float(node.share) * len(self.plan.snow_gauges), 6)))

    def evidence(self, node: AreaWide, area: Area, timeline: Timeline, column: int) -> list[Evidence]:
        if isinstance(node, c.InForce):
            watch = self.plan.watch_of[f"{area.code}/{node.hazard}"]
            rank = int(self.ranks[watch.index, timeline.step[column]])
            title = area.hazard(node.hazard).titles(node.level)[0]
            return [_evidence("level", rank if rank >= 0 else None, ">=", node.level.rank, "", title)]
        if isinstance(node, c.RecordSnowDepth):
            reached = int((self._over_record_depth(timeline)[:, column] >= 0).sum())
            note = f"of {len(self.plan.snow_gauges)} gauges"
            return [_evidence("record_snow_gauges", reached, ">=", self._gauges_needed(node), "", note)]
        standing = self.notices.cyclones_at(int(timeline.times[column]))
        for cyclone in sorted(standing, key=lambda record: not qualifies(record, node, area)):
            if cyclone.max_wind is not None and (
                cyclone.pressure is None or cyclone.pressure > node.pressure
            ):
                return [_evidence("cyclone_wind", cyclone.max_wind, ">=", node.max_wind, "m/s", cyclone.name)]
            return [_evidence("cyclone_pressure", cyclone.pressure, "<=", node.pressure, "hPa", cyclone.name)]
        return [_evidence("cyclone_pressure", None, "<=", node.pressure, "hPa", "no cyclone record stands")]


def _evidence(
    quantity: str, value: float | None, comparison: str, threshold: float, unit: str, note: str
) -> Evidence:
    return Evidence(
        quantity=quantity, value=value, threshold=threshold, unit=unit, comparison=comparison, note=note
    )
