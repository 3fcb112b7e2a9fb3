import json

import pytest

from criteria.errors import InputError
from criteria.records.notices import Judgement
from streams.sources.hints import Meaning, TableHints
from tests.files.reading import at, read

RECORDS = [at(hour, temperature=hour) for hour in (1, 2, 3)]
LINES = [json.dumps(record) for record in RECORDS]


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(LINES),
        "\ufeff# saved today\r\n" + "\r\n\r\n".join(LINES),
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2),
        "[\n" + ",\n".join(LINES) + ",\n]",
        json.dumps(RECORDS[:2]) + "\n" + json.dumps(RECORDS[2:]),
        "\n".join(json.dumps(record, indent=2) for record in RECORDS),
    ],
)
def test_every_arrangement_of_records(saved, text):
    result = read(saved(text, "no-suffix"))
    assert (result.records, result.problems) == (RECORDS, [])


def test_bad_lines_are_named_even_the_first(saved):
    lines = [LINES[0][20:], LINES[0], LINES[1][:-1] + ', "humidity": NaN}', "7", LINES[2], LINES[2][:30]]
    result = read(saved("\n".join(lines)))
    assert (result.records, sorted(result.lines)) == (RECORDS, [1, 3, 4, 6])


def test_a_line_holds_no_more_than_a_message(saved):
    result = read(saved("\n".join([*LINES, json.dumps([1] * 50_001)])))
    assert (result.records, result.lines) == (RECORDS, [4])


def test_a_broken_or_cut_off_array_keeps_its_sound_items(saved):
    text = json.dumps(RECORDS, indent=2)
    result = read(saved(text.replace('"temperature": 1', '"temperature": 1x')))
    assert (result.records, result.lines) == (RECORDS[1:], [2])
    result = read(saved(text[:-10]))
    assert (result.records, result.lines) == (RECORDS[:2], [12])
    assert "cut off" in result.problems[0].cause


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[]", "no records"),
        ("[" + "1," * 20_000 + "1]", "not readings"),
        ('{"type": "FeatureCollection"}', "not readings"),
        ('{"error": true, "reason": "Invalid latitude"}', "Invalid latitude"),
        ('{\n "11001": {\n  "temp": [1,', r"csv:3: the JSON is cut off"),
        ("[" * 100_000, "nested"),
    ],
    ids=lambda value: value[:12],
)
def test_files_that_are_refused_whole(saved, text, words):
    with pytest.raises(InputError, match=words):
        read(saved(text))


def test_a_notice_knows_its_line(saved):
    judgement = {"type": "judgement", "area": "0350300", "hazard": "snowmelt", "level": "none"}
    path = saved("\n".join([*LINES, json.dumps(judgement | {"time": at(2)["time"]})]))
    result = read(path)
    [notice] = result.others
    assert isinstance(notice, Judgement)
    assert result.context.place(notice.origin) == f"{path}:4"


def test_an_amedas_map_honours_its_flags(shared):
    winter, summer = (read(path) for path in sorted((shared / "data/bosai/map").iterdir()))
    assert not winter.problems + summer.problems
    assert len(winter.records) == 1295
    assert {record["time"] for record in winter.records} == {"2021-02-24T15:00:00+09:00"}
    # Every station sends a snowfall, of 0 where it has no gauge or the gauge is off.
    assert sum("snowfall_12h" in record for record in winter.records) == 323
    assert sum("snow_depth" in record for record in winter.records) == 325
    assert not any("snowfall_12h" in record for record in summer.records)


def test_an_amedas_point_file_names_its_own_station(shared, saved):
    records = read(saved((shared / "data/bosai/point/44132/20241123_18.json").read_bytes())).records
    assert len(records) == 18
    assert (records[0]["station"], records[0]["time"]) == ("44132", "2024-11-23T18:00:00+09:00")


def test_what_amedas_keeps_in_the_path(saved):
    point, map_ = '{"20220206130000": {"temp": [1, 0]}}', '{"16091": {"temp": [1, 0], "wind": 3}}'
    expected = [at(13, "16091", temperature=1)]
    assert read(saved(point, "16091/20220206_12.json")).records == expected
    result = read(saved(map_, "map_20220206130000 (1).json"))
    assert result.records == expected
    assert "entry 1: wind is 3, not a value and its flag" in str(result.problems[0])
    with pytest.raises(InputError, match="folder named for its station"):
        read(saved(point, "point.json"))
    with pytest.raises(InputError, match="does not hold its own time"):
        read(saved(map_, "map.json"))


@pytest.mark.parametrize(
    "fields",
    [
        {"time": "2022/2/6 13:00", "wind_speed": "14"},
        {"time": "2022年2月6日13時", "wind_speed": "１４．０ )", "humidity": "///"},
        {"time": 1644120000, "wind_speed": "14 m/s", "issued": ""},
        {"date": "2022/02/06 13:00", "wind_speed": 14},
    ],
)
def test_a_file_s_records_may_be_spelled_as_cells_are(saved, fields):
    result = read(saved(json.dumps({"station": "1"} | fields)))
    assert (result.records, result.problems) == ([at(13, wind_speed=14)], [])


def test_what_no_cell_may_hold_is_still_refused(saved):
    lines = [{"station": "1", "date": "2022/2/6", "temperature_min": "▲4.5", "temperature_max": "warm"}]
    result = read(saved(json.dumps([*lines, {"station": "1", "time": "soon", "humidity": "1"}], indent=1)))
    assert result.records == [{"station": "1", "date": "2022-02-06", "temperature_min": -4.5}]
    assert ["'warm', not a number" in result.problems[0].cause, "'soon'" in result.problems[1].cause] == [
        True
    ] * 2


def test_the_table_options_hold_for_records_too(saved):
    columns = {"site": Meaning("station"), "at": Meaning("time"), "wind": Meaning("wind_speed", "km/h")}
    path = saved(json.dumps({"site": "1", "at": "2022-02-06T04:00", "wind": 72}))
    assert read(path, hints=TableHints(columns, offset=0)).records == [at(13, wind_speed=20)]
    path = saved(json.dumps({"station": "1", "at": "2022-02-06T04:00", "wind": 72}))
    assert read(path, hints=TableHints(columns, offset=0)).records == [at(13, wind_speed=20)]


def test_objects_that_are_a_table_s_rows_are_read_as_one(saved):
    rows = [
        {"地点": "札幌", "日時": 1644120000000, "風速(m/s)": 14, "風向": "北"},
        {"地点": "札幌", "日時": "x", "風速(m/s)": 1},
    ]
    result = read(saved(json.dumps(rows)))
    assert result.records == [at(13, "14163", wind_speed=14)]
    assert ("object 2" in result.problems[0].place, "'風向'" in result.notes[0]) == (True, True)
