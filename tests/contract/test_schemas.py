"""The published schemas say what the code does."""

import orjson
import pytest
from lxml import etree

from criteria.engine.engine import Engine
from criteria.records.alerts import Alert, Evidence, LevelRecord
from criteria.records.decode import decode, notice_record
from criteria.records.elements import DAILY_ALIASES, DAILY_ELEMENTS, TIMED_ELEMENTS
from criteria.records.notices import Cyclone
from criteria.records.readings import Readings
from criteria.records.tiles import GRID_ELEMENTS, decode_tile
from streams.cli.rule_options import RuleOptions
from streams.kafka import Topics
from streams.kafka.dead_letters import DeadLetter
from streams.outputs.formats.cap import cap_message
from streams.outputs.formats.jmaxml import jmaxml_message
from streams.outputs.formats.parsing import parse_alert
from streams.runners.demo import typhoon, winter
from streams.runners.demo.setting import write_setting
from tests.contract.schemas import CHANNELS, SCHEMAS, VALIDATORS

TIME = "2022-02-06T13:00:00+09:00"


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    """The demo's records, which are of every kind, and what the engine makes of them."""
    criteria, annex = (tmp_path_factory.mktemp("story") / name for name in ("criteria", "annex"))
    scenes = winter.scenes() + typhoon.scenes(write_setting(criteria, annex))
    records = [message for scene in scenes for message in scene.messages]
    engine = Engine(RuleOptions(criteria, annex=annex).load())
    alerts = [alert for record in records for alert in engine.judge([record]).alerts]
    return records, alerts, engine.levels()


@pytest.mark.parametrize(
    ("schema", "record"),
    [
        (SCHEMAS["alert"], Alert),
        (SCHEMAS["alert"]["$defs"]["evidence"], Evidence),
        (SCHEMAS["level"], LevelRecord),
        (SCHEMAS["dead-letter"], DeadLetter),
    ],
)
def test_every_field_is_described(schema, record):
    assert schema["properties"].keys() == record.__annotations__.keys()
    assert set(schema["required"]) == record.__required_keys__


def test_the_elements_and_their_bounds_are_the_codes():
    daily = DAILY_ELEMENTS | {alias: DAILY_ELEMENTS[name] for alias, name in DAILY_ALIASES.items()}
    for kind, elements in (("reading", TIMED_ELEMENTS), ("daily_reading", daily)):
        fields = SCHEMAS["observation"]["$defs"][kind]["properties"].items()
        bounds = {name: (field["minimum"], field["maximum"]) for name, field in fields if "minimum" in field}
        assert bounds == {name: (element.lowest, element.highest) for name, element in elements.items()}
    assert SCHEMAS["grid"]["properties"]["element"]["enum"] == list(GRID_ELEMENTS)


def test_what_the_engine_takes_and_gives_is_valid(story):
    records, alerts, levels = story
    assert {alert["action"] for alert in alerts} == set(SCHEMAS["alert"]["properties"]["action"]["enum"])
    for name, values in (
        ("observation", [list(record[-8:].records()) for record in records if isinstance(record, Readings)]),
        ("observation", [notice_record(record) for record in records if isinstance(record, Cyclone)]),
        ("alert", alerts),
        ("level", levels),
    ):
        for value in values:
            VALIDATORS[name].validate(orjson.loads(orjson.dumps(value)))
    assert [parse_alert(orjson.dumps(alert), "") for alert in alerts] == alerts


def test_the_engines_alerts_make_valid_xml_and_none_is_left_standing(story, shared):
    for write, path in ((cap_message, "cap12.xsd"), (jmaxml_message, "jma/jmx.xsd")):
        schema = etree.XMLSchema(file=shared / "data/schemas" / path)
        for alert in story[1]:
            schema.assertValid(etree.fromstring(write(alert)))
    last = {}
    for alert in story[1]:
        before = last.get(key := (alert["area"], alert["hazard"]))
        if before and before["action"] != "clear":
            assert f"kijun,{before['id']},{before['time']}".encode() in cap_message(alert)
        last[key] = alert


@pytest.mark.parametrize(
    ("record", "is_good"),
    [
        ({"station": "16091", "time": "2022-02-06 13:00", "temperature": None, "snow_depth": 66}, True),
        ({"station": "16091", "date": "2022-02-06", "temperature_min": -9.5, "issued": TIME}, True),
        ({"type": "cyclone", "name": "a", "time": TIME, "areas": ["016000"], "pressure": 930}, True),
        ({"type": "judgement", "area": "0350300", "hazard": "snowmelt", "level": "none", "time": TIME}, True),
        ({"type": "judgement", "area": "0350300", "hazard": "fog", "level": "advisory", "time": TIME}, False),
        ({"type": "cyclone", "name": "a", "time": TIME, "areas": ["016000"]}, False),
        ({"station": "16091", "time": TIME, "snow_depth": 9999}, False),
        ({"station": "16091", "time": TIME, "temperature": "cold"}, False),
        ({"station": "16091", "temperature": 1}, False),
        ({"time": TIME, "temperature": 1}, False),
    ],
)
def test_the_schema_and_the_decoder_agree(record, is_good):
    assert VALIDATORS["observation"].is_valid(record) == is_good
    assert (not decode([record], [0], None, 2**40).rejections) == is_good


def test_asyncapi_has_every_public_topic_and_examples_that_work():
    topics = Topics("{prefix}")
    addresses = {channel["address"] for channel in CHANNELS.values()}
    assert addresses == {*topics.public, topics.jma_warnings, *map(topics.formatted, ("cap", "jmaxml"))}
    messages = {name: said for channel in CHANNELS.values() for name, said in channel["messages"].items()}
    for name, validator in VALIDATORS.items():
        validator.check_schema(SCHEMAS[name])
        assert messages[name]["payload"] == {"$ref": f"{name}.json"}
        for example in messages[name].get("examples", ()):
            validator.validate(example["payload"])
    for example in messages["observation"]["examples"]:
        assert not decode([example["payload"]], [0], None, 2**40).rejections
    assert decode_tile(orjson.dumps(messages["grid"]["examples"][0]["payload"])).element == "wave_height"
