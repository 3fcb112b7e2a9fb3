"""One office at a worker: it drops what was routed twice, and survives a record that makes the engine raise."""

import logging
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate

import numpy as np
import orjson

from criteria.engine.office import Office, Outcome, Record
from criteria.records.alerts import Alert
from criteria.records.decode import decode, parse_message
from criteria.records.readings import Ints, Mask, Readings, Rejection
from criteria.records.tiles import decode_tile
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules
from criteria.times import NEVER
from streams.kafka.dead_letters import DeadLetter, dead_letter
from streams.runners.worker.checkpoints import Checkpoint, Marks
from streams.runners.worker.entries import Columns, Parcel

log = logging.getLogger(__name__)

_SLOW_ROWS_AT_ONCE = 256

Step = Callable[[Office], Outcome]


@dataclass
class Output:
    alerts: list[Alert] = field(default_factory=list)
    dead_letters: list[DeadLetter] = field(default_factory=list)


class EngineFault(Exception):
    """The engine raised. The office is as it was before."""


class Desk:
    def __init__(self, make: Callable[[], Office], annex: Annex, marks: Marks, judged_until: int) -> None:
        self.office = make()
        self.annex = annex
        self.judged_until = judged_until  # entries before this offset are in the state that it started from
        self._marks = marks
        # How to get the office back if the engine leaves it half changed.
        self._remake = make
        self._steps: list[Step] = []

    @staticmethod
    def open(rules: OfficeRules, annex: Annex) -> "Desk":
        return Desk(partial(Office, rules, annex), annex, {}, 0)

    @staticmethod
    def restore(checkpoint: Checkpoint, annex: Annex, likely_rules: OfficeRules | None) -> "Desk":
        make = partial(Office.load, checkpoint.state, annex, likely_rules)
        return Desk(make, annex, dict(checkpoint.marks), checkpoint.offset)

    def checkpoint(self, offset: int) -> Checkpoint:
        return Checkpoint(max(offset, self.judged_until), dict(self._marks), self._save())

    def judge_columns(self, entries: Sequence[Columns]) -> Iterator[Output]:
        fresh = [part for part in map(self._without_repeats, entries) if len(part.readings)]
        readings = _numbered([entry.readings for entry in fresh])
        starts = list(accumulate((len(entry.readings) for entry in fresh), initial=0))
        for portion in self._portions(readings):
            outcome, letters = self._judge_readings(portion), []
            for rejection in outcome.rejections:
                row = rejection.origin
                entry = bisect_right(starts, row) - 1
                origin = fresh[entry].origin(row - starts[entry])
                payload = orjson.dumps(next(readings[row : row + 1].records()))
                letters.append(dead_letter(origin, rejection.kind, rejection.reason, payload))
            yield Output(outcome.alerts, letters)

    def judge_parcel(self, parcel: Parcel) -> Output:
        origin = parcel.origin
        if not self._admit(
            origin.topic, np.array([[origin.partition], [origin.offset], [origin.timestamp]])
        ).all():
            return Output()
        try:
            outcome = self._apply(lambda office: office.judge(_opened(parcel)))
        except EngineFault as fault:
            return Output([], [dead_letter(origin, "engine_error", str(fault), parcel.payload)])
        items = parse_message(parcel.payload) if outcome.rejections and not parcel.is_tile else None
        letters = []
        for rejection in outcome.rejections:
            payload = parcel.payload if items is None else orjson.dumps(items[rejection.origin])
            letters.append(dead_letter(origin, rejection.kind, rejection.reason, payload))
        return Output(outcome.alerts, letters)

    def tick(self, wall: int) -> Output:
        return Output(self._apply(lambda office: office.tick(wall)).alerts)

    def adopt(self, rules: OfficeRules, annex: Annex) -> Output:
        outcome = self._apply(lambda office: office.adopt(rules, annex))
        self.annex = annex
        return Output(outcome.alerts)

    def _portions(self, readings: Readings) -> Iterator[Readings]:
        """Whole messages, and few of them where each step is slow."""
        while len(readings):
            is_slow = self.office.would_judge_singly(readings)
            last = readings.message[: _SLOW_ROWS_AT_ONCE if is_slow else None][-1]
            end = int(np.searchsorted(readings.message, last, "right"))
            yield readings[:end]
            readings = readings[end:]

    def _judge_readings(self, readings: Readings) -> Outcome:
        """If the engine raises, halve the readings until only the row at fault is left out."""
        try:
            return self._apply(lambda office: office.judge([readings]))
        except EngineFault as fault:
            if len(readings) == 1:
                return Outcome([], [Rejection(int(readings.origin[0]), "engine_error", str(fault))])
        # Between messages first, so that the cuts do not depend on how many were fetched at once.
        boundaries = np.flatnonzero(np.diff(readings.message)) + 1
        cut = int(boundaries[len(boundaries) // 2]) if len(boundaries) else len(readings) // 2
        first, second = self._judge_readings(readings[:cut]), self._judge_readings(readings[cut:])
        return Outcome(first.alerts + second.alerts, first.rejections + second.rejections)

    def _apply(self, step: Step) -> Outcome:
        try:
            outcome = step(self.office)
        except MemoryError:
            raise
        except Exception as error:
            log.exception("The engine failed in office %s, which is rolled back", self.office.rules.office)
            self.office = self._remake()
            for earlier in self._steps:
                earlier(self.office)
            self._save()
            raise EngineFault(f"the engine failed on this record: {error!r}") from error
        self._steps.append(step)
        return outcome

    def _save(self) -> bytes:
        state = self.office.dump()
        self._remake, self._steps = partial(Office.load, state, self.annex, self.office.rules), []
        return state

    def _without_repeats(self, entry: Columns) -> Columns:
        fresh = self._admit(entry.topic, entry.sources)
        if fresh.all():
            return entry
        return replace(entry, sources=entry.sources[:, fresh], readings=entry.readings[fresh])

    def _admit(self, topic: str, sources: Ints) -> Mask:
        """Which of these messages are new. An old offset with a later timestamp is of a re-created topic."""
        partitions, offsets, stamps = sources
        fresh = np.zeros(len(offsets), bool)
        for partition in sorted(set(partitions.tolist())):
            last_offset, latest_stamp = self._marks.get(source := f"{topic}/{partition}", (-1, -1))
            new = (partitions == partition) & ((offsets > last_offset) | (stamps > latest_stamp))
            if new.any():
                self._marks[source] = int(offsets[new][-1]), max(latest_stamp, int(stamps[new].max()))
                fresh |= new
        return fresh


def _numbered(parts: Sequence[Readings]) -> Readings:
    """Joined, with messages counted on from part to part, and each row's index as its origin."""
    joined = Readings.join(parts)
    message = joined.message
    if len(parts) > 1:
        begins = np.diff(message, prepend=-1) != 0
        begins[np.cumsum([len(part) for part in parts[:-1]])] = True
        message = np.cumsum(begins)
    return replace(joined, message=message, origin=np.arange(len(joined)))


def _opened(parcel: Parcel) -> list[Record]:
    if parcel.is_tile:
        return [decode_tile(parcel.payload)]
    items = parse_message(parcel.payload)
    decoded = decode(items, range(len(items)), None, -NEVER)  # the router has held them against the clock
    return [decoded.readings, *decoded.notices]
