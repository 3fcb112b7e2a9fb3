"""What can be asked of one forecast office (府県予報区)."""

import math

from criteria.engine.explaining import AreaAtPresent, nearness_by_hazard, suspects
from criteria.engine.joined import Joined
from criteria.engine.offices import Offices
from criteria.engine.outcome import Outcome, Record
from criteria.engine.status import Statuses
from criteria.records.alerts import CellValue, Explanation, LevelRecord, Suspect
from criteria.rules.ruleset import OfficeRules
from criteria.times import NEVER

__all__ = ["Office", "Outcome", "Record"]


class Answers:
    """What is worked out for all the offices at once, and kept until one of them moves."""

    def __init__(self, offices: Offices) -> None:
        self.offices = offices
        self._statuses: Statuses | None = None
        self._nearness: tuple[Statuses, list[int], list[float]] | None = None

    @property
    def statuses(self) -> Statuses:
        if self._statuses is None or self._statuses.joined is not self.offices.joined:
            self._statuses = Statuses(self.offices.joined)
        return self._statuses

    @property
    def nearness(self) -> list[float]:
        joined = self.offices.joined
        if self._nearness is None or self._nearness[:2] != (self.statuses, joined.steps_judged):
            self._nearness = self.statuses, joined.steps_judged.copy(), nearness_by_hazard(joined)
        return self._nearness[2]


class Office:
    def __init__(self, code: str, answers: Answers) -> None:
        self._code, self._answers, self._offices = code, answers, answers.offices

    @property
    def rules(self) -> OfficeRules:
        return self._offices.states[self._code].rules

    @property
    def clock(self) -> int:
        """The last time that was judged."""
        return self._offices.states[self._code].clocks.judged

    @property
    def data_time(self) -> int:
        """The newest observation or run."""
        return self._offices.states[self._code].clocks.data

    @property
    def observed_time(self) -> int:
        """The newest measurement: of its weather stations, if any has ever reported."""
        clocks = self._offices.states[self._code].clocks
        return clocks.elsewhere if clocks.at_stations == NEVER else clocks.at_stations

    @property
    def forecast_time(self) -> int:
        return self._offices.states[self._code].clocks.forecast

    def levels(self) -> list[LevelRecord]:
        """A record that has not changed is the same object as before, so do not alter one."""
        return self._answers.statuses.records(self._number)

    @property
    def levels_mark(self) -> object:
        """Equal to an earlier one only if `levels()` is too, and far cheaper."""
        return self._answers.statuses.mark(self._number)

    def coverage(self) -> float:
        """Of the hazards that are set up to be judged, the share that had the data at the last step."""
        return self._answers.statuses.coverage(self._number)

    def explain(self, area: str, hazard: str) -> list[Explanation]:
        return AreaAtPresent(self._joined, self._number, area).explain(hazard)

    def cells(self, area: str, hazard: str) -> list[CellValue]:
        return AreaAtPresent(self._joined, self._number, area).cells(hazard)

    def outlook(self, area: str) -> dict[str, list[tuple[int, str]]]:
        return AreaAtPresent(self._joined, self._number, area).outlook()

    def nearness(self) -> dict[tuple[str, str], float]:
        """How near each hazard's stations are to its lowest level: 0 is far, 1 is on the threshold."""
        table, near = self._joined.table, self._answers.nearness
        own = (hazard for hazard in table.hazards_of(self._number) if not math.isnan(near[hazard]))
        return {
            (table.hazards[hazard].area.code, table.hazards[hazard].hazard): near[hazard] for hazard in own
        }

    def suspects(self) -> list[Suspect]:
        return suspects(self._joined, self._number)

    def dump(self) -> bytes:
        return self._offices.dump(self._offices.states[self._code])

    @property
    def _joined(self) -> Joined:
        return self._offices.joined

    @property
    def _number(self) -> int:
        return self._joined.number[self._code]
