"""Prometheus metrics, on a private registry. The worker, `watch` and the demo all serve these.

What describes the weather is read from the offices at each scrape, so it costs nothing in between.
"""

import heapq
import time
from collections import Counter as Tally
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from prometheus_client import Histogram
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from criteria.records.alerts import Alert, LevelRecord
from criteria.times import NEVER
from criteria.vocabulary import Level
from streams.outputs.monitoring import ProcessMetrics, gauge

if TYPE_CHECKING:
    from criteria.engine.office import Office

# Past this many pairs of area and hazard, only the highest and nearest have series of their own.
PAIRS_SHOWN = 500

_LATENCY_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300)
_ACTIONS = ("issue", "upgrade", "downgrade", "clear", "expire")
_REFUSALS = (
    *("malformed", "bad_value", "implausible", "future", "forecast_range", "unknown_element", "bad_tile"),
    *("unknown_station", "unknown_area", "too_late", "limit", "refused", "no_rules", "engine_error"),
    *("late_exceedance", "clock_offset"),
)

Offices = Callable[[], Mapping[str, "Office"]]


class Metrics(ProcessMetrics):
    """`offices` gives those that this process judges now. Scrape on the event loop that judges them."""

    def __init__(self, offices: Offices, now: Callable[[], float] = time.time) -> None:
        super().__init__()
        self.registry.register(_Weather(offices, now))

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
            registry=self.registry,
        )

    def count_alerts(self, alerts: Iterable[Alert]) -> None:
        for action, count in Tally(alert["action"] for alert in alerts).items():
            self.alerts.labels(action).inc(count)


class _Weather(Collector):
    def __init__(self, offices: Offices, now: Callable[[], float]) -> None:
        self._offices = offices
        self._now = now
        self._started = time.monotonic()

    def collect(self) -> Iterator[Metric]:
        offices = {code: office for code, office in self._offices().items() if office.rules.areas}
        yield from _level_metrics(offices.values())
        yield from _sensor_metrics(offices)
        coverage = {(code,): office.coverage() for code, office in offices.items()}
        yield gauge("coverage_ratio", "The share of an office's criteria that have data.", "office", coverage)

        # Apart, because a forecast is renewed by the wall clock and would hide stations that are dead.
        observed = {(code,): self._age(office.observed_time) for code, office in offices.items()}
        meaning = "Age of the newest observation. With none, the time since start."
        yield gauge("data_age_seconds", meaning, "office", observed)
        runs = {code: office.forecast_time for code, office in offices.items()}
        forecast = {(code,): self._age(run) for code, run in runs.items() if run != NEVER}
        meaning = "Age of the newest forecast run, for an office that has had one."
        yield gauge("forecast_age_seconds", meaning, "office", forecast)

    def _age(self, data_time: int) -> float:
        return time.monotonic() - self._started if data_time == NEVER else self._now() - data_time


def _level_metrics(offices: Collection["Office"]) -> Iterator[Metric]:
    levels = [record for office in offices for record in office.levels()]
    nearness = {pair: near for office in offices for pair, near in office.nearness().items()}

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
    cannot_fire: Tally[tuple[str]] = Tally()
    for record in levels:
        cannot_fire[(record["hazard"],)] += not record.get("can_fire", True)

    pair = "area area_name hazard"
    yield gauge("level", "The level: 2 to 5, 0 for none, -1 for unknown.", pair, shown)
    yield gauge("nearness_ratio", "How near the hazard is to a criterion. 1 is on it.", pair, near)
    yield gauge("areas_by_level", "Areas at each level.", "hazard level", by_level)
    yield gauge("areas_by_status", "Areas by whether the hazard can be judged.", "hazard status", by_status)
    meaning = "Areas where nothing that is measured could meet the hazard's criteria."
    yield gauge("areas_cannot_fire", meaning, "hazard", cannot_fire)


def _sensor_metrics(offices: Mapping[str, "Office"]) -> Iterator[Metric]:
    suspects = {code: office.suspects() for code, office in offices.items()}
    counts = {(code,): len({each["station"] for each in found}) for code, found in suspects.items()}
    sensors = {
        (each["station"], each["element"], each["check"]) for found in suspects.values() for each in found
    }
    yield gauge("suspect_stations", "Stations with a value that a sensor check doubts.", "office", counts)
    shown = dict.fromkeys(sorted(sensors)[:PAIRS_SHOWN], 1)
    yield gauge("suspect_sensor", "1 for each such value.", "station element check", shown)
