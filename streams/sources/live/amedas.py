"""JMA's AMeDAS feed: `latest_time.txt`, and a map of all stations for every ten minutes."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterator
from http import HTTPStatus
from pathlib import PurePosixPath

from criteria import limits
from criteria.errors import InputError
from criteria.records.notice_wire import checked_time
from criteria.records.readings import Readings
from criteria.records.wire import parse_json
from criteria.times import DAY, HOUR, MINUTE, format_time, to_datetime
from streams.sources.files import ReadContext, Record
from streams.sources.files.daily import daily_values, end_of_day
from streams.sources.files.json_formats import amedas
from streams.sources.files.json_formats.records import decoded
from streams.sources.live.http import Client, StatusError, connect, shown
from streams.sources.live.options import SourceOptions
from streams.sources.live.polling import FeedError

STEP = 10 * MINUTE
FROZEN_AFTER = 30 * MINUTE  # a map appears some ten minutes after its time
IN_FULL = 3 * HOUR  # older history is fetched for full hours only, which is all that the totals need
_TIMED_HISTORY = limits.LATENESS - HOUR  # a running engine refuses older readings, but takes their days
_TRIES = 3
_NATIONAL = 100  # so many stations never all report the same values twice


class AmedasFeed:
    name = "amedas"

    def __init__(self, options: SourceOptions, context: ReadContext, since: int | None = None) -> None:
        self.interval = options.poll or MINUTE
        self.warning = ""
        self._url = options.amedas_url.rstrip("/")
        self._history = options.history
        self._context = context
        # The last map that was delivered or given up. `since` may be that of a forecast, which runs ahead.
        self._done = since - HOUR if since and since > 0 else None
        self._latest = 0
        self._failures = 0  # on the map that is next
        self._previous = b""
        self._day: list[Readings] = []  # the maps so far of a day that goes out as daily values

    async def poll(self) -> AsyncIterator[list[Record]]:
        async with connect() as client:
            # A cache may answer with an older time than it gave before.
            self._latest = max(self._latest, await self._latest_time(client))
            timed_from = self._latest - _TIMED_HISTORY
            missing = []
            for moment in self._wanted():
                document = await self._fetch(client, moment)
                if document is None:
                    missing.append(moment)
                readings = [] if document is None else self._read(document, moment)
                records: list[Record] = [*readings] if moment > timed_from else []
                if end_of_day(moment) - DAY < timed_from:
                    records += self._add_to_day(readings, moment)
                yield records
                self._done, self._failures = moment, 0
                if moment < self._latest:
                    await asyncio.sleep(self.interval / 300)  # five requests a second at most
            if missing:
                span = f"{format_time(missing[0])} to {format_time(missing[-1])}"
                self._context.on_note(f"{self.name}: the server lacks {len(missing)} of the maps from {span}")
        is_frozen = time.time() - self._latest > FROZEN_AFTER
        self.warning = f"frozen: its newest data is of {format_time(self._latest)}" if is_frozen else ""

    def _wanted(self) -> Iterator[int]:
        """The times to fetch, oldest first."""
        first = self._latest - self._history
        if self._done is not None:
            # Even with no history wanted, no map is passed over between two polls.
            first = max(min(first, self._latest - IN_FULL), self._done + 1)
        for moment in range(first + -first % STEP, self._latest + 1, STEP):
            if moment % HOUR == 0 or moment > self._latest - IN_FULL:
                yield moment

    async def _latest_time(self, client: Client) -> int:
        body = await client.get(f"{self._url}/latest_time.txt")
        try:
            latest = checked_time(body.decode("utf-8-sig", "replace").strip(), "latest_time.txt:")
        except InputError as error:
            raise FeedError(str(error)) from None
        if latest > self._context.latest:
            raise FeedError(
                f"latest_time.txt gives {format_time(latest)}, which is ahead of this computer's clock"
            )
        return latest - latest % STEP

    def _map_url(self, moment: int) -> str:
        return f"{self._url}/map/{to_datetime(moment):%Y%m%d%H%M%S}.json"

    async def _fetch(self, client: Client, moment: int) -> dict[str, object] | None:
        """A map, or None for an old one that is not to be had: it must not hold up the present for ever."""
        url = self._map_url(moment)
        try:
            return self._checked(await client.get(url), url)
        except StatusError as error:
            if error.status == HTTPStatus.NOT_FOUND and moment < self._latest - STEP:
                return None
            if error.retry_after or error.status == HTTPStatus.TOO_MANY_REQUESTS:
                raise
            failure: FeedError = error
        except FeedError as error:
            failure = error
        self._failures += 1
        if self._failures < _TRIES or moment == self._latest:
            raise failure
        self._context.report(InputError(f"given up after {self._failures} tries: {failure}", self.name))
        return None

    def _checked(self, body: bytes, url: str) -> dict[str, object]:
        try:
            document = parse_json(body)
        except InputError as error:
            raise FeedError(f"{shown(url)}: {error}") from None
        if not isinstance(document, dict) or not amedas.is_amedas(document):
            raise FeedError(f"{shown(url)} is not an AMeDAS map")
        # A map does not hold its own time, so a stale one would pass for fresh weather.
        if body == self._previous and len(document) >= _NATIONAL:
            raise FeedError(f"{shown(url)} is stale: it repeats the map before it")
        self._previous = body
        return document

    def _read(self, document: dict[str, object], moment: int) -> list[Readings]:
        url = self._map_url(moment)
        items = amedas.items(document, shown(url), PurePosixPath(url), self._context)
        return [record for record in decoded(*items, self._context) if isinstance(record, Readings)]

    def _add_to_day(self, readings: list[Readings], moment: int) -> list[Readings]:
        """The day's values, if this map ends it."""
        self._day += readings
        if moment != end_of_day(moment) or not self._day:
            return []
        days, self._day = daily_values(Readings.join(self._day)), []
        return [days] if len(days) else []
