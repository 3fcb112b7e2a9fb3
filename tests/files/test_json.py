import json

import pytest

from criteria.errors import InputError
from criteria.records.notices import Judgement
from tests.files.reading import at, read

RECORDS = [at(hour, temperature=hour) for hour in (1, 2, 3)]
LINES = [json.dumps(record) for record in RECORDS]
TOKYO = {"44132": (35.69, 139.75), "45212": (35.60, 140.10)}


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(LINES),
        "\ufeff# saved today\r\n" + "\r\n\r\n".join(LINES),
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2),
        "[\n" + ",\n".join(LINES) + ",\n]",
        json.dumps(RECORDS[:2]) + "\n" + json.dumps(RECORDS[2:]),
        "\n".join(json.dumps(record, indent=2) for record in RECORDS),
    ],
)
def test_every_arrangement_of_records(saved, text):
    result = read(saved(text, "no-suffix"))
    assert (result.records, result.problems) == (RECORDS, [])


def test_bad_lines_are_named_even_the_first(saved):
    lines = [LINES[0][20:], LINES[0], LINES[1][:-1] + ', "humidity": NaN}', "7", LINES[2], LINES[2][:30]]
    result = read(saved("\n".join(lines)))
    assert (result.records, sorted(result.lines)) == (RECORDS, [1, 3, 4, 6])


def test_a_line_holds_no_more_than_a_message(saved):
    result = read(saved("\n".join([*LINES, json.dumps([1] * 50_001)])))
    assert (result.records, result.lines) == (RECORDS, [4])


def test_a_broken_or_cut_off_array_keeps_its_sound_items(saved):
    text = json.dumps(RECORDS, indent=2)
    result = read(saved(text.replace('"temperature": 1', '"temperature": 1x')))
    assert (result.records, result.lines) == (RECORDS[1:], [2])
    result = read(saved(text[:-10]))
    assert (result.records, result.lines) == (RECORDS[:2], [12])
    assert "cut off" in result.problems[0].cause


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[]", "no records"),
        ("[" + "1," * 20_000 + "1]", "not readings"),
        ('{"type": "FeatureCollection"}', "not readings"),
        ('{"error": true, "reason": "Invalid latitude"}', "Invalid latitude"),
        ('{\n "11001": {\n  "temp": [1,', r"csv:3: the JSON is cut off"),
        ("[" * 100_000, "nested"),
    ],
    ids=lambda value: value[:12],
)
def test_files_that_are_refused_whole(saved, text, words):
    with pytest.raises(InputError, match=words):
        read(saved(text))


def test_a_notice_knows_its_line(saved):
    judgement = {"type": "judgement", "area": "0350300", "hazard": "snowmelt", "level": "none"}
    path = saved("\n".join([*LINES, json.dumps(judgement | {"time": at(2)["time"]})]))
    result = read(path)
    [notice] = result.others
    assert isinstance(notice, Judgement)
    assert result.context.place(notice.origin) == f"{path}:4"


def test_an_amedas_map_honours_its_flags(shared):
    winter, summer = (read(path) for path in sorted((shared / "data/bosai/map").iterdir()))
    assert not winter.problems + summer.problems
    assert len(winter.records) == 1295
    assert {record["time"] for record in winter.records} == {"2021-02-24T15:00:00+09:00"}
    # Every station sends a snowfall, of 0 where it has no gauge or the gauge is off.
    assert sum("snowfall_12h" in record for record in winter.records) == 323
    assert sum("snow_depth" in record for record in winter.records) == 325
    assert not any("snowfall_12h" in record for record in summer.records)


def test_an_amedas_point_file_names_its_own_station(shared, saved):
    records = read(saved((shared / "data/bosai/point/44132/20241123_18.json").read_bytes())).records
    assert len(records) == 18
    assert (records[0]["station"], records[0]["time"]) == ("44132", "2024-11-23T18:00:00+09:00")


def test_what_amedas_keeps_in_the_path(saved):
    point, map_ = '{"20220206130000": {"temp": [1, 0]}}', '{"16091": {"temp": [1, 0], "wind": 3}}'
    expected = [at(13, "16091", temperature=1)]
    assert read(saved(point, "16091/20220206_12.json")).records == expected
    result = read(saved(map_, "map_20220206130000 (1).json"))
    assert result.records == expected
    assert "entry 1: wind is 3, not a value and its flag" in str(result.problems[0])
    with pytest.raises(InputError, match="folder named for its station"):
        read(saved(point, "point.json"))
    with pytest.raises(InputError, match="does not hold its own time"):
        read(saved(map_, "map.json"))


def reply(variables, units, **changes):
    """A generated Open-Meteo reply for 13:00 and 14:00, issued at 12:00."""
    return {
        "latitude": 35.7,
        "longitude": 139.75,
        "utc_offset_seconds": 32400,
        "current": {"time": "2022-02-06T12:00"},
        "hourly_units": units,
        "hourly": {"time": ["2022-02-06T13:00", "2022-02-06T14:00"]} | variables,
    } | changes


def test_real_open_meteo_replies_go_to_the_nearest_station(shared):
    week, bay = (read(path, points=TOKYO) for path in sorted((shared / "data/forecast").iterdir()))
    assert not week.problems + bay.problems
    assert (len(week.records), len(bay.records)) == (168 + 7, 24)
    runs = {(record["station"], record["issued"]) for record in week.records}
    assert runs == {("44132", "2024-05-20T01:00:00+09:00")}
    assert (week.records[168]["date"], week.records[168]["temperature_min"]) == ("2024-05-20", 14.1)
    assert "13 km away" in bay.notes[0]


@pytest.mark.parametrize(
    ("variable", "unit", "given", "element", "value"),
    [
        ("wind_speed_10m", "km/h", 64.8, "wind_speed", 18),
        ("windspeed_10m", "mp/h", 100, "wind_speed", 44.704),
        ("wind_speed_10m_jma_msm", "kn", 36, "wind_speed", 18.52),
        ("temperature_2m", "°F", 23, "temperature", -5),
        ("precipitation", "inch", 1, "precipitation_1h", 25.4),
        ("snowfall", "inch", 1, "snowfall_1h", 2.54),
        ("snow_depth", "m", 0.29, "snow_depth", 29),
        ("snow_depth", "m", -0.004, "snow_depth", 0),
        ("visibility", "ft", 1000, "visibility", 304.8),
        ("sunshine_duration", "s", 1800, "sunshine_1h", 0.5),
        ("wave_height", "ft", 10, "wave_height", 3.048),
    ],
)
def test_open_meteo_units(saved, variable, unit, given, element, value):
    path = saved(json.dumps(reply({variable: [given, None]}, {variable: unit})))
    assert read(path, points=TOKYO).records[0] == at(13, "44132", issued=at(12)["time"], **{element: value})


@pytest.mark.parametrize("times", [["2022-02-06T04:00", "2022-02-06T05:00"], [1644120000, 1644123600]])
def test_open_meteo_in_another_zone_and_without_a_current_time(saved, times):
    daily = {"daily": {"time": ["2022-02-06"], "temperature_2m_min": [0]}}
    changes = daily | {"utc_offset_seconds": 0, "current": None, "daily_units": {"temperature_2m_min": "°C"}}
    text = json.dumps(reply({"time": times, "wave_height": [1, 2]}, {"wave_height": "m"}, **changes))
    result = read(saved(text), chosen=["7"])
    assert result.records == [at(13 + n, "7", issued=at(13)["time"], wave_height=1 + n) for n in (0, 1)]
    assert "days are not Japan's" in result.notes[1]
    assert read(saved(text, "202202061000.json"), chosen=["7"]).records[0]["issued"] == at(10)["time"]


def test_open_meteo_with_several_locations(saved):
    places = [(35.6, 140.1), (35.7, 139.75), (43.0, 141.0)]
    replies = [reply({"snowfall": [1, 1]}, {"snowfall": "cm"}, latitude=a, longitude=b) for a, b in places]
    result = read(saved(json.dumps(replies)), points=TOKYO)
    assert {record["station"] for record in result.records} == TOKYO.keys()
    assert "location 3: no station is within 25 km" in str(result.problems[0])


def test_three_hourly_totals_are_not_taken_for_an_hour_s(saved):
    variables = {"time": ["2022-02-06T12:00", "2022-02-06T15:00"], "snowfall": [9, 9], "visibility": [5, 5]}
    result = read(saved(json.dumps(reply(variables, {"snowfall": "cm", "visibility": "m"}))), points=TOKYO)
    assert result.records[1] == at(15, "44132", issued=at(12)["time"], visibility=5)


def test_open_meteo_without_a_unit_is_not_guessed(saved):
    with pytest.raises(InputError, match="unit of wind_speed_10m"):
        read(saved(json.dumps(reply({"wind_speed_10m": [50, 50]}, {}))), points=TOKYO)
