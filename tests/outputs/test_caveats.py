"""Every format says when an alert rests on less than sound measurements."""

import io

import pytest
from lxml import etree

from criteria.times import DAY, parse_time
from streams.outputs.formats.cap import cap_message
from streams.outputs.formats.jmaxml import jmaxml_message
from streams.outputs.formats.phrases import ENGLISH, JAPANESE
from streams.outputs.formats.table import AlertTable
from streams.outputs.notify.slack import slack_message
from tests.outputs.episodes import episode
from tests.outputs.test_xml import texts

DECLARED = {"quantity": "judgement", "value": 3, "threshold": None, "unit": ""}
CAVEATS = [
    ({"basis": "forecast"}, "forecast", "予測", "Likely", ("basis", "forecast")),
    ({"estimated": True}, "estimate", "推定値", "Likely", ("estimated", "true")),
    ({"suspect": True}, "suspect", "疑わしい値", "Possible", ("suspect", "true")),
    ({"unheard": ["16092", "64414277"]}, "heard from", "未入電", "Likely", ("unheard", "16092,64414277")),
]


def table(alert, language):
    AlertTable(out := io.StringIO(), language).write([alert])
    return out.getvalue()


def parameters(cap):
    return dict(zip(texts(cap, "parameter/valueName"), texts(cap, "parameter/value"), strict=True))


@pytest.mark.parametrize(("fields", "english", "japanese", "certainty", "parameter"), CAVEATS)
def test_a_rise_and_a_fall_say_what_they_rest_on(schemas, fields, english, japanese, certainty, parameter):
    for plain in episode("advisory warning advisory none"):
        alert = plain | fields
        cap, telegram = cap_message(alert), jmaxml_message(alert)
        for language, words in ((ENGLISH, english), (JAPANESE, japanese)):
            assert words not in table(plain, language)
            assert words in table(alert, language)
            assert words in slack_message(alert, language)["text"]  # all that a phone's notice shows
            assert words in "".join(texts(cap, "headline"))
        assert texts(cap, "certainty") == [certainty] * 2
        assert parameter in parameters(cap).items()
        assert japanese in texts(telegram, "Headline/Text")[0]
        tree = etree.fromstring(telegram)
        assert tree.xpath(f"//*[@type='kijun {parameter[0]}']/text()") == [parameter[1]]
        schemas[jmaxml_message].assertValid(tree)
        schemas[cap_message].assertValid(etree.fromstring(cap))


def test_the_grounds_name_the_doubted_value_and_the_silent_stations():
    issue, clear = episode("warning none")
    doubted = issue | {"suspect": True, "evidence": [issue["evidence"][0] | {"suspect": "step"}]}
    assert ENGLISH.grounds(doubted) == (
        "rests on a suspect value; 12 h snowfall 31 ≥ 30 cm (suspect: a sudden jump) at 16091"
    )
    silent = clear | {"unheard": list("abcdefghijkl")}
    assert ENGLISH.grounds(silent).startswith("not heard from: a, b, c, d, e, f, g, h, i, j, and 2 more; ")
    assert parameters(cap_message(silent))["unheard"].endswith("k,l")


def test_an_operators_judgement_is_not_called_observed_and_keeps_its_own_words():
    note = "for 2h, until dark; 当直; until 2022-02-06T18:00:00+09:00"
    (alert,) = episode("warning", evidence=[DECLARED | {"note": note}])
    assert ENGLISH.headline(alert).endswith("criteria reached (operator's judgement)")
    assert JAPANESE.grounds(alert) == "担当者の判断（for 2h, until dark; 当直; 2022-02-06 18:00まで）"
    assert texts(cap_message(alert), "certainty") == ["Likely"] * 2
    assert parameters(cap_message(alert))["judgement"] == "true"


def test_lost_data_is_never_called_observed():
    expired = episode("warning unknown", unheard=["16091"])[1]
    assert expired["basis"] == "observed"
    assert b"observed" not in (cap_message(expired) + jmaxml_message(expired)).lower()
    assert parameters(cap_message(expired))["basis"] == "none"
    assert ENGLISH.grounds(expired).endswith("the level is unknown; not heard from: 16091")


def test_slack_in_japanese_is_all_japanese():
    message = slack_message(episode("warning", assumptions=["intense_rain"])[0], JAPANESE)
    assert message["text"] == "【非公式】小樽市：大雪警報の基準に到達"
    assert message["attachments"][0]["text"].endswith("仮定：「激しい雨」の強さ")
    assert message["attachments"][0]["footer"].startswith("非公式")


def test_cap_is_sent_at_the_alerts_time_and_does_not_lapse_while_a_level_may_stand():
    lifetimes = {}
    for alert in episode("warning unknown advisory none"):
        cap = cap_message(alert)
        (sent,), (expires, _) = texts(cap, "sent"), texts(cap, "expires")
        assert sent == alert["time"]
        assert (sent[-6:], expires[-6:]) == ("+09:00", "+09:00")  # CAP forbids Z
        lifetimes[alert["action"]] = (parse_time(expires) - parse_time(sent)) / DAY
    assert lifetimes == {"issue": 90, "expire": 90, "clear": 1}
