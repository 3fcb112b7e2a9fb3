"""Prometheus metrics, on a private registry. The worker, `watch` and the demo all serve these.

What describes the weather is read from the offices at each scrape, so it costs nothing in between.
"""

import heapq
import time
from collections import Counter as Tally
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from aiohttp import web
from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from criteria.records.alerts import Alert, LevelRecord
from criteria.times import NEVER
from criteria.vocabulary import Level

if TYPE_CHECKING:
    from criteria.engine.office import Office

# Past this many pairs of area and hazard, only the highest and nearest have series of their own.
PAIRS_SHOWN = 500

_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_LATENCY_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300)
_ACTIONS = ("issue", "upgrade", "downgrade", "clear", "expire")
_REFUSALS = (
    *("malformed", "bad_value", "implausible", "future", "forecast_range", "unknown_element", "bad_tile"),
    *("unknown_station", "unknown_area", "too_late", "limit", "refused", "no_rules", "engine_error"),
)

Offices = Callable[[], Mapping[str, "Office"]]


class Metrics:
    """`offices` gives those that this process judges now. Scrape on the event loop that judges them."""

    def __init__(self, offices: Offices) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        registry.register(_Weather(offices))

        self.readings = self.counter("readings", "Valid readings taken in.")
        self.unused_readings = self.counter(
            "unused_readings", "Readings of AMeDAS stations that no area uses."
        )
        self.tiles = self.counter("tiles", "Valid grid tiles taken in.")
        self.alerts = self.counter("alerts", "Alerts sent, repeats included.", "action", _ACTIONS)
        self.dead_letters = self.counter("dead_letters", "Records and values refused.", "kind", _REFUSALS)
        self.rule_reloads = self.counter("rule_reloads", "New rule sets read.", "result", ("ok", "refused"))
        self.latency = Histogram(
            "kijun_latency_seconds",
            "From a batch's first message reaching Kafka until the batch is judged and its alerts delivered.",
            buckets=_LATENCY_BUCKETS,
            registry=registry,
        )

    def counter(self, name: str, meaning: str, label: str = "", values: Iterable[str] = ()) -> Counter:
        made = Counter(f"kijun_{name}", meaning, [label] if label else [], registry=self.registry)
        for value in values:  # `increase()` misses the first count of a series that was not there at 0
            made.labels(value)
        return made

    def count_alerts(self, alerts: Iterable[Alert]) -> None:
        for action, count in Tally(alert["action"] for alert in alerts).items():
            self.alerts.labels(action).inc(count)

    async def serve(self, request: web.Request) -> web.Response:
        """The aiohttp handler of `/metrics`."""
        return web.Response(body=generate_latest(self.registry), headers={"Content-Type": _CONTENT_TYPE})


def _gauge(name: str, meaning: str, labels: str, samples: Mapping[Any, float]) -> Metric:
    family = GaugeMetricFamily(f"kijun_{name}", meaning, labels=labels.split())
    for values, sample in samples.items():
        family.add_metric(values, sample)
    return family


class _Weather(Collector):
    def __init__(self, offices: Offices) -> None:
        self._offices = offices
        self._started = time.time()

    def collect(self) -> Iterator[Metric]:
        offices = {code: office for code, office in self._offices().items() if office.rules.areas}
        levels = [record for office in offices.values() for record in office.levels()]
        nearness = {pair: near for office in offices.values() for pair, near in office.nearness().items()}

        def urgency(record: LevelRecord) -> tuple[int, float]:
            return max(Level(record["level"]).rank, 0), nearness.get((record["area"], record["hazard"]), 0)

        applicable = (record for record in levels if record["status"] != "not_applicable")
        shown = {
            (record["area"], record["area_name"], record["hazard"]): Level(record["level"]).rank
            for record in heapq.nlargest(PAIRS_SHOWN, applicable, key=urgency)
        }
        near = {pair: nearness[pair[::2]] for pair in shown if pair[::2] in nearness}
        by_level = Tally((record["hazard"], record["level"]) for record in levels)
        by_status = Tally((record["hazard"], record["status"]) for record in levels)
        coverage = {(code,): office.coverage() for code, office in offices.items()}
        ages = {(code,): self._age(office.data_time) for code, office in offices.items()}

        pair = "area area_name hazard"
        yield _gauge("level", "The level: 2 to 5, 0 for none, -1 for unknown.", pair, shown)
        yield _gauge("nearness_ratio", "How near the hazard is to a criterion. 1 is on it.", pair, near)
        yield _gauge("areas_by_level", "Areas at each level.", "hazard level", by_level)
        yield _gauge(
            "areas_by_status", "Areas by whether the hazard can be judged.", "hazard status", by_status
        )
        yield _gauge(
            "coverage_ratio", "The share of an office's criteria that have data.", "office", coverage
        )
        yield _gauge(
            "data_age_seconds", "Age of the newest data. With none, the time since start.", "office", ages
        )

    def _age(self, data_time: int) -> float:
        return time.time() - (self._started if data_time == NEVER else data_time)
