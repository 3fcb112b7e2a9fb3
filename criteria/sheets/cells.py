"""The lines of a sheet's text as cells, from whichever kind of table a converter made."""

import csv
import re
from collections.abc import Iterator
from itertools import groupby

from criteria.errors import InputError
from criteria.sheets import aligned
from criteria.sheets.spelling import tidy

_SEPARATED = re.compile(r"府県予報区\"?\s*([\t,;])")


def lines_of_cells(text: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and cells. Empty cells go, and so do the copies that stand for a merged cell."""
    if aligned.is_aligned(text) and not _SEPARATED.search(text):
        yield from aligned.table_lines(text)
        return
    for line, raw in _raw_lines(text, source):
        cells = [cell for cell, _ in groupby(filter(None, map(tidy, raw)))]
        if not all(re.fullmatch(r"[-:=+ ]{3,}|```\w*", cell) for cell in cells):
            yield line, cells


def _raw_lines(text: str, source: str) -> Iterator[tuple[int, list[str]]]:
    if re.search(r"</t[dh]>", text, re.IGNORECASE):
        text = re.sub(r"(?is)<tr\b(?:(?!<tr\b).)*?</tr>", lambda row: _html_row(row[0]), text)
        text = re.sub(r"(?i)</?(?:table|tbody|thead|html|body|div|h\d)\b[^<>]*>", "", text)
    separated = _SEPARATED.search(text)
    if separated is None or "|" in separated.string[separated.end() :].partition("\n")[0]:
        for line, content in enumerate(text.splitlines(), 1):
            yield line, re.split(r"\t|(?<!\\)[|｜│]", content.lstrip("#"))
        return
    # A spreadsheet quotes a cell that holds a line break.
    reader = csv.reader(text.splitlines(keepends=True), delimiter=separated[1], strict=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"a quoted cell is broken: {error}", f"{source}:{reader.line_num}") from None


def _html_row(row: str) -> str:
    cells = re.split(r"(?i)</t[dh]>", re.sub(r"\s+", " ", row))
    line = "\t".join(re.sub(r"(?i)</?t[rdh]\b[^<>]*>", "", cell) for cell in cells)
    return line + "\n" * max(row.count("\n"), 1)
