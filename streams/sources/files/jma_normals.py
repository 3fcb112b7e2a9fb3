"""JMA's files of daily normals: nml_amd_d_*.csv for AMeDAS, and nml_sfc_d_*.csv for its observatories.

They have no header. A row is one element's month: kind, station, element, years, first year, last year and
month, and then a value and a flag for each of 31 days.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress

from criteria.errors import InputError, quoted
from criteria.records.elements import ELEMENTS
from criteria.series.normals import DAYS_IN_CALENDAR, Normals, day_of_year
from streams.sources.naming import StationNamer

_AMEDAS, _OBSERVATORY = 25, 15
_ELEMENTS = {500: "temperature_mean", 600: "temperature_max", 700: "temperature_min"}
_GOOD, _FOR_REFERENCE, _NONE = (8, 6), (7, 5), 0
_FIELDS = 69
_DAYS_IN_MONTH = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)

_NAME = re.compile(r"nml_(amd|sfc)_([a-z0-9]+)_(\d{5})\.")
_INDEX = re.compile(r"(amedas|surface)_station_index")
# A spreadsheet may have dropped the leading zeros, added quotes or changed the separator.
_GAP = r"""(?:\.0)?["' ]*[,;\t]["' ]*"""
_ROW = re.compile(rf"""^["' ]*[12]5{_GAP}\d{{5}}{_GAP}\d{{3,4}}(?:{_GAP}\d+){{4}}{_GAP}""", re.MULTILINE)
_FIGURES = re.compile(rf"\d(?:{_GAP}-?\d{{1,6}}){{4}}")  # a line with these is a row, however damaged
_OTHER_ELEMENT = re.compile(rf"""["' ]*\d+{_GAP}\d+{_GAP}(?!0?[567]00\D)\d+{_GAP}""")


class PublishedNormals:
    """Gathers the files of one zip or directory, since a list of stations may come after their normals."""

    def __init__(self, namer: StationNamer, wanted: Collection[str] | None) -> None:
        self.files = self.passed_over = 0
        self.rows: dict[str, list[str]] = defaultdict(list)  # those of temperature, as written, by station
        self._namer = namer
        self._wanted = wanted
        self._months: dict[tuple[str, str, int], list[float | None]] = {}
        self._observatories: set[str] = set()
        self._names: dict[str, str] = {}
        self._for_reference: set[str] = set()

    def passes_over(self, name: str) -> bool:
        """Whether the name says that a file is of another station, or of months rather than days."""
        if not (match := _NAME.match(name)):
            return False
        network, period, station = match.groups()
        unwanted = network == "amd" and self._wanted is not None and station not in self._wanted
        self.passed_over += unwanted
        self.files += 1
        return unwanted or period != "d"

    @staticmethod
    def recognises(name: str, head: str) -> bool:
        if _INDEX.match(name) or _ROW.search(head[:4096]):
            return True
        is_as_wide = head.lstrip().partition("\n")[0].count(",") >= _FIELDS - 1
        return bool(_NAME.match(name)) and (is_as_wide or "<html" in head[:2000].lower())

    def add(self, name: str, text: str, place: str) -> None:
        self.files += 1
        if _INDEX.match(name):
            self._names |= dict(re.findall(r"^(47\d{3}),\s*([^,]+?)\s*,", text, re.MULTILINE))
            return
        if "<html" in text[:2000].lower():
            raise InputError(
                "is named as a file of normals, but is a web page. Did the download fail?", place
            )
        for number, line in enumerate(text.split("\n"), 1):
            if not _OTHER_ELEMENT.match(line) and _FIGURES.search(line):
                try:
                    self._add_row(line)
                except InputError as error:
                    raise InputError(error.cause, f"{place}:{number}") from None

    def _add_row(self, line: str) -> None:
        kind, number, code, _, _, _, month, *days = _fields(line)
        if code not in _ELEMENTS:
            return
        if kind not in (_AMEDAS, _OBSERVATORY) or not 1 <= month <= 12:
            raise InputError(f"kind {kind} and month {month} are not those of daily normals")
        station, element, length = str(number), _ELEMENTS[code], _DAYS_IN_MONTH[month - 1]
        flags = days[1::2][:length]
        if strange := set(flags) - {*_GOOD, *_FOR_REFERENCE, _NONE}:
            raise InputError(f"a day has the flag {min(strange)}, which is not one of JMA's")
        values = [
            None if flag == _NONE else tenths / 10 for tenths, flag in zip(days[::2], flags, strict=False)
        ]
        if not (known := [value for value in values if value is not None]):
            return
        _, lowest, highest = ELEMENTS[element]
        if wrong := [value for value in (min(known), max(known)) if not lowest <= value <= highest]:
            raise InputError(f"{element} {wrong[0]:g} is outside {lowest:g} to {highest:g} °C")
        if self._months.setdefault((station, element, month), values) != values:
            raise InputError(f"a second, different {element} for month {month} at station {station}")
        self.rows[station].append(line)
        if kind == _OBSERVATORY:
            self._observatories.add(station)
        if not set(flags).isdisjoint(_FOR_REFERENCE):
            self._for_reference.add(station)

    def normals(self, note: Callable[[str], None]) -> Normals:
        ids = {number: self._id_of(number, note) for number in sorted(self._observatories)}
        if doubtful := sorted(ids.get(station, station) for station in self._for_reference):
            some = ", ".join(doubtful[:8]) + "..." * (len(doubtful) > 8)
            note(f"JMA marks normals of {some} as for reference only (参考値). They are used")
        normals: dict[str, dict[str, list[float | None]]] = defaultdict(dict)
        for (station, element, month), values in self._months.items():
            year = normals[ids.get(station, station)].setdefault(element, [None] * DAYS_IN_CALENDAR)
            first = day_of_year(month, 1)
            year[first : first + len(values)] = values
        return dict(normals)

    def _id_of(self, number: str, note: Callable[[str], None]) -> str:
        """An observatory's file has its international number, and rules have its AMeDAS number."""
        if number in self._namer.chosen or number in (self._wanted or ()):
            return number
        if name := self._names.get(number):
            try:
                return number if (id_ := self._namer.id_of(name)) == name else id_
            except InputError as error:  # two stations share the name
                note(f"the normals of {number} are not used: {error.cause}")
        elif len(self._observatories) == len(self._namer.chosen) == 1:
            note(
                f"the normals of observatory {number} are taken to be those of --station {self._namer.chosen[0]}"
            )
            return self._namer.chosen[0]
        return number


def is_named_as_jmas(name: str) -> bool:
    return bool(_NAME.match(name) or _INDEX.match(name))


def _fields(line: str) -> list[int]:
    with suppress(ValueError):
        if len(fields := list(map(int, line.split(",")))) == _FIELDS:
            return fields
    line = unicodedata.normalize("NFKC", line).replace("−", "-").rstrip(",;\t ")
    cells = [cell.strip("\"' ").removesuffix(".0") for cell in re.split("[,;\t]", line)]
    if len(cells) != _FIELDS:
        raise InputError(f"a row of daily normals has {_FIELDS} fields, and this has {len(cells)}")
    if wrong := [cell for cell in cells if not re.fullmatch(r"-?[0-9]{1,6}", cell)]:
        raise InputError(f"{quoted(wrong[0])} is not a whole number, as all of JMA's fields are")
    return list(map(int, cells))
