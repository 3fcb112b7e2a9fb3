"""What one witness says of one criterion, for every row and moment of an office at once."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Truth
from criteria.grids.clusters import cluster_labels
from criteria.grids.layers import Values
from criteria.grids.thresholds import ABSENT, Comparison, Thresholds
from criteria.grids.witnesses import Witness
from criteria.records.readings import Floats, Ints, Mask


class Testimony:
    """`truth[moment, row]` for the office's own rows."""

    def __init__(self, rows: Thresholds, witness: Witness, factors: Floats | None, cells: Ints) -> None:
        self.rows, self.witness, self.factors = rows, witness, factors
        self.position, self._second_position = rows.position, rows.cell_position
        if witness.by_area is not None:
            self.position = self._second_position = _gauge_positions(rows, witness.by_area)

        # Even in a typhoon most of the country is under all of its thresholds, and needs no closer look.
        truth: Truth = np.where(witness.missing, np.int8(ABSENT), np.int8(FALSE)).take(self.position, axis=1)
        if len(near := np.flatnonzero(witness.highest[self.position] >= rows.floors(factors))):
            truth[:, near] = self.figures(near)[2].truth
        if witness.at_least is not None:
            truth[witness.at_least.take(self.position, axis=1) & (truth != TRUE)] = ABSENT
        if witness.overruled is not None:
            truth[:, witness.overruled[rows.cell_position]] = ABSENT

        # For each moment with a cell over its threshold: each row's cluster size and heaviest rain.
        self.clusters: dict[int, tuple[Ints, Values]] = {}
        if len(near) and (float(rows.node.cluster) > 1 or rows.node.rain is not None):
            for moments in _pictures(witness):
                self._require_cluster(truth, moments, cells)
        self.truth = truth[:, : rows.own]

    def figures(self, rows: Ints) -> tuple[Values, Values, Comparison]:
        """The index of some rows, what it is paired with, and how they compare with the thresholds."""
        index = second = self.witness.index.take(self.position[rows], axis=1)
        if self.rows.node.index in ("soil", "compound"):
            second = self.witness.paired.take(self._second_position[rows], axis=1)
        return index, second, self.rows.compare(rows, index, second, self.factors)

    def _require_cluster(self, truth: Truth, moments: list[int], cells: Ints) -> None:
        """Keep a row true only in a large enough cluster under heavy rain, and unknown if it may be in one."""
        rows = self.rows
        if truth[moments, : rows.own].max() <= FALSE:
            return
        by_row = truth[moments].max(axis=0)
        rain_by_row = np.fmax.reduce([self.witness.rain_after(self.witness.moments[n]) for n in moments])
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


def _pictures(witness: Witness) -> Iterable[list[int]]:
    """The moments that belong together. Tiles of the present can be of different times."""
    together = defaultdict(list)
    for number, time in enumerate(witness.times.tolist()):
        together[max(time, witness.now)].append(number)
    return together.values()


def _clusters(cells: Ints, members: Ints, rain: Values) -> tuple[Ints, Values]:
    """For each cell, the size of its cluster of `members` and the heaviest rain on that cluster."""
    sizes, heaviest = np.zeros(len(cells), np.int64), rain.copy()
    sizes[members] = 1
    members = np.flatnonzero(sizes)
    labels = cluster_labels(cells[members])
    by_label = np.full(len(members), np.nan, np.float32)
    np.fmax.at(by_label, labels, rain[members])
    sizes[members], heaviest[members] = np.bincount(labels)[labels], by_label[labels]
    return sizes, heaviest


def _gauge_positions(rows: Thresholds, by_area: dict[str, tuple[int, str]]) -> Ints:
    """Each row reads its area's gauge. The margin, and an area with none, read the blank last site."""
    positions = np.full(len(rows.area), -1)
    for code, number in rows.number_of.items():
        if code in by_area:
            positions[rows.bounds[number] : rows.bounds[number + 1]] = by_area[code][0]
    return positions
