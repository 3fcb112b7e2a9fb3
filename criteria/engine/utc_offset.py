"""Times that are steadily nine hours behind. They are UTC that was written without an offset, and so read as JST."""

import numpy as np

from criteria.arrays import Ints
from criteria.engine.inbox import Inbox
from criteria.engine.office_state import OfficeState
from criteria.engine.outcome import Outcome
from criteria.engine.stations import Stations
from criteria.records.readings import Rejection
from criteria.times import HOUR, JST_OFFSET

_STEADY = 3  # times running
_SAID_AGAIN = 144
_ADVICE = "steadily about 9 hours behind. A time in UTC needs its offset (Z or +00:00), or it is read as JST"


def note_stations_behind(stations: Stations, late: Inbox, present: Ints, outcome: Outcome) -> None:
    """A station that catches up does so while the clock stands still, and is not counted."""
    newest, behind = stations.newest, stations.behind
    moved_on = (late.time > newest.time[late.site]) & (present > newest.arrived[late.site])
    for site, row in {late.site.item(row): row for row in np.flatnonzero(moved_on).tolist()}.items():
        behind[site] = (behind[site] + 1) * _is_nine_hours(present.item(row) - late.time.item(row))
        if behind[site] % _SAID_AGAIN == _STEADY:
            reason = f"station {stations.table.stations[site]} is {_ADVICE}"
            outcome.rejections.append(Rejection(late.origin(row), "clock_offset", reason))


def note_office_behind(state: OfficeState, wall: int, outcome: Outcome) -> None:
    """For where all its stations are. `wall` is the first tick after the newest data."""
    clocks = state.clocks
    clocks.behind_the_wall = (clocks.behind_the_wall + 1) * _is_nine_hours(wall - clocks.data)
    if clocks.behind_the_wall % _SAID_AGAIN == _STEADY:
        outcome.notes.append(f"The data of office {state.rules.office} is {_ADVICE}.")


def _is_nine_hours(lateness: int) -> bool:
    return abs(lateness - JST_OFFSET) <= HOUR
