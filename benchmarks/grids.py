"""The figures of `grid_cycle`, which has one size only."""

from collections.abc import AsyncIterator

from benchmarks import grid_cycle
from benchmarks.harness.bench import Bench
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.processes import MB, Unavailable


async def grids(bench: Bench) -> AsyncIterator[Result]:
    """A national 1 km cycle from files to alerts, beside ecCodes only decoding them."""
    if not grid_cycle.has_data():
        raise Unavailable(f"it needs JMA's grids in {grid_cycle.DATA}")
    found = grid_cycle.run()
    peer = "ecCodes decoding", found["eccodes_seconds"]
    yield Figure("A national 1 km cycle, processor time", found["cycle_seconds"], "s", *peer, at_most=2)
    yield Figure("  the first cycle", found["first_cycle_seconds"], "s", *peer)
    yield Figure("  peak memory", found["peak_megabytes"] * 2**20 / MB, "MB", at_most=1000)
