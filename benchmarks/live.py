"""The live case, for all Japan: AMeDAS every 10 minutes, point forecasts every hour, and 1 km grids.

One worker has full rule files, curves on every cell, three days of snapshots, and two more of hourly snapshots
and rain. It then gets an hour as it would come, but with no waits. Each ten minutes is timed from its first
message reaching the broker until all of it is committed. The tiles are generated, so reading GRIB2 is not in
this: `grids` has that.
"""

import time
from collections.abc import AsyncIterator
from statistics import median

from benchmarks import grid_cycle
from benchmarks.endurance import MOST_MEGABYTES, peak_megabytes, worker_on
from benchmarks.harness.bench import Bench
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.trial import Trial
from benchmarks.national import INTERVAL
from benchmarks.national_grids import Land
from criteria import limits
from criteria.records.tiles import encode_tile
from criteria.times import HOUR


async def live(bench: Bench) -> AsyncIterator[Result]:
    """A national worker with snapshots, hourly forecasts and 1 km grids: its time and its memory."""
    land = Land(bench.nation)
    async with worker_on(bench, land, warm=True) as trial:
        ready = await trial.until_ready()
        for _ in range(bench.size(full=limits.LONGEST_WINDOW // HOUR, quick=6)):
            await trial.send(trial.take(HOUR // INTERVAL)[-1:])
            await trial.send(list(map(encode_tile, land.rain_analysis(trial.now))), trial.topics.grids)
        await trial.send(trial.forecast())
        await trial.settle()
        await _ten_minutes(trial, land)  # the first lays the cells out

        used = trial.service.processor_seconds
        turns = [await _ten_minutes(trial, land) for _ in range(HOUR // INTERVAL)]
        used = trial.service.processor_seconds - used
        peak = peak_megabytes(trial)

    plain, hourly = (median(seconds for seconds, had in turns if had is run) for run in (False, True))
    work = "A snapshot and a 1 km cycle, through the worker"
    if grid_cycle.has_data():
        peer = "ecCodes decoding", grid_cycle.decoding_seconds()
        yield Figure(work, plain, "s", *peer, at_most=10)
        yield Figure("  on the hour, with a run of point forecasts", hourly, "s", *peer)
    else:
        yield Figure(work, plain, "s")
        yield f"`live` has no peer: it needs JMA's grids in {grid_cycle.DATA}."
    yield Figure("  processor time for a whole hour", used, "s")
    yield Figure("  peak memory", peak, "MB", at_most=MOST_MEGABYTES)
    yield Figure(f"  launch to ready, with curves on {land.cells:,} cells", ready, "s")


async def _ten_minutes(trial: Trial, land: Land) -> tuple[float, bool]:
    """The seconds that they took, and whether they brought a run of point forecasts."""
    readings = trial.take(1)
    run = trial.forecast() if trial.now % HOUR == 0 else []
    tiles = list(map(encode_tile, land.cycle(trial.now)))
    sent = await trial.send(readings + run)
    await trial.send(tiles, trial.topics.grids)
    await trial.settle()
    return time.time() - sent, bool(run)
