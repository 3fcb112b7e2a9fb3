import io

import pytest
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.platypus import Paragraph, SimpleDocTemplate, Spacer, Table

from criteria.errors import InputError
from criteria.sheets.compiler import compile_sheet
from streams.authoring.sheet_files import read_sheet_file
from tests.sheets.support import compiled, essentials, sheet_text

FONT = "HeiseiKakuGo-W5"


def drawn(text, widths, page=(595, 842)):
    """As JMA draws a sheet: merged cells with their text in the middle, wrapped lines and raised marks."""
    pdfmetrics.registerFont(UnicodeCIDFont(FONT))
    style = ParagraphStyle("cell", fontName=FONT, fontSize=6, leading=8, wordWrap="CJK")

    def paragraph(words):
        return Paragraph(words[:1] + words[1:].replace("*2", "<super>*2</super>"), style) if words else ""

    lines = [line for line in text.splitlines() if line.strip()]
    rows = [(line.split("\t") + [""] * len(widths))[: len(widths)] for line in lines if "\t" in line]
    commands = [("GRID", (0, 0), (-1, -1), 0.5, "black"), ("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
    commands += [(f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM", "LEFT", "RIGHT")]
    for column in (0, 1) if page[1] > 800 else ():
        starts = [at for at, row in enumerate(rows) if any(row[: column + 1])]
        commands += [
            ("SPAN", (column, a), (column, b - 1))
            for a, b in zip(starts, [*starts[1:], len(rows)], strict=True)
        ]
    table = Table([list(map(paragraph, row)) for row in rows], widths, style=commands)
    first = next(at for at, line in enumerate(lines) if "\t" in line)
    story = [
        *map(paragraph, lines[:first]),
        Spacer(1, 4),
        table,
        Spacer(1, 4),
        *map(paragraph, lines[first + len(rows) :]),
    ]
    file = io.BytesIO()
    SimpleDocTemplate(
        file, pagesize=page, topMargin=10, bottomMargin=10, leftMargin=10, rightMargin=10
    ).build(story)
    return file.getvalue()


@pytest.mark.parametrize("page", [(595, 842), (595, 250)], ids=["one page", "several pages"])
def test_a_drawn_table_gives_the_rules_of_its_text(write, page):
    (sheet,) = read_sheet_file(write("sheet.bin", drawn(sheet_text(), [70, 75, 100, 110, 100], page)))
    assert essentials(compile_sheet(sheet)) == essentials(compiled(sheet_text()))


@pytest.mark.parametrize("town", ["takasago", "yubetsu"])
def test_so_does_a_real_sheet(shared, write, town):
    text = (shared / "sheets" / f"{town}.txt").read_text("utf-8").replace("關", "関")
    (sheet,) = read_sheet_file(write("sheet.pdf", drawn(text, [70, 110, 170, 210], (595, 1400))))
    assert essentials(compile_sheet(sheet)) == essentials(compiled(text))


def test_a_cut_off_pdf(write):
    with pytest.raises(InputError, match=r"sheet\.pdf: the PDF is damaged"):
        read_sheet_file(write("sheet.pdf", drawn(sheet_text(), [70, 75, 100, 110, 100])[:900]))


def test_a_scan(write):
    with pytest.raises(InputError, match="holds no text"):
        read_sheet_file(write("sheet.pdf", drawn("a\tb", [9, 9]).replace(b"/Contents", b"/Nothing ")))
