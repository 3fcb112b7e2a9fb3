"""The cyclone records and operators' judgements that an office holds."""

from dataclasses import dataclass, field

import numpy as np

from criteria import limits
from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Truth
from criteria.errors import InputError
from criteria.records.notices import Cyclone, Judgement, Notice
from criteria.records.readings import Ints
from criteria.rules.area import Area
from criteria.rules.conditions import CycloneNear


@dataclass
class Notices:
    cyclones: list[Cyclone] = field(default_factory=list)  # by time
    judgements: dict[str, Judgement] = field(default_factory=dict)  # by area/hazard

    def add_judgement(self, judgement: Judgement) -> None:
        key = f"{judgement.area}/{judgement.hazard}"
        if key not in self.judgements or self.judgements[key].time <= judgement.time:
            self.judgements[key] = judgement

    def add_cyclone(self, cyclone: Cyclone) -> None:
        if any(_replaces(other, cyclone) and not _replaces(cyclone, other) for other in self.cyclones):
            return
        kept = [other for other in self.cyclones if not _replaces(cyclone, other)]
        if len(kept) >= limits.NOTICES_PER_OFFICE:
            raise InputError(f"the office already holds {limits.NOTICES_PER_OFFICE:,} cyclone records")
        self.cyclones = sorted([*kept, cyclone], key=lambda record: (record.time, record.name))

    @property
    def has_forecast(self) -> bool:
        return any(cyclone.issued is not None for cyclone in self.cyclones)

    def changes(self) -> list[int]:
        """The times at which what the notices say can change."""
        notices: list[Notice] = [*self.cyclones, *self.judgements.values()]
        return [time for notice in notices for time in (notice.time, notice.expires)]

    def forget_before(self, time: int) -> None:
        self.cyclones = [cyclone for cyclone in self.cyclones if cyclone.expires >= time]
        self.judgements = {key: record for key, record in self.judgements.items() if record.expires >= time}

    def cyclones_at(self, time: int) -> list[Cyclone]:
        """The record that stands for each cyclone."""
        latest = {cyclone.name: cyclone for cyclone in self.cyclones if cyclone.time <= time}
        return [cyclone for cyclone in latest.values() if time < cyclone.expires]

    def cyclone_truth(self, node: CycloneNear, area: Area, times: Ints) -> Truth:
        """Unknown where no record stands: that records have stopped does not show that the cyclone has gone."""
        truth = np.full(len(times), UNKNOWN, np.int8)
        for index in np.flatnonzero(times >= self.cyclones[0].time).tolist() if self.cyclones else ():
            if standing := self.cyclones_at(int(times[index])):
                truth[index] = TRUE if any(qualifies(cyclone, node, area) for cyclone in standing) else FALSE
        return truth


def qualifies(cyclone: Cyclone, node: CycloneNear, area: Area) -> bool:
    deep = cyclone.pressure is not None and cyclone.pressure <= node.pressure
    strong = cyclone.max_wind is not None and cyclone.max_wind >= node.max_wind
    return (deep or strong) and (area.code in cyclone.areas or area.office in cyclone.areas)


def _replaces(new: Cyclone, old: Cyclone) -> bool:
    """A newer run replaces an older one up to its own time, and an analysis replaces both."""
    if new.name != old.name:
        return False
    if new.time == old.time:
        return new.issued is None or (old.issued is not None and new.issued >= old.issued)
    return new.issued is not None and old.issued is not None and old.issued < new.issued < old.time < new.time
