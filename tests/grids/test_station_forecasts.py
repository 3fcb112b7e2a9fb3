"""A gridded forecast continues what a station has observed."""

from dataclasses import replace

import pytest

from criteria.engine.engine import Engine
from criteria.records.decode import decode
from criteria.records.places import cell_at
from criteria.rules.annex import Annex
from criteria.rules.area import Station
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.ruleset import RuleSet, annex_areas
from criteria.times import HOUR, format_time
from tests.grids.generated import T0, TOWN, Watcher, analysis, block, forecast, write_annex

SHIPPED_AREAS = {area.name: area for area in read_directory(SHIPPED)}
STATION = Station("1", latitude=35.681, longitude=139.767)
CELL = [53394611]
OTARU = replace(SHIPPED_AREAS["小樽市"], stations=(STATION,), cells={})  # an advisory at 30 cm in 12 h


def readings(*records):
    return [
        decode([{"station": "1", **record} for record in records], [0] * len(records), None, 2**40).readings
    ]


def hourly(element, values, first, **more):
    return readings(
        *({"time": format_time(T0 + n * HOUR), element: v, **more} for n, v in enumerate(values, first))
    )


def snow_alerts(*messages):
    watcher = Watcher(Annex(), [OTARU]).send(hourly("snow_depth", [50] * 9 + [55, 60, 65, 70], -12))
    alerts = watcher.send(*messages).alerts
    return [(alert["basis"], alert["onset"]) for alert in alerts if alert["hazard"] == "heavy_snow"]


def test_a_position_is_in_its_cell():
    assert [cell_at(STATION.latitude, STATION.longitude)] == CELL


def test_snow_fallen_and_snow_to_come_add_up():
    assert snow_alerts(forecast("snowfall", CELL, [4, 4, 4, 0])) == [("forecast", format_time(T0 + 3 * HOUR))]
    assert snow_alerts(forecast("snowfall", CELL, [4, 4, 1.9, 0])) == []


def test_of_a_models_depth_only_the_rises_count():
    seen = analysis("snow_depth", CELL, 95)
    assert snow_alerts(seen, forecast("snow_depth", CELL, [95, 96, 97])) == []
    assert snow_alerts(seen, forecast("snow_depth", CELL, [100, 105])) == [
        ("forecast", format_time(T0 + 2 * HOUR))
    ]


def test_a_point_forecast_of_the_same_run_wins():
    points = hourly("snowfall_1h", [0, 0, 0], 1, issued=format_time(T0))
    assert snow_alerts(forecast("snowfall", CELL, [4, 4, 4]), points) == []


@pytest.mark.parametrize(("coming", "levels"), [(20, ["advisory"]), (25, [])])
def test_three_cold_days_seen_and_two_on_the_grid(coming, levels):
    saza = replace(SHIPPED_AREAS["佐々町"], stations=(STATION,), cells={})
    engine = Engine(RuleSet([saza], {"1": {"temperature_mean": [25.0] * 366}}))
    engine.judge(hourly("temperature", [20] * (72 + 9), -72 - 8))
    outcome = engine.judge(forecast("temperature", CELL, [coming] * 72))
    assert [alert["level"] for alert in outcome.alerts if alert["hazard"] == "low_temperature"] == levels


def test_a_rain_grid_carries_a_gauges_tanks_forward(tmp_path):
    annex = write_annex(tmp_path, {TOWN: block(1, 1)}, ("2_2",))
    watcher = Watcher(annex, [replace(annex_areas(annex)[0], stations=(STATION,))])
    watcher.send(hourly("precipitation_1h", [30] * 6, -5))
    (alert,) = watcher.send(forecast("precipitation", CELL, [50] * 6)).alerts
    assert (alert["level"], alert["basis"], alert["evidence"][0]["station"]) == ("urgent", "forecast", "1")
