"""A generated sheet, in the layout of before May 2026. Its town and its values are made up."""

from criteria.rules.area import Area, Criterion
from criteria.sheets.compiler import compile_sheet
from criteria.sheets.grammar import read_wording
from criteria.sheets.layout import read_sheets
from criteria.sheets.spelling import squeezed, tidy
from criteria.vocabulary import Level
from streams.authoring.phrasing import Phrasing

TOWNS = {
    "otaru": "0120300",
    "yubetsu": "0155900",
    "noda": "0350300",
    "takasago": "2821600",
    "saza": "4239100",
}

ROWS = [
    ["架空町", "府県予報区", "新潟県", "", ""],
    ["", "一次細分区域", "中越", "", ""],
    ["", "市町村等をまとめた地域", "長岡地域", "", ""],
    ["警報", "大雨", "(浸水害)", "表面雨量指数基準", "14"],
    ["", "", "(土砂災害)", "土壌雨量指数基準", "121"],
    ["", "洪水", "", "流域雨量指数基準", "架空川流域=7.3, 仮川流域=5"],
    ["", "", "", "複合基準*1", "－"],
    ["", "", "", "指定河川洪水予報による基準", "架空川[仮橋]"],
    ["", "暴風", "平均風速", "陸上", "21m/s*2"],
    ["", "", "", "海上", "26m/s"],
    ["", "暴風雪", "平均風速", "陸上", "19m/s 雪を伴う"],
    ["", "", "", "海上", "24m/s 雪を伴う"],
    ["", "大雪", "降雪の深さ", "平地", "6時間降雪の深さ35cm"],
    ["", "", "", "山沿い", "12時間降雪の深さ55cm"],
    ["", "波浪", "有義波高", "5.5m", ""],
    ["", "高潮", "潮位", "1.3m", ""],
    ["注意報", "大雨", "", "表面雨量指数基準", "8"],
    ["", "", "", "土壌雨量指数基準", "77"],
    ["", "洪水", "", "流域雨量指数基準", "架空川流域=5.8"],
    ["", "強風", "平均風速", "陸上", "4～9月 12m/s 10～3月 14m/s"],
    ["", "", "", "海上", "16m/s"],
    ["", "風雪", "平均風速", "13m/s 雪を伴う", ""],
    ["", "大雪", "降雪の深さ", "12時間降雪の深さ25cm", ""],
    ["", "波浪", "有義波高", "", ""],
    ["", "高潮", "潮位", "0.9m", ""],
    ["", "雷", "落雷等により被害が予想される場合", "", ""],
    ["", "融雪", "1.積雪地域の日平均気温が11℃以上 2.雪解けが著しい場合", "", ""],
    ["", "濃霧", "視程", "150m", ""],
    ["", "乾燥", "最小湿度38% 実効湿度63%*3", "", ""],
    ["", "なだれ", "", "", ""],
    ["", "低温", "夏期:最低気温16℃以下が2日以上継続 冬期:最低気温－7℃以下", "", ""],
    ["", "霜", "4月10日～5月15日 最低気温2℃以下", "", ""],
    ["", "着氷・着雪", "大雪警報の条件下で気温が-1℃～3℃の時", "", ""],
    ["記録的短時間大雨情報", "", "1時間雨量", "100mm", ""],
]
ABOVE = ["警報・注意報発表基準一覧表", "令和4年5月26日現在", "発表官署 新潟地方気象台"]
BELOW = [
    "*1(表面雨量指数,流域雨量指数)の組み合わせによる基準値を表しています。",
    "*2 寺泊(アメダス)の観測値は23m/sを目安とする。",
    "*3 湿度は新潟地方気象台の値。",
]


def sheet_text(rows=ROWS, line="\t".join):
    return "\n".join([*ABOVE, *map(line, rows), *BELOW]) + "\n"


def compiled(text):
    (sheet,) = read_sheets(text, "sheet")
    return compile_sheet(sheet)


def rules(text):
    return [(row.hazard, row.level, row.when, row.lead) for row in compiled(text).criteria]


def essentials(result):
    """All that an import takes from a sheet. A line that wraps leaves a space in a wording."""
    sheet = result.sheet
    rows = [(row.row.label, row.fate, squeezed(repr(row.criteria))) for row in result.rows]
    return sheet.name, sheet.regions, sheet.as_of, sheet.issuer, result.notes, rows


def said(criterion):
    """A criterion in English, with ` | ` between its alternatives and `?` for an operator's judgement."""
    lines = Phrasing(Area("0000000", "", "000000"), "en").alternatives(criterion)
    return " | ".join(lines).replace("operator's judgement ", "?").replace(" temperature", "")


def meaning(hazard, wording, **sheet):
    return said(Criterion(hazard, Level.ADVISORY, read_wording(tidy(wording), hazard, **sheet).condition))


def cases(text):
    """Pairs of lines: a hazard and its wording, with ⏎ for a line break, and then what it means."""
    lines = text.strip().replace("\n     ", " ").splitlines()
    return [
        (*line.replace("⏎", "\n").split(" ", 1), " ".join(expected.split()))
        for line, expected in zip(lines[::2], lines[1::2], strict=True)
    ]
