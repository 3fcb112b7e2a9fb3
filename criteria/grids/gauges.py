"""Soil tanks fed by rain gauges, for users with no grid."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from criteria import limits
from criteria.arrays import items_of
from criteria.grids.gauge_rain import GaugeRain, Slot
from criteria.grids.layers import Layer, in_view
from criteria.grids.store import STANDS
from criteria.grids.tanks import SPIN_UP, STEP, Tanks, settled
from criteria.records.readings import OPEN_METEO, Readings
from criteria.times import DAY, HOUR, NEVER

LATE_RAIN = 6 * HOUR  # how far behind the office's newest reading a late one still reaches the tanks
RAIN_PERIODS = {"precipitation_1h": HOUR, "precipitation_10m": STEP}
_FORECAST_RANGE = 2 * DAY


class GaugeTanks:
    """The recent rain of some stations, and their tanks as they stood before it."""

    def __init__(self) -> None:
        self.stations: list[str] = []
        self.tanks: Tanks | None = None
        self.arrivals: dict[int, int] = {}  # of late rain, by its own time
        self._rain = GaugeRain((), {})
        # Run on from `tanks` up to what is in view, so that a step need not.
        self._recent: Tanks | None = None

    def __bool__(self) -> bool:
        return bool(self._rain.slots)

    def follow(self, stations: Sequence[str]) -> None:
        number = {station: n for n, station in enumerate(sorted({*stations, *self.stations}))}
        old, self.stations = self.stations, sorted(set(stations))
        self._rain, self._recent = GaugeRain(self.stations, self._rain.slots), None
        if self.tanks:
            before, after = (np.array([number[s] for s in ids], np.int64) for ids in (old, self.stations))
            self.tanks = self.tanks.moved(before, after)

    def observe(self, readings: Readings, now: int) -> bool:
        """Whether the readings changed anything."""
        changed, poured = False, self.tanks.time if self.tanks else NEVER
        keys = readings.station, readings.time // STEP * STEP, readings.issued, readings.sources == OPEN_METEO
        for element, period in RAIN_PERIODS.items():
            for station, time, issued, is_fallback, amount in items_of(*keys, readings.column(element)):
                if math.isnan(amount) or time <= poured or station not in self._rain.site_of:
                    continue
                if (is_forecast := issued != NEVER) and (period != HOUR or time > issued + _FORECAST_RANGE):
                    continue
                if self._rain.put(Slot(period, time, is_forecast), station, (issued, amount, is_fallback)):
                    changed = True
                    if not is_forecast and 0 < now - time <= limits.STANDING_LATENESS:
                        self.arrivals[time] = now
        return changed

    def forget(self, now: int, forecast_life: int) -> bool:
        """Drop the runs that have aged out. Returns whether anything stood that no longer does."""
        arrivals = {time: arrived for time, arrived in self.arrivals.items() if arrived + STANDS > now}
        changed, self.arrivals = arrivals != self.arrivals, arrivals
        return self._rain.forget_runs(until=now - forecast_life) or changed

    def settle(self, now: int) -> bool:
        """Pour old rain into the tanks for good. Returns whether any was."""
        if self and all(slot.time < now - SPIN_UP for slot in self._rain.slots):
            self.tanks, self._recent, self._rain = None, None, GaugeRain(self.stations, {})
            return True
        if not self or (self.tanks and self._rain.newest - LATE_RAIN < self.tanks.time + HOUR):
            return False
        tanks, self._recent = settled(self.tanks, self._rain.inflow(self.arrivals), LATE_RAIN), None
        if tanks is None or tanks is self.tanks:
            return False
        self.tanks = tanks
        self._rain.forget_until(tanks.time)
        return True

    def soil_and_rain(self, now: int, horizon: int) -> tuple[list[Layer], Sequence[Layer]]:
        """The soil index that is in view, and the 60-minute rain around it."""
        first = min([now - STANDS, *self.arrivals]) // HOUR * HOUR
        if self._recent and self._recent.time > min(first, self._rain.unchanged_until()):
            self._recent = None
        tanks = self._recent or self.tanks
        inflow = self._rain.inflow(self.arrivals, min(first, tanks.time) - HOUR if tanks else NEVER)
        if not in_view(inflow.hourly, now, horizon):
            return [], ()
        if tanks:
            tanks = self._recent = tanks.run(inflow, first)
        soil = (tanks or Tanks.before(inflow)).index_layers(inflow, now + horizon)
        return in_view(soil, now, horizon), inflow.hourly

    def to_data(self) -> dict[str, Any]:
        slots = [[*slot, sorted(amounts.items())] for slot, amounts in sorted(self._rain.slots.items())]
        return {"stations": self.stations, "slots": slots, "arrivals": sorted(self.arrivals.items())}

    def restore(self, data: dict[str, Any], tanks: Tanks | None) -> None:
        self.stations, self.tanks, self.arrivals = data["stations"], tanks, dict(data.get("arrivals", ()))
        slots = {
            Slot(period, time, is_forecast): {
                station: (said[0], said[1], any(said[2:])) for station, said in slot
            }
            for period, time, is_forecast, slot in data["slots"]
        }
        self._rain, self._recent = GaugeRain(self.stations, slots), None
