"""`kijun replay` as a whole process, from launch to exit."""

from collections.abc import AsyncIterator
from itertools import islice
from statistics import median

import orjson

from benchmarks.national import SNAPSHOTS_A_DAY
from benchmarks.rig.bench import PEERS, SHARED, Bench
from benchmarks.rig.figures import Figure, Result
from benchmarks.rig.processes import KIJUN, MB, Unavailable, timed
from benchmarks.rig.snow import agreement, plain_alerts, snow_rule_of
from criteria.rules.files import SHIPPED, read_directory

SAPPORO = SHARED / "hourly" / "sapporo_2016-2025.csv"
OTARU, STATION = "0120300", "14163"


async def decade(bench: Bench) -> AsyncIterator[Result]:
    """Replay of ten years of one real station, beside a Polars script."""
    if not SAPPORO.is_file():
        raise Unavailable(f"it needs JMA's observations in {SAPPORO}")
    (rule,) = (snow_rule_of(area) for area in read_directory(SHIPPED) if area.code == OTARU)
    commands = (
        (*KIJUN, "replay", SAPPORO, "--area", OTARU, "--station", STATION, "--format", "jsonl"),
        (bench.peer_python, PEERS / "polars_snow.py", SAPPORO, OTARU, rule["advisory"], rule["warning"]),
    )
    # They take turns, and the first turn only fills the disk's cache.
    turns = [[timed(*command) for command in commands] for _ in range(1 + bench.size(full=7, quick=2))]
    ours, theirs = (median(timing.seconds for timing in side) for side in zip(*turns[1:], strict=True))
    yield Figure("Replay of Sapporo's decade", ours, "s", "Polars", theirs, at_most=5)
    yield agreement("Polars", *(map(orjson.loads, timing.output.splitlines()) for timing in turns[0]))


async def month(bench: Bench) -> AsyncIterator[Result]:
    """Replay of a national month from one file, for its memory."""
    days, path = bench.size(full=30, quick=3), bench.scratch / "month.jsonl"
    with path.open("wb") as file:
        for snapshot in islice(bench.nation.snapshots(), days * SNAPSHOTS_A_DAY):
            file.write(b"\n".join(map(orjson.dumps, snapshot)) + b"\n")
    timing = timed(*KIJUN, "replay", path, "--criteria", bench.criteria, "--format", "jsonl")
    work = f"Replay of {days} days ({path.stat().st_size / MB:,.0f} MB of JSON Lines)"
    path.unlink()
    yield Figure(work, timing.seconds, "s")
    yield Figure("  peak memory", timing.peak_bytes / MB, "MB", at_most=1000)
    plain = plain_alerts(bench.snow_rules, bench.nation, days * SNAPSHOTS_A_DAY)
    yield agreement("the rule in plain Python", map(orjson.loads, timing.output.splitlines()), plain)
