"""No column is lost without a note, and how a file was saved changes nothing."""

import io
import re
from datetime import datetime, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.pages import PAGES, SAVED, SCRAPED
from tests.files.published import OPEN_METEO, RIVER_BY_DAY, RIVER_BY_TIME, TIDE, WAVES, extreme, latest
from tests.files.reading import read

_WORDS = [
    *(
        "気温",
        "風速",
        "湿度",
        "降水量",
        "積雪",
        "降雪",
        "水位",
        "風向",
        "路面",
        "最大",
        "最低",
        "平均",
        "合計",
        "瞬間",
        "1時間",
    ),
    *("temp", "wind", "rain", "snow_depth", "humidity", "max", "x", "_", " ", "(mm)", "(℃)", "(m/s)"),
]
_KEYS = [
    ("日時", "2022/2/6 {}:00"),
    ("time", "2022-02-06T01:{}0"),
    ("年月日,時", "2022/2/6,{}"),
    ("日付", "2022/2/{}"),
    ("地点,年,月,日", "札幌,2022,2,{}"),
]
_titles = st.lists(st.sampled_from(_WORDS), min_size=1, max_size=3).map(
    lambda words: " ".join("".join(words).split())
)


@settings(max_examples=120)
@given(
    keys=st.sampled_from(_KEYS),
    titles=st.lists(_titles.filter(lambda title: title.strip("_ ")), min_size=1, max_size=6, unique=True),
)
def test_a_column_changes_the_readings_or_is_named(saved, keys, titles):
    def outcome(changed=None):
        cells = ",".join("9" if title == changed else "2" for title in titles)
        text = "\n".join(
            [",".join([keys[0], *titles]), *(f"{keys[1].format(row)},{cells}" for row in (1, 2))]
        )
        try:
            result = read(saved(text), chosen=["14163"])
        except ValueError as error:
            assert "--column" in str(error)
            return None
        return result.records, list(map(str, result.problems)), " ".join(result.notes)

    if clean := outcome():
        for title in titles:
            named = clean[2].partition("To have")[0].count(f"'{title}' (") + clean[2].count(f"'{title}', ")
            named += any(f" {title.strip('_ ')} goes with" in problem for problem in clean[1])
            assert named == (outcome(title)[:2] == clean[:2]), title


_TABLES = {
    **{f"札幌_20220206_{n}.csv": form(page) for n, (form, page) in enumerate(
        (form, page) for form in (SAVED["pasted into a spreadsheet"], *SCRAPED.values()) for page in PAGES.values()
        if form is not SCRAPED["tuples"]
    )},
    "pre1h00_rct.csv": latest("現在値(mm),現在値の品質情報", "31.5,8", "2.5,5"),
    "mxwsp00_rct.csv": latest(extreme("今日の最大値", "m/s"), "21.5,4,09,10,4"),
    "times.dat": RIVER_BY_TIME,
    "days.dat": RIVER_BY_DAY,
    "open-meteo.csv": OPEN_METEO,
    "stations.csv": "地点,年月日,時刻,風速(m/s)\n札幌,2022/02/06,13:00,3.5\n旭川,2022/02/07,13:00,22.5\n",
}  # fmt: skip
_TEXTS = {
    "page.html": SAVED["web page"](PAGES["daily, observatory"]),
    "pasted.txt": SAVED["pasted as text"](PAGES["ten minutes, AMeDAS"]),
    "tide.txt": TIDE,
    "h123e.txt": WAVES.replace("ﾌﾗｸﾞ", "フラグ"),
}
_DATE = re.compile(r"\b2022[-/]02[-/]0(\d)T?")
_DATES = ["2022-02-0{}", "2022/2/{}", "2022年2月{}日", "R4.2.{}", "{}-Feb-22", "２０２２／２／{}"]
_ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp932", "euc_jp", "iso2022_jp"]


@settings(max_examples=200)
@given(
    name=st.sampled_from(sorted(_TABLES)[:-4]) | st.sampled_from([*list(_TABLES)[-6:], *_TEXTS]),
    encoding=st.sampled_from(_ENCODINGS),
    separator=st.sampled_from(",\t;|"),
    dates=st.sampled_from(_DATES),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    padded=st.booleans(),
)
def test_a_file_saved_again_reads_the_same(saved, name, encoding, separator, dates, line_end, padded):
    text = clean = (_TABLES | _TEXTS)[name].replace("㎡", "m2").replace("－", "-")
    if name in _TABLES:
        rows = [line.split(",") for line in clean.splitlines()]
        width = max(map(len, rows)) * padded
        text = "".join(separator.join(row + [""] * (width - len(row))) + "\n" for row in rows)
        text = re.sub(r"(?<=\d)\.(?=\d)", ",", text) if separator == ";" else text
        text = _DATE.sub(lambda date: dates.format(date[1]) + " " * date[0].endswith("T"), text)
    expected = read(saved(clean, name), points={"1": (35.7, 139.75)})
    result = read(saved(text.replace("\n", line_end), name, encoding), points={"1": (35.7, 139.75)})
    assert expected.records
    assert (result.records, result.problems) == (expected.records, [])


def _excel_cell(text):
    if match := re.fullmatch(r"(\d\d):(\d\d)", text):
        return timedelta(hours=int(match[1]), minutes=int(match[2]))
    if re.fullmatch(r"2022[-/]02[-/][\d:T]+", text):
        return datetime.fromisoformat(text.replace("/", "-"))
    return float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text or None


@pytest.mark.parametrize("name", [*list(_TABLES)[:6], *list(_TABLES)[-6:]])
def test_a_workbook_reads_as_its_csv(saved, name):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in _TABLES[name].splitlines():
        book.active.append(list(map(_excel_cell, line.split(","))))
    book.save(file)
    expected = read(saved(_TABLES[name], name), points={"1": (35.7, 139.75)})
    result = read(saved(file.getvalue(), f"{name}.xlsx"), points={"1": (35.7, 139.75)})
    assert (result.records, result.problems) == (expected.records, [])
