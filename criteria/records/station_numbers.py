"""From stations' ids to numbers, a whole column at a time."""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from criteria.arrays import Ints

Ids = npt.NDArray[np.str_]

_FEW = 200  # ids, which a dictionary finds sooner
_SLOT_BITS = 16


class StationNumbers:
    """Each id's place in a list, counted from 1. Any other id is 0."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._numbers = {id_: number for number, id_ in enumerate(ids, 1)}
        self._ids = np.array(["", *ids])
        self._by_slot = np.zeros(1 << _SLOT_BITS, np.int32)
        self._by_slot[_slots(self._ids)] = np.arange(len(self._ids))

    def of(self, stations: Ids) -> Ints:
        """A hash guesses each number, and the dictionary puts the few wrong guesses right."""
        numbers, wrong = np.zeros(len(stations), np.int64), np.arange(len(stations))
        if len(stations) > _FEW:
            numbers[:] = self._by_slot.take(_slots(stations))
            wrong = np.flatnonzero(self._ids.take(numbers) != stations)
        numbers[wrong] = [self._numbers.get(id_, 0) for id_ in stations[wrong].tolist()]
        return numbers


def _slots(ids: Ids) -> npt.NDArray[np.uint32]:
    """The same whatever the array's width, since padding is zeros."""
    slots = np.zeros(len(ids), np.uint32)
    for characters in np.ascontiguousarray(ids).view(np.uint32).reshape(len(ids), -1).T[::-1]:
        slots += characters
        slots *= np.uint32(0x9E3779B1)
    return slots >> np.uint32(32 - _SLOT_BITS)
