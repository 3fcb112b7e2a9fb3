"""Numbers and column titles as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.elements import ELEMENTS
from criteria.records.readings import Floats
from streams.sources.tabular.packed import distinct
from streams.sources.units import conversion, plain_unit

_MEMO_SIZE = 20_000
CELL_LENGTH = 100  # no number or time is longer, so longer cells are never matched against a pattern

_DASHES = str.maketrans(dict.fromkeys("−‐‑–—―", "-"))
_TITLE = re.compile(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,2})?")
_ONE_GROUP = re.compile(r"[1-9][0-9]{0,2}([,.])[0-9]{3}")
_GROUPS = re.compile(r"([1-9][0-9]{0,2})[,.' ]([0-9]{3})([,.][0-9]+)")
_ABSENT = {"", "-", "na", "n/a", "#n/a", "null", "none", "\\n", "欠測"}
# JMA's marks for a value that is missing, doubtful, or from too few observations.
_UNUSABLE = ("]", "×", "#", "///")
_NEVER_ZERO = ("temperature", "sea_temperature", "humidity", "visibility", "tide", "water")


class Memo(dict[str, float]):
    """Parses a column, each distinct spelling once. A cell that is refused reads as infinity."""

    def __init__(self, parse: Callable[[str], float]) -> None:
        self._parse = parse

    def __missing__(self, cell: str) -> float:
        try:
            value = self._parse(cell)
        except InputError:
            value = math.inf
        if len(self) >= _MEMO_SIZE:
            self.clear()
        if len(cell) <= CELL_LENGTH:
            self[cell] = value
        return value

    def column(self, cells: Sequence[str]) -> Floats:
        spellings, codes = distinct(cells)
        return np.fromiter(map(self.__getitem__, spellings), np.float64, len(spellings))[codes]

    def why_refused(self, cell: str) -> str:
        try:
            self._parse(cell)
        except InputError as error:
            return str(error)
        return ""


def tidy(cell: str) -> str:
    """Without padding, full-width forms, or the ="..." and ' that keep a spreadsheet from converting."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES).replace("\u200b", "")
    cell = cell.strip()
    if cell.startswith('="'):
        return cell[1:].strip('"')
    return cell.strip("'\"").strip()


def split_title(cell: str) -> tuple[str, str]:
    """`Wind Speed (m/s)` as `wind_speed` and `m/s`."""
    title = tidy(cell[:CELL_LENGTH]).lstrip("# ")
    name, unit = match.groups() if (match := _TITLE.fullmatch(title)) else (title, "")
    return re.sub(r"[\s-]+", "_", name.lower()), unit.strip()


class NumberColumn:
    """The cells of one element. Absent and flagged values are NaN, and unreadable ones infinite."""

    def __init__(self, element: str, unit: str, separator: str) -> None:
        self.element = element
        self.can_be_absent_as_zero = not element.startswith(_NEVER_ZERO)
        self._convert = conversion(unit, element)
        self._unit = plain_unit(unit or ELEMENTS[element].unit)
        self._separator = separator
        self._in_thousands = element == "visibility" and self._unit == "m"
        self._memo = Memo(self._parse)

    def read(self, cells: Sequence[str]) -> Floats:
        return self._convert(self._memo.column(cells))

    def why_refused(self, cell: str) -> str:
        return self._memo.why_refused(cell)

    def _parse(self, cell: str) -> float:
        text = tidy(cell).lower()
        if text in _ABSENT or text.endswith(_UNUSABLE):
            return math.nan
        text = text.replace("▲", "-").replace("△", "-")  # Japanese spreadsheets' minus
        text = text.rstrip(" )*")  # nearly normal; an extreme reached twice
        if text == "--":  # JMA's "none": no rain, no snow
            return 0 if self.can_be_absent_as_zero else math.nan
        text = self._with_point(text.removesuffix(self._unit).rstrip(), cell)
        if len(text) > CELL_LENGTH or not _NUMBER.fullmatch(text):
            raise InputError(f"{self.element} is {quoted(cell)}, not a number")
        return float(text)

    def _with_point(self, text: str, cell: str) -> str:
        """Without thousands marks, and with a point for a decimal comma."""
        if match := _ONE_GROUP.fullmatch(text):
            mark = match[1]
            if mark == "," and self._in_thousands and self._separator != ";":
                return text.replace(",", "")
            if mark == "," or (self._in_thousands and self._separator == ";"):
                raise InputError(
                    f"{self.element} is {quoted(cell)}, where {mark!r} may mark thousands or decimals. "
                    "Save the file without thousands separators"
                )
        if match := _GROUPS.fullmatch(text):
            text = "".join(match.groups())
        return re.sub(r"(?<=[0-9])[ '’](?=[0-9]{3}$)", "", text).replace(",", ".")
