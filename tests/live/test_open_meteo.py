import json
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from criteria.errors import InputError
from criteria.times import DAY, HOUR, MINUTE, parse_time
from streams.sources.live import quota
from tests.live.following import Follower, do
from tests.live.replies import forecast
from tests.live.server import Fault
from tests.live.towns import SEA, alerts, saza

POINTS = {"44132": (35.69, 139.75), "45212": (35.6, 140.1)}


@pytest.fixture
def tokyo(shared):
    return (shared / "data/forecast/tokyo_20240520.json").read_bytes()


def marine(tokyo, heights):
    """Generated waves on a real reply's frame."""
    hourly = {"time": ["2024-05-20T02:00"], "wave_height": heights}
    reply = json.loads(tokyo) | {"hourly": hourly, "hourly_units": {"wave_height": "m"}, "daily": None}
    return json.dumps(reply).encode()


def follow(server, names=("open-meteo",), points=POINTS, **settings):
    return Follower(names, server.source_options(poll=0.01, history=0, **settings), points=points)


def asked(server, path):
    return [parse_qs(urlsplit(request).query) for request in server.requests if request.startswith(path)]


def test_each_station_gets_each_run_once(server, tokyo):
    server.forecast, server.marine = tokyo, marine(tokyo, [3.5])
    server.faults["forecast"].extend([Fault(502), Fault(body=b"[]")])
    newer = json.dumps(json.loads(tokyo) | {"current": {"time": "2024-05-20T02:00"}}).encode()
    follower = follow(server)
    follower.run(
        lambda: len(asked(server, "/forecast")) > 5,
        do(setattr, server, "forecast", newer),
        lambda: follower.noted("frozen: its newest forecast is of 2024-05-20T02:00"),
    )
    assert len(follower.records) == len(POINTS) * (2 * (168 + 7) + 1)
    assert {record["station"] for record in follower.records if record.get("wave_height") == 3.5} == {*POINTS}
    assert asked(server, "/forecast")[0]["latitude"] == ["35.69,35.6"]
    assert follower.noted("answered 502")
    assert follower.noted("not a forecast for each of the 2 places")


def test_inland_stations_have_no_waves_and_that_is_no_fault(server, tokyo):
    server.forecast, server.marine = tokyo, marine(tokyo, [None])
    follower = follow(server)
    follower.run(lambda: len(asked(server, "/marine")) > 1)
    assert not follower.problems + follower.noted("marine")


def test_many_stations_are_asked_for_in_batches(server, tokyo):
    server.forecast = marine(tokyo, [1])
    follower = follow(server, points={str(n): (35, 135) for n in range(60)}, marine_url="")
    follower.run(lambda: len(follower.records) == 60)
    assert [len(query["latitude"][0].split(",")) for query in asked(server, "/forecast")[:2]] == [50, 10]


def test_history_goes_before_forecasts(server, tokyo):
    server.forecast = tokyo
    server.put_map("2024-05-20T01:00", {"44132": {"temp": [16, 0]}})
    server.faults["map"].append(Fault(delay=0.1))
    follower = follow(server, ["open-meteo", "amedas"])
    follower.run(lambda: len(follower.records) > 1)
    assert ["issued" in record for record in follower.records[:2]] == [False, True]


@pytest.mark.parametrize(
    ("names", "words"),
    [([], "name a source"), (["radar"], "not a live source"), (["open-meteo"], "latitude")],
)
def test_sources_that_cannot_be_opened(server, names, words):
    with pytest.raises(InputError, match=words):
        follow(server, names, points={})


def test_jmas_model_is_asked_for_and_sea_cells_at_sea(server):
    now = parse_time("2025-07-10T12:00")
    weather = {"wind_speed_10m": 3, "weather_code": 95, "wave_height": 6.5, "sea_surface_temperature": 25}
    server.files |= dict.fromkeys(
        ("/forecast", "/marine"), lambda query: forecast(query, now, lambda *_: weather)
    )
    follower = Follower(["open-meteo"], server.source_options(), ruleset=saza())
    follower.run(lambda: len(follower.batches) == 3)
    queries = asked(server, "/forecast") + asked(server, "/marine")
    places = [(query["latitude"], query["cell_selection"]) for query in queries]
    assert places == [(["33.1583"], ["land"]), (["33.2"], ["sea"]), (["33.2"], ["sea"])]
    assert queries[0]["models"][0].startswith("jma_")
    assert {(record["source"], record.get("thunder", 1)) for record in follower.records} == {
        ("open-meteo", 1)
    }
    assert [alert["level"] for alert in alerts(saza(), follower, "high_wave")] == ["warning"]


def test_a_large_round_waits_for_the_next_minute_without_holding_up_other_feeds(server, tokyo):
    server.forecast = marine(tokyo, [1])
    server.put_map("2024-05-20T01:00", {"44132": {"temp": [16, 0]}})
    follower = follow(
        server, ["open-meteo", "amedas"], {str(n): (35, 135) for n in range(400)}, marine_url=""
    )
    follower.run(lambda: len(asked(server, "/amedas/latest")) > 3)
    assert len(asked(server, "/forecast")) == 6  # of 50 places, each of which is two calls


def test_the_waves_count_against_the_same_minute(server, tokyo):
    server.forecast = server.marine = marine(tokyo, [1])
    server.put_map("2024-05-20T01:00", {"44132": {"temp": [16, 0]}})
    follower = follow(server, ["open-meteo", "amedas"], {str(n): (35, 135) for n in range(400)})
    follower.run(lambda: len(asked(server, "/amedas/latest")) > 3)
    assert (len(asked(server, "/forecast")), len(asked(server, "/marine"))) == (6, 0)


@pytest.mark.parametrize(
    ("places", "settings", "words"),
    [
        (208, {}, None),
        (1000, {}, "48,000 calls a day, and the daily quota is 10,000, so forecasts will come every 4.8 h"),
        (100, {"poll": 600}, "will stop whenever it is spent"),
        (1000, {"open_meteo_calls": 0}, None),
    ],
)
def test_it_says_at_start_when_the_daily_quota_will_not_do(server, places, settings, words):
    points = {str(n): (35, 135) for n in range(places)}
    notes = Follower(["open-meteo"], server.source_options(marine_url="", **settings), points=points).notes
    assert [words in note for note in notes] == [True] if words else not notes


def test_no_minute_hour_or_day_exceeds_its_limit(monkeypatch):
    now, calls, limits = [0.0], [], quota.Quota(quota.FREE_CALLS)
    monkeypatch.setattr(quota, "time", SimpleNamespace(monotonic=lambda: now[0]))
    while now[0] < 2 * DAY:
        now[0] += limits.wait(100)
        limits.spend(100)
        calls.append(now[0])
    for window, most in ((MINUTE, 600), (HOUR, 5_000), (DAY, 10_000)):
        assert max(100 * sum(first <= call < first + window for call in calls) for first in calls) == most


def test_a_request_that_keeps_failing_does_not_hold_up_the_others(server, tokyo):
    server.forecast = tokyo
    server.faults["cell_selection=land"].extend([Fault(400)] * 100)
    follower = Follower(["open-meteo"], server.source_options(poll=0.01, marine_url=""), ruleset=saza())
    follower.run(lambda: sum("cell_selection=sea" in request for request in server.requests) > 1)
    assert {record["station"] for record in follower.records} == {SEA}
