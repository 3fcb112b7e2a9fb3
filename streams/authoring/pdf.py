"""A PDF as text, with a line for each row of its tables and a tab between cells.

A letter belongs to the cell whose rules enclose it. A cell that a page break leaves open has its top rule on an
earlier page, so its parts come together without any table being pieced from pages.
"""

import io
import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from statistics import median_low
from typing import Any, NamedTuple

from criteria.errors import InputError

MOST_PAGES = 2_000
_THIN = 4.5  # points: a thinner rectangle is a rule
_NEAR = 3.5  # points: rules closer than this are one
_ROOM = 3  # letters: a line that leaves this much of its cell free was ended on purpose, and did not wrap
_COLUMN_GAP = 1.5  # letters


class _Rule(NamedTuple):
    """A horizontal rule at a height, or a vertical one at a distance from the left."""

    at: float
    start: float
    end: float

    def spans(self, start: float, end: float) -> bool:
        return self.start - _NEAR <= start and end <= self.end + _NEAR


class _Letter(NamedTuple):
    text: str
    left: float
    right: float
    top: float  # from the top of the first page
    bottom: float

    @property
    def size(self) -> float:
        return self.bottom - self.top


class _Cell(NamedTuple):
    top: float
    left: float
    right: float


def pdf_text(data: bytes, place: str) -> str:
    try:
        import pdfplumber
    except ImportError:
        raise InputError(
            "reading a PDF needs the `pdf` extra. Install it, or give the sheet as text", place
        ) from None
    logging.getLogger("pdfminer").setLevel(logging.ERROR)  # it warns of harmless quirks in fonts
    document = _Document()
    try:
        with pdfplumber.open(io.BytesIO(data)) as pdf:
            pages = len(pdf.pages)
            for page in pdf.pages if pages <= MOST_PAGES else ():
                document.add(page)
                page.close()
    except Exception as error:  # pdfminer passes on whatever its parsers raise
        raise InputError(f"the PDF is damaged or locked: {error or type(error).__name__}", place) from None
    if pages > MOST_PAGES:
        raise InputError(f"has more than the limit of {MOST_PAGES:,} pages", place)
    if not (text := document.text()).strip():
        raise InputError("the PDF holds no text. If it is a scan, use JMA's own file", place)
    return text


class _Document:
    def __init__(self) -> None:
        self._height = 0.0
        self._horizontals: list[_Rule] = []  # of all pages so far, from the top down
        self._cells: dict[_Cell, list[_Letter]] = defaultdict(list)
        self._outside: list[_Letter] = []

    def add(self, page: Any) -> None:
        horizontals, verticals = _rules(page, self._height)
        self._horizontals += horizontals
        cells: dict[tuple[float, float, float], _Cell | None] = {}
        for letter in _letters(page, self._height):
            x, y = (letter.left + letter.right) / 2, (letter.top + letter.bottom) / 2
            beside = [rule.at for rule in verticals if rule.start <= y <= rule.end]
            if not beside or not beside[0] < x < beside[-1]:
                self._outside.append(letter)
                continue
            between = (y, max(at for at in beside if at < x), min(at for at in beside if at >= x))
            if between not in cells:
                cells[between] = self._cell(*between)
            cell = cells[between]
            (self._cells[cell] if cell else self._outside).append(letter)
        self._height += float(page.height)

    def _cell(self, y: float, left: float, right: float) -> _Cell | None:
        """An underline does not span the cell, so it is not its top."""
        above = (rule for rule in reversed(self._horizontals) if rule.at < y and rule.spans(left, right))
        return next((_Cell(rule.at, left, right) for rule in above), None)

    def text(self) -> str:
        """From the top down. A merged cell's text goes on the first of its rows."""
        rows: dict[float, list[str]] = defaultdict(list)
        for cell in sorted(self._cells):
            rows[cell.top].append(_cell_text(self._cells[cell], cell.right - cell.left))
        placed = [(top, "\t".join(cells)) for top, cells in rows.items()]
        placed += [(line[0].top, _spelt(line)) for line in _lines(self._outside)]
        return "\n".join(text for _, text in sorted(placed, key=lambda line: line[0]))


def _letters(page: Any, offset: float) -> list[_Letter]:
    """Each once: bold type is often the same letter drawn twice."""
    letters: list[_Letter] = []
    drawn: dict[tuple[str, int], list[float]] = defaultdict(list)
    for char in page.chars:
        lefts = drawn[char["text"], round(char["top"])]
        if all(abs(char["x0"] - left) > char["width"] / 4 for left in lefts):
            lefts.append(char["x0"])
            letters.append(
                _Letter(char["text"], char["x0"], char["x1"], char["top"] + offset, char["bottom"] + offset)
            )
    return letters


def _rules(page: Any, offset: float) -> tuple[list[_Rule], list[_Rule]]:
    """The horizontal and the vertical rules. A filled rectangle is shading, unless it is thin."""
    horizontals, verticals = [], []
    for left, top, right, bottom in _strokes(page):
        if bottom - top < min(_THIN, (right - left) / 2):
            horizontals.append(_Rule((top + bottom) / 2 + offset, left, right))
        elif right - left < min(_THIN, (bottom - top) / 2):
            verticals.append(_Rule((left + right) / 2, top + offset, bottom + offset))
    return _joined(horizontals), _joined(verticals)


def _strokes(page: Any) -> Iterator[tuple[float, float, float, float]]:
    for shape in (*page.lines, *page.rects, *page.curves):
        if min(shape["width"], shape["height"]) < _THIN:
            yield shape["x0"], shape["top"], shape["x1"], shape["bottom"]
        elif shape["stroke"] or shape["object_type"] == "curve":
            points = shape["pts"]
            closed = points[:1] if shape["object_type"] == "rect" else []
            for (x0, y0), (x1, y1) in zip(points, [*points[1:], *closed], strict=False):
                yield min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def _joined(pieces: list[_Rule]) -> list[_Rule]:
    """Pieces that lie on one line and touch, as one rule."""
    lines: list[list[_Rule]] = []
    for piece in sorted(pieces):
        if not lines or piece.at - lines[-1][0].at > _NEAR:
            lines.append([])
        lines[-1].append(piece)
    rules: list[_Rule] = []
    for line in lines:
        at = line[0].at
        for piece in sorted(line, key=lambda piece: piece.start):
            if rules and rules[-1].at == at and piece.start <= rules[-1].end + _NEAR:
                rules[-1] = rules[-1]._replace(end=max(rules[-1].end, piece.end))
            else:
                rules.append(piece._replace(at=at))
    return rules


def _lines(letters: Iterable[_Letter]) -> list[list[_Letter]]:
    lines: list[list[_Letter]] = []
    for letter in sorted(letters, key=lambda letter: letter.bottom):
        if not lines or letter.bottom - lines[-1][0].bottom > 0.25 * letter.size:
            lines.append([])
        lines[-1].append(letter)
    for at, marks in enumerate(lines):
        if line := next((line for line in lines[at + 1 : at + 3] if _is_raised_on(marks, line)), None):
            line += marks
            marks.clear()
    return [sorted(line, key=lambda letter: letter.left) for line in lines if line]


def _is_raised_on(marks: list[_Letter], line: list[_Letter]) -> bool:
    mark = max(marks, key=lambda letter: letter.size)
    return any(
        mark.size < 0.95 * letter.size
        and mark.bottom - letter.top > 0.3 * mark.size
        and abs(mark.left - letter.left) < 3 * letter.size
        for letter in line
    )


def _spelt(line: list[_Letter]) -> str:
    """A wide gap stays wide, since it may be all that parts the columns of a table with no rules."""
    gaps = [
        (after.left - before.right) / (max(before.size, after.size) or 1) for before, after in pairwise(line)
    ]
    tracking = min(max(median_low(gaps or [0]), 0), _COLUMN_GAP)  # a label may be letter-spaced
    spaces = ("   " if gap > tracking + _COLUMN_GAP else " " if gap > tracking + 0.4 else "" for gap in gaps)
    return line[0].text + "".join(space + letter.text for space, letter in zip(spaces, line[1:], strict=True))


def _cell_text(letters: list[_Letter], width: float) -> str:
    text = ""
    for line in _lines(letters):
        free = width - (line[-1].right - line[0].left)
        text += _spelt(line) + ("<br>" if free > _ROOM * line[0].size else " ")
    return " ".join(text.removesuffix("<br>").split())
