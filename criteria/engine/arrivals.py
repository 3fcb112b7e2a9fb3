"""Readings in the order of their arrival, cut into steps, and the steps into runs.

A step is the readings of one message that are judged at one time. A run is steps that can be stored at once
and judged as one timeline, with the result that they would give one by one. That holds while each step only
adds observations of the present, since a window never looks ahead. Anything else starts a new run.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from criteria import limits
from criteria.records.elements import DAILY_ELEMENTS
from criteria.records.readings import Ints, Mask, Readings, Rejection
from criteria.series.store import DAILY_HISTORY, StationStore
from criteria.times import DAY, HOUR, MINUTE, NEVER, format_time

_LONGEST_RUN = 8192  # steps; bounds the memory that a run takes
_FORECAST_SHARE = 8  # forecasts span many more hours, so each hour of them is allowed fewer slots


@dataclass(frozen=True)
class Arrivals:
    readings: Readings
    rows: Ints  # of the store
    present: Ints  # when each reading is judged: at its own time, or later if it is late
    step: Ints

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice) -> "Arrivals":
        return Arrivals(self.readings[part], self.rows[part], self.present[part], self.step[part])

    @property
    def step_starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.step, prepend=-1))

    def pending(self, sources: int) -> Mask | None:
        """By [source, step]: whose reading of the step's time is still to come. None if no one's is."""
        times, of_step = np.unique(self.present[self.step_starts], return_inverse=True)
        if len(times) == len(of_step):
            return None
        comes_at = np.full((sources, len(times)), -1)
        comes_at[self.rows, np.searchsorted(times, self.present)] = self.step - self.step[0]
        return comes_at[:, of_step] > np.arange(len(of_step))

    def runs(self, store: StationStore) -> Iterator["Arrivals"]:
        forecast = self.readings.issued != NEVER
        starts_run = (self.readings.time != self.present) | forecast | self._revisits(store)
        starts_run[1:] |= np.diff(self.present) > DAILY_HISTORY
        steps = np.concatenate([self.step[starts_run], self.step[forecast] + 1, self.step[::_LONGEST_RUN]])
        yield from self.cut(np.searchsorted(self.step, np.unique(steps)))

    def cut(self, starts: Ints) -> Iterator["Arrivals"]:
        bounds = [*starts[starts < len(self)].tolist(), len(self)]
        for index, start in enumerate(bounds[:-1]):
            yield self[start : bounds[index + 1]]

    def _revisits(self, store: StationStore) -> Mask:
        """The readings for a station and time that an earlier step has already brought."""
        slots, time = store.observed, self.readings.time
        revisits = time == slots.times[-1]
        if revisits.any():
            newest = [~np.isnan(values[:, -1]) for values in slots.values.values()]
            revisits &= np.any(newest, axis=0)[self.rows] if newest else False
        if (np.diff(self.step) > np.diff(self.present)).any():
            _, first, same = np.unique(
                time * slots.sources + self.rows, return_index=True, return_inverse=True
            )
            revisits |= self.step[first[same]] < self.step
        result: Mask = revisits
        return result


def arrive(readings: Readings, clock: int, store: StationStore) -> tuple[Arrivals, list[Rejection]]:
    """The readings of our own stations, but for those that no window has room for."""
    rows = store.rows(readings.station)
    if (rows < 0).any():
        readings, rows = readings[rows >= 0], rows[rows >= 0]
    crowded = _crowded(readings, store)
    known_at = np.where(crowded, NEVER, readings.known_at)
    clock_before = np.maximum.accumulate(np.append(clock, known_at))[
        np.searchsorted(readings.message, readings.message)
    ]
    late = readings.time < clock_before - limits.LATENESS
    if late.any():
        daily = np.any([~np.isnan(readings.column(element)) for element in DAILY_ELEMENTS], axis=0)
        late &= ~daily | (readings.time < clock_before - limits.DAILY_LATENESS) | (readings.issued != NEVER)
    rejections = [
        _rejection(readings, row, int(clock_before[row]), late[row])
        for row in np.flatnonzero(late | crowded).tolist()
    ]

    present = np.maximum(known_at, clock_before)
    if rejections or (np.diff(present) < 0).any():
        order = np.lexsort((present, readings.message))
        order = order[~(late | crowded)[order]]
        readings, rows, present = readings[order], rows[order], present[order]
    new_step = (np.diff(present, prepend=NEVER) != 0) | (np.diff(readings.message, prepend=0) != 0)
    return Arrivals(readings, rows, present, np.cumsum(new_step)), rejections


def _crowded(readings: Readings, store: StationStore) -> Mask:
    """Every distinct time costs a slot at every station. Times on a whole ten minutes always have room."""
    crowded = np.zeros(len(readings), bool)
    if not (odd := readings.time % (10 * MINUTE) != 0).any():
        return crowded
    forecast = readings.issued != NEVER
    for slots, wanted, share in (
        (store.observed, ~forecast, 1),
        (store.forecasts.slots, forecast, _FORECAST_SHARE),
    ):
        room = limits.SLOTS_PER_HOUR // share // slots.sources
        taken: dict[int, set[int]] = defaultdict(set)
        for time in slots.times[slots.times % (10 * MINUTE) != 0].tolist():
            taken[time // HOUR].add(time)
        for row in np.flatnonzero(odd & wanted).tolist():
            hour = taken[(time := int(readings.time[row])) // HOUR]
            crowded[row] = time not in hour and len(hour) >= room
            if not crowded[row]:
                hour.add(time)
    return crowded


def _rejection(readings: Readings, row: int, clock: int, late: bool) -> Rejection:
    what = f"the reading of {readings.station[row]} at {format_time(int(readings.time[row]))}"
    if not late:
        return Rejection(
            int(readings.origin[row]), "limit", f"{what} is one distinct time too many for that hour"
        )
    kept = f"{limits.LATENESS // HOUR} hours ({limits.DAILY_LATENESS // DAY} days for daily values)"
    reason = f"{what} is too late: the clock is at {format_time(clock)}, and windows go back {kept}"
    return Rejection(int(readings.origin[row]), "too_late", reason)
