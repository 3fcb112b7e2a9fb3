"""Sheets from files, whose kind is told by their content."""

import io
from collections.abc import Iterable
from pathlib import Path

from criteria.errors import InputError
from criteria.sheets.layout import Sheet, read_sheets
from criteria.text import decode_text
from streams.authoring.pdf import pdf_text
from streams.sources.tabular import xlsx

LARGEST_FILE = 64 * 2**20
_SUFFIXES = (".pdf", ".txt", ".md", ".tsv", ".csv", ".html", ".xlsx")


def sheet_paths(paths: Iterable[Path]) -> list[Path]:
    """The files, and the sheets anywhere under the directories."""
    found: list[Path] = []
    for path in paths:
        if not path.is_dir():
            found.append(path)
        elif inside := [file for file in path.rglob("[!.]*") if file.suffix.lower() in _SUFFIXES]:
            found += sorted(inside)
        else:
            raise InputError(f"holds no sheet ({', '.join(_SUFFIXES)})", str(path))
    return list(dict.fromkeys(found))


def read_sheet_file(path: Path) -> list[Sheet]:
    place = str(path)
    with path.open("rb") as file:
        data = file.read(LARGEST_FILE + 1)
    if len(data) > LARGEST_FILE:
        raise InputError(f"is larger than the limit of {LARGEST_FILE // 2**20} MiB", place)
    return sheets_in(data, place)


def sheets_in(data: bytes, place: str) -> list[Sheet]:
    if b"%PDF-" in data[:1024]:
        return read_sheets(pdf_text(data, place), place)
    if data.startswith(b"PK\x03\x04"):
        return read_sheets(_workbook_text(data, place), place)
    return read_sheets(decode_text(data, place), place)


def _workbook_text(data: bytes, place: str) -> str:
    text = ""
    for _, blocks in xlsx.sheets(io.BytesIO(data), place):
        for block in blocks:
            text += block
            if len(text) > LARGEST_FILE:
                raise InputError(f"holds more than the limit of {LARGEST_FILE // 2**20} MiB of text", place)
    return text
