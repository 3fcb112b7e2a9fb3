"""A live source on its way to Kafka, with the metrics and probes that say how that is going."""

import logging
import time
from collections.abc import AsyncIterator, Iterator, Sequence

import numpy as np
from aiohttp import web
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from criteria.errors import InputError
from criteria.records.readings import OPEN_METEO, Readings
from criteria.records.tiles import Tile
from criteria.times import NEVER
from streams.outputs.monitoring import ProcessMetrics, Trouble, gauge
from streams.sources.files import Record
from streams.sources.live import Source

log = logging.getLogger(__name__)


class Feeder(Collector):
    def __init__(self) -> None:
        self._source: Source | None = None
        self._broker = Trouble()
        self._started = time.time()
        self._newest_observation = NEVER
        self._metrics = metrics = ProcessMetrics()
        kinds = ("observation", "forecast", "tile", "notice")
        self._sent = metrics.counter("feed_records", "Records that Kafka has taken.", "kind", kinds)
        self._skipped = metrics.counter("feed_skipped", "Lines and values that could not be used.")
        metrics.registry.register(self)
        self._stuck = metrics.broker_wait(lambda: self._broker)

    def routes(self) -> list[web.RouteDef]:
        return self._metrics.routes(self._stuck, lambda: self._source.trouble if self._source else "")

    def skip(self, error: InputError) -> None:
        log.warning("Skipped: %s", error)
        self._skipped.inc(getattr(error, "count", 1))

    async def batches(self, source: Source) -> AsyncIterator[list[Record]]:
        """For a publisher that asks for the next only once Kafka has the last."""
        self._source = source
        async for records in source.records():
            self._broker.note("Kafka has not taken the last batch")
            yield records
            self._broker.end()
            self._count(records)
            log.info("Sent %s records", f"{count_records(records):,}")

    def collect(self) -> Iterator[Metric]:
        troubles = self._source.troubles if self._source else {}
        up = {(name,): not trouble for name, trouble in troubles.items()}
        yield gauge("feed_up", "0 while a feed fails, or has frozen.", "feed", up)
        newest = self._started if self._newest_observation == NEVER else self._newest_observation
        meaning = "Age of the newest weather station's report that was sent. With none, the time since start."
        yield gauge("feed_observation_age_seconds", meaning, "", {(): time.time() - newest})

    def _count(self, records: Sequence[Record]) -> None:
        for record in records:
            if isinstance(record, Readings):
                observed = record.issued == NEVER
                self._newest_observation = max(self._newest_observation, newest_weather_report(record))
                self._sent.labels("observation").inc(int(observed.sum()))
                self._sent.labels("forecast").inc(int((~observed).sum()))
            else:
                self._sent.labels("tile" if isinstance(record, Tile) else "notice").inc()


def count_records(records: Sequence[Record]) -> int:
    return sum(len(record) if isinstance(record, Readings) else 1 for record in records)


def newest_weather_report(readings: Readings) -> int:
    """Forecasts, a model's history and tide gauges come by other feeds, and say nothing of the stations'."""
    reported = (readings.issued == NEVER) & (readings.sources != OPEN_METEO)
    return int(readings.time[reported & np.isnan(readings.column("tide_level"))].max(initial=NEVER))
