"""A PDF as text, with a line for each row of its tables and a tab between cells."""

import io
import logging
from typing import Any

from criteria.errors import InputError

MOST_PAGES = 2_000


def pdf_text(data: bytes, place: str) -> str:
    try:
        import pdfplumber
    except ImportError:
        raise InputError(
            "reading a PDF needs the `pdf` extra. Install it, or give the sheet as text", place
        ) from None
    logging.getLogger("pdfminer").setLevel(logging.ERROR)  # it warns of harmless quirks in fonts
    lines: list[str] = []
    try:
        with pdfplumber.open(io.BytesIO(data)) as pdf:
            pages = len(pdf.pages)
            for page in pdf.pages if pages <= MOST_PAGES else ():
                lines += _lines(page.dedupe_chars())
                page.close()
    except Exception as error:  # pdfminer passes on whatever its parsers raise
        raise InputError(f"the PDF is damaged or locked: {error or type(error).__name__}", place) from None
    if pages > MOST_PAGES:
        raise InputError(f"has more than the limit of {MOST_PAGES:,} pages", place)
    if not any(line.strip() for line in lines):
        raise InputError("the PDF holds no text. If it is a scan, use JMA's own file", place)
    return "\n".join(lines)


def _lines(page: Any) -> list[str]:
    """From the top down. A merged cell's text goes on the first of its rows."""
    tables = page.find_tables()
    boxes = [box for table in tables for box in table.cells]
    placed = [
        (row.bbox[1], "\t".join(" ".join((cell or "").split()) for cell in cells))
        for table in tables
        for row, cells in zip(table.rows, table.extract(), strict=True)
    ]

    def in_no_cell(item: dict[str, Any]) -> bool:
        x, y = (item["x0"] + item["x1"]) / 2, (item["top"] + item["bottom"]) / 2
        return not any(left <= x < right and top <= y < bottom for left, top, right, bottom in boxes)

    placed += [(line["top"], line["text"]) for line in page.filter(in_no_cell).extract_text_lines()]
    return [text for _, text in sorted(placed, key=lambda line: line[0])]
