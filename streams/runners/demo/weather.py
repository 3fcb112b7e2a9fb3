"""Generated weather from a few points: each element runs straight from one `{hour: value}` to the next."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from criteria.engine.office import Record
from criteria.records.decode import decode
from criteria.records.readings import Readings
from criteria.times import HOUR, format_time

Course = Mapping[int, float]

CALM: Mapping[str, Course | float] = {
    "temperature": 22,
    "humidity": 80,
    "wind_speed": 3,
    "visibility": 20_000,
    "precipitation_1h": 0,
    "snowfall_1h": 0,
    "snow_depth": 0,
    "lightning": 0,
}
# Hour by hour, so that no sensor looks stuck.
_RIPPLE = {"temperature": (0, 0.1, -0.1), "humidity": (0, 1, -1), "wind_speed": (0, 0.1, 0.2)}


@dataclass(frozen=True)
class Scene:
    words: str
    messages: list[Record]
    title: str = ""


@dataclass(frozen=True)
class Weather:
    start: int
    stations: Mapping[str, Mapping[str, Course | float]]
    silent: Mapping[str, range] = field(default_factory=dict)  # the hours in which a station sends nothing

    def time(self, hour: int) -> int:
        return self.start + hour * HOUR

    def observed(self, first: int, last: int) -> Readings:
        return _decoded(
            self._reading(station, hour)
            for hour in range(first, last + 1)
            for station in self.stations
            if hour not in self.silent.get(station, ())
        )

    def forecast(self, station: str, issued: int, hours: int) -> Readings:
        """A run that gets everything right."""
        run = {"issued": format_time(self.time(issued))}
        return _decoded(self._reading(station, issued + ahead) | run for ahead in range(1, hours + 1))

    def _reading(self, station: str, hour: int) -> dict[str, Any]:
        values = {element: value_at(course, hour) for element, course in self.stations[station].items()}
        for element in values.keys() & _RIPPLE:
            values[element] = round(values[element] + _RIPPLE[element][hour % 3], 1)
        return {"station": station, "time": format_time(self.time(hour)), **values}


def value_at(course: Course | float, hour: int) -> float:
    if not isinstance(course, Mapping):
        return course
    return round(float(np.interp(hour, list(course), list(course.values()))), 1)


def _decoded(readings: Iterable[dict[str, Any]]) -> Readings:
    items = list(readings)
    decoded = decode(items, range(len(items)), None, latest=2**40)
    assert not decoded.rejections, decoded.rejections
    return decoded.readings
