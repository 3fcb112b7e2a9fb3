"""How each of those that run on Kafka is started. All read PREFIX.observations and write PREFIX.alerts."""

import sys
from collections.abc import Callable
from dataclasses import dataclass

from benchmarks.harness.bench import Bench
from benchmarks.harness.processes import Command


@dataclass(frozen=True)
class Contender:
    name: str
    command: Callable[[Bench, str], Command]  # given the prefix
    hop: str | None = None  # the topic between its two stages, after the prefix and a dot
    has_state: bool = True


def _kijun(bench: Bench, prefix: str) -> Command:
    return *bench.kijun, "worker", "--broker", bench.broker, "--prefix", prefix, "--criteria", bench.criteria


def _quix(bench: Bench, prefix: str) -> Command:
    program = bench.peer_python, "-m", "benchmarks.peers.quix_snow"
    return *program, bench.broker, prefix, bench.snow_rules, bench.scratch / prefix


def _kafka_streams(bench: Bench, prefix: str) -> Command:
    program = "java", "-Xmx1g", "-XX:+UseParallelGC", "-cp", bench.peer_classpath, "HeavySnow"
    return *program, bench.broker, prefix, bench.snow_rules, bench.scratch / prefix


def _faust(bench: Bench, prefix: str) -> Command:
    """In kijun's own environment, so that it is the very Faust that kijun runs on."""
    return (
        sys.executable,
        "-m",
        "benchmarks.peers.faust_forward",
        bench.broker,
        prefix,
        bench.scratch / prefix,
    )


WORKER = Contender("kijun", _kijun, hop="log")
QUIX = Contender("Quix Streams", _quix)
KAFKA_STREAMS = Contender("Kafka Streams", _kafka_streams, hop="worker-by-area-repartition")
FAUST = Contender("Faust forwarding", _faust, hop="hop", has_state=False)
