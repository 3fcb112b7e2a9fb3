import json
import math

import pytest

from criteria.times import DAY, HOUR, MINUTE, parse_time
from streams.sources.live import SourceOptions
from tests.live.following import Follower, do
from tests.live.replies import TIDE, encoded, tide_files
from tests.live.towns import GAUGE, alerts, saza

NOW = parse_time("2025-09-10T12:04:45")
TODAY = f"{TIDE}/data/tide/tide_obs_20250910_{GAUGE}.json"
YEAR = f"{TIDE}/const/tide_astro/tide_astro_2025_{GAUGE}.json"


def tide(high_at):
    return lambda time: 150 * math.cos(2 * math.pi * (time - high_at) / (12.42 * HOUR))


def publish(
    server, now=NOW, departure=0, high_in=5.5 * HOUR, reference="TP（東京湾平均海面）", observed=None
):
    astronomical = tide(now + high_in)
    server.files |= tide_files(
        GAUGE, now, observed or (lambda at: astronomical(at) + departure), astronomical
    )
    areas = {"4220201": {"class30s": [{"stations": [{"code": GAUGE, "reference": reference}]}]}}
    server.files |= encoded({f"{TIDE}/const/tide_area.json": areas})


def follow(server, datum="TP"):
    """Until one poll has ended."""
    follower = Follower(["tide"], SourceOptions(mirror=server.url, poll=0.01), ruleset=saza(datum))
    follower.run(lambda: follower.source.trouble)  # the generated data is old, so at the least it is frozen
    return follower


def heights(follower, forecast):
    rows = (record for record in follower.records if ("issued" in record) == forecast)
    return {parse_time(record["time"]): record["tide_level"] for record in rows}


@pytest.mark.parametrize(("departure", "levels"), [(45, []), (55, ["urgent"]), (115, ["emergency"])])
def test_the_present_departure_on_the_next_high_tide_reaches_a_mark(server, departure, levels):
    publish(server, departure=departure)
    follower = follow(server)
    found = alerts(saza(), follower, "storm_surge")
    assert [(alert["level"], alert["basis"]) for alert in found] == [(level, "forecast") for level in levels]


@pytest.mark.parametrize("now", [NOW, parse_time("2025-12-31T23:34"), parse_time("2026-01-01T00:14")])
def test_the_forecast_is_within_2_cm_between_the_hours_and_across_new_year(server, now):
    publish(server, now, departure=30)
    follower = follow(server)
    ahead, truth = heights(follower, forecast=True), tide(now + 5.5 * HOUR)
    assert len(heights(follower, forecast=False)) == 18 and max(ahead) > now + DAY - HOUR
    assert max(abs(100 * metres - truth(at) - 30) for at, metres in ahead.items()) < 2


def test_the_datum_of_the_astronomical_heights_drops_out(server):
    publish(server, departure=30)
    same = heights(follow(server), forecast=True)
    year = json.loads(server.files[YEAR])
    server.files |= encoded(
        {YEAR: {"tide": {day: [cm + 260 for cm in cms] for day, cms in year["tide"].items()}}}
    )
    assert heights(follow(server), forecast=True) == same


def test_a_peak_between_two_readings_counts_but_one_wave_or_a_sentinel_does_not(server):
    noon = NOW // HOUR * HOUR
    odd = {noon - HOUR: 290, noon - 2 * HOUR: 32767, noon - 15: None}
    publish(server, observed=lambda at: 210 if 23 * MINUTE < noon - at < 27 * MINUTE else odd.get(at, 20))
    follower = follow(server)
    assert {at: m for at, m in heights(follower, forecast=False).items() if m != 0.2} == {
        noon - 20 * MINUTE: 2.1
    }
    assert "1 impossible height" in follower.problems[0].cause


def test_only_what_is_new_is_sent_again(server):
    publish(server, observed=lambda at: 20)
    follower = follow(server)
    before = len(follower.records)
    follower.records.clear()
    follower.run(
        do(lambda: publish(server, NOW + 10 * MINUTE, observed=lambda at: 20)),
        lambda: heights(follower, True),
    )
    assert (before, len(follower.records)) == (18 + 48, 1 + 48)


@pytest.mark.parametrize(
    ("ours", "theirs", "is_used"),
    [
        ("TP", "MSL（平均潮位）", False),
        ("", "観測基準面", False),
        ("GSI", "国土地理院による", True),
        ("", "T.P.", True),
    ],
)
def test_a_gauge_on_another_datum_than_its_marks_is_not_used(server, ours, theirs, is_used):
    publish(server, reference=theirs)
    follower = follow(server, ours)
    assert bool(follower.records) == is_used == ("so it is not used" not in follower.source.trouble)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (None, "answered 404"),
        (b"<!DOCTYPE html><title>Maintenance</title>", "a web page came in place of JSON"),
        ({"tide": None, "levels": [1]}, "not a day of tide heights"),
        ({"tide": ["1.20"]}, "is not a height"),
        ({"tide": [None] * 2000}, "no height in the last 3 h"),
        ({"station_code": "124431"}, "it is of gauge"),
        ({"time": "2025-09-09T00:00:00+09:00"}, "are not of that day"),
        ({"interval": 900}, "are not of that day"),
    ],
)
def test_nothing_is_judged_by_heights_that_are_not_as_expected(server, body, words):
    publish(server, departure=200)
    is_change = isinstance(body, dict)
    server.files[TODAY] = json.dumps(json.loads(server.files[TODAY]) | body).encode() if is_change else body
    follower = follow(server)
    assert not follower.records and follower.noted(words)


@pytest.mark.parametrize(
    "body", [None, b"<html>", b'{"tide": {"0910": [1, 2]}}', b'{"tide": {"0101": %a}}' % [*range(24)]]
)
def test_without_the_astronomical_tide_the_heights_still_go_out(server, body):
    publish(server)
    server.files[YEAR] = body
    follower = follow(server)
    assert heights(follower, forecast=False) and not heights(follower, forecast=True)
    assert follower.noted(f"gauge {GAUGE}: no forecast")


def test_a_gauge_that_has_stopped_is_named(server):
    publish(server, observed=lambda at: 20 if at < NOW - HOUR else None)
    assert follow(server).noted(f"gauge {GAUGE}: its newest height is of 2025-09-10T11:10")
