"""What goes into the engine, and what comes out."""

from dataclasses import dataclass, field

from criteria.records.alerts import Alert
from criteria.records.notices import Cyclone, Judgement
from criteria.records.readings import Readings, Rejection
from criteria.records.tiles import Tile

Record = Readings | Tile | Cyclone | Judgement


@dataclass
class Outcome:
    alerts: list[Alert] = field(default_factory=list)
    rejections: list[Rejection] = field(default_factory=list)
    decided: set[str] = field(default_factory=set)  # each area/hazard that for the first time had the data
    notes: list[str] = field(default_factory=list)  # for the log

    def add(self, other: "Outcome") -> None:
        self.alerts += other.alerts
        self.rejections += other.rejections
        self.decided |= other.decided
        self.notes += other.notes
