"""The readings that no window has room for, and why."""

from collections.abc import Iterator

import numpy as np

from criteria import limits
from criteria.arrays import Ints, Mask, items_of, keyed
from criteria.engine.inbox import Inbox
from criteria.engine.joined import Joined
from criteria.engine.outcome import Outcome
from criteria.engine.stations import Stations
from criteria.errors import counted
from criteria.records.readings import AMEDAS_HISTORY, Rejection
from criteria.times import DAY, HOUR, MINUTE, format_time


def admit(inbox: Inbox, joined: Joined, outcome: Outcome) -> tuple[Inbox, Ints]:
    """The rest, and the clock that each of them finds."""
    if (crowded := _crowded(inbox, joined)).any():
        most = f"is one too many: a station may have {limits.READINGS_PER_HOUR} an hour"
        outcome.rejections += _refusals(inbox, "limit", dict.fromkeys(np.flatnonzero(crowded).tolist(), most))
        inbox = inbox[~crowded]

    clock = inbox.clock_before(joined.clocks)
    late = inbox.is_reading & (inbox.time < clock - limits.LATENESS)
    if late.any():
        late &= ~inbox.is_daily | (inbox.time < clock - limits.DAILY_LATENESS) | inbox.is_forecast
    life = np.append(joined.stations.forecasts.life, 0).take(inbox.site)
    stale = inbox.is_forecast & (inbox.issued + life <= clock)
    if not (late | stale).any():
        return inbox, clock

    # A feed that starts again sends its two weeks of rain again, which is no fault.
    if (history := late & (inbox.source == AMEDAS_HISTORY)).any():
        outcome.notes.append(
            f"Passed over {counted(int(history.sum()), 'reading')} of history that the tanks are past."
        )
    kept = f"windows go back {limits.LATENESS // HOUR} hours ({limits.DAILY_LATENESS // DAY} days for daily values)"
    refused = (late | stale) & ~history
    causes = {
        row: f"is too late: the clock is at {format_time(clock.item(row))}, and "
        + (f"a run counts for {life[row] / HOUR:g} hours" if stale[row] else kept)
        for row in np.flatnonzero(refused).tolist()
    }
    outcome.rejections += _refusals(inbox, "too_late", causes)
    return inbox[~(late | stale)], clock[~(late | stale)]


def describe(inbox: Inbox, row: int) -> str:
    kind = (
        f"forecast of {format_time(inbox.issued.item(row))} for" if inbox.is_forecast[row] else "reading of"
    )
    return f"the {kind} {inbox.readings.station[inbox.item[row]]} at {format_time(inbox.time.item(row))}"


def _refusals(inbox: Inbox, kind: str, causes: dict[int, str]) -> Iterator[Rejection]:
    for row, cause in causes.items():
        yield Rejection(inbox.origin(row), kind, f"{describe(inbox, row)} {cause}")


def _crowded(inbox: Inbox, joined: Joined) -> Mask:
    """Times on a whole ten minutes always have room."""
    crowded = np.zeros(len(inbox), bool)
    rows = np.flatnonzero(inbox.is_reading & (inbox.time % (10 * MINUTE) != 0))
    if len(rows):
        rows = rows[_most_in_its_hour(inbox[rows], joined.stations) > limits.READINGS_PER_HOUR]
    taken: dict[tuple[int, bool, int], set[int]] = {}  # the times of a site, a kind and an hour
    for row, site, is_forecast, time in items_of(
        rows, inbox.site[rows], inbox.is_forecast[rows], inbox.time[rows]
    ):
        if (key := (site, is_forecast, time // HOUR)) not in taken:
            taken[key] = _held_times(joined.stations, *key)
        crowded[row] = time not in taken[key] and len(taken[key]) >= limits.READINGS_PER_HOUR
        if not crowded[row]:
            taken[key].add(time)
    return crowded


def _most_in_its_hour(inbox: Inbox, stations: Stations) -> Ints:
    """A bound for each reading, which spares nearly all of them the count."""
    hour, log = inbox.time // HOUR * HOUR, stations.series.timed
    _, of_row, new = np.unique(keyed(inbox.site, hour), return_inverse=True, return_counts=True)
    observed = log.row_at(inbox.site, hour + HOUR - 1) - log.row_at(inbox.site, hour - 1)
    forecast = np.bincount(stations.forecasts.rows.site, minlength=log.sites).take(inbox.site)
    return np.asarray(new[of_row] + np.where(inbox.is_forecast, forecast, observed))


def _held_times(stations: Stations, site: int, is_forecast: bool, hour: int) -> set[int]:
    if is_forecast:
        times = stations.forecasts.rows.time[stations.forecasts.rows.site == site]
        return set(times[times // HOUR == hour].tolist())
    log = stations.series.timed
    first, last = log.row_at(np.full(2, site), np.array([hour, hour + 1]) * HOUR - 1)
    return set(log.times(np.arange(first + 1, last + 1)).tolist())
