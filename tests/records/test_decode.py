import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

from criteria import limits
from criteria.errors import InputError
from criteria.records.decode import FIELDS, decode, notice_record, parse_message
from criteria.records.elements import ELEMENTS
from criteria.times import HOUR, parse_time

TIME = "2022-02-06T13:00:00+09:00"
LATEST = parse_time("2022-02-07T00:00")
GOOD = {"station": "16091", "time": TIME, "temperature": -4.4, "snow_depth": 66}
CYCLONE = {"type": "cyclone", "name": "T2201", "time": TIME, "areas": ["280000"], "pressure": 925}
JUDGEMENT = {
    "type": "judgement",
    "area": "0350300",
    "hazard": "snowmelt",
    "level": "advisory",
    "time": TIME,
    "expires": "2022-02-07T09:00:00+09:00",
}


def decoded(*items):
    return decode(items, range(len(items)), None, LATEST)


def records(*items):
    return list(decoded(*items).readings.records())


def test_a_reading_comes_back_as_it_went_in():
    assert records(GOOD) == [GOOD]


def test_ids_may_be_numbers_times_default_to_jst_and_extra_fields_are_ignored():
    loose = GOOD | {"station": 16091, "time": "2022-02-06 13:00", "humidity": None, "source": [1]}
    assert records(loose, GOOD | {"time": "2022-02-06T04:00Z", "type": "reading"}) == [GOOD, GOOD]


def test_a_reading_with_no_values_still_tells_the_time():
    assert records({"station": "1", "time": TIME, "temperature": None}) == [{"station": "1", "time": TIME}]


@pytest.mark.parametrize(
    "value", [True, "12", [12], {}, float("nan"), float("inf"), 10**400, 9999, -999, 95.1, -0.1]
)
def test_a_bad_value_is_rejected_alone(value):
    result = decoded(GOOD, GOOD | {"wind_speed": value})
    assert list(result.readings.records()) == [GOOD, GOOD]
    [rejection] = result.rejections
    assert rejection.origin == 1
    assert "wind_speed" in rejection.reason


@pytest.mark.parametrize(
    ("item", "kind", "words"),
    [
        ([GOOD], "malformed", "not a record"),
        (GOOD | {"station": None}, "malformed", "station is missing"),
        (GOOD | {"station": True}, "malformed", "not text"),
        (GOOD | {"station": "x" * 65}, "malformed", "longer than 64"),
        (GOOD | {"station": "a\x1b[2J"}, "malformed", "unprintable"),
        (GOOD | {"station": "\ud800"}, "malformed", "unprintable"),
        (GOOD | {"time": 1644120000}, "malformed", "not a time"),
        (GOOD | {"time": "2022-02-30T00:00"}, "malformed", "not a time"),
        (GOOD | {"time": None}, "malformed", "time is missing"),
        (GOOD | {"issued": []}, "malformed", "issued"),
        (GOOD | {"time": "2099-01-01T00:00"}, "future", "needs `issued`"),
        (GOOD | {"issued": "2099-01-01T00:00"}, "future", "issued 2099"),
        (GOOD | {"time": "2022-03-06T00:00", "issued": TIME}, "forecast_range", "17 days"),
        ({"station": "1", "time": TIME, "snowdepth": 3}, "unknown_element", "snowdepth"),
        ({"station": "1", "time": TIME, "snow_depth": 9999}, "implausible", "outside 0 to 990 cm"),
        ({"station": "1", "time": TIME, "visibility": 99999}, "implausible", "fill value"),
        ({"station": "1", "time": TIME, "temperature_min": 1}, "bad_value", "goes with `date`"),
        ({"station": "1", "date": "2022-02-05", "wind_speed": 1}, "bad_value", "goes with `time`"),
        (GOOD | {"type": "tile"}, "malformed", "not reading, cyclone or judgement"),
    ],
)
def test_a_bad_record_leaves_no_row_to_move_the_clock(item, kind, words):
    result = decode([GOOD, item, GOOD], [7, 8, 9], [0, 1, 2], LATEST)
    assert result.readings.origin.tolist() == [7, 9]
    assert result.readings.message.tolist() == [0, 2]
    [rejection] = result.rejections
    assert (rejection.origin, rejection.kind) == (8, kind)
    assert words in rejection.reason


def test_model_noise_is_clipped_in_forecasts_only():
    noisy = {"station": "1", "time": TIME, "snow_depth": -0.2, "humidity": 100.4, "temperature": 1}
    assert records(noisy | {"issued": TIME}) == [noisy | {"issued": TIME, "snow_depth": 0, "humidity": 100}]
    assert records(noisy) == [{"station": "1", "time": TIME, "temperature": 1}]
    assert records(noisy | {"issued": TIME, "snow_depth": -99})[0].get("snow_depth") is None


def test_daily_and_timed_readings_share_a_message():
    day = {"station": "1", "date": "2022-02-08", "issued": TIME, "temperature_min": -9}
    result = decoded(day | {"snow_depth": 70, "precipitation": 4}, GOOD)
    assert list(result.readings.records()) == [day | {"snow_depth_max": 70, "precipitation_day": 4}, GOOD]
    assert result.readings.time[0] == parse_time("2022-02-09T00:00")


def test_a_cyclone_lasts_six_hours_unless_it_says():
    [cyclone] = decoded(GOOD, CYCLONE).notices
    assert (cyclone.expires - cyclone.time, cyclone.origin) == (6 * HOUR, 1)


@pytest.mark.parametrize(
    "item", [CYCLONE, CYCLONE | {"max_wind": 55, "issued": TIME}, JUDGEMENT | {"by": "当番", "note": "<b>"}]
)
def test_notices_survive_the_wire(item):
    [notice] = decoded(item).notices
    [again] = decoded(*parse_message(orjson.dumps(notice_record(notice)))).notices
    assert replace(again, origin=0) == notice
    assert item.items() <= notice_record(notice).items()


@pytest.mark.parametrize(
    ("item", "words"),
    [
        (CYCLONE | {"pressure": None}, "pressure or max_wind"),
        (CYCLONE | {"pressure": 0}, "850 to 1050"),
        (CYCLONE | {"max_wind": 9999}, "max_wind"),
        (CYCLONE | {"areas": [120300]}, "in quotes"),
        (CYCLONE | {"areas": []}, "areas must list"),
        (CYCLONE | {"time": "2099-01-01"}, "future"),
        (JUDGEMENT | {"expires": None}, "when it ends"),
        (JUDGEMENT | {"expires": TIME}, "after time"),
        (JUDGEMENT | {"expires": "2099-01-01"}, "31 days"),
        (JUDGEMENT | {"level": "unknown"}, "not one of"),
        (JUDGEMENT | {"area": 350300}, "leading zero"),
    ],
)
def test_bad_notices(item, words):
    result = decoded(item)
    assert not result.notices
    assert words in result.rejections[0].reason


def test_one_nan_does_not_cost_the_batch():
    items = parse_message(json.dumps([GOOD, GOOD | {"humidity": float("nan")}]).encode())
    assert records(*items) == [GOOD, GOOD]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b'{"station": "160', "cut off"),
        (b'[{"station": 1},', "cut off"),
        (b"{'station': 1}", "column 2"),
        (b"\xff\xfe{}", "not UTF-8"),
        (b"[" * 33 + b"]" * 33, "nested"),
        (b'{"a":' * 33 + b"1" + b"}" * 33, "nested"),
        (b"[" * 100_000, "nested"),
        (b"[" + b"[]," * 200_000 + b"[]]", "arrays and objects"),
        (b"[" + b"1," * limits.READINGS_PER_MESSAGE + b"1]", "limit is 50,000"),
        (b" " * (limits.MESSAGE_BYTES + 1), "bytes"),
    ],
    ids=lambda value: str(value[:16]),
)
def test_bad_messages(data, words):
    with pytest.raises(InputError, match=words):
        parse_message(data)


def test_nesting_up_to_the_limit_passes():
    assert len(parse_message(b"[" * 32 + b"]" * 32)) == 1


_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.just(TIME),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=3,
)
_fields = st.sampled_from(sorted(FIELDS | CYCLONE.keys() | JUDGEMENT.keys()))
_items = st.builds(
    dict.__or__, st.sampled_from([GOOD, CYCLONE, JUDGEMENT]), st.dictionaries(_fields, _values, max_size=3)
)


@given(st.lists(_items | _values, max_size=5))
def test_every_item_is_accounted_for_whatever_it_is_batched_with(items):
    result = decoded(*items)
    refused = [rejection.origin for rejection in result.rejections]
    assert {*result.readings.origin.tolist(), *(notice.origin for notice in result.notices), *refused} == set(
        range(len(items))
    )
    assert list(result.readings.records()) == [record for item in items for record in records(item)]
    for element, column in result.readings.values.items():
        assert not np.any((column < ELEMENTS[element].lowest) | (column > ELEMENTS[element].highest))


@given(st.integers(0, 90), st.binary(max_size=3))
def test_a_damaged_message_is_refused_or_decoded(at, junk):
    data = orjson.dumps(GOOD)
    with suppress(InputError):
        result = decoded(*parse_message(data[:at] + junk + data[at + 1 :]))
        assert len(result.readings) or result.rejections
