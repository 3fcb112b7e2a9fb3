"""A worker that judges stations and 1 km grids together: its peak of memory, and whether that stays flat.

Memory is flat if the last third of the days takes at most a tenth more than the middle third, by when every
window is full. A simulated day has hourly snapshots, one run of point forecasts and one grid cycle, fewer than
a real one.
"""

from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import islice
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.harness.bench import Bench
from benchmarks.harness.contenders import WORKER
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.processes import MB, Failure, memory_of
from benchmarks.harness.trial import Trial, trial_of
from benchmarks.national import INTERVAL, START, Nation
from benchmarks.national_grids import Land
from criteria.records.tiles import encode_tile
from criteria.times import DAY, HOUR

MOST_MEGABYTES = 1500
ONE_OFFICE = Nation(areas=30, stations=22, offices=1)


async def endurance(bench: Bench) -> AsyncIterator[Result]:
    """A worker for one office, over 30 simulated days with grids."""
    async for result in _days(bench.of(ONE_OFFICE), "One office", None):
        yield result


async def soak(bench: Bench) -> AsyncIterator[Result]:
    """The same for the whole nation. It is long, so it runs only by name."""
    async for result in _days(bench, "The nation", MOST_MEGABYTES):
        yield result


async def _days(bench: Bench, who: str, most_megabytes: int | None) -> AsyncIterator[Result]:
    days, land, stride = bench.size(full=30, quick=6), Land(bench.nation), HOUR // INTERVAL
    resident = []
    async with worker_on(bench, land) as trial:
        trial.snapshots = islice(trial.snapshots, stride - 1, None, stride)
        for day in range(1, days + 1):
            await trial.send(trial.take(DAY // HOUR) + trial.forecast(START + day * DAY))
            await trial.send(list(map(encode_tile, land.cycle(START + day * DAY))), trial.topics.grids)
            await trial.settle()
            resident.append(memory_of(trial.service.pid) / MB)
        yield Figure(
            f"{who}, {days} days with grids: peak memory", peak_megabytes(trial), "MB", at_most=most_megabytes
        )
        hazards = Counter(alert["hazard"] for alert in await trial.alerts())

    third = days // 3
    middle, last = mean(resident[third:-third]), mean(resident[-third:])
    yield Figure(f"  mean of the last {third} days", last, "MB", f"the {third} before", middle, at_most=1.1)
    yield (
        f"{who} had {hazards.total():,} alerts in {days} days, {hazards['landslide']:,} of them for landslides. "
        f"MB after each day: {' '.join(f'{megabytes:.0f}' for megabytes in resident)}."
    )


@asynccontextmanager
async def worker_on(bench: Bench, land: Land, warm: bool = False) -> AsyncIterator[Trial]:
    codes = [area.code for area in bench.areas]
    with TemporaryDirectory(dir=bench.scratch) as annex:
        land.write_annex(codes, Path(annex))
        async with trial_of(bench, WORKER, *(() if warm else ("--annex", annex))) as trial:
            if warm:  # without the annex, so that the start that is timed has state to recover
                await trial.warm_up()
                trial.service.stop()
                trial.start(("--annex", annex))
            yield trial
            if refused := await trial.records(trial.topics.dead_letters):
                raise Failure(f"{len(refused):,} records were refused, such as {refused[0].value[:500]!r}")


def peak_megabytes(trial: Trial) -> float:
    return memory_of(trial.service.pid, "VmHWM") / MB
