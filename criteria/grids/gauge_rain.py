"""The recent rain of an office's gauges, measured and forecast, as inflow for their tanks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from criteria.arrays import FOREVER
from criteria.grids.layers import Layer, Values, as_arrived, blank, replaced
from criteria.grids.tanks import STEP, Inflow
from criteria.times import HOUR, NEVER


class Slot(NamedTuple):
    period: int
    time: int
    is_forecast: bool


# Its issue time or NEVER, its millimetres, and whether they are Open-Meteo's, which only fill gaps.
Amount = tuple[int, float, bool]


class GaugeRain:
    """Only `slots` is stored. The arrays follow from it, and are made again for the times that change."""

    def __init__(self, stations: Sequence[str], slots: dict[Slot, dict[str, Amount]]) -> None:
        self.slots, self.site_of = slots, {station: site for site, station in enumerate(stations)}
        self.newest = max(
            [NEVER, *self._issue_times(), *(slot.time for slot in slots if not slot.is_forecast)]
        )
        self._oldest_run = min(self._issue_times(), default=FOREVER)
        self._changed = {slot.time for slot in slots}
        self._ten_minute: dict[int, Values] = {}
        self._hourly: dict[int, list[Layer]] = {}

    def put(self, slot: Slot, station: str, amount: Amount) -> bool:
        """Whether that changed anything."""
        (issued, _, is_fallback), held = amount, self.slots.setdefault(slot, {}).get(station)
        if held and (held == amount or (not held[2], held[0]) > (not is_fallback, issued)):
            return False
        self.slots[slot][station] = amount
        self._changed.add(slot.time)
        self.newest = max(self.newest, issued if slot.is_forecast else slot.time)
        if slot.is_forecast:
            self._oldest_run = min(self._oldest_run, issued)
        return True

    def forget_runs(self, until: int) -> bool:
        """Whether there were any so old."""
        if self._oldest_run > until:
            return False
        changed = set()
        for slot in [slot for slot in self.slots if slot.is_forecast]:
            kept = {station: amount for station, amount in self.slots[slot].items() if amount[0] > until}
            if len(kept) < len(self.slots[slot]):
                self.slots[slot] = kept
                changed.add(slot.time)
            if not kept:
                del self.slots[slot]
        self._changed |= changed
        self._oldest_run = min(self._issue_times(), default=FOREVER)
        return bool(changed)

    def forget_until(self, time: int) -> None:
        self._changed.update(slot.time for slot in self.slots if slot.time <= time)
        self.slots = {slot: amounts for slot, amounts in self.slots.items() if slot.time > time}

    def inflow(self, arrivals: Mapping[int, int], since: int = NEVER) -> Inflow:
        self._gather()
        layers = [layer for time, layers in self._hourly.items() if time >= since for layer in layers]
        return Inflow(len(self.site_of), as_arrived(replaced(layers), arrivals), dict(self._ten_minute))

    def unchanged_until(self) -> int:
        """The time up to which `inflow` will give the rain that it gave last."""
        time = min(self._changed, default=FOREVER)
        # An amount is of the hour before it, and replaces the forecasts that end in that hour.
        ends = (end for end in range(time - HOUR + STEP, time, STEP) if (HOUR, end, True) in self.slots)
        return next(ends, time) - HOUR

    def _issue_times(self) -> Iterator[int]:
        runs = (amounts for slot, amounts in self.slots.items() if slot.is_forecast)
        return (issued for amounts in runs for issued, _, _ in amounts.values())

    def _gather(self) -> None:
        changed, self._changed = self._changed, set()
        for time in changed:
            self._ten_minute.pop(time, None)
            if (tenths := self._by_run(Slot(STEP, time, False)).get(NEVER)) is not None:
                self._ten_minute[time] = tenths
        within_the_hour = {later for time in changed for later in range(time, time + HOUR, STEP)}
        for time in changed | (within_the_hour & self._ten_minute.keys()):
            self._hourly.pop(time, None)
            if layers := self._layers_at(time):
                self._hourly[time] = layers

    def _layers_at(self, time: int) -> list[Layer]:
        """Where an hour's rain is not given, it is the sum of its six tenths."""
        runs = self._by_run(Slot(HOUR, time, False)) | self._by_run(Slot(HOUR, time, True))
        if time in self._ten_minute:
            none = blank(len(self.site_of))
            total = np.sum([self._ten_minute.get(time - back, none) for back in range(0, HOUR, STEP)], axis=0)
            given = runs.get(NEVER, none)
            runs[NEVER] = np.where(np.isnan(given), total.round(1), given)
        return [
            Layer(time, time - HOUR, time if issued == NEVER else issued, issued != NEVER, values)
            for issued, values in runs.items()
        ]

    def _by_run(self, slot: Slot) -> dict[int, Values]:
        runs: dict[int, Values] = defaultdict(lambda: blank(len(self.site_of)))
        for station, (issued, millimetres, _) in self.slots.get(slot, {}).items():
            if station in self.site_of:
                runs[issued][self.site_of[station]] = millimetres
        return runs
