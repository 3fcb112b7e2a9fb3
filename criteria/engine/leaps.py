"""One wrong year must not blind an office.

When its clock jumps far ahead, the office as it was is kept until more data bears the jump out. If data from
before the jump goes on instead, the office goes back.
"""

import numpy as np

from criteria import limits
from criteria.arrays import Ints, Mask, changes, items_of
from criteria.engine.inbox import Inbox
from criteria.engine.joined import Joined
from criteria.engine.office_state import Leap, OfficeState
from criteria.engine.offices import Offices
from criteria.engine.outcome import Outcome
from criteria.records.readings import OWN
from criteria.times import DAY, NEVER, format_time

LEAP = 7 * DAY
_BORNE_OUT = 3  # distinct times


def note_leaps(offices: Offices, numbers: Ints, times: Ints) -> None:
    for office, time in zip(numbers.tolist(), times.tolist(), strict=True):
        state = offices.joined.states[office]
        if time - (clock := state.clocks.judged) > LEAP and not (state.leap and state.leap.before):
            state.leap = Leap(b"" if clock == NEVER else offices.dump(state), clock)


def confirm(state: OfficeState, times: Ints) -> None:
    assert state.leap
    state.leap.times_since += len(np.unique(times[times > state.clocks.data]))
    if state.leap.times_since >= _BORNE_OUT:
        state.leap = None


def message_that_falls_back(inbox: Inbox, joined: Joined) -> int | None:
    """The first one that may take an office back."""
    clocks = joined.clocks
    if not len(inbox) or inbox.known_at.min() >= max(clocks.max(), inbox.known_at.max()) - LEAP:
        return None
    before = inbox.clock_before(clocks)
    may_have_leapt = np.array([state.leap is not None for state in joined.states])
    may_have_leapt[inbox.office[inbox.known_at - before > LEAP]] = True
    messages = inbox.message[_far_behind(inbox, before) & may_have_leapt[inbox.office]]
    return int(messages.min()) if len(messages) else None


def go_back(offices: Offices, message: Inbox) -> Outcome:
    outcome, states = Outcome(), offices.joined.states
    behind = np.flatnonzero(_far_behind(message, offices.joined.clocks[message.office]))
    for office, time in dict(items_of(message.office[behind], message.time[behind])).items():
        if (state := states[office]).leap and time >= state.leap.left_at - limits.LATENESS:
            outcome.notes.append(
                f"Office {state.rules.office} goes back to {format_time(time)}: "
                f"nothing bore out the data of {format_time(state.clocks.data)}, which is forgotten."
            )
            outcome.alerts += offices.restore(state, state.leap.before, time)
    return outcome


def _far_behind(inbox: Inbox, clock: Ints) -> Mask:
    """The measurements of messages that hold nothing near the clock. History and daily values may well be old."""
    is_first = changes(inbox.office, inbox.message)
    newest = np.maximum.reduceat(inbox.known_at, np.flatnonzero(is_first))[is_first.cumsum() - 1]
    behind = clock - newest > np.where(inbox.is_daily, limits.DAILY_LATENESS, LEAP)
    return np.asarray(behind & (inbox.issued == NEVER) & (inbox.source == OWN))
