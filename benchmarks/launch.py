"""From launch to the first alert, on new topics where a day of snapshots is already waiting.

Each figure is the median of three launches, by turns. kijun keeps rule files as it parsed them, so its very
first launch with a set of them is slower. That one is timed apart.
"""

import shutil
from collections.abc import AsyncIterator
from statistics import median

from benchmarks.harness.bench import Bench
from benchmarks.harness.contenders import KAFKA_STREAMS, QUIX, WORKER, Contender
from benchmarks.harness.figures import Figure
from benchmarks.harness.trial import trial_of
from benchmarks.national import SNAPSHOTS_A_DAY


async def launch(bench: Bench) -> AsyncIterator[Figure]:
    shutil.rmtree(bench.rule_cache, ignore_errors=True)
    uncached = await _seconds(bench, WORKER)
    turns = [
        [await _seconds(bench, contender) for contender in (WORKER, QUIX, KAFKA_STREAMS)]
        for _ in range(bench.size(full=3, quick=1))
    ]
    ours, quix, kafka_streams = map(median, zip(*turns, strict=True))
    yield Figure("Launch to first alert", ours, "s", QUIX.name, quix, at_most=2)
    yield Figure("  the same", ours, "s", KAFKA_STREAMS.name, kafka_streams)
    yield Figure("  with rule files that it has never parsed", uncached, "s", QUIX.name, quix)


async def _seconds(bench: Bench, contender: Contender) -> float:
    async with trial_of(bench, contender, waiting=SNAPSHOTS_A_DAY) as trial:
        return await trial.until_first_alert()
