"""Readings a second through Kafka.

A warm process is frozen while a backlog is written, and timed from its thaw until the broker has its last
output. The contenders take turns, so that a slow spell of the machine falls on all, and each figure is the
median of five turns.
"""

import time
from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from statistics import median
from typing import NamedTuple

from benchmarks.harness.bench import Bench
from benchmarks.harness.contenders import FAUST, KAFKA_STREAMS, QUIX, WORKER, Contender
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.snow import agreement, plain_alerts
from benchmarks.harness.trial import Form, Trial, bytes_in, one_by_one, trial_of, whole
from benchmarks.launch import launch
from benchmarks.national import SNAPSHOTS_A_DAY

# Kafka's own default, which the peers have. With kijun's, a long freeze would look like a death.
_SESSION = "--session-timeout", "45s"


class Pace(NamedTuple):
    per_second: float
    per_processor_second: float


async def snapshots(bench: Bench) -> AsyncIterator[Result]:
    """Readings a second in snapshots, and launch to first alert, beside Quix Streams and Kafka Streams."""
    changelogs, alerts = {}, {}
    async for figure in launch(bench):
        yield figure
    async with _warm(bench, WORKER, QUIX, KAFKA_STREAMS) as trials:
        paces = await _paces(bench, trials, 3 * SNAPSHOTS_A_DAY, whole)
        for contender, trial in trials.items():
            trial.service.stop()
            changelogs[contender] = bytes_in(await trial.changelog()) / trial.taken / bench.nation.stations
            alerts[contender] = await trial.alerts()

    for peer, target in ((QUIX, 2), (KAFKA_STREAMS, 1)):
        yield agreement(peer.name, alerts[WORKER], alerts[peer])
        for figure in _figures("in snapshots", paces[WORKER], peer.name, paces[peer], target):
            yield figure
    for peer in (QUIX, KAFKA_STREAMS):
        yield Figure(
            "Changelog per reading, in a backlog", changelogs[WORKER], "B", peer.name, changelogs[peer]
        )


async def singles(bench: Bench) -> AsyncIterator[Result]:
    """Readings a second, one to a message, beside Faust only decoding and forwarding them."""
    async with _warm(bench, WORKER, FAUST) as trials:
        paces = await _paces(bench, trials, bench.size(full=24, quick=36), one_by_one)
        plain = plain_alerts(bench.snow_rules, bench.nation, trials[WORKER].taken)
        yield agreement("the rule in plain Python", await trials[WORKER].alerts(), plain)
    for figure in _figures("one to a message", paces[WORKER], FAUST.name, paces[FAUST], 0.5):
        yield figure


@asynccontextmanager
async def _warm(bench: Bench, *contenders: Contender) -> AsyncIterator[dict[Contender, Trial]]:
    async with AsyncExitStack() as running:
        trials = {}
        for contender in contenders:
            options = _SESSION if contender is WORKER else ()
            trials[contender] = await running.enter_async_context(trial_of(bench, contender, *options))
            await trials[contender].warm_up()
        yield trials


async def _paces(
    bench: Bench, trials: Mapping[Contender, Trial], snapshots: int, form: Form
) -> dict[Contender, Pace]:
    turns = [
        [await _pace(bench, trial, snapshots, form) for trial in trials.values()]
        for _ in range(bench.size(full=5, quick=1))
    ]
    return {
        contender: Pace(*map(median, zip(*paces, strict=True)))
        for contender, paces in zip(trials, zip(*turns, strict=True), strict=True)
    }


async def _pace(bench: Bench, trial: Trial, snapshots: int, form: Form) -> Pace:
    """`snapshots` must end on the hour, when snow is reported, so that the last of them has alerts."""
    readings, backlog = snapshots * bench.nation.stations, trial.take(snapshots, form)
    with trial.service.frozen():
        await trial.send(backlog)
        used, thawed = trial.service.processor_seconds, time.time()
    await trial.settle()
    used = trial.service.processor_seconds - used
    return Pace(readings / ((await trial.new_outputs())[-1].timestamp / 1000 - thawed), readings / used)


def _figures(form: str, ours: Pace, peer: str, theirs: Pace, target: float) -> list[Figure]:
    return [
        Figure(f"Readings, {form}", ours.per_second, "/s", peer, theirs.per_second, at_least=target),
        Figure(
            "  per second of processor", ours.per_processor_second, "/s", peer, theirs.per_processor_second
        ),
    ]
