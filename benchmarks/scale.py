"""Ten times the stations, the areas or the history, each in a process of its own.

Time is the processor time to lay the rules out, and to decode and judge snapshots six hours at a time. Memory
is how far the process grows meanwhile. Start-up is in neither, since a fixed cost would flatter the ratio.
"""

import os
import time
from collections.abc import AsyncIterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import chain, islice
from multiprocessing import get_context

from benchmarks.harness.bench import Bench
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.processes import MB, Failure, memory_of
from benchmarks.national import Nation
from criteria.engine.engine import Engine
from criteria.records.decode import decode
from criteria.rules.ruleset import RuleSet

_BATCH = 36  # snapshots
_BATCHES = 4


async def scale(bench: Bench) -> AsyncIterator[Result]:
    """Time and memory at ten times the stations, the areas and the history."""
    nation = bench.nation
    more_stations = replace(
        nation, stations=10 * nation.stations, stations_per_area=10 * nation.stations_per_area
    )
    seconds, megabytes = _apart(nation, _BATCHES)
    for what, larger in (
        ("stations", (more_stations, _BATCHES)),
        ("areas", (replace(nation, areas=10 * nation.areas), _BATCHES)),
        ("history", (nation, 10 * _BATCHES)),
    ):
        more_seconds, more_megabytes = _apart(*larger)
        yield Figure(f"Ten times the {what}: time", more_seconds, "s", "once", seconds, at_most=12)
        yield Figure("  memory", more_megabytes, "MB", "once", megabytes, at_most=12)


def _apart(nation: Nation, batches: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(_cost, nation, batches).result()


def _cost(nation: Nation, batches: int) -> tuple[float, float]:
    before, seconds = memory_of(os.getpid()), 0.0
    engine, snapshots = Engine(RuleSet(nation.rules())), nation.snapshots()
    for _ in range(batches):
        items = list(chain.from_iterable(islice(snapshots, _BATCH)))
        started = time.process_time()
        decoded = decode(items, range(len(items)), None, int(time.time()))
        outcome = engine.judge([decoded.readings])
        seconds += time.process_time() - started
        if refused := decoded.rejections + outcome.rejections:
            raise Failure(f"a generated reading was refused: {refused[0].reason}")
    return seconds, (memory_of(os.getpid(), "VmHWM") - before) / MB
