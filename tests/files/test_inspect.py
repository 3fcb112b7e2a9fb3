import json

import pytest
from click.testing import CliRunner

from streams.cli import main
from tests.files.published import OPEN_METEO, TIDE

TABLE = "地点,日時,風速(km/h),路面温度\n小樽,2022/2/6 13:00,72,1\n小樽,2022/2/6 14:00,x,1\n網走,2022/2/6 14:00,36,1\n"


def kijun(*arguments, **settings):
    return CliRunner().invoke(main, list(map(str, arguments)), **settings)


def test_it_shows_the_whole_reading(saved):
    result = kijun("inspect", saved(TABLE))
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert "stations 16091 小樽, 網走 (2 readings; the rules use 1 of 2)" in lines
    assert "period 2022-02-06 13:00 to 2022-02-06 14:00 JST, readings every 1h" in lines
    assert "風速(km/h) wind_speed m/s, from km/h 2 10 to 20" in lines
    assert "路面温度 ignored: its title is not understood" in lines
    assert any(line.startswith("skipped") and ":3: wind_speed is 'x'" in line for line in lines)


def test_it_needs_no_station_and_goes_on_after_a_refusal(saved):
    files = [
        "時,気温\n1,2\n",
        "日時,気温\n2022/2/6 1:00,2\n",
        TIDE,
        OPEN_METEO,
        "station,month,day,min\n1,2,6,-8\n",
    ]
    result = kijun("inspect", "--json", *(saved(text, "abcde"[at]) for at, text in enumerate(files)))
    hours, unnamed, tide, model, normals = map(json.loads, result.stdout.splitlines())
    assert (result.exit_code, "--date" in hours["refused"], "--date" in result.stderr) == (1, True, True)
    assert ("--station" in unnamed["notes"][0], unnamed["columns"][1]["count"]) == (True, 1)
    assert {"title": "0時 to 23時", "given_in": "cm", "count": 23}.items() <= tide["columns"][2].items()
    assert (model["refused"], [period["of"] for period in model["periods"]]) == (
        None,
        ["forecasts", "daily forecasts"],
    )
    assert "normals" in normals["format"]


def test_the_options_reach_inspect_and_replay():
    options = [
        "--station",
        "16091",
        "--date",
        "2022-02-06",
        "--timezone",
        "UTC",
        "--column",
        "かぜ=wind_speed:km/h",
    ]
    [record] = kijun("inspect", "-", "--records", *options, input="時,かぜ\n4,72\n").stdout.splitlines()
    assert json.loads(record) == {"station": "16091", "time": "2022-02-06T13:00:00+09:00", "wind_speed": 20}
    replay = kijun("replay", "-", "--area", "0120300", "--format", "jsonl", *options, input="時,かぜ\n4,72\n")
    assert [
        (alert["name"], alert["time"][11:16]) for alert in map(json.loads, replay.stdout.splitlines())
    ] == [("暴風警報", "13:00")]


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--column", "wind_speed", "not TITLE=ELEMENT"),
        ("--column", "風=windspeed", "Use wind_speed"),
        ("--column", "風=wind_speed:mm", "cannot be turned into m/s"),
        ("--timezone", "Europe/Berlin", "summer time"),
        ("--date", "2022-02-30", "not a day"),
        ("--datum", "-188", "with its unit"),
    ],
)
def test_a_bad_option_is_named(saved, option, value, words):
    result = kijun("inspect", saved(TABLE), option, value)
    assert (result.exit_code, f"{option}: " in result.stderr, words in result.stderr) == (1, True, True)
