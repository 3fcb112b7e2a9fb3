import base64
import json
import logging
import re
import time
from importlib import resources

import pytest

from criteria.records.telegrams import FeedCheck
from criteria.rules.assumptions import default_assumptions
from criteria.times import DAY, HOUR, NEVER, format_time
from criteria.vocabulary import LEVEL_COLOURS
from streams.outputs.status import EngineStatus
from streams.outputs.status.assumed import assumed_in_words
from streams.outputs.status.board import cell_of
from tests.jma.generated import parsed
from tests.outputs.episodes import episode
from tests.status import japan
from tests.status.site import OTARU, THIS_HOUR, Listed, hourly, serving, snowy_alerts, snowy_engine, this_hour


@pytest.fixture(scope="module")
def site():
    with serving(EngineStatus(snowy_engine())) as site:
        yield site


def answer(site, path):
    status, _, body = site.get(path)
    return status, json.loads(body)


def test_levels_are_the_engines_records(site):
    assert answer(site, "api/levels") == (200, site.source.engine.levels())


def test_levels_can_be_narrowed(site):
    _, records = answer(site, f"api/levels?area={OTARU}&hazard=heavy_snow&hazard=fog")
    assert {record["hazard"]: record["level"] for record in records} == {
        "heavy_snow": "advisory",
        "fog": "none",
    }


def test_why_gives_each_value_against_its_threshold(site):
    _, why = answer(site, f"api/why?area={OTARU}&hazard=heavy_snow")
    criteria = {criterion["level"]: criterion for criterion in why["criteria"]}
    checks = {level: criteria[level]["checks"][0] for level in ("advisory", "warning")}
    assert [(check["value"], check["threshold"], check["met"]) for check in checks.values()] == [
        (36, 30, True),
        (36, 50, False),
    ]
    assert checks["advisory"]["series"][-1] == [format_time(THIS_HOUR), 36]


def test_every_pair_can_be_explained(site):
    for record in site.source.engine.levels():
        status, why = answer(site, f"api/why?area={record['area']}&hazard={record['hazard']}")
        assert (status, why["level"]) == (200, record)


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [("area=0120300", 400, "give both"), ("area=9999999&hazard=fog", 404, "'9999999'")],
)
def test_a_bad_question_is_told_its_fault(site, query, status, words):
    got, why = answer(site, f"api/why?{query}")
    assert got == status
    assert words in why["error"]


def test_an_area_judged_elsewhere_still_has_its_level(site):
    with serving(Listed(site.source.engine.levels())) as other:
        status, why = answer(other, f"api/why?area={OTARU}&hazard=heavy_snow")
    assert (status, why["level"]["level"], why["error"]) == (
        503,
        "advisory",
        "another worker judges this area",
    )


def test_the_table_is_sent_only_when_it_has_changed():
    with serving(EngineStatus(snowy_engine())) as site:
        _, first = answer(site, "api/board")
        assert len(first["table"]["areas"]) == 5
        assert answer(site, f"api/board?have={first['digest']}")[1]["table"] is None
        assert answer(site, "api/board?have=another")[1]["table"] == first["table"]


@pytest.mark.parametrize(
    ("age", "generated", "stale"), [(0, False, False), (DAY, False, True), (DAY, True, False)]
)
def test_staleness_goes_by_the_datas_own_time(age, generated, stale):
    with serving(EngineStatus(snowy_engine(this_hour() - age), generated)) as site:
        assert answer(site, "api/board")[1]["stale"] is stale


def test_one_fresh_office_does_not_hide_a_stale_one():
    engine = snowy_engine(THIS_HOUR - 3 * HOUR)
    noda = next(area for area in engine.ruleset.areas if area.code == "0350300")
    engine.judge([hourly(this_hour(), noda.stations[0].id, wind_speed=[1])])
    with serving(EngineStatus(engine)) as site:
        _, board = answer(site, "api/board")
    assert (board["stale"], list(board["stale_offices"])) == (False, ["016000"])


@pytest.mark.parametrize(
    ("level", "status", "lacks", "cell"),
    [
        ("none", "ok", [], "0"),
        ("none", "ok", ["別紙2-1"], "p"),
        ("none", "no_data", [], "?"),
        ("unknown", "ok", [], "?"),
        ("unknown", "not_configured", ["別紙3"], "x"),
        ("unknown", "not_applicable", [], "-"),
        ("warning", "ok", [], "3"),
        ("warning", "no_data", [], "c"),
        ("a_later_level", "a_later_status", [], "?"),
    ],
)
def test_only_a_known_all_clear_looks_like_one(level, status, lacks, cell):
    assert cell_of({("a", "fog"): {"level": level, "status": status, "lacks": lacks}}, "a", "fog") == cell


@pytest.mark.parametrize(
    ("level", "status", "cell"),
    [
        ("none", "ok", "!"),
        ("unknown", "no_data", "!"),
        ("unknown", "not_configured", "x"),
        ("advisory", "ok", "2"),
    ],
)
def test_a_hazard_that_cannot_fire_never_looks_calm(level, status, cell):
    record = {"level": level, "status": status, "lacks": ["visibility"], "can_fire": False}
    assert cell_of({("a", "fog"): record}, "a", "fog") == cell


def test_a_forecast_does_not_make_dead_observations_look_fresh():
    engine = snowy_engine(THIS_HOUR - 5 * HOUR)
    engine.judge([hourly(THIS_HOUR + 2 * HOUR, issued=THIS_HOUR, wind_speed=[1, 2])])
    with serving(EngineStatus(engine)) as site:
        _, board = answer(site, "api/board")
    assert (board["stale"], board["data_time"]) == (True, format_time(THIS_HOUR - 5 * HOUR))
    assert (board["forecast_stale"], board["forecast_time"]) == (False, format_time(THIS_HOUR))


def test_another_workers_stale_office_and_suspect_station_show_here(site):
    suspect = {"station": "A", "element": "temperature", "check": "step", "time": "", "value": 1, "areas": []}

    class WithPeer(Listed):
        async def ask_peer(self, office, route, query):
            assert route == "offices"
            return {"016000": {"observed": THIS_HOUR - DAY, "forecast": NEVER, "suspects": [suspect]}}

    with serving(WithPeer(site.source.engine.levels())) as other:
        assert answer(other, "api/suspects") == (200, [suspect])
        assert list(answer(other, "api/board")[1]["stale_offices"]) == ["016000"]


def test_jmas_levels_are_served_apart_and_change_none_of_ours():
    source, now = EngineStatus(snowy_engine()), int(time.time())
    before = json.loads(json.dumps(source.levels()))
    with serving(source) as site:
        assert answer(site, "api/jma")[1]["feed"]["state"] == "off"
        source.jma.take(parsed("VPWW60", now, {OTARU: "12 発表", "0140000": "06 発表"}))
        source.jma.take(parsed("VPWW58", now, "15 発表"))
        _, jma = answer(site, "api/jma?hazard=heavy_snow&hazard=wind")
        assert (jma["source"], jma["feed"]["state"]) == ("jma", "saved")
        assert [(each["name"], each["higher"]) for each in jma["levels"]] == [
            ("大雪注意報", False),
            ("強風注意報", True),
            ("大雪警報", None),
        ]
        for checked, state in ((now, "live"), (now - HOUR, "stale")):
            source.jma.take(FeedCheck(checked, now))
            assert answer(site, "api/jma")[1]["feed"]["state"] == state
        assert answer(site, "api/levels")[1] == before


def test_recent_alerts_are_newest_first_and_each_is_there_once():
    source, model = Listed([]), snowy_alerts()[0]
    alerts = [
        model | {"id": str(at), "time": format_time(THIS_HOUR + at), "area": f"{at % 2}"}
        for at in range(2500)
    ]
    source.recent.add([*reversed(alerts), *alerts[-5:]])
    with serving(source) as site:
        assert answer(site, "api/alerts?limit=3")[1] == alerts[:-4:-1]
        assert [alert["id"] for alert in answer(site, "api/alerts?area=0&limit=2")[1]] == ["2498", "2496"]
        assert {answer(site, f"api/alerts?limit={limit}")[0] for limit in ("0", "x", "1001", "-1")} == {400}


@pytest.mark.parametrize(
    ("name", "overrides", "words"),
    [
        ("intense_rain", {"intense_rain": 50}, ("50 mm/h 以上", "50 mm/h or more")),
        ("late_frost", {"late_frost_end": "05-20"}, ("03-15～05-20", "03-15 to 05-20")),
        (
            "near_freezing",
            {},
            ("気温 ≥ -2 °C かつ 気温 ≤ 2 °C", "temperature ≥ -2 °C and temperature ≤ 2 °C"),
        ),
        ("coast", {"coast": {"only": ["A"], "that": {"season": "01-01..12-31"}}}, ("", "")),
    ],
)
def test_an_assumption_is_told_with_the_areas_own_value(name, overrides, words):
    values = {name: each.value for name, each in default_assumptions().items()}
    assert assumed_in_words(name, values | overrides) == words


def test_the_maps_land_is_that_of_the_municipalities(shared):
    assert json.loads(japan.LAND.read_text("utf-8")) == japan.land(shared / japan.CELLS)


def test_wind_that_yields_to_a_snowstorm_is_not_shown_clear():
    records = {
        ("a", "wind"): {"level": "none", "status": "ok", "lacks": []},
        ("a", "snowstorm"): {"level": "warning", "status": "ok", "lacks": []},
    }
    assert cell_of(records, "a", "wind") == ">"


def test_the_page_uses_jmas_colours():
    theme = resources.files("streams.outputs.status").joinpath("static/theme.css").read_text("utf-8")
    assert dict(re.findall(r"--(\w+): (#\w+);", theme)).items() >= LEVEL_COLOURS.items()


def test_the_policy_allows_nothing_inline_or_from_elsewhere(site):
    policy = site.get("")[1]["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert not re.search(r"unsafe|\*|https?:", policy)


TOKEN = "合言葉:s3cret"


def basic(credentials):
    return "Basic " + base64.b64encode(credentials.encode()).decode()


def test_the_token_guards_every_route_and_is_never_logged(site, caplog):
    caplog.set_level(logging.DEBUG)
    right = [basic(f"anyone:{TOKEN}"), basic(f":{TOKEN}"), f"bearer {TOKEN}".encode()]
    wrong = ["", "Bearer ", "Bearer s3cret", basic(TOKEN), basic("anyone:"), "Basic ???=", b"Basic \xff"]
    with serving(site.source, TOKEN) as guarded:
        for path in ("", "static/main.js", "api/levels", "api/board", f"api/why?area={OTARU}&hazard=fog"):
            assert {guarded.get(path, Authorization=header)[0] for header in right} == {200}
            assert {guarded.get(path, Authorization=header)[0] for header in wrong} == {401}
    assert "/api/levels" in caplog.text
    assert "s3cret" not in caplog.text


def test_of_one_time_a_warning_is_listed_above_the_clears():
    chains = {"a": "advisory none", "b": "advisory warning", "c": "warning unknown", "d": "warning none"}
    source, time = Listed([]), format_time(THIS_HOUR)
    source.recent.add(
        alert for area, levels in chains.items() for alert in episode(levels, area=area, time=time)
    )
    listed = [(alert["area"], alert["level"]) for alert in source.recent.newest_first()]
    assert listed[:4] == [("b", "warning"), ("b", "advisory"), ("c", "unknown"), ("c", "warning")]
