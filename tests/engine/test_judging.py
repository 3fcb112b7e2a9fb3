"""Unknowns, areas, holds, time, snowfall and days."""

from dataclasses import replace

import pytest

from criteria.engine.engine import Engine
from criteria.rules.area import Station
from criteria.rules.ruleset import RuleSet
from criteria.times import DAY, HOUR, MINUTE, format_time
from criteria.vocabulary import Zone
from tests.engine.scenes import (
    NODA,
    OTARU,
    SAZA,
    SPRING,
    SUMMER,
    TAKASAGO,
    WINTER,
    Scene,
    flat_normals,
    series,
)

TWO = {"A": "lowland", "B": "lowland"}


def test_an_alert_carries_its_evidence_and_names():
    (alert,) = Scene(OTARU).send(series(WINTER, snowfall_12h=31)).of("heavy_snow")
    time = "2022-01-10T01:00:00+09:00"
    expected = {
        "area": OTARU,
        "area_name": "小樽市",
        "action": "issue",
        "level": "advisory",
        "previous": "none",
    }
    expected |= {
        "code": "12",
        "name": "大雪注意報",
        "name_en": "Heavy Snow Advisory",
        "seq": 1,
        "official": False,
    }
    expected |= {"time": time, "onset": time, "basis": "observed", "zones": ["lowland"], "assumptions": []}
    assert alert | expected == alert
    evidence = {"station": "S", "quantity": "snowfall_12h", "value": 31, "threshold": 30, "unit": "cm"}
    assert alert["evidence"] == [evidence | {"comparison": ">=", "time": time}]


def test_a_chain_counts_without_gaps_and_an_episode_ends_at_its_clear():
    alerts = Scene(OTARU).send(series(WINTER, wind_speed=[13, 18, 13, 2, 20, 2])).of("wind")
    assert [alert["action"] for alert in alerts] == [
        "issue",
        "upgrade",
        "downgrade",
        "clear",
        "issue",
        "clear",
    ]
    assert [alert["code"] for alert in alerts] == ["15", "05", "15", "15", "05", "05"]
    assert [alert["seq"] for alert in alerts] == [1, 2, 3, 4, 5, 6]
    assert [alert["previous"] for alert in alerts[1:]] == [alert["level"] for alert in alerts[:-1]]
    assert [alert["episode"] == alerts[0]["episode"] for alert in alerts] == [True] * 4 + [False] * 2


def test_an_alert_names_the_assumptions_that_it_rests_on_and_an_area_can_override_them():
    weather = series(WINTER, temperature=0, snowfall_1h=[0, 1, 1, 1])
    (alert,) = Scene(OTARU).send(weather).of("snow_accretion")
    assert set(alert["assumptions"]) == {"near_freezing", "moderate_snow", "several_hours"}
    assert Scene(OTARU, assumptions={"several_hours": "2h"}).send(weather).story(
        "snow_accretion", WINTER
    ) == [(3, "advisory")]


class TestWindows:
    def test_a_partial_sum_that_reaches_the_threshold_is_true(self):
        assert Scene(OTARU).send(series(WINTER, snowfall_1h=[15, 15])).level("heavy_snow") == "advisory"

    @pytest.mark.parametrize(("missing", "level"), [(2, "none"), (3, "advisory")])
    def test_a_window_needs_80_percent_to_be_false(self, missing, level):
        snowfall = [30, 0, *[None] * missing, *[0] * (11 - missing)]
        assert (
            Scene(OTARU).send(series(WINTER, snowfall_1h=snowfall, temperature=-5)).level("heavy_snow")
            == level
        )

    def test_the_window_is_open_at_its_start(self):
        scene = Scene(OTARU).send(series(WINTER, snowfall_1h=[30] + [0] * 12))
        assert scene.story("heavy_snow", WINTER) == [(1, "advisory"), (13, "none")]

    def test_decimals_add_up_as_written(self):
        scene = Scene(TAKASAGO).send(
            series(WINTER, 10 * MINUTE, precipitation_10m=[0.1] * 100, snow_depth=50)
        )
        assert [alert["time"] for alert in scene.of("avalanche")] == [format_time(WINTER + 1000 * MINUTE)]

    def test_hourly_amounts_sent_every_ten_minutes_count_once(self):
        scene = Scene(TAKASAGO).send(series(WINTER, 10 * MINUTE, precipitation_1h=[1] * 54, snow_depth=50))
        assert scene.level("avalanche") == "none"

    def test_jmas_own_total_comes_before_the_sum_and_the_sum_before_the_depth(self):
        assert (
            Scene(OTARU).send(series(WINTER, snowfall_1h=[20, 20], snowfall_12h=29)).level("heavy_snow")
            == "none"
        )
        assert (
            Scene(OTARU).send(series(WINTER, snowfall_1h=1, snow_depth=[0, 20, 40])).level("heavy_snow")
            == "none"
        )

    def test_only_rises_between_full_hours_are_snowfall(self):
        scene = Scene(OTARU).send(series(WINTER, snow_depth=[50, 65, 60, 74, 75]))
        assert scene.story("heavy_snow", WINTER) == [(5, "advisory")]
        jitter = Scene(SAZA).send(series(WINTER, 10 * MINUTE, snow_depth=[10, 11] * 30))
        assert jitter.of("heavy_snow") == []

    def test_no_rise_is_taken_across_a_gap_or_a_moved_gauge(self):
        assert Scene(OTARU).send(series(WINTER, snow_depth=[10, None, 45])).level("heavy_snow") == "none"
        moved = Scene(OTARU).send(series(WINTER, snow_depth=[10, 95], snow_gauge=[1, 2]))
        assert (moved.level("heavy_snow"), moved.rejections) == ("none", [])

    @pytest.mark.parametrize("depths", [[40, 140, 40, 41], [80, 0, 80, 81]])
    def test_an_impossible_jump_in_depth_is_refused(self, depths):
        scene = Scene(OTARU).send(series(WINTER, snow_depth=depths))
        assert scene.alerts == []
        assert [(rejection.origin, rejection.kind) for rejection in scene.rejections] == [(1, "implausible")]

    def test_melt_is_estimated_from_temperature_while_snow_lies(self):
        def thaw(depth):
            return Scene(OTARU).send(
                series(SPRING, temperature=[8] * 24, precipitation_1h=1.5, snow_depth=depth)
            )

        assert "melt_rate" in thaw(40).of("snowmelt")[0]["assumptions"]
        assert thaw(0).of("snowmelt") == []

    def test_a_downpour_on_bare_ground_is_no_snowmelt(self):
        scene = Scene(OTARU).send(series(SUMMER, temperature=20, precipitation_1h=[10] * 24, snow_depth=0))
        assert scene.of("snowmelt") == []


class TestAreas:
    def test_one_station_judges_a_whole_condition(self):
        scene = Scene(NODA, TWO).send(
            series(WINTER, station="A", wind_speed=12), series(WINTER, station="B", snowfall_1h=2)
        )
        assert (scene.level("snowstorm"), scene.level("wind")) == ("none", "advisory")

    def test_reference_stations_give_takasagos_temperature(self):
        kobe, akashi = "63518", "63496"
        assert (
            Scene(TAKASAGO, "own").send(series(WINTER, station=kobe, temperature=-4)).level("low_temperature")
            == "advisory"
        )
        assert Scene(TAKASAGO, "own").send(series(WINTER, station=akashi, temperature=-9)).alerts == []
        assert Scene(TAKASAGO, "own").send(series(WINTER, station=kobe, wind_speed=30)).alerts == []
        thaw = series(WINTER, station=akashi, snow_depth=50) + series(WINTER, station=kobe, temperature=9)
        assert [
            item["station"] for item in Scene(TAKASAGO, "own").send(thaw).of("avalanche")[0]["evidence"]
        ] == [akashi, kobe]

    def test_one_reference_station_can_clear_unless_another_that_said_true_is_silent(self):
        himeji, kobe = (series(WINTER, station=id_, temperature=[-5, 3]) for id_ in ("63383", "63518"))
        assert Scene(TAKASAGO, "own").send(himeji).level("low_temperature") == "none"
        assert Scene(TAKASAGO, "own").send(himeji, kobe[0]).level("low_temperature") == "advisory"

    @pytest.mark.parametrize(("after", "level"), [(HOUR - 1, "advisory"), (HOUR, "none")])
    def test_a_spot_reading_stands_for_less_than_an_hour(self, after, level):
        scene = Scene(NODA).send(series(WINTER, wind_speed=12), series(WINTER + after, snowfall_1h=1))
        assert scene.level("snowstorm") == level

    def test_a_calm_station_cannot_clear_for_one_that_went_silent(self):
        scene = Scene(OTARU, TWO).send(
            series(WINTER, station="A", wind_speed=20), series(WINTER, station="B", wind_speed=[2] * 30)
        )
        assert scene.story("wind", WINTER) == [(1, "warning"), (26, "none")]

    def test_a_station_that_never_spoke_holds_nothing_up(self):
        scene = Scene(OTARU, TWO).send(series(WINTER, station="A", wind_speed=[20, 2]))
        assert scene.story("wind", WINTER) == [(1, "warning"), (2, "none")]


class TestLevels:
    def test_a_level_falls_after_its_hold(self):
        scene = Scene(OTARU, hold=None).send(
            series(WINTER, 10 * MINUTE, wind_speed=[20] + [2] * 5 + [20] + [2] * 12)
        )
        assert scene.story("wind", WINTER + 10 * MINUTE) == [(0, "warning"), (13 / 6, "none")]

    def test_each_level_has_its_own_hold(self):
        scene = Scene(OTARU, hold=None).send(series(WINTER, wind_speed=[20, 14, 2, 2, 2]))
        assert scene.story("wind", WINTER) == [(1, "warning"), (3, "advisory"), (4, "none")]

    def test_unknown_time_does_not_count_towards_a_hold(self):
        scene = Scene(OTARU, hold=3 * HOUR).send(
            series(WINTER, wind_speed=[20, 2, None, None, None, 2, 2, 2], humidity=50)
        )
        assert scene.story("wind", WINTER) == [(1, "warning"), (8, "none")]

    def test_a_level_expires_after_a_day_of_unknown_and_clears_only_on_data(self):
        scene = Scene(OTARU).send(series(WINTER, wind_speed=20)).wait_until(WINTER + 400 * DAY)
        scene.send(series(WINTER + 400 * DAY, wind_speed=2))
        assert scene.story("wind", WINTER) == [(1, "warning"), (26, "unknown"), (400 * 24 + 1, "none")]
        assert [alert["action"] for alert in scene.of("wind")] == ["issue", "expire", "clear"]
        assert len({alert["episode"] for alert in scene.of("wind")}) == 1

    def test_wind_yields_to_snowstorm_without_a_gap(self):
        scene = Scene(NODA).send(series(WINTER, wind_speed=12, snowfall_1h=[0, 1, 0], precipitation_1h=0))
        said = [(alert["hazard"], alert["action"], alert.get("replaced_by")) for alert in scene.alerts]
        assert said == [
            ("wind", "issue", None),
            ("snowstorm", "issue", None),
            ("wind", "clear", "snowstorm"),
            ("wind", "issue", None),
            ("snowstorm", "clear", None),
        ]

    def test_a_higher_wind_stands_beside_a_lower_snowstorm(self):
        scene = Scene(NODA, hold=None).send(
            series(WINTER, wind_speed=[12, 17], snowfall_1h=[1, 0], precipitation_1h=0)
        )
        assert (scene.level("wind"), scene.level("snowstorm")) == ("warning", "advisory")

    def test_what_cannot_be_judged_never_looks_like_none(self):
        scene = Scene(TAKASAGO).send(series(WINTER, wind_speed=2))
        shown = {
            hazard: (scene.record(hazard)["level"], scene.record(hazard)["status"])
            for hazard in ("wind", "fog", "flood", "snowmelt")
        }
        assert shown == {
            "wind": ("none", "ok"),
            "fog": ("unknown", "no_data"),
            "flood": ("unknown", "not_configured"),
            "snowmelt": ("unknown", "not_applicable"),
        }
        assert (
            Scene(OTARU).send(series(WINTER, temperature=-30)).record("low_temperature")["status"]
            == "not_configured"
        )
        assert Scene(OTARU, stations=None).record("wind")["status"] == "no_data"


class TestTime:
    def test_a_late_reading_is_judged_at_the_present(self):
        readings = series(WINTER, snowfall_1h=[10, 15, 5, 1])
        scene = Scene(OTARU).send(readings[0], readings[2], readings[3]).send(readings[1])
        assert scene.story("heavy_snow", WINTER) == [(4, "advisory")]

    def test_a_correction_is_a_new_alert_and_keeps_the_other_elements(self):
        scene = (
            Scene(OTARU)
            .send(series(WINTER, wind_speed=20, visibility=100))
            .send(series(WINTER, wind_speed=2))
        )
        assert scene.story("wind", WINTER) == [(1, "warning"), (1, "none")]
        assert scene.level("fog") == "advisory"

    def test_a_reading_too_late_for_any_window_is_refused(self):
        scene = Scene(OTARU).send(series(WINTER + 3 * DAY, wind_speed=2)).send(series(WINTER, wind_speed=30))
        assert (scene.alerts, [rejection.kind for rejection in scene.rejections]) == ([], ["too_late"])

    def test_on_a_silent_stream_the_clock_moves_by_elapsed_wall_time(self):
        scene = Scene(OTARU, hold=90).send(series(WINTER, 10 * MINUTE, wind_speed=[20, 2]))
        wall = 1_800_000_000
        assert (
            scene.take(scene.engine.tick(wall)).take(scene.engine.tick(wall + 89)).level("wind") == "warning"
        )
        assert scene.take(scene.engine.tick(wall + 200)).of("wind")[-1]["time"] == format_time(
            WINTER + 20 * MINUTE + 90
        )

    def test_a_feed_that_runs_a_little_behind_the_ticks_still_clears(self):
        scene = Scene(OTARU, hold=None)
        for hour, reading in enumerate(series(WINTER, wind_speed=[20, 2, 2])):
            scene.send(reading)
            for wall in (hour * 4000, hour * 4000 + 3900):
                scene.take(scene.engine.tick(wall))
        assert scene.story("wind", WINTER) == [(1, "warning"), (3, "none")]

    def test_readings_at_odd_seconds_are_bounded(self):
        scene = Scene(OTARU).send(series(WINTER, 1, wind_speed=[2] * 1199 + [20]))
        assert {rejection.kind for rejection in scene.rejections} == {"limit"}
        assert scene.level("wind") == "warning"


def test_a_station_can_stand_for_two_zones():
    scene = Scene(OTARU)
    scene.engine = Engine(
        RuleSet([replace(scene.area, stations=(Station("S", zone=Zone.SEA), Station("S")))])
    )
    assert scene.send(series(WINTER, wind_speed=26)).of("wind")[0]["zones"] == ["lowland", "sea"]


class TestDays:
    def test_a_day_ends_with_its_24_00_reading(self):
        scene = Scene(OTARU).send(series(SPRING, snow_depth=60, temperature=[4] * 23 + [28, -20]))
        assert scene.story("avalanche", SPRING) == [(24, "advisory")]

    def test_a_day_with_too_few_readings_has_no_mean(self):
        assert (
            Scene(OTARU)
            .send(series(SPRING, snow_depth=60, temperature=[None] * 5 + [9] * 19))
            .of("avalanche")
            == []
        )

    def test_effective_humidity_remembers_the_days_before(self):
        scene = Scene(SAZA).send(series(SPRING, humidity=[80] * 24 * 20 + [50] * 24 * 5))
        # He is 71, 64.7, 60.3 and then 57.2.
        assert scene.story("dry_air", SPRING) == [(24 * 24, "advisory")]
        assert scene.of("dry_air")[0]["evidence"][0]["value"] == pytest.approx(57.2, abs=0.2)

    def test_daily_readings_raise_and_clear_with_their_own_normals(self):
        means = [20, 15, 15, 20, 20, 20]
        daily = [
            {
                "station": "S",
                "date": f"2022-07-{10 + day}",
                "temperature_mean": mean,
                "temperature_mean_normal": 20,
            }
            for day, mean in enumerate(means)
        ]
        assert Scene(OTARU, hold=None).send(daily).story("low_temperature", SUMMER) == [
            (72, "advisory"),
            (120, "none"),
        ]

    def test_a_daily_minimum_belongs_to_its_own_days_season(self):
        def frost(*dates):
            return Scene(SAZA).send([{"station": "S", "date": date, "temperature_min": 0} for date in dates])

        assert frost("2022-03-14").wait_until(SPRING).of("frost") == []
        assert frost("2022-03-14", "2022-03-15").of("frost")[0]["time"] == "2022-03-16T00:00:00+09:00"

    def test_a_run_of_days_outlives_the_readings_that_it_came_from(self):
        scene = Scene(SAZA, normals=flat_normals(20))
        for day in range(5):
            scene.send(series(SUMMER + day * DAY, temperature=[16] * 24))
        assert scene.story("low_temperature", SUMMER) == [(120, "advisory")]
