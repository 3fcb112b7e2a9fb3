"""A typhoon's `specifications.json` as a track, and the track as cyclone records for some areas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.notice_wire import AREAS_PER_CYCLONE, checked_time
from criteria.times import DAY, HOUR, format_time
from streams.sources.live.wants import Extent

_RANGE = DAY
_STORM_WIND = 25  # m/s, from which a cyclone has a storm area (暴風域)
_NEAR_KM = (
    1000  # offices so near are told that it misses them, since an earlier bulletin may have said otherwise
)
_EARTH_RADIUS_KM = 6371


@dataclass(frozen=True)
class Position:
    time: int
    latitude: float
    longitude: float
    radius: float  # km, of the storm area, or in a forecast the storm warning area (暴風警戒域)
    pressure: float | None
    max_wind: float | None


@dataclass(frozen=True)
class Track:
    name: str
    issued: int
    positions: list[Position]  # the analysis, then the forecasts

    def hourly(self) -> Iterator[Position]:
        """In a straight line between positions. The strength is that of the nearer one, as JMA gave it."""
        first = self.positions[0]
        yield first
        for start, end in pairwise(self.positions):
            for time in range(start.time // HOUR * HOUR + HOUR, min(end.time, first.time + _RANGE) + 1, HOUR):
                share = (time - start.time) / (end.time - start.time)
                yield replace(
                    start if share < 0.5 else end,
                    time=time,
                    latitude=start.latitude + share * (end.latitude - start.latitude),
                    longitude=start.longitude + share * ((end.longitude - start.longitude + 180) % 360 - 180),
                    radius=start.radius + share * (end.radius - start.radius),
                )


def read_track(document: Any, cyclone: str) -> Track:
    match document:
        case [{"part": "title", "issue": issue} as title, *parts] if parts:
            positions = [_position(parts[0])]
        case _:
            raise InputError("not a typhoon's title and positions")
    for part in parts[1:]:
        if positions[-1].time >= positions[0].time + _RANGE:
            break  # a fault in a later day must not cost this one
        positions.append(_position(part))
    if any(later.time < earlier.time for earlier, later in pairwise(positions)):
        raise InputError("its positions are not in order of time")
    number = str(title.get("typhoonNumber"))
    name = (
        f"T{number}" if len(number) == 4 and number.isdigit() else cyclone
    )  # a depression has no number yet
    return Track(name, _time(issue, "issue"), positions)


def cyclone_records(track: Track, extents: Sequence[Extent]) -> Iterator[dict[str, object]]:
    """In the wire's form. An office gets one for each hour, which is of no wind where the storm area misses it."""
    if not extents:
        return
    latitudes = np.radians(np.concatenate([extent.latitudes for extent in extents]))
    longitudes = np.radians(np.concatenate([extent.longitudes for extent in extents]))
    starts = np.cumsum([0, *(len(extent.latitudes) for extent in extents[:-1])])
    positions = list(track.hourly())
    distances = []
    for position in positions:
        north, east = np.radians([position.latitude, position.longitude])
        cosines = np.sin(north) * np.sin(latitudes) + np.cos(north) * np.cos(latitudes) * np.cos(
            longitudes - east
        )
        distances.append(_EARTH_RADIUS_KM * np.arccos(np.maximum.reduceat(cosines, starts).clip(-1, 1)))
    near = {
        extent.office for extent, km in zip(extents, np.min(distances, axis=0), strict=True) if km <= _NEAR_KM
    }

    for position, kilometres in zip(positions, distances, strict=True):
        record: dict[str, object] = {
            "type": "cyclone",
            "name": track.name,
            "time": format_time(position.time),
        }
        if position is not positions[0] or position.time > track.issued:
            record["issued"] = format_time(track.issued)
        within = [extent for extent, km in zip(extents, kilometres, strict=True) if km <= position.radius]
        if within:
            areas = [extent.area for extent in within[:AREAS_PER_CYCLONE]]
            yield record | {"areas": areas, "pressure": position.pressure, "max_wind": position.max_wind}
        if missed := near - {extent.office for extent in within}:
            yield record | {"areas": sorted(missed), "max_wind": 0}


def _position(part: Any) -> Position:
    try:
        time = _time(part["validtime"], "validtime")
        latitude, longitude = map(float, part["position"]["deg"])
        pressure = _number(part.get("pressure"))
        max_wind = _number(part.get("maximumWind", {}).get("sustained", {}).get("m/s"))
        radius = _widest(part.get("stormWarning"))
        if not radius and (max_wind is None or max_wind >= _STORM_WIND):
            # A low that was a typhoon may be as strong, and have no storm area drawn.
            circle = _number(part.get("probabilityCircleRadius", {}).get("km"))
            radius = _widest(part.get("galeWarning")) or circle or 0
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"a position is not as expected: {quoted(part)}") from None
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(f"{latitude}°N {longitude}°E is not on the globe")
    if pressure is None and max_wind is None:
        raise InputError(f"the position of {format_time(time)} has neither a pressure nor a wind")
    if not radius and max_wind is not None and max_wind > _STORM_WIND:
        raise InputError(
            f"the position of {format_time(time)} has a wind of {max_wind:g} m/s, but no storm area"
        )
    return Position(time, latitude, longitude, radius, pressure, max_wind)


def _widest(sectors: Any) -> float:
    """A lopsided area has a radius for each side."""
    return max((_number(sector["range"]["km"]) or 0 for sector in sectors or ()), default=0)


def _number(text: Any) -> float | None:
    return None if text in (None, "", "-") else float(text)


def _time(both: object, field: str) -> int:
    return checked_time(both.get("JST") or both.get("UTC") if isinstance(both, dict) else both, field)
