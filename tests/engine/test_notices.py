"""Cyclones, operators' judgements, gauges' marks and prefecture-wide snow."""

import pytest

from criteria.rules.area import Gauge
from criteria.times import HOUR, format_time
from criteria.vocabulary import RAISED_LEVELS, Level
from tests.engine.scenes import NODA, OTARU, SUMMER, WINTER, Scene, series

RIVER = Gauge("R", dict(zip(RAISED_LEVELS, (2.0, 3.0, 4.0, 5.0), strict=True)))
TIDE = Gauge("T", {Level.URGENT: 1.5, Level.EMERGENCY: 2.5}, element="tide_level")


def cyclone(time, areas=(OTARU,), **strength):
    return {
        "type": "cyclone",
        "name": "generated",
        "time": format_time(time),
        "areas": list(areas),
    } | strength


def judgement(time, hours, hazard="snowmelt", level="advisory", area=NODA):
    times = {"time": format_time(time), "expires": format_time(time + hours * HOUR)}
    return {"type": "judgement", "area": area, "hazard": hazard, "level": level, "note": "warm rain"} | times


@pytest.mark.parametrize(
    ("strength", "level"),
    [
        ({"pressure": 930}, "emergency"),
        ({"pressure": 931, "max_wind": 49.9}, "warning"),
        ({"pressure": 960, "max_wind": 50}, "emergency"),
    ],
)
def test_an_emergency_needs_a_cyclone_of_the_sheets_strength(strength, level):
    scene = Scene(OTARU).send(cyclone(SUMMER, **strength), series(SUMMER, wind_speed=18, wave_height=6))
    assert (scene.level("wind"), scene.level("high_wave")) == (level, level)


def test_a_cyclone_needs_the_storm_and_must_affect_the_area():
    assert (
        Scene(OTARU).send(cyclone(SUMMER, pressure=900), series(SUMMER, wind_speed=17.9)).level("wind")
        == "advisory"
    )
    elsewhere = Scene(OTARU).send(cyclone(SUMMER, [NODA], pressure=900), series(SUMMER, wind_speed=30))
    assert elsewhere.level("wind") == "warning"


def test_cyclone_records_that_stop_do_not_lower_an_emergency_but_a_weaker_one_does():
    scene = Scene(OTARU).send(cyclone(SUMMER, ["016000"], pressure=920), series(SUMMER, wind_speed=[30] * 12))
    assert scene.level("wind") == "emergency"
    assert scene.send(cyclone(SUMMER + 12 * HOUR, pressure=970)).level("wind") == "warning"


def test_a_forecast_cyclone_and_forecast_wind_warn_ahead():
    forecast = cyclone(SUMMER + 4 * HOUR, pressure=925, issued=format_time(SUMMER))
    (alert,) = (
        Scene(OTARU).send(forecast, series(SUMMER, issued=SUMMER, wind_speed=[5, 20, 30, 30])).of("wind")
    )
    assert (alert["level"], alert["basis"], alert["onset"]) == (
        "emergency",
        "forecast",
        format_time(SUMMER + 4 * HOUR),
    )


def test_a_judgement_stands_until_it_runs_out():
    scene = Scene(NODA).send(judgement(WINTER, 5.5)).wait_until(WINTER + 9 * HOUR)
    assert scene.story("snowmelt", WINTER) == [(0, "advisory"), (5.5, "none")]
    assert "warm rain" in scene.alerts[0]["evidence"][0]["note"]
    assert scene.record("snowmelt")["status"] == "no_data"


def test_an_operator_can_withdraw_a_judgement_but_not_lower_what_the_data_says():
    scene = Scene(NODA).send(judgement(WINTER, 9)).send(judgement(WINTER + HOUR, 9, level="none"))
    assert scene.story("snowmelt", WINTER) == [(0, "advisory"), (1, "none")]
    scene.send(series(WINTER + HOUR, wind_speed=20)).send(judgement(WINTER + 2 * HOUR, 1, "wind", "none"))
    assert scene.level("wind") == "warning"


@pytest.mark.parametrize("wrong", [{"hazard": "volcano"}, {"level": "warning"}, {"area": "9999999"}])
def test_a_judgement_that_fits_no_row_is_refused(wrong):
    scene = Scene(NODA).send(judgement(WINTER, 1, **wrong))
    assert (scene.alerts, len(scene.rejections)) == ([], 1)


def test_a_river_follows_its_marks():
    scene = Scene(OTARU, rivers=(RIVER,)).send(
        series(SUMMER, station="R", water_level=[1.99, 2, 3, 4, 5, 2.99, 1])
    )
    assert [(alert["level"], alert["code"]) for alert in scene.of("flood")] == [
        *zip(RAISED_LEVELS, ("20", "30", "40", "51"), strict=True),
        ("advisory", "22"),
        ("none", "10"),
    ]


@pytest.mark.parametrize(
    ("levels", "level"),
    [([1, 1, 3.9], "none"), ([1, 1, 4], "warning"), ([1, 1, 5], "urgent"), ([1, 1, 1, 5], "warning")],
)
def test_a_river_forecast_raises_the_level_below(levels, level):
    forecast = series(SUMMER, station="R", issued=SUMMER, water_level=levels)
    assert Scene(OTARU, rivers=(RIVER,)).send(forecast).level("flood") == level


def test_storm_surge_climbs_by_its_leads():
    forecast = series(SUMMER, station="T", issued=SUMMER, tide_level=[1.49] * 19 + [1.5, 2.5] + [0] * 9)
    scene = Scene(OTARU, tides=(TIDE,)).send(forecast).wait_until(SUMMER + 24 * HOUR)
    levels = [(2, "advisory"), (8, "warning"), (14, "urgent"), (15, "emergency"), (22, "none")]
    assert scene.story("storm_surge", SUMMER) == levels
    assert scene.of("storm_surge")[0]["onset"] == format_time(SUMMER + 20 * HOUR)


@pytest.mark.parametrize(
    ("depth", "hours", "level"), [(150, 24, "emergency"), (149, 24, "warning"), (150, 18, "warning")]
)
def test_a_snow_emergency_needs_record_depth_across_the_prefecture_and_another_day_of_it(depth, hours, level):
    scene = Scene(OTARU, snow_depth_50y={"S": 150, "X": 150, "Y": 150, "Z": 150})
    seen = series(WINTER, snowfall_1h=[5] * 12, snow_depth=160) + series(
        WINTER, station="X", snow_depth=[depth] * 12
    )
    now = WINTER + 12 * HOUR
    scene.send(seen, series(now, issued=now, snowfall_1h=[5] * hours + [0] * 12))
    assert scene.level("heavy_snow") == level
