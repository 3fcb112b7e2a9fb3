import csv
from itertools import islice

import pytest

from criteria.errors import InputError
from criteria.text import decode_text
from streams.sources import containers
from streams.sources.files import ReadContext, merged
from tests.files.reading import at, read

HEADER = "station,time,temperature,visibility\n"
CLEAN = HEADER + "1,2022-02-06T13:00:00+09:00,-4.5,10000\n1,2022-02-06T14:00:00+09:00,-5,\n"
EXPECTED = [at(13, temperature=-4.5, visibility=10000), at(14, temperature=-5)]


def test_the_decade_matches_a_plain_csv_reader(shared):
    path = shared / "data/hourly/sapporo_2016-2025.csv"
    with path.open() as file:
        expected = [
            {key: cell if key in ("station", "time") else float(cell) for key, cell in row.items() if cell}
            for row in islice(csv.DictReader(file), 0, None, 7)
        ]
    [[readings]] = merged([path], ReadContext())
    assert list(readings[::7].records()) == expected


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace("\n", "\n\n,,,\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace("4.5", "4,5"),
        "Otaru, winter 2022\nSaved,2022-03-01\n\n" + CLEAN + "# end\n",
        "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
        "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
        CLEAN.replace("10000", '"10,000"').replace("-4.5", "▲4.5"),
        CLEAN.replace("-4.5", "−４．５℃").replace("-5,", "-5,NA").replace("\n1,", "\n1.0,"),
        CLEAN.replace(HEADER, "Station ID,Date,Temperature (°C),Visibility [km]\n").replace("10000", "10"),
        CLEAN.replace("temperature", "temperature (°F)").replace("-4.5", "23.9").replace("-5,", "23,"),
        CLEAN.replace("time", "date,time").replace("T1", ",1"),
        CLEAN.replace("time", "time (UTC)").replace("T13:00:00+09:00", " 4:00"),
        HEADER[:-1] + ',note\n1,2022-02-06 13:00,-4.5,10000,"two\nlines"\n1,2022-02-06 14:00,-5,,x\n',
        HEADER + "1,2022-02-06 13:00,-4.5,10000\nvisibility,temperature,time,station\n,-5,2022-02-06 14:00,1",
    ],
)
def test_a_saved_file_reads_as_the_clean_one(saved, text):
    result = read(saved(text))
    assert (result.records, result.problems) == (EXPECTED, [])


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "euc_jp", "iso2022_jp"],
)
def test_encodings_even_when_a_chunk_ends_inside_a_character(saved, encoding, monkeypatch):
    monkeypatch.setattr(containers, "CHUNK_BYTES", 51)
    text = "札幌の観測\r\n" + CLEAN.replace("\n1,", "\n札幌,").replace("\n", "\r\n")
    result = read(saved(text, encoding=encoding))
    assert result.records == [record | {"station": "14163"} for record in EXPECTED]
    assert decode_text(text.encode(encoding), "x") == text.replace("\r", "")


def test_text_that_cannot_be_decoded_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"x:2: a character"):
        decode_text("大雪\n".encode() + b"\x81\n", "x")
    with pytest.raises(InputError, match="not a text file"):
        decode_text(bytes(range(32)), "x")


@pytest.mark.parametrize(
    "spelled",
    [
        "2022/2/6 13:00",
        "2022/02/06 13:00:00.000",
        "2022.2.6 1:00:00 PM",
        "2022年2月6日(日) 13時",
        "2022年2月6日 午後1時0分",
        "２０２２／２／６　１３：００",
        "令和4年2月6日13時",
        "R4.2.6 13:00",
        "6-Feb-22 13:00",
        '"Sun, February 6, 2022 1:00 pm"',
        "202202061300",
        "2022020613",
        "20220206T040000Z",
        "2022-02-06 13:00 JST",
        "2022-02-05T23:00-0500",
        "44598.54167",
        "1644120000",
    ],
)
def test_spellings_of_a_time(saved, spelled):
    assert read(saved(f"{HEADER}1,{spelled},1,\n")).records == [at(13, temperature=1)]


@pytest.mark.parametrize(
    "spelled", ["2022-02-05T24:00", "2022/2/5 24:00:00", "2022/2/6", "2022/2/6 12:00 AM"]
)
def test_spellings_of_midnight(saved, spelled):
    assert read(saved(f"{HEADER}1,{spelled},1,\n")).records == [at(0, temperature=1)]


@pytest.mark.parametrize(
    ("first", "second", "order"),
    [
        ("2/6/2022", "2/13/2022", "month/day"),
        ("6.2.2022", "7.2.2022", "day/month"),
        ("22/2/6", "22/2/7", "year/month"),
    ],
)
def test_the_order_of_a_date_is_worked_out_and_said(saved, first, second, order):
    result = read(saved(f"{HEADER}1,{first} 13:00,1,\n1,{second} 13:00,1,\n"))
    assert result.records[0] == at(13, temperature=1)
    assert f"read as {order}" in result.notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        (HEADER, "no readings"),
        ("a,b\n1,2\n", "needs a header like"),
        ("station,time,snowdepth\n1,2022-02-06,1\n", "snowdepth"),
        ("station,time,humidity,humidity\n1,2022-02-06,1,2\n", "two columns are called humidity"),
        ("station,time,wind_speed (Bft)\n1,2022-02-06,1\n", "cannot be turned into m/s"),
        ("time,humidity\n2022-02-06,1\n", "add a station column"),
        (HEADER + "1,2/6/2022 13:00,1,\n", "may be month/day/year or day/month/year"),
        ("<!DOCTYPE html><title>404</title>", "web page"),
    ],
)
def test_files_that_are_refused_whole(saved, text, words):
    with pytest.raises(InputError, match=rf"data\.csv: .*{words}"):
        read(saved(text))


def test_each_bad_line_is_named_and_the_rest_is_kept(saved):
    bad = {
        "1,2022-02-06T01:00,abc,500": "not a number",
        "1,2022-02-06T02:00,9999,500": "outside",
        "1,2022-02-06T03:00,NaN,500": "not a number",
        "1,2022-02-06T25:00,1,": "not a time",
        "1,,1,": "time is missing",
        "1,2099-02-06T04:00,1,": "future",
        ",2022-02-06T05:00,1,": "station is missing",
        "1,2022-02-06T06:00,1,5,500": "5 cells under a header of 4",
        "rubbish": "not a reading",
        '1,"2022-02-06T07:00,1,': "cells under a header",
    }
    result = read(saved(HEADER + "\n".join(bad) + "\n" + CLEAN.removeprefix(HEADER)))
    assert result.records == [at(hour, visibility=500) for hour in (1, 2, 3)] + EXPECTED
    causes = dict(zip(result.lines, (problem.cause for problem in result.problems), strict=True))
    assert len(result.problems) == len(bad)
    for line, words in enumerate(bad.values(), 2):
        assert words in causes[line]


def test_a_cut_off_last_line_is_not_believed(saved):
    result = read(saved(CLEAN + "1,2022-02-06T15:00:00+09:00,-1"))
    assert (result.records, result.lines) == (EXPECTED, [4])


def test_a_file_that_leaves_out_empty_last_cells(saved):
    result = read(saved(CLEAN.replace("-5,", "-5") + "1,2022-02-06T15:00,-6\n"))
    assert result.records == [*EXPECTED, at(15, temperature=-6)]
    assert "short rows" in result.notes[0]


def test_a_number_that_could_be_fog_or_ten_kilometres_is_not_guessed(saved):
    result = read(saved(CLEAN.replace(",", ";").replace("10000", "10.000")))
    assert "visibility" not in result.records[0]
    assert "thousands or decimals" in result.problems[0].cause


@pytest.mark.parametrize("cell", ["14163.0", '"14,163"', "14 163", "'14163", '="14163"', "札幌"])
def test_spellings_of_a_station(saved, cell):
    assert read(saved(f"{HEADER}{cell},2022-02-06 13:00,1,\n")).records == [at(13, "14163", temperature=1)]


def test_strict_stops_at_the_first_bad_line(saved):
    def stop(error):
        raise error

    with pytest.raises(InputError, match=r"b\.csv:4"):
        read(saved(CLEAN, "a.csv"), saved(CLEAN + "1,never,1,\n1,again,1,\n", "b.csv"), on_problem=stop)


def test_daily_timed_and_forecast_rows_in_one_file(saved):
    text = (
        "station,time,date,issued,snow_depth\n1,,2022-02-05,,50\n1,2022-02-06 13:00,,,60\n"
        "1,2022-02-06 15:00,,2022-02-06 14:00,70\n"
    )
    assert read(saved(text)).records == [
        {"station": "1", "date": "2022-02-05", "snow_depth_max": 50},
        at(13, snow_depth=60),
        at(15, issued=at(14)["time"], snow_depth=70),
    ]


def test_a_file_without_stations_is_the_chosen_one_s_and_unknown_columns_are_noted(saved):
    result = read(saved("time,humidity,snowdepth\n2022-02-06 13:00,50%,1\n"), chosen=["7"])
    assert result.records == [at(13, "7", humidity=50)]
    assert "snowdepth" in result.notes[0]
    assert "--station 7" in result.notes[1]


def test_rows_of_unwanted_stations_are_counted_and_not_checked(saved):
    path = saved(CLEAN + "2,2022-02-06 13:00,9999,\n2,2022-02-06 14:00,1,\n")
    result = read(path, wanted_stations={"1"})
    assert (result.records, result.problems) == (EXPECTED, [])
    assert (result.context.unwanted_rows, result.context.unwanted_stations) == (2, {"2": f"{path}:4"})


def test_a_fault_that_repeats_is_said_once_with_its_count(saved):
    rows = "".join(f"1,2022-02-06 {hour}:00,t{hour},500\n" for hour in range(12))
    result = read(saved(HEADER + rows + "1,never,1,\n"))
    assert (result.lines, result.problems[0].count, len(result.records)) == ([2, 14], 12, 12)
    assert (
        result.problems[0].cause
        == "temperature is 't0', not a number (12 such faults, at 2, 3, 4, 5, 6, ...)"
    )
