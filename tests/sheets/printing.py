"""A sheet as a web page with merged cells, for a browser to print."""

import html
import re

from criteria.sheets.layout import read_sheets
from criteria.vocabulary import LEVEL_NAMES

COLUMNS = 5
_HEADING = re.compile(
    r"(?:\(..+?害\) )?\S+基準(?: ?\*1)?(?= |$)|水位\S+潮位|(?:平均風速|降雪の深さ|有義波高|視程|潮位)(?= |$)"
)
_ZONE = re.compile(r"(?:^| )(陸上|海上|外海|平地|山地|平野部|山沿い) ")
_NEW_LINE = re.compile(r" (?=[②③]|冬期|11月~|気温:|[123] )")


def table_rows(sheet):
    """Each row of the table as the path of cells that leads to it, with a key that tells namesakes apart."""
    for label, value in sheet.regions.items():
        yield [(0, sheet.name), (0, label), (0, value)]
    for row in sheet.rows:
        if row.level is None or not row.hazards:
            yield [(0, cell) for cell in row.cells]
            continue
        ranked = "別紙" in row.wording
        path = [LEVEL_NAMES[row.level], f"レベル{row.level.rank}{row.label}" if ranked else row.label]
        heading = _HEADING.match(row.wording)
        path += [heading[0]] if heading else []
        before, *zoned = _ZONE.split(row.wording[heading.end() if heading else 0 :].strip())
        for ending in zip(zoned[::2], zoned[1::2], strict=True) if zoned and not before else [None]:
            cells = ending or [row.wording[heading.end() if heading else 0 :].strip()]
            yield [*((0, text) for text in path), *((object(), text) for text in cells)]


def web_page(text, style=""):
    (sheet,) = read_sheets(text, "sheet")
    rows = list(table_rows(sheet))
    table = ""
    for at, row in enumerate(rows):
        table += "<tr>"
        for column, (_, words) in enumerate(row):
            if at and rows[at - 1][: column + 1] == row[: column + 1]:
                continue
            down = sum(other[: column + 1] == row[: column + 1] for other in rows[at:])
            across = COLUMNS - column if column == len(row) - 1 else 1
            across = COLUMNS - len(row) + 1 if len(words) > 40 and column == 0 else across
            words = re.sub(r"\*\d", r"<sup>\g<0></sup>", _NEW_LINE.sub("<br>", html.escape(words)))
            label = " class=label" if column < len(row) - 1 and len(words) < 40 else ""
            table += f"<td rowspan={down} colspan={across}{label}>{words}</td>"
        table += "</tr>\n"
    year, month, day = sheet.as_of.timetuple()[:3]
    return (
        "<!doctype html><html lang=ja><meta charset=utf-8><title>基準</title><style>"
        "body { font-family: 'Noto Sans CJK JP' } table { border-collapse: collapse; width: 100% }"
        f"td {{ border: 1px solid }} .label {{ white-space: nowrap }} {style}</style>"
        f"<h3>警報・注意報発表基準一覧表</h3>\n"
        f"<p>令和{year - 2018}年{month}月{day}日現在<br>発表官署 {sheet.issuer}</p>\n"
        f"<table>{table}</table>\n"
        + "".join(f"<p>{mark} {note}</p>\n" for mark, note in sheet.footnotes.items())
    )


def printed(page, text, style="", **options):
    page.set_content(web_page(text, style))
    return page.pdf(**{"margin": dict.fromkeys(("top", "bottom", "left", "right"), "12mm")} | options)
