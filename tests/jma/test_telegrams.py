"""Reading telegrams, and what stands after several."""

import gzip
import json
from itertools import permutations
from pathlib import Path

import jsonschema
import orjson
import pytest

from criteria.errors import InputError
from criteria.records.jma_levels import JmaLevels, parse_jma_record
from criteria.records.telegrams import FeedCheck
from criteria.times import HOUR, MINUTE, format_time, parse_time
from streams.outputs.formats.jmaxml import jmaxml_message
from streams.outputs.formats.sender import Sender
from streams.sources.files import ReadContext, merged
from tests.jma.generated import OTARU, parsed, table_of, telegram
from tests.status.site import snowy_alerts

T = parse_time("2026-01-10T06:00")
SCHEMA = json.loads((Path(__file__).parents[2] / "docs/schemas/jma-warning.json").read_text("utf-8"))


def read(*paths):
    """The telegrams, the notes and the problems."""
    found, notes, problems = [], [], []
    context = ReadContext(on_jma=found.append, on_note=notes.append, on_problem=problems.append)
    assert not list(merged(paths, context))
    return found, notes, list(map(str, problems))


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "t.xml").write_bytes(data)
        return tmp_path / "t.xml"

    return save


def level(table, hazard="heavy_snow"):
    return table.get(OTARU, hazard)["level"]


def test_jmas_samples_are_read_as_their_own_headlines_say(shared):
    """A telegram's head lists what is in force once more, and the reader does not look there."""
    from lxml import etree

    paths = sorted((shared / "data/telegrams").glob("*VPWW*"))
    assert len(paths) == 16
    for path in paths:
        (found,), _, problems = read(path)
        items = etree.parse(path).iterfind(".//{*}Information[@type='気象警報・注意報（市町村等）']/{*}Item")
        expected = {
            (item.findtext(".//{*}Area/{*}Code"), kind.findtext("{*}Code"), kind.findtext("{*}Name"))
            for item in items
            for kind in item.iterfind("{*}Kind")
            if kind.findtext("{*}Code") != "00"
        }
        records = table_of(found).records()
        assert {(each["area"], each["code"], each["name"]) for each in records if each["code"]} == expected
        assert (found.kind, problems) == (path.stem[-6:], [])
        for record in records:
            assert parse_jma_record(orjson.dumps(record), "") == record
        jsonschema.validate(records[0], SCHEMA)


def test_a_river_telegram_is_not_taken_for_fog(shared):
    found, notes, _ = read(*(shared / "data/telegrams").glob("*VXKO*"))
    assert not found
    assert len(notes) == 2


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp932"),
        lambda text: gzip.compress(text.encode()),
        lambda text: ("This XML file has no style information.\n" + text.partition("\n")[2]).encode(),
        lambda text: text.replace("<Code>", "<Code>\n  ").encode(),
    ],
)
def test_a_telegram_saved_in_another_way_reads_the_same(saved, resave):
    text = telegram("VPWW60", T, "06 発表 12").decode()
    assert read(saved(resave(text))) == ([parsed("VPWW60", T, "06 発表 12")], [], [])


@pytest.mark.parametrize("status", ["訓練", "試験"])
@pytest.mark.parametrize("info", ["発表", "取消"])
def test_a_drill_or_a_test_is_noted_and_changes_nothing(saved, status, info):
    found, (note,), _ = read(saved(telegram("VPWW60", T, "36 発表", status=status, info=info)))
    assert not found
    assert status in note


def test_our_own_alerts_are_never_taken_for_jmas(saved):
    found, (note,), _ = read(saved(jmaxml_message(snowy_alerts()[0], Sender(operational=True))))
    assert not found
    assert "unofficial" in note


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml.replace(b"<Report", b'<!DOCTYPE Report [<!ENTITY a "b">]><Report'), "has a DTD"),
        (lambda xml: xml[:-40], r"t.xml:\d+: the XML is damaged or cut short"),
        (lambda xml: xml.replace(b"2026-01-10T06", b"2226-01-10T06"), "in the future"),
        (lambda xml: xml.replace(b"2026-01-10T06", b"soon"), "Head/ReportDateTime 'soon"),
        (lambda xml: xml.replace("通常".encode(), b""), "Control/Status is ''"),
        (lambda xml: xml.replace("市町村等".encode(), b""), "lists no municipality"),
        (lambda xml: xml + b" " * 2**23, "over 8 MiB"),
    ],
)
def test_a_bad_telegram_is_refused_with_its_cause(saved, change, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(change(telegram("VPWW60", T, "06 発表"))))


def test_a_program_that_wants_only_readings_is_given_no_telegram(saved):
    with pytest.raises(InputError, match="a telegram of JMA's, not readings"):
        list(merged([saved(telegram("VPWW60", T, "06 発表"))], ReadContext()))


def test_an_unknown_code_is_no_all_clear_and_hides_no_other_area(saved):
    (found,), _, (problem,) = read(saved(telegram("VPWW60", T, {OTARU: "77 発表", "0140000": "06 発表"})))
    assert [record["level"] for record in table_of(found).records()] == ["unknown", "warning"]
    assert "'77'" in problem


def test_what_is_lifted_or_not_listed_is_not_in_force():
    gale, snow = parsed("VPWW58", T, "15 発表"), parsed("VPWW58", T + HOUR, "02 発表 15")
    table = table_of(gale, snow)
    assert (level(table, "wind"), level(table, "snowstorm")) == ("none", "warning")
    table.take(parsed("VPWW58", T + 2 * HOUR, "02 解除"))
    assert level(table, "snowstorm") == "none"


def test_since_is_when_the_level_began_if_that_was_seen():
    began, continued = parsed("VPWW60", T, "06 発表"), parsed("VPWW60", T + HOUR, "06 継続")
    assert table_of(began, continued).get(OTARU, "heavy_snow")["since"] == format_time(T)
    assert table_of(continued).get(OTARU, "heavy_snow")["since"] is None


ADVISORY = parsed("VPWW60", T, "12 発表")
WARNING = parsed("VPWW60", T + HOUR, "06 発表 12")
LIFTED = parsed("VPWW60", T + 2 * HOUR, "06 解除")


def later(issued, minutes, info, kinds):
    return parsed("VPWW60", issued, kinds, sent=issued + minutes * MINUTE, info=info)


@pytest.mark.parametrize(
    ("telegrams", "standing"),
    [
        ([ADVISORY, WARNING, WARNING], "warning"),
        ([ADVISORY, WARNING, later(T + HOUR, 5, "訂正", "36 発表 12")], "emergency"),
        ([ADVISORY, WARNING, later(T, 90, "訂正", "")], "warning"),
        ([ADVISORY, WARNING, later(T + HOUR, 5, "取消", {})], "advisory"),
        ([ADVISORY, WARNING, later(T + HOUR, 5, "取消", {}), later(T + HOUR, 6, "取消", {})], "advisory"),
        ([WARNING, LIFTED, later(T + 2 * HOUR, 5, "取消", {})], "warning"),
        ([ADVISORY, later(T, 5, "取消", {}), WARNING], "warning"),
        ([ADVISORY, WARNING, later(T, 90, "取消", {})], "warning"),
        ([WARNING, parsed("VPWW59", T + HOUR, {}, info="取消")], "warning"),
        ([WARNING, parsed("VPWW60", T + HOUR, {}, info="取消", office="011000")], "warning"),
    ],
)
def test_corrections_and_cancellations_end_the_same_in_any_order(telegrams, standing):
    for order in permutations(telegrams):
        table, copy = JmaLevels(), JmaLevels()
        for record in (record for each in order for record in table.take(each)):
            copy.restore(parse_jma_record(orjson.dumps(record), ""))
        assert (level(table), level(copy)) == (standing, standing)


def test_a_cancellation_reaches_a_telegram_known_only_from_the_topic():
    table = JmaLevels()
    table.restore(table_of(WARNING).records()[0])
    (record,) = table.take(later(T + HOUR, 5, "取消", {}))
    assert (record["name"], record["cancelled"]) == ("大雪注意報", format_time(T + 65 * MINUTE))
    jsonschema.validate(record, SCHEMA)


def test_only_a_feed_that_is_read_and_updated_is_current():
    assert table_of(WARNING).is_stale(T + HOUR)
    ages = [(0, 0), (20 * MINUTE, 0), (0, 4 * HOUR)]
    assert [table_of(FeedCheck(T - read, T - updated)).is_stale(T) for read, updated in ages] == [
        False,
        True,
        True,
    ]


@pytest.mark.parametrize(
    "change",
    [{"version": 2}, {"level": "high"}, {"issued": "soon"}, {"hazard": "x"}, {"area": 1}, {"type": "feed"}],
)
def test_a_stray_record_on_the_topic_is_refused(change):
    with pytest.raises(InputError, match="here: not a record of JMA's warnings"):
        parse_jma_record(orjson.dumps(table_of(WARNING).records()[0] | change), "here")
