"""The cyclone records and operators' judgements that an office holds."""

from dataclasses import dataclass, field

from criteria import limits
from criteria.errors import InputError
from criteria.records.notices import Cyclone, Judgement, Notice
from criteria.times import NEVER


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
    def foreseen_until(self) -> int:
        return max(
            (cyclone.expires for cyclone in self.cyclones if cyclone.issued is not None), default=NEVER
        )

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


def _replaces(new: Cyclone, old: Cyclone) -> bool:
    """A newer run replaces an older one up to its own time, and an analysis replaces both."""
    if new.name != old.name:
        return False
    if new.time == old.time:
        return new.issued is None or (old.issued is not None and new.issued >= old.issued)
    return new.issued is not None and old.issued is not None and old.issued < new.issued < old.time < new.time
