"""What a reader needs from its caller, and how it reports back."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self

from criteria import limits
from criteria.errors import InputError
from criteria.records.notices import Notice
from criteria.records.readings import Ints, Readings, Rejection
from criteria.records.telegrams import JmaNews
from criteria.records.tiles import Tile
from criteria.rules.ruleset import RuleSet
from streams.sources.description import Description
from streams.sources.faults import Faults
from streams.sources.hints import TableHints
from streams.sources.naming import AND_OTHERS, FILES_NOTED, StationNamer

Record = Readings | Tile | Notice

_LINE_BITS = 36  # an origin is a file's number, then a line's
_FILES_REMEMBERED = 200_000
_UNWANTED_REMEMBERED = 10_000
_NOTES_REMEMBERED = 1_000


def latest_believable() -> int:
    return int(time.time()) + limits.CLOCK_SKEW


def _cells_of(ruleset: RuleSet) -> Ints:
    from criteria.grids.routing import TileRouter

    return TileRouter(ruleset.areas, ruleset.annex).wanted_cells()


def _raise(error: InputError) -> None:
    raise error


@dataclass
class ReadContext:
    namer: StationNamer = field(default_factory=StationNamer)
    latest: int = field(default_factory=latest_believable)
    on_problem: Callable[[InputError], None] = _raise  # for each line or value skipped; may raise to stop
    on_note: Callable[[str], None] = lambda text: None
    on_progress: Callable[[int], None] = lambda count: None  # bytes read from disk since the last call
    on_merged: Callable[[float], None] = lambda share: None  # how much of it `merged` has handed on
    wanted_cells: Callable[[], Ints | None] = lambda: None  # asked only if a grid turns up; None keeps all
    points: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # latitude, longitude by station
    wanted_stations: Collection[str] | None = None  # rows of others are dropped unchecked; None keeps all
    hints: TableHints = field(default_factory=TableHints)
    on_jma: Callable[[JmaNews], None] | None = None  # takes JMA's own warnings; with None they are refused
    offices: Collection[str] = ()  # the forecast offices of the rules
    on_description: Callable[[str, Description], None] = lambda place, description: None

    unwanted_rows: int = field(default=0, init=False)
    unwanted_stations: dict[str, str] = field(default_factory=dict, init=False)  # where each was first seen
    stopped_by: InputError | None = field(default=None, init=False)  # what `on_problem` raised
    _prefixes: dict[int, str] = field(default_factory=dict, init=False)
    _files: int = field(default=0, init=False)
    _faults: dict[str, Faults] = field(default_factory=dict, init=False)  # by the file that is being read
    _noted: dict[str, list[str]] = field(default_factory=dict, init=False)  # the places, by kind of note

    @classmethod
    def for_rules(
        cls, ruleset: RuleSet, namer: StationNamer, *, only_wanted: bool = True, **settings: Any
    ) -> Self:
        context = cls(namer, **settings)
        context.adopt(ruleset, only_wanted=only_wanted)
        return context

    def adopt(self, ruleset: RuleSet, *, only_wanted: bool = True) -> None:
        """Take the stations and their positions from a set of rules."""
        self.points = {
            station.id: (station.latitude, station.longitude)
            for office in ruleset.offices.values()
            for area in office.areas
            for station in area.stations
            if station.latitude is not None and station.longitude is not None
        }
        self.offices = frozenset(ruleset.offices)
        self.wanted_stations = frozenset(ruleset.offices_of_station) if only_wanted else None
        self.wanted_cells = cache(lambda: _cells_of(ruleset) if only_wanted else None)

    def numbering(self, place: str, unit: str = "") -> int:
        """The origin to which a file adds its line numbers, or its numbers of some other `unit`."""
        self._files += 1
        self._prefixes[self._files] = f"{place}, {unit} " if unit else f"{place}:"
        self._prefixes.pop(self._files - _FILES_REMEMBERED, None)
        return self._files << _LINE_BITS

    def place(self, origin: int) -> str:
        """The file and line that a row came from."""
        file, line = divmod(origin, 1 << _LINE_BITS)
        return f"{self._prefixes[file]}{line}" if file in self._prefixes else ""

    def report(self, error: InputError) -> None:
        if error is self.stopped_by:
            raise error
        try:
            self.on_problem(error)
        except InputError as stop:
            self.stopped_by = stop
            raise

    def skip(self, origin: int, cause: str) -> None:
        place = self.place(origin)
        faults = next((faults for file, faults in list(self._faults.items()) if place.startswith(file)), None)
        if faults is None:
            self.report(InputError(cause, place))
            return
        faults.add(origin, cause)
        if faults.full:
            self._report_all(faults)

    @contextmanager
    def counting_faults(self, file: str = "") -> Iterator[None]:
        """Hold back what is skipped in a file, so that a fault that repeats is reported once at the end."""
        faults = self._faults[file] = Faults()
        try:
            yield
        finally:
            self._faults.pop(file, None)
            self._report_all(faults)

    def _report_all(self, faults: Faults) -> None:
        for error in faults.take(self.place):
            self.report(error)

    def note(self, place: str, text: str, kind: str = "") -> None:
        """Say something once for a file, and only for the first few files of which it is true."""
        if len(self._noted) >= _NOTES_REMEMBERED:
            self._noted.clear()
        places = self._noted.setdefault(kind or text, [])
        if place not in places and len(places) < FILES_NOTED:
            places.append(place)
            self.on_note(f"{place}: {text}{AND_OTHERS * (len(places) == FILES_NOTED)}")

    def reject(self, rejections: Iterable[Rejection]) -> None:
        for rejection in sorted(rejections, key=lambda rejection: rejection.origin):
            self.skip(rejection.origin, rejection.reason)

    def wants(self, station: str, origin: int, rows: int = 1) -> bool:
        """Whether to keep some rows of a station. Those not kept are counted."""
        if self.wanted_stations is None or station in self.wanted_stations:
            return True
        self.unwanted_rows += rows
        if station not in self.unwanted_stations and len(self.unwanted_stations) < _UNWANTED_REMEMBERED:
            self.unwanted_stations[station] = self.place(origin)
        return False
