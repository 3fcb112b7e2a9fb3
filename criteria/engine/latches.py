"""How truth over time becomes a level in force.

Each level of each hazard has a latch:

    off       -- true -------------------------> in force
    in force  -- false for the hazard's hold --> off
    in force  -- unknown for 24 hours ---------> expired
    expired   -- true / false -----------------> in force / off

Unknown time neither counts towards the hold nor starts it again: a station that reads visibility every third
hour can still clear a fog, and one that reads nothing never can.

Almost every latch is off and hears nothing true, so only the rest are followed, a run of equal truth at a time.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Truth
from criteria.times import DAY

EXPIRY = DAY
OFF, IN_FORCE, EXPIRED = range(3)

Run = tuple[int, int, int]  # truth, first step, step after the last


@dataclass(slots=True)
class Latch:
    state: int = OFF
    truth: int = UNKNOWN
    since: int = 0  # when the truth took its value
    false_before: int = 0  # seconds of falsehood since it was last true, before `since`

    def follow(self, runs: Iterable[Run], times: list[int], hold: int) -> Iterator[tuple[int, int]]:
        """Yields the step and the new state of each change."""
        for truth, first, end in runs:
            if self.state == OFF and truth != TRUE:
                continue
            if truth != self.truth:
                if self.truth == FALSE:
                    self.false_before += times[first] - self.since
                self.truth, self.since = truth, times[first]
            if truth == TRUE:
                self.false_before = 0
                state, step = IN_FORCE, first
            elif truth == UNKNOWN:
                state, step = EXPIRED, bisect_left(times, self.since + EXPIRY, first, end)
            elif self.state == EXPIRED:
                state, step = OFF, first
            else:
                state, step = OFF, bisect_left(times, self.since + hold - self.false_before, first, end)
            if step < end and state != self.state:
                self.state = state
                yield step, state


@dataclass(slots=True)
class LastWord:
    """Of a probe that last said true. While it is silent, for up to 24 hours, others cannot say false for it."""

    silent_since: int | None = None
    stands: bool = False

    def follow(self, runs: Iterable[Run], times: list[int]) -> Iterator[slice]:
        """Yields the steps at which the probe's silence stands in the way."""
        for truth, first, end in runs:
            if truth != UNKNOWN:
                self.stands, self.silent_since = truth == TRUE, None
            elif self.stands:
                if self.silent_since is None:
                    self.silent_since = times[first]
                lapses = bisect_left(times, self.silent_since + EXPIRY, first, end)
                self.stands = lapses == end
                yield slice(first, lapses)


def runs_of(truth: Truth) -> list[list[Run]]:
    """Each row as runs of equal truth."""
    rows, steps = truth.shape
    if steps == 1 or not rows:
        return [[(value, 0, 1)] for value in truth[:, 0].tolist()]
    starts = np.ones(truth.shape, bool)
    np.not_equal(truth[:, 1:], truth[:, :-1], out=starts[:, 1:])
    row, first = np.divmod(np.flatnonzero(starts), steps)
    end = np.append(first[1:], 0)
    end[end == 0] = steps
    runs = list(zip(truth[row, first].tolist(), first.tolist(), end.tolist(), strict=True))
    bounds = np.searchsorted(row, np.arange(rows + 1)).tolist()
    return [runs[bounds[index] : bounds[index + 1]] for index in range(rows)]
