"""New rules on a running engine, rules with a date, users' own rules, and stored state."""

from dataclasses import replace
from pathlib import Path

import pytest

from criteria.engine.engine import Engine
from criteria.errors import InputError
from criteria.rules.annex import Annex
from criteria.rules.area import Criterion
from criteria.rules.notation import parse_condition
from criteria.rules.ruleset import RuleSet
from criteria.times import HOUR
from criteria.vocabulary import Hazard, Level
from tests.engine.scenes import NODA, OTARU, WINTER, Scene, records, series

STORED = Path(__file__).parents[1] / "fixtures" / "office-state-v1.bin"


def also(area, hazard, condition, **changes):
    return replace(
        area, own_criteria=(Criterion(hazard, Level.ADVISORY, parse_condition(condition)),), **changes
    )


def test_new_rules_judge_the_windows_that_are_already_there():
    scene = Scene(OTARU).send(series(WINTER, snowfall_1h=[2] * 12, wind_speed=13))
    scene.take(scene.engine.adopt(RuleSet([also(scene.area, "heavy_snow", "snowfall_12h >= 24 cm")])))
    assert scene.story("heavy_snow", WINTER) == [(12, "advisory")]
    assert len(scene.of("snowstorm")) == 1
    assert scene.alerts[0]["criteria_version"] != scene.alerts[-1]["criteria_version"]


def test_a_revision_takes_effect_at_its_time():
    scene = Scene(OTARU)
    revised = also(scene.area, "wind", "wind_speed >= 5 m/s", effective=WINTER + 3 * HOUR + 1800)
    scene.engine = Engine(RuleSet([scene.area, revised]))
    assert scene.send(series(WINTER, wind_speed=[6] * 6)).story("wind", WINTER) == [(3.5, "advisory")]


def test_an_area_taken_out_of_the_rules_expires_and_its_chain_goes_on_when_it_returns():
    scene = Scene(OTARU).send(series(WINTER, wind_speed=20))
    scene.take(scene.engine.adopt(RuleSet([Scene(NODA).area])))
    assert [record["status"] for record in scene.engine.levels() if record["area"] == OTARU] == [
        "not_configured"
    ] * 17
    scene.take(scene.engine.adopt(RuleSet([scene.area]))).send(series(WINTER + HOUR, wind_speed=20))
    chain = [(alert["seq"], alert["previous"], alert["level"]) for alert in scene.of("wind")]
    assert chain == [(1, "none", "warning"), (2, "warning", "unknown"), (3, "unknown", "warning")]


def test_a_users_own_hazard_stands_beside_jmas():
    scene = Scene(OTARU, hold=None)
    hazards = {"railway_wind": Hazard("運転規制", "Railway Wind", hold=0)}
    scene.engine = Engine(
        RuleSet([also(scene.area, "railway_wind", "wind_speed >= 10 m/s", own_hazards=hazards)])
    )
    scene.send(series(WINTER, wind_speed=[11, 2]))
    assert [(alert["name_en"], alert["action"]) for alert in scene.alerts] == [
        ("Railway Wind Advisory", "issue"),
        ("Railway Wind Advisory", "clear"),
    ]


def test_why_shows_every_comparison_with_its_recent_series():
    scene = Scene(OTARU).send(series(WINTER, snowfall_1h=[10, 10, 15], temperature=-5, wind_speed=9))
    warning, advisory = scene.engine.explain(OTARU, "heavy_snow")[1:]
    assert (warning["met"], advisory["met"]) == (None, True)
    assert [value for _, value in advisory["checks"][0]["series"][-4:]] == [None, 10, 20, 35]
    checks = scene.engine.explain(OTARU, "ice_accretion")[0]["checks"]
    assert [check["met"] for check in checks] == [None, True, True]
    assert scene.engine.nearness()[OTARU, "wind"] == pytest.approx(9 / 13, abs=0.001)


def opened(office):
    engine = Engine(RuleSet(()))
    engine.load_offices([(office, Annex(), None)])
    return engine


def test_state_of_format_1_opens_and_carries_on():
    """Stored after 小樽市's station S had 3 cm an hour for 11 hours, and with a gale forecast."""
    engine = opened(STORED.read_bytes())
    levels = {record["hazard"]: record["level"] for record in engine.levels()}
    assert (levels["heavy_snow"], levels["wind"]) == ("advisory", "advisory")
    alerts = engine.judge(records(series(WINTER + 11 * HOUR, snowfall_1h=17))).alerts
    assert [(alert["seq"], alert["level"]) for alert in alerts if alert["hazard"] == "heavy_snow"] == [
        (2, "warning")
    ]


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [(lambda data: data[:3] + b"\x03" + data[4:], "format version 3"), (lambda data: data[:-9], "damaged")],
)
def test_newer_or_damaged_state_is_refused(spoil, complaint):
    with pytest.raises(InputError, match=complaint):
        opened(spoil(STORED.read_bytes()))
