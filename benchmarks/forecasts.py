"""What a forecast or an annex costs: the same national snapshots, judged with one in hand and with none.

Two engines in one process take turns, and the time is processor time in `Engine.judge`. For a forecast, both
first see a day of snapshots. One of them then gets a 24 h run for every station at the start of each turn.
"""

import time
from collections.abc import AsyncIterator, Iterable
from itertools import chain, islice
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness.bench import Bench
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.processes import Failure
from benchmarks.national import SNAPSHOTS_A_DAY, Snapshot
from benchmarks.national_grids import Land
from criteria.engine.engine import Engine
from criteria.records.decode import decode
from criteria.records.readings import Readings
from criteria.rules.ruleset import RuleSet
from streams.sources.grids import read_annex

_BACKLOG = 12  # snapshots in one call
_TURNS_TO_SETTLE = 4  # until the tanks take in their oldest rain
_LIVE = 6  # an hour of them, a call each


async def forecasts(bench: Bench) -> AsyncIterator[Result]:
    """National snapshots with a forecast in hand, beside the same without."""
    nation, ruleset = bench.nation, RuleSet(bench.areas)
    engines = forecasting, _ = Engine(ruleset), Engine(ruleset)
    snapshots = nation.snapshots()
    day = readings_of(islice(snapshots, SNAPSHOTS_A_DAY))
    for engine in engines:
        _milliseconds(engine, day)

    runs, backlogs, live = [], [], []
    for _ in range(bench.size(full=5, quick=1)):
        runs.append(_milliseconds(forecasting, readings_of([nation.forecast(forecasting.clock)])))
        backlog = readings_of(islice(snapshots, _BACKLOG))
        backlogs.append([_milliseconds(engine, backlog) / _BACKLOG for engine in engines])
        hour = [readings_of([snapshot]) for snapshot in islice(snapshots, _LIVE)]
        live.append([mean(_milliseconds(engine, one) for one in hour) for engine in engines])

    for work, turns in (
        ("A snapshot with a forecast in hand, 12 at once", backlogs),
        ("  one at a time", live),
    ):
        ours, plain = map(median, zip(*turns, strict=True))
        yield Figure(work, ours, "ms", "with none", plain, at_most=2)
    yield Figure("  judging a new run of 24 h", median(runs), "ms")


async def gauges(bench: Bench) -> AsyncIterator[Result]:
    """National snapshots whose rain gauges feed soil tanks, beside the same with no annex."""
    with TemporaryDirectory(dir=bench.scratch) as directory:
        Land(bench.nation).write_annex([area.code for area in bench.areas], Path(directory))
        annex = read_annex(Path(directory))
    engines = Engine(RuleSet(bench.areas, annex=annex)), Engine(RuleSet(bench.areas))
    snapshots, turns = bench.nation.snapshots(), []
    for _ in range(_TURNS_TO_SETTLE + bench.size(full=5, quick=1)):
        backlog = readings_of(islice(snapshots, _BACKLOG))
        turns.append([_milliseconds(engine, backlog) / _BACKLOG for engine in engines])
    ours, plain = map(median, zip(*turns[_TURNS_TO_SETTLE:], strict=True))
    yield Figure("A snapshot with curves and no grid, 12 at once", ours, "ms", "with no annex", plain)


def readings_of(messages: Iterable[Snapshot]) -> Readings:
    messages = list(messages)
    items = list(chain.from_iterable(messages))
    numbers = np.arange(len(messages)).repeat(list(map(len, messages)))
    return decode(items, range(len(items)), numbers, int(time.time())).readings


def _milliseconds(engine: Engine, readings: Readings) -> float:
    started = time.process_time()
    if refused := engine.judge([readings]).rejections:
        raise Failure(f"a generated reading was refused: {refused[0].reason}")
    return 1000 * (time.process_time() - started)
