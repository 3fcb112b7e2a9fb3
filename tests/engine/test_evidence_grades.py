"""A level falls only on evidence as good as what raised it, and an alert says what it rests on."""

from dataclasses import replace

import pytest

from criteria.records.readings import OPEN_METEO
from criteria.times import DAY, HOUR
from tests.engine.scenes import OTARU, SAZA, WINTER, Scene, records, series

TWO = {"A": "lowland", "B": "lowland"}


def run(issued, start=None, **elements):
    return series(issued if start is None else start, issued=issued, **elements)


def from_open_meteo(scene, items):
    return scene.take(scene.engine.judge([records(items)[0].from_source(OPEN_METEO)]))


def test_a_warning_whose_gauge_dies_expires_from_where_it_stands():
    scene = Scene(OTARU, hold=None).send(series(WINTER, snowfall_1h=[13] * 4)).wait_until(WINTER + 3 * DAY)
    assert [(alert["action"], alert["previous"]) for alert in scene.of("heavy_snow")][2:] == [
        ("expire", "warning")
    ]


def test_a_fall_after_the_wait_names_the_station_that_was_not_heard_from():
    scene = Scene(OTARU, TWO).send(series(WINTER, station="A", wind_speed=21))
    scene.send(series(WINTER, station="B", wind_speed=[2.1, 2.2] * 14))
    assert scene.story("wind", WINTER) == [(1, "warning"), (26, "none")]
    assert scene.of("wind")[-1]["unheard"] == ["A"]


def test_a_downgrade_shows_the_value_that_is_under_the_higher_threshold():
    alert = Scene(OTARU).send(series(WINTER, wind_speed=[19, 14])).of("wind")[-1]
    assert [(item["value"], item["threshold"]) for item in alert["evidence"]] == [(14, 13), (14, 18)]


def test_a_run_ages_out():
    scene = (
        Scene(OTARU).send(run(WINTER, WINTER + 40 * HOUR, wind_speed=[22] * 3)).wait_until(WINTER + 2 * DAY)
    )
    assert scene.alerts == []
    scene = Scene(OTARU, assumptions={"forecast_life": "48h"}).send(
        run(WINTER, WINTER + 40 * HOUR, wind_speed=[22] * 3)
    )
    assert scene.wait_until(WINTER + 36 * HOUR).story("wind", WINTER) == [(35, "warning")]


def test_a_run_that_has_aged_out_when_it_comes_is_refused():
    scene = (
        Scene(OTARU)
        .send(series(WINTER + 2 * DAY, wind_speed=3))
        .send(run(WINTER, WINTER + 50 * HOUR, wind_speed=22))
    )
    assert (scene.alerts, [each.kind for each in scene.rejections]) == ([], ["too_late"])


def test_runs_that_disagree_do_not_flap_a_level():
    scene = Scene(OTARU, hold=None)
    for hour in range(8):
        scene.send(series(WINTER + (hour - 1) * HOUR, wind_speed=4 + hour / 10))
        scene.send(run(WINTER + hour * HOUR, wind_speed=[4, 4, 19 if hour % 3 == 0 else 4, 4, 4, 4]))
    assert scene.story("wind", WINTER) == [(0, "warning")]


def test_open_meteo_fills_only_what_other_forecasts_leave_open():
    scene = Scene(OTARU).send(run(WINTER, wind_speed=[3] * 4))
    assert from_open_meteo(scene, run(WINTER + 600, WINTER, wind_speed=[22] * 4)).alerts == []
    (alert,) = from_open_meteo(scene, run(WINTER + 1200, WINTER, wind_speed=[22] * 5)).alerts
    assert alert["onset"].startswith("2022-01-10T05:00")


def test_a_forecast_does_not_make_dead_observations_look_fresh():
    scene = Scene(OTARU).send(series(WINTER, wind_speed=3)).send(run(WINTER + 9 * HOUR, wind_speed=[3] * 6))
    from_open_meteo(scene, series(WINTER + 9 * HOUR, wind_speed=3))
    (office,) = scene.engine.offices.values()
    assert (office.observed_time, office.forecast_time) == (WINTER + HOUR, WINTER + 9 * HOUR)


def test_a_models_history_neither_replaces_a_measurement_nor_lowers_its_level():
    scene = Scene(OTARU).send(series(WINTER, wind_speed=20))
    assert from_open_meteo(scene, series(WINTER, wind_speed=[3, 4, 5])).story("wind", WINTER) == [
        (1, "warning")
    ]


@pytest.mark.parametrize(("model", "level"), [([90] * 6, "none"), ([90, 100, 110, 125], "advisory")])
def test_only_a_models_own_rises_in_depth_count(model, level):
    scene = Scene(OTARU).send(series(WINTER - HOUR, snow_depth=15)).send(run(WINTER, snow_depth=model))
    assert scene.level("heavy_snow") == level


def test_an_estimate_raises_a_level_and_is_named_but_cannot_lower_a_gauges():
    alert = Scene(SAZA).send(series(WINTER, precipitation_1h=[4] * 3, temperature=-2)).of("heavy_snow")[-1]
    assert (alert["level"], alert["estimated"], alert["assumptions"]) == (
        "warning",
        True,
        ["estimated_snowfall"],
    )
    scene = Scene(SAZA).send(series(WINTER, snowfall_1h=11))
    scene.send(series(WINTER + HOUR, precipitation_1h=0, temperature=[-2.1, -2.2] * 22))
    assert [alert["action"] for alert in scene.of("heavy_snow")] == ["issue", "expire", "clear"]


def test_a_gauge_that_is_off_for_the_summer_leaves_no_gap():
    scene = Scene(OTARU).send(series(WINTER + 180 * DAY, precipitation_1h=0, temperature=[21.1, 21.2] * 6))
    assert (scene.record("heavy_snow")["level"], scene.record("heavy_snow")["status"]) == ("none", "ok")


def test_with_no_gauge_the_ground_is_taken_as_bare_only_in_summer_and_while_the_station_reports():
    def avalanche(start, silent=0):
        scene = Scene(OTARU).send(series(start, precipitation_1h=0, temperature=[8.1, 8.2] * 24))
        record = scene.wait_until(start + 2 * DAY + silent).record("avalanche")
        return record["level"], record["status"]

    assert avalanche(WINTER + 180 * DAY) == ("none", "ok")
    assert avalanche(WINTER + 80 * DAY) == avalanche(WINTER + 180 * DAY, 2 * DAY) == ("unknown", "no_data")


def test_a_hazard_that_could_not_fire_says_so_even_on_a_mild_reading():
    scene = Scene(OTARU).send(series(WINTER, temperature=4, wind_speed=3))
    record = scene.record("ice_accretion")
    assert (record["level"], record["can_fire"], record["lacks"]) == (
        "unknown",
        False,
        ["readings of sea_temperature"],
    )
    assert "can_fire" not in scene.send(series(WINTER + HOUR, temperature=4, sea_temperature=3)).record(
        "ice_accretion"
    )


def test_the_air_at_a_sea_point_raises_no_hazard_of_the_land():
    scene = Scene(SAZA, "own")
    sea = next(station for station in scene.area.stations if station.zone == "sea")
    assert replace(sea, measures=()) == sea
    scene.send(series(WINTER, station=sea.id, issued=WINTER, temperature=[-8] * 3, wind_speed=13))
    assert [alert["hazard"] for alert in scene.alerts] == ["wind"]


def test_a_forecast_for_a_station_that_never_reported_borrows_no_others_reading():
    scene = Scene(OTARU, TWO).send(run(WINTER, WINTER + 8 * HOUR, station="B", wind_speed=2))
    scene.send(series(WINTER + HOUR, station="A", wind_speed=14))
    assert [(alert["basis"], alert["evidence"][0]["station"]) for alert in scene.alerts] == [
        ("observed", "A")
    ]


def test_forecast_snow_rules_out_forecast_fog_but_not_observed_fog():
    snowing = run(WINTER, WINTER - HOUR, visibility=[90] * 3, snowfall_1h=2)
    assert Scene(OTARU).send(snowing).level("fog") == "none"
    assert Scene(OTARU).send(snowing, series(WINTER - HOUR, visibility=90)).level("fog") == "advisory"


def test_a_level_that_rests_on_an_estimated_one_names_the_estimate():
    (alert,) = (
        Scene(SAZA)
        .send(series(WINTER, precipitation_1h=5, temperature=-0.5, humidity=96))
        .of("snow_accretion")
    )
    assert (alert["estimated"], alert["assumptions"]) == (True, ["estimated_snowfall"])


def test_snow_that_is_sent_after_the_same_hours_rain_is_waited_for():
    scene = Scene(SAZA).send(series(WINTER, snowfall_1h=0))
    scene.send(series(WINTER + HOUR, precipitation_1h=6, temperature=-1))
    assert scene.send(series(WINTER + HOUR, snowfall_1h=1)).alerts == []
