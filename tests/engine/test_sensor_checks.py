"""Only the impossible is dropped. The unlikely is marked, and can raise a level but not lower one."""

import numpy as np
import pytest

from criteria.engine.engine import Engine
from criteria.rules.area import Station
from criteria.rules.overrides import with_stations
from criteria.rules.ruleset import RuleSet
from criteria.series import sensor_checks
from criteria.times import HOUR, MINUTE
from streams.sources.files import ReadContext, StationNamer, merged
from tests.engine.scenes import NODA, OTARU, SUMMER, WINTER, Scene, series, shipped


def suspects(scene):
    return [
        (each["element"], each["check"])
        for office in scene.engine.offices.values()
        for each in office.suspects()
    ]


@pytest.mark.parametrize(
    ("start", "weather"),
    [
        (SUMMER, {"temperature": [26, -12, 27]}),
        (WINTER, {"snow_depth": [45, 45, 2, 45, 45]}),
        (WINTER, {"snow_depth": [10, 70, 10]}),
        (SUMMER, {"snow_depth": [0, 31, 0], "temperature": 22}),
        (SUMMER, {"snowfall_1h": [0, 31, 0], "temperature": 22}),
    ],
)
def test_an_impossible_value_is_refused_and_raises_nothing(start, weather):
    scene = Scene(OTARU).send(series(start, **weather))
    assert (scene.alerts, [each.kind for each in scene.rejections]) == ([], ["implausible"])


@pytest.mark.parametrize("depths", [(250, 42), (42, 250)])
def test_of_two_values_for_one_time_the_impossible_is_refused_and_the_other_stands(depths):
    scene = Scene(OTARU).send(
        series(WINTER, snow_depth=10), *(series(WINTER + HOUR, snow_depth=each) for each in depths)
    )
    assert (scene.level("heavy_snow"), [each.kind for each in scene.rejections]) == (
        "advisory",
        ["implausible"],
    )


def test_a_gauge_that_jitters_in_the_sun_gives_no_snow():
    scene = Scene(NODA).send(
        series(WINTER, snow_depth=[30, 34] * 6, precipitation_1h=0, temperature=-3, sunshine_1h=1)
    )
    assert (scene.alerts, scene.rejections) == ([], [])


@pytest.mark.parametrize(
    "depths", [[18, 18, 0, 18, 18], [33, 33] + [0] * 8 + [33, 33], [34, 34, 2, 2, 2, 2, 32], [20, 24] * 8]
)
def test_a_gauge_that_comes_back_to_where_it_was_gives_no_snow(depths):
    assert Scene(NODA).send(series(WINTER, snow_depth=depths)).alerts == []


def test_but_snow_that_falls_after_that_counts():
    scene = Scene(NODA).send(series(WINTER, snow_depth=[18, 0, 18, 27, 36]))
    assert scene.story("heavy_snow", WINTER) == [(5, "advisory")]


def test_a_spike_raises_a_level_that_says_it_is_suspect():
    scene = Scene(OTARU).send(series(SUMMER, 10 * MINUTE, wind_speed=[3, 45]))
    (alert,) = scene.alerts
    assert (alert["level"], alert["suspect"], alert["evidence"][0]["suspect"]) == ("warning", True, "step")
    assert suspects(scene) == [("wind_speed", "step")]
    assert suspects(scene.send(series(SUMMER + 20 * MINUTE, 10 * MINUTE, wind_speed=3))) == []


def test_an_area_can_change_a_setting():
    scene = Scene(OTARU, assumptions={"wind_step": "70"}).send(
        series(SUMMER, 10 * MINUTE, wind_speed=[3, 45])
    )
    assert "suspect" not in scene.alerts[0]


def test_an_anemometer_that_freezes_clears_nothing():
    scene = Scene(OTARU).send(series(WINTER, wind_speed=[19] + [0] * 12))
    assert (scene.level("wind"), suspects(scene)) == (
        "warning",
        [("wind_speed", "step"), ("wind_speed", "flat_line")],
    )
    assert Scene(OTARU).send(series(WINTER, wind_speed=[19, 1.5, 0, 0])).level("wind") == "none"


def test_a_flat_line_is_suspect():
    assert suspects(Scene(OTARU).send(series(WINTER, temperature=[1.3] * 12))) == []
    assert suspects(Scene(OTARU).send(series(WINTER, temperature=[1.3] * 13))) == [
        ("temperature", "flat_line")
    ]


def by_depth_alone(readings):
    return type(readings)(**vars(readings) | {"values": {"snow_depth": readings.values["snow_depth"]}})


def judged(path, station, change):
    ruleset = RuleSet([with_stations(shipped(code), [Station(station)]) for code in (OTARU, NODA)])
    engine, outcomes = Engine(ruleset), []
    for (readings,) in merged(
        [path], ReadContext.for_rules(ruleset, StationNamer(ruleset.station_names, [station]))
    ):
        outcomes.append(engine.judge([change(readings)]))
    alerts = [(a["area"], a["hazard"], a["time"], a["level"]) for outcome in outcomes for a in outcome.alerts]
    return alerts, [rejection for outcome in outcomes for rejection in outcome.rejections]


@pytest.mark.parametrize(
    ("name", "station", "change"),
    [
        ("hourly/sapporo_2016-2025.csv", "14163", lambda readings: readings),
        ("obsdl/asahikawa_standard.csv", "12442", by_depth_alone),
    ],
    ids=["Sapporo", "Asahikawa by depth"],
)
def test_the_checks_take_no_alert_away_from_real_stations(shared, monkeypatch, name, station, change):
    marked, check = {}, sensor_checks.check

    def counting(log, settings, element, rows, old):
        impossible = check(log, settings, element, rows, old)
        before = marked.get(element, (0, 0))
        marked[element] = (
            before[0] + int(np.count_nonzero(log.columns[element].flags[rows])),
            before[1] + len(rows),
        )
        return impossible

    monkeypatch.setattr(sensor_checks, "check", counting)
    checked, refused = judged(shared / "data" / name, station, change)
    monkeypatch.setattr(sensor_checks, "CHECKED", ())
    assert checked and checked == judged(shared / "data" / name, station, change)[0]
    print(marked, refused, len(checked))
    assert refused == []
    assert all(count <= total / 1000 for count, total in marked.values())
