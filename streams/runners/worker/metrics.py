"""The metrics that only a worker has."""

import time
from collections import Counter as Tally
from collections.abc import Callable, Iterable, Mapping

from aiokafka import TopicPartition
from prometheus_client import Gauge

from streams.kafka.dead_letters import DeadLetter
from streams.outputs.metrics import Metrics, Offices
from streams.runners.worker.health import Health


class WorkerMetrics(Metrics):
    def __init__(
        self, offices: Offices, health: Health, topics: Iterable[str], now: Callable[[], float] = time.time
    ) -> None:
        super().__init__(offices, now)
        self.gaps = self.counter("gaps", "Times that Kafka had deleted messages before they were judged.")
        self.checkpoints = self.counter("checkpoints", "Partitions stored.", "result", ("ok", "too_large"))
        self.checkpoint_bytes = self.counter("checkpoint_bytes", "Bytes written to the changelog.")
        meaning = "Since every partition of this worker last made progress."
        Gauge("kijun_stalled_seconds", meaning, registry=self.registry).set_function(
            lambda: health.stalled_seconds
        )
        meaning = "Messages waiting in the partitions of this worker."
        lag = Gauge("kijun_lag_messages", meaning, ["topic"], registry=self.registry)
        self._lag = {topic: lag.labels(topic) for topic in topics}

    def count_dead_letters(self, letters: Iterable[DeadLetter]) -> None:
        for kind, count in Tally(letter["kind"] for letter in letters).items():
            self.dead_letters.labels(kind).inc(count)

    def set_lag(self, lags: Mapping[TopicPartition, int]) -> None:
        for topic, gauge in self._lag.items():
            gauge.set(sum(lag for tp, lag in lags.items() if tp.topic == topic))
