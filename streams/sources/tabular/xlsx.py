"""Excel workbooks, as the CSV text of each sheet, so that one table reader serves both."""

import csv
import io
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import IO, Any

from criteria.errors import InputError, quoted

_SHEET_ROWS = 2**20  # Excel's own limit
SHEET_CELLS = 50_000_000  # with the empty ones, which take no room in the file
_BLOCK_CHARACTERS = 2**18


def sheets(file: IO[bytes], place: str) -> Iterator[tuple[str, Iterator[str]]]:
    """Each sheet's place, and its text in blocks. A line's number is its row's."""
    try:
        import openpyxl
    except ImportError:
        raise InputError("reading .xlsx needs the `xlsx` extra. Install it, or save as CSV", place) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we do not use
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
    except Exception as error:  # openpyxl passes on whatever its zip, XML and type checks raise
        raise _damaged(error, place) from None
    try:
        for sheet in workbook.worksheets:
            inside = place if len(workbook.worksheets) == 1 else f"{place}[{quoted(sheet.title)}]"
            yield inside, _blocks(sheet, inside)
    finally:
        workbook.close()


def _blocks(sheet: Any, place: str) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    width = count = 0
    try:
        sheet.reset_dimensions()  # some programs declare them wrongly, and rows would be lost
        for _, row in zip(range(_SHEET_ROWS), sheet.iter_rows(), strict=False):
            cells = [_spelled(cell) for cell in row]
            width = max(width, len(cells))
            count += width
            if count > SHEET_CELLS:
                break
            writer.writerow(cells + [""] * (width - len(cells)) if any(cells) else [])
            if text.tell() > _BLOCK_CHARACTERS:
                yield text.getvalue()
                text.seek(0)
                text.truncate()
    except Exception as error:
        raise _damaged(error, place) from None
    yield text.getvalue()
    if count > SHEET_CELLS:
        raise InputError(f"the sheet has more than {SHEET_CELLS:,} cells. Save it as CSV", place)


def _spelled(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):  # stored as a fraction of a day, so 13:00 may come back as 12:59:59.999
        return (value + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if type(value) in (int, float) and "%" in cell.number_format and '"' not in cell.number_format:
        return f"{value * 100:.10g}%"
    return " ".join(str(value).split())


def _damaged(error: Exception, place: str) -> InputError:
    return InputError(f"a damaged .xlsx file ({quoted(error)})", place)
