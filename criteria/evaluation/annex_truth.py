"""Curves and clusters: one annex criterion on one source of the index, for all of an office's cells at once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce

import numpy as np

from criteria.evaluation.annex_rows import ABSENT, AnnexRows, Comparison
from criteria.evaluation.clusters import cluster_labels
from criteria.evaluation.truth import DOUBTFUL_FALSE, FALSE, FORECAST_FALSE, TRUE, UNKNOWN, Truth, everywhere
from criteria.grids.index_sources import IndexSource
from criteria.grids.layers import Layer, Values
from criteria.records.readings import Floats, Ints, Mask


class AnnexTruth:
    """`truth[moment, row]` for the office's own rows."""

    def __init__(self, rows: AnnexRows, source: IndexSource, factors: Floats | None, cells: Ints) -> None:
        self.rows, self.source, self.factors = rows, source, factors
        self.position, self._second_position = rows.position, rows.cell_position
        if source.by_area is not None:
            self.position = self._second_position = _gauge_positions(rows, source.by_area)

        # Even in a typhoon most of the country is under all of its thresholds, and needs no closer look.
        truth: Truth = np.where(source.missing, np.int8(ABSENT), np.int8(FALSE)).take(self.position, axis=1)
        if len(near := np.flatnonzero(source.highest[self.position] >= rows.floors(factors))):
            truth[:, near] = self.figures(near)[2].truth
        if source.at_least is not None:
            truth[source.at_least.take(self.position, axis=1) & (truth != TRUE)] = ABSENT
        if source.replaced is not None:
            truth[source.replaced.take(rows.cell_position, axis=1)] = ABSENT

        # For each moment with a cell over its threshold: each row's cluster size and heaviest rain.
        self.clusters: dict[int, tuple[Ints, Values]] = {}
        if len(near) and (float(rows.node.cluster) > 1 or rows.node.rain is not None):
            for moments in _pictures(source):
                self._require_cluster(truth, moments, cells)
        self.truth = truth[:, : rows.own]

    def graded(self, moments: Sequence[int]) -> Truth:
        """Each own row's truth over some moments. Our own tanks give an estimate, and so a doubtful one."""
        by_doubt = defaultdict(list)
        for moment in moments:
            by_doubt[doubt_of(self.source.moments[moment])].append(moment)
        said = {doubt: self.truth[each].max(axis=0) for doubt, each in sorted(by_doubt.items(), reverse=True)}
        truth = everywhere(UNKNOWN, self.rows.own)
        all_false = reduce(np.maximum, said.values(), everywhere(ABSENT, self.rows.own)) == FALSE
        for doubt, each in said.items():
            truth[each == TRUE], truth[(each == FALSE) & all_false] = TRUE - doubt, FALSE + doubt
        return truth

    def within(self, lead: int) -> range:
        return range(int(self.source.times.searchsorted(self.source.now + lead, "right")))

    def figures(self, rows: Ints) -> tuple[Values, Values, Comparison]:
        """The index of some rows, what it is paired with, and how they compare with the thresholds."""
        index = second = self.source.index.take(self.position[rows], axis=1)
        if self.rows.node.index in ("soil", "compound"):
            second = self.source.paired.take(self._second_position[rows], axis=1)
        return index, second, self.rows.compare(rows, index, second, self.factors)

    def _require_cluster(self, truth: Truth, moments: list[int], cells: Ints) -> None:
        """Keep a row true only in a large enough cluster under heavy rain, and unknown if it may be in one."""
        rows = self.rows
        if truth[moments, : rows.own].max() <= FALSE:
            return
        by_row = truth[moments].max(axis=0)
        rain_by_row = np.fmax.reduce([self.source.rain_after(self.source.moments[n]) for n in moments])
        rain = np.full(len(cells), np.nan, np.float32)
        rain[rows.cell_position] = rain_by_row[self._second_position]

        def qualifying(members: Mask, rain: Values) -> tuple[Mask, Ints, Values]:
            sizes, heaviest = _clusters(cells, rows.cell_position[members], rain)
            sizes, heaviest = sizes[rows.cell_position], heaviest[rows.cell_position]
            wet = True if rows.node.rain is None else heaviest >= float(rows.node.rain)
            return (sizes >= float(rows.node.cluster)) & wet, sizes, heaviest

        sure, sizes, heaviest = qualifying(by_row == TRUE, rain)
        # What is not known could be anything: a lost tile must not break a cluster into small ones.
        possible, doubts = sure, by_row != FALSE
        if (doubts & ((by_row != TRUE) | np.isnan(rain[rows.cell_position]))).any():
            possible, _, _ = qualifying(doubts, np.where(np.isnan(rain), np.float32(np.inf), rain))
        ceiling = np.select([sure, possible], [TRUE, UNKNOWN], FALSE).astype(np.int8)
        for moment in moments:
            np.minimum(truth[moment], ceiling, out=truth[moment])
            self.clusters[moment] = sizes, heaviest


def doubt_of(layer: Layer) -> int:
    """How many grades its verdicts are from sound ones."""
    return FORECAST_FALSE if layer.forecast else FALSE if layer.at_least is None else DOUBTFUL_FALSE


def _pictures(source: IndexSource) -> Iterable[list[int]]:
    """The moments that belong together. Tiles of the present can be of different times."""
    together = defaultdict(list)
    for number, time in enumerate(source.times.tolist()):
        together[max(time, source.now)].append(number)
    return together.values()


def _clusters(cells: Ints, members: Ints, rain: Values) -> tuple[Ints, Values]:
    """For each cell, the size of its cluster of `members` and the heaviest rain on that cluster."""
    sizes, heaviest = np.zeros(len(cells), np.int64), rain.copy()
    sizes[members] = 1
    members = np.flatnonzero(sizes)
    labels = _labels(cells[members].astype(np.int64).tobytes())
    by_label = np.full(len(members), np.nan, np.float32)
    np.fmax.at(by_label, labels, rain[members])
    sizes[members], heaviest[members] = np.bincount(labels)[labels], by_label[labels]
    return sizes, heaviest


@lru_cache(maxsize=512)
def _labels(cells: bytes) -> Ints:
    """Each tile of a cycle has its office judged again, mostly with the same cells over their thresholds."""
    return cluster_labels(np.frombuffer(cells, np.int64))


def _gauge_positions(rows: AnnexRows, by_area: dict[str, tuple[int, str]]) -> Ints:
    """Each row reads its area's gauge. The margin, and an area with none, read the blank last site."""
    positions = np.full(len(rows.area), -1)
    for code, number in rows.number_of.items():
        if code in by_area:
            positions[rows.bounds[number] : rows.bounds[number + 1]] = by_area[code][0]
    return positions
