"""A decoder that has learned a shape gives what one that has not gives."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria import limits
from criteria.records import messages
from criteria.records.decode import decode, parse_message
from criteria.records.messages import MessageDecoder
from criteria.times import parse_time

LATEST = parse_time("2030-01-01T00:00")
PLAIN = {"station": "A", "time": "2022-02-06T13:00", "temperature": -4.4, "wind_speed": 3}
TEXTS = {
    "station": ["A", "14163", " B ", "", "札幌", "x" * 65, "\0", None],
    "time": ["2022-02-06T13:00", "2022-02-06T04:00Z", "2031-01-01T00:00", "soon", None],
    "date": ["2022-02-06", "never", None],
    "issued": ["2022-02-06T12:00", "2021-01-01T00:00", None],
    "source": ["open-meteo", "mine", None],
}
NUMBERS = ["temperature", "snow_depth", "temperature_min", "visibility"]
WIDE = dict.fromkeys([*TEXTS, *NUMBERS])

numbers = st.sampled_from([0, -0.2, 12, 31.5, 9999, 32767, 10**30, 1e308, None])
typed = st.fixed_dictionaries(
    {}, optional={k: st.sampled_from(v) for k, v in TEXTS.items()} | dict.fromkeys(NUMBERS, numbers)
)
odd = st.sampled_from(
    [7, None, [], {"wind": 1}, *(PLAIN | {"temperature": v} for v in ("1", True, float("nan"), [1], 10**400))]
)


def outcome(decoder, payloads):
    decoded = decoder.decode(payloads, [LATEST] * len(payloads))
    readings = decoded.readings
    return list(readings.records()), readings.message.tolist(), readings.origin.tolist(), decoded.refusals


def taught(*shapes):
    decoder = MessageDecoder()
    for shape in shapes:
        decoder.decode([json.dumps(shape).encode()], [LATEST])
    return decoder


@settings(max_examples=150)
@given(
    st.lists(typed | st.lists(typed, max_size=4) | st.lists(typed | odd, max_size=2), min_size=1, max_size=3)
)
def test_a_known_shape_changes_no_reading_and_no_refusal(values):
    payloads = [json.dumps(value).encode() for value in values]
    assert outcome(taught(WIDE), payloads) == outcome(MessageDecoder(), payloads)


@pytest.mark.parametrize(
    "payload",
    [
        b"",
        b"[]",
        b"\xef\xbb\xbf" + json.dumps(PLAIN).encode(),
        json.dumps(PLAIN).encode() + b" x",
        json.dumps(PLAIN).encode().replace(b'"A"', b'"\xff"'),
        json.dumps(PLAIN).encode().replace(b'"A"', b'"\\ud800"'),
        json.dumps(PLAIN).encode().replace(b"-4.4", b"1e999"),
        json.dumps(PLAIN).encode().replace(b"-4.4", b'1, "temperature": 2'),
        json.dumps([PLAIN] * 4).encode(),
    ],
)
def test_nor_does_it_for_odd_bytes_or_past_a_limit(payload, monkeypatch):
    monkeypatch.setattr(limits, "READINGS_PER_MESSAGE", 3)
    assert outcome(taught(PLAIN), [payload]) == outcome(MessageDecoder(), [payload])


def test_a_known_shape_is_not_parsed_into_dictionaries(monkeypatch):
    payload, decoder = json.dumps([PLAIN, PLAIN | {"wind_speed": 999}]).encode(), taught(WIDE, PLAIN)
    expected = decode(parse_message(payload), range(2), None, LATEST)
    monkeypatch.setattr(messages, "parse_message", None)
    records, _, _, (refusal,) = outcome(decoder, [payload])
    assert records == list(expected.readings.records())
    assert refusal == (0, 1, "implausible", expected.rejections[0].reason)
