import time

import pytest

from criteria.engine.engine import Engine
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.ruleset import RuleSet
from criteria.times import DAY, HOUR, MINUTE, format_time, parse_time
from streams.sources.live import http
from streams.sources.live.polling import LONGEST_BACK_OFF, back_off
from tests.live.following import Follower, do
from tests.live.server import Fault

STEP = 10 * MINUTE
WINTER = parse_time("2021-02-24T15:00")


def publish(server, first, last):
    """Generated maps whose temperature is the hour."""
    for moment in range(first, last + 1, STEP):
        server.put_map(moment, {"1": {"temp": [int(format_time(moment)[11:13]), 0]}})


def follow(server, history=0, **settings):
    return Follower(["amedas"], server.source_options(poll=0.01, history=history), **settings)


def times(follower):
    return [parse_time(record["time"]) for record in follower.records if "time" in record]


def reached(follower, moment):
    return lambda: moment in times(follower)


def test_history_comes_oldest_first_and_what_is_too_old_comes_as_days(server):
    publish(server, WINTER - 5 * DAY, WINTER)
    follower = follow(server, history=4 * DAY)
    follower.run(reached(follower, WINTER))
    hours = range(WINTER - 46 * HOUR, WINTER - 3 * HOUR + 1, HOUR)
    assert times(follower) == [*hours, *range(WINTER - 3 * HOUR + STEP, WINTER + 1, STEP)]
    days = [record for record in follower.records if "date" in record]
    extremes = {"temperature_max": 23, "temperature_mean": 11.5, "temperature_min": 0}
    assert days == [{"station": "1", "date": day} | extremes for day in ("2021-02-21", "2021-02-22")]
    maps = [path for path in server.requests if "map" in path]
    assert len(set(maps)) == len(set(maps[: 4 * 24 + 1 + 15])) == 4 * 24 + 1 + 15


def test_an_engine_refuses_none_of_the_history_fresh_or_after_a_feeder_s_restart(server):
    for moment in range(WINTER - 3 * DAY, WINTER + 1, STEP):
        server.put_map(moment, {"16091": {"temp": [-3, 0], "humidity": [70, 0]}})
    follower = follow(server, history=3 * DAY)
    follower.run(reached(follower, WINTER))
    engine = Engine(RuleSet(read_directory(SHIPPED)))
    for records in follower.batches * 2:
        assert not engine.judge(records).rejections
    assert engine.data_time == WINTER


def test_an_outage_is_filled_afterwards(server):
    publish(server, WINTER, WINTER)
    follower = follow(server)
    follower.run(
        reached(follower, WINTER),
        do(server.faults["latest"].extend, [Fault(503)] * 3),
        lambda: "503" in follower.source.trouble,
        do(publish, server, WINTER, WINTER + HOUR),
        reached(follower, WINTER + HOUR),
    )
    assert times(follower) == list(range(WINTER, WINTER + HOUR + 1, STEP))
    assert len(follower.noted("answered 503; trying again")) == 3


def test_a_restart_goes_on_from_the_data_it_has(server):
    publish(server, WINTER - DAY, WINTER)
    follower = follow(server, history=DAY, since=WINTER - HOUR)
    follower.run(reached(follower, WINTER))
    assert times(follower) == list(range(WINTER - 2 * HOUR + STEP, WINTER + 1, STEP))


@pytest.mark.parametrize(
    ("path", "fault", "words"),
    [
        ("map", Fault(500), "answered 500"),
        ("map", Fault(404), "answered 404"),
        ("map", Fault(delay=1), "did not answer"),
        ("map", Fault(cut=True), "could not be fetched"),
        ("map", Fault(body=b'{"11001": {"te'), "cut off"),
        ("map", Fault(body=b"{}"), "not an AMeDAS map"),
        ("map", Fault(body=bytes(http.REPLY_BYTES + 1)), "more than 16 MiB"),
        ("latest", Fault(body=b"<html>"), "not a time"),
        ("latest", Fault(body=b"2099-01-01T00:00:00+09:00"), "ahead of this computer's clock"),
    ],
)
def test_the_real_map_arrives_after_a_fault(server, shared, monkeypatch, path, fault, words):
    monkeypatch.setattr(http, "TIMEOUT", 0.3 if fault.delay else 30)
    server.put_map(WINTER, (shared / "data/bosai/map/20210224150000.json").read_bytes())
    server.faults[path].append(fault)
    follower = follow(server)
    follower.run(lambda: follower.records)
    assert len(follower.records) == 1295
    assert follower.noted(words)


def test_old_maps_that_are_missing_or_broken_do_not_hold_up_the_present(server):
    publish(server, WINTER - 2 * STEP, WINTER)
    server.faults["145000.json"].extend([Fault(500)] * 9)
    follower = follow(server, history=HOUR)
    follower.run(lambda: follower.noted("lacks"), reached(follower, WINTER))
    assert times(follower) == [WINTER - 2 * STEP, WINTER]
    assert "given up after 3 tries" in follower.problems[0].cause


def test_stale_replies_are_not_taken_for_new_weather(server, shared):
    real = (shared / "data/bosai/map/20210224150000.json").read_bytes()
    server.put_map(WINTER, real)
    follower = follow(server, wanted_stations={"16091"})
    follower.run(
        reached(follower, WINTER),
        do(server.faults["latest"].append, Fault(body=format_time(WINTER - HOUR).encode())),
        lambda: not server.faults["latest"],
        do(server.put_map, WINTER + STEP, real),
        lambda: "stale" in follower.source.trouble,
    )
    assert times(follower) == [WINTER]


def test_a_frozen_feed_is_reported_once_by_the_data_s_time_and_so_is_its_return(server):
    now = int(time.time()) // STEP * STEP
    publish(server, now - HOUR, now - HOUR)
    follower = follow(server)
    follower.run(
        lambda: "amedas: frozen" in follower.source.trouble and len(server.requests) > 5,
        do(publish, server, now - HOUR, now),
        lambda: follower.noted("working again"),
    )
    assert follower.noted("frozen") == [f"amedas: frozen: its newest data is of {format_time(now - HOUR)}"]
    assert not follower.source.trouble


def test_retry_after_is_obeyed_and_a_password_is_not_shown(server):
    server.faults["latest"].append(Fault(429, headers={"Retry-After": "600"}))
    url = f"{server.url}/amedas".replace("//", "//user:secret@")
    follower = Follower(["amedas"], server.source_options(poll=0.01, amedas_url=url))
    follower.run(lambda: follower.notes)
    assert int(follower.notes[0].split()[-2]) >= 600
    assert "secret" not in follower.notes[0]


def test_back_off_doubles_up_to_a_bound():
    for failures, wait in [(1, 60), (2, 120), (3, 240), (10_000, LONGEST_BACK_OFF)]:
        assert wait <= back_off(HOUR, failures) <= 1.25 * wait


def test_recent_maps_are_read_again_and_only_late_or_corrected_stations_go_out(server):
    steady = {"1": {"wind": [3, 0]}}
    server.put_map(WINTER - 2 * STEP, steady | {"2": {"wind": [None, 6]}})
    server.put_map(WINTER, steady | {"3": {"wind": [2, 0]}})
    follower = follow(server, history=2 * STEP)
    follower.run(
        lambda: 304 in server.statuses,
        do(follower.records.clear),
        do(server.put_map, WINTER - 2 * STEP, steady | {"2": {"wind": [25, 0]}}),
        do(server.put_map, WINTER - STEP, {"4": {"wind": [4, 0]}}),
        do(server.put_map, WINTER, steady | {"3": {"wind": [20, 1]}}),
        do(server.statuses.clear),
        lambda: server.statuses.count(304) > 3,
    )
    found = sorted(
        (record["station"], parse_time(record["time"]), record["wind_speed"]) for record in follower.records
    )
    assert found == [("2", WINTER - 2 * STEP, 25), ("3", WINTER, 20), ("4", WINTER - STEP, 4)]


def test_error_pages_in_place_of_old_maps_are_said_once_and_cost_no_wait(server):
    publish(server, WINTER - STEP, WINTER)
    for moment in range(WINTER - DAY, WINTER - STEP, STEP):
        server.put_map(moment, b"<html>Not found</html>")
    follower = follow(server, history=DAY)
    follower.run(lambda: follower.problems)
    assert times(follower) == [WINTER - STEP, WINTER] and not follower.noted("trying again")
    assert ["left out 38 maps" in problem.cause for problem in follower.problems] == [True]


def test_one_national_map_served_for_every_time_is_taken_once(server):
    for moment in range(WINTER - 8 * HOUR, WINTER + 1, STEP):
        server.put_map(moment, {str(station): {"wind": [3, 0]} for station in range(100)})
    follower = follow(server, history=8 * HOUR)
    follower.run(lambda: "stale" in follower.source.trouble)
    assert set(times(follower)) == {WINTER - 8 * HOUR}


@pytest.mark.parametrize(
    ("weather", "thunder"), [([16, 0], 1), ([7, 0], 0), ([1.0, 0], 0), ([30, 0], None), ([16, 2], None)]
)
def test_thunder_comes_from_the_weather_code(server, weather, thunder):
    server.put_map(WINTER, {"1": {"temp": [3, 0], "weather": weather}})
    follower = follow(server)
    follower.run(lambda: follower.records)
    assert follower.records[0].get("thunder") == thunder
