import csv
import io
import re
from datetime import datetime

import openpyxl
import pytest

from criteria.errors import InputError
from tests.files.reading import at, read

STARTS_DATED = re.compile(r"(\d{4})/(\d+)/(\d+)(?: (\d+):00:00)?")


@pytest.fixture
def obsdl(shared):
    return shared / "data/obsdl"


def download(stations, titles, *rows):
    """A generated download."""
    return "\r\n".join(["ダウンロードした時刻：2022/03/01 09:00:00", "", stations, titles, *rows, ""])


def test_the_three_forms_of_one_winter_agree(obsdl):
    standard, split, web = (
        read(obsdl / f"asahikawa_{form}.csv").records for form in ("standard", "split-date", "web-format")
    )
    assert len(standard) == 213 * 24
    assert standard[-1]["time"] == "2021-05-02T00:00:00+09:00"
    assert [{k: v for k, v in row.items() if k != "snow_gauge"} for row in standard] == split == web


def test_every_download_is_read_cleanly_or_refused_by_its_period(obsdl):
    refused = {}
    for path in obsdl.iterdir():
        try:
            result = read(path, chosen=["1"])
        except InputError as error:
            refused[path.name] = error.cause
        else:
            assert result.records
            assert not result.problems
    assert refused.keys() == {"asahikawa_month.csv", "asahikawa_han-jun.csv"}
    assert "monthly" in refused["asahikawa_month.csv"]
    assert "five-day" in refused["asahikawa_han-jun.csv"]


def test_values_are_not_confused_with_their_times_directions_or_normals(obsdl):
    first = read(obsdl / "tokyo_daily_all_elements_2013-2014.csv").records[0]
    assert (first["date"], first["wind_speed_max"], first["humidity_min"]) == ("2013-10-20", 8.5, 84)
    first = read(obsdl / "sakata_daily_2023-08_normals.csv").records[0]
    assert (first["temperature_max"], first["temperature_max_normal"]) == (31.8, 30.2)


def _cell(text):
    if match := STARTS_DATED.fullmatch(text):
        return datetime(*(int(part or 0) for part in match.groups()))
    try:
        return float(text)
    except ValueError:
        return text or None


def _as_excel_saves_it(rows, form):
    if form == "xlsx":
        book, file = openpyxl.Workbook(), io.BytesIO()
        book.active.append(["Notes"])
        sheet = book.create_sheet("data")
        for row in [["My title"], [], *rows]:
            sheet.append([_cell(cell) for cell in row])
        book.save(file)
        return file.getvalue()
    separator, encoding, decimal, dates = form
    width = max(map(len, rows))

    def spelled(cell):
        value = _cell(cell)
        if isinstance(value, datetime):
            return value.strftime(dates)
        return f"{value:g}".replace(".", decimal) if isinstance(value, float) else cell

    lines = [separator.join([*map(spelled, row), *[""] * (width - len(row))]) for row in [*rows, [], []]]
    return "\r\n".join(lines).encode(encoding)


@pytest.mark.parametrize(
    "form",
    [
        "xlsx",
        (",", "utf-8-sig", ".", "%Y/%m/%d %H:%M"),
        ("\t", "utf-16", ".", "%m/%d/%Y %I:%M %p"),
        (";", "cp932", ",", "%d.%m.%Y %H:%M"),
    ],
)
def test_every_download_gives_the_same_after_excel(obsdl, saved, form):
    def outcome(path):
        try:
            result = read(path, chosen=["1"])
        except InputError as error:
            return error.cause
        return result.records, result.problems

    for path in obsdl.iterdir():
        lines = path.read_text("utf-8-sig" if "utf8" in path.name else "cp932").splitlines()[:60]
        clean = outcome(saved("\n".join(lines), "clean.csv"))
        assert outcome(saved(_as_excel_saves_it(list(csv.reader(lines)), form))) == clean, path.name


def test_columns_may_be_moved_about(obsdl, saved):
    path = obsdl / "sakata_daily_2023-08_normals.csv"
    mirrored = [",".join(line.split(",")[::-1]) for line in path.read_text("cp932").splitlines()]
    assert read(saved("\n".join(mirrored))).records == read(path).records


def test_flags(saved):
    rows = [f"2022/2/6 {hour}:00:00,{cells}" for hour, cells in enumerate(
        ["10,0,8,1", "11,0,5,1", "12,0,4,1", "13,0,2,1", ",,1,1", ",1,8,1", "0,1,0,1", "30,0,8,2"], 1
    )]  # fmt: skip
    text = download(",旭川" * 4, "年月日時" + ",積雪(cm)" * 4, ",,現象なし情報,品質情報,均質番号", *rows)
    records = read(saved(text, encoding="cp932")).records
    assert [record.get("snow_depth") for record in records] == [10, 11, None, None, None, 0, None, 30]
    assert [record.get("snow_gauge") for record in records] == [1, 1, None, None, None, 1, None, 2]


def test_marks_in_place_of_flags_and_visibility_in_kilometres(saved):
    cells = ["1.5),0.29", "2 ],×", "--,--", "#,///"]
    rows = [f"2022年2月6日{hour}時,{pair}" for hour, pair in enumerate(cells, 1)]
    result = read(saved(download(",旭川,旭川", ",降水量(mm),視程(km)", *rows)))
    assert result.records == [
        at(1, "12442", precipitation_1h=1.5, visibility=290),
        at(2, "12442"),
        at(3, "12442", precipitation_1h=0),
        at(4, "12442"),
    ]
    assert not result.problems


def test_ten_minute_rain_is_not_taken_for_an_hour_s(saved):
    text = download(",旭川", "年月日時,降水量(mm)", "2022/2/6 1:00:00,2", "2022/2/6 1:10:00,3")
    assert read(saved(text)).records[0] == at(1, "12442", precipitation_10m=2)


def test_months_that_a_spreadsheet_made_into_days_are_refused(saved):
    for months in (["2021年1月,1"], [f"2021/{month}/1,1" for month in (1, 2, 3)]):
        with pytest.raises(InputError, match="monthly"):
            read(saved(download(",旭川", ",平均気温(℃)", *months)))


def one_station(name, hour=1):
    return download(f",{name}", "年月日時,気温(℃)", f"2022/2/6 {hour}:00:00,1")


def test_joined_downloads_keep_their_own_stations(saved):
    result = read(saved(one_station("旭川") + one_station("札幌", 2)))
    assert result.records == [at(1, "12442", temperature=1), at(2, "14163", temperature=1)]
    assert not result.problems


def test_one_unknown_name_is_the_one_unknown_station(saved):
    result = read(saved(one_station("神戸"), "a.csv"), saved(one_station("姫路"), "b.csv"), chosen=["63518"])
    assert result.records == [at(1, "63518", temperature=1)]
    assert "'神戸' is taken to be --station 63518" in result.notes[0]
    assert "no station is named '姫路'" in result.problems[0].cause


@pytest.mark.parametrize("chosen", [[], ["14163"], ["1", "2"]])
def test_an_unknown_name_says_how_to_name_it(saved, chosen):
    with pytest.raises(InputError, match=r"no station is named '神戸'.*--station"):
        read(saved(one_station("神戸")), chosen=chosen)


def test_a_name_of_two_stations_needs_a_choice(saved):
    with pytest.raises(InputError, match="05411 or 72086"):
        read(saved(one_station("高松")))
    assert read(saved(one_station("高松")), chosen=["72086"]).records[0]["station"] == "72086"
    with pytest.raises(InputError, match="twice"):
        read(
            saved(download(",高松,高松", "年月日時,気温(℃),気温(℃)", "2022/2/6 1:00:00,1,2")),
            chosen=["72086"],
        )


def test_of_several_stations_the_named_ones_are_read(saved):
    text = download(",神戸,札幌,姫路", "年月日時" + ",気温(℃)" * 3, "2022/2/6 1:00:00,1,2,3")
    result = read(saved(text), chosen=["姫路"])
    assert result.records == [at(1, "14163", temperature=2), at(1, "姫路", temperature=3)]
    assert "神戸" in result.notes[0]
