"""Objects that are not records, but the rows of a table: what a scraper or a data frame saves as JSON."""

import csv
import io
from collections.abc import Sequence

from streams.sources.files.tables.header import find_header
from streams.sources.files.tables.table import COLUMNS
from streams.sources.hints import TableHints

_CELLS = 5_000_000


def as_table(items: Sequence[object], hints: TableHints) -> str | None:
    """The objects as CSV, if their keys make a header. Row n is object n."""
    rows = [item for item in items if isinstance(item, dict)]
    if len(rows) < len(items) or any("station" in row or "type" in row for row in rows):
        return None
    titles = list(dict.fromkeys(key for row in rows for key in row))
    if (
        len(titles) > COLUMNS
        or len(titles) * len(rows) > _CELLS
        or not find_header([titles or [""]], hints.columns)
    ):
        return None
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for cells in (titles, *([row.get(title) for title in titles] for row in rows)):
        writer.writerow("" if cell is None else " ".join(str(cell).split()) for cell in cells)
    return text.getvalue()
