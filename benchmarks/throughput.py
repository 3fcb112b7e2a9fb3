"""Readings a second through Kafka.

A warm process is frozen while a backlog is written, and timed from its thaw until the broker has its last
output. The figure is the median of three such backlogs.
"""

import time
from collections.abc import AsyncIterator
from dataclasses import dataclass
from statistics import median

from benchmarks.national import SNAPSHOTS_A_DAY
from benchmarks.rig.bench import Bench
from benchmarks.rig.contenders import FAUST, KAFKA_STREAMS, QUIX, WORKER
from benchmarks.rig.figures import Figure, Result
from benchmarks.rig.snow import agreement, plain_alerts
from benchmarks.rig.trial import Form, Trial, bytes_in, one_by_one, trial_of, whole

# Kafka's own default, which the peers have. With kijun's, a long freeze would look like a death.
_SESSION = "--session-timeout", "45s"


@dataclass(frozen=True)
class Pace:
    per_second: float
    per_processor_second: float


async def snapshots(bench: Bench) -> AsyncIterator[Result]:
    """Readings a second in national snapshots, beside Quix Streams and Kafka Streams."""
    paces, start_ups, changelogs, alerts = {}, {}, {}, {}
    for contender in (WORKER, QUIX, KAFKA_STREAMS):
        async with trial_of(bench, contender, *(_SESSION if contender is WORKER else ())) as trial:
            await trial.warm_up()
            start_ups[contender] = (await trial.new_outputs())[0].timestamp / 1000 - trial.started_at
            paces[contender] = await _pace(bench, trial, 3 * SNAPSHOTS_A_DAY, whole)
            trial.service.stop()
            changelogs[contender] = bytes_in(await trial.changelog()) / trial.taken / bench.nation.stations
            alerts[contender] = await trial.alerts()

    for peer, target in ((QUIX, 2), (KAFKA_STREAMS, 1)):
        yield agreement(peer.name, alerts[WORKER], alerts[peer])
        for figure in _figures("in snapshots", paces[WORKER], peer.name, paces[peer], target):
            yield figure
    for work, unit, values in (
        ("Launch to first alert", "s", start_ups),
        ("Changelog per reading, in a backlog", "B", changelogs),
    ):
        for peer in (QUIX, KAFKA_STREAMS):
            yield Figure(work, values[WORKER], unit, peer.name, values[peer])


async def singles(bench: Bench) -> AsyncIterator[Result]:
    """Readings a second, one to a message, beside Faust only decoding and forwarding them."""
    count = bench.size(full=24, quick=36)
    async with trial_of(bench, WORKER, *_SESSION) as trial:
        await trial.warm_up()
        ours = await _pace(bench, trial, count, one_by_one)
        plain = plain_alerts(bench.snow_rules, bench.nation, trial.taken)
        yield agreement("the rule in plain Python", await trial.alerts(), plain)
    async with trial_of(bench, FAUST) as trial:
        await trial.warm_up()
        theirs = await _pace(bench, trial, count, one_by_one)
    for figure in _figures("one to a message", ours, FAUST.name, theirs, 0.5):
        yield figure


async def _pace(bench: Bench, trial: Trial, snapshots: int, form: Form) -> Pace:
    """`snapshots` must end on the hour, when snow is reported, so that the last of them has alerts."""
    readings, rates, processor_rates = snapshots * bench.nation.stations, [], []
    for _ in range(bench.size(full=3, quick=1)):
        backlog = trial.take(snapshots, form)
        with trial.service.frozen():
            await trial.send(backlog)
            used, thawed = trial.service.processor_seconds, time.time()
        await trial.settle()
        processor_rates.append(readings / (trial.service.processor_seconds - used))
        rates.append(readings / ((await trial.new_outputs())[-1].timestamp / 1000 - thawed))
    return Pace(median(rates), median(processor_rates))


def _figures(form: str, ours: Pace, peer: str, theirs: Pace, target: float) -> list[Figure]:
    return [
        Figure(f"Readings, {form}", ours.per_second, "/s", peer, theirs.per_second, at_least=target),
        Figure(
            "  per second of processor", ours.per_processor_second, "/s", peer, theirs.per_processor_second
        ),
    ]
