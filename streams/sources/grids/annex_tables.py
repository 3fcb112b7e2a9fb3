"""One annex table's text as columns. Its columns are found by name, in any order."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.places import RIVER_LIMIT, is_mesh_code
from criteria.records.readings import Floats
from criteria.rules.annex import (
    BASIN,
    CURVE_COLUMNS,
    CURVES,
    LISTED_CELLS,
    LISTED_RIVERS,
    NO_THRESHOLD,
    SURFACE,
    Table,
    Tenths,
)
from streams.sources.grids.spellings import NO_CODE, is_data, parse_code, parse_number
from streams.sources.tabular.cells import tidy
from streams.sources.tabular.rows import find_separator, split_rows

_AREA, _AREA_NAME, _CELL, _RIVER, _RIVER_NAME = (
    "二次細分区域コード",
    "市町村等",
    "格子番号",
    "河川番号",
    "河川名",
)
_KEYS = (_AREA, _CELL, _RIVER, _AREA_NAME, _RIVER_NAME)
_LEVELS = ("レベル2大雨注意報", "レベル3大雨警報", "レベル4大雨危険警報", "レベル5大雨特別警報")
# In the order of `Table.thresholds`.
_TITLES = {
    SURFACE: [f"{level}の表面雨量指数基準値" for level in _LEVELS],
    BASIN: [f"{level}の流域雨量指数基準値" for level in _LEVELS]
    + [
        f"{level}の複合基準における{index}雨量指数基準値"
        for level in _LEVELS[:2]
        for index in ("流域", "表面")
    ],
    LISTED_CELLS: [],
    LISTED_RIVERS: [],
} | {
    kind: [f"60分雨量{rain}ミリの時の土壌雨量指数" for rain in range(CURVE_COLUMNS)]
    for kind in CURVES.values()
}

_WRAPPED_CELL = re.compile(r'(?<![^,;\t\n])"([^"\n]{1,100})\n([^"\n]{1,100})"')
_HEADING_LINES = 50
_HIGHEST = 6000
_NONE = -1


@dataclass
class AnnexText:
    kind: str
    place: str
    lines: Sequence[str]
    header_line: int  # from 0
    separator: str
    titles: list[str]
    area_names: dict[str, str] = field(default_factory=dict)
    river_names: dict[int, str] = field(default_factory=dict)

    @staticmethod
    def find(text: str, place: str, named_as: str | None) -> "AnnexText | None":
        """None for a file that neither looks nor is named like an annex."""
        text = _WRAPPED_CELL.sub(r'"\1 \2"', text) if '"' in text else text
        lines, separator = text.split("\n"), find_separator(text)
        for number, row in split_rows(lines[:_HEADING_LINES], separator):
            titles = [_title(cell) for cell in row]
            if _AREA in titles or _CELL in titles:
                kind = _kind(titles, tidy(" ".join(lines[:number])), named_as, place)
                needed = [_AREA, _CELL, *[_RIVER] * (kind in (BASIN, LISTED_RIVERS)), *_TITLES[kind]]
                for title in needed:
                    if titles.count(title) != 1:
                        fault = "has more than one column" if title in titles else "lacks the column"
                        raise InputError(
                            f"as 別紙{kind.replace('_', '-')}, it {fault} {title}", f"{place}:{number + 1}"
                        )
                return AnnexText(kind, place, lines, number, separator, titles)
        if named_as:
            hint = "It is a web page. Did the download fail?" if "<html" in text[:2000].lower() else ""
            raise InputError(
                f"is named as an annex, but has no header with {_AREA} and {_CELL}. {hint}".strip(), place
            )
        return None

    def table(self, offices: frozenset[str]) -> Table:
        area_at, cell_at, river_at, area_name_at, river_name_at = (
            self.titles.index(title) if title in self.titles else None for title in _KEYS
        )
        river_at = river_at if self.kind in (BASIN, LISTED_RIVERS) else None
        entries: dict[str, tuple[int, int]] = {}  # the thresholds as written: their number and first line
        names: dict[int, str] = {}
        rivers: dict[int, str] = {}
        rows = []
        for line, keys, written in self._rows():
            try:
                area, cell = parse_code(keys[area_at or 0], _AREA), parse_code(keys[cell_at or 0], _CELL)
                river = 0 if river_at is None else parse_code(keys[river_at], _RIVER)
            except InputError as error:
                raise InputError(error.cause, f"{self.place}:{line}") from None
            # A list may name an area just to say that it has nothing on it.
            if NO_CODE in (cell, river) and (not _TITLES[self.kind] or self._has_none(written)):
                continue
            rows.append((line, area, cell, river, entries.setdefault(written, (len(entries), line))[0]))
            if area_name_at is not None:
                names[area] = keys[area_name_at]
            if river_name_at is not None:
                rivers[river] = keys[river_name_at]
        if not rows and self.kind not in (LISTED_CELLS, LISTED_RIVERS, BASIN):
            raise InputError("has a header, but no rows", self.place)

        self.area_names = {f"{code:07}": name for code, cell in names.items() if (name := _name(cell))}
        self.river_names = {code: name for code, cell in rivers.items() if (name := _name(cell))}
        line_of, area_of, cell_of, river_of, entry_of = np.array(rows, np.int64).reshape(-1, 5).T
        for wrong, column, what in (
            ((area_of < 100_000) | (area_of >= 4_800_000), area_of, f"a 7-digit area code ({_AREA})"),
            (~is_mesh_code(cell_of), cell_of, f"an 8-digit mesh code in Japan ({_CELL})"),
            ((river_of < 0) | (river_of >= RIVER_LIMIT), river_of, f"a river number ({_RIVER})"),
        ):
            if wrong.any():
                value = column[wrong][0]
                raise InputError(
                    f"{'nothing' if value == NO_CODE else value} is not {what}",
                    f"{self.place}:{line_of[wrong][0]}",
                )
        distinct = np.unique(np.stack([area_of, cell_of * RIVER_LIMIT + river_of, entry_of], axis=1), axis=0)
        area_of, site_of, entry_of = distinct.T.copy()
        return Table(area_of, site_of, entry_of, self._thresholds(entries), offices)

    def _rows(self) -> Iterator[tuple[int, Sequence[str], str]]:
        """Each row's line number, its cells up to the keys at least, and its thresholds joined as one text.

        In JMA's own layout the thresholds are the rest of the line, and need not be split at all.
        """
        separator, first = self.separator, self.header_line + 1
        columns = [self.titles.index(title) for title in _TITLES[self.kind]]
        width = max([*columns, *(self.titles.index(key) for key in _KEYS if key in self.titles)]) + 1
        start = columns[0] if columns else width
        as_published = bool(columns) and columns == list(range(start, len(self.titles)))
        needed = width if columns else max(self.titles.index(key) for key in (_AREA, _CELL)) + 1
        for number, line in enumerate(self.lines[first:], first + 1):
            if as_published and line[:1].isdigit() and '"' not in line and line.count(separator) == width - 1:
                *keys, written = line.split(separator, start)
                yield number, keys, written
                continue
            for _, row in split_rows([line], separator):
                if not is_data(row):  # a comment, a footnote, or the header again in joined files
                    self._check_words(row, number)
                elif len(row) < needed or "".join(row[len(self.titles) :]).strip():
                    cause = f"has {len(row)} cells under a header of {len(self.titles)}. Is the file cut off?"
                    raise InputError(cause, f"{self.place}:{number}")
                else:
                    cells = (row[column].replace(separator, "?") for column in columns)
                    yield number, row + [""] * (width - len(row)), separator.join(cells)

    def _check_words(self, row: Sequence[str], line: int) -> None:
        titles = [_title(cell) for cell in row]
        numbered = re.search(r"別紙([12])-([1-4])", titles[0])
        if (_CELL in titles and titles != self.titles) or (
            numbered and "_".join(numbered.groups()) != self.kind and row[0].startswith("#")
        ):
            raise InputError(
                "another kind of table starts here. Give each its own file", f"{self.place}:{line}"
            )

    def _has_none(self, written: str) -> bool:
        return all(_threshold(cell) == _NONE for cell in written.split(self.separator))

    def _thresholds(self, entries: dict[str, tuple[int, int]]) -> Tenths:
        titles = _TITLES[self.kind]
        if not titles or not entries:
            return np.zeros((len(entries), len(titles)), np.uint16)
        lines = [line for _, line in entries.values()]
        values = self._numbers(list(entries), lines)
        # JMA stores a basin index as a whole number of tenths.
        in_tenths = np.array(["流域" in title for title in titles])
        wrong = (values != _NONE) & ~((values >= 0) & (values <= _HIGHEST))
        fractional = in_tenths & (values != np.floor(values))
        for faults, fault in (
            (wrong, "is not a threshold"),
            (fractional, "must be in tenths, as JMA writes it: 125 for 12.5"),
        ):
            for row, column in np.argwhere(faults)[:1].tolist():
                raise InputError(
                    f"{titles[column]} {values[row, column]:g} {fault}", f"{self.place}:{lines[row]}"
                )
        return np.where(values == _NONE, NO_THRESHOLD, np.rint(values * np.where(in_tenths, 1, 10))).astype(
            np.uint16
        )

    def _numbers(self, texts: list[str], lines: list[int]) -> Floats:
        try:
            plain = [text.replace("－", str(_NONE)) for text in texts]
            numbers = np.loadtxt(plain, np.int32, comments=None, delimiter=self.separator, ndmin=2)
            if len(numbers) == len(texts):
                return numbers.astype(np.float64)
        except (ValueError, OverflowError):
            pass  # read cell by cell, which takes other spellings and finds the place of a fault
        values = np.array([[_threshold(cell) for cell in text.split(self.separator)] for text in texts])
        for row, column in np.argwhere(np.isnan(values))[:1].tolist():
            cell = texts[row].split(self.separator)[column]
            raise InputError(
                f"{_TITLES[self.kind][column]} is {quoted(cell)}, not a number", f"{self.place}:{lines[row]}"
            )
        return values


def _title(cell: str) -> str:
    """Without spaces, and with コード for the コ－ド that JMA writes in some tables."""
    return re.sub(r"\s", "", tidy(cell[:200])).replace("コ-ド", "コード")


def _kind(titles: Sequence[str], heading: str, named_as: str | None, place: str) -> str:
    """The columns tell the rain tables apart. The three curves look alike, so their title or name decides."""
    numbered = re.search(r"別紙\s*([12])[-ー]([1-4])", heading)
    titled = "_".join(numbered.groups()) if numbered else None
    if titled and named_as and titled != named_as:
        raise InputError(f"is named as table {named_as}, but its title says {titled}", place)
    if (kind := titled or named_as) in _TITLES:
        return str(kind)
    text = "".join(titles)
    if "土壌雨量指数" in text:
        raise InputError(
            "is a table of curves, but of which level? Start its name with 2_1, 2_2 or 2_3", place
        )
    if "雨量指数" in text:
        return BASIN if "流域" in text else SURFACE
    return LISTED_RIVERS if _RIVER in titles else LISTED_CELLS


def _threshold(cell: str) -> float:
    """NaN if it cannot be read."""
    number = parse_number(cell)
    return _NONE if number is None else number


def _name(cell: str) -> str:
    name = " ".join(cell.split()).strip("\"'")[:64]
    return name if name.isprintable() and _threshold(name) != _NONE else ""
