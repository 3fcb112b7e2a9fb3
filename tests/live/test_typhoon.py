import json

import pytest

from criteria.rules.ruleset import RuleSet
from criteria.times import HOUR, MINUTE, parse_time
from streams.sources.live import SourceOptions
from streams.sources.live.typhoon_track import read_track
from tests.live.following import Follower
from tests.live.replies import TYPHOON, forecast, typhoon_files
from tests.live.towns import SAZA, alerts, saza, shipped

ISSUED = parse_time("2025-09-10T12:45")
LIST, BULLETIN = f"{TYPHOON}/targetTc.json", f"{TYPHOON}/TC2601/specifications.json"
# Due north at 37 km/h, over the town's longitude or 4° east of it.
OVERHEAD = [(0, 30.5, 129.7, 925, 50, 150), (12, 34.5, 129.7, 930, 45, 200)]
PASSING = [(0, 30.5, 133.7, 925, 50, 150), (12, 34.5, 133.7, 930, 45, 200)]
WEAK = [(0, 30.5, 129.7, 960, 40, 150), (12, 34.5, 129.7, 965, 35, 200)]


def follow(server, names=("typhoon",), ruleset=None):
    options = SourceOptions(mirror=server.url, poll=0.01, marine_url="")
    follower = Follower(names, options, ruleset=ruleset or saza())
    server.requests.clear()
    follower.run(lambda: server.requests.count(LIST) > 1)
    return follower


def storm_in(hours):
    start = ISSUED + hours * HOUR
    return lambda query: forecast(
        query, ISSUED + 15 * MINUTE, lambda *place: {"wind_speed_10m": 30 * (place[2] > start)}
    )


@pytest.mark.parametrize(
    ("track", "level"), [(OVERHEAD, "emergency"), (PASSING, "warning"), (WEAK, "warning")]
)
def test_a_storm_is_an_emergency_only_within_the_storm_area_of_a_strong_typhoon(server, track, level):
    server.files |= typhoon_files(ISSUED, track) | {"/v1/forecast": storm_in(2)}
    found = alerts(saza(), follow(server, ["typhoon", "open-meteo"]), "wind")
    assert [alert["level"] for alert in found] == [level]


def test_a_new_bulletin_withdraws_an_earlier_forecast_even_after_a_restart(server):
    server.files |= typhoon_files(
        ISSUED - 3 * HOUR, [(hours + 3 * bool(hours), *rest) for hours, *rest in OVERHEAD]
    )
    first = follow(server)
    server.files |= typhoon_files(ISSUED, PASSING) | {"/v1/forecast": storm_in(2)}
    second = follow(server, ["typhoon", "open-meteo"])
    second.batches[:0] = first.batches
    assert any(SAZA in record["areas"] for record in first.records)
    assert [alert["level"] for alert in alerts(saza(), second, "wind")] == ["warning"]


def test_a_real_bulletin_is_read_and_far_from_japan_makes_no_record(server, shared):
    folder = shared / "data/typhoon"
    bulletin = (folder / "TC2636_specifications.json").read_bytes()
    server.files |= {
        LIST: (folder / "targetTc.json").read_bytes(),
        f"{TYPHOON}/TC2636/specifications.json": bulletin,
    }
    follower = follow(server, ruleset=RuleSet(shipped().values()))
    assert not follower.records + follower.problems + follower.noted("specifications")
    track = read_track(json.loads(bulletin), "TC2636")
    hours = list(track.hourly())
    assert (track.name, len(hours), hours[0].time) == ("T2630", 25, parse_time("2026-10-17T21:00"))
    assert [(at.pressure, at.max_wind, at.radius) for at in hours[:13:6]] == [
        (945, 50, 140),
        (935, 50, 162.5),
        (935, 50, 185),
    ]


def test_a_bulletin_goes_out_once_and_no_typhoon_is_no_trouble(server):
    server.files |= typhoon_files(ISSUED, OVERHEAD)
    assert len(follow(server).records) == 13
    server.files |= typhoon_files(ISSUED, [])
    follower = follow(server)
    assert not follower.records + follower.notes


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        (LIST, lambda body: b"<html>Sorry</html>", "a web page came in place of JSON"),
        (LIST, lambda body: b'{"cyclones": []}', "not a list of tropical cyclones"),
        (BULLETIN, lambda body: None, "answered 404"),
        (BULLETIN, lambda body: b"[]", "not a typhoon's title and positions"),
        (BULLETIN, lambda body: body.replace(b'"deg"', b'"degrees"'), "a position is not as expected"),
        (BULLETIN, lambda body: body.replace(b"stormWarning", b"storm"), "but no storm area"),
        (BULLETIN, lambda body: body.replace(b"[30.5, 129.7]", b"[129.7, 30.5]"), "not on the globe"),
    ],
)
def test_nothing_is_judged_by_a_reply_that_is_not_as_expected(server, path, change, words):
    server.files |= typhoon_files(ISSUED, OVERHEAD)
    server.files[path] = change(server.files[path])
    follower = follow(server)
    assert not follower.records and follower.noted(words)


def test_a_fault_in_a_later_day_does_not_cost_this_one(server):
    server.files |= typhoon_files(
        ISSUED, [*OVERHEAD, (24, 38, 131, 960, 35, 0.1), (48, 45, 140, "-", "-", 0)]
    )
    assert len(follow(server).records) == 25
