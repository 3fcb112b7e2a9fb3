"""Which feeds are followed, and at which addresses."""

from dataclasses import replace

import pytest

from criteria.errors import InputError
from criteria.rules.ruleset import RuleSet
from criteria.times import format_time, parse_time
from streams.sources.live import SourceOptions
from streams.sources.live.http import addresses
from tests.live.following import Follower
from tests.live.replies import encoded, forecast, tide_files, typhoon_files
from tests.live.towns import GAUGE, SASEBO, SEA, saza, shipped

NOW = parse_time("2025-09-10T12:00")


def everything():
    files = tide_files(GAUGE, NOW, lambda at: 0, lambda at: 0) | typhoon_files(
        NOW, [(0, 33, 130, 920, 50, 150)]
    )
    files["/bosai/amedas/data/latest_time.txt"] = format_time(NOW).encode()
    files |= encoded({"/bosai/amedas/data/map/20250910120000.json": {SASEBO: {"temp": [20, 0]}}})
    jma = {f"www.jma.go.jp{path}": body for path, body in files.items()}
    return jma | {
        "api.open-meteo.com/v1/forecast": lambda query: forecast(query, NOW, lambda *_: {"visibility": 900}),
        "marine-api.open-meteo.com/v1/marine": lambda query: forecast(
            query, NOW, lambda *_: {"wave_height": 1}
        ),
    }


@pytest.mark.parametrize("by_host", [False, True])
def test_with_no_source_named_one_mirror_serves_every_feed_that_the_rules_can_use(server, by_host):
    for address, body in everything().items():
        server.files[f"/copy/{address if by_host else address.partition('/')[2]}"] = body
    follower = Follower([], SourceOptions(mirror=f"{server.url}/copy/", history=0), ruleset=saza())
    follower.run(lambda: any("wave_height" in record for record in follower.records))
    assert follower.notes[0] == "Following amedas, open-meteo, tide, typhoon"
    assert [*follower.source.troubles] == ["amedas", "tide", "typhoon", "open-meteo", "open-meteo marine"]

    def having(field):
        return {record.get("station") for record in follower.records if field in record}

    assert [
        having(field) for field in ("temperature", "tide_level", "pressure", "visibility", "wave_height")
    ] == [{SASEBO}, {GAUGE}, {None}, {SASEBO, SEA}, {SEA}]


def test_a_server_for_amedas_alone_brings_in_no_publisher_unasked(server):
    follower = Follower([], SourceOptions(amedas_url=f"{server.url}/amedas"), ruleset=saza())
    assert follower.notes == ["Following amedas"]


def test_a_named_feed_that_the_rules_cannot_use_says_what_is_lacking(server):
    inland = RuleSet([replace(area, tides=()) for area in shipped().values()])
    with pytest.raises(InputError, match="no area has a tide gauge"):
        Follower(["tide"], SourceOptions(mirror=server.url), ruleset=inland)
    (note,) = Follower(["amedas", "tide"], SourceOptions(mirror=server.url), ruleset=inland).notes
    assert note.startswith("tide: not followed, since no area has a tide gauge")


def test_a_mirror_keeps_a_query_and_leaves_an_address_of_your_own_alone():
    mirror = "http://127.0.0.1:1/m"
    assert (
        addresses("https://api.open-meteo.com/v1/forecast?apikey=k", mirror)[0]
        == f"{mirror}/v1/forecast?apikey=k"
    )
    assert addresses("http://127.0.0.1:2/amedas", mirror) == ["http://127.0.0.1:2/amedas"]
