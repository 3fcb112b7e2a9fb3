"""How verdicts over time become a level in force. Each level that is in force has a spell.

    off       -- true ------------------------------> in force
    in force  -- false for the hazard's hold -------> off
    in force  -- 24 hours without good evidence ----> expired, if it is the highest in force
    expired   -- true / false, from any evidence ---> in force / off

Evidence is good if it is as good as what met the level: once a sound measurement has, only another can lower it.
Other time neither counts towards the hold nor starts it again. So a station that reads visibility every third hour
can still clear a fog, and one that reads nothing never can.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from criteria.arrays import FOREVER
from criteria.evaluation.truth import FALSE, FORECAST_TRUE, TRUE, UNKNOWN
from criteria.rules.area import Area
from criteria.times import DAY, HOUR

EXPIRY = DAY
FORECAST_HOLD = 3 * HOUR  # runs that disagree must not flap a level


class Holds(NamedTuple):
    usual: int
    on_forecast: int

    @staticmethod
    def of(area: Area, hazard: str) -> "Holds":
        hold = area.hold(hazard)
        return Holds(hold, hold if hazard in area.holds else max(hold, FORECAST_HOLD))


@dataclass(slots=True)
class Spell:
    began: int
    met: int  # the best grade at which it has been true
    false_before: int = 0  # seconds of falsehood since it was last true, before `false_since`
    false_since: int | None = None
    silent_since: int | None = None  # there has been no good evidence since

    def take(self, verdict: int, time: int) -> None:
        if self.false_since is not None:
            self.false_before, self.false_since = self.false_before + time - self.false_since, None
        if verdict > UNKNOWN:
            self.false_before, self.met = 0, max(self.met, verdict)
        if verdict in (FALSE, TRUE) or (self.met != TRUE and verdict != UNKNOWN):
            self.silent_since, self.false_since = None, time if verdict < UNKNOWN else None
        elif self.silent_since is None:
            self.silent_since = time
        elif verdict > UNKNOWN and time >= self.expires:  # it stays in force, on the lesser evidence alone
            self.met, self.silent_since = verdict, None

    def ends(self, holds: Holds) -> int:
        hold = holds.on_forecast if self.met == FORECAST_TRUE else holds.usual
        return FOREVER if self.false_since is None else self.false_since + hold - self.false_before

    @property
    def expires(self) -> int:
        return FOREVER if self.silent_since is None else self.silent_since + EXPIRY


@dataclass(slots=True)
class HazardState:
    spells: dict[int, Spell] = field(default_factory=dict)  # by the level's place, from 0 for the advisory
    expired_at: int | None = None

    def __bool__(self) -> bool:
        return bool(self.spells) or self.expired_at is not None

    def take(self, verdicts: Sequence[int], time: int, holds: Holds, lowest: int) -> bool:
        """Move on to one step. Returns whether the hazard expired at it, though it may at once be met again."""
        spells = self.spells
        for level, spell in list(spells.items()):
            spell.take(verdicts[level], time)
            if spell.ends(holds) <= time:
                del spells[level]
        highest_met = max((level for level, verdict in enumerate(verdicts) if verdict > UNKNOWN), default=-1)
        expired = bool(spells) and highest_met < max(spells) and spells[max(spells)].expires <= time
        if expired:
            spells.clear()
            self.expired_at = time
        for level in range(highest_met + 1):
            if verdicts[level] > UNKNOWN and level not in spells:
                spells[level] = Spell(time, verdicts[level])
        if spells or (self.expired_at is not None and time > self.expired_at and verdicts[lowest] < UNKNOWN):
            self.expired_at = None
        return expired

    def due(self, time: int, holds: Holds) -> int:
        """When it can next change, if the verdicts stay the same."""
        times = [each for spell in self.spells.values() for each in (spell.ends(holds), spell.expires)]
        times += [] if self.expired_at is None else [self.expired_at + 1]
        return min((each for each in times if each > time), default=FOREVER)
