"""JMA's files of daily normals: nml_amd_d_*.csv for AMeDAS, and nml_sfc_d_*.csv for its observatories.

They have no header. A row is one element's month: kind, station, element, years, first year, last year and
month, and then a value and a flag for each of 31 days.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator

from criteria.errors import InputError, quoted
from criteria.records.elements import ELEMENTS
from criteria.series.normals import day_of_year
from streams.sources.naming import StationNamer

Entry = tuple[str, str, int, float]  # station, element, day of the year, and value

_AMEDAS, _OBSERVATORY = 25, 15
_ELEMENTS = {500: "temperature_mean", 600: "temperature_max", 700: "temperature_min"}
_GOOD, _FOR_REFERENCE, _NONE = (8, 6), (7, 5), 0
_FIELDS = 69
_FIELDS_OF_A_TITLE = 2  # a line with more figures than this is a row, however damaged
_DAYS_IN_MONTH = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)

_NAME = re.compile(r"nml_(amd|sfc)_([a-z0-9]+)_(\d{5})\.")
_INDEX = re.compile(r"(amedas|surface)_station_index")
# A spreadsheet may have dropped the leading zeros, added quotes or changed the separator.
_GAP = r"""(?:\.0)?["' ]*[,;\t]["' ]*"""
_ROW = re.compile(rf"""^["' ]*[12]5{_GAP}\d{{5}}{_GAP}\d{{3,4}}(?:{_GAP}\d+){{4}}{_GAP}""", re.MULTILINE)
_OTHER_ELEMENT = re.compile(rf"""["' ]*\d+{_GAP}\d+{_GAP}(?!0?[567]00\D)\d+{_GAP}""")


class PublishedNormals:
    """Gathers the files of one zip or directory, since a list of stations may come after their normals."""

    def __init__(self, namer: StationNamer, wanted: Collection[str] | None) -> None:
        self.files = self.passed_over = 0
        self._namer = namer
        self._wanted = wanted
        self._values: dict[tuple[str, str, int], float] = {}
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
        return bool(_NAME.match(name)) and "<html" in head[:2000].lower()

    def add(self, name: str, text: str, place: str) -> None:
        self.files += 1
        if _INDEX.match(name):
            self._names |= dict(re.findall(r"^(47\d{3}),\s*([^,]+?)\s*,", text, re.MULTILINE))
            return
        if not _ROW.search(text):
            what = (
                "a web page. Did the download fail?" if "<html" in text.lower() else "not laid out as JMA's."
            )
            raise InputError(f"is named as a file of normals, but is {what}".removesuffix("."), place)
        for number, line in enumerate(text.split("\n"), 1):
            if (
                not _OTHER_ELEMENT.match(line)
                and len(re.findall(r"\d[\"' ]*[,;\t]", line)) > _FIELDS_OF_A_TITLE
            ):
                try:
                    self._add_row(line)
                except InputError as error:
                    raise InputError(error.cause, f"{place}:{number}") from None

    def _add_row(self, line: str) -> None:
        line = unicodedata.normalize("NFKC", line).replace("−", "-")
        cells = [cell.strip("\"' ").removesuffix(".0") for cell in re.split("[,;\t]", line.rstrip(",;\t "))]
        if len(cells) != _FIELDS:
            raise InputError(f"a row of daily normals has {_FIELDS} fields, and this has {len(cells)}")
        if wrong := [cell for cell in cells if not re.fullmatch(r"-?[0-9]{1,6}", cell)]:
            raise InputError(f"{quoted(wrong[0])} is not a whole number, as all of JMA's fields are")
        kind, _, code, _, _, _, month, *days = map(int, cells)
        if code not in _ELEMENTS:
            return
        if kind not in (_AMEDAS, _OBSERVATORY) or not 1 <= month <= 12:
            raise InputError(f"kind {kind} and month {month} are not those of daily normals")
        station, element, first = cells[1], _ELEMENTS[code], day_of_year(month, 1)
        if kind == _OBSERVATORY:
            self._observatories.add(station)
        _, lowest, highest = ELEMENTS[element]
        for day in range(_DAYS_IN_MONTH[month - 1]):
            value, flag = days[2 * day] / 10, days[2 * day + 1]
            if flag == _NONE:
                continue
            if flag in _FOR_REFERENCE:
                self._for_reference.add(station)
            elif flag not in _GOOD:
                raise InputError(f"day {day + 1} has the flag {flag}, which is not one of JMA's")
            if not lowest <= value <= highest:
                raise InputError(f"{element} {value:g} is outside {lowest:g} to {highest:g} °C")
            if self._values.setdefault((station, element, first + day), value) != value:
                raise InputError(f"a second, different {element} for day {day + 1} at station {station}")

    def entries(self, note: Callable[[str], None]) -> Iterator[Entry]:
        ids = {number: self._id_of(number, note) for number in sorted(self._observatories)}
        if doubtful := sorted(ids.get(station, station) for station in self._for_reference):
            some = ", ".join(doubtful[:8]) + "..." * (len(doubtful) > 8)
            note(f"JMA marks normals of {some} as for reference only (参考値). They are used")
        for (station, element, day), value in self._values.items():
            yield ids.get(station, station), element, day, value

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
