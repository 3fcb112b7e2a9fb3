"""JMA's soil water index (土壌雨量指数): the water in three tanks, one above the other, in 10-minute steps."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from criteria.arrays import positions_in
from criteria.grids.layers import Layer, Values, first_known
from criteria.records.readings import Ints
from criteria.times import DAY, HOUR, MINUTE

STEP = 10 * MINUTE
SPIN_UP = 14 * DAY
# Each step without rain data takes four with it to make good: the 80% that any window needs to be false.
_GAP_WEIGHT = 4

# The share of a tank that it loses in an hour: by its side, of what is over the outlet, and through its floor.
_RUNOFF, _SEEPAGE = np.array([[0.1, 0.05, 0.01], [0.12, 0.05, 0.01]], np.float32)[:, :, None]
# Outlets are in mm, and the top tank has a second. As arrays, numbers cost numpy half as much.
_OUTLET, _TOP_OUTLET = np.array(15, np.float32), np.array(60, np.float32)
_TOP_RUNOFF = np.array(0.15, np.float32)
_ZERO, _STEP_HOURS = np.array(0, np.float32), np.array(STEP / HOUR, np.float32)


def step_tanks(storage: Values, rain: Values) -> Values:
    """`storage[tank, site]` ten minutes later, in mm. Flows use the storage before the step's rain."""
    loss, seepage = np.maximum(storage - _OUTLET, _ZERO) * _RUNOFF, storage * _SEEPAGE
    loss[0] += np.maximum(storage[0] - _TOP_OUTLET, _ZERO) * _TOP_RUNOFF
    loss += seepage
    loss[1:] -= seepage[:2]
    after: Values = storage - loss * _STEP_HOURS
    after[0] += rain
    return after


@dataclass(frozen=True)
class Inflow:
    """What drives the tanks of some sites."""

    size: int
    hourly: Sequence[Layer]  # 60-minute rain, in time order
    ten_minute: Mapping[int, Values] = field(default_factory=dict)
    official: Mapping[int, Values] = field(default_factory=dict)  # JMA's own `storage`, by time

    def rain(self, time: int) -> Values:
        """The rain of the step that ends at `time`. Full hours are preferred, since they do not overlap."""
        measured = self.ten_minute.get(time)
        covering = self.hourly[bisect_left(self._hours, time) : bisect_left(self._hours, time + HOUR)]
        best_first = sorted(covering, key=lambda layer: (layer.forecast, layer.time % HOUR != 0))
        rain: Values = first_known(best_first, self.size) * _STEP_HOURS
        return rain if measured is None else np.where(np.isnan(measured), rain, measured)

    def steps_alike(self, first: int, until: int) -> int:
        """How many steps from `first` on have the same rain: until it has anything for a time, or an hour begins."""
        place, hour = bisect_left(self.times, first), bisect_left(self._hours, first + HOUR)
        ends = [
            until,
            *self.times[place : place + 1],
            *(time - HOUR for time in self._hours[hour : hour + 1]),
        ]
        steps = (min(ends) - first) // STEP + 1
        return steps - 1 if steps > 1 and first + (steps - 1) * STEP in self.ten_minute else steps

    @cached_property
    def _hours(self) -> list[int]:
        return [layer.time for layer in self.hourly]

    @cached_property
    def times(self) -> list[int]:
        """The times for which it has something, in order."""
        return sorted([*self._hours, *self.ten_minute, *self.official])


@dataclass(frozen=True, eq=False)
class Tanks:
    time: int
    storage: Values
    unseen: Ints  # seconds of rain data that each site still needs before it is more than a lower bound

    @staticmethod
    def empty(time: int, size: int) -> "Tanks":
        return Tanks(time, np.zeros((3, size), np.float32), np.full(size, SPIN_UP))

    @staticmethod
    def before(inflow: Inflow) -> "Tanks":
        """Empty, at a full hour before the first data."""
        return Tanks.empty((inflow.times[0] // HOUR - 1) * HOUR, inflow.size)

    def moved(self, old: Ints, new: Ints) -> "Tanks":
        """For another list of sites. Those that were not on the old list start empty."""
        tanks = Tanks.empty(self.time, len(new))
        kept, before = positions_in(old, new)
        tanks.storage[:, kept], tanks.unseen[kept] = self.storage[:, before], self.unseen[before]
        return tanks

    def run(self, inflow: Inflow, until: int) -> "Tanks":
        # After a spin-up's length without data, nothing is left to carry on from.
        later = inflow.times[bisect_right(inflow.times, self.time) :]
        upcoming = later[0] - HOUR if later else until
        if (resumed := min(upcoming, until) // HOUR * HOUR) > self.time + SPIN_UP:
            return Tanks.empty(resumed, inflow.size).run(inflow, until)

        time, storage, unseen = self.time, self.storage, self.unseen
        while time + STEP <= until:
            rain, steps = inflow.rain(time + STEP), inflow.steps_alike(time + STEP, until)
            wet, time = np.fmax(rain, _ZERO), time + steps * STEP
            for _ in range(steps):
                storage = step_tanks(storage, wet)
            unseen = unseen + np.where(np.isnan(rain), steps * _GAP_WEIGHT * STEP, steps * -STEP)
            unseen = np.minimum(np.maximum(unseen, 0), SPIN_UP)
            if (official := inflow.official.get(time)) is not None:
                given = ~np.isnan(official).any(axis=0)
                storage, unseen = np.where(given, official, storage), np.where(given, 0, unseen)
        return Tanks(time, storage, unseen)

    def index_layers(self, inflow: Inflow, until: int) -> list[Layer]:
        """The soil index wherever and whenever there is a 60-minute rain to go with it."""
        tanks, layers = self, []
        for rain in inflow.hourly:
            if self.time <= rain.time <= until:
                tanks = tanks.run(inflow, rain.time)
                index = np.where(rain.known, tanks.storage.sum(axis=0).round(2), np.float32(np.nan))
                layers.append(replace(rain, values=index, at_least=tanks.unseen > 0))
        return layers


def settled(tanks: Tanks | None, inflow: Inflow, lag: int) -> Tanks | None:
    """The tanks moved on to a full hour `lag` behind the newest data. Rain that comes later than that is lost.

    They follow the data and not the clock, so that a feed can fill in an outage.
    """
    newest = max(
        [*(layer.known_at for layer in inflow.hourly), *inflow.ten_minute, *inflow.official], default=None
    )
    if newest is None:
        return tanks
    start, until = tanks or Tanks.before(inflow), (newest - lag) // HOUR * HOUR
    return start.run(inflow, until) if until > start.time else tanks
