"""Curves and clusters: one annex criterion on one source of the index, for all of an office's cells at once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from criteria.arrays import NONE
from criteria.evaluation.annex_rows import ABSENT, AnnexRows, Comparison, truth_of
from criteria.evaluation.clusters import Clusters
from criteria.evaluation.truth import DOUBTFUL_FALSE, FALSE, FORECAST_FALSE, TRUE, UNKNOWN, Truth, everywhere
from criteria.grids.index_sources import IndexSource
from criteria.grids.layers import Layer, Values, blank
from criteria.records.readings import Floats, Ints, Mask


class AnnexTruth:
    """Even in a typhoon most rows are under all of their thresholds. Only the near ones get a closer look."""

    def __init__(self, rows: AnnexRows, source: IndexSource, factors: Floats | None) -> None:
        self.rows, self.source, self.factors = rows, source, factors
        self.position, self._second_position = rows.position, rows.cell_position
        if source.by_area is not None:
            self.position = self._second_position = rows.gauge_positions(source.gauge, source.by_area)
        floors = rows.ends(factors)[0]
        is_calm = not source.highest_of_all >= floors.min()
        self._near = NONE if is_calm else np.flatnonzero(source.highest.take(self.position) >= floors)
        self._own_near = self._near[: self._near.searchsorted(rows.own)]
        self.clusters: dict[int, Clusters] = {}  # for each moment with a cell over its threshold
        if len(self._own_near):
            self._near_truth = self._test(self._near)  # [moment, near row]
            for moments in (
                _pictures(source) if float(rows.node.cluster) > 1 or rows.node.rain is not None else ()
            ):
                self._require_cluster(moments)

    @cached_property
    def truth(self) -> Truth:
        """`[moment, row]`, for the office's own rows."""
        truth = np.full((len(self.source.moments), self.rows.own), ABSENT, np.int8)
        for moment, row in enumerate(truth):
            np.copyto(row, FALSE, where=self._speaks([moment], self.rows.own))
        if len(near := self._own_near):
            truth[:, near] = self._near_truth[:, : len(near)]
        return truth

    def graded(self, moments: Sequence[int]) -> Truth:
        """Each own row's truth over some moments. Our own tanks give an estimate, and so a doubtful one."""
        by_doubt: dict[int, list[int]] = {}  # the least sound first, so that the soundest has the last word
        for doubt, moment in sorted(((doubt_of(self.source.moments[n]), n) for n in moments), reverse=True):
            by_doubt.setdefault(doubt, []).append(moment)
        truth, near = everywhere(UNKNOWN, self.rows.own), self._own_near
        for doubt, alike in by_doubt.items():
            np.copyto(truth, FALSE + doubt, where=self._speaks(alike, self.rows.own))
        if len(near) and by_doubt:
            said = {
                doubt: self._near_truth[alike, : len(near)].max(axis=0) for doubt, alike in by_doubt.items()
            }
            best, all_false = everywhere(UNKNOWN, len(near)), reduce(np.maximum, said.values()) == FALSE
            for doubt, each in said.items():
                np.copyto(best, FALSE + doubt, where=(each == FALSE) & all_false)
                np.copyto(best, TRUE - doubt, where=each == TRUE)
            truth[near] = best
        return truth

    def within(self, lead: int) -> range:
        return range(int(self.source.times.searchsorted(self.source.now + lead, "right")))

    def figures(self, rows: Ints) -> tuple[Values, Values, Comparison]:
        """The index of some rows, what it is paired with, and how they compare with the thresholds."""
        index = second = self.source.index.take(self.position[rows], axis=1)
        if self.rows.node.index in ("soil", "compound"):
            second = self.source.paired.take(self._second_position[rows], axis=1)
        return index, second, self.rows.compare(rows, index, second, self.factors)

    def _test(self, rows: Ints) -> Truth:
        """As `figures`, but it reads a curve only where the index is between its ends."""
        source, position = self.source, self.position[rows]
        index, (floors, ceilings) = source.index.take(position, axis=1), self.rows.ends(self.factors)
        reached = index >= ceilings[rows]
        truth: Truth = truth_of(reached) + np.isnan(index).view(np.int8) * np.int8(ABSENT)
        if len(between := np.flatnonzero((index >= floors[rows]) > reached)):
            moment = between // len(rows)
            row = rows.take(between - moment * len(rows))
            second = source.paired.take(moment * source.size + self._second_position.take(row))
            truth.put(between, self.rows.compare(row, index.take(between), second, self.factors).truth)
        if any(moment.at_least is not None for moment in source.moments):
            truth[~source.exact.take(position, axis=1) & (truth != TRUE)] = ABSENT
        if source.replaced is not None:
            truth[source.replaced.take(self.rows.cell_position[rows], axis=1)] = ABSENT
        return truth

    def _speaks(self, moments: list[int], rows: int) -> Mask | bool:
        """Whether the first rows have a value at any of some moments, which are all forecasts or all analyses."""
        source, at_sites = self.source, self.source.exact_at_any(moments)
        speaks: Mask | bool = at_sites if isinstance(at_sites, bool) else at_sites.take(self.position[:rows])
        if source.replaced is None:
            return speaks
        return np.asarray(speaks & ~source.replaced[moments[0]].take(self.rows.cell_position[:rows]))

    def _require_cluster(self, moments: list[int]) -> None:
        """Keep a row true only in a large enough cluster under heavy rain, and unknown if it may be in one."""
        rows, source, near = self.rows, self.source, self._near
        by_row = self._near_truth[moments].max(axis=0)
        own = np.flatnonzero(by_row[: len(self._own_near)] > FALSE)
        if not len(own):
            return
        rain = reduce(np.fmax, [source.rain_after(source.moments[n]) for n in moments])
        if source.by_area is not None:
            by_site, rain = rain, blank(len(rows.cells))
            rain[rows.cell_position] = by_site[self._second_position]
        cells = rows.cell_position[near[own]]

        def qualify(clusters: Clusters) -> Mask:
            sizes, heaviest = clusters.at(cells)
            wet = True if rows.node.rain is None else heaviest >= float(rows.node.rain)
            return np.asarray((sizes >= float(rows.node.cluster)) & wet)

        known = Clusters(rows.cells.spots, true := rows.cell_position[near[by_row == TRUE]], rain)
        self.clusters |= dict.fromkeys(moments, known)
        if (sure := qualify(known)).all():
            return
        # What is not known could be anything: a lost tile must not break a cluster into small ones.
        doubts = np.ones(len(rows.site), bool)
        for moment in moments:
            np.copyto(doubts, False, where=self._speaks([moment], len(doubts)))
        doubts[near] = by_row != FALSE
        possible, no_rain = sure, np.isnan(rain)
        if np.count_nonzero(doubts) > len(true) or no_rain[true].any():
            anything = np.where(no_rain, np.float32(np.inf), rain)
            possible = qualify(Clusters(rows.cells.spots, rows.cell_position[doubts], anything))
        ceiling = np.where(sure, np.int8(TRUE), possible * np.int8(UNKNOWN))
        for moment in moments:
            self._near_truth[moment, own] = np.minimum(self._near_truth[moment, own], ceiling)


def doubt_of(layer: Layer) -> int:
    """How many grades its verdicts are from sound ones."""
    return FORECAST_FALSE if layer.forecast else FALSE if layer.at_least is None else DOUBTFUL_FALSE


def _pictures(source: IndexSource) -> Iterable[list[int]]:
    """The moments that belong together. Tiles of the present can be of different times."""
    together = defaultdict(list)
    for number, time in enumerate(source.times.tolist()):
        together[max(time, source.now)].append(number)
    return together.values()
