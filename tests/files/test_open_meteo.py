import json
import time

import pytest

from criteria.errors import InputError
from criteria.series.snow_estimate import estimated_snowfall
from criteria.times import DAY, HOUR, format_time
from tests.files import reading
from tests.files.reading import read

TOKYO = {"44132": (35.69, 139.75), "45212": (35.60, 140.10)}


def at(hour, station="44132", **values):
    return reading.at(hour, station, source="open-meteo", **values)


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
    assert any("13 km away" in note for note in bay.notes)


@pytest.mark.parametrize(
    ("variable", "unit", "given", "element", "value"),
    [
        ("wind_speed_10m", "km/h", 64.8, "wind_speed", 18),
        ("wind_speed_10m", "km/h", "64.8", "wind_speed", 18),
        ("weathercode", "wmo code", "1", "thunder", 0),
        ("windspeed_10m", "mp/h", 100, "wind_speed", 44.704),
        ("wind_speed_10m_jma_msm", "kn", 36, "wind_speed", 18.52),
        ("temperature_2m", "°F", 23, "temperature", -5),
        ("precipitation", "inch", 1, "precipitation_1h", 25.4),
        ("snowfall", "inch", 1, "snowfall_1h", 4.69),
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
    assert result.records == [at(13 + n, "7", wave_height=1 + n) for n in (0, 1)]
    assert any("days are not Japan's" in note for note in result.notes)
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


def hours(saved, units, **variables):
    return read(saved(json.dumps(reply(variables, units))), points=TOKYO).records


def test_snow_goes_back_to_water_and_through_the_estimate(saved):
    units = {"snowfall": "cm", "precipitation": "mm", "temperature_2m": "°C"}
    cold, thawing = hours(saved, units, snowfall=[2.1, 0], precipitation=[3, 3], temperature_2m=[-6, 0.4])
    assert cold["snowfall_1h"] == estimated_snowfall(3, -6, float("nan")) > 4
    assert 1 < thawing["snowfall_1h"] < 3
    alone = hours(saved, units, snowfall=[2.1, 0], temperature_2m=[-6, -6])
    assert [hour["snowfall_1h"] for hour in alone] == [cold["snowfall_1h"], 0]


def test_a_day_s_snow_is_converted_too(saved):
    days = {"daily": {"time": ["2022-02-06"], "snowfall_sum": [7]}, "daily_units": {"snowfall_sum": "cm"}}
    (day,) = read(saved(json.dumps(reply({}, {}, **days))), points=TOKYO).records
    assert 11 < day["snowfall_day"] < 13


def test_jmas_model_counts_where_it_has_a_value_but_any_model_s_thunder_does(saved):
    variables = {
        "wind_speed_10m_gfs_seamless": [5, 6],
        "wind_speed_10m_jma_seamless": [15, None],
        "weather_code_jma_seamless": [63, 63],
        "weather_code_gfs_seamless": [95, 80],
    }
    records = hours(saved, dict.fromkeys(variables, "m/s"), **variables)
    assert [(hour["wind_speed"], hour["thunder"]) for hour in records] == [(15, 1), (6, 0)]


def test_history_is_read_whole_as_a_model_s_and_without_its_snow_depth(saved):
    variables = {"wind_speed_10m": [1, 20], "snow_depth": [0.5, 0.9], "cloud_cover": [0, 0]}
    text = json.dumps(reply(variables, {"wind_speed_10m": "m/s", "snow_depth": "m"}, current=None))
    result = read(saved(text), points=TOKYO)
    assert result.records == [at(13, wind_speed=1), at(14, wind_speed=20)]
    assert any("a model's history" in note and "snow depth" in note for note in result.notes)
    assert [note for note in result.notes if "cloud_cover" in note and "ignored" in note]


@pytest.mark.parametrize(("past", "history"), [(12 * HOUR, 0), (3 * DAY, 73)])
def test_past_days_before_a_forecast_are_history_but_today_s_hours_are_not(saved, past, history):
    now = int(time.time()) // HOUR * HOUR
    times = list(range(now - past, now + DAY, HOUR))
    variables = {"time": times, "wind_speed_10m": [3] * len(times)}
    text = json.dumps(reply(variables, {"wind_speed_10m": "m/s"}, current={"time": now}))
    runs = [record.get("issued") for record in read(saved(text), points=TOKYO).records]
    assert runs == [None] * history + [format_time(now)] * (len(times) - history)
