"""The constructs of prose, as towns retell their sheets. The wordings are written for these tests."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria.rules import conditions as c
from criteria.sheets.compiler import Fate
from criteria.sheets.grammar import read_wording
from criteria.sheets.spelling import tidy
from tests.sheets.support import cases, compiled, meaning

QUANTITY_AFTER_ITS_VALUE = """
heavy_snow 平地18cm 山地33cm(12時間降雪の深さ)
    lowland: 12 h snowfall ≥ 18 cm | upland: 12 h snowfall ≥ 33 cm
dry_air 33%(最小湿度) 58%(実効湿度)
    minimum humidity ≤ 33 % and effective humidity ≤ 58 %
dry_air (最小湿度)33% (実効湿度)58%
    minimum humidity ≤ 33 % and effective humidity ≤ 58 %
avalanche 積雪55cm以上あり25cm以上の降雪が予想される場合
    snow depth ≥ 55 cm and snowfall ≥ 25 cm
wind 毎秒14メートルを超える風が吹く見込みのとき
    wind > 14 m/s
"""
HOURS = """
heavy_snow 12時間で平地18cm、山地33cmの降雪
    lowland: 12 h snowfall ≥ 18 cm | upland: 12 h snowfall ≥ 33 cm
heavy_snow 降雪の深さ 18cm(12時間)
    12 h snowfall ≥ 18 cm
heavy_snow 18cm/6h
    6 h snowfall ≥ 18 cm
heavy_snow 24時間で18センチ以上の積雪
    24 h snowfall ≥ 18 cm
heavy_rain 雨量が1時間に33ミリ、3時間に55ミリを超える場合
    1 h precipitation > 33 mm | 3 h precipitation > 55 mm
"""
BRACKETS_AND_EXCEPTIONS = """
heavy_snow 12時間降雪の深さが平地で18cm、山地(標高おおむね300m以上)で33cm
    lowland: 12 h snowfall ≥ 18 cm | upland: 12 h snowfall ≥ 33 cm and $height_band
low_temperature 最低気温-6℃以下(ただし、12月~3月)
    in 12-01..03-31 and minimum ≤ -6 °C
heavy_snow 架空周辺 12時間降雪の深さ33cm 架空周辺を除く地域 12時間降雪の深さ18cm
    ?「架空周辺 12時間降雪の深さ33cm」 | 12 h snowfall ≥ 18 cm and $sooner_reading
fog 視程が陸上で120m(山地では80m)未満
    land: (lowland, sea: visibility < 120 m) or (upland: visibility < 80 m)
wind 11m/s(寺泊・えりも岬は17m/s)
    not 寺泊, not えりも岬: wind ≥ 11 m/s | 寺泊: wind ≥ 17 m/s | えりも岬: wind ≥ 17 m/s
wind 11m/s、寺泊は17m/s
    not 寺泊: wind ≥ 11 m/s | 寺泊: wind ≥ 17 m/s
wind 陸上 11m/s、ただし、海上は17m/s
    land: wind ≥ 11 m/s | sea: wind ≥ 17 m/s
wind 陸上 11m/s(注1) 海上 17m/s⏎(注1)寺泊は13m/sとする。
    land: (not 寺泊: wind ≥ 11 m/s) or (寺泊: wind ≥ 13 m/s) | sea: wind ≥ 17 m/s
frost 4月~5月 最低気温2℃以下(気温は水戸地方気象台の値)
    in 04-01..05-31 and minimum ≤ 2 °C [水戸]
snowstorm 平均風速が陸上で11m/s、海上で17m/s以上と予想される場合。(雪を伴う。)
    ((land: wind ≥ 11 m/s) or (sea: wind ≥ 17 m/s)) and $with_snow
snowstorm 陸上 11m/s 雪による視程障害を伴う 海上 17m/s
    land: wind ≥ 11 m/s and $with_blinding_snow | (sea: wind ≥ 17 m/s) and $with_snow
"""
SAID_ONCE = """
snow_accretion 24時間降雪の深さが平地で18cm以上、山地で33cm以上で気温が氷点下1度から2度
    ((lowland: 24 h snowfall ≥ 18 cm) or (upland: 24 h snowfall ≥ 33 cm)) and ≥ -1 °C and ≤ 2 °C
low_temperature 最低気温が平地は氷点下6度以下、山沿いは同9度以下
    lowland: minimum ≤ -6 °C | upland: minimum ≤ -9 °C
low_temperature 6月(最高気温)平年より4℃以上低い 1月(最低気温)同7℃以上低い
    in 06-01..06-30 and maximum against normal ≤ -4 °C | in 01-01..01-31 and minimum against normal ≤ -7 °C
low_temperature 最低気温が平地で-6℃、山沿いで-9℃以下の日が2日以上続く場合
    lowland: minimum ≤ -6 °C on 2 days running | upland: minimum ≤ -9 °C on 2 days running
heavy_snow 山地 12時間降雪の深さ33cm その他 18cm
    upland: 12 h snowfall ≥ 33 cm | lowland, sea: 12 h snowfall ≥ 18 cm
wind 陸上、海上とも11m/s
    land: wind ≥ 11 m/s | sea: wind ≥ 11 m/s
"""
VERBS_AND_DAMAGE = """
fog 濃霧(視程150m以下)のため、交通機関に支障が生じるおそれがある場合
    visibility ≤ 150 m
thunder 落雷等で被害が予想される場合
    $lightning_damage
low_temperature 最低気温-6℃以下で、水道管の凍結や破裂による被害が予想される場合
    minimum ≤ -6 °C
low_temperature 平均気温が平年を3℃以上下回る状態が2日間続き、その後さらに3日以上続くと見込まれるとき
    daily mean against normal ≤ -3 °C on 2 days running and 3 more
fog 濃霧のため交通機関に著しい支障を及ぼすおそれがある場合で、視程が120mを下まわるとき
    visibility < 120 m
wind 平均風速が11m/s以上で、主として強風による被害が予想される場合
    wind ≥ 11 m/s
storm_surge 海面の異常な上昇に注意が要る場合。具体的には次の条件に該当する場合である。潮位がTP上1.1m以上
    tide level ≥ 1.1 m
frost 最低気温が2℃以下で、晩霜により農作物に被害が予想される場合
    in $late_frost and minimum ≤ 2 °C
snow_accretion 大雪注意報の条件下で、具体的には気温-1℃以上
    Heavy Snow Advisory or above and ≥ -1 °C
thunder 落雷、突風などによって災害が発生するおそれがあると予想したとき
    $lightning_damage
low_temperature 低温による農作物の被害が予想される場合 冬期:最低気温-8℃以下
    ?「低温による農作物の被害が予想される場合」 | in $winter and minimum ≤ -8 °C
"""
LINES = """
avalanche 24時間降雪の深さ33cm以上⏎山沿いで積雪55cm以上で、日平均気温4℃以上
    24 h snowfall ≥ 33 cm | upland: snow depth ≥ 55 cm and daily mean ≥ 4 °C
avalanche 積雪55cm以上あり⏎24時間降雪の深さ33cm以上
    snow depth ≥ 55 cm and 24 h snowfall ≥ 33 cm
avalanche 積雪55cm以上⏎日平均気温4℃以上
    snow depth ≥ 55 cm and daily mean ≥ 4 °C
snow_accretion 24時間降雪の深さ18cm以上⏎気温1℃以下
    24 h snowfall ≥ 18 cm and ≤ 1 °C
dry_air 最小湿度33%⏎実効湿度58%
    minimum humidity ≤ 33 % and effective humidity ≤ 58 %
dry_air 最小湿度44% 実効湿度66%で風速6m/s以上⏎最小湿度33% 実効湿度58%
    minimum humidity ≤ 44 % and effective humidity ≤ 66 % and wind ≥ 6 m/s
      | minimum humidity ≤ 33 % and effective humidity ≤ 58 %
low_temperature 最低気温-8℃以下⏎最低気温-6℃以下が3日続くとき
    minimum ≤ -8 °C | minimum ≤ -6 °C on 3 days running
heavy_snow 平地 6時間降雪の深さ18cm⏎12時間降雪の深さ28cm⏎山地 12時間降雪の深さ44cm
    lowland: 6 h snowfall ≥ 18 cm or 12 h snowfall ≥ 28 cm | upland: 12 h snowfall ≥ 44 cm
heavy_rain 1時間雨量33mm以上、ただし総雨量99mm以上⏎24時間雨量が平地で111mm、山地で155mm以上
    ?「1時間雨量33mm以上、ただし総雨量99mm以上」
      | lowland: 24 h precipitation ≥ 111 mm | upland: 24 h precipitation ≥ 155 mm
heavy_rain 24時間雨量が平地で111mm、山地で155mm以上又は1時間雨量33mm以上
    lowland: 24 h precipitation ≥ 111 mm | upland: 24 h precipitation ≥ 155 mm | 1 h precipitation ≥ 33 mm
avalanche 次の条件をすべて満たす場合 ア 積雪55cm以上 イ 24時間降雪の深さ33cm以上
    snow depth ≥ 55 cm and 24 h snowfall ≥ 33 cm
"""
AND_OR_OR = """
avalanche 積雪55cm以上で⏎最高気温9℃以上⏎降雨
    snow depth ≥ 55 cm and (maximum ≥ 9 °C or $rain) and $sooner_reading
low_temperature 最低気温が平地で-6℃以下、山地で-9℃以下で風速6m/s以上
    ((lowland: minimum ≤ -6 °C) or (upland: minimum ≤ -9 °C and wind ≥ 6 m/s)) and $sooner_reading
avalanche 積雪55cm以上 24時間降雪の深さ33cm以上
    (snow depth ≥ 55 cm or 24 h snowfall ≥ 33 cm) and $sooner_reading
avalanche 積雪55cm以上かつ最高気温9℃以上又は24時間降雪33cm以上
    ((snow depth ≥ 55 cm and maximum ≥ 9 °C) or 24 h snowfall ≥ 33 cm) and $sooner_reading
avalanche 積雪55cm以上で、最高気温9℃以上かつ降雨又は24時間降雪33cm以上
    snow depth ≥ 55 cm and ((maximum ≥ 9 °C and $rain) or 24 h snowfall ≥ 33 cm) and $sooner_reading
low_temperature 最高・最低気温が平年より5℃以上低い
    (maximum against normal ≤ -5 °C or minimum against normal ≤ -5 °C) and $sooner_reading
"""
ALL = cases(QUANTITY_AFTER_ITS_VALUE) + cases(HOURS) + cases(BRACKETS_AND_EXCEPTIONS) + cases(SAID_ONCE)
ALL += cases(VERBS_AND_DAMAGE) + cases(LINES) + cases(AND_OR_OR)

NOT_UNDERSTOOD = """
low_temperature 同7度以下
heavy_rain 雨量33mm以上
heavy_rain 1時間雨量33mm以上(総雨量99mm以上)
wind 11m/s 2時間
wind 次のとおり
wind 11m/s以上と予想されない場合
avalanche 積雪55cm以上で気温の変化が大きく被害が予想される場合
heavy_snow 12時間降雪の深さ18cm 12時間降雪の深さ33cm
fog 濃霧により被害が予想される場合
"""


@pytest.mark.parametrize(("hazard", "wording", "expected"), ALL, ids=range(len(ALL)))
def test_a_construct_compiles_to_what_it_says(hazard, wording, expected):
    assert meaning(hazard, wording) == expected


@pytest.mark.parametrize("line", NOT_UNDERSTOOD.strip().splitlines())
def test_a_near_miss_is_left_to_judgement(line):
    hazard, wording = line.split(" ", 1)
    assert read_wording(wording, hazard).condition == c.LeftToJudgement(wording)


def test_an_assumed_reading_is_reported():
    (row,) = compiled("なだれ注意報\t積雪55cm以上 24時間降雪の深さ33cm以上").rows
    assert (row.fate, row.assumptions) == (Fate.ASSUMED, ("sooner_reading",))
    assert "can be read in two ways" in row.notes[0]


def test_a_footnotes_value_is_quoted_where_its_wording_is_not_understood():
    said = meaning("wind", "北寄りの風11m/s*1", footnotes={"*1": "寺泊は13m/sとする。"})
    assert said == "?「北寄りの風11m/s*1」 | ?「寺泊は13m/sとする。」"


def test_rain_beside_a_soil_index_stays_with_heavy_rain():
    (row,) = compiled("大雨注意報\t雨量基準 1時間雨量33mm 土壌雨量指数基準 99").rows
    assert (row.fate, row.criteria[0].hazard) == (Fate.PARTLY, "heavy_rain")


@settings(max_examples=300)
@given(st.sampled_from(ALL), st.sampled_from(ALL), st.integers(0, 60), st.integers(0, 60))
def test_wordings_spliced_anywhere_lose_no_value(first, second, end, start):
    numbers = iter(range(701, 800))
    spliced = tidy(first[1])[:end] + tidy(second[1])[start:]
    text = re.sub(r"[\d.]+(?=cm|mm|m/s|℃|%)", lambda _: str(next(numbers)), spliced)
    reading = read_wording(text, first[0])
    assert all(number in repr(reading.condition) for number in re.findall(r"7\d\d", text))
