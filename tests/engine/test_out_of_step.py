"""Stations and grids that are late, clocks that are fast, and years that are wrong."""

import pytest

from criteria.engine.engine import Engine
from criteria.times import DAY, HOUR, MINUTE, format_time
from tests.engine.scenes import OTARU, WINTER, Scene, series
from tests.grids.generated import T0, TOWN, Watcher, analysis, block, write_annex

TWO = {"A": "lowland", "B": "lowland"}
NOON = WINTER + 12 * HOUR


def at(time, station="A", **elements):
    return {"station": station, "time": format_time(time)} | elements


def kinds(scene):
    return [rejection.kind for rejection in scene.rejections]


@pytest.mark.parametrize("lateness", [10 * MINUTE, HOUR, 3 * HOUR])
@pytest.mark.parametrize(
    "mover",
    [
        at(NOON, "B", wind_speed=3),
        at(NOON, temperature=1),
        at(NOON + HOUR, "B", issued=format_time(NOON), wind_speed=3),
    ],
    ids=["another station", "another element", "a forecast"],
)
def test_a_newest_value_stands_for_an_hour_from_its_arrival(mover, lateness):
    scene = Scene(OTARU, TWO).send(mover).send(at(NOON - lateness, wind_speed=22))
    (alert,) = scene.alerts
    assert (alert["level"], alert["time"], alert["onset"]) == (
        "warning",
        format_time(NOON),
        format_time(NOON - lateness),
    )
    assert scene.wait_until(NOON + HOUR - 1).record("wind")["status"] == "ok"
    assert scene.wait_until(NOON + HOUR).record("wind")["status"] == "no_data"
    assert kinds(scene) == []


def test_a_station_that_is_always_behind_raises_and_clears():
    scene = Scene(OTARU, TWO, hold=None)
    for hour, wind in enumerate([4, 20, 20, 4, 4, 4]):
        scene.send(at(NOON + hour * HOUR, "B", wind_speed=3)).send(
            at(NOON + (hour - 2) * HOUR, wind_speed=wind)
        )
    assert scene.story("wind", NOON) == [(1, "warning"), (4, "none")]


def test_snow_is_summed_at_the_late_stations_own_time():
    scene = Scene(OTARU, TWO).send(at(NOON + 2 * HOUR, "B", wind_speed=3))
    for reading in series(NOON - 3 * HOUR, station="A", snowfall_1h=[11, 11, 11]):
        scene.send(reading)
    assert (scene.level("heavy_snow"), scene.of("heavy_snow")[0]["onset"]) == ("advisory", format_time(NOON))


@pytest.mark.parametrize(
    "first",
    [at(NOON, wind_speed=3), at(NOON + 3 * HOUR, "B", wind_speed=3)],
    ids=["not the newest", "over 3 h"],
)
def test_an_exceedance_that_cannot_stand_is_reported(first):
    scene = Scene(OTARU, TWO).send(first).send(at(NOON - HOUR, wind_speed=22))
    assert (scene.alerts, kinds(scene)) == ([], ["late_exceedance"])
    assert "暴風警報 (0120300/wind warning)" in scene.rejections[0].reason
    assert kinds(scene.send(at(NOON - HOUR, wind_speed=22)).send(at(NOON - 2 * HOUR, wind_speed=5))) == [
        "late_exceedance"
    ]


def test_so_is_an_hour_that_completes_a_sum_which_has_since_fallen():
    hours = series(WINTER, station="A", snowfall_1h=[10, 10, 10] + [0] * 24)
    scene = Scene(OTARU, TWO).send(hours[0], hours[2:]).send(hours[1])
    assert (scene.alerts, kinds(scene)) == ([], ["late_exceedance"])


def test_a_station_nine_hours_behind_is_named():
    scene = Scene(OTARU, TWO)
    for hour in range(5):
        scene.send(at(NOON + hour * HOUR, "B", wind_speed=3)).send(at(NOON + (hour - 9) * HOUR, wind_speed=3))
    assert kinds(scene) == ["clock_offset"]
    assert "station A" in scene.rejections[0].reason and "UTC" in scene.rejections[0].reason


def test_so_is_an_office_all_of_whose_stations_are():
    scene, notes = Scene(OTARU, TWO), []
    for time in range(NOON, NOON + HOUR, 10 * MINUTE):
        notes += scene.send(at(time - 9 * HOUR, wind_speed=3)).engine.tick(time + 300).notes
    assert len(notes) == 1 and "UTC" in notes[0]


@pytest.mark.parametrize("before", [0, 2], ids=["as the first record", "in the middle"])
@pytest.mark.parametrize("restart", [False, True])
def test_one_wrong_year_does_not_blind_the_office(before, restart):
    hours, scene = series(WINTER, station="A", snowfall_1h=[8] * 4, wind_speed=3), Scene(OTARU, TWO)
    for reading in [*hours[:before], at(WINTER + 365 * DAY, wind_speed=20)]:
        scene.send(reading)
    if restart:
        scene.engine = Engine.load(scene.engine.dump(), scene.engine.ruleset)
    for reading in hours[before:]:
        scene.send(reading)
    assert (scene.story("heavy_snow", WINTER), kinds(scene)) == ([(4, "advisory")], [])
    assert [alert["action"] for alert in scene.of("wind")] == ["issue", "expire", "clear"]


def test_a_jump_that_more_data_bears_out_is_kept():
    scene = Scene(OTARU, TWO).send(at(WINTER, wind_speed=3))
    scene.send(series(WINTER + 30 * DAY, station="A", wind_speed=[3] * 3)).send(
        at(WINTER + HOUR, wind_speed=3)
    )
    assert kinds(scene) == ["too_late"]


class TestGrids:
    CELLS = block(2, 2)

    @pytest.fixture
    def watcher(self, tmp_path):
        return Watcher(write_annex(tmp_path, {TOWN: self.CELLS})).send(
            analysis("surface_index", self.CELLS, 0, 5)
        )

    def test_a_late_analysis_stands_for_an_hour_from_its_arrival(self, watcher):
        (alert,) = watcher.send(analysis("soil_index", self.CELLS, 210, 3)).alerts
        assert (alert["level"], alert["onset"]) == ("urgent", format_time(T0 + 3 * HOUR))

    @pytest.mark.parametrize(("element", "hours"), [("soil_index", 1), ("surface_index", 4)])
    def test_one_that_cannot_stand_is_reported(self, watcher, element, hours):
        outcome = watcher.engine.judge(analysis(element, self.CELLS, 210, hours))
        assert (outcome.alerts, [each.kind for each in outcome.rejections]) == ([], ["late_exceedance"])
        assert watcher.engine.judge(analysis(element, self.CELLS, 1, hours - 1)).rejections == []


def test_snow_is_not_estimated_for_a_working_gauge_whose_neighbour_reports_first():
    scene, hour = Scene(OTARU, {"S": "lowland", "T": "lowland"}), WINTER + 2 * HOUR
    scene.send(series(WINTER, snowfall_1h=[14, 14], temperature=-5, precipitation_1h=9))
    scene.send(series(hour, every=3000, temperature=-5, precipitation_1h=9))
    scene.send(series(hour, station="T", snowfall_1h=0))
    scene.send(series(hour, snowfall_1h=0, temperature=-5, precipitation_1h=0))
    assert scene.of("heavy_snow") == []
