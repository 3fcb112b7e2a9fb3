"""All that one office remembers."""

from dataclasses import dataclass, field
from functools import cached_property

from criteria.arrays import NONE, Ints
from criteria.engine.stations import StoredStations
from criteria.evaluation.layout import OfficeLayout
from criteria.grids.office_grids import OfficeGrids
from criteria.levels.in_force import OfficeLevels
from criteria.records.alerts import LevelRecord
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules
from criteria.series.notices import Notices
from criteria.times import NEVER


@dataclass
class Clocks:
    judged: int = NEVER  # the last step
    data: int = NEVER  # the newest observation or run
    at_stations: int = NEVER  # the newest measurement of a weather station
    elsewhere: int = NEVER  # that of any other gauge, or an analysed grid
    forecast: int = NEVER
    quiet_since: int | None = None  # the wall time of the first tick after the newest data
    behind_the_wall: int = 0  # how many times running the newest data was nine hours old


@dataclass
class Arrays:
    """The part that is kept in arrays. While a process runs, those of all its offices are joined."""

    stations: StoredStations = field(default_factory=StoredStations)
    silences: dict[str, Ints] = field(default_factory=dict)  # by row: [place, sound wait, any wait][voter]
    due: Ints = field(default_factory=NONE.copy)  # moments to come, other than full hours


@dataclass
class Leap:
    """The clock has just jumped ahead, perhaps on a wrong year."""

    before: bytes  # the office as it was stored then, or nothing if it had no data
    left_at: int
    times_since: int = 0


@dataclass(eq=False)
class OfficeState:
    rules: OfficeRules
    annex: Annex
    clocks: Clocks = field(default_factory=Clocks)
    arrays: Arrays = field(default_factory=Arrays)
    notices: Notices = field(default_factory=Notices)
    levels: OfficeLevels = field(default_factory=OfficeLevels)
    retired: dict[str, LevelRecord] = field(default_factory=dict)  # hazards that are no longer in the rules
    leap: Leap | None = None

    @cached_property
    def layout(self) -> OfficeLayout:
        return OfficeLayout(self.rules, self.clocks.judged, self.annex)

    @cached_property
    def grids(self) -> OfficeGrids:
        return OfficeGrids(self.layout.areas, self.annex)

    @property
    def has_grids(self) -> bool:
        """Finding an office's cells is slow, so it waits until something needs them."""
        return "grids" in self.__dict__

    @property
    def has_tiles(self) -> bool:
        return self.has_grids and bool(self.grids.store)

    @property
    def next_revision(self) -> int | None:
        return next((time for time in self.rules.revisions if time > self.layout.time), None)
