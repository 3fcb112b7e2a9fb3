"""The readings that no window has room for, and why."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from criteria import limits
from criteria.arrays import Ints, Mask, keyed
from criteria.engine.inbox import Inbox
from criteria.engine.joined import Joined
from criteria.engine.outcome import Outcome
from criteria.errors import counted
from criteria.records.readings import AMEDAS_HISTORY, Rejection
from criteria.times import DAY, HOUR, MINUTE, format_time


def admit(inbox: Inbox, joined: Joined, outcome: Outcome) -> tuple[Inbox, Ints]:
    """The rest, and the clock that each of them finds."""
    if (crowded := _crowded(inbox, joined)).any():
        most = f"is one too many: a station may have {limits.READINGS_PER_HOUR} an hour"
        outcome.rejections += _refusals(inbox, crowded, "limit", [most] * len(inbox))
        inbox = inbox[~crowded]

    clock = inbox.clock_before(joined.clocks)
    late = inbox.is_reading & (inbox.time < clock - limits.LATENESS)
    if late.any():
        late &= ~inbox.is_daily | (inbox.time < clock - limits.DAILY_LATENESS) | inbox.is_forecast
    life = np.append(joined.stations.forecast_life, 0).take(inbox.site)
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
    outcome.rejections += _refusals(inbox, refused, "too_late", causes)
    return inbox[~(late | stale)], clock[~(late | stale)]


def describe(inbox: Inbox, row: int) -> str:
    kind = (
        f"forecast of {format_time(inbox.issued.item(row))} for" if inbox.is_forecast[row] else "reading of"
    )
    return f"the {kind} {inbox.readings.station[inbox.item[row]]} at {format_time(inbox.time.item(row))}"


def _refusals(
    inbox: Inbox, refused: Mask, kind: str, causes: list[str] | dict[int, str]
) -> Iterator[Rejection]:
    for row in np.flatnonzero(refused).tolist():
        yield Rejection(inbox.origin(row), kind, f"{describe(inbox, row)} {causes[row]}")


def _crowded(inbox: Inbox, joined: Joined) -> Mask:
    """Times on a whole ten minutes always have room."""
    crowded = np.zeros(len(inbox), bool)
    odd = inbox.is_reading & (inbox.time % (10 * MINUTE) != 0)
    if not odd.any():
        return crowded
    joined.stations.tidy()
    log, held = joined.stations.series.timed, joined.stations.forecasts
    rows = np.flatnonzero(odd)
    site, time, is_forecast = inbox.site[rows], inbox.time[rows], inbox.is_forecast[rows]
    hour, forecast_keys = time // HOUR * HOUR, np.unique(keyed(held.site, held.time))

    def held_up_to(times: Ints) -> Ints:
        return np.where(
            is_forecast, forecast_keys.searchsorted(keyed(site, times), "right"), log.row_at(site, times)
        )

    already, is_held = held_up_to(hour + HOUR - 1) - held_up_to(hour), held_up_to(time) > held_up_to(time - 1)
    added, taken = Counter[tuple[int, int, bool]](), set[tuple[int, int, bool]]()
    for row, *key, start, count in zip(
        *(c[~is_held].tolist() for c in (rows, site, time, is_forecast, hour, already)), strict=True
    ):
        if (reading := (key[0], key[1], key[2])) not in taken:
            crowded[row] = count + added[key[0], start, key[2]] >= limits.READINGS_PER_HOUR
            if not crowded[row]:
                taken.add(reading)
                added[key[0], start, key[2]] += 1
    return crowded
