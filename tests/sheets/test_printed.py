"""Sheets as Chromium prints them, and as `pdftotext -layout` then writes them."""

import re
import shutil
import subprocess

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from criteria.sheets.compiler import compile_sheet
from criteria.sheets.spelling import tidy
from streams.authoring.sheet_files import sheets_in
from tests.browser import chromium
from tests.conftest import unavailable
from tests.sheets.printing import printed, web_page
from tests.sheets.support import TOWNS, compiled, essentials, sheet_text

STYLES = {
    "plain": "",
    "labels at the top": "td { vertical-align: top }",
    "double rules": "table { border-collapse: separate }",
    "rows kept whole": "tr { break-inside: avoid }",
    "shaded": "td { padding: 4px } .label { background: #eee; text-align: center }",
    "underlined": "td { text-decoration: underline }",
}


@pytest.fixture(scope="module")
def page():
    with chromium() as browser:
        yield browser.new_page()


def imported(data):
    (sheet,) = sheets_in(data, "sheet")
    return essentials(compile_sheet(sheet))


def laid_out(pdf):
    if not shutil.which("pdftotext"):
        unavailable("needs pdftotext on PATH")
    return subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout


@settings(max_examples=6, phases=[Phase.generate], deadline=None)
@given(random=st.randoms(use_true_random=True))
def test_rules_do_not_depend_on_where_pages_break(shared, page, random):
    text = (shared / "sheets" / f"{random.choice(list(TOWNS))}.txt").read_text("utf-8")
    style = f"body {{ font-size: {random.randint(7, 12)}pt }} {random.choice(list(STYLES.values()))}"
    size = {"width": f"{random.choice([210, 257, 297])}mm", "height": f"{random.randint(70, 220)}mm"}
    pdf = printed(
        page, text, style, display_header_footer=random.random() < 0.5, print_background=True, **size
    )
    assert imported(pdf) == essentials(compiled(text)), (style, size)


@pytest.mark.parametrize(("paper", "points"), [("A4", 11), ("A3", 8)])
@pytest.mark.parametrize("town", ["saza", None])
def test_text_lined_up_with_spaces_gives_the_same_rules(shared, page, town, paper, points):
    text = (shared / "sheets" / f"{town}.txt").read_text("utf-8") if town else sheet_text()
    pdf = printed(page, text, f"body {{ font-size: {points}pt }}", format=paper, display_header_footer=True)
    assert imported(laid_out(pdf)) == essentials(compiled(text))


def test_so_does_the_web_page_itself():
    assert imported(web_page(sheet_text()).encode()) == essentials(compiled(sheet_text()))


def test_a_warnings_name_that_wraps_onto_its_own_line_is_no_label(shared, page):
    text = (shared / "sheets" / "saza.txt").read_text("utf-8")
    lined_up = laid_out(printed(page, text, "body { font-size: 8pt }", format="A3")).decode()
    wrapped = re.sub("(?<=別紙2-2のレベル4)(土砂災害危険警報)", f"\n{' ' * 60}\\1\n{' ' * 60}", lined_up)
    assert wrapped != lined_up
    assert imported(wrapped.encode()) == essentials(compiled(text))


def test_radicals_and_dots_are_folded():
    assert (
        tidy("\u2ed1崎 神\u2f3e \u2ed8森 \u2ec4部 \u2fca部 着氷\u2027着雪")
        == "長崎 神戸 青森 西部 黒部 着氷・着雪"
    )
