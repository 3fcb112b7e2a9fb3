"""From reading to alert under the national load.

A snapshot is sent every second, 600 times the real pace. Each output is timed from when the first message of
its snapshot reached the broker until it did so itself.
"""

import asyncio
from collections.abc import AsyncIterator

import numpy as np
import orjson

from benchmarks.harness.bench import Bench
from benchmarks.harness.contenders import FAUST, WORKER, Contender
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.trial import Form, Trial, one_by_one, trial_of, whole
from benchmarks.national import INTERVAL
from criteria.times import parse_time

PAUSE = 1.0
FORMS = {"a snapshot as one message": whole, "a snapshot as a burst of messages": one_by_one}


async def latency(bench: Bench) -> AsyncIterator[Result]:
    """The time from reading to alert, beside Faust only decoding and forwarding."""
    ours, theirs = await _delays(bench, WORKER), await _delays(bench, FAUST)
    for form in FORMS:
        for work, percent, target in ((f"p99 to alert, {form}", 99, 3), ("  median", 50, None)):
            value, peer_value = (float(np.percentile(delays[form], percent)) for delays in (ours, theirs))
            yield Figure(work, value, "ms", FAUST.name, peer_value, at_most=target)


async def _delays(bench: Bench, contender: Contender) -> dict[str, list[float]]:
    async with trial_of(bench, contender) as trial:
        await trial.warm_up()
        await trial.new_outputs()
        return {name: await _paced(trial, bench.size(full=30, quick=6), form) for name, form in FORMS.items()}


async def _paced(trial: Trial, snapshots: int, form: Form) -> list[float]:
    """Milliseconds for each output. The sender keeps its pace even if the contender falls behind."""
    load = [(trial.take(1, form), trial.now) for _ in range(snapshots)]
    arrivals = {}
    for messages, time in load:
        arrivals[time], _ = await asyncio.gather(trial.send(messages), asyncio.sleep(PAUSE))
    await trial.settle()
    return [
        output.timestamp - 1000 * arrivals[_snapshot_of(output.value)] for output in await trial.new_outputs()
    ]


def _snapshot_of(output: bytes) -> int:
    """An alert between two snapshots, as when a hold ends, is set off by the later."""
    value = orjson.loads(output)
    time = parse_time((value[0] if isinstance(value, list) else value)["time"])
    return time + -time % INTERVAL
