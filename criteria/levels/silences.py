"""The memory of who went silent: a voter that last said true is waited for, for 24 hours.

There are two waits. One is for a sound measurement, where that is what the voter last gave as true: neither a
forecast nor a suspect value can end it. The other is for any word at all.
"""

from typing import NamedTuple

import numpy as np

from criteria.arrays import FOREVER, NONE, Ints, Mask, changes, firsts, ranges
from criteria.evaluation.truth import FALSE, TRUE, UNKNOWN, Truth
from criteria.evaluation.votes import row_of, voters
from criteria.times import DAY, NEVER

WAIT = DAY


class Silences(NamedTuple):
    """When each wait ends: FOREVER while the voter still says true, and NEVER where there is none."""

    voter: Ints = NONE  # in rising order
    sound: Ints = NONE
    any: Ints = NONE

    def only(self, kept: Ints | Mask) -> "Silences":
        return Silences(self.voter[kept], self.sound[kept], self.any[kept])

    def places_of(self, first_rows: Ints, end_rows: Ints) -> Ints:
        """Of the voters in some spans of rows."""
        first, end = (self.voter.searchsorted(voters(rows)) for rows in (first_rows, end_rows))
        return ranges(first, end - first)

    def replaced(self, places: Ints, others: "Silences") -> "Silences":
        others = others.only(others.voter.argsort(kind="stable"))
        if all(np.array_equal(own[places], other) for own, other in zip(self, others, strict=True)):
            return self
        kept = Silences(*(np.delete(column, places) for column in self))
        spots = kept.voter.searchsorted(others.voter)
        return Silences(*(np.insert(own, spots, other) for own, other in zip(kept, others, strict=True)))

    @property
    def rows(self) -> Ints:
        rows = row_of(self.voter)
        return rows[changes(rows)]

    @property
    def silent_rows(self) -> Ints:
        """Of the voters whose waits are running out."""
        return row_of(self.voter[np.maximum(self.sound, self.any) != FOREVER])

    @staticmethod
    def join(*parts: "Silences") -> "Silences":
        joined = Silences(*map(np.concatenate, zip(Silences(), *parts, strict=True)))
        return joined.only(joined.voter.argsort(kind="stable"))

    def among(self, voter: Ints, places: Ints) -> "Silences":
        """For more voters, of which its own are at these places."""
        sound, any_ = np.full((2, len(voter)), NEVER)
        sound[places], any_[places] = self.sound, self.any
        return Silences(voter, sound, any_)

    def follow(self, counts: Ints, truth: Truth, times: Ints) -> tuple[Ints, "Silences"]:
        """Take the voters through their steps. Gives the end of the wait at each, and their memory after the last."""
        sound = _wait_ends(self.sound, counts, truth == TRUE, truth == FALSE, times)
        any_ = _wait_ends(self.any, counts, truth > UNKNOWN, truth < UNKNOWN, times)
        ends, last = np.maximum(sound, any_), counts.cumsum() - 1
        return ends, Silences(self.voter, sound[last], any_[last]).only(ends[last] != NEVER)


def _wait_ends(before: Ints, counts: Ints, met: Mask, denied: Mask, times: Ints) -> Ints:
    """Nearly every voter speaks at every step, so only the silent ones look back."""
    ends, starts = np.where(met, FOREVER, NEVER), firsts(counts)
    if len(silent := np.flatnonzero(~(met | denied))):
        voter = starts.searchsorted(silent, "right") - 1
        begins = changes(voter, silent - np.arange(len(silent)))
        first, voter = silent[begins], voter[begins]
        last_word = np.where(first == starts[voter], before[voter], ends[first - 1])
        ends[silent] = np.where(last_word == FOREVER, times[first] + WAIT, last_word)[begins.cumsum() - 1]
    return ends
