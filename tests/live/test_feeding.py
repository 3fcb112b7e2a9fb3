"""The feeder's metrics and probes, around a source and a publisher that the test drives."""

import asyncio
import time

from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from prometheus_client.parser import text_string_to_metric_families

from criteria.errors import InputError
from criteria.records.decode import decode
from criteria.times import HOUR, format_time
from streams.outputs import monitoring
from streams.runners.feeding import Feeder

NOW = int(time.time()) // 60 * 60
READINGS = [
    {"station": "16091", "time": format_time(NOW - 2 * HOUR), "temperature": 1},
    {"station": "119031", "time": format_time(NOW), "tide_level": 0.5},
    {"station": "16091", "time": format_time(NOW + HOUR), "issued": format_time(NOW), "temperature": 1},
]


class OneBatch:
    trouble = "amedas: frozen"

    @property
    def troubles(self):
        return {"amedas": "frozen", "tide": ""}

    async def records(self):
        yield [decode(READINGS, [0, 0, 0], None, 2**40).readings]


def test_neither_tides_nor_forecasts_hide_dead_stations_and_a_stuck_broker_is_unhealthy(monkeypatch):
    monkeypatch.setattr(monitoring, "UNHEALTHY_AFTER_SECONDS", 0)
    feeder, app = Feeder(), web.Application()
    app.add_routes(feeder.routes())

    async def feed():
        async with TestClient(TestServer(app)) as client:
            async for _ in feeder.batches(OneBatch()):
                assert (await client.get("/healthz")).status == 503
            feeder.skip(InputError("a bad line"))
            assert (await client.get("/healthz")).status == 200
            assert await (await client.get("/readyz")).text() == "amedas: frozen\n"
            return await (await client.get("/metrics")).text()

    families = text_string_to_metric_families(asyncio.run(feed()))
    values = {
        (each.name, *each.labels.values()): each.value for family in families for each in family.samples
    }
    assert values["kijun_feed_observation_age_seconds",] >= 2 * HOUR
    assert [values["kijun_feed_records_total", kind] for kind in ("observation", "forecast")] == [2, 1]
    assert [values["kijun_feed_up", feed] for feed in ("amedas", "tide")] == [0, 1]
    assert values["kijun_feed_skipped_total",] == 1
