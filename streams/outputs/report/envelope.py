"""Series of any length in bounded memory, with no peak, trough or gap lost."""

import numpy as np

from criteria.records.readings import Floats, Ints, Mask
from criteria.times import HOUR


class Envelope:
    """For each row and bucket of time: the lowest value, the highest, and how many hours were known.

    A bucket starts as one hour. Whenever there would be too many, neighbours merge in pairs.
    """

    def __init__(self, rows: int, most_buckets: int) -> None:
        self.start = 0
        self.width = HOUR
        self.low = self.high = np.empty((rows, 0), np.float32)
        self.known = np.empty((rows, 0), np.int32)
        self._most_buckets = most_buckets

    def add(self, times: Ints, values: Floats, known: Mask) -> None:
        """`times` rise, and follow those added before. Only a sample on the hour counts as a known hour."""
        if np.isnan(values).all():
            return
        if not self.known.size:
            self.start = int(times[0]) // HOUR * HOUR
        while (needed := (int(times[-1]) - self.start) // self.width + 1) > self._most_buckets:
            self._merge_pairs()
        self._extend(needed)
        buckets, firsts = np.unique((times - self.start) // self.width, return_index=True)
        for kept, extreme in ((self.low, np.fmin), (self.high, np.fmax)):
            kept[:, buckets] = extreme(kept[:, buckets], extreme.reduceat(values, firsts, axis=1))
        self.known[:, buckets] += np.add.reduceat(known & (times % HOUR == 0), firsts, axis=1, dtype=np.int32)

    def has_values(self, row: int) -> bool:
        return not np.isnan(self.low[row]).all()

    def hours_missing(self, row: int, bounds: list[int]) -> Floats:
        """The whole hours from each bound to the next that were not known. A cut bucket is shared out by time."""
        hours = -(-np.array(bounds) // HOUR)
        running = np.concatenate([[0], np.cumsum(self.known[row])])
        edges = (self.start + np.arange(len(running)) * self.width) // HOUR
        known = np.interp(hours, np.minimum(edges, hours[-1]), running)
        missing: Floats = np.diff(hours - known).clip(0).round()
        return missing

    def _extend(self, buckets: int) -> None:
        if (more := buckets - self.known.shape[1]) > 0:
            padding = ((0, 0), (0, more))
            self.low = np.pad(self.low, padding, constant_values=np.nan)
            self.high = np.pad(self.high, padding, constant_values=np.nan)
            self.known = np.pad(self.known, padding)

    def _merge_pairs(self) -> None:
        self._extend(self.known.shape[1] + self.known.shape[1] % 2)
        self.low = np.fmin(self.low[:, ::2], self.low[:, 1::2])
        self.high = np.fmax(self.high[:, ::2], self.high[:, 1::2])
        self.known = self.known[:, ::2] + self.known[:, 1::2]
        self.width *= 2
