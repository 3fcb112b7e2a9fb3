"""JMA's tide gauges: their heights, and a forecast of the astronomical tide plus the present departure."""

import time
from collections.abc import AsyncIterator, Mapping
from functools import partial
from http import HTTPStatus

import numpy as np

from criteria.errors import InputError, counted
from criteria.records.notice_wire import checked_time
from criteria.records.readings import ASTRONOMICAL_TIDE, SOURCES, Floats
from criteria.times import DAY, HOUR, JST_OFFSET, MINUTE, format_time, to_datetime
from streams.sources.files import ReadContext, Record
from streams.sources.files.json_formats.records import decoded
from streams.sources.live.http import Client, LayoutError, StatusError, connect
from streams.sources.live.options import SourceOptions
from streams.sources.live.polling import FeedError
from streams.sources.live.tide_files import Samples, Tables, astronomical, read_datums, read_day, read_year

URL = "https://www.jma.go.jp/bosai/tidelevel"
STEP = 10 * MINUTE
FROZEN_AFTER = 30 * MINUTE
_HISTORY = 3 * HOUR
_SMOOTHING = 3 * MINUTE  # so that one wave or one bad sample reaches no mark
_FORECAST_STEP = 30 * MINUTE
_FORECAST_RANGE = DAY  # the longest lead on the sheets is 18 h


class TideFeed:
    name = "tide"

    def __init__(self, options: SourceOptions, context: ReadContext, gauges: Mapping[str, set[str]]) -> None:
        """`gauges` gives the datums that the rules' marks are on, with an empty one where they do not say."""
        self.interval = options.poll or 5 * MINUTE
        self.warning = ""
        self._mirror = options.mirror
        self._context = context
        self._gauges = gauges
        self._datums: dict[str, str] | None = None
        self._tables: dict[tuple[str, int], Tables] = {}  # by gauge and year
        self._sent: dict[str, dict[int, float]] = {gauge: {} for gauge in gauges}
        self._forecast_from: dict[str, tuple[int, float]] = {}  # the reading that the last run started from

    async def poll(self) -> AsyncIterator[list[Record]]:
        faults: list[str] = []
        async with connect(self._mirror) as client:
            latest = await client.read(f"{URL}/data/tide/tide_time.json", self._latest)
            try:
                if self._datums is None:
                    self._datums = await client.read(f"{URL}/const/tide_area.json", read_datums)
            except FeedError as error:
                faults.append(f"the gauges' datums are not checked: {error}")
            for gauge in sorted(self._gauges):
                try:
                    self._check_datum(gauge)
                    async for records in self._follow(client, gauge, latest):
                        yield records
                except (LayoutError, StatusError) as error:
                    if isinstance(error, StatusError) and error.asks_to_wait:
                        raise
                    faults.append(f"gauge {gauge}: {error}")
        if time.time() - latest > FROZEN_AFTER:
            faults.insert(0, f"frozen: its newest data is of {format_time(latest)}")
        more = f"; and {counted(len(faults) - 3, 'more fault')}" if len(faults) > 3 else ""
        self.warning = "; ".join(faults[:3]) + more

    def _latest(self, document: object) -> int:
        latest = checked_time(document.get("time") if isinstance(document, dict) else None, "time")
        if latest > self._context.latest:
            raise InputError(f"{format_time(latest)} is ahead of this computer's clock")
        return latest

    def _check_datum(self, gauge: str) -> None:
        """Marks that name no datum are taken as heights above sea level (標高), which these three all give."""
        theirs = (self._datums or {}).get(gauge)
        for ours in sorted(self._gauges[gauge]) if theirs else ():
            if theirs != ours and (ours or theirs not in ("TP", "GSI", "MSL")):
                raise LayoutError(
                    f"its heights are on {theirs} and its marks on {ours or 'TP'}, so it is not used"
                )

    async def _follow(self, client: Client, gauge: str, latest: int) -> AsyncIterator[list[Record]]:
        """The heights go out first, since they can be judged without the astronomical tide."""
        last = latest // STEP * STEP
        samples = await self._samples(client, gauge, last - _HISTORY, last)
        steps = range(last - _HISTORY + STEP, last + 1, STEP)
        heights = {at: _peak(part) for at in steps if len((part := samples.between(at - STEP, at)).times)}
        if not heights:
            raise LayoutError(f"no height in the last {_HISTORY // HOUR} h")
        yield self._records(gauge, {at: cm for at, cm in heights.items() if self._sent[gauge].get(at) != cm})
        self._sent[gauge] = heights

        newest = max(heights)
        if self._forecast_from.get(gauge) != (newest, heights[newest]):
            ahead = await self._forecast(client, gauge, samples.between(newest - STEP, newest), newest)
            yield self._records(gauge, ahead, issued=format_time(newest), source=SOURCES[ASTRONOMICAL_TIDE])
            self._forecast_from[gauge] = newest, heights[newest]
        if latest - newest > FROZEN_AFTER:
            raise LayoutError(f"its newest height is of {format_time(newest)}")

    async def _samples(self, client: Client, gauge: str, after: int, until: int) -> Samples:
        days, missing = [], None
        for day in sorted({moment - (moment + JST_OFFSET) % DAY for moment in (after, until)}):
            url = f"{URL}/data/tide/tide_obs_{to_datetime(day):%Y%m%d}_{gauge}.json"
            try:
                days.append(await client.read(url, partial(read_day, gauge=gauge, day=day)))
            except StatusError as error:
                if error.status != HTTPStatus.NOT_FOUND:
                    raise
                missing = error  # a day's file comes a little after midnight
        if missing and not days:
            raise missing
        if (count := sum(day.impossible for day in days)) and not self._sent[gauge]:
            self._context.report(
                InputError(f"{counted(count, 'impossible height')} left out", f"tide gauge {gauge}")
            )
        return Samples(
            np.concatenate([day.times for day in days]), np.concatenate([day.heights for day in days])
        )

    async def _forecast(self, client: Client, gauge: str, recent: Samples, issued: int) -> dict[int, float]:
        tables: dict[str, Floats] = {}
        for year in sorted({to_datetime(moment).year for moment in (issued - 2 * HOUR, issued + 2 * DAY)}):
            try:
                if (gauge, year) not in self._tables:
                    url = f"{URL}/const/tide_astro/tide_astro_{year}_{gauge}.json"
                    self._tables[gauge, year] = await client.read(url, partial(read_year, year=year))
                tables |= self._tables[gauge, year]
            except (LayoutError, StatusError) as error:
                if year == to_datetime(issued).year:
                    raise LayoutError(f"no forecast: {error}") from None
        # Our own departure and not the file's, so that the datum of the astronomical heights drops out.
        departures = recent.heights - astronomical(tables, recent.times)
        if np.isnan(departures).all():
            raise LayoutError(f"no forecast: the astronomical tide of {format_time(issued)[:10]} is missing")
        times = np.arange(
            issued - issued % _FORECAST_STEP + _FORECAST_STEP, issued + _FORECAST_RANGE + 1, _FORECAST_STEP
        )
        heights = astronomical(tables, times) + np.nanmedian(departures)
        return {at: cm for at, cm in zip(times.tolist(), heights.tolist(), strict=True) if not np.isnan(cm)}

    def _records(self, gauge: str, heights: Mapping[int, float], **fields: str) -> list[Record]:
        items = [
            {"station": gauge, "time": format_time(at), "tide_level": round(cm) / 100} | fields
            for at, cm in heights.items()
        ]
        first = self._context.numbering(f"tide gauge {gauge}", "step") + 1
        return list(decoded(items, range(first, first + len(items)), self._context))


def _peak(samples: Samples) -> float:
    """The highest that the water stood, as a running median."""
    width = int(np.count_nonzero(samples.times < samples.times[0] + _SMOOTHING))
    return float(np.median(np.lib.stride_tricks.sliding_window_view(samples.heights, width), axis=1).max())
