"""Curves and clusters: one annex criterion on one source of the index, for all of an office's cells at once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from criteria.arrays import NONE
from criteria.evaluation.annex_rows import ABSENT, AnnexRows, Comparison
from criteria.evaluation.clusters import Clusters
from criteria.evaluation.truth import DOUBTFUL_FALSE, FALSE, FORECAST_FALSE, TRUE, UNKNOWN, Truth, everywhere
from criteria.grids.index_sources import IndexSource
from criteria.grids.layers import Layer, Values, blank
from criteria.records.readings import Floats, Ints, Mask

_SAID = np.zeros((FORECAST_FALSE + 1, TRUE + 2), np.uint8)  # by doubt and truth: a bit for the grade
for _doubt in range(FORECAST_FALSE + 1):
    _SAID[_doubt, [FALSE, UNKNOWN, TRUE]] = 1 << FALSE + _doubt, 1 << UNKNOWN, 1 << TRUE - _doubt


def _best(bits: int) -> int:
    said = [grade for grade in range(FALSE, TRUE + 1) if bits >> grade & 1] or [UNKNOWN]
    return said[-1] if said[-1] >= UNKNOWN else said[0]


_BEST = np.array([_best(bits) for bits in range(2 << TRUE)], np.int8)


class AnnexTruth:
    """Even in a typhoon most rows are under all of their thresholds. Only the near ones get a closer look."""

    def __init__(self, rows: AnnexRows, source: IndexSource, factors: Floats | None) -> None:
        self.rows, self.source, self.factors = rows, source, factors
        self.position, self._second_position = rows.position, rows.cell_position
        if source.by_area is not None:
            self.position = self._second_position = rows.gauge_positions(source.gauge, source.by_area)
        floors, self._near = rows.ends(factors)[0], NONE
        if source.highest_of_all >= floors.min():
            self._near = np.flatnonzero(source.highest.take(self.position) >= floors)
        near = self._near
        self._own_near = near[: near.searchsorted(rows.own)]
        # For each moment with a cell over its threshold: the clusters of that picture.
        self.clusters: dict[int, Clusters] = {}
        if not len(self._own_near):
            return
        self._near_truth = truth = self._compare(near)  # [moment, near row]
        if any(moment.at_least is not None for moment in source.moments):
            truth[~source.exact.take(self.position[near], axis=1) & (truth != TRUE)] = ABSENT
        if source.replaced is not None:
            truth[source.replaced.take(rows.cell_position[near], axis=1)] = ABSENT
        if float(rows.node.cluster) > 1 or rows.node.rain is not None:
            for moments in _pictures(source):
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
        by_doubt = defaultdict(list)
        for moment in moments:
            by_doubt[doubt_of(self.source.moments[moment])].append(moment)
        truth, near = everywhere(UNKNOWN, self.rows.own), self._own_near
        for doubt in sorted(by_doubt, reverse=True):
            np.copyto(truth, FALSE + doubt, where=self._speaks(by_doubt[doubt], self.rows.own))
        if len(near) and by_doubt:
            said = (_SAID[doubt].take(self._highest(alike)) for doubt, alike in by_doubt.items())
            truth[near] = _BEST.take(reduce(np.bitwise_or, said))
        return truth

    def within(self, lead: int) -> range:
        return range(int(self.source.times.searchsorted(self.source.now + lead, "right")))

    def figures(self, rows: Ints) -> tuple[Values, Values, Comparison]:
        """The index of some rows, what it is paired with, and how they compare with the thresholds."""
        index = second = self.source.index.take(self.position[rows], axis=1)
        if self.rows.node.index in ("soil", "compound"):
            second = self.source.paired.take(self._second_position[rows], axis=1)
        return index, second, self.rows.compare(rows, index, second, self.factors)

    def _compare(self, rows: Ints) -> Truth:
        """As `figures`, but it reads a curve only where the index is between its ends."""
        index, (floors, ceilings) = (
            self.source.index.take(self.position[rows], axis=1),
            self.rows.ends(self.factors),
        )
        reached = index >= ceilings[rows]
        truth: Truth = reached.view(np.int8) * np.int8(TRUE) + np.isnan(index).view(np.int8) * np.int8(ABSENT)
        if len(between := np.flatnonzero((index >= floors[rows]) > reached)):
            moment = between // len(rows)
            rows = rows.take(between - moment * len(rows))
            second = self.source.paired.take(moment * self.source.size + self._second_position.take(rows))
            truth.ravel()[between] = self.rows.compare(rows, index.take(between), second, self.factors).truth
        return truth

    def _highest(self, moments: list[int]) -> Truth:
        """Of each own near row."""
        return np.asarray(self._near_truth[moments, : len(self._own_near)].max(axis=0))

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

        known = Clusters(rows.cells.spots, rows.cell_position[near[by_row == TRUE]], rain)
        self.clusters |= dict.fromkeys(moments, known)
        if (sure := qualify(known)).all():
            return
        # What is not known could be anything: a lost tile must not break a cluster into small ones.
        doubts = np.ones(len(rows.site), bool)
        for moment in moments:
            np.copyto(doubts, False, where=self._speaks([moment], len(doubts)))
        doubts[near] = by_row != FALSE
        anything = np.where(np.isnan(rain), np.float32(np.inf), rain)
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
