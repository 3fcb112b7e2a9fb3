"""How a table's station, time, period and elements are worked out."""

import pytest

from criteria.errors import InputError
from streams.sources.hints import Meaning, TableHints
from tests.files.reading import at, read


def one(saved, text, **settings):
    return read(saved(text), **{"chosen": ["1"]} | settings)


@pytest.mark.parametrize(
    ("title", "element", "value"),
    [
        ("気温（℃）", "temperature", 20),
        ("外気温℃", "temperature", 20),
        ("平均気温", "temperature", 20),
        ("相対湿度(㌫)", "humidity", 20),
        ("10分間平均風速[m/s]", "wind_speed", 20),
        ("風速・風向_平均風速 (m/s)", "wind_speed", 20),
        ("風速(kt)", "wind_speed", 10.288889),
        ("時間雨量(mm)", "precipitation_1h", 20),
        ("一時間降水量", "precipitation_1h", 20),
        ("snow_cover_cm", "snow_depth", 20),
        ("temperature_2m", "temperature", 20),
        ("snow12h", "snowfall_12h", 20),
        ("前１時間降水量", "precipitation_1h", 20),
        ("降水量(前1h) mm", "precipitation_1h", 20),
        ("10分雨量", "precipitation_10m", 20),
        ("降水量(24時間)", "precipitation_24h", 20),
        ("12時間降雪量(cm)", "snowfall_12h", 20),
        ("積雪深(mm)", "snow_depth", 2),
        ("積雪_雪(cm)", "snow_depth", 20),
        ("視程(m)", "visibility", 20),
        ("有義波高(m)", "wave_height", 20),
        ("潮位(cm)", "tide_level", 0.2),
        ("水位", "water_level", 20),
        ("Temp", "temperature", 20),
        ("temp_f", "temperature", -6.666667),
        ("rh_percent", "humidity", 20),
        ("wspd_ms", "wind_speed", 20),
        ("Wind (km/h)", "wind_speed", 5.555556),
        ("precip_mm", "precipitation_1h", 20),
        ("precipitation", "precipitation_1h", 20),
        ("snowdepth_cm", "snow_depth", 20),
    ],
)
def test_titles_of_timed_values(saved, title, element, value):
    assert one(saved, f"日時,{title}\n2022/2/6 13:00,20\n").records == [at(13, **{element: value})]


@pytest.mark.parametrize(
    ("title", "element"),
    [
        ("平均風速(m/s)", "wind_speed_mean"),
        ("日最低気温", "temperature_min"),
        ("気温(最高)", "temperature_max"),
        ("最小湿度 (%)", "humidity_min"),
        ("降水量(合計/mm)", "precipitation_day"),
        ("日降水量", "precipitation_day"),
        ("降水量 (mm)", "precipitation_day"),
        ("合計降雪", "snowfall_day"),
        ("最深積雪", "snow_depth_max"),
        ("precip-accum_mm", "precipitation_day"),
        ("temperature_2m_min", "temperature_min"),
        ("tmin", "temperature_min"),
        ("max_wind_speed_ms", "wind_speed_max"),
        ("avg_temperature_c", "temperature_mean"),
    ],
)
@pytest.mark.parametrize(
    "key", ["日付,{}\n2022/2/6,20\n", "日時,{},最高気温(平年値)\n2022-02-06 00:00:00,20,\n"]
)
def test_titles_of_daily_values(saved, key, title, element):
    assert one(saved, key.format(title)).records == [{"station": "1", "date": "2022-02-06", element: 20}]


@pytest.mark.parametrize(
    "title",
    [
        *(
            "路面温度(℃)",
            "露点温度",
            "最大瞬間風速(m/s)",
            "最大風速",
            "風速(m/s) 風向",
            "累加雨量(mm)",
            "降水確率(%)",
        ),
        *(
            "3時間降水量",
            "日降水量",
            "最高波高(m)",
            "貯水位(m)",
            "wind",
            "wind_gust_ms",
            "soil_temp_c",
            "風速(級)",
        ),
    ],
)
def test_what_only_resembles_an_element_is_named_as_ignored(saved, title):
    result = one(saved, f"日時,湿度,{title}\n2022/2/6 13:00,50,20\n")
    assert result.records == [at(13, humidity=50)]
    assert f"ignored columns: '{title}'" in result.notes[0]


@pytest.mark.parametrize(
    ("clocks", "element"),
    [
        ("13:00 14:00", "precipitation_1h"),
        ("13:30 14:30", "precipitation_1h"),
        ("22:00 23:00 23:59", "precipitation_1h"),
        ("13:00 13:10 13:20 14:00", "precipitation_10m"),
        ("13:00 " * 40 + "13:10", "precipitation_10m"),
        ("13:00 13:05 13:10", None),
        ("1:00 3:00 6:00 9:00", "precipitation_1h"),
        ("3:00 6:00 9:00 12:00", None),
        ("13:00 13:30 14:00", None),
    ],
)
def test_a_total_covers_the_time_between_rows(saved, clocks, element):
    rows = "".join(f"2022/2/6 {clock},1,2\n" for clock in clocks.split())
    result = one(saved, f"日時,気温,降水量\n{rows}")
    assert result.records[0].keys() - {"station", "time", "temperature"} == {element} - {None}
    assert element or "is not judged" in result.notes[0]


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("年月日,時刻", "2022/2/6,13:00"),
        ("時刻,日付", "13:00:00,2022年2月6日"),
        ("観測日,時", "2022-02-06 00:00:00,13"),
        ("日付,時間", "20220206,13時"),
        ("日付,時刻", "44598,0.541666667"),
        ("date,time", "2022-02-06,1300"),
        ("Date,Hour", "2022-02-06,13.0"),
        ("日付,時,分", "2022/2/6,13,0"),
        ("年,月,日,時刻", "2022,2,6,13:00"),
        ("年,月日,時", "2022,2/6,13"),
        ("年月,日,時", "2022年2月,6日,13時"),
        ("year,month,day,hour,minute", "2022,02,06,13,00"),
        ("日時,時", "2022-02-06 13:00:00,13"),
        ("年月日時,年,月,日,時", "2022/2/6 13:00,2022,2,6,13"),
        ("time_utc,time_jst", "2022-02-06 04:00,2022-02-06 13:00"),
        ("日時(UTC)", "2022-02-06 04:00"),
        ("time,timezone", "2022-02-06 05:00,UTC+1"),
        ("年月日", "2022/2/6/13"),
        ("time,hour", "2022-02-06T04:00Z,4"),
        ("年,月,日時,", "2022,2,06日,13:00"),
        ("block_no,日時", "47411,2022/2/6 13:00"),
        ("観測時刻", "202202061300"),
        ("", "2022-02-06 13:00"),
        (",when", "0,2022-02-06 13:00"),
        ("日付,いつ", "2022-02-06,13:00"),
    ],
)
def test_columns_of_a_time(saved, titles, cells):
    result = one(saved, f"{titles},風速(m/s)\n{cells},22\n")
    assert (result.records, result.problems) == ([at(13, wind_speed=22)], [])


def test_a_total_s_span_is_noted_where_the_rows_do_not_show_it(saved):
    assert "taken to be 1h" in one(saved, "日時,降水量\n2022/2/6 13:00,2\n").notes[0]


def test_hour_24_beside_a_whole_time_does_not_add_a_day(saved):
    records = one(saved, "日時,時,気温\n2022-02-05 23:00,23,1\n2022-02-06 00:00,24,2\n").records
    assert records[1] == at(0, temperature=2)


@pytest.mark.parametrize(
    "title", ["地点", "地点名", "都市", "観測所", "観測地点名", "場所", "City", "site_name", "name", "どこ"]
)
def test_columns_of_stations(saved, title):
    text = f"{title},年月日時,風速(m/s)\n札幌（サッポロ）,2022/2/6 13:00,3\n宗谷岬,2022/2/6 13:00,22\n"
    assert one(saved, text, chosen=["14163"], wanted_stations={"14163"}).records == [
        at(13, "14163", wind_speed=3)
    ]


def test_a_number_is_surer_than_a_name_unless_it_is_of_another_list(saved):
    assert (
        one(saved, "地点,観測所番号,日時,気温\n札幌,11001,2022/2/6 13:00,1\n").records[0]["station"]
        == "11001"
    )
    assert (
        one(saved, "地点番号,地点,日時,気温\n47412,札幌,2022/2/6 13:00,1\n").records[0]["station"] == "14163"
    )


def test_stations_in_titles_and_above_the_table(saved):
    both = [at(13, "14163", temperature=1), at(13, "12442", temperature=2)]
    assert read(saved("日時,札幌_気温,旭川の気温(℃)\n2022/2/6 13:00,1,2\n")).records == both
    assert read(saved("地点名,札幌\n日時,気温\n2022/2/6 13:00,1\n")).records == both[:1]


def test_a_table_of_one_unknown_name_is_the_one_unknown_station_s(saved):
    text = "地点,日時,気温\n神戸,2022/2/6 13:00,1\n"
    assert one(saved, text).records == [at(13, temperature=1)]
    assert "--column '地点=ignore'" in one(saved, text, chosen=["14163"]).notes[0]
    assert {row["station"] for row in one(saved, text + "姫路,2022/2/6 13:00,1\n").records} == {
        "神戸",
        "姫路",
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("区間,日時,風速\nA,2022/2/6 13:00,3\nB,2022/2/6 13:00,22\n", "--column '区間=station'"),
        ("日付,コマ,最大風速\n2022/2/6,1,3\n2022/2/6,2,22\n", "--column 'コマ=station', =hour"),
        (
            "都道府県,地点,日時,風速\n東京,府中,2022/2/6 1:00,3\n広島,府中,2022/2/6 1:00,22\n",
            "differ in '都道府県'",
        ),
        ("日時,予報時刻,風速\n2022/2/6 9:00,2022/2/6 13:00,3\n", "TITLE=issued"),
        ("日時,かぜ\n2022/2/6 13:00,3\n", "--column 'かぜ=ELEMENT'"),
        ("日時,wind\n2022/2/6 13:00,3\n", "gives no unit.*--column 'wind=wind_speed"),
        ("日付,気温\n2022/2/6,3\n", "a mean or an extreme.*--column '気温=temperature"),
        ("番号,風速\n1,3\n", "--column TITLE=time"),
        ("2022/2/6 13:00,3\n", "--column 1=time"),
        ("time (EST),wind_speed\n2022/2/6 13:00,3\n", "expected one zone"),
    ],
)
def test_a_refusal_says_what_would_mend_it(saved, text, words):
    with pytest.raises(InputError, match=words):
        one(saved, text)


def test_what_the_user_says_comes_first(saved):
    columns = {"区間": Meaning("station"), "いつ": Meaning("time"), "かぜ": Meaning("wind_speed", "km/h")}
    hints = TableHints(
        columns | {"気温": Meaning("ignore"), "5": Meaning("temperature"), "x": Meaning("ignore")}, 0
    )
    result = one(saved, "区間,いつ,かぜ(?),気温(℃),路温\nA,2022/2/6 4:00,72,1,2\n", hints=hints)
    assert result.records == [at(13, "A", wind_speed=20, temperature=2)]
    assert "--column 'x' names none" in result.notes[0]


def test_a_table_with_no_header_is_read_by_numbers(saved):
    hints = TableHints({"1": Meaning("time"), "3": Meaning("wind_speed")})
    result = one(saved, "2022/2/6 13:00,7,22\n", hints=hints)
    assert result.records == [at(13, wind_speed=22)]
    assert "'column 2'" in result.notes[0]


def test_a_zone_in_the_file_comes_before_the_option(saved):
    for text in ("time (JST),humidity\n2022-02-06 13:00,1\n", "time,humidity\n2022-02-06T13:00+09:00,1\n"):
        assert one(saved, text, hints=TableHints(offset=0)).records == [at(13, humidity=1)]


def test_a_row_of_units_under_the_titles(saved):
    assert one(saved, "time,wind_speed\nUTC,km/h\n2022-02-06 04:00,72\n").records == [at(13, wind_speed=20)]


def test_a_row_of_units_may_have_fillers(saved):
    text = "station,time,note,remark,wind_speed\n-,yyyy-mm-dd,-,-,km/h\n1,2022-02-06 13:00,a,b,72\n"
    assert one(saved, text).records == [at(13, wind_speed=20)]


def test_a_date_that_is_written_once_for_its_day(saved):
    result = one(saved, "日付,時刻,湿度\n2022/2/6,12:00,1\n,13:00,2\n,14:00,3\n,1:00,4\n")
    assert (result.records, result.lines) == ([at(12 + n, humidity=1 + n) for n in range(3)], [5])


def test_a_column_for_each_hour_needs_its_element_named(saved):
    path = saved("日付," + ",".join(map(str, range(24))) + "\n2022/2/6" + ",3.5" * 24 + "\n")
    with pytest.raises(InputError, match="--column hours=ELEMENT"):
        read(path, chosen=["1"])
    records = read(path, chosen=["1"], hints=TableHints({"hours": Meaning("wave_height")})).records
    assert records == [at(hour, wave_height=3.5) for hour in range(24)]


def test_a_remark_between_rows_is_no_header(saved):
    result = one(saved, "日時,気温\n2022/2/6 12:00,1\n気温,欠測あり\n2022/2/6 13:00,2\n")
    assert (result.records, result.lines) == ([at(12, temperature=1), at(13, temperature=2)], [3])


def test_a_note_is_said_once_for_a_file_and_not_for_every_file(saved):
    text = "station,time,humidity,colour\n1,2022-02-06 13:00,50,red\n"
    notes = read(*(saved(text * 3, f"{number}.csv") for number in range(9))).notes
    assert len(notes) == 3
    assert "Further files" in notes[2]


def test_forecasts_keep_their_run_and_source(saved):
    text = "station,日時,発表時刻,source,風速\n1,2022/2/6 13:00,2022/2/6 9:00,open-meteo,22\n"
    assert read(saved(text)).records == [at(13, issued=at(9)["time"], source="open-meteo", wind_speed=22)]


def test_a_plain_title_beside_the_days_extremes_is_the_mean(saved):
    (day,) = one(saved, "日付,気温,最高気温,最低気温\n2022/2/6,1,4,-3\n").records
    assert day["temperature_mean"] == 1
    (day,) = one(saved, "日付,気温,最高気温\n2022/2/6,1,4\n").records
    assert "temperature_mean" not in day


@pytest.mark.parametrize(
    "cell", ["2022-02-05 15:00:00+00:00", "2022-02-05T15:00:00.000Z", "2022-02-06T00:00Z", "2022-02-06 24:00"]
)
def test_a_day_may_be_written_as_an_instant(saved, cell):
    expected = [{"station": "1", "date": "2022-02-06", "temperature_min": -3}]
    assert one(saved, f"date,temperature_min\n{cell},-3\n").records == expected
    assert one(saved, f'{{"station": "1", "date": "{cell}", "temperature_min": -3}}\n').records == expected


def test_the_keys_of_amedas_json_are_titles(saved):
    result = one(saved, "amdno,time,Temp,Wind,Snow,Precipitation10m\n14163,2022-02-06 13:00,-3,19,66,0.5\n")
    assert result.records == [
        at(13, "14163", temperature=-3, wind_speed=19, snow_depth=66, precipitation_10m=0.5)
    ]


def test_open_meteos_variables_are_not_given_our_units(saved):
    result = one(saved, "date,temperature_2m,wind_speed_10m,snow_depth\n2022-02-06 04:00Z,-3,36,0.66\n")
    assert result.records == [at(13, temperature=-3)]
    assert any("'wind_speed_10m=wind_speed:UNIT'" in note for note in result.notes)
