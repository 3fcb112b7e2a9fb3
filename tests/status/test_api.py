import base64
import json
import logging
import re
from importlib import resources

import pytest

from criteria.times import DAY, HOUR, format_time
from criteria.vocabulary import LEVEL_COLOURS
from streams.outputs.status import EngineStatus
from streams.outputs.status.board import cell_of
from tests.status.site import OTARU, THIS_HOUR, Listed, hourly, serving, snowy_engine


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
    with serving(EngineStatus(snowy_engine(THIS_HOUR - age), generated)) as site:
        assert answer(site, "api/board")[1]["stale"] is stale


def test_one_fresh_office_does_not_hide_a_stale_one():
    engine = snowy_engine(THIS_HOUR - 3 * HOUR)
    noda = next(area for area in engine.ruleset.areas if area.code == "0350300")
    engine.judge([hourly(THIS_HOUR, noda.stations[0].id, wind_speed=[1])])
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
