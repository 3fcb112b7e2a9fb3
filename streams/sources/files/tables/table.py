"""Finds a table's header, and hands the rows under it on in blocks."""

from collections.abc import Iterable, Iterator
from itertools import chain, takewhile

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.readings import Readings
from streams.sources.context import ReadContext
from streams.sources.files.tables.download import download_layout
from streams.sources.files.tables.layout import Block, Layout
from streams.sources.files.tables.product import product_layout
from streams.sources.tabular.packed import even_columns
from streams.sources.tabular.rows import Row, find_separator, has_figures, split_rows

COLUMNS = 16_384  # as in Excel
_CELLS_AT_ONCE = 1_000_000
_HEADING_ROWS = 100
_SAMPLE_ROWS = 30


class NoHeaderError(InputError):
    """The text is not a table of readings at all."""


def read_table(blocks: Iterable[str], place: str, context: ReadContext) -> Iterator[Readings]:
    blocks = iter(blocks)
    head = next(blocks, "")
    table = _Table(find_separator(head), place, context)
    line = 1
    for text in chain([head], blocks):
        yield from table.read(text, line)
        line += text.count("\n")
    table.finish()


class _Table:
    """Joined files have a header again further down, and its columns may differ, so the search never ends."""

    def __init__(self, separator: str, place: str, context: ReadContext) -> None:
        self._separator = separator
        self._place = place
        self._context = context
        self._origin = context.numbering(place)
        self._layout: Layout | None = None
        self._heading: dict[int, Row] = {}  # rows of words since the last data, by line
        self._rows: dict[int, Row] = {}  # data that waits to be read
        self._trims = False  # the file leaves out empty cells at the end of a row

    def read(self, text: str, first_line: int) -> Iterator[Readings]:
        if not text or text.isspace():
            return
        if not self._heading and (block := self._even_block(text, first_line)):
            yield from block.readings()
            return
        lines = text.split("\n")
        for index, row in split_rows(lines, self._separator):
            is_data = has_figures(row)
            if is_data and self._heading and (layout := self._new_layout(lines, index)):
                yield from self._flush()
                is_first, self._layout, self._heading = self._layout is None, layout, {}
                if is_first and (block := self._even_block("\n".join(lines[index:]), first_line + index)):
                    yield from block.readings()
                    return
            if self._heading and ((is_data and self._layout) or len(self._heading) == _HEADING_ROWS):
                self._drop_heading()
            (self._rows if is_data and self._layout else self._heading)[first_line + index] = row[:COLUMNS]
            if self._layout and len(self._rows) * self._layout.width > _CELLS_AT_ONCE:
                yield from self._flush()
        yield from self._flush()

    def finish(self) -> None:
        if not self._heading and not self._layout:
            raise NoHeaderError("is empty", self._place)
        if self._heading and not self._new_layout([], 0):
            self._drop_heading()
        elif not self._layout:
            raise InputError("has a header, but no readings", self._place)

    def _even_block(self, text: str, first_line: int) -> Block | None:
        """The text as one block, if every line of it is plainly a row of data."""
        if not self._layout or not (columns := even_columns(text, self._separator, self._layout.width)):
            return None
        origins = self._origin + first_line + np.arange(len(columns[0]))
        block = Block(self._layout, columns, origins, self._context)
        return block if block.all_dated else None

    def _new_layout(self, lines: list[str], index: int) -> Layout | None:
        heading = list(self._heading.values())
        rows = split_rows(lines[index : index + _SAMPLE_ROWS], self._separator)
        sample = list(takewhile(has_figures, (row for _, row in rows)))
        try:
            for recognise in (download_layout, product_layout):
                if layout := recognise(heading, sample, self._separator, self._place, self._context):
                    return layout
        except InputError as error:
            raise InputError(error.cause, self._place) from None
        return None

    def _drop_heading(self) -> None:
        if not self._layout:
            first = self._separator.join(next(iter(self._heading.values())))
            if "ダウンロードした時刻" in first:
                raise InputError("a JMA download that has lost its row of 年月日 and elements", self._place)
            raise NoHeaderError(
                "not a known format. A CSV needs a header like station,time,temperature, "
                f"or that of a JMA download; this begins {quoted(first)}",
                self._place,
            )
        for line, row in self._heading.items():
            if not row[0].startswith("#"):
                self._context.skip(
                    self._origin + line, f"{quoted(self._separator.join(row))} is not a reading"
                )
        self._heading = {}

    def _flush(self) -> Iterator[Readings]:
        rows, self._rows = self._rows, {}
        if self._layout and (rows := self._evened(rows, self._layout)):
            origins = self._origin + np.array(list(rows), np.int64)
            columns = list(zip(*rows.values(), strict=True))
            yield from Block(self._layout, columns, origins, self._context).readings()

    def _evened(self, rows: dict[int, Row], layout: Layout) -> dict[int, Row]:
        """The rows that fit the header. In any other, a value could stand under the wrong title."""
        short = sum(len(row) < layout.titled for row in rows.values())
        ends_empty = any(len(row) == layout.titled and not row[-1] for row in rows.values())
        if not self._trims and short >= max(2, len(rows) / 10) and not ends_empty:
            self._trims = True
            self._context.on_note(f"{self._place}: short rows are taken to end in empty cells")
        stamps = (stamp for stamp in (layout.time, layout.date) if stamp)
        needed = max(max(stamp.positions) for stamp in stamps) + 1 if self._trims else layout.titled
        even = {}
        for line, row in rows.items():
            if len(row) < needed or "".join(row[layout.width :]).strip():
                self._context.skip(self._origin + line, f"{len(row)} cells under a header of {layout.titled}")
            else:
                even[line] = row[: layout.titled] + [""] * (layout.titled - len(row))
        return even
