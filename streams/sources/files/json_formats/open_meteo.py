"""Open-Meteo's replies, as a model's forecasts or history for the nearest station."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.decode import decode
from criteria.records.notice_wire import checked_time
from criteria.records.readings import OPEN_METEO, SOURCES, Readings
from criteria.times import DAY, HOUR, JST_OFFSET, NEVER, format_time
from streams.sources.context import ReadContext
from streams.sources.files.json_formats.amedas import time_in
from streams.sources.files.json_formats.open_meteo_variables import (
    Columns,
    columns_of,
    element_of,
    with_our_snowfall,
)

__all__ = ["NothingJudgedError", "element_of", "is_reply", "read_replies", "read_run"]

NEAREST_STATION_KM = 25  # a reply gives its model cell's centre, and a global model's cells are this wide

_TOTALS = ("precipitation_1h", "snowfall_1h", "sunshine_1h")
_EARTH_RADIUS_KM = 6371

Reply = Mapping[str, Any]


class NothingJudgedError(InputError):
    """A sound reply, but with no value that is of use."""


def is_reply(document: Reply) -> bool:
    return "utc_offset_seconds" in document and "latitude" in document


def read_replies(
    replies: Sequence[Reply], place: str, name: PurePosixPath, context: ReadContext
) -> Iterator[Readings]:
    """One location's reply or several. Where two are nearest to one station, the nearer counts."""
    matches = []
    for number, reply in enumerate(replies, 1):
        where = place if len(replies) == 1 else f"{place}, location {number}"
        try:
            matches.append((*_station(reply, where, len(replies) == 1, context), where, reply))
        except InputError as error:
            if len(replies) == 1:
                raise
            context.report(error)
    if unused := dict.fromkeys(name for *_, reply in matches for name in _unused(reply)):
        context.on_note(f"{place}: variables that are not judged are ignored: {', '.join(unused)}")
    for _, station, where, reply in sorted(matches, key=lambda match: -match[0]):
        steps = _Steps(reply, station, where, context)
        yield from steps.decoded(*_run_and_history(steps, time_in(name.name), where, context))


def read_run(reply: Reply, station: str, place: str, context: ReadContext) -> Iterator[Readings]:
    """A reply just fetched, all of which is a forecast."""
    steps = _Steps(reply, station, place, context)
    yield from steps.decoded(steps.first if steps.current is None else steps.current, history_until=NEVER)


def _station(reply: Reply, place: str, is_alone: bool, context: ReadContext) -> tuple[float, str]:
    """A location's station, and the distance to it."""
    here: tuple[Any, Any] = reply.get("latitude"), reply.get("longitude")
    if not all(type(degrees) in (int, float) and abs(degrees) <= 360 for degrees in here):
        raise InputError(f"latitude and longitude are {quoted(here)}, not degrees", place)
    chosen = context.namer.chosen
    if is_alone and len(chosen) == 1:
        context.on_note(f"{place}: read as the model's for --station {chosen[0]}")
        return 0, chosen[0]
    distances = ((_kilometres(here, there), station) for station, there in context.points.items())
    distance, station = min(distances, default=(math.inf, ""))
    if distance > NEAREST_STATION_KM:
        raise InputError(
            f"no station is within {NEAREST_STATION_KM} km of {here[0]}°N {here[1]}°E. Give one a latitude "
            "and longitude in its rule file, or pass one --station",
            place,
        )
    context.on_note(f"{place}: read as the model's for station {station}, {distance:.0f} km away")
    return distance, station


def _kilometres(here: tuple[float, float], there: tuple[float, float]) -> float:
    """On a flat map, which is exact enough at these distances."""
    north = math.radians(there[0] - here[0])
    east = math.radians(there[1] - here[1]) * math.cos(math.radians(here[0]))
    return _EARTH_RADIUS_KM * math.hypot(north, east)


def _unused(reply: Reply) -> Iterator[str]:
    for section in ("hourly", "daily", "minutely_15"):
        if isinstance(variables := reply.get(section), dict):
            for variable in variables:
                if variable != "time" and not element_of(section, variable):
                    shown = variable if variable.isidentifier() else quoted(variable)
                    yield shown if section == "hourly" else f"{section} {shown}"


def _run_and_history(steps: "_Steps", saved: str | None, place: str, context: ReadContext) -> tuple[int, int]:
    """When a file's run was issued, and the time up to which its steps are history."""
    now = (context.latest - limits.CLOCK_SKEW) // HOUR * HOUR
    if steps.current is not None or saved:
        issued = steps.current or checked_time(saved, "the time in its name")
        has_history = steps.first < issued - DAY
    else:
        has_history = steps.first < now - DAY
        issued = now if has_history else steps.first
        if steps.last > issued or not has_history:
            context.on_note(
                f"{place}: has no `current` time, so it is taken as issued at {format_time(issued)}"
            )
    if has_history:
        depth = ". Its snow depth is no gauge's, and is left out" if "snow_depth" in steps.hourly else ""
        until = format_time(min(steps.last, issued))
        context.on_note(f"{place}: up to {until} it is a model's history, and not what was measured{depth}")
    return issued, issued if has_history else NEVER


class _Steps:
    """The hours and days of one location's reply."""

    def __init__(self, reply: Reply, station: str, place: str, context: ReadContext) -> None:
        self._station, self._place, self._context = station, place, context
        try:
            offset = reply["utc_offset_seconds"]
            if type(offset) not in (int, float) or not abs(offset) <= 14 * HOUR:
                raise InputError(f"utc_offset_seconds is {quoted(offset)}")
            self._hours, hourly = _section(reply, "hourly", int(offset))
            self._days, daily = _section(reply, "daily", int(offset))
            current = reply.get("current") or reply.get("current_weather")
            is_dated = isinstance(current, dict) and "time" in current
            self.current = _time(current["time"], int(offset)) if current and is_dated else None
        except InputError as error:
            raise InputError(error.cause, place) from None
        if len(self._hours) > 1 and self._hours[1] - self._hours[0] != HOUR and hourly.keys() & _TOTALS:
            context.on_note(f"{place}: its totals are skipped, because its steps are not one hour")
            hourly = {element: column for element, column in hourly.items() if element not in _TOTALS}
        if daily and offset != JST_OFFSET:
            context.on_note(f"{place}: its daily values are skipped, because its days are not Japan's")
            daily = {}
        if not hourly and not daily:
            cause = "an Open-Meteo reply with no variable that is judged, such as temperature_2m"
            raise NothingJudgedError(cause, place)
        self.hourly, self._daily = with_our_snowfall(hourly), with_our_snowfall(daily)
        self.first = min(self._hours or self._days)
        self.last = max(self._hours or [day + DAY for day in self._days])

    def decoded(self, issued: int, history_until: int) -> Iterator[Readings]:
        items = list(self._items(format_time(issued), history_until))
        first = self._context.numbering(self._place, "step") + 1
        if self._context.wants(self._station, first, len(items)):
            result = decode(items, range(first, first + len(items)), None, self._context.latest)
            self._context.reject(result.rejections)
            if len(result.readings):
                yield result.readings

    def _items(self, issued: str, history_until: int) -> Iterator[object]:
        for key, times, columns in (("time", self._hours, self.hourly), ("date", self._days, self._daily)):
            for time, *values in zip(times, *columns.values(), strict=True) if columns else ():
                stamp, end = (
                    (format_time(time), time) if key == "time" else (format_time(time)[:10], time + DAY)
                )
                item = {"station": self._station, key: stamp, "source": SOURCES[OPEN_METEO]}
                item |= zip(columns, values, strict=True)
                if end > history_until:
                    item["issued"] = issued
                else:
                    item.pop("snow_depth", None)
                yield item


def _section(reply: Reply, section: str, offset: int) -> tuple[list[int], Columns]:
    """The times of `hourly` or `daily`, and its variables."""
    variables = reply.get(section)
    if not isinstance(variables, dict) or not isinstance(variables.get("time"), list):
        return [], {}
    times = [_time(time, offset) for time in variables["time"]]
    return times, columns_of(section, variables, reply.get(f"{section}_units"))


def _time(value: object, offset: int) -> int:
    """Seconds since the epoch, or a time on the reply's own clock."""
    if type(value) is int and 0 < value < 100 * 365 * DAY:
        return value
    return checked_time(value, "time") + JST_OFFSET - offset
