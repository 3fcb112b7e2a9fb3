"""A national 1 km cycle, from files to alerts, beside ecCodes only decoding the same files.

    python -m benchmarks.grid_cycle [DIRECTORY OF JMA'S GRIB FILES]

The rain and soil forecasts are JMA's own, of Typhoon Noru. They are runs of different hours, so the rain is
given the soil's time. The annex is GENERATED: its areas and curves are nobody's real criteria.
"""

import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, timedelta
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness.processes import MB, memory_of
from criteria.engine.engine import Engine
from criteria.records.places import RIVER_LIMIT, mesh_codes
from criteria.records.readings import Ints
from criteria.rules.annex import CURVE_COLUMNS, CURVES, Annex, Table
from criteria.rules.offices import OFFICE_NAMES, office_of
from criteria.rules.ruleset import RuleSet, annex_areas
from criteria.vocabulary import Level
from streams.sources.files import ReadContext, StationNamer, merged
from streams.sources.grids.grib_decoding import load_eccodes, read_header, read_values
from streams.sources.grids.grib_messages import split_fields

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "grib"
RAIN = "Z__C_RJTD_20170807001000_SRF_GPV_Ggis1km_Prr60lv_Fper10min_FH01-06_grib2.bin"
SOIL = "Z__C_RJTD_20170807152000_SRF_GPV_Ggis1km_Psw_Fper10min_FH01-06_grib2.bin"
CELLS, AREAS = 380_000, 1_770
CYCLES = 7

_REFERENCE_AT, _END_AT = 12, 34  # where sections 1 and 4 keep a time
_SHARE_OF_LEVEL_4 = {Level.ADVISORY: 0.7, Level.URGENT: 1.0, Level.EMERGENCY: 1.25}


def run(data: Path = DATA) -> dict[str, float]:
    """The figures, from a process of their own so that the peak of memory is this work's alone."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(_measure, data).result()


def has_data(data: Path = DATA) -> bool:
    return all((data / name).is_file() for name in (RAIN, SOIL))


def decoding_seconds(data: Path = DATA) -> float:
    return median(_seconds(_decode_only, [data / RAIN, data / SOIL]) for _ in range(CYCLES))


def generated_annex(soil: Path) -> Annex:
    """Compact areas on JMA's land cells, with a curve of its own for every cell and level."""
    rows, columns = np.nonzero(~np.isnan(read_values(split_fields(soil.read_bytes())[0])))
    random = np.random.default_rng(1)
    # JMA's index also covers a fringe of sea. Leaving out scattered stretches of rows stands in for that.
    stretches = random.permutation(len(rows) // 100)[: CELLS // 100]
    kept = (np.sort(stretches)[:, None] * 100 + np.arange(100)).ravel()
    places = np.stack([rows[kept], columns[kept]], axis=1)

    area = np.zeros(CELLS, np.int64)
    first_codes = {office_of(f"{town:05}00"): town * 100 for town in range(47999, 1000, -1)}
    offices = sorted(OFFICE_NAMES)
    for office, members, share in zip(
        offices,
        _split(places, np.arange(CELLS), len(offices)),
        np.array_split(range(AREAS), len(offices)),
        strict=True,
    ):
        for number, cells in enumerate(_split(places, members, len(share))):
            area[cells] = first_codes[office] + number

    site = mesh_codes(*places.T) * RIVER_LIMIT
    order = np.lexsort((site, area))
    tops, fall = random.uniform(170, 260, CELLS), 1 - 0.35 * np.minimum(np.arange(CURVE_COLUMNS) / 70, 1) ** 2
    tables = {}
    for level, name in CURVES.items():
        curves = np.empty((CELLS, CURVE_COLUMNS), np.uint16)
        for column, part in enumerate(fall * _SHARE_OF_LEVEL_4[level]):
            curves[:, column] = np.rint(tops * part) * 10
        tables[name] = Table(area[order], site[order], np.arange(CELLS), curves, frozenset(offices))
    return Annex(tables, {f"{code:07}": f"Generated {code}" for code in np.unique(area).tolist()})


def _split(places: Ints, members: Ints, parts: int) -> list[Ints]:
    if parts == 1:
        return [members]
    along = places[members, np.ptp(places[members], axis=0).argmax()]
    ordered, cut = members[np.argsort(along, kind="stable")], len(members) * (parts // 2) // parts
    return _split(places, ordered[:cut], parts // 2) + _split(places, ordered[cut:], parts - parts // 2)


def _retimed(source: Path, reference: int, target: Path) -> Path:
    """A copy of a run with another reference time."""
    data = bytearray(source.read_bytes())
    fields = split_fields(data)
    shift = timedelta(seconds=reference - read_header(fields[0]).reference)
    stamps = [fields[0].sections[1][_REFERENCE_AT:]]
    stamps += [field.sections[4][_END_AT:] for field in fields if field.template != 0]
    for stamp in stamps:
        month, day, hour, minute = stamp[2:6]
        moved = datetime(int.from_bytes(stamp[:2]), month, day, hour, minute, tzinfo=UTC) + shift
        stamp[:6] = moved.year.to_bytes(2) + bytes([moved.month, moved.day, moved.hour, moved.minute])
    target.write_bytes(data)
    return target


def _decode_only(paths: list[Path]) -> None:
    """Every field's values, as ecCodes' own examples read a file."""
    codes = load_eccodes()
    codes.codes_grib_multi_support_on()
    for path in paths:
        with path.open("rb") as file:
            while (handle := codes.codes_grib_new_from_file(file)) is not None:
                codes.codes_get_values(handle)
                codes.codes_release(handle)
            codes.codes_grib_multi_support_reset_file(file)
    codes.codes_grib_multi_support_off()


def _seconds(work: Callable[[list[Path]], object], paths: list[Path]) -> float:
    started = time.process_time()
    work(paths)
    return time.process_time() - started


def _measure(data: Path) -> dict[str, float]:
    annex = generated_annex(data / SOIL)
    ruleset = RuleSet(annex_areas(annex), annex=annex)
    engine, context = Engine(ruleset), ReadContext.for_rules(ruleset, StationNamer())
    engine.levels()
    alerts = []

    def judge(paths: list[Path]) -> None:
        for records in merged(paths, context):
            alerts.extend(engine.judge(records).alerts)

    first = read_header(split_fields((data / SOIL).read_bytes())[0]).reference
    ours, theirs = [], []
    with TemporaryDirectory() as scratch:
        for cycle in range(CYCLES):
            paths = [
                _retimed(data / name, first + 600 * cycle, Path(scratch) / name) for name in (RAIN, SOIL)
            ]
            theirs.append(_seconds(_decode_only, paths))
            ours.append(_seconds(judge, paths))
    return {
        "areas": len(ruleset.areas),
        "offices": len(ruleset.offices),
        "alerts": len(alerts),
        "level_5_alerts": sum(alert["level"] == Level.EMERGENCY for alert in alerts),
        "eccodes_seconds": median(theirs),
        "cycle_seconds": median(ours[1:]),
        "ratio": median(ours[1:]) / median(theirs),
        "first_cycle_seconds": ours[0],
        "first_cycle_ratio": ours[0] / median(theirs),
        "largest_office_bytes": max(len(office.dump()) for office in engine.offices.values()),
        "peak_megabytes": memory_of(os.getpid(), "VmHWM") / MB,  # `getrusage` would count the parent's
    }


if __name__ == "__main__":
    directory = Path(sys.argv[1]) if len(sys.argv) > 1 else DATA
    if not has_data(directory):
        sys.exit(f"{directory} must hold JMA's files {RAIN} and {SOIL}")
    print(
        f"JMA's forecasts on a generated annex of {CELLS:,} cells; processor time, median of {CYCLES} cycles"
    )
    for figure, value in run(directory).items():
        print(f"{figure:22}{value:12,.2f}" if isinstance(value, float) else f"{figure:22}{value:9,}")
