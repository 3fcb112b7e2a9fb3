"""Wordings in the manner of JMA's sheets. They are written for these tests, and their values are made up."""

import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from criteria.rules import conditions as c
from criteria.rules.area import Area, Criterion
from criteria.rules.files import format_area, parse_area
from criteria.sheets.combining import needs_judgement
from criteria.sheets.grammar import read_wording
from criteria.sheets.spelling import tidy
from criteria.vocabulary import Level
from tests.sheets.support import cases, meaning

UNDERSTOOD = """
fog 視程 陸上 100m 海上 1km未満
    land: visibility ≤ 100 m | sea: visibility < 1000 m
fog 視程 １，０００ｍを下回る
    visibility < 1000 m
wind 平均風速 陸上 18m/s 太平洋 25m/s オホーツク海 25m/s
    land: wind ≥ 18 m/s | sea: wind ≥ 25 m/s
wind 陸上 18m/s 陸奥湾 19m/s 外海 25m/s
    land: wind ≥ 18 m/s | sea: wind ≥ 19 m/s and $named_sea | sea: wind ≥ 25 m/s
wind 琵琶湖 13m/s 琵琶湖を除く地域 12m/s
    sea: wind ≥ 13 m/s | land: wind ≥ 12 m/s
wind 風速二十メートルを超える
    wind > 20 m/s
wind 10～15m/s
    wind ≥ 10~15 m/s
snowstorm 陸上 4~9月 12m/s 10~3月 15m/s 雪を伴う
    land: ((in 04-01..09-30 and wind ≥ 12 m/s) or (in 10-01..03-31 and wind ≥ 15 m/s)) and $with_snow
snowstorm 平均風速 14m/s
    wind ≥ 14 m/s and $with_snow
high_wave 有義波高 内海 1.5m 外海 2.5m
    sea: wave height ≥ 1.5 m and $named_sea | sea: wave height ≥ 2.5 m
heavy_snow 標高600m以上 十二時間降雪の深さ三十センチ 標高600m未満 20㎝
    upland: 12 h snowfall ≥ 30 cm and $height_band | lowland: 12 h snowfall ≥ 20 cm and $height_band
heavy_snow 12時間降雪の深さ 20cm(平地) 30cm(山地)
    lowland: 12 h snowfall ≥ 20 cm | upland: 12 h snowfall ≥ 30 cm
heavy_snow (平地)12時間降雪の深さ20cm (山地)30cm
    lowland: 12 h snowfall ≥ 20 cm | upland: 12 h snowfall ≥ 30 cm
heavy_snow 6時間降雪の深さ25cm 12時間降雪の深さ35cm
    6 h snowfall ≥ 25 cm | 12 h snowfall ≥ 35 cm
heavy_rain 雨量基準 平坦地:3時間雨量80mm 平坦地以外:1時間雨量60mm
    lowland: 3 h precipitation ≥ 80 mm | upland: 1 h precipitation ≥ 60 mm
storm_surge 潮位 標高1.4m
    tide level ≥ 1.4 m
dry_air 最小湿度25%で実効湿度50%又は最小湿度20%
    minimum humidity ≤ 25 % and effective humidity ≤ 50 % | minimum humidity ≤ 20 %
dry_air 実効湿度67%、このほか風速、最小湿度など考慮する
    effective humidity ≤ 67 %
low_temperature 4月~6月,8月中旬~10月:(平均気温)平年より6℃以上低い
    (in 04-01..06-30 or in 08-11..10-31) and daily mean against normal ≤ -6 °C
low_temperature 7月~8月上旬:(気温)14℃以下が12時間以上継続
    in 07-01..08-10 and ≤ 14 °C for 12h
low_temperature 冬期(12月から2月まで):最低気温が氷点下3~4℃以下
    in 12-01..02-29 and minimum ≤ -4~-3 °C
low_temperature 最低気温が-7℃以下、又は-4℃以下で平均風速5m/s以上のとき
    minimum ≤ -7 °C | minimum ≤ -4 °C and wind ≥ 5 m/s
low_temperature 冬季(最低気温):銚子地方気象台で-3℃以下、千葉特別地域気象観測所で-5℃以下
    in $winter and (minimum ≤ -3 °C [銚子] or minimum ≤ -5 °C [千葉])
low_temperature 最低気温が甲府地方気象台で16℃以下またはむつ特別地域気象観測所で12℃以下が2日以上続く場合
    minimum ≤ 16 °C [甲府] on 2 days running | minimum ≤ 12 °C [むつ] on 2 days running
low_temperature 平均気温が平年より4℃以上低く、かつ最低気温15℃以下が2日以上続く場合
    daily mean against normal ≤ -4 °C on 2 days running and minimum ≤ 15 °C on 2 days running
low_temperature 最低気温-14℃以下(高冷地で-21℃以下)
    lowland, sea: minimum ≤ -14 °C | upland: minimum ≤ -21 °C and $height_band
low_temperature 最低気温-4℃以下 ただし山沿いは-6℃以下
    lowland, sea: minimum ≤ -4 °C | upland: minimum ≤ -6 °C
low_temperature ①12月:最低気温が平野部-5℃以下、山沿い-10℃以下
    in 12-01..12-31 and ((lowland: minimum ≤ -5 °C) or (upland: minimum ≤ -10 °C))
low_temperature 沿岸部で最低気温が-4℃以下または内陸部-7℃以下
    lowland: minimum ≤ -4 °C and $coast | land: minimum ≤ -7 °C and $inland
low_temperature 最高気温又は最低気温が平年より6℃以上低い
    maximum against normal ≤ -6 °C | minimum against normal ≤ -6 °C
frost 4月1日~5月31日 最低気温4℃以下
    in 04-01..05-31 and minimum ≤ 4 °C
frost 最低気温4℃以下 発表期間は原則として4月1日~5月20日
    in 04-01..05-20 and minimum ≤ 4 °C
frost 10月31日までの早霜 4月以降の晩霜 最低気温3℃以下
    (in $early_frost_start..10-31 or in 04-01..$late_frost_end) and minimum ≤ 3 °C
frost 晩霜により農作物に被害が予想される場合で、具体的には最低気温が3℃以下になると予想される場合
    in $late_frost and minimum ≤ 3 °C
avalanche 40cm以上の積雪があって日最高気温が6℃以上
    snow depth ≥ 40 cm and maximum ≥ 6 °C
avalanche 積雪が60cm以上で最高気温が8℃以上になるか、日降水量20mm以上の降雨がある場合
    snow depth ≥ 60 cm and (maximum ≥ 8 °C or 24 h precipitation ≥ 20 mm)
avalanche 積雪1m以上あり次のいずれか 1 24時間降雪の深さ30cm以上 2 日最高気温10℃以上
    snow depth ≥ 100 cm and (24 h snowfall ≥ 30 cm or maximum ≥ 10 °C)
avalanche 1.表層なだれ:積雪50cm以上あって、風速10m/s以上。または積雪70cm以上 2.全層なだれ:降雨
    snow depth ≥ 50 cm and wind ≥ 10 m/s | snow depth ≥ 70 cm | $rain
avalanche ①積雪があって、(1)最高気温が平年より5℃以上高い (2)降雨 ②降雪40cm
    $snow_cover and (maximum against normal ≥ 5 °C or $rain) | snowfall ≥ 40 cm
avalanche 積雪50cm以上かつ最高気温10℃以上、又は24時間雨量20mm以上
    snow depth ≥ 50 cm and maximum ≥ 10 °C | 24 h precipitation ≥ 20 mm
avalanche 積雪50cm以上かつ(最高気温10℃以上又は24時間雨量20mm以上)
    snow depth ≥ 50 cm and (maximum ≥ 10 °C or 24 h precipitation ≥ 20 mm)
avalanche 肘折(アメダス)の積雪100cm以上で最高気温15℃以上(山形地方気象台)
    snow depth ≥ 100 cm [肘折] and maximum ≥ 15 °C [山形]
avalanche 積雪30cm以上あり最高気温8℃以上 ※気温は鳥取地方気象台の値
    snow depth ≥ 30 cm and maximum ≥ 8 °C [鳥取]
snowmelt 1.積雪地域の日平均気温が12℃以上 2.24時間融雪量40mm
    daily mean ≥ 12 °C and $snow_cover | 24 h snowmelt ≥ 40 mm
snowmelt 日平均気温7℃以上、かつ、日平均風速5m/s以上か日降水量が20mm以上
    daily mean ≥ 7 °C and (daily mean wind ≥ 5 m/s or 24 h precipitation ≥ 20 mm)
snow_accretion 大雪警報、注意報の条件下で、気温-2℃から1℃
    Heavy Snow Advisory or above and ≥ -2 °C and ≤ 1 °C
snow_accretion 24時間降雪の深さ:平地10cm以上 山地30cm以上 気温:0℃以上
    ((lowland: 24 h snowfall ≥ 10 cm) or (upland: 24 h snowfall ≥ 30 cm)) and ≥ 0 °C
"""

PARTLY_UNDERSTOOD = """
wind 陸上 20m/s 沖ノ島周辺 22m/s
    land: wind ≥ 20 m/s | ?「沖ノ島周辺 22m/s」
dry_air ①実効湿度65% ②降雨雪の場合を除き、実効湿度70%
    effective humidity ≤ 65 % | ?「降雨雪の場合を除き、実効湿度70%」
low_temperature 春先:①最低気温1℃以下 ②最高気温5℃以下 冬期:最低気温-6℃以下
    ?「春先:①最低気温1℃以下 ②最高気温5℃以下」 | in $winter and minimum ≤ -6 °C
avalanche 積雪50cm以上で、雪温0℃以上又は降雨
    snow depth ≥ 50 cm and (?「雪温0℃以上」 or $rain)
"""

NOT_UNDERSTOOD = """
wind 最大瞬間風速 陸上 30m/s 海上 35m/s
wind 陸上 海上 18m/s 25m/s
wind 陸上 18m/s 海上 25m/s 突風を伴う
wind 北西の風15m/s
wind 15m/sを超えない
wind 12m/s 冬期は15m/s
wind 平均風速15cm
wind 15m/s(ただし夜間は12m/s)
wind 平均風速 18
wind 15m/s(平地)(平地)(平地)(平地)
snowstorm 平均風速 陸上 雪を伴う
heavy_snow 72時間降雪の深さ80cm
heavy_snow 平地で12時間降雪の深さ20cm以上かつ山地で40cm以上
heavy_snow 大雪警報の条件下
heavy_rain 1時間雨量30mm/h
low_temperature 前日の最高気温が-3℃以下、又は0℃以下が2日以上継続
low_temperature 最低気温-7℃以下又は最高気温0℃以下が3週間続く
low_temperature 最低気温-8℃以下(ただし晴天のとき)
low_temperature 最低気温-5℃以下が30日続く
low_temperature 最低気温が平年より5℃以下低い
low_temperature 地中温度 平地 -3℃以下 山地 -5℃以下
frost 4月以降の晩霜
frost 2月30日~5月1日 最低気温2℃以下
frost 13月~5月 最低気温2℃以下
snow_accretion 気温3℃
avalanche 積雪50cm以上で気温の変化が大きい
avalanche 積雪50cm以上又は
avalanche ①積雪50cm以上 かつ ②降雪30cm以上
avalanche ①積雪50cm以上 ②降雪30cm以上 ただし斜面に限る
avalanche 積雪50cm以上、降雪30cm以上のうち両方
avalanche (積雪50cm以上
"""


@pytest.mark.parametrize(("hazard", "wording", "expected"), cases(UNDERSTOOD) + cases(PARTLY_UNDERSTOOD))
def test_a_wording_compiles_to_what_it_says(hazard, wording, expected):
    assert meaning(hazard, wording) == expected


@pytest.mark.parametrize("line", NOT_UNDERSTOOD.strip().splitlines())
def test_what_is_not_understood_is_quoted_whole(line):
    hazard, wording = line.split(" ", 1)
    reading = read_wording(wording, hazard)
    assert reading.condition == c.LeftToJudgement(wording)
    assert reading.unknown


def test_a_district_counts_where_the_area_lies_in_it():
    wording = "最低気温-7℃以下、多摩西部は-9℃以下"
    assert meaning("low_temperature", wording, regions=["多摩西部"]) == "minimum ≤ -9 °C"
    assert (
        meaning("low_temperature", wording, regions=["多摩南部"])
        == "minimum ≤ -7 °C | ?「多摩西部は-9℃以下」"
    )
    assert meaning("frost", "5月:浜通り、中通りの平地:最低気温1℃以下", regions=["浜通り"]) == (
        "in 05-01..05-31 and (lowland: minimum ≤ 1 °C)"
    )


@pytest.mark.parametrize(
    ("footnote", "expected"),
    [
        ("気温は水戸地方気象台の値。", "minimum ≤ 1 °C [水戸] and wind ≥ 5 m/s"),
        ("冬期の気温は青森、むつ特別地域気象観測所の値。", "minimum ≤ 1 °C [青森, むつ] and wind ≥ 5 m/s"),
        ("夏期の気温は水戸地方気象台の値。", "minimum ≤ 1 °C and wind ≥ 5 m/s"),
        (
            "雄武(アメダス)の観測値は8m/sを目安とする。",
            "minimum ≤ 1 °C and ((not 雄武: wind ≥ 5 m/s) or (雄武: wind ≥ 8 m/s))",
        ),
        ("北風では9m/sとする。", "minimum ≤ 1 °C and wind ≥ 5 m/s | ?「*2 北風では9m/sとする。」"),
    ],
)
def test_footnotes(footnote, expected):
    wording = "冬期:最低気温1℃以下で風速5m/s以上*2"
    assert meaning("low_temperature", wording, footnotes={"*2": footnote}) == f"in $winter and {expected}"


def test_a_missing_footnote_is_reported():
    assert read_wording("視程100m*4", "fog").notes == ("the footnote *4 is missing",)
    assert meaning("fog", "視程100m(注4)") == "visibility ≤ 100 m and $missing_footnote"


@pytest.mark.parametrize(("hazard", "wording", "expected"), cases(UNDERSTOOD))
def test_a_strange_word_anywhere_is_quoted(hazard, wording, expected):
    text = tidy(wording)
    for at in range(len(text) + 1):
        reading = read_wording(f"{text[:at]}ゑ{text[at:]}", hazard)
        left = [node.words for node in c.walk(reading.condition) if isinstance(node, c.LeftToJudgement)]
        stations = [name for node in c.walk(reading.condition) for name in getattr(node, "at", ())]
        assert "ゑ" in "".join([*left, *stations, *reading.notes]), f"{text[:at]}ゑ{text[at:]}"


@pytest.mark.parametrize(("hazard", "wording", "expected"), cases(UNDERSTOOD))
def test_a_line_break_anywhere_changes_no_meaning_silently(hazard, wording, expected):
    text = tidy(wording)
    for at in range(len(text)):
        broken = f"{text[:at]} {text[at:]}"
        assert (found := meaning(hazard, broken)) == expected or "?" in found, broken


VOCABULARY = """
陸上 海上 平地 山沿い 東京湾 多摩西部 夏期 冬期: 晩霜期 ① ② ・ 、 。 : ( ) で かつ 又は ただし 次のいずれか
最低気温 気温 積雪 風速 12時間降雪の深さ 平年より 以上 以下 低い おおむね 雪を伴う 好天 が2日続く
が数時間継続 神戸地方気象台で 謎 *1 ※ #℃ #cm #m/s # #~#℃
"""
WORDS = VOCABULARY.split() + [" ", "最低気温#℃以下", "積雪#cm以上", "風速#m/s", "(ただし根室#m/s)"] * 4


@settings(max_examples=200)
@given(st.lists(st.sampled_from(WORDS), max_size=12), st.sampled_from(["wind", "frost", "avalanche"]))
@example(["最低気温#℃以下", "(", "、", ")"], "frost")
def test_any_wording_gives_a_valid_rule_that_accounts_for_every_number(words, hazard):
    numbers = iter(range(701, 800))
    text = tidy(re.sub("#", lambda _: f" {next(numbers)}", "".join(words)))
    reading = read_wording(text, hazard)
    area = Area("0120300", "町", "016000", criteria=(Criterion(hazard, Level.ADVISORY, reading.condition),))
    written = format_area(area)
    assert parse_area(written, "rules") == area
    assert all(number in written for number in re.findall(r"7\d\d", text))
    if reading.condition and not needs_judgement(reading.condition):
        assert any(isinstance(node, c.Compare | c.Assume) for node in c.walk(reading.condition))


@pytest.mark.parametrize(
    ("hazard", "season", "read"),
    [
        ("frost", "3月20日以降", "in 03-20..$late_frost_end and minimum ≤ 3 °C"),
        ("frost", "晩霜期(3月以降)", "in 03-01..$late_frost_end and minimum ≤ 3 °C"),
        ("frost", "11月20日まで", "in $early_frost_start..11-20 and minimum ≤ 3 °C"),
        ("low_temperature", "3月20日以降", "?「3月20日以降 最低気温3℃以下」"),
    ],
)
def test_only_frost_has_a_season_to_close_an_open_date(hazard, season, read):
    assert meaning(hazard, f"{season} 最低気温3℃以下") == read
