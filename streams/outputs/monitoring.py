"""What every long-running command shows of itself: a registry of metrics, and probes."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from aiohttp import web
from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    ProcessCollector,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily, Metric

UNHEALTHY_AFTER_SECONDS = 30
_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class ProcessMetrics:
    def __init__(self) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)

    def counter(self, name: str, meaning: str, label: str = "", values: Iterable[str] = ()) -> Counter:
        made = Counter(f"kijun_{name}", meaning, [label] if label else [], registry=self.registry)
        for value in values:  # `increase()` misses the first count of a series that was not there at 0
            made.labels(value)
        return made

    def broker_wait(self, trouble: Callable[[], "Trouble"]) -> Callable[[], str]:
        """Adds the metric of how long Kafka has kept the process waiting, and gives the check for `routes`."""
        wait = Gauge("kijun_broker_wait_seconds", "How long Kafka has not answered.", registry=self.registry)
        wait.set_function(lambda: trouble().seconds)
        return lambda: trouble().cause if trouble().seconds > UNHEALTHY_AFTER_SECONDS else ""

    async def serve(self, request: web.Request) -> web.Response:
        """The aiohttp handler of `/metrics`."""
        return web.Response(body=generate_latest(self.registry), headers={"Content-Type": _CONTENT_TYPE})

    def routes(self, stuck: Callable[[], str], failing: Callable[[], str]) -> list[web.RouteDef]:
        """`stuck` names a fault that a restart might mend, and `failing` one at the far end."""
        return [
            web.get("/metrics", self.serve),
            _probe("/healthz", stuck),
            _probe("/readyz", lambda: stuck() or failing()),
        ]


def _probe(path: str, problem: Callable[[], str]) -> web.RouteDef:
    async def answer(request: web.Request) -> web.Response:
        found = problem()
        return web.Response(text=f"{found or 'ok'}\n", status=503 if found else 200)

    return web.get(path, answer)


def gauge(name: str, meaning: str, labels: str, samples: Mapping[Any, float]) -> Metric:
    """`samples` are keyed by tuples of the labels' values."""
    family = GaugeMetricFamily(f"kijun_{name}", meaning, labels=labels.split())
    for values, sample in samples.items():
        family.add_metric(values, sample)
    return family


class Trouble:
    """The latest cause of a run of failures, and how long the run has lasted."""

    def __init__(self) -> None:
        self.cause = ""
        self._since = 0.0

    def note(self, cause: str) -> None:
        if not self.cause:
            self._since = time.monotonic()
        self.cause = cause

    def end(self) -> None:
        self.cause = ""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._since if self.cause else 0
