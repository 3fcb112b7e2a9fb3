"""大雨 and 土砂災害, levels 2 to 5, through the whole engine."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria.engine.engine import Engine
from criteria.records.tiles import decode_tile, encode_tile
from criteria.records.tiling import cell_tiles
from criteria.rules.area import Provisional
from criteria.rules.ruleset import annex_areas
from criteria.times import HOUR, format_time
from streams.sources.grids import read_annex
from tests.grids.generated import (
    ACROSS_THE_BORDER,
    NEIGHBOUR,
    RIVER,
    T0,
    TOWN,
    Watcher,
    analysis,
    block,
    forecast,
    table_text,
    write_annex,
)

CELLS = block(6, 8)
NAN = float("nan")


@pytest.fixture(scope="module")
def annex(tmp_path_factory):
    return write_annex(tmp_path_factory.mktemp("annex"), {TOWN: CELLS}, listed=lambda cell: cell != CELLS[-1])


def first(count, value, rest=0.0):
    return [value] * count + [rest] * (len(CELLS) - count)


def fields(hours=0, **values):
    calm = dict.fromkeys(("soil_index", "surface_index", "basin_index", "precipitation"), 0)
    return [tile for name, value in (calm | values).items() for tile in analysis(name, CELLS, value, hours)]


@pytest.mark.parametrize(
    ("hazard", "values", "level"),
    [
        ("heavy_rain", {"surface_index": first(1, 9.9)}, "none"),
        ("heavy_rain", {"surface_index": first(1, 10)}, "advisory"),
        ("heavy_rain", {"surface_index": first(1, 19.9)}, "advisory"),
        ("heavy_rain", {"surface_index": first(1, 20)}, "warning"),
        ("heavy_rain", {"surface_index": first(1, 29.9)}, "warning"),
        ("heavy_rain", {"surface_index": first(1, 30)}, "urgent"),
        ("heavy_rain", {"surface_index": first(47, 0, 35)}, "warning"),  # not on 別紙1-3
        ("heavy_rain", {"surface_index": first(30, 40), "precipitation": 30}, "emergency"),
        ("heavy_rain", {"surface_index": first(29, 40), "precipitation": 30}, "urgent"),
        ("heavy_rain", {"surface_index": first(30, 39.9), "precipitation": 30}, "urgent"),
        ("heavy_rain", {"surface_index": first(30, 40), "precipitation": 29.9}, "urgent"),
        ("heavy_rain", {"basin_index": first(1, 4.9)}, "none"),
        ("heavy_rain", {"basin_index": first(1, 5)}, "advisory"),
        ("heavy_rain", {"basin_index": first(1, 10)}, "warning"),
        ("heavy_rain", {"basin_index": first(1, 15)}, "urgent"),
        ("heavy_rain", {"basin_index": first(47, 0, 18)}, "warning"),  # not on 別紙1-4
        ("heavy_rain", {"basin_index": first(20, 20), "precipitation": 30}, "emergency"),
        ("heavy_rain", {"basin_index": first(19, 20), "precipitation": 30}, "urgent"),
        ("heavy_rain", {"basin_index": 4, "surface_index": first(1, 6)}, "advisory"),
        ("heavy_rain", {"basin_index": 3.9, "surface_index": 6}, "none"),
        ("heavy_rain", {"basin_index": 4, "surface_index": 5.9}, "none"),
        ("heavy_rain", {"basin_index": 8, "surface_index": 12}, "warning"),
        ("heavy_rain", {"basin_index": first(1, 4), "surface_index": first(1, 0, 6)}, "none"),
        ("landslide", {"soil_index": first(1, 119.9)}, "none"),
        ("landslide", {"soil_index": first(1, 120)}, "advisory"),
        ("landslide", {"soil_index": 100, "precipitation": first(1, 20)}, "advisory"),
        ("landslide", {"soil_index": 100, "precipitation": 19.9}, "none"),
        ("landslide", {"soil_index": 150, "precipitation": 200}, "urgent"),
        ("landslide", {"soil_index": first(10, 270), "precipitation": 30}, "emergency"),
        ("landslide", {"soil_index": first(9, 270), "precipitation": 30}, "urgent"),
        ("landslide", {"soil_index": first(10, 300), "precipitation": 29}, "urgent"),
    ],
)
def test_each_level_rises_on_its_threshold_and_clears(annex, hazard, values, level):
    watcher = Watcher(annex).send(fields(**values))
    assert watcher.level(hazard) == level
    assert watcher.send(fields(1)).level(hazard) == level  # the hold
    assert watcher.send(fields(2)).level(hazard) == "none"
    expected = [] if level == "none" else [("issue", level), ("clear", "none")]
    assert [(alert["action"], alert["level"]) for alert in watcher.alerts] == expected


@pytest.mark.parametrize(
    ("hour", "level"), [(1, "urgent"), (2, "urgent"), (3, "warning"), (6, "warning"), (7, "none")]
)
def test_the_lead_decides_between_levels_3_and_4(annex, hour, level):
    steps = [first(2, 210) if step == hour else 50 for step in range(1, 9)]
    watcher = Watcher(annex).send(forecast("soil_index", CELLS, steps))
    assert watcher.level("landslide") == level
    for alert in watcher.alerts:
        assert (alert["basis"], alert["onset"]) == ("forecast", format_time(T0 + hour * HOUR))
    assert watcher.send(forecast("soil_index", CELLS, [50] * 8, 0.5), []).level("landslide") == level
    assert watcher.send(forecast("soil_index", CELLS, [50] * 8, 3)).level("landslide") == level
    assert watcher.send(forecast("soil_index", CELLS, [50] * 8, 3.5)).level("landslide") == "none"


def test_an_index_that_was_never_fed_holds_no_level_up_but_one_that_stops_does(annex):
    def calm_again(watcher):
        for hours in (1, 2):
            watcher.send(analysis("surface_index", CELLS, 0, hours))
        return watcher.level("heavy_rain")

    assert calm_again(Watcher(annex).send(analysis("surface_index", CELLS, 10))) == "none"
    assert calm_again(Watcher(annex).send(fields(basin_index=5))) == "advisory"


def test_putting_large_grids_away_between_messages_changes_nothing(annex, monkeypatch):
    def story():
        watcher = Watcher(annex)
        for hours, soil in enumerate([100, 310, 190, 0, 0]):
            for tile in fields(hours, soil_index=soil, precipitation=40):
                watcher.send([tile])
        return watcher.alerts

    kept = story()
    monkeypatch.setattr("criteria.grids.office_grids._BULKY_VALUES", 0)
    assert story() == kept != []


def test_evidence_names_the_worst_cell(annex):
    soil = np.array(first(3, 190))
    soil[1] = 195
    (alert,) = Watcher(annex).send(fields(soil_index=soil, precipitation=12)).alerts
    place = {"cell": str(CELLS[1]), "unit": "mm", "time": "2026-07-01T09:00:00+09:00"}
    assert alert["evidence"] == [
        {**place, "quantity": "soil_index", "value": 195, "threshold": 188, "cells": 3},
        {**place, "quantity": "precipitation_1h", "value": 12, "threshold": None},
    ]
    assert (alert["basis"], alert["zones"], alert["code"]) == ("observed", ["lowland"], "49")
    json.dumps(alert, allow_nan=False)


def test_each_river_of_a_cell_has_its_own_threshold(tmp_path):
    none = ["－"] * 5
    rows = [[TOWN, CELLS[0], river, name, "－", "－", limit, *none] for river, name, limit in
            [(RIVER, "大川", 400), (RIVER + 1, "小川", 35), (RIVER + 1, "小川", 35)]]  # fmt: skip
    (tmp_path / "1_2_hyogo.csv").write_text(table_text("1_2", rows), "utf-8")
    annex = read_annex(tmp_path)

    def alerts(values):
        tiles = cell_tiles("basin_index", [CELLS[0]] * 2, [T0], values, rivers=[RIVER, RIVER + 1])
        return Watcher(annex).send(tiles).alerts

    assert alerts([39.9, 3.4]) == []
    (evidence,) = alerts([20, 3.5])[0]["evidence"]
    assert (evidence["river"], evidence["threshold"], evidence["cells"]) == ("小川", 3.5, 1)


@pytest.mark.parametrize(
    ("soil", "level"), [(200, "urgent"), (199, "advisory"), (69, "none"), (70, "unknown")]
)
def test_with_rain_unknown_only_the_ends_of_a_curve_decide(annex, soil, level):
    assert Watcher(annex).send(analysis("soil_index", CELLS, soil)).level("landslide") == level


@pytest.mark.parametrize(("coming", "level"), [([30] * 6, "emergency"), ([5] * 6, "urgent")])
def test_level_5_needs_the_rain_to_go_on(annex, coming, level):
    now = fields(soil_index=310, precipitation=60)
    ahead = forecast("precipitation", CELLS, coming) + forecast("soil_index", CELLS, [310] * 6)
    assert Watcher(annex).send(now, ahead).level("landslide") == level


class TestClusters:
    WEST, EAST, KYOTO, FAR = block(4, 4), block(4, 4, left=4), block(4, 4, left=8), block(4, 4, left=13)

    @pytest.fixture(scope="class")
    @classmethod
    def towns(cls, tmp_path_factory):
        cells = {TOWN: cls.WEST, NEIGHBOUR: cls.EAST + cls.FAR, ACROSS_THE_BORDER: cls.KYOTO}
        return write_annex(tmp_path_factory.mktemp("annex"), cells, ("2_1", "2_2", "2_3"))

    def storm(self, over, hours=0, parts=None):
        return [
            analysis(element, part, [high if cell in over else 0 for cell in part], hours)
            for part in parts or (self.WEST, self.EAST, self.KYOTO, self.FAR)
            for element, high in (("precipitation", 50), ("soil_index", 320))
        ]

    def levels(self, watcher):
        return [watcher.level("landslide", area) for area in (TOWN, NEIGHBOUR, ACROSS_THE_BORDER)]

    def test_one_crosses_area_tile_and_office_borders(self, towns):
        watcher = Watcher(towns)
        for tiles in self.storm(block(1, 10, left=1)):
            watcher.send(tiles)
        assert self.levels(watcher) == ["emergency"] * 3
        assert {"quantity": "cluster", "value": 10, "threshold": 10}.items() <= watcher.alerts[-1][
            "evidence"
        ][2].items()

    def test_corners_touch(self, towns):
        zigzag = [block(1, 1, left % 2, left)[0] for left in range(10)]
        assert self.levels(Watcher(towns).send(*self.storm(zigzag))) == ["emergency"] * 3

    def test_a_gap_parts_them(self, towns):
        assert self.levels(Watcher(towns).send(*self.storm(block(1, 14, left=3)))) == ["urgent"] * 3

    def test_a_lost_tile_does_not_break_one_up(self, towns):
        over = block(1, 10, left=1)
        watcher = Watcher(towns).send(*self.storm(over))
        for hour in range(1, 6):
            watcher.send(*self.storm(over, hour, parts=(self.WEST, self.KYOTO)))
        assert self.levels(watcher) == ["emergency"] * 3


class TestLostData:
    def test_a_cell_that_said_true_and_went_missing_holds_the_level_for_a_day(self, annex):
        watcher = Watcher(annex).send(fields(soil_index=first(1, 210)))
        for hour in range(1, 25):
            assert watcher.send(fields(hour, soil_index=first(1, NAN))).level("landslide") == "urgent"

    def test_its_return_lets_the_level_clear(self, annex):
        watcher = (
            Watcher(annex).send(fields(soil_index=first(1, 210))).send(fields(3, soil_index=first(1, NAN)))
        )
        assert watcher.send(fields(4)).send(fields(5)).level("landslide") == "none"

    def test_a_cell_that_was_never_true_does_not_stand_in_the_way(self, annex):
        assert Watcher(annex).send(fields(soil_index=first(1, NAN))).level("landslide") == "none"

    def test_silence_expires_and_never_clears(self, annex):
        watcher = Watcher(annex).send(fields(soil_index=210)).wait_until(30)
        assert [alert["action"] for alert in watcher.alerts] == ["issue", "expire"]

    def test_an_older_forecast_cannot_clear_what_an_analysis_raised(self, annex):
        watcher = Watcher(annex).send(forecast("soil_index", CELLS, [50] * 12))
        watcher.send(analysis("soil_index", CELLS, 210, 1)).wait_until(10)
        assert watcher.level("landslide") == "urgent"

    def test_a_gap_in_a_newer_run_does_not_replace_the_older(self, annex):
        watcher = Watcher(annex).send(forecast("soil_index", CELLS, [50, 50, 50, 50, 210, 50]))
        watcher.send(forecast("soil_index", CELLS, [50, 50, 50, NAN, 50, 50], 1)).wait_until(2.5)
        assert watcher.level("landslide") == "warning"

    def test_an_older_run_that_comes_late_changes_nothing(self, annex):
        watcher = Watcher(annex).send(forecast("soil_index", CELLS, [50] * 6, 1 / 6))
        assert watcher.send(forecast("soil_index", CELLS, [210] * 6)).alerts == []

    def test_an_analysis_replaces_the_forecast_of_its_time(self, annex):
        watcher = Watcher(annex).send(forecast("soil_index", CELLS, [210, 50, 50]))
        for hour in (1, 2, 3, 4):
            watcher.send(analysis("soil_index", CELLS, 50, hour))
        assert watcher.level("landslide") == "none"

    def test_a_tile_too_late_for_any_window_is_refused(self, annex):
        engine = Watcher(annex).send(fields(72)).engine
        (rejection,) = engine.judge(analysis("soil_index", CELLS, 210)).rejections
        assert "too late" in rejection.reason


@pytest.mark.parametrize(("day", "level"), [(-1, "none"), (0, "advisory"), (1, "advisory"), (2, "none")])
def test_a_provisional_factor_lowers_the_curves_on_its_days(annex, day, level):
    factor = Provisional(0.7, date(2026, 7, 1), date(2026, 7, 2))
    watcher = Watcher(annex, [replace(annex_areas(annex)[0], provisional=(factor,))])
    watcher.send(fields(24 * day, soil_index=84, surface_index=7))
    assert [watcher.level("landslide"), watcher.level("heavy_rain")] == [level, "none"]
    assert all("70%" in alert["evidence"][0]["note"] for alert in watcher.alerts)


def test_a_missing_table_is_named_with_its_address(tmp_path):
    watcher = Watcher(write_annex(tmp_path, {TOWN: CELLS}, ("2_2",))).send(fields())
    rain, landslide = watcher.engine.levels()
    assert (rain["status"], rain["level"]) == ("not_configured", "unknown")
    assert "https://www.jma.go.jp/jma/kishou/know/kijun_new/hyogo/2_3_hyogo.csv" in " ".join(
        landslide["lacks"]
    )


def test_an_area_with_no_listed_cell_still_clears(tmp_path):
    watcher = Watcher(write_annex(tmp_path, {TOWN: CELLS}, listed=lambda cell: False))
    assert watcher.send(fields(surface_index=35)).level("heavy_rain") == "warning"
    assert watcher.send(fields(1)).send(fields(2)).level("heavy_rain") == "none"


messages = st.lists(
    st.tuples(
        st.sampled_from(["soil_index", "precipitation", "soil_tank_1", "soil_tank_2", "surface_index"]),
        st.sampled_from([0, 0, 1 / 6, 1, 4, -1 / 2]),
        st.sampled_from([CELLS, CELLS[:12], CELLS[12:]]),
        st.lists(st.sampled_from([0, 35, 160, 290, NAN]), min_size=1, max_size=3),
    ),
    max_size=14,
)


@settings(max_examples=25)
@given(messages)
def test_restarts_repeats_and_the_wire_change_no_alert(annex, messages):
    plain, troubled, hours = Watcher(annex), Watcher(annex), 0
    for element, passed, cells, values in messages:
        hours += passed
        make, given_values = (forecast, values) if len(values) > 1 else (analysis, values[0])
        tiles = make(element, cells, given_values, hours)
        plain.send(tiles)
        troubled.send([decode_tile(encode_tile(tile)) for tile in tiles]).send(tiles)
        troubled.engine.explain(TOWN, "landslide")
        troubled.engine = Engine.load(troubled.engine.dump(), troubled.ruleset)
    assert troubled.wait_until(hours + 27).alerts == plain.wait_until(hours + 27).alerts


@settings(max_examples=25)
@given(st.lists(st.tuples(st.booleans(), st.booleans(), st.booleans()), max_size=12))
def test_no_loss_of_tiles_lowers_a_level_while_the_storm_lasts(annex, arrivals):
    def storm(hours):
        over, rest = CELLS[:12], CELLS[12:]
        return [
            analysis("soil_index", over, 280, hours),
            analysis("soil_index", rest, 0, hours),
            analysis("precipitation", CELLS, 40, hours),
        ]

    watcher = Watcher(annex).send(*storm(0))
    for hours, arrived in enumerate(arrivals, 1):
        watcher.send(*(tiles for tiles, came in zip(storm(hours), arrived, strict=True) if came))
    assert [alert["level"] for alert in watcher.alerts] == ["emergency"]
