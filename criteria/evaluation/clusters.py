"""まとまって: cells that touch by an edge or a corner."""

from functools import lru_cache

import numpy as np

from criteria.arrays import Ints, changes, owners, ranges
from criteria.grids.layers import Values, blank
from criteria.records.places import SPOTS_PER_ROW


class Clusters:
    """Of some members among an office's cells, with the rain on each cell."""

    def __init__(self, spots: Ints, members: Ints, rain: Values) -> None:
        is_member = np.zeros(len(spots), bool)
        is_member[members] = True
        members, self._rain = np.flatnonzero(is_member), rain
        labels = _remembered_labels(spots[members].tobytes())
        self._label = np.full(len(spots), -1)
        self._label[members] = labels
        self._sizes = np.append(np.bincount(labels), 0)
        self._heaviest = blank(len(self._sizes))
        np.fmax.at(self._heaviest, labels, rain[members])

    def at(self, cells: Ints) -> tuple[Ints, Values]:
        """The size of each cell's cluster, and the heaviest rain on it. Outside any, 0 and the cell's own."""
        labels = self._label[cells]
        return self._sizes[labels], np.fmax(self._heaviest[labels], self._rain[cells])


@lru_cache(maxsize=512)
def _remembered_labels(spots: bytes) -> Ints:
    """Each tile of a cycle has its office judged again, mostly with the same cells over their thresholds."""
    return cluster_labels(np.frombuffer(spots, np.int64))


def cluster_labels(spots: Ints) -> Ints:
    """For each of some distinct cells, a label below `len(spots)` that its whole cluster shares.

    Rain falls in patches, so it joins stretches of cells along a row, which are far fewer than the cells.
    """
    order = spots.argsort()
    spots = spots[order]
    begins = changes(spots - np.arange(len(spots)))
    west, east = spots[begins], spots[np.roll(begins, -1)]
    # Those in the next row south that reach to within a cell of each.
    first = east.searchsorted(west + SPOTS_PER_ROW - 1)
    counts = west.searchsorted(east + SPOTS_PER_ROW + 1, "right") - first
    labels = np.empty_like(order)
    labels[order] = _roots(len(west), owners(counts), ranges(first, counts))[begins.cumsum() - 1]
    return labels


def _roots(size: int, one: Ints, other: Ints) -> Ints:
    """Union-find on all pairs at once: hang the greater root on the lesser, then flatten the trees."""
    root = np.arange(size)
    while len(one):
        np.minimum.at(root, np.maximum(one, other), np.minimum(one, other))
        while ((higher := root[root]) != root).any():
            root = higher
        one, other = root[one], root[other]
        apart = one != other
        one, other = one[apart], other[apart]
    return root
