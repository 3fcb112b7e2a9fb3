"""Finds a table's header, and hands the rows under it on in blocks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, filterfalse, takewhile
from pathlib import PurePosixPath

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.readings import Readings
from streams.sources.containers import CHUNK_BYTES
from streams.sources.context import ReadContext
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.fixed_width import FixedWidth, fixed_width
from streams.sources.files.tables.given_dates import date_in_caption
from streams.sources.files.tables.header import Header, find_header, is_data, is_lone_date
from streams.sources.files.tables.layout import Block, Layout
from streams.sources.files.tables.past_search import with_days_rejoined
from streams.sources.files.tables.plan import header_of, plan
from streams.sources.files.tables.sample import Sample
from streams.sources.files.tables.stamps import Calendar
from streams.sources.files.tables.web_pages import is_web_page, page_text
from streams.sources.hints import PartialDate
from streams.sources.tabular.packed import even_columns
from streams.sources.tabular.rows import Row, find_separator, split_rows

COLUMNS = 16_384  # as in Excel
_CELLS_AT_ONCE = 1_000_000
_HEADING_ROWS = 100
_SMALL_FILE = CHUNK_BYTES // 5  # characters that surely came in one chunk, in any encoding


class NoHeaderError(InputError):
    """The text is not a table of readings at all."""


def read_table(
    blocks: Iterable[str], place: str, name: PurePosixPath, context: ReadContext
) -> Iterator[Readings]:
    blocks = iter(blocks)
    head = next(blocks, "")
    blocks = chain([head], blocks)
    with _placed(place):
        if is_web_page(head):
            blocks = iter([page_text(blocks, place, context.hints)])
            table = _Table("\t", place, name, context, unit="row")
        elif fixed := fixed_width(head, name):
            blocks = fixed.blocks(blocks)
            table = _Table(",", place, name, context, fixed=fixed)
        else:
            table = _Table(find_separator(head), place, name, context)
        yield from table.read_all(blocks, 1)


def read_objects(
    text: str, before: int, place: str, name: PurePosixPath, context: ReadContext
) -> Iterator[Readings]:
    """JSON objects that were laid out as a header and rows, with tabs. `before` others came first."""
    with _placed(place):
        yield from _Table("\t", place, name, context, unit="object").read_all([text], before)


@contextmanager
def _placed(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.place:
            raise
        raise type(error)(error.cause, place) from None


class _Table:
    """Joined files have a header again further down, and its columns may differ, so the search never ends."""

    def __init__(
        self,
        separator: str,
        place: str,
        name: PurePosixPath,
        context: ReadContext,
        unit: str = "",
        fixed: FixedWidth | None = None,
    ) -> None:
        self._separator = separator
        self._place = place
        self._context = context
        self._name = name
        self._fixed = fixed
        self._calendars: dict[tuple[PartialDate, str], Calendar] = {}
        self._origin = context.numbering(place, unit)
        self._header: Header | None = None
        self._layout: Layout | None = None
        self._heading: dict[int, Row] = {}  # rows of words since the last data, by line
        for line, text in enumerate(fixed.heading if fixed else (), -_HEADING_ROWS):
            self._heading[line] = text.split(",")
        self._rows: dict[int, Row] = {}  # data that waits to be read
        self._is_whole = False  # the first block is the only one
        self._lacks_dates = False  # so the rows are dated in order, as they are read
        self._trims = False  # the file leaves out empty cells at the end of a row

    def read_all(self, blocks: Iterable[str], line: int) -> Iterator[Readings]:
        for text in blocks:
            yield from self._read(text, line)
            line += text.count("\n")
        self._finish()

    def _read(self, text: str, first_line: int) -> Iterator[Readings]:
        if not text or text.isspace():
            return
        if not self._heading and (block := self._even_block(text, first_line)):
            yield from block.readings()
            return
        self._is_whole = first_line <= 1 and len(text) < _SMALL_FILE
        lines = (with_days_rejoined(text) if self._separator == "\t" else text).split("\n")
        for index, row in split_rows(lines, self._separator):
            holds_data = is_data(row) and not (self._lacks_dates and is_lone_date(row))
            may_be_first = holds_data and (self._heading or not self._layout)
            if may_be_first and (layout := self._new_layout(lines, index)):
                yield from self._flush()
                is_first, self._layout, self._heading = self._layout is None, layout, {}
                if is_first and (block := self._even_block("\n".join(lines[index:]), first_line + index)):
                    yield from block.readings()
                    return
            if self._heading and ((holds_data and self._layout) or len(self._heading) == _HEADING_ROWS):
                self._drop_heading()
            (self._rows if holds_data and self._layout else self._heading)[first_line + index] = row[:COLUMNS]
            if self._layout and len(self._rows) * self._layout.width > _CELLS_AT_ONCE:
                yield from self._flush()
        yield from self._flush()

    def _finish(self) -> None:
        if not self._heading and not self._layout:
            raise NoHeaderError("is empty", self._place)
        if self._heading and not find_header(list(self._heading.values()), self._context.hints.columns):
            self._drop_heading()
        elif not self._layout:
            raise NoHeaderError("has a header, but no readings", self._place)

    def _even_block(self, text: str, first_line: int) -> Block | None:
        """The text as one block, if every line of it is plainly a row of data."""
        if not self._layout or self._lacks_dates:
            return None
        if not (columns := even_columns(text, self._separator, self._layout.width)):
            return None
        origins = self._origin + first_line + np.arange(len(columns[0]))
        block = Block(self._layout, columns, origins, self._context)
        return block if block.all_dated else None

    def _new_layout(self, lines: list[str], index: int) -> Layout | None:
        heading, context = list(self._heading.values()), self._context
        rows = (row[:COLUMNS] for _, row in split_rows(lines[index:], self._separator))
        sample = Sample(filterfalse(is_lone_date, takewhile(is_data, rows)), is_whole=self._is_whole)
        header = header_of(heading, sample, context.hints, is_first=not self._layout)
        if header:
            self._header = replace(header, titles=list(header.titles), strays=[])
        elif not (header := self._under_a_new_date(heading)):
            return None
        if self._fixed:
            header.format, header.is_gauge = self._fixed.format, True
        layout = plan(
            Draft(header, sample, self._separator, self._place, self._name, context, self._calendars)
        )
        self._lacks_dates = any(stamp.calendar for stamp in layout.stamps)
        self._skip([list(self._heading)[stray] for stray in header.strays])
        return layout

    def _under_a_new_date(self, heading: list[Row]) -> Header | None:
        """Where rows give no date, a line that does starts another day under the same header."""
        if not self._header or not self._lacks_dates:
            return None
        if not date_in_caption(Header([], above=heading).caption):
            return None
        return replace(self._header, titles=list(self._header.titles), above=self._header.above + heading)

    def _drop_heading(self) -> None:
        if not self._layout:
            first = self._separator.join(next(iter(self._heading.values())))
            if "ダウンロードした時刻" in first:
                raise InputError("a JMA download that has lost its row of 年月日 and elements", self._place)
            raise NoHeaderError(
                "not a known format. A CSV needs a header like station,time,temperature, "
                f"or JMA's own; this begins {quoted(first)}. Name its columns by their numbers, as in "
                "--column 1=time --column 2=wind_speed:km/h",
                self._place,
            )
        self._skip(self._heading)
        self._heading = {}

    def _skip(self, lines: Iterable[int]) -> None:
        for line in lines:
            if not (row := self._heading[line])[0].startswith("#"):
                self._context.skip(
                    self._origin + line, f"{quoted(self._separator.join(row))} is not a reading"
                )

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
            self._context.note(self._place, "short rows are taken to end in empty cells")
        needed = max(max(stamp.positions) for stamp in layout.stamps) + 1 if self._trims else layout.titled
        even = {}
        for line, row in rows.items():
            if len(row) < needed or "".join(row[layout.width :]).strip():
                self._context.skip(self._origin + line, f"{len(row)} cells under a header of {layout.titled}")
            else:
                even[line] = row[: layout.width] + [""] * (layout.width - len(row))
        return even
