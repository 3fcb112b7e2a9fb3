"""A saved web page, as the text of its captions and its tables of readings."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser

from criteria.errors import InputError
from criteria.text import text_blocks
from streams.sources.files.tables.header import find_header, is_data
from streams.sources.hints import TableHints
from streams.sources.tabular.rows import Row

PAGE_CHARACTERS = 32 * 2**20
_CELLS = 5_000_000  # once merged ones are spread out
_SPAN = 100

_PAGE = re.compile(
    r"\s*(?><!--.*?-->\s*|<\?xml[^>]*>\s*)*+<(!doctype html|html|head|meta|body|div|table|h[1-4])\b",
    re.I | re.S,
)
_ARCHIVE = re.compile(r"From: <Saved by|MIME-Version: 1.0")  # a browser's "single file"
_CAPTIONS = ("h1", "h2", "h3", "h4", "caption")


def is_web_page(head: str) -> bool:
    return bool(_PAGE.match(head[:2000]) or _ARCHIVE.match(head))


def page_text(blocks: Iterable[str], place: str, hints: TableHints) -> str:
    """Rows with tabs between their cells. A merged cell's text stands in each cell that it covers."""
    text = ""
    for block in blocks:
        if len(text := text + block) > PAGE_CHARACTERS:
            raise InputError(f"a web page of over {PAGE_CHARACTERS // 2**20} MiB", place)
    parser = _Parser(place)
    try:
        parser.feed(_unpacked(text, place) if _ARCHIVE.match(text) else text)
        parser.close()
    except AssertionError:  # how HTMLParser refuses a broken declaration
        raise InputError("a damaged web page", place) from None
    rows = [row for table in parser.tables if _holds_readings(table.rows, hints) for row in table.lines()]
    if not rows:
        raise InputError("a web page with no table of readings. Did a download fail?", place)
    return "".join(f"{row}\n" for row in rows)


def _unpacked(archive: str, place: str) -> str:
    import email  # slow to import, and seldom needed

    for part in email.message_from_bytes(archive.encode()).walk():
        if part.get_content_type() == "text/html" and isinstance(
            data := part.get_payload(decode=True), bytes
        ):
            return "".join(text_blocks([data], place))
    return ""


def _holds_readings(rows: list[Row], hints: TableHints) -> bool:
    rows = [row for row in rows if row]
    first = next((index for index, row in enumerate(rows) if is_data(row)), 0)
    return find_header(rows[:first][-10:], hints.columns) is not None


@dataclass
class _Table:
    caption: str
    rows: list[Row] = field(default_factory=list)
    hanging: dict[int, tuple[str, int]] = field(default_factory=dict)  # by column: text, and the last row

    def lines(self) -> Iterator[str]:
        yield self.caption
        yield from map("\t".join, self.rows)

    def add(self, text: str, across: int, down: int) -> None:
        for _ in range(across):
            self.fill()
            self.hanging[len(self.rows[-1])] = text, len(self.rows) + down - 1
            self.rows[-1].append(text)

    def fill(self) -> None:
        """Put in the cells that reach down from the rows above."""
        while self.rows and (cell := self.hanging.get(len(self.rows[-1]))) and cell[1] >= len(self.rows):
            self.rows[-1].append(cell[0])


class _Parser(HTMLParser):
    """End tags of cells and rows are optional, so each start tag ends what came before it."""

    def __init__(self, place: str) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._place = place
        self._open: list[_Table] = []
        self._caption = ""
        self._words: list[str] = []
        self._span: tuple[int, int] | None = None  # of the cell that is open
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self._open.append(_Table(self._caption))
            self.tables.append(self._open[-1])
        elif tag in _CAPTIONS:
            self._words = []
        elif tag == "tr" and self._open:
            self._open[-1].fill()
            self._open[-1].rows.append([])
        elif tag in ("td", "th") and self._open and self._open[-1].rows:
            spans = (re.match(r"\d{1,4}", dict(attrs).get(name) or "") for name in ("colspan", "rowspan"))
            across, down = (min(max(int(span[0]), 1), _SPAN) if span else 1 for span in spans)
            self._span, self._words = (across, down), []

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self._open:
            self._open.pop().fill()
        elif tag == "caption" and self._open:
            self._open[-1].caption += f" {self._text()}"
        elif tag in _CAPTIONS:
            self._caption = self._text()

    def handle_data(self, data: str) -> None:
        self._words.append(data)

    def _text(self) -> str:
        return " ".join("".join(self._words).replace('"', "").split())[:200]

    def _end_cell(self) -> None:
        if self._span and self._open:
            self._cells += self._span[0] * self._span[1]
            if self._cells > _CELLS:
                raise InputError(f"a web page with more than {_CELLS:,} cells", self._place)
            self._open[-1].add(self._text(), *self._span)
        self._span = None
