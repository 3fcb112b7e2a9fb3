"""まとまって: cells that touch by an edge or a corner."""

import numpy as np

from criteria.arrays import positions_in
from criteria.records.places import rows_and_columns
from criteria.records.readings import Ints

_WIDTH = 4096  # more columns than the grid has, so that a row's end does not touch the next row's start
_ONWARD = (1, _WIDTH - 1, _WIDTH, _WIDTH + 1)  # east, south-west, south and south-east


def cluster_labels(cells: Ints) -> Ints:
    """For each of some distinct mesh codes, a label below `len(cells)` that its whole cluster shares.

    Only the few cells over their thresholds come here, so this is quicker than labelling a raster.
    """
    rows, columns = rows_and_columns(cells)
    spots = rows * _WIDTH + columns
    order = np.argsort(spots)
    spots = spots[order]
    pairs = [positions_in(spots, spots + offset) for offset in _ONWARD]
    one, other = np.concatenate(pairs, axis=1)

    # Union-find on all pairs at once: hang the greater root on the lesser, then flatten the trees.
    root = np.arange(len(cells))
    while len(one):
        np.minimum.at(root, np.maximum(one, other), np.minimum(one, other))
        while not np.array_equal(higher := root[root], root):
            root = higher
        one, other = root[one], root[other]
        apart = one != other
        one, other = one[apart], other[apart]

    labels = np.empty_like(root)
    labels[order] = root
    return labels
