"""From a sheet's text to its rows.

Extractions lose row spans and shift columns, so a cell is known by what it says, never by where it is.
"""

import re
from dataclasses import dataclass, field
from datetime import date

from criteria.errors import InputError, quoted
from criteria.sheets import meanings as m
from criteria.sheets.cells import lines_of_cells
from criteria.sheets.national_rows import INDEX_HEADING
from criteria.sheets.spelling import squeezed
from criteria.sheets.tokens import tokenize
from criteria.vocabulary import HAZARDS, LEVEL_NAMES, LEVEL_OF_RANK, Level

LONGEST_SHEET = 100_000  # characters; a real one has about 3,000
LONGEST_ROW = 4_000

_LEVELS = {name: level for level, name in LEVEL_NAMES.items()}
_HAZARDS: dict[str, tuple[str, ...]] = {hazard.name: (key,) for key, hazard in HAZARDS.items()} | {
    "強風": ("wind",),
    "風雪": ("snowstorm",),
    "洪水": ("flood",),
    "雪崩": ("avalanche",),
    **dict.fromkeys(
        ("着氷・着雪", "着雪・着氷", "着氷(雪)", "着氷着雪"), ("ice_accretion", "snow_accretion")
    ),
}
_ADVISORY_ONLY = {"強風", "風雪"} | {
    name for name, keys in _HAZARDS.items() if not HAZARDS[keys[0]].code(Level.WARNING)
}
_ERAS = {"令和": 2018, "平成": 1988, "": 0}


def _spaced(*words: str) -> str:
    """A pattern for words that may be letter-spaced, or set vertically."""
    return "|".join(" ?".join(map(re.escape, word)) for word in sorted(words, key=len, reverse=True))


_END = r"(?:[\t ]|$)"
_LEVEL = re.compile(rf"({_spaced(*_LEVELS)}){_END}")
_HAZARD = re.compile(
    rf"(?:レ ?ベ ?ル ?(?P<rank>[2-5]) ?)?(?P<name>{_spaced(*_HAZARDS)})(?P<level>{'|'.join(_LEVELS)})?"
    rf"(?P<mark> ?\*\d)?(?:{_END}|(?=\((?:浸水害|土砂災害|平均風速|有義波高|視程|\d+時間降雪)))"
)
_REGION_LABELS = ("府県予報区", "一次細分区域", "市町村等をまとめた地域")
_REGION = re.compile(rf"({_spaced(*_REGION_LABELS)})[\t :]*([^\t]*?)(?=\t|$|{_spaced(*_REGION_LABELS)})")
_ISSUER = re.compile(rf"(?:{_spaced('発表官署')})[\t :]*(\S+)")
_AS_OF = re.compile(r"\(?(令和|平成|) ?(\d{1,4}|元) ?年 ?(\d\d?) ?月 ?(\d\d?) ?日 ?現在\)?")
_FURNITURE = re.compile(r".*発表基準一覧表.{0,12}|-? ?\d{1,2} ?(?:/ ?\d{1,2}|-)")
_FOOTNOTE = re.compile(r"(\*\d|※)[\t ):]*(.+?)(?=(?<=。)\s*\*\d|$)")
_RIVERS = re.compile(r"レベル5氾濫特別警報")
_INFORMATION = re.compile(r"記録的短時間大雨情報")
_SUBROW = re.compile(rf"\((?:浸水害|土砂災害)\)|{INDEX_HEADING}|雨量基準")


@dataclass
class Row:
    line: int
    label: str  # the hazard as the sheet names it
    hazards: tuple[str, ...]  # none for a row that is not a criterion of ours
    level: Level | None  # None for the row of rivers, which stands for all four
    cells: list[str]

    @property
    def wording(self) -> str:
        return " ".join(self.cells)


@dataclass
class Sheet:
    source: str
    name: str = ""
    regions: dict[str, str] = field(default_factory=dict)  # by label, such as 府県予報区
    issuer: str = ""
    as_of: date | None = None
    rows: list[Row] = field(default_factory=list)
    footnotes: dict[str, str] = field(default_factory=dict)

    @property
    def office_name(self) -> str:
        return self.regions.get("府県予報区", "")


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
    return sheets


class _Reader:
    def __init__(self, source: str) -> None:
        self.sheet = Sheet(source)
        self._level: Level | None = None
        self._footnote = ""

    def ends_before(self, text: str) -> bool:
        """A heading after the advisories starts another sheet. One before them only tops a new page."""
        heading = _AS_OF.search(text) or _ISSUER.search(text) or "府県予報区" in text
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
        if (note := _FOOTNOTE.match(text)) and (
            self._is_complete or any(note[1] in r.wording for r in self.sheet.rows)
        ):
            notes = dict(_FOOTNOTE.findall(text.replace("\t", " ")))
            self.sheet.footnotes |= notes
            self._footnote = list(notes)[-1]
            return
        if label := _LEVEL.match(text):
            self._level, text = _LEVELS[squeezed(label[1])], text[label.end() :]
        if text:
            self._read_row(line, text, place)

    def _without_heading(self, text: str, place: str) -> str:
        sheet, whole = self.sheet, text
        if as_of := _AS_OF.search(text):
            try:
                year = _ERAS[as_of[1]] + int(as_of[2].replace("元", "1"))
                sheet.as_of = date(year, int(as_of[3]), int(as_of[4]))
            except ValueError:
                raise InputError(f"{quoted(as_of[0])} is not a date", place) from None
        if issuer := _ISSUER.search(text):
            sheet.issuer = issuer[1]
        if sheet.regions and list(sheet.regions.values())[-1] == "" and not _REGION.search(text):
            sheet.regions[list(sheet.regions)[-1]] = text  # each cell is on a line of its own
            return ""
        sheet.regions |= {squeezed(label): squeezed(value) for label, value in _REGION.findall(text)}
        for pattern in (_AS_OF, _ISSUER, _REGION):
            text = pattern.sub("", text).strip()
        if _FURNITURE.fullmatch(text):
            return ""
        if text and (
            _REGION.search(whole) or (not sheet.rows and re.fullmatch(r"\S{1,12}[市町村区]\S{0,12}", text))
        ):
            if _REGION.search(whole) or not sheet.name:
                sheet.name = squeezed(text.split("\t")[0])
            return ""
        return text

    def _read_row(self, line: int, text: str, place: str) -> None:
        rows, cells = self.sheet.rows, text.split("\t")
        if _RIVERS.match(squeezed(text)):
            rows.append(Row(line, "氾濫", ("flood",), None, cells))
        elif _INFORMATION.match(squeezed(text)):
            rows.append(Row(line, cells[0].split()[0], (), None, cells))
        elif hazard := _HAZARD.match(text):
            cells = [cell for cell in (*text[hazard.end() :].split("\t"), hazard["mark"]) if cell]
            self._begin(line, hazard, cells, place)
        elif self._footnote:
            self.sheet.footnotes[self._footnote] += " ".join(cells)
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
        if hazard["rank"]:
            self._level = LEVEL_OF_RANK[int(hazard["rank"])]
        elif hazard["level"]:
            self._level = _LEVELS[hazard["level"]]
        elif name in _ADVISORY_ONLY:
            self._level = Level.ADVISORY
        if self._level is None:
            raise InputError(f"cannot tell whether {name} is a 警報 or a 注意報: its level is missing", place)
        if rows and (rows[-1].label, rows[-1].level) == (name, self._level):
            self._carry_on(line, cells)  # a merged cell, repeated on each of its lines
            return
        twin = next((row for row in rows if (row.label, row.level) == (name, self._level)), None)
        if (
            twin
            or not HAZARDS[_HAZARDS[name][0]].code(self._level)
            or (name[0] == "暴" and self._level.rank == 2)
        ):
            again = f" again, after line {twin.line}" if twin else ""
            raise InputError(
                f"{name} is under {LEVEL_NAMES[self._level]}{again}. Is a level's name missing?", place
            )
        rows.append(Row(line, name, _HAZARDS[name], self._level, cells))

    def _set_apart(self, line: int, cells: list[str]) -> None:
        """A line with a name that we do not know must not spoil the row above, which may go on below it."""
        above = self.sheet.rows[-1]
        if len(cells) == 2 and _units(above.wording) & _units(cells[1]):  # another zone of that row, then
            self.sheet.rows.insert(-1, Row(line, above.label, above.hazards, above.level, cells))
        else:
            self.sheet.rows.append(Row(line, cells[0], (), self._level, cells))

    def _carry_on(self, line: int, cells: list[str]) -> None:
        row = self.sheet.rows[-1]
        has_heading = re.search(f"{INDEX_HEADING}|雨量基準", squeezed(row.wording))
        if cells and has_heading and _SUBROW.match(squeezed(cells[0])):
            self.sheet.rows.append(Row(line, row.label, row.hazards, row.level, cells))
        else:
            row.cells += cells[1:] if cells[:1] == row.cells[:1] else cells


def _units(text: str) -> set[str]:
    return {token.meaning.unit for token in tokenize(text) if isinstance(token.meaning, m.Amount)}


def _is_foreign(cell: str) -> bool:
    """Whether a first cell names a kind of row that we do not know, and does not carry on the row above."""
    unknown = [token.meaning for token in tokenize(cell)] == [m.Sign.UNKNOWN]
    return unknown and len(cell) < 16 and not _SUBROW.match(squeezed(cell)) and not re.search(r"\d", cell)
