import json
from urllib.parse import parse_qs, urlsplit

import pytest

from criteria.errors import InputError
from tests.live.following import Follower, do
from tests.live.server import Fault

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
    ("names", "words"), [([], "name a source"), (["jma"], "not a live source"), (["open-meteo"], "latitude")]
)
def test_sources_that_cannot_be_opened(server, names, words):
    with pytest.raises(InputError, match=words):
        follow(server, names, points={})
