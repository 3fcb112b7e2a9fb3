"""Whatever the engine says in English has its Japanese."""

import re

import pytest

from criteria.engine.engine import Engine
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.ruleset import RuleSet
from streams.cli.rule_options import RuleOptions
from streams.outputs.formats.notes import lack_in_japanese, note_in_japanese, suspicion_in_words
from streams.outputs.formats.phrases import JAPANESE
from streams.runners.demo import cold_summer, typhoon, winter
from streams.runners.demo.setting import write_setting
from streams.runners.replay import play
from streams.sources.files import ReadContext, merged

# Keys of rule files, options, files, addresses, and the demo's own names.
_NAMES = re.compile(r"`\w+`|--\w+|\S+\.csv|https://\S+|(demo|sea)-\w+|Generated")


def english_in(engine, alerts):
    texts = [words for alert in alerts for words in (JAPANESE.headline(alert), JAPANESE.grounds(alert))]
    for record in engine.levels():
        texts += map(lack_in_japanese, record["lacks"])
        criteria = engine.explain(record["area"], record["hazard"]) if record["status"] == "ok" else ()
        for check in (check for criterion in criteria for check in criterion["checks"]):
            texts += [note_in_japanese(check), suspicion_in_words(check.get("suspect", ""))[0]]
    return {text for text in texts if re.search("[a-z]{3}", _NAMES.sub("", text))}


def test_the_demo_is_all_in_japanese(tmp_path):
    criteria, annex = tmp_path / "criteria", tmp_path / "annex"
    scenes = winter.scenes() + cold_summer.scenes() + typhoon.scenes(write_setting(criteria, annex))
    engine = Engine(RuleOptions(criteria, annex=annex).load())
    alerts = [alert for scene in scenes for alert in engine.judge(scene.messages).alerts]
    alerts += engine.adopt(RuleSet(engine.ruleset.areas[1:])).alerts
    assert len(alerts) > 30
    assert not english_in(engine, alerts)


@pytest.mark.parametrize(
    "case", ["wind-spike", "frozen-anemometer", "snow-as-fog", "snow-without-gauge", "icing-without-sea"]
)
def test_doubtful_data_is_all_in_japanese(shared, case):
    engine = Engine(RuleSet(read_directory(SHIPPED)))
    chunks = merged([str(shared / f"cases/judging/{case}.jsonl")], ReadContext())
    assert not english_in(engine, [alert for chunk in chunks for alert in play(engine, chunk).alerts])


@pytest.mark.parametrize(
    ("lack", "japanese"),
    [
        (
            "readings of snowmelt_1h, or snow_depth with temperature",
            "1時間融雪量、または積雪の深さと気温の観測",
        ),
        ("a level of heavy_snow", "大雪の判定"),
        ("the urgent mark of 別紙4 (`tides`)", "別紙4の危険警報の基準値（`tides`）"),
        ("the station 八戸 (`stations`)", "地点「八戸」（`stations`）"),
        (
            "別紙2-2 with rows for 2821600, which the one given lacks: put its CSV in the --annex directory",
            "2821600 の行がある別紙2-2：CSV を --annex のディレクトリに置いてください",
        ),
        ("what a later release lacks", "what a later release lacks"),
    ],
)
def test_rarer_lacks(lack, japanese):
    assert lack_in_japanese(lack) == japanese
