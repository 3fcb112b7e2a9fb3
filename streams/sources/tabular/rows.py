"""Lines of text into rows and columns."""

import csv
import re
from collections.abc import Iterator, Sequence

Row = list[str]
Columns = Sequence[Sequence[str]]

_SEPARATORS = ",\t;|"
_LINES_IN_A_CELL = 20
_QUOTED = re.compile(r'^"(?P<line>[^"\n]*)"$|"[^"\n]*"', re.MULTILINE)
# A cell that starts as a number does, and is not a title like 10分間降水量 or 1h.
_FIGURES = re.compile(r"""[\s'"=]*[-+−－▲△]?\.?\d(?:[\d\s.,)\]]*$|\d*\s?[-/.:年]|\d{7})""")


def find_separator(text: str) -> str:
    """The one that occurs most often, and on most lines. Decimal commas are fewer than the cells."""
    lines = _QUOTED.sub(_unless_whole_line, text[:65_536]).split("\n")[:200]

    def weight(separator: str) -> int:
        counts = [line.count(separator) for line in lines if separator in line]
        return sum(counts) * len(counts)

    return max(_SEPARATORS, key=weight)


def _unless_whole_line(quoted: re.Match[str]) -> str:
    return quoted["line"] or ""


def split_rows(lines: Sequence[str], separator: str) -> Iterator[tuple[int, Row]]:
    """Each row that holds anything, with the index of its first line."""
    following = 0
    for index, line in enumerate(lines):
        if index < following:
            continue
        if '"' not in line:
            row = line.split(separator)
        elif line.count('"') % 2 and (end := _end_of_cell(lines, index, separator)):
            row, following = _unquoted("\n".join(lines[index:end]), separator), end
        else:
            row = _unquoted(line, separator)
        if "".join(row).strip():
            yield index, row


def has_figures(row: Row) -> bool:
    """Whether a row could be data. Titles, headers and footnotes are only words."""
    return not row[0].startswith("#") and any(_FIGURES.match(cell[:40]) for cell in row)


def _end_of_cell(lines: Sequence[str], first: int, separator: str) -> int | None:
    """The line after a quoted cell that holds line breaks. A stray quote must not swallow the next rows."""
    for index in range(first + 1, min(first + _LINES_IN_A_CELL, len(lines))):
        inside, quote, _ = lines[index].replace('""', "").partition('"')
        if inside.count(separator) >= max(2, lines[first].count(separator)):
            return None
        if quote:
            return index + 1
    return None


def _unquoted(line: str, separator: str) -> Row:
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)
    # A spreadsheet that expected another separator saves each line as one quoted cell.
    return row[0].split(separator) if len(row) == 1 else row
