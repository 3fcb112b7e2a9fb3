"""Open-Meteo's forecasts for the stations of the rules."""

import time
from collections.abc import AsyncIterator, Iterable, Sequence
from typing import Any

from criteria.errors import InputError
from criteria.records.readings import Readings
from criteria.records.wire import parse_json
from criteria.times import HOUR, NEVER, format_time
from streams.sources.files import ReadContext, Record
from streams.sources.files.json_formats.open_meteo import (
    HOURLY,
    MARINE,
    NothingJudgedError,
    is_reply,
    read_reply,
)
from streams.sources.live.http import Client, connect, shown
from streams.sources.live.options import SourceOptions
from streams.sources.live.polling import FeedError

FROZEN_AFTER = 3 * HOUR
_LOCATIONS_PER_REQUEST = 50
_DAYS = 4  # today, and the three days that a run of days may look ahead


class OpenMeteoFeed:
    """The weather and the waves are two services, and so two feeds: one may fail without the other."""

    def __init__(self, options: SourceOptions, context: ReadContext, *, marine: bool = False) -> None:
        self.name = "open-meteo marine" if marine else "open-meteo"
        self.interval = options.poll or HOUR
        self.warning = ""
        self._url = options.marine_url if marine else options.open_meteo_url
        self._variables = list(MARINE if marine else HOURLY)
        self._context = context
        self._marine = marine
        self._issued: dict[str, int] = {}  # of each station's last run
        self._waiting: list[str] = []

    async def poll(self) -> AsyncIterator[list[Record]]:
        points = self._context.points
        self._waiting = [station for station in self._waiting if station in points] or sorted(points)
        async with connect() as client:
            while stations := self._waiting[:_LOCATIONS_PER_REQUEST]:
                runs = await self._fetch(client, stations)
                fresh = {
                    id_: run for id_, run in runs.items() if run.issued[0] > self._issued.get(id_, NEVER)
                }
                yield [Readings.join(list(fresh.values()))] if fresh else []
                self._issued |= {id_: int(run.issued[0]) for id_, run in fresh.items()}
                del self._waiting[:_LOCATIONS_PER_REQUEST]
        newest = max(self._issued.values(), default=None)
        is_frozen = newest is not None and time.time() - newest > FROZEN_AFTER
        self.warning = f"frozen: its newest forecast is of {format_time(newest)}" if is_frozen else ""

    async def _fetch(self, client: Client, stations: Sequence[str]) -> dict[str, Readings]:
        latitudes, longitudes = zip(*(self._context.points[station] for station in stations), strict=True)
        query = {
            "latitude": _listed(latitudes),
            "longitude": _listed(longitudes),
            "hourly": _listed(self._variables),
            "current": self._variables[0],  # only for its time, which dates the run
            "timezone": "Asia/Tokyo",
            "forecast_days": str(_DAYS),
        } | ({} if self._marine else {"wind_speed_unit": "ms"})
        body = await client.get(self._url, query)
        try:
            document = parse_json(body)
            replies: list[Any] = document if isinstance(document, list) else [document]
            if len(replies) != len(stations) or not all(isinstance(r, dict) and is_reply(r) for r in replies):
                raise InputError(f"not a forecast for each of the {len(stations)} places asked for")
        except InputError as error:
            raise FeedError(f"{shown(self._url)}: {error}") from None

        runs = {}
        for station, reply in zip(stations, replies, strict=True):
            try:
                for run in read_reply(reply, station, f"{self.name} for {station}", self._context):
                    runs[station] = run
            except NothingJudgedError as error:
                if not self._marine:  # inland, there are no waves
                    self._context.report(error)
            except InputError as error:
                self._context.report(error)
        if not runs and not self._marine:
            raise FeedError(f"{shown(self._url)} gave no usable forecast")
        return runs


def _listed(values: Iterable[object]) -> str:
    return ",".join(map(str, values))
