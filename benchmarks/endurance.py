"""A national worker with grids, over 30 simulated days.

To fit in minutes, a day has fewer snapshots and grid cycles than a real one. Memory is flat if the last third
of the days takes no more than a tenth above the middle third, by when every window is full.
"""

from collections import Counter
from collections.abc import AsyncIterator
from itertools import islice
from statistics import mean

from benchmarks.national import INTERVAL, START
from benchmarks.national_grids import Land
from benchmarks.rig.bench import Bench
from benchmarks.rig.contenders import WORKER
from benchmarks.rig.figures import Figure, Result
from benchmarks.rig.processes import MB, Failure, memory_of
from benchmarks.rig.trial import trial_of
from criteria.records.tiles import encode_tile
from criteria.times import DAY, HOUR

SNAPSHOT_EVERY = HOUR


async def endurance(bench: Bench) -> AsyncIterator[Result]:
    """The memory of a worker with grids, over 30 simulated days."""
    days, land, stride = bench.size(full=30, quick=6), Land(bench.nation), SNAPSHOT_EVERY // INTERVAL
    annex = land.write_annex([area.code for area in bench.areas], bench.scratch / "annex")
    async with trial_of(bench, WORKER, "--annex", annex) as trial:
        yield Figure(f"Launch to ready, with curves on {land.cells:,} cells", await trial.until_ready(), "s")
        trial.snapshots = islice(trial.snapshots, stride - 1, None, stride)
        resident = []
        for day in range(1, days + 1):
            await trial.send(trial.take(DAY // SNAPSHOT_EVERY))
            await trial.send(list(map(encode_tile, land.cycle(START + day * DAY))), trial.topics.grids)
            await trial.settle()
            resident.append(memory_of(trial.service.pid) / MB)
        peak = memory_of(trial.service.pid, "VmHWM") / MB
        hazards = Counter(alert["hazard"] for alert in await trial.alerts())
        if refused := await trial.records(trial.topics.dead_letters):
            raise Failure(f"{len(refused):,} records were refused, such as {refused[0].value[:500]!r}")

    third = days // 3
    middle, last = mean(resident[third:-third]), mean(resident[-third:])
    yield Figure(f"Peak memory over {days} days with grids", peak, "MB", at_most=1500)
    yield Figure(f"  mean of the last {third} days", last, "MB", f"the {third} before", middle, at_most=1.1)
    yield (
        f"The {days} days had hourly snapshots and a daily grid cycle. Of their {hazards.total():,} alerts, "
        f"{hazards['landslide']:,} were of landslides. MB each day: {' '.join(f'{mb:.0f}' for mb in resident)}."
    )
