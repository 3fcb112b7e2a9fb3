import csv
import io
import unicodedata
from datetime import date
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria.errors import InputError
from criteria.rules.standard import ANNEX_CRITERIA, FLOOD
from criteria.sheets.compiler import Fate, compile_sheet
from criteria.sheets.layout import read_sheets
from streams.authoring.sheet_files import read_sheet_file
from tests.sheets.support import ROWS, compiled, rules, said, sheet_text


def test_a_sheet_of_before_may_2026():
    result = compiled(sheet_text())
    sheet = result.sheet
    assert (sheet.name, sheet.office_name, sheet.issuer) == ("架空町", "新潟県", "新潟地方気象台")
    assert sheet.as_of == date(2022, 5, 26)
    assert " ".join(f"{row.row.label}:{row.fate}" for row in result.rows) == (
        "大雨:judgement 大雨:judgement 洪水:judgement 洪水:blank 洪水:judgement 暴風:compiled 暴風雪:assumed "
        "大雪:compiled 波浪:compiled 高潮:compiled 大雨:judgement 大雨:judgement 洪水:judgement 強風:compiled "
        "風雪:assumed 大雪:compiled 波浪:blank 高潮:compiled 雷:assumed 融雪:partly 濃霧:compiled 乾燥:compiled "
        "なだれ:blank 低温:assumed 霜:compiled 着氷・着雪:compiled 記録的短時間大雨情報:no rule"
    )
    by_row = {
        (row.hazard, row.level): said(row) for compiled_row in result.rows for row in compiled_row.criteria
    }
    assert by_row["landslide", "warning"] == "?「(土砂災害) 土壌雨量指数基準 121」"
    assert by_row["storm_surge", "warning"] == "tide level ≥ 1.3 m"
    assert by_row["wind", "warning"] == (
        "land: (not 寺泊: wind ≥ 21 m/s) or (寺泊: wind ≥ 23 m/s) | sea: wind ≥ 26 m/s"
    )
    assert (
        by_row["dry_air", "advisory"] == "minimum humidity ≤ 38 % [新潟] and effective humidity ≤ 63 % [新潟]"
    )
    assert set(ANNEX_CRITERIA + FLOOD) < set(result.criteria) and len(result.notes) == 2


def spreadsheet(cells, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerow(cell.replace(" ", "\n") for cell in cells)
    return text.getvalue().rstrip("\r\n")


def spans_repeated():
    rows = [list(row) for row in ROWS]
    for above, row in pairwise(rows[3:-1]):
        for column in range(3 if row[3] in ("海上", "山沿い") else 2):
            row[column] = row[column] or above[column]
    return rows


def full_width(text):
    return "".join(chr(ord(letter) + 0xFEE0) if "!" <= letter <= "~" else letter for letter in text)


FORMS = {
    "markdown": sheet_text([ROWS[0], ["---"] * 5, *ROWS[1:]], lambda cells: f"| {' | '.join(cells)} |"),
    "bold markdown": sheet_text(
        line=lambda cells: "|".join(f"**{c}**" if c and "*" not in c else c for c in cells)
    ),
    "html": sheet_text(
        line=lambda cells: "<tr>\n" + "".join(f"<td class=a>{c}</td>\n" for c in cells) + "</tr>"
    ),
    "csv": sheet_text(line=spreadsheet),
    "csv with semicolons": sheet_text(line=lambda cells: spreadsheet(cells, ";")),
    "quoted tabs": sheet_text(line=lambda cells: spreadsheet(cells, "\t")),
    "spaces": sheet_text(line=lambda cells: " ".join(filter(None, cells))),
    "a cell on each line": sheet_text(line="\n".join),
    "lost left cells": sheet_text(line=lambda cells: "\t".join(cells).lstrip("\t")),
    "spans repeated": sheet_text(spans_repeated()),
    "full width": full_width(sheet_text()),
    "letter-spaced": sheet_text().replace("\t大雪\t", "\t大　雪\t").replace("\n注意報", "\n注<br>意<br>報"),
    "superscripts": sheet_text().replace("m/s*2", "m/s<sup>*2</sup>").replace("%*3", "% ^{*3}"),
    "other marks": sheet_text().replace("*", "※"),
    "a mark with no number": sheet_text().replace("*3", "※"),
    "footnotes on one line": sheet_text().replace("。\n*", "。 *"),
    "decomposed": unicodedata.normalize("NFD", sheet_text()),
    "a heading on each page": sheet_text().replace("\n注意報", "\n- 1 -\n令和4年5月26日現在\n注意報"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rules(form):
    assert rules(FORMS[form]) == rules(sheet_text())
    sheet = compiled(FORMS[form]).sheet
    assert (sheet.name, sheet.regions) == ("架空町", compiled(sheet_text()).sheet.regions)


@pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig", "utf-16"])
def test_encodings(write, encoding):
    (sheet,) = read_sheet_file(write("sheet.txt", sheet_text().replace("\n", "\r\n").encode(encoding)))
    assert compile_sheet(sheet).criteria == compiled(sheet_text()).criteria


def test_a_workbook(tmp_path):
    import openpyxl

    workbook = openpyxl.Workbook()
    for line in sheet_text().splitlines():
        workbook.active.append(line.split("\t"))
    workbook.save(tmp_path / "sheet.xlsx")
    assert (
        compile_sheet(*read_sheet_file(tmp_path / "sheet.xlsx")).criteria == compiled(sheet_text()).criteria
    )


def test_several_sheets_in_one_text():
    first, second = read_sheets(
        sheet_text() + sheet_text().replace("架空町", "仮村").replace("23m/s", "24m/s"), ""
    )
    assert (first.name, second.name, len(first.rows)) == ("架空町", "仮村", len(second.rows))
    assert "23m/s" in first.footnotes["*2"] and "24m/s" in second.footnotes["*2"]


def test_a_row_of_an_unknown_hazard_does_not_spoil_its_neighbour():
    result = compiled(sheet_text().replace("\tなだれ\t", "\t竜巻\t突風のおそれ\n\tなだれ\t"))
    assert [row.fate for row in result.rows if row.row.label in ("乾燥", "竜巻")] == [
        Fate.COMPILED,
        Fate.NO_RULE,
    ]


def test_nor_does_a_zone_of_an_unknown_name():
    rows = compiled(sheet_text().replace("\t海上\t26", "\t岬の先\t30m/s\n\t\t\t海上\t26")).rows
    unknown, known = (said(row.criteria[0]) for row in rows if row.row.label == "暴風")
    assert unknown == "?「岬の先 30m/s」" and known.endswith("sea: wind ≥ 26 m/s")


def test_an_inland_town_has_blank_rows_for_the_sea():
    heading = "水位(高潮予報区間に限る)又は潮位"
    text = f"特別警報\tレベル5高潮\t{heading}\t\n\t波浪\t\nレベル3高潮\t{heading}\t－\n波浪\t有義波高\t\n"
    assert [row.fate for row in compiled(text).rows] == [Fate.BLANK] * 4


def test_a_cut_off_sheet_says_what_is_missing():
    result = compiled(sheet_text(ROWS[:-4]))
    assert "no row for 低温注意報、霜注意報、着氷注意報、着雪注意報" in result.notes[-1]
    assert "no row for 大雪注意報." in " ".join(compiled(sheet_text([*ROWS[:22], *ROWS[23:]])).notes)


def test_a_row_that_leans_on_a_missing_one_is_left_to_judgement():
    (row,) = compiled("着雪注意報\t大雪注意報の条件下で気温0℃以上").rows
    assert row.fate is Fate.JUDGEMENT
    assert "大雪注意報, for which the sheet has no criterion" in row.notes[0]


@pytest.mark.parametrize(
    "wording",
    [
        "表面雨量指数基準\t別紙1-1のレベル3大雨警報の基準値の80%に到達することが予想される場合",
        "表面雨量指数基準\t別紙2-1のレベル3大雨警報の基準値に到達することが予想される場合",
        "流域雨量指数基準\t別紙1-1のレベル3大雨警報の基準値に到達することが予想される場合",
        "表面雨量指数基準\t別紙1-1のレベル3大雨警報の基準値に到達することが予想される場合(60時間先までに発表)",
        "表面雨量指数基準\t別紙1-1のレベル3大雨警報の基準値に到達しない場合",
    ],
)
def test_an_annex_row_that_says_something_else_is_left_to_judgement(wording):
    assert compiled(f"レベル3大雨\t{wording}").rows[0].fate is Fate.JUDGEMENT


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no row of criteria"),
        ("station,time\n1,2\n", "has no row of criteria"),
        (sheet_text().replace("\n警報\t", "\n\t"), "sheet:7: cannot tell whether 大雨 is a 警報 or a 注意報"),
        (sheet_text().replace("\n注意報\t", "\n\t"), "sheet:20: 大雨 is under 警報 again, after line 7"),
        (sheet_text().replace("5月26日", "2月30日"), "sheet:2: .* is not a date"),
        ("   表面雨量指数基準 14\n警報 大雨\n   土壌雨量指数基準 121", "sheet:1: .*Import the PDF itself"),
        (sheet_text() + "あ" * 5000, "longer than the limit"),
        ("あ\n" * 60_000, "too long to be a sheet"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read_sheets(text, "sheet")


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(0, 1100), st.integers(0, 30), st.text('\t\n|"(*1警報大雪別紙-', max_size=3))
    )
)
def test_a_mangled_sheet_is_compiled_or_refused(edits):
    text = sheet_text()
    for at, length, new in edits:
        text = text[:at] + new + text[at + length :]
    try:
        assert all(compile_sheet(sheet).criteria for sheet in read_sheets(text, "sheet"))
    except InputError as error:
        assert error.place.startswith("sheet")
