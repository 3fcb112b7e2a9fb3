import json
from collections import Counter
from dataclasses import replace

import pytest
from aiokafka import TopicPartition
from hypothesis import given
from hypothesis import strategies as st

from criteria import limits
from criteria.errors import InputError
from criteria.records import messages as decoding
from criteria.times import HOUR
from streams.kafka import publishing
from streams.kafka.dead_letters import NewerLetter, Origin, dead_letter, parse_dead_letter, payload_of
from streams.kafka.topics import RECORD_BYTES
from streams.runners.worker.entries import partition_of
from streams.runners.worker.merging import Merger
from streams.runners.worker.router import Router
from tests.worker.pipeline import LATEST, START, message, messages, rules, wind

ROUTER = Router(rules(), 1)


def refusals(routed):
    return sorted((letter["offset"], letter["item"], letter["kind"]) for letter in routed.dead_letters)


def test_bad_items_are_refused_alone():
    bad = [
        b'{"station": "A", "ti',
        None,
        [wind(0, 9999), wind(1, 5), 7],
        [wind(2, 5, "a"), wind(2, 5, "44132"), wind(2, 5, "99999")],
        wind(10**6, 5),
        b'{"station": "A", "time": "2022-02-06T03:00", "wind_speed": NaN}',
        {"type": "cyclone", "name": "X", "time": "2022-02-06T03:00", "areas": ["9999999"], "pressure": 900},
    ]
    routed = ROUTER.route_observations(messages(bad), LATEST)
    assert refusals(routed) == [
        (0, None, "malformed"),
        (1, None, "malformed"),
        (2, 0, "implausible"),
        (2, 2, "malformed"),
        (3, 0, "unknown_station"),
        (3, 2, "unknown_station"),
        (4, 0, "future"),
        (5, 0, "bad_value"),
        (6, 0, "unknown_area"),
    ]
    assert routed.unused_readings == 1
    assert [list(entry.readings.records()) for _, entry in routed.entries] == [[wind(1, 5)]]


def test_a_message_that_breaks_the_decoder_holds_up_no_other(monkeypatch):
    decode = decoding.decode
    monkeypatch.setattr(
        decoding, "decode", lambda items, *rest: 1 / 0 if "bomb" in items else decode(items, *rest)
    )
    routed = ROUTER.route_observations(messages([wind(0, 1), "bomb", wind(1, 1), wind(2, 1)]), LATEST)
    assert refusals(routed) == [(1, None, "engine_error")]
    assert routed.readings == 3


def test_the_future_begins_an_hour_after_the_brokers_stamp_on_each_message():
    stamps = [1000 * (START + hour * HOUR) for hour in (0, 1, 2)]
    batch = [replace(message(wind(2.5, 1), n, timestamp=t), timestamp_type=1) for n, t in enumerate(stamps)]
    for own_clock in (0, LATEST):
        routed = ROUTER.route_observations(batch, own_clock)
        assert (refusals(routed), routed.readings) == ([(0, 0, "future"), (1, 0, "future")], 1)


def test_a_broken_tile_keeps_its_bytes():
    (letter,) = ROUTER.route_grids([message(b"KJTL\1\0\xff\xff\xfe", 0)], LATEST).dead_letters
    assert (letter["kind"], payload_of(letter)) == ("bad_tile", b"KJTL\1\0\xff\xff\xfe")


@pytest.mark.parametrize("size", [limits.MESSAGE_BYTES, limits.MESSAGE_BYTES + 1])
def test_a_dead_letter_always_fits_in_kafka(size):
    (letter,) = ROUTER.route_observations([message(b"\1" * size, 0)], LATEST).dead_letters
    assert len(json.dumps(letter)) < RECORD_BYTES
    assert payload_of(letter) == (b"\1" * size if size <= limits.MESSAGE_BYTES else None)


def test_dead_letters_are_read_with_care():
    letter = dead_letter(Origin("t", 0, 1, 2), "malformed", "why", b"\xff")
    assert parse_dead_letter(json.dumps(letter), "here") == letter
    with pytest.raises(NewerLetter):
        parse_dead_letter(json.dumps(letter | {"version": 2}), "here")
    for stray in (
        b"",
        b"[]",
        json.dumps(letter | {"timestamp": 10**18}),
        json.dumps(letter | {"payload": 1}),
    ):
        with pytest.raises(InputError, match="not a dead letter"):
            parse_dead_letter(stray, "here")


def test_offices_keep_their_partitions():
    assert [partition_of(code, 8) for code in ("016000", "014030", "130000", "railway")] == [7, 0, 5, 7]


def test_japans_offices_are_spread_evenly(shared):
    offices = json.loads((shared / "data/areas/area.json").read_text())["offices"]
    for partitions in (2, 4, 8):
        loads = Counter(partition_of(code, partitions) for code in offices)
        assert max(loads.values()) <= 1.25 * len(offices) / partitions


@given(
    st.lists(st.integers(0, 2), max_size=30),
    st.lists(st.integers(0, 4), min_size=1).map(lambda sizes: [*sizes, 1]),
)
def test_inputs_come_out_in_order_of_arrival_however_they_are_fetched(arrivals, sizes):
    places = [
        TopicPartition("grids", 0),
        TopicPartition("observations", 0),
        TopicPartition("observations", 1),
    ]
    broker = {tp: [] for tp in places}
    for stamp, index in enumerate(arrivals):
        tp = places[index]
        broker[tp].append(
            message(b"", len(broker[tp]), topic=tp.topic, partition=tp.partition, timestamp=stamp)
        )

    merger, merged, turn = Merger(), [], 0
    while any(broker.values()) or merger.held_from:
        wanted, fetched = [tp for tp in places if tp not in merger.held_from], {}
        for tp in wanted:
            size, turn = sizes[turn % len(sizes)] or turn // 50, turn + 1
            if broker[tp][:size]:
                fetched[tp], broker[tp] = broker[tp][:size], broker[tp][size:]
        runs = merger.runs(fetched, [tp for tp in wanted if broker[tp]])
        assert all(len({each.topic for each in run}) == 1 for run in runs)
        merged += [each.timestamp for run in runs for each in run]
    assert merged == list(range(len(arrivals)))


def test_a_time_is_split_only_when_it_cannot_fit():
    timed = [
        (hour, wind(hour, 1, f"s{index}"))
        for hour, count in enumerate([3, 4, 5000, 20000])
        for index in range(count)
    ]
    packed = list(publishing.packed_messages(timed))
    assert [len(json.loads(one)) for one in packed] == [7, 5000, 10000, 10000]
    assert max(map(len, packed)) < 2**20
    assert [item for one in packed for item in json.loads(one)] == [item for _, item in timed]
