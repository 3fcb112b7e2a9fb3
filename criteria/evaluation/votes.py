"""What evaluation hands on: each voter's truth. A voter is a row of the table at one place."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from criteria.arrays import NONE, Ints, Mask, changes, positions_in
from criteria.evaluation.truth import TRUE, UNKNOWN, Truth
from criteria.records.places import RIVER_LIMIT

_PLACE_BITS = 40
_RIVER_BITS = 13
_UNKNOWN_FIRST = np.array([UNKNOWN, *range(TRUE + 1)], np.int8)
PLAIN = 0  # a station's own place, and that of the cells that need not be told apart
FIRST_CELL = 1 << _RIVER_BITS  # places below it number an area's rain gauges


def voters(row: Ints | int, place: Ints | int = PLAIN) -> Ints:
    return np.asarray((row << _PLACE_BITS) + place)


def row_of(voter: Ints) -> Ints:
    return voter >> _PLACE_BITS


def place_of(voter: Ints) -> Ints:
    return voter & ((1 << _PLACE_BITS) - 1)


def places_of_sites(sites: Ints) -> Ints:
    """Of cells, or of rivers in cells. The few rivers of one cell are told apart by a remainder."""
    cell, river = np.divmod(sites, RIVER_LIMIT)
    return np.asarray((cell << _RIVER_BITS) + river % (FIRST_CELL - 1))


def cell_of(place: int) -> int:
    return place >> _RIVER_BITS


class Votes(NamedTuple):
    """At one step. A voter that is left out is unknown."""

    voter: Ints = NONE
    truth: Truth = np.zeros(0, np.int8)

    @staticmethod
    def join(parts: Iterable["Votes"]) -> "Votes":
        voter, truth = map(np.concatenate, zip(Votes(), *parts, strict=True))
        return Votes(voter, truth)

    def only(self, kept: Mask) -> "Votes":
        return Votes(self.voter[kept], self.truth[kept])

    def rows_unlike(self, other: "Votes") -> Ints:
        """All the rows of either, unless they have the same voters."""
        if np.array_equal(self.voter, other.voter):
            return row_of(self.voter[self.truth != other.truth])
        return row_of(np.append(self.voter, other.voter))

    def one_each(self) -> "Votes":
        """In the voters' order. Two rivers may share one: it has the higher truth, and is unknown only if both are."""
        order = np.argsort(self.voter, kind="stable")
        voter, truth = self.voter.take(order), self.truth.take(order)
        firsts = np.flatnonzero(changes(voter))
        best = np.maximum.reduceat((truth + 1) * (truth != UNKNOWN), firsts)
        return Votes(voter.take(firsts), _UNKNOWN_FIRST.take(best))

    def worth_naming(self, awaited: Ints) -> "Votes":
        """Of many cells, only those that are true or that last were need a vote of their own."""
        rest = np.flatnonzero(~(kept := self.truth > UNKNOWN))
        kept[rest[positions_in(awaited, self.voter[rest]).found]] = True
        return self.only(kept)
