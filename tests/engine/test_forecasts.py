"""Forecasts continue the observed series, and count within a lead."""

import gc

import pytest

from criteria.times import DAY, HOUR, format_time
from tests.engine.scenes import OTARU, SAZA, SPRING, SUMMER, WINTER, Scene, flat_normals, series


def run(issued, **elements):
    return series(issued, issued=issued, **elements)


@pytest.mark.parametrize(
    "fallen", [{"snowfall_1h": [5] * 4}, {"snow_depth": [0, 5, 10, 20]}, {"snowfall_6h": [None] * 3 + [20]}]
)
def test_snow_fallen_and_snow_to_come_add_up(fallen):
    now = WINTER + 4 * HOUR
    (alert,) = (
        Scene(OTARU).send(series(WINTER, **fallen)).send(run(now, snowfall_1h=[4, 4, 4])).of("heavy_snow")
    )
    assert (alert["basis"], alert["time"], alert["onset"]) == (
        "forecast",
        format_time(now),
        format_time(now + 3 * HOUR),
    )
    assert alert["evidence"][0]["value"] == 32


@pytest.mark.parametrize(
    ("hazard", "element", "calm", "severe", "lead"),
    [("wind", "wind_speed", 2, 14, 6), ("frost", "temperature", 9, 1, 24)],
)
def test_a_criterion_counts_from_its_lead_before(hazard, element, calm, severe, lead):
    scene = Scene(OTARU).send(run(SPRING, **{element: [calm] * lead + [severe]}))
    assert scene.of(hazard) == []
    assert scene.wait_until(SPRING + 2 * HOUR).story(hazard, SPRING) == [(1, "advisory")]


def test_a_newer_run_replaces_an_older_one_whichever_comes_first():
    older, newer = (
        run(WINTER, wind_speed=[2, 2, 2, 20, 2, 2]),
        series(WINTER, 3 * HOUR, issued=WINTER + HOUR, wind_speed=[2, 2]),
    )
    assert Scene(OTARU).send(older).send(newer).story("wind", WINTER) == [(0, "warning"), (1, "none")]
    assert Scene(OTARU).send(newer).send(older).of("wind") == []


def test_a_shorter_run_leaves_the_rest_of_the_older_one():
    scene = (
        Scene(OTARU)
        .send(run(WINTER, wind_speed=[2, 2, 2, 2, 20]))
        .send(run(WINTER + HOUR, wind_speed=[2, 2]))
    )
    assert scene.level("wind") == "warning"


def test_an_observation_replaces_the_forecast():
    scene = Scene(OTARU).send(run(WINTER, wind_speed=[20, 2, 2])).send(series(WINTER, wind_speed=3))
    assert scene.story("wind", WINTER) == [(0, "warning"), (1, "none")]


def test_a_gauges_depth_replaces_the_snowfall_that_was_forecast():
    scene = (
        Scene(OTARU)
        .send(series(WINTER - 12 * HOUR, snow_depth=[40] * 12))
        .send(run(WINTER, snowfall_1h=[15, 15]))
    )
    assert scene.send(series(WINTER, snow_depth=[40, 40])).story("heavy_snow", WINTER) == [
        (0, "advisory"),
        (1, "none"),
    ]


def test_what_is_seen_is_observed_even_where_it_is_also_forecast():
    scene = Scene(OTARU).send(series(WINTER, wind_speed=20), run(WINTER + HOUR, wind_speed=[20, 20]))
    assert [alert["basis"] for alert in scene.of("wind")] == ["observed"]


def test_a_calm_forecast_does_not_hide_a_storm_that_is_seen():
    assert (
        Scene(OTARU).send(run(WINTER, wind_speed=[2] * 6)).send(series(WINTER, wind_speed=20)).level("wind")
        == "warning"
    )


@pytest.mark.parametrize("forecast", [[2] * 30, [20, 20] + [2] * 28])
def test_a_calm_forecast_cannot_lower_what_a_gauge_met_until_that_has_expired(forecast):
    scene = Scene(OTARU).send(series(WINTER, wind_speed=20)).send(run(WINTER + HOUR, wind_speed=forecast))
    scene.send(run(WINTER + 20 * HOUR, wind_speed=[2] * 20)).wait_until(WINTER + 30 * HOUR)
    assert scene.story("wind", WINTER) == [(1, "warning"), (26, "unknown"), (27, "none")]
    assert scene.of("wind")[-1]["basis"] == "forecast"


def test_a_stormy_forecast_that_runs_out_is_waited_for_too():
    scene = Scene(OTARU, {"S": "lowland", "T": "lowland"}).send(run(WINTER, wind_speed=[20]))
    scene.send(series(WINTER, station="T", wind_speed=[2] * 30))
    assert scene.story("wind", WINTER) == [(0, "warning"), (26, "none")]


def test_tomorrows_forecast_minimum_warns_of_frost_today():
    forecast = {
        "station": "S",
        "date": "2022-04-11",
        "issued": format_time(SPRING + 17 * HOUR),
        "temperature_min": 1,
    }
    assert Scene(OTARU).send(forecast).story("frost", SPRING) == [(17, "advisory")]


@pytest.mark.parametrize(("seen", "coming", "level"), [(3, 2, "advisory"), (3, 1, "none"), (2, 5, "none")])
def test_sazas_summer_rule_needs_three_days_seen_and_two_forecast(seen, coming, level):
    scene = Scene(SAZA, normals=flat_normals(24)).send(series(SUMMER, temperature=[20] * 24 * seen))
    scene.send(run(SUMMER + seen * DAY, temperature=[20] * 24 * coming + [24] * 24))
    assert scene.level("low_temperature") == level
    assert [alert["basis"] for alert in scene.of("low_temperature")] == ["forecast"] * (level != "none")


def test_judging_leaves_nothing_for_the_cycle_collector():
    """A worker collects seldom, so arrays caught in a cycle would pile up."""
    scene = Scene(OTARU).send(series(SPRING, temperature=[1] * 48, humidity=20))
    gc.collect()
    gc.disable()
    try:
        scene.send(series(SPRING + 2 * DAY, temperature=[1] * 24, humidity=20, snow_depth=80))
        scene.send(run(SPRING + 3 * DAY, temperature=[9] * 24, wind_speed=20)).wait_until(SPRING + 4 * DAY)
        assert gc.collect() == 0
    finally:
        gc.enable()
