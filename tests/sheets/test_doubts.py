"""The forecaster's check, and tables that must not be compiled."""

import pytest

from criteria.rules import conditions as c
from criteria.sheets.compiler import Fate
from tests.sheets.support import ROWS, compiled, said, sheet_text


def doubtful(text):
    return {
        (row.row.label, str(row.row.level)): " ".join(row.doubts)
        for row in compiled(text).rows
        if row.fate is Fate.DOUBTFUL
    }


@pytest.mark.parametrize(
    ("old", "new", "label", "reason"),
    [
        ("150m", "15m", "濃霧", "visibility of 15 m is outside the 30 to 1000 m"),
        ("5.5m", "55m", "波浪", "55 m is outside"),
        ("最低気温2℃以下", "最低気温2℃以上", "霜", "the wrong way round"),
        ("視程\t150m", "平均風速\t15m/s", "濃霧", "wind does not belong to 濃霧"),
        (
            "深さ25cm",
            "深さ25cm 落雷等により被害が予想される場合",
            "大雪",
            "$lightning_damage does not belong",
        ),
        ("最小湿度38% 実効湿度63%*3", "風速8m/s以上", "乾燥", "lacks what every row for 乾燥 measures"),
        ("最低気温－7℃", "最低気温7℃", "低温", "lost its minus sign"),
        (
            "夏期:最低気温16℃以下が2日以上継続 冬期:",
            "山地 最低気温9℃以下 平地 ",
            "低温",
            "lost its minus sign",
        ),
    ],
)
def test_a_slip_makes_its_row_doubtful(old, new, label, reason):
    (((found, _), words),) = doubtful(sheet_text().replace(old, new)).items()
    assert found == label and reason in words


@pytest.mark.parametrize(
    ("old", "new", "labels", "zone"),
    [
        ("海上\t26m/s", "海上\t15m/s", ("暴風", "強風"), "sea"),
        ("海上\t26m/s", "海上\t16m/s", ("暴風", "強風"), "sea"),
        ("12時間降雪の深さ55cm", "24時間降雪の深さ20cm", ("大雪", "大雪"), "upland"),
    ],
)
def test_a_warning_must_be_harder_to_meet_than_its_advisory(old, new, labels, zone):
    found = doubtful(sheet_text().replace(old, new))
    assert list(found) == list(zip(labels, ("warning", "advisory"), strict=True))
    assert all("no harder to meet" in words and zone in words for words in found.values())


def test_a_zone_that_only_one_level_has_is_doubtful():
    found = doubtful(sheet_text([row for row in ROWS if row[4] != "26m/s"]))
    assert found["暴風", "warning"] == "the advisory has a value for the sea zone, and the warning has none"


def test_an_inner_sea_may_warn_below_the_open_seas_advisory():
    assert not doubtful("波浪警報\t内海 2.0m 外海 6.0m\n波浪注意報\t内海 1.0m 外海 3.0m")


@pytest.mark.parametrize(
    ("label", "above", "guess"),
    [
        ("風雪", "強風", "風雪注意報"),
        ("濃霧", "融雪", "濃霧注意報"),
        ("乾燥", "濃霧", "乾燥注意報"),
        ("霜", "低温", "霜注意報"),
        ("融雪", "雷", "融雪注意報"),
        ("雷", "高潮", ""),
    ],
)
def test_a_row_that_has_lost_its_label_is_reported_and_spoils_nothing(label, above, guess):
    whole = {row.row.label: row.criteria for row in compiled(sheet_text()).rows}
    rows = compiled(sheet_text().replace(f"\t{label}\t", "\t\t")).rows
    (at,) = (at for at, row in enumerate(rows) if row.fate is Fate.DOUBTFUL)
    assert rows[at].criteria == () and above in rows[at].doubts[0] and guess in rows[at].doubts[0]
    assert rows[at - 1].criteria == whole[above]


def test_a_row_that_is_simply_missing_takes_no_line_from_the_one_above():
    text = sheet_text([row for row in ROWS if row[1] != "霜"]).replace(" 冬期:", "\n\t\t冬期:")
    assert not doubtful(text)


@pytest.mark.parametrize(
    "cells",
    [
        "12時間降雪の深さ25cm\t12時間降雪の深さ35cm",
        "平地 12時間降雪の深さ20cm 山地 30cm\t平地 12時間降雪の深さ25cm 山地 35cm",
        "平地\t12時間降雪の深さ20cm\t25cm",
        "平地 12時間降雪の深さ20cm\n山地 30cm\n平地 25cm\n山地 35cm",
    ],
)
def test_columns_for_districts_are_reported_and_not_compiled(cells):
    (row,) = (row for row in compiled(sheet_text().replace("12時間降雪の深さ25cm", cells)).rows if row.doubts)
    assert row.row.label == "大雪" and "district" in row.doubts[0]
    assert isinstance(row.criteria[0].when, c.LeftToJudgement)


def test_under_the_names_of_districts_only_a_value_for_all_is_compiled():
    heading = "府県予報区\t新潟県\n一次細分区域\t下越\t中越\n"
    wind, snow = compiled(
        f"{heading}警報\t暴風\t21m/s\n\t大雪\t6時間降雪の深さ30cm\t12時間降雪の深さ55cm"
    ).rows
    assert (said(wind.criteria[0]), snow.fate) == ("wind ≥ 21 m/s", Fate.DOUBTFUL)


def test_an_emergency_row_that_lost_its_label_leaves_the_row_above_whole():
    typhoon = "中心気圧930hPa以下又は最大風速50m/s以上の台風や同程度の温帯低気圧により{}と予想される場合"
    emergency = f"特別警報\t暴風\t{typhoon.format('暴風が吹く')}\n{typhoon.format('高波になる')}"
    wind, lost, _ = compiled(f"{emergency}\n警報\t暴風\t21m/s").rows
    assert lost.fate is Fate.DOUBTFUL and wind.fate in (Fate.COMPILED, Fate.ASSUMED)
