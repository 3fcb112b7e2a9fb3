"""From a sheet's text to its rows.

Extractions lose row spans and shift columns, so a cell is known by what it says, never by where it is.
"""

import re
from datetime import date

from criteria.errors import InputError, quoted
from criteria.sheets import labels
from criteria.sheets import meanings as m
from criteria.sheets.cells import lines_of_cells
from criteria.sheets.national_rows import INDEX_HEADING
from criteria.sheets.sheet import Row, Sheet
from criteria.sheets.spelling import one_line, squeezed
from criteria.sheets.table_faults import checked_rows
from criteria.sheets.tokens import tokenize
from criteria.vocabulary import HAZARDS, LEVEL_NAMES, Level

__all__ = ["Row", "Sheet", "read_sheets"]

LONGEST_SHEET = 100_000  # characters; a real one has about 3,000
LONGEST_ROW = 4_000

_ERAS = {"令和": 2018, "平成": 1988, "": 0}
_FOOTNOTE = re.compile(r"(\*\d|※)[\t ):]*(.+?)(?=(?<=。)\s*\*\d|$)")
_AREA_NAME = re.compile(r"\S{1,12}[市町村区]\S{0,12}")
_SUBROW = re.compile(rf"\((?:浸水害|土砂災害)\)|{INDEX_HEADING}|雨量基準")


def read_sheets(text: str, source: str) -> list[Sheet]:
    """The sheets of a text, of which there is usually one."""
    if len(text) > LONGEST_SHEET * max(text.count("府県予報区"), 1):
        raise InputError(f"is too long to be a sheet: the limit is {LONGEST_SHEET:,} characters", source)
    readers = [_Reader(source)]
    for line, cells in lines_of_cells(text, source):
        if readers[-1].ends_before("\t".join(cells)):
            readers.append(_Reader(source))
        readers[-1].read(line, "\t".join(cells))
    sheets = [reader.sheet for reader in readers if any(row.hazards for row in reader.sheet.rows)]
    if not sheets:
        raise InputError("has no row of criteria. Expected one of JMA's 警報・注意報発表基準一覧表", source)
    for sheet in sheets:
        sheet.rows = checked_rows(sheet)
    return sheets


class _Reader:
    def __init__(self, source: str) -> None:
        self.sheet = Sheet(source)
        self._level: Level | None = None
        self._footnote = ""

    def ends_before(self, text: str) -> bool:
        """A heading after the advisories starts another sheet. One before them only tops a new page."""
        heading = labels.AS_OF.search(text) or labels.ISSUER.search(text) or "府県予報区" in text
        return bool(heading) and self._is_complete

    @property
    def _is_complete(self) -> bool:
        return any("snow_accretion" in row.hazards for row in self.sheet.rows)

    def read(self, line: int, text: str) -> None:
        place = f"{self.sheet.source}:{line}"
        if len(text) > LONGEST_ROW:
            raise InputError(f"the line is longer than the limit of {LONGEST_ROW:,} characters", place)
        text = self._without_heading(text, place)
        if not text:
            return
        # A line that wraps before a mark also begins with one, but that mark has not been seen yet.
        if (note := _FOOTNOTE.match(one_line(text))) and (
            self._is_complete or any(note[1] in r.wording for r in self.sheet.rows)
        ):
            notes = dict(_FOOTNOTE.findall(one_line(text).replace("\t", " ")))
            self.sheet.footnotes |= notes
            self._footnote = list(notes)[-1]
            return
        if label := labels.LEVEL.match(text):
            self._level, text = labels.LEVELS[squeezed(label[1])], text[label.end() :]
        if text:
            self._read_row(line, text, place)

    def _without_heading(self, text: str, place: str) -> str:
        sheet, whole = self.sheet, text
        if as_of := labels.AS_OF.search(text):
            try:
                year = _ERAS[as_of[1]] + int(as_of[2].replace("元", "1"))
                sheet.as_of = date(year, int(as_of[3]), int(as_of[4]))
            except ValueError:
                raise InputError(f"{quoted(as_of[0])} is not a date", place) from None
        if issuer := labels.ISSUER.search(text):
            sheet.issuer = issuer[1]
        if sheet.regions and list(sheet.regions.values())[-1] == "" and not labels.REGION.search(text):
            sheet.regions[list(sheet.regions)[-1]] = text  # each cell is on a line of its own
            return ""
        sheet.regions |= {squeezed(label): squeezed(value) for label, value in labels.REGION.findall(text)}
        if (
            (region := labels.REGION.search(text))
            and len(labels.REGION.findall(text)) == 1
            and not region.start()
        ):
            names = text[region.start(2) :].split("\t")
            if len(names) > 1 and not any(map(_AREA_NAME.fullmatch, names[1:])):
                sheet.districts = tuple(names)
                return ""
        for pattern in (labels.AS_OF, labels.ISSUER, labels.REGION):
            text = pattern.sub("", text).strip()
        if labels.PAGE_FURNITURE.fullmatch(text):
            return ""
        if text and (labels.REGION.search(whole) or (not sheet.rows and _AREA_NAME.fullmatch(text))):
            if labels.REGION.search(whole) or not sheet.name:
                sheet.name = squeezed(text.split("\t")[0])
            return ""
        return text

    def _read_row(self, line: int, text: str, place: str) -> None:
        rows, cells = self.sheet.rows, text.split("\t")
        if labels.RIVERS.match(squeezed(text)):
            rows.append(Row(line, "氾濫", ("flood",), None, [cells]))
        elif labels.INFORMATION.match(squeezed(text)):
            rows.append(Row(line, cells[0].split()[0], (), None, [cells]))
        elif hazard := labels.HAZARD.match(text):
            cells = [cell for cell in (*text[hazard.end() :].split("\t"), hazard["mark"]) if cell]
            self._begin(line, hazard, cells, place)
        elif self._footnote:
            self.sheet.footnotes[self._footnote] += one_line(" ".join(cells))
            return
        elif not rows:
            if _SUBROW.search(text) or "別紙" in text:
                cause = "criteria come before their hazard's name, so rows cannot be told apart"
                raise InputError(
                    f"{cause}. Import the PDF itself, or text with a table row on each line", place
                )
            return
        elif len(cells) > 1 and _is_foreign(cells[0]):
            self._set_apart(line, cells)
        else:
            self._carry_on(line, cells)
        self._footnote = ""
        if len(rows[-1].wording) > LONGEST_ROW:
            raise InputError(f"the row is longer than the limit of {LONGEST_ROW:,} characters", place)

    def _begin(self, line: int, hazard: re.Match[str], cells: list[str], place: str) -> None:
        name, rows = squeezed(hazard["name"]), self.sheet.rows
        self._level = labels.level_of(hazard) or self._level
        if self._level is None:
            raise InputError(f"cannot tell whether {name} is a 警報 or a 注意報: its level is missing", place)
        if rows and (rows[-1].label, rows[-1].level) == (name, self._level):
            self._carry_on(line, cells)  # a merged cell, repeated on each of its lines
            return
        twin = next((row for row in rows if (row.label, row.level) == (name, self._level)), None)
        if (
            twin
            or not HAZARDS[labels.HAZARD_KEYS[name][0]].code(self._level)
            or (name[0] == "暴" and self._level.rank == 2)
        ):
            again = f" again, after line {twin.line}" if twin else ""
            raise InputError(
                f"{name} is under {LEVEL_NAMES[self._level]}{again}. Is a level's name missing?", place
            )
        rows.append(Row(line, name, labels.HAZARD_KEYS[name], self._level, [cells]))

    def _set_apart(self, line: int, cells: list[str]) -> None:
        """A line with a name that we do not know must not spoil the row above, which may go on below it."""
        above = self.sheet.rows[-1]
        if len(cells) == 2 and _units(above.wording) & _units(cells[1]):  # another zone of that row, then
            self.sheet.rows.insert(-1, Row(line, above.label, above.hazards, above.level, [cells]))
        else:
            self.sheet.rows.append(Row(line, cells[0], (), self._level, [cells]))

    def _carry_on(self, line: int, cells: list[str]) -> None:
        row = self.sheet.rows[-1]
        has_heading = re.search(f"{INDEX_HEADING}|雨量基準", squeezed(row.wording))
        if cells and has_heading and _SUBROW.match(squeezed(cells[0])):
            self.sheet.rows.append(Row(line, row.label, row.hazards, row.level, [cells]))
        else:
            row.lines.append(cells[1:] if cells[:1] == row.cells[:1] and len(cells) > 1 else cells)


def _units(text: str) -> set[str]:
    return {token.meaning.unit for token in tokenize(text) if isinstance(token.meaning, m.Amount)}


def _is_foreign(cell: str) -> bool:
    """Whether a first cell names a kind of row that we do not know, and does not carry on the row above."""
    unknown = [token.meaning for token in tokenize(cell)] == [m.Sign.UNKNOWN]
    return unknown and len(cell) < 16 and not _SUBROW.match(squeezed(cell)) and not re.search(r"\d", cell)
