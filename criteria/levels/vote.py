"""The one vote, for stations, weather cells and annex cells alike.

A level is true if any voter says so. It is false if one says false, none says true, and none that last said
true is still being waited for. Either way it has the grade of its best evidence.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from criteria.arrays import NONE, Ints, Mask, distinct, firsts, owners, positions_in, ranges
from criteria.evaluation.layout import LEVELS
from criteria.evaluation.table import RuleTable
from criteria.evaluation.timeline import Steps
from criteria.evaluation.truth import FALSE, TRUE, UNKNOWN, Truth, everywhere
from criteria.evaluation.votes import Votes, row_of, voters
from criteria.levels.silences import Silences

_AWAITED = 7  # a bit beside those of the grades


def _verdict(bits: int) -> int:
    said = [grade for grade in range(FALSE, TRUE + 1) if bits >> grade & 1] or [UNKNOWN]
    return said[-1] if said[-1] > UNKNOWN else UNKNOWN if bits >> _AWAITED else said[0]


_VERDICTS = np.array([_verdict(bits) for bits in range(256)], np.int8)


@dataclass
class Ballots:
    """Each voter's truth at each step of its office, end to end."""

    voter: Ints
    counts: Ints
    truth: Truth

    @staticmethod
    def join(parts: Sequence["Ballots"]) -> "Ballots":
        voter, counts = (
            np.concatenate([NONE, *(getattr(p, name) for p in parts)]) for name in ("voter", "counts")
        )
        return Ballots(voter, counts, np.concatenate([Votes().truth, *(part.truth for part in parts)]))

    @staticmethod
    def of_steps(votes: Sequence[Votes]) -> "Ballots":
        """From the votes at each of some offices' steps, of which they all have as many."""
        votes = [each.one_each() for each in votes]
        if len(votes) == 1:
            return Ballots(votes[0].voter, np.ones(len(votes[0].voter), np.int64), votes[0].truth)
        voter = distinct(each.voter for each in votes)
        truth = np.full((len(voter), len(votes)), UNKNOWN, np.int8)
        for step, each in enumerate(votes):
            truth[voter.searchsorted(each.voter), step] = each.truth
        return Ballots(voter, np.full(len(voter), len(votes)), truth.ravel())


class Vote:
    """On some hazards, at all the steps of their offices. `verdicts` is [hazard and step, level]."""

    def __init__(
        self, table: RuleTable, steps: Steps, hazards: Ints, ballots: Ballots, silences: Silences
    ) -> None:
        self.table, self.steps, self.hazards = table, steps, hazards
        offices = table.office_of_hazard.take(hazards)
        self.counts = steps.count.take(offices)
        self.first = firsts(self.counts)
        self._before, self._own = silences, silences.places_of(*table.row_bounds(hazards, 0, LEVELS - 1))
        silences = silences.only(self._own)
        ballots, awaited = _with_the_silent(table, steps, ballots, silences.voter)
        self.ballots = ballots

        rows = row_of(ballots.voter)
        slots = ranges(self.first.take(hazards.searchsorted(table.hazard_of_row.take(rows))), ballots.counts)
        bits = (slots * LEVELS + table.level_of_row.take(rows).repeat(ballots.counts)) * 8
        said = np.zeros(self.counts.sum() * LEVELS * 8, bool)
        said[bits + ballots.truth] = True

        self._starts = firsts(ballots.counts)
        followed = np.maximum.reduceat(ballots.truth, self._starts) > UNKNOWN if len(rows) else rows > 0
        followed[awaited] = True
        self._followed = np.flatnonzero(followed)
        counts = ballots.counts[self._followed]
        places = ranges(self._starts[self._followed], counts)
        times = steps.time.take(steps.of(table.office_of_row.take(rows[self._followed]))[1])
        before = silences.among(ballots.voter, awaited).only(self._followed)
        ends, self._after = before.follow(counts, ballots.truth[places], times)
        said[bits[places[ends > times]] + _AWAITED] = True
        self._wait_ends, self._first_end = ends, np.full(len(rows), -1)
        self._first_end[self._followed] = firsts(counts)

        self.verdicts = _VERDICTS.take(np.packbits(said, bitorder="little")).reshape(-1, LEVELS)
        _imply_lower_levels(self.verdicts, table.has_rows[hazards].repeat(self.counts, axis=0))

    @property
    def silences(self) -> Silences:
        """All of them, after the last step."""
        return self._before.replaced(self._own, self._after)

    def slot(self, hazards: Ints, steps: Ints) -> Ints:
        first_steps = self.steps.first.take(self.table.office_of_hazard.take(hazards))
        return self.first.take(self.hazards.searchsorted(hazards)) + steps - first_steps

    @cached_property
    def first_slots(self) -> dict[int, int]:
        """By hazard: its slot, less the step."""
        return dict(
            zip(self.hazards.tolist(), self.slot(self.hazards, np.zeros(1, np.int64)).tolist(), strict=True)
        )

    @cached_property
    def decided(self) -> Mask:
        """By hazard and step: whether there was the data to judge its lowest level."""
        lowest = self.table.lowest_level[self.hazards].repeat(self.counts)
        return np.asarray(self.verdicts[np.arange(len(lowest)), lowest] != UNKNOWN)

    def of_levels(self, hazards: Ints, levels: Ints, steps: Ints) -> tuple[Ints, Ints, Truth, Ints]:
        """The voters of some levels, each at one step: which was asked, the voter, its truth, and its wait's end."""
        first_row, end_row = self.table.row_bounds(hazards, levels, levels)
        start, end = (self._sorted.searchsorted(voters(rows)) for rows in (first_row, end_row))
        asked, chosen = owners(end - start), self._order[ranges(start, end - start)]
        step = (steps - self.steps.first[self.table.office_of_hazard[hazards]])[asked]
        waits = np.append(self._wait_ends, 0)[
            np.where(self._first_end[chosen] < 0, -1, self._first_end[chosen] + step)
        ]
        return asked, self.ballots.voter[chosen], self.ballots.truth[self._starts[chosen] + step], waits

    @cached_property
    def _order(self) -> Ints:
        return self.ballots.voter.argsort()

    @cached_property
    def _sorted(self) -> Ints:
        return self.ballots.voter[self._order]


def _with_the_silent(table: RuleTable, steps: Steps, ballots: Ballots, awaited: Ints) -> tuple[Ballots, Ints]:
    """A cell whose tile has not come casts no vote of its own. Also gives each awaited voter's place."""
    found, spots = positions_in(awaited, ballots.voter)
    places = np.full(len(awaited), -1)
    places[spots] = found
    if len(silent := np.flatnonzero(places < 0)):
        places[silent] = len(ballots.voter) + np.arange(len(silent))
        counts = steps.count.take(table.office_of_row.take(row_of(awaited[silent])))
        ballots = Ballots.join([ballots, Ballots(awaited[silent], counts, everywhere(UNKNOWN, counts.sum()))])
    return ballots, places


def _imply_lower_levels(verdicts: Truth, has_rows: Mask) -> None:
    """While a warning is met so is its advisory, so that a warning never ends in a clear on unknown."""
    higher = verdicts[:, -1].copy()
    for level in reversed(range(LEVELS - 1)):
        np.maximum(higher, verdicts[:, level], out=higher)
        np.copyto(verdicts[:, level], higher, where=(higher > UNKNOWN) & has_rows[:, level])
