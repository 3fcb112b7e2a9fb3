"""Codes and numbers in tables of cells, as JMA and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from criteria.errors import InputError, quoted
from streams.sources.tabular.cells import CELL_LENGTH, tidy
from streams.sources.tabular.rows import Row, has_figures

NO_CODE = -1
TEXT_FILE_CHARACTERS = 256 * 2**20

_EMPTY = {"", "-", "ー", "nan", "na", "n/a", "#n/a", "null", "none", "\\n"}
# Three digits after a mark could be thousands, so they are not read.
_NUMBER = re.compile(r"[-+]?[0-9]{1,6}([.,][0-9]{1,2}|\.[0-9]*)?")
_CODE = re.compile(r"([0-9]{1,10}|[0-9]{1,3}(?:[,.' ][0-9]{3}){1,3})(?:[.,]0{1,2})?")
_EXPONENT = re.compile(r"([1-9])[.,]([0-9]{1,9})[eE]\+?([0-9]{1,2})")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|#{3,}")


def is_data(row: Row) -> bool:
    """Not a comment, a footnote or a header. A spreadsheet's #N/A does not make its row a comment."""
    return has_figures(["", *row[1:]] if _SPREADSHEET_ERROR.fullmatch(row[0].strip()) else row)


def is_empty(cell: str) -> bool:
    return tidy(cell[:CELL_LENGTH]).lower() in _EMPTY


def parse_code(cell: str, title: str) -> int:
    if cell.isascii() and cell.isdigit() and len(cell) <= 10:
        return int(cell)
    if is_empty(cell) or parse_number(cell) == NO_CODE:
        return NO_CODE
    if (match := _CODE.fullmatch(tidy(cell[:CELL_LENGTH]))) and len(
        digits := re.sub(r"\D", "", match[1])
    ) <= 10:
        return int(digits)
    if (match := _EXPONENT.fullmatch(cell.strip())) and len(match[2]) == int(match[3]):
        return int(match[1] + match[2])
    raise InputError(f"{title} is {quoted(cell)}, not a code in full digits")


@lru_cache(maxsize=8192)
def parse_number(cell: str) -> float | None:
    """None for an empty cell, and NaN for one that cannot be read."""
    if is_empty(cell):
        return None
    text = tidy(cell[:CELL_LENGTH])
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan


def joined(blocks: Iterable[str], place: str) -> str:
    kept, size = [], 0
    for block in blocks:
        if (size := size + len(block)) > TEXT_FILE_CHARACTERS:
            raise InputError(f"is over the limit of {TEXT_FILE_CHARACTERS // 2**20} MiB", place)
        kept.append(block)
    return "".join(kept)
