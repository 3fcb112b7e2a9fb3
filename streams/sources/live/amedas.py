"""JMA's AMeDAS feed: `latest_time.txt`, and a map of all stations for every ten minutes."""

import time
from collections.abc import AsyncIterator, Iterator
from http import HTTPStatus
from pathlib import PurePosixPath

import numpy as np

from criteria import limits
from criteria.errors import InputError, counted
from criteria.records.readings import AMEDAS_HISTORY, SOURCES, Readings
from criteria.times import DAY, HOUR, MINUTE, format_time
from streams.sources.files import ReadContext, Record
from streams.sources.files.daily import daily_values, end_of_day
from streams.sources.files.json_formats import amedas
from streams.sources.files.json_formats.records import decoded
from streams.sources.live.amedas_maps import Map, Maps
from streams.sources.live.http import Client, LayoutError, StatusError, connect
from streams.sources.live.options import HISTORY, LONGEST_HISTORY, SourceOptions
from streams.sources.live.polling import FeedError

STEP = 10 * MINUTE
FROZEN_AFTER = 30 * MINUTE  # a map appears some ten minutes after its time
IN_FULL = 3 * HOUR  # older history is fetched for full hours only, which is all that the totals need
_TIMED_HISTORY = limits.LATENESS - HOUR  # a running engine refuses older readings, but takes their days
_KEPT = 10 * DAY  # about as long as JMA keeps its maps
_TRIES = 3


class AmedasFeed:
    name = "amedas"

    def __init__(
        self,
        options: SourceOptions,
        context: ReadContext,
        since: int | None = None,
        soil_gauges: frozenset[str] = frozenset(),
    ) -> None:
        """The rain of `soil_gauges` goes out hour by hour however old it is, to start their tanks."""
        self.interval = options.poll or MINUTE
        self.warning = ""
        self._maps = Maps(options.amedas_url)
        self._mirror = options.mirror
        self._soil_gauges = soil_gauges
        needed = LONGEST_HISTORY if soil_gauges else HISTORY
        self._history = needed if options.history is None else options.history
        self._context = context
        # The last map that was delivered or given up. `since` may be that of another feed, which runs ahead.
        self._done = since - HOUR if since and since > 0 else None
        self._latest = 0
        self._failures = 0  # on the map that is next
        self._missing: list[int] = []
        self._unreadable: list[FeedError] = []
        self._day: list[Readings] = []  # the maps so far of a day that goes out as daily values

    async def poll(self) -> AsyncIterator[list[Record]]:
        async with connect(self._mirror) as client:
            latest = await self._maps.latest_time(client, self._context.latest)
            # A cache may give an older time than before.
            self._latest = max(self._latest, latest - latest % STEP)
            wanted = list(self._wanted())
            for moment in wanted:
                yield self._records(client, await self._fetch(client, moment), moment)
                self._done, self._failures = moment, 0
            self._say_what_is_lacking()
            if not wanted:
                moment, changed = await self._maps.reread(client)
                yield [*self._read(client, changed, moment)]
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

    async def _fetch(self, client: Client, moment: int) -> Map:
        """Empty for an old map that is not to be had: it must not hold up the present for ever."""
        is_old = moment < self._latest
        try:
            try:
                return await self._maps.fetch(client, moment)
            except FeedError as error:
                if not is_old or _is_final(error):
                    raise
                # At once, for while we back off, the other feeds move the clock past our history.
                return await self._maps.fetch(client, moment)
        except FeedError as error:
            self._failures += 1
            if isinstance(error, StatusError) and error.asks_to_wait:
                raise
            if is_old and _is_final(error):
                self._missing.append(moment)
            elif is_old and isinstance(error, LayoutError):
                self._unreadable.append(error)
            elif self._failures < _TRIES or not is_old:
                raise
            else:
                self._context.report(InputError(f"given up after {self._failures} tries: {error}", self.name))
        self._maps.hold(moment)
        return {}

    def _say_what_is_lacking(self) -> None:
        missing, unreadable, self._missing, self._unreadable = self._missing, self._unreadable, [], []
        if missing:
            span = f"{format_time(missing[0])} to {format_time(missing[-1])}"
            why = f" (JMA keeps about {_KEPT // DAY} days)" if missing[0] < self._latest - _KEPT else ""
            self._context.on_note(
                f"{self.name}: the server lacks {len(missing)} of the maps from {span}{why}"
            )
        if unreadable:
            cause = f"left out {counted(len(unreadable), 'map')}; the first: {unreadable[0]}"
            self._context.report(InputError(cause, self.name))

    def _records(self, client: Client, stations: Map, moment: int) -> list[Record]:
        timed_from = self._latest - _TIMED_HISTORY
        readings = self._read(client, stations, moment)
        records: list[Record] = [*(readings if moment > timed_from else self._old_rain(readings, moment))]
        if end_of_day(moment) - DAY < timed_from:
            records += self._add_to_day(readings, moment)
        return records

    def _read(self, client: Client, stations: Map, moment: int) -> list[Readings]:
        if not stations:
            return []
        url = self._maps.url(moment)
        items = amedas.items(stations, client.shown(url), PurePosixPath(url), self._context)
        return [record for record in decoded(*items, self._context) if isinstance(record, Readings)]

    def _old_rain(self, readings: list[Readings], moment: int) -> Iterator[Record]:
        common = {"time": format_time(moment), "source": SOURCES[AMEDAS_HISTORY]}
        for part in readings if self._soil_gauges else ():
            rain = part.column("precipitation_1h")
            rows = np.isin(part.station, list(self._soil_gauges)) & ~np.isnan(rain)
            amounts = zip(part.station[rows].tolist(), rain[rows].tolist(), strict=True)
            items = [{"station": station, "precipitation_1h": mm} | common for station, mm in amounts]
            yield from decoded(items, part.origin[rows].tolist(), self._context)

    def _add_to_day(self, readings: list[Readings], moment: int) -> list[Readings]:
        """The day's values, if this map ends it."""
        self._day += readings
        if moment != end_of_day(moment) or not self._day:
            return []
        days, self._day = daily_values(Readings.join(self._day)), []
        return [days] if len(days) else []


def _is_final(error: FeedError) -> bool:
    """Whether the server has said no, so that asking again at once is of no use."""
    return isinstance(error, StatusError) and (error.status == HTTPStatus.NOT_FOUND or error.asks_to_wait)
