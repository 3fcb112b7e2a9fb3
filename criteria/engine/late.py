"""No exceedance passes in silence.

What comes too late to stand is judged at its own time, with and without it. A level that it alone meets there,
and that is not in force now, is reported as a late exceedance.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from criteria.arrays import NONE, Ints, Mask, distinct, group_of, items_of, keyed, owners, ranges, time_of
from criteria.engine.admission import describe
from criteria.engine.arrivals import Run
from criteria.engine.joined import Joined
from criteria.engine.office_cells import OfficeCells
from criteria.engine.step_evaluation import StepEvaluation
from criteria.evaluation.layout import LEVELS
from criteria.evaluation.screening import may_be_met
from criteria.evaluation.timeline import Steps, Timeline
from criteria.evaluation.truth import UNKNOWN
from criteria.grids.office_grids import OfficeGrids
from criteria.records.readings import Rejection
from criteria.records.tiles import Tile
from criteria.times import HOUR, format_time
from criteria.vocabulary import RAISED_LEVELS

_MOST_NAMED = 8


class LateReadings:
    """Made before a run is stored, and asked after it is judged."""

    def __init__(self, joined: Joined, run: Run) -> None:
        late = np.flatnonzero(run.is_revision & (run.inbox.time < run.present))
        self._joined, self._inbox, self._present = joined, run.inbox[late], run.present[late]
        self._is_late = np.zeros(len(joined.table.stations), bool)
        self._is_late[self._inbox.site] = True
        self._steps = self._times_it_bears_on()
        self._before = _levels(joined, *self._met())

    def exceedances(self) -> Iterator[Rejection]:
        joined, inbox, (rows, steps) = self._joined, self._inbox, self._met()
        new = ~np.isin(_levels(joined, rows, steps), self._before) & _is_not_in_force(joined, rows)
        by_reading = defaultdict(list)
        for row, time in items_of(rows[new], self._steps.time[steps[new]]):
            earlier = (inbox.office == joined.table.office_of_row[row]) & (inbox.time <= time)
            own = earlier & (inbox.site == joined.table.site_of_row[row])
            if len(causes := np.flatnonzero(own if own.any() else earlier)):
                by_reading[causes.item(inbox.time[causes].argmax())].append(row)
        for reading, its_rows in sorted(by_reading.items()):
            yield _report(
                joined, inbox.origin(reading), describe(inbox, reading), self._present.item(reading), its_rows
            )

    def _times_it_bears_on(self) -> Steps:
        """Its own; and up to the present, each full hour and each other reading of the site, whose windows hold it."""
        inbox, log = self._inbox, self._joined.stations.series.timed
        keys, first = np.unique(keyed(inbox.site, inbox.time), return_index=True)
        first = first[np.unique(group_of(keys), return_index=True)[1]]
        site = inbox.site[first]
        office = inbox.office[first]
        start = inbox.time[first]
        end = self._present[first]
        hours, after = end // HOUR - start // HOUR, log.row_at(site, start)
        later = log.row_at(site, end) - after
        keys = distinct(
            [
                keyed(inbox.office, inbox.time),
                keyed(office[owners(hours)], ranges(start // HOUR + 1, hours) * HOUR),
                keyed(office[owners(later)], log.times(ranges(after + 1, later))),
            ]
        )
        return Steps(group_of(keys), time_of(keys), len(self._joined.states))

    def _met(self) -> tuple[Ints, Ints]:
        """The rows that read a late site, and the steps at which they are true."""
        joined, found = self._joined, [(NONE, NONE)]
        timeline = Timeline.in_hindsight(joined.stations.series, self._steps, joined.table.office_of_site)
        stations = StepEvaluation(joined, timeline).stations
        for group in joined.table.groups if len(self._steps) else ():
            sites = (
                group.site[None] if group.references is None else np.vstack([group.site, group.references])
            )
            members = np.flatnonzero(self._is_late.take(sites).any(axis=0))
            if len(members := may_be_met(stations.evaluator, group, members, timeline.points)):
                samples = stations.samples(group[members])
                true = samples.only(np.flatnonzero(stations.truth(samples) > UNKNOWN))
                found.append((true.group.row[true.member], true.points.step[true.place]))
        rows, steps = map(np.concatenate, zip(*found, strict=True))
        return rows, steps


class LateTile:
    def __init__(self, joined: Joined, office: int, earlier: OfficeGrids, tile: Tile, now: int) -> None:
        """`earlier` are the office's grids as of the tile's time, without it."""
        self._joined, self._office, self._earlier, self._tile, self._now = joined, office, earlier, tile, now

    def exceedances(self) -> Iterator[Rejection]:
        joined, tile = self._joined, self._tile
        with_it = self._earlier.as_of(tile.known_at)
        if with_it.add(tile, tile.known_at) and len(rows := self._met(with_it)):
            rows = rows[_is_not_in_force(joined, rows)]
            before = self._met(self._earlier) if len(rows) else NONE
            if len(rows := rows[~np.isin(_levels(joined, rows, 0), _levels(joined, before, 0))]):
                what = f"the {tile.element} tile for {format_time(tile.known_at)}"
                yield _report(joined, tile.origin, what, self._now, rows.tolist())

    def _met(self, grids: OfficeGrids) -> Ints:
        joined, office = self._joined, self._office
        steps = Steps(np.array([office]), np.array([self._tile.known_at]), len(joined.states))
        evaluation = StepEvaluation(
            joined, Timeline.in_hindsight(joined.stations.series, steps, joined.table.office_of_site)
        )
        evaluation.grids.read(OfficeCells(joined.table, office, grids))
        return distinct([evaluation.grids.true_rows])


def _levels(joined: Joined, rows: Ints, steps: Ints | int) -> Ints:
    return keyed(joined.table.hazard_of_row[rows] * LEVELS + joined.table.level_of_row[rows], steps)


def _is_not_in_force(joined: Joined, rows: Ints) -> Mask:
    return np.asarray(
        joined.levels.met[joined.table.hazard_of_row[rows], joined.table.level_of_row[rows]] <= UNKNOWN
    )


def _report(joined: Joined, origin: int, what: str, clock: int, rows: Iterable[int]) -> Rejection:
    names = {}
    for row in sorted(rows):  # so that a hazard's highest level comes last
        of, level = joined.table.hazard_at(row), RAISED_LEVELS[joined.table.tests[row].level]
        names[of.key] = f"{of.area.hazard(of.hazard).titles(level)[0]} ({of.key} {level})"
    listed = ", ".join(list(names.values())[:_MOST_NAMED])
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    reason = f"{what} came at {format_time(clock)}, too late to stand, and would have raised {listed}{more}"
    return Rejection(origin, "late_exceedance", reason)
