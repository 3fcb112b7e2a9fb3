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

    def take(self, verdict: int, time: int, holds: Holds) -> int:
        """Returns when it will end or expire, if the verdict stays the same."""
        if self.false_since is not None:
            self.false_before, self.false_since = self.false_before + time - self.false_since, None
        if verdict > UNKNOWN:
            self.false_before, self.met = 0, verdict if verdict > self.met else self.met
        if verdict in (FALSE, TRUE) or (self.met != TRUE and verdict != UNKNOWN):
            self.silent_since, self.false_since = None, time if verdict < UNKNOWN else None
        elif self.silent_since is None:
            self.silent_since = time
        elif verdict > UNKNOWN and time >= self.expires:  # it stays in force, on the lesser evidence alone
            self.met, self.silent_since = verdict, None
        if self.false_since is None:
            return FOREVER if self.silent_since is None else self.silent_since + EXPIRY
        return time + (holds.on_forecast if self.met == FORECAST_TRUE else holds.usual) - self.false_before

    @property
    def expires(self) -> int:
        return FOREVER if self.silent_since is None else self.silent_since + EXPIRY


@dataclass(slots=True)
class HazardState:
    spells: dict[int, Spell] = field(default_factory=dict)  # by the level's place, from 0 for the advisory
    expired_at: int | None = None

    def __bool__(self) -> bool:
        return bool(self.spells) or self.expired_at is not None

    def take(self, verdicts: Sequence[int], time: int, holds: Holds, lowest: int) -> "Step":
        """Move on to one step."""
        spells, due, changed, highest, highest_met = self.spells, FOREVER, False, -1, -1
        for level, verdict in enumerate(verdicts):
            if verdict > UNKNOWN:
                highest_met = level
            if spell := spells.get(level):
                met, ends = spell.met, spell.take(verdict, time, holds)
                if ends <= time and spell.false_since is not None:
                    del spells[level]
                    changed = True
                else:
                    highest, changed = level, changed or spell.met != met
                    due = ends if time < ends < due else due
        expired = highest > highest_met and spells[highest].expires <= time
        if expired:
            spells.clear()
            self.expired_at, due = time, FOREVER
        for level in range(highest_met + 1):
            if verdicts[level] > UNKNOWN and level not in spells:
                spells[level], changed = Spell(time, verdicts[level]), True
        if self.expired_at is not None:
            if spells or (time > self.expired_at and verdicts[lowest] < UNKNOWN):
                self.expired_at, changed = None, True
            elif time == self.expired_at:
                due = time + 1
        return changed or expired, expired, due


# Whether anything changed; whether the hazard expired, though it may at once have been met again; and when it can
# next change, if the verdicts stay the same.
Step = tuple[bool, bool, int]
