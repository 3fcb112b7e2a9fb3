"""Soil tanks fed by rain gauges, for users with no grid."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from criteria import limits
from criteria.arrays import FOREVER, items_of
from criteria.grids.layers import Layer, Values, as_arrived, blank, in_view, replaced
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
        self._start_from_slots()

    def _start_from_slots(self) -> None:
        """All of these follow from the slots. They are kept so that a step need only add what is new."""
        self._site_of = {station: site for site, station in enumerate(self.stations)}
        self._oldest_run = min(self._issue_times(), default=FOREVER)
        self._newest = max([NEVER, *self._issue_times(), *(key[1] for key in self._slots if not key[2])])
        self._changed = {time for _, time, _ in self._slots}  # since the arrays below were made
        self._ten_minute: dict[int, Values] = {}
        self._hourly: dict[int, list[Layer]] = {}
        self._recent: Tanks | None = None  # run on from `tanks`, up to what is in view

    def __bool__(self) -> bool:
        return bool(self._slots)

    def follow(self, stations: Sequence[str]) -> None:
        number = {station: n for n, station in enumerate(sorted({*stations, *self.stations}))}
        old, self.stations = self.stations, sorted(set(stations))
        self._start_from_slots()
        if self.tanks:
            before, after = (np.array([number[s] for s in ids], np.int64) for ids in (old, self.stations))
            self.tanks = self.tanks.moved(before, after)

    def observe(self, readings: Readings, now: int) -> bool:
        """Whether the readings changed anything."""
        changed = False
        for element in RAIN_PERIODS.keys() & readings.values.keys():
            columns = readings.station, readings.time, readings.issued, readings.values[element]
            for station, time, issued, amount, fallback in items_of(*columns, readings.sources == OPEN_METEO):
                if station not in self._site_of or math.isnan(amount):
                    continue
                if self._put(
                    RAIN_PERIODS[element], time := time // STEP * STEP, station, issued, amount, fallback
                ):
                    changed = True
                    if issued == NEVER and 0 < now - time <= limits.STANDING_LATENESS:
                        self.arrivals[time] = now
        return changed

    def forget(self, now: int, forecast_life: int) -> bool:
        """Drop the runs that have aged out. Returns whether anything stood that no longer does."""
        arrivals = {time: arrived for time, arrived in self.arrivals.items() if arrived + STANDS > now}
        changed, self.arrivals = arrivals != self.arrivals, arrivals
        if self._oldest_run + forecast_life > now:
            return changed
        for key in [key for key in self._slots if key[2]]:
            kept = {id_: said for id_, said in self._slots[key].items() if said[0] + forecast_life > now}
            if len(kept) < len(self._slots[key]):
                self._slots[key], changed = kept, True
                self._changed.add(key[1])
            if not kept:
                del self._slots[key]
        self._oldest_run = min(self._issue_times(), default=FOREVER)
        return changed

    def settle(self, now: int) -> bool:
        """Pour old rain into the tanks for good. Returns whether any was."""
        if not self._slots:
            return False
        if all(time < now - SPIN_UP for _, time, _ in self._slots):
            self.tanks, self._slots = None, {}
            self._start_from_slots()
            return True
        if self.tanks and self._newest - LATE_RAIN < self.tanks.time + HOUR:
            return False
        if not (tanks := settled(self.tanks, self._inflow(), LATE_RAIN)) or tanks is self.tanks:
            return False
        self.tanks = tanks
        # An hour's sum may lose some of its tenths.
        self._changed.update(key[1] for key in self._slots if key[1] <= tanks.time)
        self._slots = {key: slot for key, slot in self._slots.items() if key[1] > tanks.time}
        return True

    def soil_and_rain(self, now: int, horizon: int) -> tuple[list[Layer], Sequence[Layer]]:
        """The soil index that is in view, and the 60-minute rain around it."""
        self._gather()
        first = min([now - STANDS, *self.arrivals]) // HOUR * HOUR
        tanks = self._recent if self._recent and self._recent.time <= first else self.tanks
        inflow = self._inflow(min(first, tanks.time) - HOUR if tanks else NEVER)
        if not in_view(inflow.hourly, now, horizon):
            return [], ()
        if tanks:
            tanks = self._recent = tanks.run(inflow, first)
        soil = (tanks or Tanks.before(inflow)).index_layers(inflow, now + horizon)
        return in_view(soil, now, horizon), inflow.hourly

    def to_data(self) -> dict[str, Any]:
        slots = [[*key, sorted(slot.items())] for key, slot in sorted(self._slots.items())]
        return {"stations": self.stations, "slots": slots, "arrivals": sorted(self.arrivals.items())}

    def restore(self, data: dict[str, Any], tanks: Tanks | None) -> None:
        self.stations, self.tanks = data["stations"], tanks
        self.arrivals = dict(data.get("arrivals", ()))
        self._slots = {
            (period, time, forecast): {station: (said[0], said[1], any(said[2:])) for station, said in slot}
            for period, time, forecast, slot in data["slots"]
        }
        self._start_from_slots()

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
        self._oldest_run = min(self._oldest_run, issued) if forecast else self._oldest_run
        self._newest = max(self._newest, issued if forecast else time)
        self._changed.add(time)
        return True

    def _issue_times(self) -> Iterator[int]:
        return (said[0] for key, slot in self._slots.items() if key[2] for said in slot.values())

    def _inflow(self, since: int = NEVER) -> Inflow:
        self._gather()
        layers = [layer for time, layers in self._hourly.items() if time >= since for layer in layers]
        return Inflow(len(self.stations), as_arrived(replaced(layers), self.arrivals), dict(self._ten_minute))

    def _gather(self) -> None:
        changed, self._changed = self._changed, set()
        if self._recent and changed and self._bears_on_rain_from(min(changed)) < self._recent.time:
            self._recent = None
        for time in changed:
            self._ten_minute.pop(time, None)
            if (tenths := self._by_run(STEP, time, False).get(NEVER)) is not None:
                self._ten_minute[time] = tenths
        sums = {
            later for time in changed for later in range(time, time + HOUR, STEP)
        } & self._ten_minute.keys()
        for time in changed | sums:
            self._hourly[time] = self._layers_at(time)
            if not self._hourly[time]:
                del self._hourly[time]

    def _bears_on_rain_from(self, time: int) -> int:
        """It is of the hour before it, and replaces the forecasts that end in that hour."""
        ends = (end for end in range(time - HOUR + STEP, time, STEP) if (HOUR, end, True) in self._slots)
        return next(ends, time) - HOUR

    def _layers_at(self, time: int) -> list[Layer]:
        """Where an hour's rain is not given, it is the sum of its six tenths."""
        runs, none = (
            self._by_run(HOUR, time, False) | self._by_run(HOUR, time, True),
            blank(len(self.stations)),
        )
        if time in self._ten_minute:
            total = np.sum([self._ten_minute.get(time - back, none) for back in range(0, HOUR, STEP)], axis=0)
            given = runs.get(NEVER, none)
            runs[NEVER] = np.where(np.isnan(given), total.round(1), given)
        return [
            Layer(time, time - HOUR, time if issued == NEVER else issued, issued != NEVER, values)
            for issued, values in runs.items()
        ]

    def _by_run(self, period: int, time: int, forecast: bool) -> dict[int, Values]:
        runs: dict[int, Values] = defaultdict(lambda: blank(len(self.stations)))
        for station, (issued, amount, _) in self._slots.get((period, time, forecast), {}).items():
            if station in self._site_of:
                runs[issued][self._site_of[station]] = amount
        return runs
