"""JMA's soil water index (土壌雨量指数): the water in three tanks, one above the other, in 10-minute steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from criteria.arrays import positions_in
from criteria.grids.layers import Layer, Values, first_known
from criteria.records.readings import Ints
from criteria.times import DAY, HOUR, MINUTE

STEP = 10 * MINUTE
SPIN_UP = 14 * DAY
# Each step without rain data takes four with it to make good: the 80% that any window needs to be false.
_GAP_WEIGHT = 4


def step_tanks(storage: Values, rain: Values) -> Values:
    """`storage[tank, site]` ten minutes later, in mm. Flows use the storage before the step's rain."""
    first, second, third = storage
    runoff = np.maximum(storage - 15, 0)
    hourly = (
        -0.1 * runoff[0] - 0.15 * np.maximum(first - 60, 0) - 0.12 * first,
        -0.05 * runoff[1] - 0.05 * second + 0.12 * first,
        -0.01 * runoff[2] - 0.01 * third + 0.05 * second,
    )
    after: Values = storage + np.array(hourly) * (STEP / HOUR)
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
        covering = [layer for layer in self.hourly if layer.time - HOUR < time <= layer.time]
        covering.sort(key=lambda layer: (layer.forecast, layer.time % HOUR != 0))
        rain: Values = first_known(covering, self.size) * np.float32(STEP / HOUR)
        if (measured := self.ten_minute.get(time)) is not None:
            rain = np.where(np.isnan(measured), rain, measured)
        return rain

    @property
    def times(self) -> list[int]:
        """The times for which it has something."""
        return [*(layer.time for layer in self.hourly), *self.ten_minute, *self.official]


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
        return Tanks.empty((min(inflow.times) // HOUR - 1) * HOUR, inflow.size)

    def moved(self, old: Ints, new: Ints) -> "Tanks":
        """For another list of sites. Those that were not on the old list start empty."""
        tanks = Tanks.empty(self.time, len(new))
        kept, before = positions_in(old, new)
        tanks.storage[:, kept], tanks.unseen[kept] = self.storage[:, before], self.unseen[before]
        return tanks

    def run(self, inflow: Inflow, until: int) -> "Tanks":
        # After a spin-up's length without data, nothing is left to carry on from.
        upcoming = min((time - HOUR for time in inflow.times if time > self.time), default=until)
        if (resumed := min(upcoming, until) // HOUR * HOUR) > self.time + SPIN_UP:
            return Tanks.empty(resumed, inflow.size).run(inflow, until)

        time, storage, unseen = self.time, self.storage, self.unseen
        while time + STEP <= until:
            time += STEP
            rain = inflow.rain(time)
            missing = np.isnan(rain)
            storage = step_tanks(storage, np.where(missing, np.float32(0), rain))
            unseen = (unseen + np.where(missing, _GAP_WEIGHT * STEP, -STEP)).clip(0, SPIN_UP)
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
