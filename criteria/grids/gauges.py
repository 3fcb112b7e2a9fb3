"""Soil tanks fed by rain gauges, for users with no grid."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from criteria import limits
from criteria.arrays import items_of
from criteria.grids.layers import Layer, Values, as_arrived, blank, replaced
from criteria.grids.store import STANDS
from criteria.grids.tanks import SPIN_UP, STEP, Inflow, Tanks, settled
from criteria.records.readings import OPEN_METEO, Readings
from criteria.times import DAY, HOUR, NEVER

LATE_RAIN = 6 * HOUR  # how far behind the office's newest reading a late one still reaches the tanks
RAIN_PERIODS = {"precipitation_1h": HOUR, "precipitation_10m": STEP}
_FORECAST_RANGE = 2 * DAY

# By period, time and whether it is a forecast: each station's issue time, its millimetres, and whether they are
# Open-Meteo's, which only fill gaps.
_Slots = dict[tuple[int, int, bool], dict[str, tuple[int, float, bool]]]


class GaugeRain:
    """The recent rain of some stations, and their tanks as they stood before it."""

    def __init__(self) -> None:
        self.stations: list[str] = []
        self.tanks: Tanks | None = None
        self.arrivals: dict[int, int] = {}  # of late rain, by its own time
        self._slots: _Slots = {}
        self._inflow: Inflow | None = None

    def __bool__(self) -> bool:
        return bool(self._slots)

    def follow(self, stations: Sequence[str]) -> None:
        number = {station: n for n, station in enumerate(sorted({*stations, *self.stations}))}
        old, self.stations, self._inflow = self.stations, sorted(set(stations)), None
        if self.tanks:
            before, after = (np.array([number[s] for s in ids], np.int64) for ids in (old, self.stations))
            self.tanks = self.tanks.moved(before, after)

    def observe(self, readings: Readings, now: int) -> bool:
        """Whether the readings changed anything."""
        changed, ours = False, np.isin(readings.station, self.stations)
        for element, period in RAIN_PERIODS.items():
            amounts = readings.column(element)
            rows = ours & ~np.isnan(amounts)
            columns = (
                readings.station,
                readings.time,
                readings.issued,
                amounts,
                readings.sources == OPEN_METEO,
            )
            for station, time, *said in items_of(*(column[rows] for column in columns)):
                if self._put(period, time := time // STEP * STEP, station, *said):
                    changed = True
                    if said[0] == NEVER and 0 < now - time <= limits.STANDING_LATENESS:
                        self.arrivals[time] = now
        if changed:
            self._inflow = None
        return changed

    def forget(self, now: int, forecast_life: int) -> bool:
        """Drop the runs that have aged out. Returns whether anything stood that no longer does."""
        arrivals = {time: arrived for time, arrived in self.arrivals.items() if arrived + STANDS > now}
        changed, self.arrivals = arrivals != self.arrivals, arrivals
        for key in [key for key in self._slots if key[2]]:
            kept = {id_: said for id_, said in self._slots[key].items() if said[0] + forecast_life > now}
            changed |= len(kept) < len(self._slots[key])
            self._slots[key] = kept
            if not kept:
                del self._slots[key]
        if changed:
            self._inflow = None
        return changed

    def settle(self, now: int) -> bool:
        """Pour old rain into the tanks for good. Returns whether any was."""
        if not self._slots:
            return False
        if max(time for _, time, _ in self._slots) < now - SPIN_UP:
            self.tanks, self._slots = None, {}
        elif (tanks := settled(self.tanks, self.inflow, LATE_RAIN)) and tanks is not self.tanks:
            self.tanks = tanks
            self._slots = {key: slot for key, slot in self._slots.items() if key[1] > tanks.time}
        else:
            return False
        self._inflow = None
        return True

    @property
    def inflow(self) -> Inflow:
        if self._inflow is None:
            self._inflow = self._gather()
        return self._inflow

    def to_data(self) -> dict[str, Any]:
        slots = [[*key, sorted(slot.items())] for key, slot in sorted(self._slots.items())]
        return {"stations": self.stations, "slots": slots, "arrivals": sorted(self.arrivals.items())}

    def restore(self, data: dict[str, Any], tanks: Tanks | None) -> None:
        self.stations, self.tanks, self._inflow = data["stations"], tanks, None
        self.arrivals = dict(data.get("arrivals", ()))
        self._slots = {
            (period, time, forecast): {station: (said[0], said[1], any(said[2:])) for station, said in slot}
            for period, time, forecast, slot in data["slots"]
        }

    def _put(self, period: int, time: int, station: str, issued: int, amount: float, fallback: bool) -> bool:
        forecast = issued != NEVER
        unusable = forecast and (period != HOUR or time > issued + _FORECAST_RANGE)
        if unusable or (self.tanks and time <= self.tanks.time):
            return False
        slot = self._slots.setdefault((period, time, forecast), {})
        held = slot.get(station)
        if held and ((not held[2], held[0]) > (not fallback, issued) or held == (issued, amount, fallback)):
            return False
        slot[station] = issued, amount, fallback
        return True

    def _gather(self) -> Inflow:
        size = len(self.stations)
        position = {station: n for n, station in enumerate(self.stations)}
        hourly: dict[tuple[int, int], Values] = defaultdict(lambda: blank(size))
        ten_minute: dict[int, Values] = defaultdict(lambda: blank(size))
        for (period, time, _), slot in self._slots.items():
            for station, (issued, amount, _) in slot.items():
                if station in position:
                    (hourly[time, issued] if period == HOUR else ten_minute[time])[position[station]] = amount

        for time in ten_minute:
            steps = [ten_minute.get(time - back, blank(size)) for back in range(0, HOUR, STEP)]
            total, given = np.sum(steps, axis=0).round(1), hourly[time, NEVER]
            np.copyto(given, total, where=np.isnan(given))
        layers = [
            Layer(time, time - HOUR, time if issued == NEVER else issued, issued != NEVER, values)
            for (time, issued), values in hourly.items()
        ]
        return Inflow(size, as_arrived(replaced(layers), self.arrivals), dict(ten_minute))
