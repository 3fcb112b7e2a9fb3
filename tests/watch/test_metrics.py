"""What `watch` logs and counts when the data is not as it should be."""

import time

from criteria.records.decode import decode
from criteria.records.telegrams import FeedCheck
from criteria.times import HOUR, format_time
from tests.watch.test_watcher import START, Run


def batch(hour, station="16091", **values):
    reading = {"station": station, "time": format_time(START + int(hour * HOUR)), **values}
    return [decode([reading], [0], None, 2**40).readings]


def metric(run, name, **labels):
    return run.watcher.local.metrics.registry.get_sample_value(f"kijun_{name}", labels)


def test_a_fresh_forecast_does_not_hide_dead_stations(tmp_path):
    run = Run(tmp_path / "state").play([batch(0, wind_speed=3)])
    assert metric(run, "forecast_age_seconds", office="016000") is None

    run = Run(tmp_path / "state").play([batch(6, issued=format_time(START + 5 * HOUR), wind_speed=3)])
    ages = [metric(run, f"{kind}_age_seconds", office="016000") for kind in ("data", "forecast")]
    assert [round((time.time() - age - START) / HOUR) for age in ages] == [0, 5]


def test_a_suspect_station_and_a_hazard_that_cannot_fire_are_counted(tmp_path):
    run = Run(tmp_path / "state").play([batch(0, wind_speed=3), batch(1, wind_speed=60)])
    assert metric(run, "suspect_stations", office="016000") == 1
    assert metric(run, "suspect_sensor", station="16091", element="wind_speed", check="step") == 1
    assert [metric(run, "areas_cannot_fire", hazard=key) for key in ("wind", "fog")] == [0, 1]

    run = Run(tmp_path / "state").play([batch(2, wind_speed=4, visibility=9000)])
    assert metric(run, "suspect_stations", office="016000") == 0
    assert metric(run, "areas_cannot_fire", hazard="fog") == 0


def test_jmas_feed_is_stale_when_it_was_last_read_long_ago(tmp_path):
    run = Run(tmp_path / "state")
    assert metric(run, "jma_feed_stale") is None
    for checked, stale in ((START, 1), (int(time.time()), 0)):
        run.watcher.local.take_jma(FeedCheck(checked, checked))
        assert metric(run, "jma_feed_stale") == stale
