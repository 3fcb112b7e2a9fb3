"""The moments at which time alone can change a level: a reading lapses, a window slides, a hold runs out.

They follow from the data, never from when a tick happened to come, so a worker and a replay judge the same ones.
"""

from collections.abc import Collection

import numpy as np

from criteria import limits
from criteria.engine.latches import EXPIRY
from criteria.records.readings import Ints
from criteria.series.store import DAILY_HISTORY, StationStore
from criteria.times import DAY, HOUR

_ALL_FORGOTTEN = DAILY_HISTORY + limits.FORECAST_RANGE + 2 * DAY


def moments(
    after: int,
    until: int,
    last_data: int,
    store: StationStore,
    holds: Collection[int],
    others: Collection[int],
) -> Ints:
    """Those in (after, until]. `others` are times that are known beforehand, such as a notice's expiry."""
    hours = np.arange(after // HOUR + 1, min(until, last_data + _ALL_FORGOTTEN) // HOUR + 1) * HOUR
    readings = store.observed.times[1:]
    off_hour = readings[readings % HOUR != 0]
    times = [
        hours,
        off_hour + HOUR,
        off_hour + HOUR + EXPIRY,
        store.forecasts.slots.times,
        np.array([*others], np.int64),
    ]
    times += [readings + hold for hold in holds if hold % HOUR and hold < limits.LATENESS]
    every = np.concatenate(times)
    return np.unique(every[(every > after) & (every <= until)])
