import math
from datetime import date, timedelta

import numpy as np
import pytest
from click.testing import CliRunner

from criteria.errors import InputError
from criteria.series.normals import day_of_year
from streams.cli import main
from streams.sources.files import StationNamer, read_normals
from tests.files.reading import KNOWN


def normals(path, *chosen):
    return read_normals(path, StationNamer(KNOWN, chosen))


def compute(*arguments):
    return CliRunner().invoke(main, ["normals", *map(str, arguments)])


def test_a_table_of_minimums(shared):
    found = normals(shared / "data/normals/tmin_otaru_sapporo.csv")
    assert found.keys() == {"16091", "14163"}
    assert found["16091"]["temperature_min"][0] == -4.8
    assert None not in found["14163"]["temperature_min"]


def test_the_normals_of_a_download(shared):
    found = normals(shared / "data/obsdl/sakata_daily_normals_no_quality.csv")["35052"]
    day = day_of_year(10, 1)
    assert [found[f"temperature_{kind}"][day] for kind in ("mean", "min", "max")] == [18.0, 13.9, 22.3]
    assert found["temperature_mean"][day - 1] is None


def test_a_saved_table_without_stations_or_a_leap_day(saved):
    path = saved("平年値\r\nMonth;Day;Mean (℃);max\r\n2;28;-1,0;\r\n\r\n3;1;-0,6;3\r\n", encoding="utf-16")
    found = normals(path, "7")["7"]
    assert found["temperature_mean"][58:61] == [-1.0, -0.8, -0.6]
    assert found["temperature_max"][58:61] == [None, None, 3]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,2,30,1", ":2: month '2' has no day '30'"),
        ("1,2,3,cold", ":2: temperature_min is 'cold'"),
        ("1,2,3,999", ":2: temperature_min 999 is outside"),
        ("1,2,3,1,5", ":2: 5 cells"),
        ("1,2,3,1\n1,2,3,2", ":3: a second, different"),
    ],
)
def test_a_fault_in_a_table_is_an_error(saved, rows, words):
    with pytest.raises(InputError, match=words):
        normals(saved(f"station,month,day,min\n{rows}\n"))


@pytest.mark.parametrize(
    "text", ["station,date,temperature_min\n1,2022-02-06,1\n", "station,month,day,min\n"]
)
def test_a_file_without_normals_says_how_to_get_them(saved, text):
    with pytest.raises(InputError, match="`kijun normals` computes them"):
        normals(saved(text))


def test_computed_normals_recover_a_generated_climate(saved, tmp_path):
    def climate(day):
        return 10 - 12 * math.cos(2 * math.pi * day.timetuple().tm_yday / 365.25)

    days = [date(2011, 1, 1) + timedelta(count) for count in range(3653)]
    rows = [f"=1,{day},{climate(day) + 3 * (-1) ** day.toordinal():.1f}" for day in days]
    result = compute(saved("\n".join(["station,date,temperature_mean", *rows])), "--out", tmp_path / "n.csv")
    assert "rests on 10 years (2011 to 2020)" in result.stderr
    assert "\n'=1,1,1," in (tmp_path / "n.csv").read_text()
    expected = [climate(date(2020, 1, 1) + timedelta(count)) for count in range(366)]
    assert normals(tmp_path / "n.csv")["=1"]["temperature_mean"] == pytest.approx(expected, abs=0.25)


def test_normals_from_sapporo_s_hours_lie_near_jma_s(shared, saved):
    result = compute(shared / "data/hourly/sapporo_2016-2025.csv")
    assert "miss a day's true extremes" in result.stderr
    ours = normals(saved(result.stdout))["14163"]["temperature_min"]
    theirs = normals(shared / "data/normals/tmin_otaru_sapporo.csv")["14163"]["temperature_min"]
    # A warmer decade, and minimums of full hours only.
    assert 0 < np.mean(np.subtract(ours, theirs)) < 1.5
    assert np.corrcoef(ours, theirs)[0, 1] > 0.995


def test_a_short_history_says_so_and_leaves_the_other_days_blank(shared):
    result = compute(shared / "data/obsdl/sakata_daily_2023-08_normals.csv", "--station", "35052")
    assert (
        "rests on 1 year (2023 to 2023); 346 days of the year have no normal; that is too few"
        in result.stderr
    )
    assert len(result.stdout.splitlines()) == 1 + 20


def test_no_whole_day_is_an_error(saved):
    result = compute(saved("station,time,temperature\n1,2022-02-06 13:00,1\n"))
    assert result.exit_code == 1
    assert "no whole day" in result.stderr
