import quopri

import pytest

from criteria.errors import InputError
from streams.sources.hints import PartialDate, TableHints
from tests.browser import chromium
from tests.files.pages import PAGES, SAVED, SCRAPED
from tests.files.reading import at, read

HOURLY = PAGES["hourly, observatory"]
HOURS = "時,気温(℃)\n1,1\n24,2\n"


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("page", PAGES)
def test_a_page_gives_its_own_station_and_date(saved, page, form):
    result = read(saved(SAVED[form](PAGES[page])))
    assert (result.records, result.problems) == (PAGES[page].expected, [])


@pytest.mark.parametrize("form", SCRAPED)
@pytest.mark.parametrize("page", PAGES)
def test_a_scraped_page_takes_them_from_its_name(saved, page, form):
    result = read(saved(SCRAPED[form](PAGES[page]), "札幌_20220206.csv"))
    assert (result.records, result.problems) == (PAGES[page].expected, [])


def test_what_a_real_browser_copies(saved):
    with chromium() as browser:
        tab = browser.new_page()
        for name, page in PAGES.items():
            tab.set_content(page.html())
            tab.keyboard.press("Control+A")
            tab.keyboard.press("Control+C")
            tab.set_content("<textarea></textarea>")
            tab.focus("textarea")
            tab.keyboard.press("Control+V")
            assert read(saved(tab.input_value("textarea"))).records == page.expected, name


def test_a_page_saved_as_a_single_file(saved):
    head = (
        b'From: <Saved by Blink>\r\nMIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="x"\r\n\r\n'
        b"--x\r\nContent-Type: text/html\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n"
    )
    archive = head + quopri.encodestring(HOURLY.html().encode()) + b"\r\n--x--\r\n"
    assert read(saved(archive, "page.mhtml")).records == HOURLY.expected


@pytest.mark.parametrize("form", SAVED)
def test_pages_one_after_another_keep_their_own_days(saved, form):
    text = SAVED[form](HOURLY)
    result = read(saved(text + "\n" + text.replace("2月6日", "2月9日")))
    assert [record["time"][8:13] for record in result.records] == ["06T23", "07T00", "09T23", "10T00"]
    assert not result.problems


def test_the_full_hours_of_a_ten_minute_page_keep_its_totals(saved):
    text = PAGES["ten minutes, AMeDAS"].html().replace("00:10", "01:00").replace("00:20", "02:00")
    assert [record["precipitation_10m"] for record in read(saved(text)).records] == [0.5, 0.5]


def test_a_monthly_page_is_refused_as_such(saved):
    text = PAGES["daily, AMeDAS"].html().replace("2月（日ごと", "（月ごと").replace(">日<", ">月<")
    with pytest.raises(InputError, match="monthly"):
        read(saved(text))


@pytest.mark.parametrize(
    "name",
    [
        "otaru_2022-02-06.csv",
        "47411_20220206.csv",
        "北海道小樽2022_2_6.csv",
        "2022年2月6日.csv",
        "2022/02/06.csv",
        "hourly_s1.php@block_no=47411&year=2022&month=2&day=6",
    ],
)
def test_the_date_in_a_file_s_name(saved, name):
    result = read(saved(HOURS, name), chosen=["1"])
    assert [record["time"][:16] for record in result.records] == ["2022-02-06T01:00", "2022-02-07T00:00"]
    assert "2022-02-06 is taken from the file's name" in result.notes[0]


def test_the_option_comes_before_the_name_and_after_the_caption(saved):
    hints = TableHints(date=PartialDate(2022, 2, 6))
    assert read(saved(HOURS, "20200101.csv"), chosen=["1"], hints=hints).records[0] == at(1, temperature=1)
    assert (
        read(saved(HOURLY.html()), hints=TableHints(date=PartialDate(2020, 1, 1))).records == HOURLY.expected
    )


@pytest.mark.parametrize("name", ["hours.csv", "2022_02.csv"])
def test_hours_without_a_day_are_refused_once(saved, name):
    with pytest.raises(InputError, match=r"'時' gives no date. Pass --date 2022-02-06"):
        read(saved(HOURS, name), chosen=["1"])


def test_the_day_and_the_month_move_on_where_the_rows_do(saved):
    records = read(saved(HOURS + "1,3\n" + HOURS.replace("1,1\n", ""), "20220228.csv"), chosen=["1"]).records
    assert [record["time"][5:13] for record in records] == ["02-28T01", "03-01T00", "03-01T01", "03-02T00"]
    records = read(saved("日,最低気温\n30,1\n31,2\n1,3\n", "2021-12.csv"), chosen=["1"]).records
    assert [record["date"] for record in records] == ["2021-12-30", "2021-12-31", "2022-01-01"]


def test_hours_that_come_round_again_are_not_written_over(saved):
    with pytest.raises(InputError, match="its times repeat"):
        read(saved("時,気温(℃)\n1,1\n2,2\n1,3\n", "20220206.csv"), chosen=["1"])


def test_a_day_on_a_line_of_its_own_heads_the_hours_under_it(saved):
    text = f"2022年2月6日\n{HOURS}2022年2月9日\n{HOURS}2022年2月12日\n1,5\n"
    result = read(saved(text), chosen=["1"])
    assert [record["time"][8:13] for record in result.records] == [
        "06T01",
        "07T00",
        "09T01",
        "10T00",
        "12T01",
    ]
