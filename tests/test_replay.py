"""`kijun replay`, as a user runs it, on real observations."""

import csv
import json
import re
import subprocess
import sys
from bisect import bisect_right
from datetime import datetime, timedelta

import pytest

from criteria.rules.files import SHIPPED

HEADER = "station,time,wind_speed\n"
OTARU = ("--area", "0120300")


def run(*arguments, python=(), env=None):
    command = [sys.executable, *python, "-m", "streams", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=env, check=False)


def replay(*arguments):
    result = run("replay", *arguments, "--format", "jsonl")
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()], result.stderr


@pytest.fixture
def gale(tmp_path):
    path = tmp_path / "gale.csv"
    path.write_text(
        HEADER + "16091,2022-01-10T01:00,14\n16091,2022-01-10T02:00,9999\n16091,2022-01-10T03:00,19\n"
    )
    return path


def complete_hours(rows, hazard):
    """The times at which every input of the hazard is there."""
    if hazard == "heavy_snow":
        times = {datetime.fromisoformat(row["time"]) for row in rows if row["snowfall_1h"]}
        window = [timedelta(hours=back) for back in range(12)]
        return [time.isoformat() for time in times if all(time - back in times for back in window)]
    needed = (
        ["visibility"]
        if hazard == "fog"
        else ["wind_speed", "snowfall_1h", "precipitation_1h", "temperature"]
    )
    return [row["time"] for row in rows if all(row[element] for element in needed)]


@pytest.mark.parametrize("area", ["0120300", "0350300"])
def test_the_sapporo_decade_agrees_with_the_independent_answers(shared, area):
    decade = shared / "data/hourly/sapporo_2016-2025.csv"
    alerts, _ = replay(decade, "--area", area, "--station", "14163", "--hold", "0")
    rows = list(csv.DictReader(decade.read_text().splitlines()))
    answers = csv.DictReader((shared / "expected/sapporo_hours.csv").read_text().splitlines())
    expected = {(row["hazard"], row["time"]): row["level"] for row in answers if row["area"] == area}
    for hazard in ("heavy_snow", "wind", "snowstorm", "fog"):
        times, levels = zip(
            ("", "none"), *((a["time"], a["level"]) for a in alerts if a["hazard"] == hazard), strict=True
        )
        hours = complete_hours(rows, hazard)
        judged = {time: levels[bisect_right(times, time) - 1] for time in hours}
        assert len(hours) > 30_000
        assert [
            (time, level) for time, level in judged.items() if level != expected.get((hazard, time), "none")
        ] == []


def test_the_three_asahikawa_downloads_give_the_same_alerts_from_depth_alone(shared):
    standard, split, web = (
        replay(shared / f"data/obsdl/asahikawa_{form}.csv", "--area", "0350300", "--station", "12442")
        for form in ("standard", "split-date", "web-format")
    )
    assert standard[0] == split[0] == web[0]
    assert sum(alert["hazard"] == "heavy_snow" for alert in standard[0]) == 10
    assert "'旭川' is taken to be --station 12442" in standard[1]


def test_a_bad_line_is_named_and_the_rest_is_judged(gale):
    alerts, notes = replay(gale)
    assert [alert["level"] for alert in alerts] == ["advisory", "warning"]
    assert f"{gale}:3:" in notes
    assert "Skipped 1 bad" in notes
    strict = run("replay", gale, "--strict")
    assert (strict.returncode, f"{gale}:3:" in strict.stderr) == (1, True)


def test_what_could_not_be_judged_is_said(gale):
    _, notes = replay(gale, *OTARU)
    assert re.search(r"\(no_data\) in 小樽市 0120300: .*heavy_snow", notes)
    assert "(not_configured) in 小樽市 0120300: heavy_rain, landslide" in notes


def test_an_unknown_station_and_a_future_time_do_not_move_the_clock(gale):
    gale.write_text(
        HEADER + "16091,2022-01-10T01:00,14\nnowhere,2022-03-01T00:00,1\n16091,2122-01-10T01:00,1\n"
    )
    alerts, notes = replay(gale)
    assert [alert["action"] for alert in alerts] == ["issue"]
    assert f"{gale}:3: unknown station 'nowhere'" in notes
    assert f"{gale}:4:" in notes


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--area", "1310100"], "there are no rules for '1310100'"),
        (["--area", "0350300"], "no area uses '16091'"),
        (["--station", "ocean=1"], "--station: 'ocean=1'"),
        (["--hold", "3"], "--hold: '3' is not a duration"),
        (["--format", "cap"], "--out"),
    ],
)
def test_a_wrong_option_is_explained(gale, options, complaint):
    result = run("replay", gale, *options)
    assert (result.returncode, result.stdout) == (1, "")
    assert complaint in result.stderr


def test_options_come_from_the_environment_too(gale):
    result = run(
        "replay", gale, env={"KIJUN_FORMAT": "jsonl", "KIJUN_AREA": "0350300", "KIJUN_STATION": "sea=16091"}
    )
    assert [(alert["area"], alert["zones"]) for alert in map(json.loads, result.stdout.splitlines())] == [
        ("0350300", ["sea"])
    ]


def test_compare_says_what_other_rules_would_change(gale, tmp_path):
    otaru = next(SHIPPED.glob("0120300*"))
    (tmp_path / otaru.name).write_text(
        otaru.read_text("utf-8").replace("wind_speed >= 18", "wind_speed >= 20"), "utf-8"
    )
    _, notes = replay(gale, *OTARU, "--compare", tmp_path, "--report", tmp_path / "out.html")
    assert "0120300 wind: 1 episode too, but other times or levels" in notes
    assert "小樽市" in (tmp_path / "out.html").read_text("utf-8")


def test_help_and_replay_import_nothing_heavy(gale):
    for arguments in (["--help"], ["replay", gale]):
        result = run(*arguments, python=["-X", "importtime"])
        imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
        assert "click" in imported
        assert not imported & {"faust", "aiokafka", "aiohttp", "scipy", "eccodes"}
