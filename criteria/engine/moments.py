"""The moments at which time alone can change a level: a reading lapses, a window slides, a hold runs out.

They follow from the data, never from when a tick happened to come, so a worker and a replay judge the same ones.
"""

import numpy as np

from criteria import limits
from criteria.arrays import (
    FOREVER,
    Ints,
    Mask,
    changes,
    distinct,
    group_of,
    keyed,
    owners,
    positions_in,
    ranges,
    time_of,
)
from criteria.engine.inbox import Inbox
from criteria.engine.joined import Joined
from criteria.evaluation.timeline import Steps
from criteria.levels.spells import EXPIRY
from criteria.series.observations import DAILY_HISTORY
from criteria.times import DAY, HOUR, NEVER

_ALL_FORGOTTEN = DAILY_HISTORY + limits.FORECAST_RANGE + 2 * DAY
_MOST_POINTS = 200_000  # sites times steps, judged at once
_FORECAST_COST = 8
_MOST_TANK_STEPS = 64  # these go one by one, and a worker must show progress in between


def moments(joined: Joined, offices: Ints, after: Ints, until: Ints) -> Ints:
    """As keys of office and time: those in each office's (after, until]."""
    states = [joined.states[office] for office in offices.tolist()]
    last = np.minimum(until, np.array([state.clocks.data for state in states], np.int64) + _ALL_FORGOTTEN)
    counts = (last // HOUR - after // HOUR).clip(0)
    start, end = (
        joined.due.searchsorted(keyed(offices, times), "right") for times in (after, np.maximum(after, until))
    )
    keys = [
        keyed(offices[owners(counts)], ranges(after // HOUR + 1, counts) * HOUR),
        joined.due[ranges(start, end - start)],
    ]
    for office, state, first, final in zip(
        offices.tolist(), states, after.tolist(), until.tolist(), strict=True
    ):
        if final > first and (others := [*state.notices.changes(), *state.rules.revisions]):
            keys.append(keyed(office, np.array([time for time in others if first < time <= final], np.int64)))
        if final > first and state.has_tiles:
            times = joined.cells(office).changes
            keys.append(keyed(office, times[(times > first) & (times <= final)]))
    return distinct(keys)


def steps_of(joined: Joined, office: Ints, present: Ints, starts_step: Mask) -> tuple[Steps, Ints]:
    """The steps of some rows, with the moments before and between them; and each row's step."""
    arrivals = keyed(office[starts_step], present[starts_step])
    is_first = changes(group_of(arrivals))
    first, last = arrivals[is_first], arrivals[np.roll(is_first, -1)]
    clocks = joined.clocks[group_of(first)]
    between = moments(
        joined, group_of(first), np.where(clocks == NEVER, time_of(first), clocks), time_of(last)
    )
    between = np.delete(between, positions_in(arrivals, between).found)
    keys = np.sort(np.append(arrivals, between))
    places = np.arange(len(arrivals)) + between.searchsorted(arrivals)
    return Steps(group_of(keys), time_of(keys), len(joined.states)), places.take(starts_step.cumsum() - 1)


def judged_at_once(joined: Joined, due: Ints) -> Ints:
    """The first of some moments: no more than there is room for, and none past a change of rules."""
    office = group_of(due)
    place = np.arange(len(due)) - office.searchsorted(office)
    next_rules = np.array([state.next_revision or FOREVER for state in joined.states])
    return due.compress((place < most_steps(joined)[office]) & (time_of(due) < next_rules[office]))


def expect(joined: Joined, inbox: Inbox, present: Ints) -> None:
    """Note the moments between full hours that these readings will bring."""
    observed, forecast = np.flatnonzero(inbox.is_observation), np.flatnonzero(inbox.is_forecast)
    office = inbox.office[observed]
    arrived, read = (_distinct_keys(office, times[observed]) for times in (present, inbox.time))
    keys = [read + HOUR, arrived + HOUR, arrived + HOUR + EXPIRY]
    keys += [
        arrived[group_of(arrived) == office] + hold
        for office, hold in joined.odd_holds
        if hold < limits.LATENESS
    ]
    aged = inbox.issued[forecast] + joined.stations.forecasts.life[inbox.site[forecast]]
    keys += [_distinct_keys(inbox.office[forecast], times) for times in (inbox.time[forecast], aged)]
    every = np.concatenate(keys)
    if len(every := every[time_of(every) % HOUR != 0]):
        joined.due = distinct([joined.due, every])


def most_steps(joined: Joined, forecasts_come: bool | np.bool_ = False) -> Ints:
    """By office: how many are judged at once."""
    cost = _FORECAST_COST if forecasts_come or len(joined.stations.forecasts.rows) else 1
    most = max(_MOST_POINTS // (cost * len(joined.table.stations) + len(joined.table.tests) // 32 + 1), 24)
    return np.where(
        [state.has_tiles for state in joined.states],
        1,
        np.where(joined.on_gauges, min(most, _MOST_TANK_STEPS), most),
    )


def _distinct_keys(office: Ints, time: Ints) -> Ints:
    keys = keyed(office, time)
    return distinct([keys[changes(keys)]])
