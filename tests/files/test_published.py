"""最新の気象データ, MLIT's rivers, JMA's tide, NOWPHAS's waves and Open-Meteo's CSV."""

import json

import pytest

from criteria.errors import InputError
from streams.sources.hints import Meaning, TableHints
from tests.files.published import OPEN_METEO, RIVER_BY_DAY, RIVER_BY_TIME, TIDE, WAVES, extreme, latest, tide
from tests.files.reading import at, read

NOW = "2022-02-06T13:10:00+09:00"


def values(result, element):
    assert not result.problems
    return {record["time"][8:16]: record[element] for record in result.records if element in record}


@pytest.mark.parametrize(
    ("name", "title", "element"),
    [
        ("pre1h00_rct.csv", "現在値(mm)", "precipitation_1h"),
        ("20220206_pre24h00_rct (1).csv", "現在値(mm)", "precipitation_24h"),
        ("snd12h00_rct.csv", "現在値(cm)", "snowfall_12h"),
        ("snc00_rct.csv", "現在値(cm)", "snow_depth"),
        ("renamed.csv", "現在の積雪の深さ(cm)", "snow_depth"),
        ("preall00_rct.csv", "24時間降水量 現在値(mm)", "precipitation_24h"),
    ],
)
def test_latest_values(saved, name, title, element):
    text = latest(
        f"{title},{title[:-4]}の品質情報,今日の最大値{title[-4:]},今日の最大値の品質情報",
        "31,8,40,4",
        "32,2,40,4",
    )
    assert read(saved(text, name, "cp932")).records == [
        {"station": "14163", "time": NOW, element: 31},
        {"station": "11001", "time": NOW},
    ]


@pytest.mark.parametrize(
    ("name", "title", "unit", "element"),
    [
        ("mxwsp00_rct.csv", "6日の最大値", "m/s", "wind_speed"),
        ("mntemsadext00_rct.csv", "今日の最低気温", "℃", "temperature"),
        ("mxsnc00_rct.csv", "今日の最深積雪", "cm", "snow_depth"),
    ],
)
def test_the_day_s_extreme_so_far_is_a_reading_of_its_own_time(saved, name, title, unit, element):
    result = read(saved(latest(extreme(title, unit), "21,4,09,00,4", ",1,,,"), name))
    assert (result.records, result.problems) == ([at(9, "14163", **{element: 21})], [])


@pytest.mark.parametrize(
    ("name", "titles", "words"),
    [
        ("rain.csv", "現在値(mm),a,b,c,d", "--column '現在値=precipitation_1h'"),
        ("pre3h00_rct.csv", "現在値(mm),a,b,c,d", "precipitation over 3h is not judged"),
        ("gust00_rct.csv", extreme("今日の最大値", "m/s"), "no column is an element"),
        ("wind.csv", extreme("今日の最大値", "m/s"), "only the file's name tells"),
    ],
)
def test_latest_values_are_not_guessed(saved, name, titles, words):
    with pytest.raises(InputError, match=words):
        read(saved(latest(titles, "21,8,9,0,8"), name))


@pytest.mark.parametrize(
    ("titles", "meaning", "time"),
    [
        ("現在値(mm),現在値の品質情報,a,b,c", "precipitation_1h", NOW),
        (extreme("今日の最大値", "m/s"), "wind_speed", at(9)["time"]),
    ],
)
def test_a_renamed_file_of_latest_values_is_mended_by_the_option(saved, titles, meaning, time):
    hints = TableHints({titles.partition("(")[0]: Meaning(meaning)})
    records = read(saved(latest(titles, "21,8,9,0,8", "22,1,9,0,1")), hints=hints).records
    assert records == [{"station": "14163", "time": time, meaning: 21}, {"station": "11001", "time": time}]


@pytest.mark.parametrize("text", [RIVER_BY_TIME, RIVER_BY_DAY], ids=["by time", "by day"])
def test_river_levels_and_their_flags(saved, text):
    result = read(saved(text, encoding="cp932"))
    assert values(result, "water_level") == {"06T01:00": 2.41, "07T00:00": 2.5}
    assert {record["station"] for record in result.records} == {"301234567890120"}
    assert values(
        read(saved(text.replace("水位", "雨量"))),
        "precipitation_1h" if "月表" in text else "precipitation_10m",
    )
    with pytest.raises(InputError, match="not"):
        read(saved(text.replace("水位", "流量")))


def test_joined_rivers_keep_their_gauges(saved):
    result = read(saved(RIVER_BY_TIME + RIVER_BY_TIME.replace("120", "130")))
    assert ({record["station"][-3:] for record in result.records}, result.problems) == ({"120", "130"}, [])


def test_a_gauge_joins_the_one_station_unless_that_is_another_gauge(saved):
    def stations(*chosen):
        paths = saved(TIDE, "a"), saved(tide(range(24), gauge="YY"), "b"), saved(RIVER_BY_TIME, "c")
        return {record["station"] for record in read(*paths, chosen=chosen).records}

    assert stations("14163") == {"14163", "YY"}
    assert stations("14163", "作り橋") == {"ZZ", "YY", "作り橋"}
    assert stations("YY") >= {"ZZ", "YY"}


def test_hourly_tide(saved):
    result = read(saved(TIDE + tide([7] * 24, "991231")))
    heights = values(result, "tide_level")
    assert (heights["06T00:00"], heights.get("06T01:00"), heights["06T23:00"]) == (-0.12, None, 1.21)
    assert result.records[0] == {"station": "ZZ", "time": "1999-12-31T00:00:00+09:00", "tide_level": 0.07}
    assert any("--datum" in note for note in result.notes)
    assert read(saved(TIDE), hints=TableHints(datum=-1.884)).records[-1]["tide_level"] == -0.674


def test_a_damaged_line_of_tides_costs_only_its_day(saved):
    result = read(saved(TIDE + TIDE[:40] + "\n" + tide([7] * 24, "22 2 8")))
    assert (len(result.records), result.lines) == (48, [2])


def test_jma_s_real_tides_and_rain(shared):
    records = read(shared / "data/tide/TB_2018_hourly.txt").records
    assert (len(records), records[0]["time"][:16], records[0]["tide_level"]) == (
        8760,
        "2018-01-01T00:00",
        1.59,
    )
    records = read(shared / "data/other/pre1h00_rct.csv").records
    assert (len(records), max(record["precipitation_1h"] for record in records)) == (1298, 44)


def test_waves_are_the_significant_ones(saved):
    result = read(saved(WAVES, "h123e.022.txt", "cp932"))
    assert values(result, "wave_height") == {"06T01:00": 3.45, "06T13:00": 6.1}
    assert result.records[0]["station"] == "123"
    two_hourly = "2022 2 614   0   120  2.10  7.0  3.45  8.5  4.20  8.6  5.50  8.4  310\n"
    assert values(read(saved(two_hourly), chosen=["1"]), "wave_height") == {"06T14:00": 3.45}


def test_open_meteo_s_csv_is_read_as_its_json(saved):
    hourly = {"temperature_2m": [-4.5, None], "wind_speed_10m": [72, 36], "precipitation": [1.5, 0]}
    reply = {
        "latitude": 35.7,
        "longitude": 139.75,
        "utc_offset_seconds": 32400,
        "current": {"time": "2022-02-06T12:15"},
        "hourly": {"time": ["2022-02-06T13:00", "2022-02-06T14:00"]} | hourly,
        "hourly_units": dict(zip(hourly, ["°C", "km/h", "mm"], strict=True)),
        "daily": {"time": ["2022-02-06", "2022-02-07"], "temperature_2m_min": [-9.5, -8.5]},
        "daily_units": {"temperature_2m_min": "°C"},
    }
    result = read(saved(OPEN_METEO), chosen=["1"])
    assert result.records == read(saved(json.dumps(reply)), chosen=["1"]).records
    assert (result.records[0]["wind_speed"], result.records[0]["issued"][11:16]) == (20, "12:15")
    assert any("cloud_cover" in note for note in result.notes)


def test_open_meteo_s_csv_of_several_places_in_gmt(saved):
    text = (
        "location_id,latitude,longitude,elevation,utc_offset_seconds,timezone\n0,35,139,1,0,GMT\n1,43,141,1,0,GMT\n"
        "\nlocation_id,time,wind_speed_10m (km/h)\n0,2022-02-06T04:00,36\n1,2022-02-06T04:00,72\n"
    )
    records = read(saved(text), points={"a": (35, 139), "b": (43, 141)}).records
    assert {(row["station"], row["time"], row["wind_speed"]) for row in records} == {
        ("a", at(13)["time"], 10),
        ("b", at(13)["time"], 20),
    }


def test_open_meteo_s_csv_without_its_first_lines_needs_a_zone(saved):
    path = saved("time,wind_speed_10m (km/h)\n2022-02-06T04:00,72\n")
    with pytest.raises(InputError, match="--timezone"):
        read(path, chosen=["1"])
    assert values(read(path, chosen=["1"], hints=TableHints(offset=0)), "wind_speed") == {"06T13:00": 20}
