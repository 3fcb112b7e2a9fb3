"""`kijun replay` as a whole process, from launch to exit."""

import csv
import random
from collections.abc import AsyncIterator
from itertools import islice, takewhile
from pathlib import Path
from statistics import median

import orjson

from benchmarks.harness.bench import PEERS, SHARED, Bench
from benchmarks.harness.figures import Figure, Result
from benchmarks.harness.processes import KIJUN, MB, Command, Failure, Unavailable, timed
from benchmarks.harness.snow import agreement, plain_alerts, snow_rule_of
from benchmarks.national import SNAPSHOTS_A_DAY
from criteria.rules.files import SHIPPED, read_directory

SAPPORO = SHARED / "hourly" / "sapporo_2016-2025.csv"
OTARU, STATION = "0120300", "14163"
_SCALED = "wind_speed", "precipitation_1h", "snowfall_1h"


async def decade(bench: Bench) -> AsyncIterator[Result]:
    """Replay of ten years of one real station, beside a Polars script."""
    (rule,) = (snow_rule_of(area) for area in read_directory(SHIPPED) if area.code == OTARU)
    commands = (
        _replay_of(_sapporo()),
        (bench.peer_python, PEERS / "polars_snow.py", SAPPORO, OTARU, rule["advisory"], rule["warning"]),
    )
    # They take turns, and the first turn only fills the disk's cache.
    turns = [[timed(*command) for command in commands] for _ in range(1 + bench.size(full=7, quick=2))]
    ours, theirs = (median(timing.seconds for timing in side) for side in zip(*turns[1:], strict=True))
    yield Figure("Replay of Sapporo's decade", ours, "s", "Polars", theirs, at_most=5)
    yield agreement("Polars", *(map(orjson.loads, timing.output.splitlines()) for timing in turns[0]))


async def year(bench: Bench) -> AsyncIterator[Result]:
    """Replay of a real year with a generated forecast every 3 h, beside the decade with none."""
    path = bench.scratch / "year-with-forecasts.csv"
    write_year_with_forecasts(path)
    commands = _replay_of(path), _replay_of(SAPPORO)
    turns = [[timed(*command) for command in commands] for _ in range(bench.size(full=3, quick=1))]
    ours, plain = (median(timing.seconds for timing in side) for side in zip(*turns, strict=True))
    yield Figure("Replay of a Sapporo year with forecasts", ours, "s", "its decade", plain, at_most=3)
    if b'"basis":"forecast"' not in turns[0][0].output:
        raise Failure("the forecasts raised no alert")


def write_year_with_forecasts(path: Path, year: int = 2022) -> None:
    """The year's observations, and every 3 h a GENERATED run of 24 h: what then came, with seeded errors."""
    with _sapporo().open(encoding="utf-8") as file:
        hours = [row for row in csv.DictReader(file) if row["time"].startswith((str(year), str(year + 1)))]
    chance = random.Random(year)

    def forecast(row: dict[str, str], issued: str) -> dict[str, object]:
        share = chance.uniform(0.7, 1.3)
        values = {name: round(float(row[name]) * share, 1) for name in _SCALED if row[name]}
        if row["temperature"]:
            values["temperature"] = round(float(row["temperature"]) + chance.gauss(0, 1), 1)
        return {name: row[name] for name in ("station", "time", "humidity")} | {"issued": issued} | values

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*hours[0], "issued"])
        writer.writeheader()
        for number, row in enumerate(takewhile(lambda row: row["time"] < str(year + 1), hours)):
            writer.writerow(row)
            if number % 3 == 0:
                writer.writerows(forecast(later, row["time"]) for later in hours[number + 1 : number + 25])


def _sapporo() -> Path:
    if not SAPPORO.is_file():
        raise Unavailable(f"it needs JMA's observations in {SAPPORO}")
    return SAPPORO


def _replay_of(path: Path) -> Command:
    return *KIJUN, "replay", path, "--area", OTARU, "--station", STATION, "--format", "jsonl"


async def month(bench: Bench) -> AsyncIterator[Result]:
    """Replay of a national month from one file, for its memory."""
    days, path = bench.size(full=30, quick=3), bench.scratch / "month.jsonl"
    with path.open("wb") as file:
        for snapshot in islice(bench.nation.snapshots(), days * SNAPSHOTS_A_DAY):
            file.write(b"\n".join(map(orjson.dumps, snapshot)) + b"\n")
    timing = timed(*bench.kijun, "replay", path, "--criteria", bench.criteria, "--format", "jsonl")
    work = f"Replay of {days} days ({path.stat().st_size / MB:,.0f} MB of JSON Lines)"
    path.unlink()
    yield Figure(work, timing.seconds, "s")
    yield Figure("  peak memory", timing.peak_bytes / MB, "MB", at_most=1000)
    plain = plain_alerts(bench.snow_rules, bench.nation, days * SNAPSHOTS_A_DAY)
    yield agreement("the rule in plain Python", map(orjson.loads, timing.output.splitlines()), plain)
