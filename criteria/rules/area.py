"""One rule file: an area's sheet, and the settings that its user adds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from criteria.rules.conditions import Condition
from criteria.vocabulary import HAZARDS, Hazard, Level, Zone

FORMAT_VERSION = 2  # added `measures` and `datum`. A file with neither is still written as version 1.
INSTRUMENTS = (
    "temperature",
    "precipitation",
    "wind",
    "humidity",
    "sunshine",
    "snow",
    "visibility",
    "weather",
)
SEA_INSTRUMENTS = ("waves", "sea_temperature")


@dataclass(frozen=True)
class Criterion:
    """One row of a sheet. Rows of the same hazard and level are alternatives."""

    hazard: str
    level: Level
    when: Condition | None  # None for a blank cell
    wording: str = ""
    lead: int | str | None = None  # None for the hazard's default


@dataclass(frozen=True)
class Station:
    id: str
    name: str = ""
    zone: Zone = Zone.LOWLAND
    latitude: float | None = None
    longitude: float | None = None
    reference: bool = False  # only answers the comparisons that name it
    measures: tuple[str, ...] | None = None  # None if not stated, and empty for a point that is only forecast


@dataclass(frozen=True)
class Gauge:
    """A river gauge of 別紙3 or a tide gauge of 別紙4, with its marks in metres.

    A river's marks are 氾濫注意 (advisory), 避難判断 (warning), 氾濫危険 (urgent) and overflow (emergency).
    """

    station: str
    marks: Mapping[Level, float]
    name: str = ""
    element: str = "water_level"  # or tide_level
    datum: str = ""  # the zero of both its readings and its marks, such as TP


@dataclass(frozen=True)
class Provisional:
    """暫定基準: annex thresholds are multiplied by `factor` from the first day to the last."""

    factor: float
    first: date
    last: date | None = None
    hazards: tuple[str, ...] = ("landslide",)


@dataclass(frozen=True)
class Area:
    code: str
    name: str
    office: str  # the 6-digit code of its 府県予報区
    name_en: str = ""

    # From the sheet. An import replaces these.
    issuer: str = ""
    as_of: date | None = None
    criteria: tuple[Criterion, ...] = ()

    # The user's. An import keeps these.
    effective: int | None = None  # of several files for one area, the latest in effect judges
    stations: tuple[Station, ...] = ()
    cells: Mapping[Zone, tuple[int, ...]] = field(default_factory=dict)  # third-level mesh codes
    rivers: tuple[Gauge, ...] = ()
    tides: tuple[Gauge, ...] = ()
    snow_depth_50y: Mapping[str, float] = field(default_factory=dict)  # cm, by station
    provisional: tuple[Provisional, ...] = ()
    holds: Mapping[str, int] = field(default_factory=dict)
    assumptions: Mapping[str, object] = field(default_factory=dict)  # overrides, as written
    own_hazards: Mapping[str, Hazard] = field(default_factory=dict)
    own_criteria: tuple[Criterion, ...] = ()

    @property
    def all_criteria(self) -> tuple[Criterion, ...]:
        return self.criteria + self.own_criteria

    @property
    def station_ids(self) -> tuple[str, ...]:
        """Every station whose readings the area uses."""
        gauges = (gauge.station for gauge in self.rivers + self.tides)
        return tuple(
            dict.fromkeys((*(station.id for station in self.stations), *gauges, *self.snow_depth_50y))
        )

    def hazard(self, key: str) -> Hazard:
        return self.own_hazards.get(key) or HAZARDS[key]

    def hold(self, hazard: str) -> int:
        return self.holds.get(hazard, self.hazard(hazard).hold)
