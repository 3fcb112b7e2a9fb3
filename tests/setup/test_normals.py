"""JMA's own files as --normals, and the normals that a long replay makes for itself."""

import json
import math
from datetime import date, timedelta

import pytest

from criteria.errors import InputError
from criteria.series.normals import day_of_year
from streams.cli.rule_options import RuleOptions
from streams.sources.files import StationNamer, read_normals
from tests.setup.publishers import SHIPPED, normals_file, normals_zip, zipped

FILE = normals_file("16091", mean=-1.5)


@pytest.fixture
def read(tmp_path):
    def normals(data, name="nml_amd_d_16091.csv", namer=None, **settings):
        (tmp_path / name).write_bytes(data)
        return read_normals(tmp_path / name, namer or StationNamer(), **settings)

    return normals


def test_the_shared_case(shared):
    year = read_normals(shared / "cases/files/nml_amd_d_16091.csv", StationNamer())["16091"][
        "temperature_min"
    ]
    assert year[day_of_year(1, 31) : day_of_year(3, 2)] == [None, *[-5.5] * 29, None]


@pytest.mark.parametrize(
    "data",
    [
        FILE,
        FILE.replace(b" ", b"").replace(b",0500", b",500").replace(b",", b"\t"),
        FILE.decode().encode("utf-16"),
    ],
    ids=["as published", "through a spreadsheet", "UTF-16"],
)
def test_a_file_gives_the_three_temperatures_under_any_name(read, data):
    normals = read(data, "平年値.txt")["16091"]
    assert {element: set(year) for element, year in normals.items()} == {
        "temperature_mean": {-1.5},
        "temperature_max": {2.5},
        "temperature_min": {-5.5},
    }


def test_only_wanted_stations_are_read_from_the_zip(read):
    packed = normals_zip(["11001", "16091"])
    assert read(packed, "a.zip").keys() == {"11001", "16091"}
    assert read(packed, "a.zip", wanted={"16091"}).keys() == {"16091"}


def test_an_observatory_is_known_by_its_name_or_by_being_the_only_one(read):
    surface = normals_file("47411", kind=15)
    files = {
        "daily/nml_sfc_d_47411.csv": surface,
        "monthly/nml_sfc_ym_47411.csv": b"15,47411,0500,30,1991,2020,1,8,1",
    }
    packed = zipped(
        files | {"surface_station_index.csv": "番号,地点名\n47411,小樽　　,ｵﾀﾙ\n".encode("cp932")}
    )
    assert read(packed, "a.zip", StationNamer({"小樽": ["16091"]})).keys() == {"16091"}
    assert read(surface, "a.csv", StationNamer(chosen=["16091"])).keys() == {"16091"}


def test_values_for_reference_are_used_and_named(read):
    notes = []
    assert read(normals_file("16091", flag=7), note=notes.append) and "16091 as for reference" in notes[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FILE[:200], r"16091\.csv:1: a row of daily normals has 69 fields"),
        (FILE.replace(b"-15,8", b"-1.5,8", 1), ":1: '-1.5' is not a whole number"),
        (FILE.replace(b"-15,8", b"-15,3", 1), "the flag 3"),
        (FILE.replace(b"-15,8", b"9999,8", 1), "999.9 is outside"),
        (FILE.replace(b"25,", b"n/a,", 1), ":1: 'n/a' is not a whole number"),
        (FILE.splitlines()[0].replace(b"16091", b"#REF!"), ":1: '#REF!' is not a whole number"),
        (FILE + normals_file("16091"), "a second, different"),
        (b"<html>Not found</html>", "is a web page"),
        (normals_file("16091", flag=0), "holds no normals"),
    ],
    ids=range(9),
)
def test_a_fault_is_named(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_the_users_normals_take_the_place_of_the_fetched_ones_day_by_day(tmp_path):
    (tmp_path / "normals").mkdir()
    (tmp_path / "a.yaml").write_bytes((SHIPPED / "0120300-otaru.yaml").read_bytes())
    (tmp_path / "normals/jma.csv").write_bytes(FILE)
    (tmp_path / "normals/a.csv").write_text("station,month,day,temperature_min\n16091,1,2,-9\n16091,1,3,-9\n")
    (tmp_path / "given.csv").write_text("station,month,day,temperature_min\n16091,1,3,-7\n")
    normals = RuleOptions(tmp_path, normals=(tmp_path / "given.csv",)).load().normals
    assert normals["16091"]["temperature_min"][:4] == [-5.5, -9, -7, -5.5]


@pytest.mark.parametrize(
    ("first", "given", "makes"), [(2015, False, True), (2016, False, False), (2015, True, False)]
)
def test_a_replay_of_ten_years_with_no_normals_makes_its_own(kijun, tmp_path, first, given, makes):
    lines = ["station,date,temperature_mean"]
    for index in range((date(2025, 1, 1) - date(first, 1, 1)).days):
        day = date(first, 1, 1) + timedelta(index)
        cold = 7 * (date(2020, 7, 10) <= day <= date(2020, 7, 11))
        lines.append(f"16091,{day},{9 - 12 * math.cos(day.timetuple().tm_yday / 58.1) - cold:.1f}")
    (tmp_path / "days.csv").write_text("\n".join(lines))
    (tmp_path / "normals.csv").write_bytes(normals_file("16091", mean=-20))
    options = ("--normals", tmp_path / "normals.csv") if given else ()
    result = kijun("replay", tmp_path / "days.csv", "--area", "0120300", "--format", "jsonl", *options)
    alerts = map(json.loads, result.stdout.splitlines())
    issued = [a["time"][:10] for a in alerts if (a["hazard"], a["action"]) == ("low_temperature", "issue")]
    assert issued == ["2020-07-12"] * makes
    assert ("made its own from 2015 to 2024" in result.stderr) == makes


def test_an_unpacked_zip_is_read_as_the_zip_is(tmp_path):
    rain_only = b"".join(line for line in normals_file("16092").splitlines(True) if b",4000," in line)
    files = {"daily/nml_amd_d_16091.csv": FILE, "daily/nml_amd_d_16092.csv": rain_only, "README.txt": b"Ours"}
    (tmp_path / "daily").mkdir()
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    assert read_normals(tmp_path, StationNamer()).keys() == {"16091"}
