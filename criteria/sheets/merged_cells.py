"""The rows of a table that has lost its rules, where a merged cell's label stands somewhere among its lines.

The lines are shared out so that each label is at the middle of its own, or each at the top, and so that each row
reads as its hazard's.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from criteria.sheets import labels
from criteria.sheets import meanings as m
from criteria.sheets.national_rows import OPENINGS
from criteria.sheets.sheet import text_of
from criteria.sheets.tokens import tokenize
from criteria.sheets.wordings import can_part, faults
from criteria.vocabulary import LEVEL_NAMES, Level

TableLine = tuple[int, list[str]]

_MOST_CUTS = 6  # tried between two labels
_FAULT = 2  # what a misread phrase weighs, against a label that is one line out of place
_WITH_ZONES = ("wind", "snowstorm", "heavy_snow", "high_wave", "fog", "storm_surge")


@dataclass
class Line:
    number: int
    level: Level | None = None
    hazard: re.Match[str] | None = None
    index: str = ""
    quantity: str = ""
    cells: list[str] = field(default_factory=list)


def _levels(body: list[Line], hazards: list[re.Match[str]]) -> list[Level | None]:
    """A level's name may stand anywhere beside its rows, so a new level begins where a hazard comes again."""
    names = (level for level, _ in groupby(line.level for line in body if line.level))
    levels: list[Level | None] = []
    seen: set[tuple[str, ...]] = set()
    for hazard in hazards:
        level = levels[-1] if levels else None
        if not levels or labels.hazards_of(hazard) in seen:
            level, seen = next(names, None), set()
        seen.add(labels.hazards_of(hazard))
        levels.append(labels.level_of(hazard) or level)
    return levels


def rows_of(body: list[Line]) -> Iterator[TableLine]:
    hazards = [line.hazard for line in body if line.hazard]
    if not hazards:
        yield from ((line.number, line.cells) for line in body)
        return
    levels = _levels(body, hazards)

    def arranged(at: int, lines: list[Line]) -> tuple[list[TableLine], float]:
        return _row(lines, labels.hazards_of(hazards[at])[0], levels[at] or Level.ADVISORY)

    blocks, _ = _shared_out(body, lambda line: bool(line.hazard), lambda at, lines: arranged(at, lines)[1])
    for at, block in enumerate(blocks):
        (number, cells), *rest = arranged(at, block)[0] or [(block[0].number, [])]
        name = [LEVEL_NAMES[level]] if (level := levels[at]) else []
        yield number, [*name, hazards[at][0].strip(), *cells]
        yield from rest


def _row(lines: list[Line], hazard: str, level: Level) -> tuple[list[TableLine], float]:
    """A hazard's lines with each heading before its own, and how badly they read."""
    heading = [line.quantity for line in lines if line.quantity]
    if hazard not in _WITH_ZONES or len(heading) > 1:
        lines, heading = (
            [replace(line, cells=[*filter(None, [line.quantity]), *line.cells]) for line in lines],
            [],
        )
    if hazard in _WITH_ZONES and not any(line.index for line in lines):
        lines = list(map(_zone_apart, lines))

    def part(own: list[Line]) -> list[TableLine]:
        written = [(line.number, line.cells) for line in own if line.cells] or [(own[0].number, [])]
        label = [line.index for line in own if line.index]
        return [(written[0][0], [*label, *written[0][1]]), *written[1:]]

    def misread(_: int, own: list[Line]) -> float:
        text = text_of([heading, *(cells for _, cells in part(own))])
        # Before May 2026, when no row named an annex, rivers came under 洪水 and nothing else did.
        is_misplaced = "別紙" not in text and (hazard == "flood") != ("流域=" in text) and "指数" in text
        return _FAULT * (faults(text, hazard, level) + is_misplaced)

    if any(line.index for line in lines):
        parts, cost = _shared_out(lines, lambda line: bool(line.index), misread)
    else:
        parts, cost = [lines], misread(0, lines)
    (number, cells), *rest = table = [line for own in parts for line in part(own)]
    if len(parts) > 1 and hazard in _WITH_ZONES:  # a zone that comes twice is another hazard's
        cost += _FAULT * faults(text_of([heading, *(cells for _, cells in table)]), hazard, level)
    return [(number, [*heading, *cells]), *rest], cost


def _zone_apart(line: Line) -> Line:
    """A zone's name is a heading, as an index's is."""
    first, _, rest = line.cells[0].partition(" ") if line.cells else ("", "", "")
    if [type(token.meaning) for token in tokenize(first)] != [m.Place]:
        return line
    return replace(line, index=first, cells=[*filter(None, [rest]), *line.cells[1:]])


def _off_middle(above: int, beside: bool, below: int) -> float:
    """A label between two lines gets a line of its own, or else joins the upper one."""
    return 0.2 if beside and below == above + 1 else abs(above - below) * 0.6


def _off_top(above: int, beside: bool, below: int) -> float:
    return 2 * (above + (below > 0 and not beside))


def _shared_out(
    lines: list[Line], is_label: Callable[[Line], bool], misread: Callable[[int, list[Line]], float]
) -> tuple[list[list[Line]], float]:
    """A run of lines for each label, at the least cost, and that cost."""
    places = [at for at, line in enumerate(lines) if is_label(line)]
    ends = [*(_cuts(lines, *pair) for pair in pairwise(places)), [len(lines)]]
    costs: dict[tuple[int, int], float] = {}
    choices = []
    for misplaced in (_off_middle, _off_top):
        best: dict[int, tuple[float, list[int]]] = {0: (0, [0])}
        for at, place in enumerate(places):
            reached: dict[int, tuple[float, list[int]]] = {}
            for end in ends[at]:
                for start, (cost, cuts) in best.items():
                    if (start, end) not in costs:
                        costs[start, end] = misread(at, lines[start:end])
                    above, below = _written(lines[start:place]), _written(lines[place + 1 : end])
                    cost += costs[start, end] + misplaced(above, bool(lines[place].cells), below)
                    reached[end] = min(reached.get(end, (cost + 1, [])), (cost, [*cuts, end]))
            best = reached
        choices.append(best[len(lines)])
    cost, cuts = min(choices)
    return [lines[start:end] for start, end in pairwise(cuts)], cost


def _written(lines: Sequence[Line]) -> int:
    return sum(bool(line.cells) for line in lines)


def _cuts(lines: list[Line], first: int, second: int) -> list[int]:
    """The lines at which the second label's run may begin."""

    def parts_text(at: int) -> bool:
        above = next((line.cells[-1] for line in reversed(lines[:at]) if line.cells), "")
        below = next((line.cells[0] for line in lines[at:] if line.cells), "")
        if below.startswith(OPENINGS):
            return not above.endswith("て")
        return not (above and below) or (can_part(above, below) and not _is_national(lines[: at + 1]))

    possible = range(first + 1, second + 1)
    likely = list(filter(parts_text, possible)) or list(possible)
    return sorted(likely, key=lambda at: abs(2 * at - first - second - 1))[:_MOST_CUTS]


def _is_national(lines: list[Line]) -> bool:
    """Whether the last line but one is inside the wording of an annex or a 特別警報, which ends in 場合 or 発表)."""
    for line in reversed(lines[:-1]):
        words = "".join(line.cells)
        if words.endswith(("合", ")")):
            return False
        if words.startswith(OPENINGS):
            return True
    return False
