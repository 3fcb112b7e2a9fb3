"""Records in the order of their arrival, cut into steps, and the steps into runs.

A step is the records of one message that one office judges at one time. A run is steps that can be stored at once
and judged together, with the result that they would give one by one. That holds while each reading is its site's
newest, since a window never looks ahead. Anything else is a revision, whose step is a run of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from criteria import limits
from criteria.arrays import Ints, Mask, changes, keyed, time_of
from criteria.engine.admission import admit
from criteria.engine.inbox import Inbox
from criteria.engine.joined import Joined
from criteria.engine.moments import most_steps
from criteria.engine.outcome import Outcome
from criteria.records.tiles import Tile
from criteria.times import DAY, HOUR

_LONGEST_GAP = 2 * DAY


@dataclass(frozen=True)
class Run:
    """The next run of each of some offices."""

    inbox: Inbox
    present: Ints  # when each row is judged: at its own time, or later if it is late
    step: Ints  # rises from row to row
    is_revision: Mask
    stands_apart: Mask  # of a step that must not be stored until the time before it has been judged

    def __getitem__(self, rows: Ints | Mask) -> "Run":
        return Run(
            self.inbox[rows],
            self.present[rows],
            self.step[rows],
            self.is_revision[rows],
            self.stands_apart[rows],
        )


def runs(inbox: Inbox, joined: Joined, outcome: Outcome) -> Iterator[Run]:
    inbox, clock_before = admit(inbox, joined, outcome)
    if not len(inbox):
        return
    present = np.maximum(inbox.known_at, clock_before)
    message = changes(inbox.office, inbox.message).cumsum()
    if (np.diff(keys := keyed(message, present)) < 0).any():
        inbox, present = inbox[order := keys.argsort(kind="stable")], present[order]
    step = changes(message, present).cumsum() - 1
    is_revision = _revisions(inbox, present, step, joined.stations.newest.time)

    first = np.flatnonzero(changes(step))
    office, time = inbox.office[first], present[first]
    is_first = changes(office)
    before = np.where(is_first, joined.clocks[office], np.roll(time, 1))
    alone = np.logical_or.reduceat(is_revision, first) | _with_tiles(inbox, joined)[office]
    apart = alone | np.logical_or.reduceat(~inbox.is_reading | _older_runs(inbox, joined), first)
    apart |= (time - before > _LONGEST_GAP) | _past_a_change_of_rules(joined, office, before, time)

    # A run's size bounds the memory that it takes. Each hour that passes is a step too.
    size = (1 + (time - before).clip(0, _LONGEST_GAP) // HOUR - (time - before >= HOUR)).cumsum()
    size -= np.maximum.accumulate(size * is_first)
    starts = (
        is_first
        | apart
        | np.roll(alone, 1)
        | changes(size // most_steps(joined, inbox.is_forecast.any())[office])
    )
    number = starts.cumsum()
    number -= np.maximum.accumulate(number * is_first)

    whole = Run(inbox, present, step, is_revision, apart[step])
    if not number.any():
        yield whole
        return
    order = number[step].argsort(kind="stable")
    for rows in np.split(order, np.flatnonzero(changes(number[step][order]))[1:]):
        yield whole[rows]


def _revisions(inbox: Inbox, present: Ints, step: Ints, newest: Ints) -> Mask:
    rows = np.flatnonzero(inbox.is_observation)
    rows = rows[inbox.site[rows].astype(np.min_scalar_type(len(newest))).argsort(kind="stable")]
    site, time = inbox.site.take(rows), inbox.time.take(rows)
    running, is_first = np.maximum.accumulate(keyed(site, time)), changes(site, step.take(rows))
    first, of_row = np.flatnonzero(is_first), is_first.cumsum() - 1
    after = running.take(np.append(first[1:], len(rows))[: len(first)] - 1)
    before = np.maximum(np.append(0, after[:-1])[: len(first)], keyed(site[first], newest[site[first]]))
    is_newest = (time > time_of(before).take(of_row)) & (time == time_of(after).take(of_row))
    found = np.zeros(len(inbox), bool)
    found[rows] = ~is_newest | (present.take(rows) - time > limits.STANDING_LATENESS)
    return found


def _older_runs(inbox: Inbox, joined: Joined) -> Mask:
    """Forecasts that come after a newer one."""
    if not inbox.is_forecast.any():
        return inbox.is_forecast
    newest = np.array([state.clocks.forecast for state in joined.states])[inbox.office]
    running = time_of(np.maximum.accumulate(keyed(inbox.office, np.maximum(inbox.issued, newest))))
    return inbox.is_forecast & (inbox.issued < running)


def _with_tiles(inbox: Inbox, joined: Joined) -> Mask:
    """By office."""
    found = np.array([state.has_tiles for state in joined.states])
    for row in np.flatnonzero(~inbox.is_reading).tolist():
        found[inbox.office[row]] |= isinstance(inbox.others[inbox.item[row]], Tile)
    return found


def _past_a_change_of_rules(joined: Joined, office: Ints, before: Ints, time: Ints) -> Mask:
    found = np.zeros(len(time), bool)
    for number, state in enumerate(joined.states):
        for change in state.rules.revisions:
            found |= (office == number) & (before < change) & (change <= time)
    return found
