from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from criteria.errors import InputError
from criteria.vocabulary import HAZARDS, RAISED_LEVELS
from streams.outputs.formats.cap import cap_message
from streams.outputs.formats.jmaxml import jmaxml_message
from streams.outputs.formats.sender import Sender
from tests.outputs.episodes import episode


def texts(message, path):
    steps = "/".join(f"{{*}}{step}" for step in path.split("/"))
    return [found.text for found in etree.fromstring(message).findall(f".//{steps}")]


@pytest.mark.parametrize("hazard", [*HAZARDS, "railway_wind"])
def test_every_change_of_every_hazard_is_valid(schemas, hazard):
    levels = [level for level in RAISED_LEVELS if hazard not in HAZARDS or HAZARDS[hazard].code(level)]
    for first, second in permutations([*levels, "unknown"], 2):
        for alert in episode(f"{levels[0]} none {levels[-1]} unknown {first} {second} none", hazard):
            if alert["level"] != alert["previous"]:
                for write, schema in schemas.items():
                    schema.assertValid(etree.fromstring(write(alert)))


@given(st.text(st.characters() | st.sampled_from("<>&]\"'\x00\ud800\uffff")))
def test_any_text_stays_text(schemas, text):
    fields = dict.fromkeys(("area_name", "area_name_en", "name", "name_en"), f"<b>{text}")
    (alert,) = episode("warning", "own", assumptions=[text], **fields)
    for write, schema in schemas.items():
        tree = etree.fromstring(write(alert))
        schema.assertValid(tree)
        assert "<b>" in "".join(tree.itertext())


def test_cap_messages_refer_back_through_an_episode():
    messages = [cap_message(alert) for alert in episode("advisory warning none advisory")]
    assert [texts(message, "msgType")[0] for message in messages] == ["Alert", "Update", "Update", "Alert"]
    own = [",".join(texts(m, field)[0] for field in ("sender", "identifier", "sent")) for m in messages]
    assert [texts(message, "references") for message in messages] == [[], own[:1], own[1:2], []]
    assert texts(messages[2], "responseType") == ["AllClear"] * 2
    assert texts(messages[1], "event") == ["大雪警報", "Heavy Snow Warning"]


def test_a_forecast_is_not_called_observed():
    message = cap_message(episode("warning", basis="forecast", onset="2022-02-06T18:00:00+09:00")[0])
    assert texts(message, "certainty") == ["Likely"] * 2
    assert texts(message, "onset") == ["2022-02-06T18:00:00+09:00"] * 2


def test_status_words_and_last_kinds():
    levels = "advisory emergency urgent warning advisory urgent advisory emergency warning none"
    fields = ("Warning/Item/Kind/Status", "Warning/Item/Kind/Code", "LastKind/Code")
    messages = map(jmaxml_message, episode(levels, "heavy_rain"))
    assert [" ".join(text for field in fields for text in texts(m, field)) for m in messages] == [
        "発表 10",
        "発表 33 10",
        "特別警報から危険警報 43 33",
        "危険警報から警報 03 43",
        "警報から注意報 10 03",
        "発表 43 10",
        "危険警報から注意報 10 43",
        "発表 33 10",
        "特別警報から警報 03 33",
        "解除 03 03",
    ]


@pytest.mark.parametrize(
    ("sample", "hazard"),
    [
        ("15_17_01_250630_VPWW55", "heavy_rain"),
        ("15_17_01_250630_VPWW56", "landslide"),
        ("15_16_02_250630_VPWW57", "storm_surge"),
        ("15_16_04_250630_VPWW58", "wind"),
        ("15_16_04_250630_VPWW58", "snowstorm"),
        ("15_16_05_241226_VPWW59", "high_wave"),
        ("15_16_06_241226_VPWW60", "heavy_snow"),
        ("15_16_07_250630_VPWW61", "fog"),
    ],
)
def test_telegrams_are_titled_and_typed_as_jmas_are(shared, sample, hazard):
    theirs = (shared / f"data/telegrams/{sample}.xml").read_bytes()
    ours = jmaxml_message(episode("advisory", hazard)[0])
    for path in ("Control/Title", "InfoKind", "InfoKindVersion", "InfoType"):
        assert texts(ours, path) == texts(theirs, path)
    typed = "//*[local-name()='Warning' or local-name()='Information']/@type | //@codeType"
    assert set(etree.fromstring(ours).xpath(typed)) < set(etree.fromstring(theirs).xpath(typed))


def test_lost_data_never_reads_as_an_all_clear():
    expired = episode("warning unknown")[1]
    cap, telegram = cap_message(expired), jmaxml_message(expired)
    assert [texts(cap, field)[0] for field in ("msgType", "responseType", "severity", "certainty")] == [
        "Update",
        "Monitor",
        "Severe",
        "Unknown",
    ]
    assert texts(telegram, "Kind/Status") == ["継続"]
    assert texts(telegram, "Kind/Code") == ["06", "06"]
    assert "解除" not in telegram.decode()


def test_wind_that_gives_way_to_a_snowstorm_is_no_all_clear(schemas):
    replaced = episode("warning none", "wind", replaced_by="snowstorm")[1]
    assert "AllClear" not in texts(cap_message(replaced), "responseType")
    assert texts(jmaxml_message(replaced), "Kind/Code") == ["05"]
    for write, schema in schemas.items():
        schema.assertValid(etree.fromstring(write(replaced)))


@pytest.mark.parametrize(("hazard", "last"), [("flood", "レベル２氾濫注意報"), ("railway", "列車規制注意報")])
def test_hazards_outside_the_telegrams_borrow_no_title_or_code(hazard, last):
    telegram = jmaxml_message(episode("advisory warning", hazard)[1])
    assert texts(telegram, "Control/Title") == ["基準到達情報（kijun）"]
    assert not any(texts(telegram, "Kind/Code") + texts(telegram, "LastKind/Code"))
    assert texts(telegram, "LastKind/Name") == [last]


def test_messages_are_tests_until_the_sender_says_otherwise_and_never_public():
    (alert,) = episode("warning")
    ours = Sender("alerts.example.org", operational=True)
    assert texts(cap_message(alert), "status") + texts(cap_message(alert, ours), "status") == [
        "Test",
        "Actual",
    ]
    assert texts(cap_message(alert, ours), "scope") == ["Restricted"]
    assert texts(jmaxml_message(alert), "Control/Status") == ["試験"]
    assert texts(jmaxml_message(alert, ours), "Control/Status") == ["通常"]
    assert texts(jmaxml_message(alert, ours), "Headline/Text")[0].startswith("【非公式】")


@pytest.mark.parametrize("name", ["気象庁", "札幌管区気象台", "ＪＭＡ", "www.jma.go.jp", "a,b", "a b", ""])
def test_a_sender_cannot_be_jma_or_break_a_reference(name):
    with pytest.raises(InputError, match="--sender"):
        Sender(name)
