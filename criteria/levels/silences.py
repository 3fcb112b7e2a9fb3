"""The memory of who went silent: a voter that last said true is waited for, for 24 hours.

There are two waits. One is for a sound measurement, where that is what the voter last gave as true: neither a
forecast nor a suspect value can end it. The other is for any word at all.
"""

from typing import NamedTuple

import numpy as np

from criteria.arrays import FOREVER, NONE, Ints, Mask, firsts, positions_in
from criteria.evaluation.truth import FALSE, TRUE, UNKNOWN, Truth
from criteria.times import DAY, NEVER

WAIT = DAY


class Silences(NamedTuple):
    """When each wait ends: FOREVER while the voter still says true, and NEVER where there is none."""

    voter: Ints = NONE  # in rising order
    sound: Ints = NONE
    any: Ints = NONE

    def only(self, kept: Ints | Mask) -> "Silences":
        return Silences(self.voter[kept], self.sound[kept], self.any[kept])

    @staticmethod
    def join(*parts: "Silences") -> "Silences":
        joined = Silences(*map(np.concatenate, zip(Silences(), *parts, strict=True)))
        return joined.only(joined.voter.argsort(kind="stable"))

    def follow(self, voter: Ints, counts: Ints, truth: Truth, times: Ints) -> tuple[Ints, "Silences"]:
        """Take some voters through their steps. Gives the end of the wait at each, and their memory after the last."""
        found, spots = positions_in(self.voter, voter)
        ends = []
        for before, met, denied in (
            (self.sound, truth == TRUE, truth == FALSE),
            (self.any, truth > UNKNOWN, truth < UNKNOWN),
        ):
            until = np.full(len(voter), NEVER)
            until[found] = before[spots]
            ends.append(_wait_ends(until, counts, met, denied, times))
        last = counts.cumsum() - 1
        after = Silences(voter, ends[0][last], ends[1][last])
        return np.maximum(*ends), after.only(np.maximum(after.sound, after.any) != NEVER)


def _wait_ends(before: Ints, counts: Ints, met: Mask, denied: Mask, times: Ints) -> Ints:
    first, before = firsts(counts).repeat(counts), before.repeat(counts)
    last_word = np.maximum.accumulate(np.where(met | denied, np.arange(len(met)), first - 1))
    has_spoken = last_word >= first
    is_owed = np.where(has_spoken, met.take(last_word), before != NEVER)
    ends = np.where(has_spoken | (before == FOREVER), times.take(last_word + 1, mode="clip") + WAIT, before)
    return np.where(met, FOREVER, np.where(is_owed, ends, NEVER))
