"""Bad and oversized input as a user meets it, in processes with a cap on memory and CPU time. All is generated."""

import gzip
import json
import os
import resource
import struct
import subprocess
import zipfile
from collections import Counter
from dataclasses import asdict

import pytest
import zstandard

from criteria import limits
from criteria.records.tiles import encode_tile
from criteria.rules.files import SHIPPED
from criteria.times import HOUR, format_time
from tests.conftest import unavailable
from tests.grids.test_tiles import FRAME, rain_tile, rewritten
from tests.kafka import KIJUN
from tests.worker.pipeline import OTARU, START, wind

CAPS = {resource.RLIMIT_DATA: 768 * 2**20, resource.RLIMIT_CPU: 20}
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # each takes its own buffers, whatever the input
OPTIONS = ("--area", OTARU, "--station", "A", "--hold", "0")
RULES = next(SHIPPED.glob(f"{OTARU}*")).read_text()
MIB = 2**20


def cap(pid):
    if not hasattr(resource, "prlimit"):
        unavailable("needs Linux, to cap a process")
    for kind, most in CAPS.items():
        resource.prlimit(pid, kind, (most, most))


def capped(*arguments):
    """The exit status, and both outputs."""
    command, pipe = [*KIJUN, *map(str, arguments)], subprocess.PIPE
    with subprocess.Popen(
        command, stdout=pipe, stderr=pipe, text=True, env=os.environ | ONE_THREAD
    ) as process:
        cap(process.pid)
        results, remarks = process.communicate()
    assert "Traceback" not in remarks and "MemoryError" not in remarks, remarks
    return process.returncode, results, remarks


def gzipped(head, filler, mebibytes):
    """Members of a gzip file are read as one, so a gigabyte is packed in no time."""
    return gzip.compress(head) + gzip.compress(filler * (MIB // len(filler))) * mebibytes


def zeros(mebibytes):
    packer = zstandard.ZstdCompressor().compressobj(mebibytes * MIB)
    return b"".join([*(packer.compress(bytes(MIB)) for _ in range(mebibytes)), packer.flush()])


def nested(depth):
    return json.dumps(wind(9, 30))[:-1].encode() + b', "x": ' + b"[" * depth + b"]" * depth + b"}"


def zip_that_claims(size, path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("readings.csv", "station,time\n")
        archive.filelist[0].file_size = size
    return path.read_bytes()


def grib_that_claims(rows, columns):
    from tests.grids.test_grid_files import grib

    data = bytearray(grib((0, 0, 0), 280, typeOfFirstFixedSurface=1))
    grid = 16 + struct.unpack_from(">I", data, 16)[0]  # after the first two sections
    struct.pack_into(">I", data, grid + 6, rows * columns)
    struct.pack_into(">II", data, grid + 30, columns, rows)
    return bytes(data)


TILE_BOMB = rewritten(zeros(1024))

FILES = {
    "500 times its size": lambda _: gzipped(b"", b" " * (2**16 - 1) + b"\n", 2048),
    "packed more than 3 times": lambda _: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"{}")))),
    "more than 16 GiB": lambda path: zip_that_claims(17 * 2**30, path),
    "a line is longer than 64 MiB": lambda _: b"station,time\n" + b"A" * 65 * MIB,
    "a JSON document of over 64 MiB": lambda _: b"[\n" + (b" " * 1023 + b"\n") * 65 * 1024 + b"]",
    "more than 2,000,000 arrays and objects": lambda _: b"[" + b"[]," * 15_000_000 + b"[]]",
    "nested more than 32 deep": lambda _: nested(500_000),
    "the values do not match the times and places": lambda _: TILE_BOMB,
    "the limit is 960,000": lambda _: rewritten(frame=asdict(FRAME) | {"rows": 10**9}),
    "over the limit of 50,000,000": lambda _: grib_that_claims(60_000, 60_000),
}


@pytest.mark.parametrize("cause", FILES)
def test_a_file_past_a_limit_is_refused_and_the_others_are_judged(cause, tmp_path):
    large, sound = tmp_path / "large", tmp_path / "sound.jsonl"
    large.write_bytes(FILES[cause](large))
    sound.write_text(json.dumps(wind(0, 30)))
    status, results, remarks = capped("replay", large, sound, *OPTIONS, "--format", "jsonl")
    assert any(str(large) in line and cause in line for line in remarks.splitlines()), remarks
    assert (status, [alert["level"] for alert in map(json.loads, results.splitlines())]) == (0, ["warning"])


def multiplied(template):
    """Thirty lines, each of which names the one before it twice."""
    return "".join(template.format(this=number + 1, last=number) for number in range(30))


RULE_FILES = {
    "the limit of 1,048,576 bytes": RULES + "#" * MIB,
    "once its aliases are expanded": RULES
    + "a0: &a0 x\n"
    + multiplied("a{this}: &a{this} [*a{last}, *a{last}]\n"),
    "nested more than 32 deep": RULES + "a: " + "[" * 33 + "]" * 33,
    "nest": RULES + "a: " + "[" * 200_000,  # here YAML's own parser may be the first to object
    "more than 2,000 stations": RULES.replace(
        "stations:\n", "stations:\n" + "".join(f"  - {{id: s{number}}}\n" for number in range(2000)), 1
    ),
}


@pytest.mark.parametrize("cause", RULE_FILES)
def test_rules_past_a_limit_are_refused(cause, tmp_path):
    (tmp_path / "rules.yaml").write_text(RULE_FILES[cause])
    (readings := tmp_path / "readings.jsonl").write_text(json.dumps(wind(0, 30)))
    status, _, remarks = capped("replay", readings, "--criteria", tmp_path)
    assert status == 1 and cause in remarks, remarks


def test_a_sheet_past_its_limit_is_refused(tmp_path):
    (sheet := tmp_path / "sheet.txt").write_text("大雪 12時間降雪の深さ30cm\n" * 500_000)
    status, results, remarks = capped("criteria", "import", sheet, "--out", tmp_path / "rules")
    assert status == 1 and "the limit is 100,000 characters" in results + remarks


def snowy(hour, **values):
    return wind(hour, 1) | {"snow_depth": 50} | values


def line(record):
    return json.dumps(record).encode()


# A gale, and a calm that ends it.
BEFORE, AFTER = (
    [line(snowy(0)), line(snowy(1, wind_speed=30))],
    [line(snowy(2, wind_speed=30)), line(snowy(3))],
)

# Believed, each would raise a level, clear the gale, or move the clock and make the rest late.
BAD = [
    ("malformed", line(wind(9, 1))[:-1]),
    ("malformed", line(wind(9, 1) | {"time": 5})),
    ("bad_value", line(wind(9, "calm"))),
    ("bad_value", line(wind(9, float("nan")))),
    ("implausible", line(wind(9, 9999))),
    ("implausible", line(wind(9, -999))),
    ("implausible", line({"station": "A", "time": format_time(START + 2 * HOUR), "snow_depth": 250})),
    ("unknown_station", line(wind(9, 1, station="a"))),
    ("future", line(wind(9, 1) | {"time": "2099-01-01T00:00"})),
]
BAD_IN_KAFKA_ONLY = [
    ("malformed", nested(limits.NESTING + 1)),  # a file's unknown fields are passed over
    ("too_late", line(wind(-100, 60))),  # a file is sorted first
    ("malformed", line([wind(9, 1)] * (limits.READINGS_PER_MESSAGE + 1))),
    ("malformed", line(wind(9, 1)) + b" " * limits.MESSAGE_BYTES),
    ("malformed", b"[" + b"[]," * (limits.MESSAGE_BYTES // 4) + b"[]]"),
    ("malformed", nested(50_000)),
]
BAD_TILES = [encode_tile(rain_tile())[:-3], TILE_BOMB, rewritten(frame=asdict(FRAME) | {"rows": 10**9})]


@pytest.fixture(scope="module")
def clean_alerts(tmp_path_factory):
    (path := tmp_path_factory.mktemp("clean") / "clean.jsonl").write_bytes(b"\n".join(BEFORE + AFTER))
    alerts = capped("replay", path, *OPTIONS, "--format", "jsonl")[1].splitlines()
    assert [json.loads(alert)["action"] for alert in alerts] == ["issue", "clear"]
    return alerts


def test_bad_lines_in_a_file_are_named_and_change_nothing(clean_alerts, tmp_path):
    (path := tmp_path / "bad.jsonl").write_bytes(b"\n".join([*BEFORE, *(data for _, data in BAD), *AFTER]))
    status, results, remarks = capped("replay", path, *OPTIONS, "--format", "jsonl")
    assert (status, results.splitlines()) == (0, clean_alerts)
    assert [number for number in range(1, 20) if f"{path}:{number}:" in remarks] == list(
        range(3, 3 + len(BAD))
    )
    assert f"Skipped {len(BAD)} " in remarks and "to 2022-02-06T03:00 JST" in remarks

    status, results, remarks = capped("replay", path, *OPTIONS, "--format", "jsonl", "--strict")
    assert (status, results) == (1, "") and f"{path}:3: the JSON is cut off" in remarks


def test_bad_messages_in_kafka_are_dead_lettered_and_change_nothing(clean_alerts, kafka):
    worker = kafka.worker(*OPTIONS, environment=ONE_THREAD)
    cap(worker.process.pid)
    bad = BAD + BAD_IN_KAFKA_ONLY
    kafka.send(kafka.topics.observations, *BEFORE, *(data for _, data in bad))
    kafka.send(kafka.topics.grids, *BAD_TILES)
    kafka.send(kafka.topics.observations, *AFTER)
    kafka.settle()

    assert [record.value.decode() for record in kafka.records(kafka.topics.alerts)] == clean_alerts
    expected = [
        (kafka.topics.observations, offset, kind) for offset, (kind, _) in enumerate(bad, len(BEFORE))
    ]
    expected += [(kafka.topics.grids, offset, "bad_tile") for offset in range(len(BAD_TILES))]
    letters = kafka.values(kafka.topics.dead_letters)
    assert sorted((each["topic"], each["offset"], each["kind"]) for each in letters) == sorted(expected)
    for kind, count in Counter(kind for *_, kind in expected).items():
        assert worker.metric("kijun_dead_letters_total", kind=kind) == count
    worker.stop()
