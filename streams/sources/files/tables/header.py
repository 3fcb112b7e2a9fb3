"""Finds the header among the rows of words above a table's data, and joins its rows into one title a column."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from streams.sources.files.tables.titles import Title, parse_title, squeezed, unnumbered
from streams.sources.files.tables.vocabulary import CLOCK_ROLES, UNITS, ZONES
from streams.sources.hints import ROLES, Meaning
from streams.sources.tabular.cells import tidy
from streams.sources.tabular.dates import has_date
from streams.sources.tabular.rows import Row, has_figures

_TITLE_WORD = re.compile("気温|降水量|風速|風向|湿度|平均|最大")
_FACT = re.compile(r"\W*(観測所記号|観測所番号|地点番号)\W*$")
_BARE_WORDS = UNITS | ZONES
_HOUR = re.compile(r"0?(\d\d?)(?:時|:00)?")


@dataclass
class Header:
    titles: list[Title]
    stations: list[str] = field(default_factory=list)  # each column's, if a row of them stands above
    above: list[Row] = field(default_factory=list)  # captions, and facts such as 観測所名,額田
    strays: list[int] = field(default_factory=list)  # which rows of the heading, below it, are not part of it
    hours: dict[int, int] = field(default_factory=dict)  # by position, where a row is a day
    format: str = ""  # if it is a known publisher's, whose times are JST
    is_gauge: bool = False  # of a river or the sea, and so not among the AMeDAS stations

    @property
    def caption(self) -> str:
        return "\n".join(" ".join(filter(None, map(tidy, row[:20])))[:300] for row in self.above)

    def label(self, position: int) -> str:
        """What a user would call a column."""
        return self.titles[position].text or f"column {position + 1}"


def is_data(row: Row) -> bool:
    """Scrapers put a date or an index before the header's lower rows too, so figures alone do not tell."""
    if not has_figures(row):
        return False
    if len(row) > 24 and not any(map(has_date, row[:2])) and hours_in(row):
        return False
    line = "".join(row)
    if line.isascii():
        return True
    if _FACT.match(row[0]):
        return False
    return not _TITLE_WORD.search(line) or sum(has_figures([cell]) for cell in row) * 2 >= _filled(row) - 1


def is_lone_date(row: Row) -> bool:
    return not "".join(row[1:]).strip() and has_date(row[0])


def hours_in(row: Row) -> dict[int, int]:
    """The positions of the day's 24 hours, if the row lists them."""
    hours = {at: int(match[1]) for at, cell in enumerate(row[:60]) if (match := _HOUR.fullmatch(tidy(cell)))}
    return hours if list(hours.values()) in (list(range(24)), list(range(1, 25))) else {}


def find_header(heading: Sequence[Row], hints: Mapping[str, Meaning]) -> Header | None:
    # A row of figures holds no titles, so only its start is kept, for a caption's sake.
    heading = [row[:2] if is_data(row) else _recut(row) for row in heading]
    rows = [[tidy(cell) for cell in row] for row in heading]
    for index in reversed(range(len(rows))):
        if hours := hours_in(rows[index]):
            titles = [parse_title(cell) for cell in rows[index]]
            return Header(titles, above=rows[:index] + rows[index + 1 :], hours=hours)
    titled = [[with_hint(parse_title(cell), -1, hints) for cell in row] for row in rows]
    candidates = [index for index, row in enumerate(rows) if _could_be_titles(row)]
    timed = [index for index in candidates if any(title.role in CLOCK_ROLES for title in titled[index])]
    valued = [index for index in candidates if any(map(_is_value, titled[index]))]
    if not timed and not valued:
        return None
    first = max([index for index in timed if index in valued] or timed or valued)
    while first - 1 in valued and not "".join(rows[first - 1] + rows[first]).isascii():
        if "".join(rows[first]).isascii():  # the same titles again, in English
            break
        first -= 1

    lower = [index for index in range(first + 1, len(rows)) if _continues(rows[index], titled[index])]
    stations = rows[first - 1] if first and _lists_stations(rows[first - 1], titled[first]) else None
    own = [heading[first], *([_words_of(cell) for cell in heading[index]] for index in lower)]
    columns = list(_columns(own))
    header = Header([parse_title(*cells) for cells in columns], above=rows[: first - bool(stations)])
    header.strays = [index for index in range(first + 1, len(rows)) if index not in lower]
    if stations:
        name = ""
        for cell in stations + [""] * (len(columns) - len(stations)):
            header.stations.append(name := unnumbered(cell) or name)
    return header


def with_hint(title: Title, position: int, hints: Mapping[str, Meaning]) -> Title:
    """The title as --column has it, if that names it."""
    for name, meaning in hints.items():
        if is_called(title, position, name):
            plain = Title(title.text, stem=title.stem, unit=meaning.unit or title.unit, given=True)
            if meaning.name in ROLES:
                return replace(
                    plain, role=meaning.name, unit=meaning.unit or title.unit * (title.unit in ZONES)
                )
            return replace(plain, field=meaning.name)
    return title


def is_called(title: Title, position: int, name: str) -> bool:
    if name == str(position + 1):
        return True
    bare = "" if title.is_flag or title.numbered else title.stem
    return bool(title.text) and squeezed(name) in (squeezed(title.text), bare)


def _recut(row: Row) -> Row:
    """A header that is a comment may keep its commas when the separator is changed."""
    return row[0].split(",") if row[0].startswith("#") and _filled(row) == 1 and len(row[0]) < 1000 else row


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _could_be_titles(row: Row) -> bool:
    return (_filled(row) > 1 or not row[0]) and not (_filled(row) == 2 and has_figures(row))


def _is_value(title: Title) -> bool:
    return title.understood and not title.role


def _words_of(cell: str) -> str:
    """A cell of a header's lower row, unless it only fills the place."""
    return "" if has_figures([cell]) or re.fullmatch(r"\s*(-+|[ymdhs:/ -]{5,})\s*", cell.lower()) else cell


def _continues(row: Row, titles: Sequence[Title]) -> bool:
    """Whether a row under the titles qualifies them, with units, flags or sub-titles."""
    if row[0].startswith("#") or not _could_be_titles(row):
        return False
    known = sum(
        bool(title.understood or title.unit or title.statistics or title.span) or cell.lower() in _BARE_WORDS
        for cell, title in zip(row, titles, strict=True)
    )
    if not "".join(row).isascii():
        return known > 0 or not row[0]
    return known * 3 >= max(1, _filled(list(map(_words_of, row))))


def _lists_stations(row: Row, titles: Sequence[Title]) -> bool:
    """JMA's downloads name a station above each element, and none above the time."""
    if any(title.role == "station" for title in titles):
        return False
    cells = list(zip(row, titles, strict=False))
    over_time = [cell for cell, title in cells if title.role in CLOCK_ROLES] or row[:1]
    if any(
        unnumbered(cell) and "集計" not in cell and parse_title(cell).role != "station" for cell in over_time
    ):
        return False
    over_values = [cell for cell, title in cells if _is_value(title) and unnumbered(cell)]
    in_english = all(title.text.isascii() for title in titles)
    return len(over_values) > in_english


def _columns(rows: Sequence[Row]) -> Iterator[list[str]]:
    """Each column's cells. Those that a spreadsheet has merged keep their text in the first alone."""
    left = [""] * len(rows)
    for position in range(max(map(len, rows))):
        cells = [
            unnumbered(tidy(row[position])) and row[position] if position < len(row) else "" for row in rows
        ]
        top = next((level for level, cell in enumerate(cells) if cell), 0)
        if top and parse_title(*cells).role in (*CLOCK_ROLES, "station") and not parse_title(*left).quantity:
            top = 0
        left = left[:top] + cells[top:]
        yield left
