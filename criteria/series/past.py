"""An hour or a day that is over reads the same from every later step, so its values are worked out once."""

from collections.abc import Callable, Hashable

import numpy as np

from criteria.arrays import Ints, changes, keyed
from criteria.series.measures import Measure
from criteria.times import DAY, MINUTE, NEVER


class Ring:
    """For each quantity and site, the values at the last `length` multiples of a period."""

    def __init__(self, period: int, length: int) -> None:
        self._period, self._length = period, length
        self._kept: dict[Hashable, tuple[Ints, Measure]] = {}

    def get(
        self, name: Hashable, sites: int, site: Ints, time: Ints, compute: Callable[[Ints, Ints], Measure]
    ) -> Measure:
        if name not in self._kept:
            self._kept[name] = np.full(sites * self._length, NEVER), Measure.unknown(sites * self._length)
        times, kept = self._kept[name]
        slots = site * self._length + (time // self._period & self._length - 1)
        found = kept.at(slots)
        if not len(missing := np.flatnonzero(times.take(slots) != time)):
            return found
        missing = missing[keyed(site[missing], time[missing]).argsort(kind="stable")]
        is_first = changes(site[missing], time[missing])
        first = missing[is_first]
        new = compute(site[first], time[first])
        if new.sound is None:
            times[slots[first]] = time[first]
            kept.value[slots[first]] = new.value
            kept.flags[slots[first]] = new.flags
        return found.with_(missing, new.at(is_first.cumsum() - 1))

    def forget(self, sites: Ints) -> None:
        for times, _ in self._kept.values():
            times.reshape(-1, self._length)[sites] = NEVER


class Past:
    def __init__(self, keeps_hours: bool = False) -> None:
        """Hours are worth their room only for sites that are judged again and again."""
        self.days = Ring(DAY, 32 if keeps_hours else 2)
        self.hours = Ring(10 * MINUTE, 256) if keeps_hours else None

    def forget(self, sites: Ints) -> None:
        for ring in filter(None, (self.days, self.hours)):
            ring.forget(sites)
