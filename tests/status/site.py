"""A status page on loopback, over a real engine that has judged generated readings."""

import asyncio
import threading
import time
import urllib.error
import urllib.request
from contextlib import contextmanager

from aiohttp import web

from criteria.engine.engine import Engine
from criteria.records.decode import decode
from criteria.records.jma_levels import JmaLevels
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.ruleset import RuleSet
from criteria.times import HOUR, format_time
from streams.outputs.status import NotHere, status_routes
from streams.outputs.status.recent import RecentAlerts

OTARU, OTARU_STATION = "0120300", "16091"


def this_hour():
    """For a test of freshness. `THIS_HOUR` can go stale while the tests run."""
    return int(time.time()) // HOUR * HOUR


THIS_HOUR = this_hour()


def hourly(last, station=OTARU_STATION, issued=None, **series):
    """Readings of each hour up to `last`, from lists of equal length."""
    rows = [dict(zip(series, values, strict=True)) for values in zip(*series.values(), strict=True)]
    rows = [row | {"issued": format_time(issued)} for row in rows] if issued else rows
    first = last - (len(rows) - 1) * HOUR
    items = [
        {"station": station, "time": format_time(first + at * HOUR), **row} for at, row in enumerate(rows)
    ]
    decoded = decode(items, range(len(items)), None, last)
    assert not decoded.rejections
    return decoded.readings


def _snow(last):
    return hourly(last, snowfall_1h=[0] * 12 + [3] * 12, wind_speed=[4, 3] * 12, visibility=[5000] * 24)


def snowy_engine(last=THIS_HOUR):
    """小樽市 has had 36 cm in 12 hours, in a light wind. The other areas have heard nothing."""
    engine = Engine(RuleSet(read_directory(SHIPPED)))
    engine.judge([_snow(last)])
    return engine


def snowy_alerts():
    return Engine(RuleSet(read_directory(SHIPPED))).judge([_snow(THIS_HOUR)]).alerts


class Site:
    def __init__(self, source, token):
        self.source = source
        self._token = token
        self._port = 0
        self._runner = None
        self.loop = asyncio.new_event_loop()

    @property
    def url(self):
        return f"http://127.0.0.1:{self._port}/"

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self.loop).result()

    def start(self):
        app = web.Application()
        app.add_routes(status_routes(self.source, self._token))
        self._runner = web.AppRunner(app)
        self.run(self._runner.setup())
        self.run(web.TCPSite(self._runner, "127.0.0.1", self._port).start())
        self._port = self._runner.addresses[0][1]

    def stop(self):
        self.run(self._runner.cleanup())

    def judge(self, readings):
        async def on_the_loop():
            self.source.recent.add(self.source.engine.judge([readings]).alerts)

        self.run(on_the_loop())

    def get(self, path, **headers):
        """The status, the headers and the body."""
        request = urllib.request.Request(self.url + path, headers=headers)
        try:
            reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
        except urllib.error.HTTPError as refusal:
            reply = refusal
        with reply:
            return reply.status, reply.headers, reply.read()


@contextmanager
def serving(source, token=None):
    site = Site(source, token)
    thread = threading.Thread(target=site.loop.run_forever, daemon=True)
    thread.start()
    site.start()
    try:
        yield site
    finally:
        site.stop()
        site.loop.call_soon_threadsafe(site.loop.stop)
        thread.join()
        site.loop.close()


class Listed:
    """A source that knows the levels alone, as a worker does of the areas that others judge."""

    generated, problem, undelivered = False, "", ""

    def __init__(self, records, areas=()):
        self.records, self._areas = records, areas
        self.jma, self.recent = JmaLevels(), RecentAlerts()

    def levels(self):
        return self.records

    def areas(self):
        return self._areas

    def offices(self):
        return {}

    async def ask_peer(self, office, route, query):
        raise NotHere("another worker judges this area")
