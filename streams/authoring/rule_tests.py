"""Reading users' tests of their rules: series in, the expected level at each step out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.elements import DAILY_ELEMENTS, ELEMENTS
from criteria.rules.area import Area, Station
from criteria.rules.document import Entry, one_of, read_document
from criteria.rules.files import SHIPPED, read_directory, rule_paths
from criteria.rules.overrides import with_hold
from criteria.text import decode_text
from criteria.times import DAY, HOUR, JST_OFFSET, MINUTE, parse_duration, parse_time
from criteria.vocabulary import Level, Zone
from streams.authoring.series_notation import parse_levels, parse_values

FORMAT_VERSION = 1
_NORMALS = ("temperature_mean", "temperature_min", "temperature_max")

Series = Mapping[tuple[str, str], list[float | None]]  # by station and element


@dataclass(frozen=True)
class RuleTest:
    name: str
    place: str
    revisions: tuple[Area, ...]
    start: int
    interval: int
    normals: Mapping[str, float]
    series: Series
    forecast: Series  # issued at the last step of `series`, for the steps after it
    expected: Mapping[str, list[Level | None]]


def files_of_tests(paths: Sequence[Path]) -> list[Path]:
    found: list[Path] = []
    for path in paths:
        inside = sorted(path.rglob("[!.]*[._]test.y*ml")) if path.is_dir() else [path]
        if not inside:
            raise InputError("holds no test file (*.test.yaml)", str(path))
        found += inside
    return found


def read_tests(path: Path, criteria: Path | None) -> list[RuleTest]:
    """The rules are `criteria`, or those that the file names, or those beside it, or the shipped ones."""
    with path.open("rb") as file:
        data = file.read(limits.RULE_FILE_BYTES + 1)
    if len(data) > limits.RULE_FILE_BYTES:
        raise InputError(f"is larger than the limit of {limits.RULE_FILE_BYTES:,} bytes", str(path))
    document = read_document(decode_text(data, str(path)), str(path))
    version = document.mapping().get("version")
    if version and version.number() != FORMAT_VERSION:
        version.fail(f"format version {version.text()} is not known; this release reads {FORMAT_VERSION}")
    fields = document.fields(("tests",), ("version", "rules"))
    if criteria is None and "rules" in fields:
        criteria = path.parent / fields["rules"].text()
        if not criteria.exists():
            fields["rules"].fail(f"there is no {quoted(str(criteria))}")
    beside = path.parent if set(rule_paths(path.parent)) - {path} else SHIPPED
    areas = read_directory(criteria or beside)
    return [_test(entry, areas) for entry in fields["tests"].items()] or fields["tests"].fail(
        "there are no tests"
    )


def _test(entry: Entry, areas: list[Area]) -> RuleTest:
    fields = entry.fields(
        ("area", "start", "series", "expect"), ("name", "interval", "hold", "normals", "forecast")
    )
    wanted = fields["area"].parsed(str)
    revisions = [area for area in areas if area.code == wanted.zfill(7) or area.name == wanted]
    if len({area.code for area in revisions}) != 1:
        fields["area"].fail(f"{quoted(wanted)} is not the code or the unique name of an area in the rules")
    if "hold" in fields:
        revisions = [with_hold(area, fields["hold"].parsed(parse_duration)) for area in revisions]
    area = revisions[0]
    start = fields["start"].parsed(parse_time)
    interval = fields["interval"].parsed(_interval) if "interval" in fields else HOUR
    series, forecast = (
        _series(fields.get(key, Entry(None)), area, interval) for key in ("series", "forecast")
    )
    if any(element in DAILY_ELEMENTS for _, element in [*series, *forecast]):
        start += DAY - (start + JST_OFFSET) % DAY  # a day's values are judged at its end
    stand_ins = {station for station, _ in [*series, *forecast]} - set(area.station_ids)
    added = tuple(Station(zone, zone=Zone(zone)) for zone in sorted(stand_ins))
    hazards = dict.fromkeys(row.hazard for revision in revisions for row in revision.all_criteria)
    expected = {
        hazard: line.parsed(parse_levels) for hazard, line in fields["expect"].fields((), hazards).items()
    }
    if not any(any(levels) for levels in expected.values()):
        fields["expect"].fail("nothing is expected, so the test could not fail")
    return RuleTest(
        fields["name"].text() if "name" in fields else f"line {entry.line}",
        f"{entry.source}:{entry.line}",
        tuple(replace(revision, stations=revision.stations + added) for revision in revisions),
        start,
        interval,
        {
            key: normal.number()
            for key, normal in fields.get("normals", Entry(None)).fields((), _NORMALS).items()
        },
        series,
        forecast,
        expected,
    )


def _interval(text: str) -> int:
    if not MINUTE <= (interval := parse_duration(text)) <= DAY:
        raise InputError("the interval must be from 1m to 1d")
    return interval


def _series(lines: Entry, area: Area, interval: int) -> Series:
    """A key is `ELEMENT`, `STATION ELEMENT` or `ZONE ELEMENT`. A zone stands for a new station in it."""
    own = [station.id for station in area.stations if not station.reference]
    ids = {name: name for name in (*area.station_ids, *map(str, Zone))}
    ids |= {station.name: station.id for station in area.stations if station.name}
    series = {}
    for key, line in lines.mapping().items():
        where, _, element = " ".join(key.split()).rpartition(" ")
        try:
            station = ids[one_of(where, ids)] if where else [*own, str(Zone.LOWLAND)][0]
            if one_of(element, ELEMENTS) in DAILY_ELEMENTS and interval != DAY:
                raise InputError(f"{element} is a day's value, so it needs `interval: 1d`")
        except InputError as error:
            line.fail(error.cause)
        if (station, element) in series:
            line.fail(f"{element} is given twice for station {station}")
        series[station, element] = line.parsed(parse_values)
    return series
