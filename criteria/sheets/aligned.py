"""Text whose columns are lined up with spaces, as `pdftotext -layout` writes it, as the lines of a table."""

import re
from collections.abc import Iterator

from criteria.sheets import labels
from criteria.sheets.merged_cells import Line, TableLine, rows_of
from criteria.sheets.national_rows import INDEX_HEADING, SURGE_HEADING
from criteria.sheets.spelling import squeezed, tidy

_FEWEST_ALIGNED = 8
_COLUMN_GAP = re.compile(r"\s{2,}")
_INDEX = re.compile(rf"((?:\((?:浸水害|土砂災害)\)\s?)?(?:{INDEX_HEADING}|雨量基準)(?:\s?\*\d)?)(?:\s|$)")
_QUANTITY = re.compile(rf"({SURGE_HEADING}|平均風速|降雪の深さ|有義波高|視程)(?:\s|$)")
_LONG_LABELS = (
    *labels.LEVELS,
    *(f"レベル{rank}{name}" for rank in range(2, 6) for name in ("大雨", "土砂災害", "高潮")),
    *labels.REGION_LABELS,
    "60分雨量及び土壌雨量指数基準",
    "水位(高潮予報区間に限る)又は潮位",
    "表面雨量指数基準",
    "流域雨量指数基準",
    "着氷・着雪",
    "降雪の深さ",
    "平均風速",
    "有義波高",
)


def is_aligned(text: str) -> bool:
    lines = text.splitlines()
    spaced = sum(bool(re.search(r"\S {3,}\S", line)) for line in lines)
    return spaced >= _FEWEST_ALIGNED > sum(bool(re.search(r"[\t|｜│]|</t[dh]>", line)) for line in lines)


def table_lines(text: str) -> Iterator[TableLine]:
    numbered = [
        (number, [part for cell in _COLUMN_GAP.split(line) for part in _labels_apart(tidy(cell))])
        for number, line in enumerate(_in_reading_order(text.split("\n")), 1)
    ]
    lines = [line for line in numbered if line[1] and not labels.PAGE_FURNITURE.fullmatch(" ".join(line[1]))]
    _join_wrapped_labels([cells for _, cells in lines])
    body: list[Line] = []
    is_below_table = False
    for at, (number, cells) in enumerate(lines):
        words = "\t".join(cells)
        is_heading = any(_is_heading(" ".join(later)) for _, later in lines[at : at + (1 if body else 3)])
        if is_heading and body and not _is_complete(body):
            continue  # it tops a new page
        if is_heading or is_below_table or _ends_table(words, body):
            yield from rows_of(body)
            body, is_below_table = [], not is_heading
            yield number, cells if is_heading else [" ".join(cells)]
        elif body and body[-1].cells and _is_name_in_wording(body[-1].cells[-1], words):
            body[-1].cells[-1] += words
        else:
            body.append(_parsed(number, words))
    yield from rows_of(body)


def _in_reading_order(lines: list[str]) -> list[str]:
    """pdftotext may put what follows `16m/s` on its line after the next line, though still further right."""
    for at in range(len(lines) - 2):
        value, second, third = lines[at : at + 3]
        if value.endswith("m/s") and all(len(line.split()) == 1 for line in (second, third)):
            indent, further = (len(line) - len(line.lstrip()) for line in (second, third))
            if further > indent:
                lines[at + 1 : at + 3] = third, second
    return lines


def _labels_apart(cell: str) -> list[str]:
    """One space may be all that parts a label, or a piece of one, from the next column."""
    first, _, rest = cell.partition(" ")
    if rest and any(first in label for label in _LONG_LABELS) and not first.isdigit():
        return [first, *_labels_apart(rest)]
    return [cell] if cell else []


def _join_wrapped_labels(lines: list[list[str]]) -> None:
    """A label that wraps in its narrow column is put together on its middle line."""
    for at, cells in enumerate(lines):
        for cell in list(cells):
            for label in _LONG_LABELS:
                if label != cell and label.startswith(cell) and (pieces := _pieces(label, lines[at:])):
                    offset, middle = pieces[(len(pieces) - 1) // 2]
                    for line, piece in pieces:
                        position = lines[at + line].index(piece)
                        lines[at + line][position : position + 1] = [label] * (
                            (line, piece) == (offset, middle)
                        )
                    break


def _pieces(label: str, lines: list[list[str]]) -> list[tuple[int, str]]:
    pieces: list[tuple[int, str]] = []
    for at, cells in enumerate(lines[: 2 * len(label)]):
        if at - (pieces[-1][0] if pieces else -1) > 2:
            break
        if piece := next((cell for cell in cells if label.startswith(cell)), ""):
            pieces.append((at, piece))
            if not (label := label.removeprefix(piece)):
                return pieces
    return []


def _is_name_in_wording(above: str, words: str) -> bool:
    """別紙2-2のレベル4土砂災害危険警報 can wrap so that the warning's name has a line to itself, like a label."""
    is_name = labels.HAZARD.fullmatch(words) and words.endswith("報")
    return bool(is_name and re.search(r"(?:の|レベル ?\d)$", above))


def _is_heading(words: str) -> bool:
    return any(pattern.search(words) for pattern in (labels.REGION, labels.AS_OF, labels.ISSUER))


def _is_complete(body: list[Line]) -> bool:
    return any(line.hazard and "snow_accretion" in labels.hazards_of(line.hazard) for line in body)


def _ends_table(words: str, body: list[Line]) -> bool:
    is_footnote = re.match(r"(?:\*\d|※)\s*\S", words) and _is_complete(body)
    return bool(is_footnote or labels.RIVERS.match(squeezed(words)) or labels.INFORMATION.match(words))


def _parsed(number: int, words: str) -> Line:
    line = Line(number)
    if level := labels.LEVEL.match(words):
        line.level, words = labels.LEVELS[squeezed(level[1])], words[level.end() :]
    if hazard := labels.HAZARD.match(words):
        line.hazard, words = hazard, words[hazard.end() :]
    if index := _INDEX.match(words):
        line.index, words = index[1].replace("\t", " "), words[index.end() :]
    elif quantity := _QUANTITY.match(words):
        line.quantity, words = quantity[1], words[quantity.end() :]
    line.cells = [cell for cell in words.split("\t") if cell]
    return line
