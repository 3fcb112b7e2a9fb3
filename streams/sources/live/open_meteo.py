"""Open-Meteo's forecasts for the stations of the rules."""

import time
from collections.abc import AsyncIterator, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from criteria.errors import InputError, counted
from criteria.records.readings import Readings
from criteria.times import DAY, HOUR, NEVER, format_time
from streams.sources.files import ReadContext, Record
from streams.sources.files.json_formats.open_meteo import NothingJudgedError, is_reply, read_run
from streams.sources.files.json_formats.open_meteo_variables import MARINE, WEATHER
from streams.sources.live.http import Client, LayoutError, addresses, connect, is_loopback
from streams.sources.live.options import SourceOptions
from streams.sources.live.polling import FeedError
from streams.sources.live.quota import FREE_CALLS, Quota, calls_per_location
from streams.sources.live.wants import Wants

FROZEN_AFTER = 3 * HOUR
_LOCATIONS_PER_REQUEST = 50
_DAYS = 4  # today, and the three days that a run of days may look ahead
# JMA's has no visibility, snow depth or thunder. `best_match` would give its weather code in most of Japan.
_MODELS = ("jma_seamless", "gfs_seamless")


@dataclass(frozen=True)
class _Service:
    """The weather and the waves are two services, and so two feeds: one may fail without the other."""

    name: str
    url: str
    variables: tuple[str, ...]
    models: tuple[str, ...]
    stations: dict[str, list[str]]  # by the kind of model cell that they want
    at_sea: frozenset[str] = frozenset()  # those that must have waves

    @property
    def calls_per_location(self) -> float:
        return calls_per_location(len(self.variables) + 1, len(self.models) or 1)  # and one for `current`

    @property
    def locations(self) -> int:
        return sum(map(len, self.stations.values()))

    def query(self, cells: str, points: Iterable[tuple[float, float]]) -> dict[str, str]:
        latitudes, longitudes = zip(*points, strict=True)
        return {
            "latitude": _listed(latitudes),
            "longitude": _listed(longitudes),
            "hourly": _listed(self.variables),
            "current": self.variables[0],  # only for its time, which dates the run
            "timezone": "Asia/Tokyo",
            "forecast_days": str(_DAYS),
            "cell_selection": cells,
        } | ({"models": _listed(self.models), "wind_speed_unit": "ms"} if self.models else {})


def open_meteo_feeds(options: SourceOptions, context: ReadContext, wants: Wants) -> list["OpenMeteoFeed"]:
    """The feeds share one quota. Says so if it will not do for a round every hour."""
    placed = context.points.keys()
    cells = {"land": sorted(placed - wants.at_sea), "sea": sorted(placed & wants.at_sea)}
    services = [_Service("open-meteo", options.open_meteo_url, tuple(WEATHER), _MODELS, cells)]
    if options.marine_url and (marine := sorted(placed if wants.marine is None else placed & wants.marine)):
        services.append(
            _Service(
                "open-meteo marine", options.marine_url, tuple(MARINE), (), {"sea": marine}, wants.at_sea
            )
        )

    free = 0 if "apikey=" in options.open_meteo_url else FREE_CALLS
    quota = Quota(free if options.open_meteo_calls is None else options.open_meteo_calls)
    calls = sum(service.locations * service.calls_per_location for service in services)
    interval = options.poll or HOUR
    if (shortest := quota.shortest_interval(calls)) > interval:
        outcome = "stop whenever it is spent" if options.poll else f"come every {shortest / HOUR:.1f} h"
        context.on_note(
            f"open-meteo: {counted(len(placed), 'place')} would take {calls * DAY / interval:,.0f} calls a day, and "
            f"the daily quota is {quota.daily:,}, so forecasts will {outcome}. With a larger one, give "
            "--open-meteo-calls"
        )
        interval = options.poll or shortest
    return [OpenMeteoFeed(service, interval, quota, options.mirror, context) for service in services]


class OpenMeteoFeed:
    def __init__(
        self, service: _Service, every: float, quota: Quota, mirror: str, context: ReadContext
    ) -> None:
        self.name = service.name
        self.interval = self._every = every
        self.warning = ""
        self._service = service
        self._quota = quota
        self._mirror = mirror
        self._context = context
        self._issued: dict[str, int] = {}  # of each station's last run
        self._waiting: list[tuple[str, list[str]]] = []  # the requests that are left of this round
        self._next_round = 0.0

    async def poll(self) -> AsyncIterator[list[Record]]:
        self.interval = self._every
        if not self._waiting or time.monotonic() >= self._next_round:
            self._waiting += [request for request in self._new_round() if request not in self._waiting]
            self._next_round = time.monotonic() + self._every
        async with connect(self._mirror) as client:
            while self._waiting:
                cells, stations = self._waiting[0]
                calls = len(stations) * self._service.calls_per_location
                if wait := self._quota.wait(calls):
                    self.interval = wait  # rather than sleep here, so that the other feeds go on
                    break
                try:
                    runs = await self._fetch(client, cells, stations)
                except FeedError:
                    self._waiting.append(self._waiting.pop(0))  # so that it does not hold up the others
                    raise
                self._quota.spend(calls)
                fresh = {
                    id_: run for id_, run in runs.items() if run.issued[0] > self._issued.get(id_, NEVER)
                }
                yield [Readings.join(list(fresh.values()))] if fresh else []
                self._issued |= {id_: int(run.issued[0]) for id_, run in fresh.items()}
                del self._waiting[0]
        self.warning = self._staleness()

    def _new_round(self) -> list[tuple[str, list[str]]]:
        if self._next_round and is_loopback(addresses(self._service.url, self._mirror)[0]):
            self._quota.forget()  # this computer's own server may be polled at any rate
        return [
            (cells, stations[first : first + _LOCATIONS_PER_REQUEST])
            for cells, stations in self._service.stations.items()
            for first in range(0, len(stations), _LOCATIONS_PER_REQUEST)
        ]

    def _staleness(self) -> str:
        if self._waiting and self.interval > HOUR:
            return "the daily quota is spent"
        newest = max(self._issued.values(), default=None)
        if newest is not None and time.time() - newest > FROZEN_AFTER and not self._waiting:
            return f"frozen: its newest forecast is of {format_time(newest)}"
        return ""

    async def _fetch(self, client: Client, cells: str, stations: Sequence[str]) -> dict[str, Readings]:
        url, is_marine = self._service.url, not self._service.models
        document = await client.json(
            url, self._service.query(cells, map(self._context.points.__getitem__, stations))
        )
        replies: list[Any] = document if isinstance(document, list) else [document]
        if len(replies) != len(stations) or not all(isinstance(r, dict) and is_reply(r) for r in replies):
            raise LayoutError(
                f"{client.shown(url)}: not a forecast for each of the {len(stations)} places asked for"
            )

        runs = {}
        for station, reply in zip(stations, replies, strict=True):
            try:
                for run in read_run(reply, station, f"{self.name} for {station}", self._context):
                    runs[station] = run
            except InputError as error:
                is_inland = is_marine and station not in self._service.at_sea
                if not (is_inland and isinstance(error, NothingJudgedError)):
                    self._context.report(error)
        if not runs and not is_marine:
            raise FeedError(f"{client.shown(url)} gave no usable forecast")
        return runs


def _listed(values: Iterable[object]) -> str:
    return ",".join(map(str, values))
