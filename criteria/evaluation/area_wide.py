"""What holds for a whole area and not for one site: other hazards' levels, cyclones, prefecture-wide snow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from criteria.arrays import Floats, Ints, Mask, changes
from criteria.evaluation.evidence import Finding
from criteria.evaluation.shapes import AreaWide
from criteria.evaluation.table import RuleTable
from criteria.evaluation.timeline import Timeline
from criteria.evaluation.truth import DOUBTFUL_TRUE, FALSE, TRUE, UNKNOWN, Truth, as_forecast, everywhere
from criteria.records.alerts import Evidence
from criteria.records.notices import Cyclone
from criteria.rules import conditions as c
from criteria.rules.area import Area
from criteria.rules.resolve import FEWEST_SNOW_GAUGES
from criteria.series.notices import Notices
from criteria.series.points import Points, Span, at_full_hours
from criteria.series.quantities import Quantity, measure_all
from criteria.vocabulary import RAISED_LEVELS


class LevelsInForce(Protocol):
    def in_force(self, hazards: Ints, steps: Ints) -> Truth:
        """[hazard, level]: true as it was met if that level or a higher is in force, else false or unknown."""

    def in_force_at(self, hazard: int, step: int) -> list[int]: ...

    def doubt(self, hazard: int, step: int) -> tuple[list[str], bool]:
        """The estimates that its last alert by then rested on, and whether it rested on a suspect value."""


@dataclass
class AreaWideFacts:
    table: RuleTable
    stations: Timeline
    notices: Sequence[Notices]  # by office
    levels: LevelsInForce
    in_play: Ints  # by hazard: the highest level that may be in force at some step

    def truth(self, node: AreaWide, rows: Ints, points: Points) -> Truth:
        if isinstance(node, c.InForce):
            new = changes(rows, points.step)  # an outlook asks the same at each of its hours
            levels = self.levels.in_force(
                self.table.dependencies[node.hazard].take(rows[new]), points.step[new]
            )
            return np.asarray(levels[new.cumsum() - 1, RAISED_LEVELS.index(node.level)])
        truth, offices = everywhere(UNKNOWN, len(rows)), self.table.office_of_row.take(rows)
        for office in np.unique(offices).tolist():
            if isinstance(node, c.RecordSnowDepth):
                own = np.flatnonzero(offices == office)
                truth[own] = self._record_snow(node, office, points[own])
            elif self.notices[office].cyclones:
                own = np.flatnonzero(offices == office)
                truth[own] = self._cyclones(node, office, rows[own], self._times(points)[own])
        return truth

    def may_hold(self, node: AreaWide, rows: Ints) -> Mask:
        if isinstance(node, c.InForce):
            return self.in_play.take(self.table.dependencies[node.hazard].take(rows)) >= RAISED_LEVELS.index(
                node.level
            )
        if isinstance(node, c.CycloneNear):
            by_office = np.array([bool(notices.cyclones) for notices in self.notices])
        else:
            gauges = self.stations.office_of_site[self.stations.points.series.timed.has("snow_depth")]
            by_office = np.bincount(gauges, minlength=len(self.notices)) >= FEWEST_SNOW_GAUGES
        return by_office.take(self.table.office_of_row.take(rows))

    def foreseen_until(self, offices: Ints) -> Ints:
        return self._foreseen.take(offices)

    def evidence(self, node: AreaWide, row: int, points: Points, place: int) -> Finding:
        area, office = self.table.hazard_at(row).area, self.table.office_of_row.item(row)
        finding, step = Finding(UNKNOWN), points.step.item(place)
        if isinstance(node, c.InForce):
            hazard = self.table.dependencies[node.hazard].item(row)
            grades = self.levels.in_force_at(hazard, step)
            ranks = [
                level.rank for level, grade in zip(RAISED_LEVELS, grades, strict=True) if grade > UNKNOWN
            ]
            rank = max(ranks, default=None if grades[0] == UNKNOWN else 0)
            title = area.hazard(node.hazard).titles(node.level)[0]
            finding.evidence.append(_evidence("level", rank, ">=", node.level.rank, "", title))
            if grades[RAISED_LEVELS.index(node.level)] == DOUBTFUL_TRUE:
                finding.assumptions, finding.suspect = self.levels.doubt(hazard, step)
        elif isinstance(node, c.RecordSnowDepth):
            excess = self._over_record_depth(office, points[np.array([place])])
            reached, needed = int((excess >= 0).sum()), _gauges_needed(node, len(excess))
            finding.evidence.append(
                _evidence("record_snow_gauges", reached, ">=", needed, "", f"of {len(excess)} gauges")
            )
        else:
            standing = self.notices[office].cyclones_at(self._times(points).item(place))
            finding.evidence.append(_of_cyclones(node, area, standing))
        return finding

    @cached_property
    def _foreseen(self) -> Ints:
        return np.array([notices.foreseen_until for notices in self.notices], np.int64)

    def _times(self, points: Points) -> Ints:
        """A station that is judged at its own, earlier time still meets the cyclone of the present."""
        now = self.stations.steps.time.take(points.step)
        return np.maximum(points.time, now) if points.span is Span.MOMENT else points.time

    def _cyclones(self, node: c.CycloneNear, office: int, rows: Ints, times: Ints) -> Truth:
        """Unknown where no record stands: that records have stopped does not show that the cyclone has gone."""
        rows, of_row = np.unique(rows, return_inverse=True)
        times, of_time = np.unique(times, return_inverse=True)
        areas = [self.table.hazard_at(row).area for row in rows.tolist()]
        by_time = [self.notices[office].cyclones_at(time) for time in times.tolist()]
        grades = [
            [max((_grade(each, node, area) for each in at), default=UNKNOWN) for at in by_time]
            for area in areas
        ]
        return np.array(grades, np.int8)[of_row, of_time]

    def _record_snow(self, node: c.RecordSnowDepth, office: int, points: Points) -> Truth:
        excess = self._over_record_depth(office, points)
        reached = (excess >= 0).sum(axis=0)
        possible = (~(excess < 0)).sum(axis=0)
        needed = _gauges_needed(node, len(excess))
        return np.where(reached >= needed, TRUE, np.where(possible < needed, FALSE, UNKNOWN)).astype(np.int8)

    def _over_record_depth(self, office: int, points: Points) -> Floats:
        """[gauge, point]"""
        layout, timeline = self.table.layouts[office], self.stations
        records = layout.rules.snow_gauges
        sites = self.table.sites_of(office).start + np.array([layout.stations.index(id_) for id_ in records])
        at = timeline.points[timeline.place(sites.repeat(len(points)), np.tile(points.step, len(sites)))]
        if points.series.forecast and timeline.forecast:
            at = replace(
                at,
                series=timeline.continued,
                time=np.tile(points.time, len(sites)),
                seen=at_full_hours(at.seen),
            )
        depths = measure_all(at, Quantity("snow_depth", estimates=False)).value.reshape(len(sites), -1)
        return np.asarray(depths - np.array([[depth] for depth in records.values()]))


def _gauges_needed(node: c.RecordSnowDepth, gauges: int) -> int:
    return max(FEWEST_SNOW_GAUGES, math.ceil(round(float(node.share) * gauges, 6)))


def _grade(cyclone: Cyclone, node: c.CycloneNear, area: Area) -> int:
    deep = cyclone.pressure is not None and cyclone.pressure <= node.pressure
    strong = cyclone.max_wind is not None and cyclone.max_wind >= node.max_wind
    truth = everywhere(
        TRUE if (deep or strong) and {area.code, area.office} & set(cyclone.areas) else FALSE, 1
    )
    return int((truth if cyclone.issued is None else as_forecast(truth)).item())


def _of_cyclones(node: c.CycloneNear, area: Area, standing: list[Cyclone]) -> Evidence:
    if not standing:
        return _evidence("cyclone_pressure", None, "<=", node.pressure, "hPa", "no cyclone record stands")
    cyclone = max(standing, key=lambda each: _grade(each, node, area))
    if cyclone.max_wind is not None and (cyclone.pressure is None or cyclone.pressure > node.pressure):
        return _evidence("cyclone_wind", cyclone.max_wind, ">=", node.max_wind, "m/s", cyclone.name)
    return _evidence("cyclone_pressure", cyclone.pressure, "<=", node.pressure, "hPa", cyclone.name)


def _evidence(
    quantity: str, value: float | None, comparison: str, threshold: float, unit: str, note: str
) -> Evidence:
    return Evidence(
        quantity=quantity, value=value, threshold=threshold, unit=unit, comparison=comparison, note=note
    )
