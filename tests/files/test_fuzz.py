"""Damaged files give readings, named problems or a refusal: never a crash, and never an impossible value."""

import gzip
import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria.errors import InputError
from criteria.records.decode import decode
from streams.sources.files import StationNamer, read_normals
from streams.sources.files.tables import table
from tests.files.pages import PAGES, SAVED, SCRAPED
from tests.files.published import OPEN_METEO, RIVER_BY_DAY, RIVER_BY_TIME, TIDE, WAVES, extreme, latest
from tests.files.reading import at, read
from tests.files.test_containers import workbook, zipped
from tests.files.test_downloads import download
from tests.files.test_open_meteo import TOKYO, reply

CSV = "station,time,issued,temperature,snow_depth\n" + "".join(
    f"1,2022-02-06T{hour:02}:00:00+09:00,,-{hour}.5,{hour}\n" for hour in range(4)
)
_DAILY = {"daily": {"time": ["2022-02-06"], "snowfall_sum": [1]}, "daily_units": {"snowfall_sum": "cm"}}
_TEXTS = [
    CSV,
    "station;date;time;humidity\n1;6.2.2022;13:00;5,5\n1;13.2.2022;;6\n",
    "station,month,day,min\n1,2,28,1\n1,3,1,2\n",
    download(",旭川" * 3, "年月日時" + ",積雪(cm)" * 3, ",,品質情報,均質番号", "2022/2/6 1:00:00,1,8,1"),
    download(
        ",,,旭川,旭川", "年,月,日" + ",平均気温(℃)" * 2, ",,,,平年値(℃)", "2022,2,6,1,2", "2022,2,7,1,2"
    ),
    download(",旭川,札幌", ",気温(℃),積雪(cm)", "2022年2月6日24時,1),--"),
    *(
        RIVER_BY_TIME,
        RIVER_BY_DAY,
        TIDE,
        WAVES,
        OPEN_METEO,
        latest(extreme("今日の最低気温", "℃"), "1,4,9,0,4"),
    ),
    *(form(PAGES["daily, AMeDAS"]) for form in SAVED.values()),
    SCRAPED["a column before it"](PAGES["hourly, observatory"]),
    "地点,区間,年,月日,時,分,降水量,視程,\n札幌,A,2022,2/6,1,0,1,2,x\n,,,,1,10,1,2,\n",
    "\n".join(json.dumps(at(hour, humidity=1)) for hour in range(3)),
    json.dumps([at(1, humidity=1)] * 2, indent=1),
    json.dumps({"20220206130000": {"prefNumber": 1, "observationNumber": 2, "temp": [1, 0]}}),
    json.dumps({"16091": {"temp": [1, 0], "snow": [0, None]}}),
    json.dumps(reply({"snow_depth": [1, None]}, {"snow_depth": "m"}, **_DAILY)),
]
SAMPLES = [*map(str.encode, _TEXTS), gzip.compress(CSV.encode(), mtime=0), zipped({"a.csv": CSV}), workbook()]
PIECES = [
    piece.encode()
    for piece in (
        *',;\t\n\r"[]{}:-/.# \0T0年²٣',
        "",
        "",
        "9999",
        "1e999",
        "NaN",
        "null",
        "true",
        '"x"',
        "9" * 400,
    )
]


def damaged(sample, edits):
    for position, length, piece in edits:
        start = position % (len(sample) + 1)
        sample = sample[:start] + piece + sample[start + length :]
    return sample


def check(path):
    with suppress(InputError):
        read_normals(path, StationNamer(chosen=["1"]))
    try:
        result = read(path, points=TOKYO)
    except InputError as error:
        assert str(path) in error.place
        return
    assert all(str(path) in problem.place for problem in result.problems)
    again = decode(result.records, range(len(result.records)), None, result.context.latest)
    assert not again.rejections


_edits = st.lists(
    st.tuples(st.integers(0, 5000), st.integers(0, 12), st.sampled_from(PIECES) | st.binary(max_size=2)),
    min_size=1,
    max_size=3,
)


@settings(max_examples=300)
@given(sample=st.sampled_from(SAMPLES), edits=_edits)
def test_damaged_files(saved, sample, edits):
    check(saved(damaged(sample, edits), "20220206130000.json"))


@settings(max_examples=150)
@given(edits=_edits)
def test_the_quick_way_through_a_table_agrees_with_the_careful_one(saved, edits):
    header, _, rows = CSV.encode().partition(b"\n")
    path = saved(header + b"\n" + damaged(rows, edits))

    def outcome():
        try:
            result = read(path)
        except InputError as error:
            return str(error)
        return result.records, sorted(map(str, result.problems))

    quick = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "even_columns", lambda *arguments: None)
        assert outcome() == quick
