"""Hourly, daily and forecast records of one weather flag the same days. Snow, fog and frost are told apart."""

import pytest

from criteria.times import DAY, HOUR, format_time
from tests.engine.scenes import NODA, OTARU, SPRING, WINTER, Scene, series

DRY_DAY = [55.5, 55.6] * 6 + [40, 25, 22, 24, 35, 45] + [55.5, 55.6] * 3
HUMID_DAY = [70.1, 70.2] * 12


def daily(day, **values):
    return {"station": "S", "date": format_time(SPRING + day * DAY)[:10]} | values


def test_a_dry_day_after_a_humid_one_is_flagged_however_it_is_recorded():
    hourly = Scene(OTARU).send(series(SPRING, humidity=HUMID_DAY + DRY_DAY))
    by_day = Scene(OTARU).send(
        daily(0, humidity_mean=70, humidity_min=70), daily(1, humidity_mean=50, humidity_min=22)
    )
    assert hourly.story("dry_air", SPRING) == by_day.story("dry_air", SPRING) == [(48, "advisory")]
    forecast = Scene(OTARU).send(series(SPRING, humidity=HUMID_DAY))
    forecast.send(series(SPRING + DAY, issued=SPRING + DAY, humidity=DRY_DAY))
    assert forecast.story("dry_air", SPRING) == [(24, "advisory")]


def test_a_thaw_is_judged_with_the_same_days_deepest_snow():
    depths = [52] * 8 + [50] * 4 + [47] * 12
    scene = Scene(OTARU).send(series(SPRING, temperature=[6.1, 6.3] * 12, snow_depth=depths))
    assert scene.story("avalanche", SPRING) == [(24, "advisory")]


def test_a_daily_extreme_counts_beside_timed_readings():
    scene = (
        Scene(OTARU).send(series(SPRING + 22 * HOUR, wind_speed=[9, 10, 9])).send(daily(0, wind_speed_max=21))
    )
    assert scene.level("wind") == "warning"


def test_but_never_shows_that_something_lasted():
    day = daily(0, humidity_mean=62, humidity_min=39, wind_speed_max=9)
    assert Scene(NODA).send(day).level("dry_air") == "none"
    windy = (
        Scene(NODA)
        .send(series(SPRING + 12 * HOUR, wind_speed=[8, 9, 3]))
        .send(daily(0, humidity_mean=62, humidity_min=39))
    )
    assert windy.level("dry_air") == "advisory"


BLIZZARD = {"wind_speed": 19, "temperature": -9, "visibility": 90, "snow_depth": 40, "snowfall_1h": 0}


@pytest.mark.parametrize(
    ("weather", "hazards"),
    [
        (BLIZZARD, {"snowstorm"}),
        (BLIZZARD | {"snow_depth": 0}, {"wind", "fog"}),
        (BLIZZARD | {"temperature": 2}, {"wind", "fog"}),
        (BLIZZARD | {"wind_speed": 2}, {"fog"}),
        (BLIZZARD | {"wind_speed": 2, "snowfall_1h": 2}, set()),
        ({"visibility": 90, "temperature": -3, "precipitation_1h": 1}, set()),
        ({"visibility": 90}, {"fog"}),
    ],
)
def test_blowing_snow_is_a_snowstorm_and_snow_is_not_fog(weather, hazards):
    assert {alert["hazard"] for alert in Scene(OTARU).send(series(WINTER, **weather)).alerts} == hazards


@pytest.mark.parametrize(("depth", "level"), [(None, "advisory"), (0, "advisory"), (12, "none")])
def test_frost_is_not_judged_over_lying_snow(depth, level):
    assert Scene(OTARU).send(series(SPRING, temperature=-1, snow_depth=depth)).level("frost") == level
