"""The engine: any number of offices, judged together."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from criteria.engine.inbox import Addressed, Inbox, as_one_message
from criteria.engine.judging import Judging
from criteria.engine.office import Answers, Office
from criteria.engine.office_state import OfficeState
from criteria.engine.offices import Offices
from criteria.engine.outcome import Outcome, Record
from criteria.engine.state import load_state, pack, unpack
from criteria.engine.utc_offset import note_office_behind
from criteria.grids.routing import TileRouter
from criteria.records.alerts import Explanation, LevelRecord
from criteria.records.notices import Notice
from criteria.records.readings import Readings, Rejection
from criteria.records.tiles import Tile
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules, RuleSet
from criteria.times import NEVER

_MAGIC, _VERSION = b"KJE", 1  # a list of offices, each with a version of its own


class Share(NamedTuple):
    """Records that only some of the offices are to judge."""

    offices: frozenset[str]
    records: Sequence[Record]


class Engine:
    def __init__(self, ruleset: RuleSet) -> None:
        self.ruleset = ruleset
        self.offices: dict[str, Office] = {}
        self._offices = Offices()
        self._answers = Answers(self._offices)
        self._tiles: TileRouter | None = None
        for rules in ruleset.offices.values():
            self._put(OfficeState(rules, ruleset.annex))

    # What moves it

    def judge(self, records: Sequence[Record]) -> Outcome:
        """Judge one message, or the many that a lone `Readings` numbers. What no area uses is passed over."""
        judging, others = Judging(self._offices, notes_decided=True), []
        for record in records:
            if not isinstance(record, Readings):
                codes = self._offices_of(record)
                others += [(self._offices.joined.number[code], record) for code in codes]
                if not codes and not isinstance(record, Tile):
                    reason = "the record names no area that is judged here"
                    judging.outcome.rejections.append(Rejection(record.origin, "unknown_area", reason))
        judging.take(Inbox.of(self._offices.joined, [Addressed(_readings_of(records), None, others)]))
        return _in_order(judging.outcome)

    def judge_shares(self, shares: Sequence[Share]) -> Outcome:
        judging, parts = Judging(self._offices, notes_decided=False), []
        for codes, records in shares:
            offices = sorted(self._offices.joined.number[code] for code in codes)
            others = [
                (office, record)
                for record in records
                if not isinstance(record, Readings)
                for office in offices
            ]
            parts.append(Addressed(_readings_of(records), offices, others))
        judging.take(Inbox.of(self._offices.joined, parts))
        return _in_order(judging.outcome)

    def tick(self, wall: int, offices: Collection[str] | None = None) -> Outcome:
        """On a silent stream, move each clock by the wall time since the first tick after the newest data."""
        judging, times = Judging(self._offices, notes_decided=False), {}
        for code in self.offices if offices is None else offices:
            clocks = (state := self._offices.states[code]).clocks
            if clocks.data != NEVER:
                if clocks.quiet_since is None:
                    clocks.quiet_since = wall
                    note_office_behind(state, wall, judging.outcome)
                times[code] = clocks.data + wall - clocks.quiet_since
        return self._pass_time(judging, times)

    def advance(self, time: int) -> Outcome:
        """Let time pass with no data."""
        return self._pass_time(Judging(self._offices, notes_decided=True), dict.fromkeys(self.offices, time))

    def adopt(self, ruleset: RuleSet) -> Outcome:
        """An office that is no longer in the rules stays, empty, so that its chains can go on if it returns."""
        self.ruleset, self._tiles = ruleset, None
        wanted = {code: OfficeRules(code, ()) for code in self.offices} | ruleset.offices
        return self.adopt_offices({code: (rules, ruleset.annex) for code, rules in wanted.items()})

    def adopt_offices(self, offices: Mapping[str, tuple[OfficeRules, Annex]]) -> Outcome:
        """Take other rules, keep the windows, and judge the present by them."""
        judging, running = Judging(self._offices, notes_decided=False), []
        for code, (rules, annex) in sorted(offices.items()):
            if (state := self._offices.states.get(code)) is None:
                self._put(OfficeState(rules, annex))
                continue
            judging.outcome.alerts += self._offices.lay_out(state, rules, annex, state.clocks.judged)
            if state.clocks.judged != NEVER:
                running.append(code)
        if running:
            numbers = np.array([self._offices.joined.number[code] for code in running])
            judging.judge_again(numbers, self._offices.joined.clocks[numbers])
        return _in_order(judging.outcome)

    # What it shows

    @property
    def clock(self) -> int:
        return max((office.clock for office in self.offices.values()), default=NEVER)

    @property
    def data_time(self) -> int:
        return max((office.data_time for office in self.offices.values()), default=NEVER)

    def levels(self) -> list[LevelRecord]:
        return [record for office in self.offices.values() for record in office.levels()]

    def explain(self, area: str, hazard: str) -> list[Explanation]:
        offices = {known.office for known in self.ruleset.areas if known.code == area}
        return [explanation for code in offices for explanation in self.offices[code].explain(area, hazard)]

    def nearness(self) -> dict[tuple[str, str], float]:
        return {key: near for office in self.offices.values() for key, near in office.nearness().items()}

    def coverage(self) -> float:
        return sum(office.coverage() for office in self.offices.values()) / max(1, len(self.offices))

    # Storing

    def dump(self) -> bytes:
        return pack(_MAGIC, _VERSION, [office.dump() for office in self.offices.values()])

    @staticmethod
    def load(data: bytes, ruleset: RuleSet) -> "Engine":
        """Offices come back with the rules that they were stored with. `adopt` then brings them up to date."""
        engine = Engine(ruleset)
        engine.load_offices((part, ruleset.annex, None) for part in unpack(_MAGIC, _VERSION, data))
        return engine

    def load_offices(self, stored: Iterable[tuple[bytes, Annex, OfficeRules | None]]) -> None:
        """Each with the rules that it probably has, which spares reading them again."""
        for data, annex, likely_rules in stored:
            self._put(load_state(data, annex, likely_rules))

    def drop_offices(self, codes: Iterable[str]) -> None:
        for code in list(codes):
            self._offices.drop(code)
            self.offices.pop(code, None)

    def _put(self, state: OfficeState) -> None:
        self._offices.put(state)
        self.offices[state.rules.office] = Office(state.rules.office, self._answers)

    def _offices_of(self, record: Tile | Notice) -> tuple[str, ...]:
        if not isinstance(record, Tile):
            return self.ruleset.offices_of(record)
        self._tiles = self._tiles or TileRouter(self.ruleset.areas, self.ruleset.annex)
        return self._tiles.offices(record)

    def _pass_time(self, judging: Judging, times: Mapping[str, int]) -> Outcome:
        if moving := sorted(code for code, time in times.items() if time > self.offices[code].clock):
            numbers = [self._offices.joined.number[code] for code in moving]
            judging.pass_time(np.array(numbers), np.array([times[code] for code in moving]))
        return _in_order(judging.outcome)


def _readings_of(records: Sequence[Record]) -> Readings:
    readings = [record for record in records if isinstance(record, Readings)]
    return Readings.join(readings) if len(records) == 1 else as_one_message(readings)


def _in_order(outcome: Outcome) -> Outcome:
    outcome.alerts.sort(key=lambda alert: alert["time"])
    outcome.rejections = list(dict.fromkeys(outcome.rejections))  # a station may serve two offices
    return outcome
