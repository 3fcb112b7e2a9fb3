"""Tables that would compile to wrong rules: a row that has lost its label, and a column for each district."""

import re
from collections.abc import Iterator
from dataclasses import replace

from criteria.sheets import meanings as m
from criteria.sheets.national_rows import OPENINGS
from criteria.sheets.plausibility import suits
from criteria.sheets.sheet import Row, Sheet, text_of
from criteria.sheets.tokens import tokenize
from criteria.sheets.wordings import can_part, faults
from criteria.vocabulary import HAZARDS, Level

_ORDER = (
    *("wind", "snowstorm", "heavy_snow", "high_wave", "thunder", "snowmelt", "fog", "dry_air", "avalanche"),
    *("low_temperature", "frost", "ice_accretion", "snow_accretion"),
)
_VALUE = re.compile(r"\d ?(?:[cmk℃%度]|セン|ミリ|メー|パー)")
_COLUMNS = "the table has a column for each district. Import the sheet of the municipality itself"


def checked_rows(sheet: Sheet) -> list[Row]:
    present = {(hazard, row.level) for row in sheet.rows for hazard in row.hazards}
    return [
        replace(row, doubt=_COLUMNS) if row.hazards and _has_columns(row, bool(sheet.districts)) else row
        for whole in sheet.rows
        for row in _strays_apart(whole, present)
    ]


def _has_columns(row: Row, of_districts: bool) -> bool:
    """Whether two cells of a line give a value, under the names of districts or for the same thing."""
    for line in row.lines:
        if sum(bool(_VALUE.search(cell)) for cell in line) < 2:
            continue
        seen: set[tuple[object, ...]] = set()
        heading = quantity = None
        for cell in line:
            given = set()
            for token in tokenize(cell):
                if isinstance(token.meaning, m.Place | m.Period | m.Item | m.Observatory):
                    heading = cell[token.start : token.end]
                elif isinstance(token.meaning, m.Quantity):
                    quantity = token.meaning
                elif isinstance(token.meaning, m.Amount):
                    given.add((heading, quantity, token.meaning.unit))
            if given & seen or (of_districts and given and seen):
                return True
            seen |= given
    return False


def _strays_apart(row: Row, present: set[tuple[str, Level | None]]) -> Iterator[Row]:
    if not row.hazards or row.level is None:
        yield row
        return
    hazard, level = row.hazards[-1], row.level
    is_local = level in (Level.ADVISORY, Level.WARNING)  # the higher levels' rows are alike everywhere
    lost = _lost_after(hazard, level, present) if is_local else ""
    for at in range(1, len(row.lines)):
        above, below = text_of(row.lines[:at]), text_of(row.lines[at:])
        if not row.lines[at] or (above and not can_part(above, below)):
            continue
        is_lost = lost and _could_be(below, lost, level, above, hazard)
        is_foreign = is_local and _is_foreign(" ".join(row.lines[at]), hazard)
        if is_lost or is_foreign or _begins_national_row(row.lines[at], above):
            guess = f". Is it {HAZARDS[lost].titles(level)[0]}?" if lost else ""
            doubt = f"it has no label, and does not read as a part of {row.label} above it{guess}"
            yield replace(row, lines=row.lines[:at])
            yield Row(row.line + at, "(no label)", (), level, row.lines[at:], doubt)
            return
    yield row


def _begins_national_row(cells: list[str], above: str) -> bool:
    is_whole = above.endswith(("場合", "発表)")) or _VALUE.search(above[-6:])
    return bool(is_whole) and any(cell.startswith(OPENINGS) for cell in cells)


def _lost_after(hazard: str, level: Level, present: set[tuple[str, Level | None]]) -> str:
    """The hazard that sheets put next, if this one has no row for it."""
    following = _ORDER[_ORDER.index(hazard) + 1 :] if hazard in _ORDER else ()
    is_lost = following and HAZARDS[following[0]].code(level) and (following[0], level) not in present
    has_others = sum(other is level for _, other in present) > 1
    return following[0] if is_lost and has_others else ""


def _could_be(text: str, lost: str, level: Level, above: str, hazard: str) -> bool:
    """Whether the text could be all of the lost row. A new zone or the next item carries on the row above."""
    if not (tokens := tokenize(text)):
        return False
    first = tokens[0]
    if isinstance(first.meaning, m.Place | m.Item) and text[first.start : first.end] not in (
        *above.split(),
        "①",
    ):
        return False
    if any(isinstance(token.meaning, m.Amount) for token in tokens):
        return not faults(text, lost, level)
    return not faults(above, hazard, level)


def _is_foreign(text: str, hazard: str) -> bool:
    return any(
        (isinstance(word, m.Quantity) and not suits(word.names[0], hazard))
        or (isinstance(word, m.State) and not suits(word.condition, hazard) and "雪" not in text)
        for word in (token.meaning for token in tokenize(text))
    )
