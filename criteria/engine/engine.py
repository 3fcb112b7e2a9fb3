"""Every office in one process, for `replay`, `watch` and the demo. A worker runs the same offices behind Kafka."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from criteria.engine.office import Office, Outcome, Record
from criteria.engine.state import STATE_VERSION, pack, unpack
from criteria.grids.routing import TileRouter
from criteria.records.alerts import Explanation, LevelRecord
from criteria.records.readings import Ints, Readings, Rejection
from criteria.records.tiles import Tile
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules, RuleSet
from criteria.times import NEVER

NOWHERE = ""
_MAGIC = b"KJE"


class Share(NamedTuple):
    """Records that only some of the offices are to judge."""

    offices: frozenset[str]
    records: Sequence[Record]


class Engine:
    def __init__(self, ruleset: RuleSet) -> None:
        self.ruleset = ruleset
        self.offices = {code: Office(rules, ruleset.annex) for code, rules in ruleset.offices.items()}
        self._tiles: TileRouter | None = None

    @property
    def clock(self) -> int:
        return max((office.clock for office in self.offices.values()), default=NEVER)

    @property
    def data_time(self) -> int:
        return max((office.data_time for office in self.offices.values()), default=NEVER)

    def judge(self, records: Sequence[Record]) -> Outcome:
        """As `Office.judge`. Readings and tiles that no area uses are passed over."""
        routed: dict[str, list[Record]] = defaultdict(list)
        unrouted = []
        for record in records:
            if isinstance(record, Readings):
                for code, part in split_by_office(record, self.ruleset).items():
                    if code != NOWHERE:
                        routed[code].append(part)
            elif isinstance(record, Tile):
                self._tiles = self._tiles or TileRouter(self.ruleset.areas, self.ruleset.annex)
                for code in self._tiles.offices(record):
                    routed[code].append(record)
            elif codes := self.ruleset.offices_of(record):
                for code in codes:
                    routed[code].append(record)
            else:
                unrouted.append(
                    Rejection(record.origin, "unknown_area", "the record names no area that is judged here")
                )
        return _merged(
            [Outcome([], unrouted), *(self.offices[code].judge(routed[code]) for code in sorted(routed))]
        )

    def judge_shares(self, shares: Sequence[Share]) -> Outcome:
        return _merged(
            self.offices[code].judge(share.records) for share in shares for code in sorted(share.offices)
        )

    def adopt_offices(self, offices: Mapping[str, tuple[OfficeRules, Annex]]) -> Outcome:
        for code in offices.keys() - self.offices.keys():
            self.offices[code] = Office(*offices[code])
        return _merged(self.offices[code].adopt(*offices[code]) for code in sorted(offices))

    def load_offices(self, stored: Iterable[tuple[bytes, Annex, OfficeRules | None]]) -> None:
        for data, annex, likely_rules in stored:
            office = Office.load(data, annex, likely_rules)
            self.offices[office.rules.office] = office

    def drop_offices(self, codes: Iterable[str]) -> None:
        for code in list(codes):
            self.offices.pop(code, None)

    def tick(self, wall: int, offices: Collection[str] | None = None) -> Outcome:
        return _merged(
            self.offices[code].tick(wall) for code in sorted(self.offices if offices is None else offices)
        )

    def advance(self, time: int) -> Outcome:
        return _merged(office.advance(time) for office in self.offices.values())

    def adopt(self, ruleset: RuleSet) -> Outcome:
        """An office that is no longer in the rules stays, empty, so that its chains can go on if it returns."""
        self.ruleset, self._tiles = ruleset, None
        for code in ruleset.offices.keys() - self.offices.keys():
            self.offices[code] = Office(ruleset.offices[code], ruleset.annex)
        wanted = {code: ruleset.offices.get(code, OfficeRules(code, ())) for code in sorted(self.offices)}
        return _merged(self.offices[code].adopt(rules, ruleset.annex) for code, rules in wanted.items())

    def levels(self) -> list[LevelRecord]:
        return [record for office in self.offices.values() for record in office.levels()]

    def explain(self, area: str, hazard: str) -> list[Explanation]:
        offices = {known.office for known in self.ruleset.areas if known.code == area}
        return [explanation for code in offices for explanation in self.offices[code].explain(area, hazard)]

    def nearness(self) -> dict[tuple[str, str], float]:
        return {key: near for office in self.offices.values() for key, near in office.nearness().items()}

    def coverage(self) -> float:
        return sum(office.coverage() for office in self.offices.values()) / max(1, len(self.offices))

    def dump(self) -> bytes:
        return pack(_MAGIC, STATE_VERSION, [office.dump() for office in self.offices.values()])

    @staticmethod
    def load(data: bytes, ruleset: RuleSet) -> "Engine":
        """Offices come back with the rules that they were stored with. `adopt` then brings them up to date."""
        engine = Engine(ruleset)
        for part in unpack(_MAGIC, STATE_VERSION, data):
            office = Office.load(part, ruleset.annex)
            engine.offices[office.rules.office] = office
        return engine


def split_by_office(readings: Readings, ruleset: RuleSet) -> dict[str, Readings]:
    """Each office's rows, in their order. Those of stations that no area uses are under `NOWHERE`."""
    homes = ruleset.homes_of(readings.station)
    order = np.argsort(homes, kind="stable")
    bounds = np.searchsorted(homes[order], np.arange(len(ruleset.homes) + 1)).tolist()
    parts: dict[str, list[Ints]] = defaultdict(list)
    for offices, (start, end) in zip(ruleset.homes, pairwise(bounds), strict=True):
        for code in (offices or (NOWHERE,)) if end > start else ():
            parts[code].append(order[start:end])
    rows_of = {code: np.sort(np.concatenate(rows), kind="stable") for code, rows in parts.items()}
    return {
        code: readings if len(rows) == len(readings) else readings[rows] for code, rows in rows_of.items()
    }


def _merged(outcomes: Iterable[Outcome]) -> Outcome:
    merged = Outcome()
    for outcome in outcomes:
        merged.add(outcome)
    merged.alerts.sort(key=lambda alert: alert["time"])
    merged.rejections = list(dict.fromkeys(merged.rejections))  # a station may serve two offices
    return merged
