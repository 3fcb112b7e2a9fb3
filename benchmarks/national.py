"""A generated Japan: areas with varied thresholds, their stations, and a winter for them to report.

Nothing here is JMA's but the forms of the criteria, which are those of the five shipped sheets.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from criteria.records.readings import Floats
from criteria.rules import conditions as c
from criteria.rules.area import Area, Criterion, Station
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.overrides import with_stations
from criteria.times import DAY, HOUR, MINUTE, format_time, parse_time

START = parse_time("2025-01-10T00:00")
INTERVAL = 10 * MINUTE
SNAPSHOTS_A_DAY = DAY // INTERVAL
_FIRST_CODE = 4_790_000  # no municipality's, yet one that an annex may hold
_VARIED = ("wind_speed", "snowfall_12h", "wave_height", "visibility", "humidity_min")

Snapshot = list[dict[str, Any]]


@dataclass(frozen=True)
class Nation:
    areas: int = 1770
    stations: int = 1300
    offices: int = 58
    stations_per_area: int = 2
    seed: int = 1

    @property
    def station_ids(self) -> list[str]:
        return [str(11001 + number) for number in range(self.stations)]

    def rules(self) -> list[Area]:
        chance, models, ids = random.Random(self.seed), read_directory(SHIPPED), self.station_ids
        areas = []
        for number in range(self.areas):
            office = number % self.offices
            local = ids[office :: self.offices]
            first = number // self.offices * self.stations_per_area // 2  # neighbours share half
            stations = [
                Station(local[(first + next_) % len(local)]) for next_ in range(self.stations_per_area)
            ]
            model, factor = with_stations(chance.choice(models), stations), chance.uniform(0.8, 1.25)
            areas.append(
                replace(
                    model,
                    code=str(_FIRST_CODE + number),
                    name=f"generated {number}",
                    name_en="",
                    office=str(900_000 + office),
                    cells={},
                    criteria=tuple(_scaled(criterion, factor) for criterion in model.criteria),
                )
            )
        return areas

    def snapshots(self) -> Iterator[Snapshot]:
        """Every station's reading, every ten minutes, without end. As from AMeDAS, snow comes only on the hour."""
        chance, ids = np.random.default_rng(self.seed), self.station_ids
        place = chance.uniform(0, 2 * math.pi, self.stations)
        climate, depth = chance.uniform(-6, 9, self.stations), np.zeros(self.stations)
        for step in count(1):
            time = START + step * INTERVAL
            hours = (time - START) / HOUR
            storm = _storm(hours, place)
            temperature = climate + 3 * math.sin(hours * math.pi / 12) + chance.normal(0, 0.2, self.stations)
            rain = np.round(storm * chance.uniform(0, 1.2, self.stations) * 2) / 2
            columns = {
                "temperature": temperature.round(1),
                "humidity": (62 + 33 * storm + chance.normal(0, 2, self.stations)).clip(0, 100).round(),
                "wind_speed": (3 + 9 * storm + chance.normal(0, 0.7, self.stations)).clip(0).round(1),
                "precipitation_10m": rain,
                "precipitation_1h": np.round(storm * 7) / 2,
            }
            if time % HOUR == 0:
                snowfall = np.round(storm * chance.uniform(1, 5, self.stations)) * (temperature < 1)
                depth = np.maximum(depth + snowfall - (step % 36 == 0), 0)
                columns |= {"snowfall_1h": snowfall, "snow_depth": depth}
            names, stamps = ("station", "time", *columns), [format_time(time)] * self.stations
            rows = zip(ids, stamps, *(column.tolist() for column in columns.values()), strict=True)
            yield [dict(zip(names, row, strict=True)) for row in rows]

    def forecast(self, issued: int) -> Snapshot:
        """One run: every station's next 24 hours. It knows when the storms come, but not their gusts."""
        chance, ids = np.random.default_rng(self.seed), self.station_ids
        place, climate = chance.uniform(0, 2 * math.pi, self.stations), chance.uniform(-6, 9, self.stations)
        records = []
        for time in range(issued - issued % HOUR + HOUR, issued + DAY + 1, HOUR):
            hours = (time - START) / HOUR
            storm = _storm(hours, place)
            temperature = climate + 3 * math.sin(hours * math.pi / 12)
            columns = {
                "temperature": temperature.round(1),
                "humidity": (62 + 33 * storm).round(),
                "wind_speed": (3 + 9 * storm).round(1),
                "precipitation_1h": np.round(storm * 7) / 2,
                "snowfall_1h": np.round(storm * 3) * (temperature < 1),
            }
            stamps = {"time": format_time(time), "issued": format_time(issued)}
            rows = zip(ids, *(column.tolist() for column in columns.values()), strict=True)
            records += [dict(zip(("station", *columns), row, strict=True)) | stamps for row in rows]
        return records


def _storm(hours: float, place: Floats) -> Floats:
    """From 0 to 1. Each station has one every four days."""
    return np.clip(np.sin(hours / 15 + place) * 5 - 4, 0, 1)


def _scaled(criterion: Criterion, factor: float) -> Criterion:
    def scale(node: c.Condition) -> c.Condition | None:
        if isinstance(node, c.Compare) and node.quantity in _VARIED and not isinstance(node.threshold, str):
            return replace(node, threshold=max(1, round(node.threshold * factor)))
        return c.rebuilt(node, scale)

    return replace(criterion, wording="", when=criterion.when and scale(criterion.when))
