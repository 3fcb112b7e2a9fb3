"""What an office does next. Equal steps of different offices are done in one call of the engine."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import accumulate

import numpy as np
import orjson

from criteria.engine.office import Record
from criteria.records.decode import decode, parse_message
from criteria.records.readings import Readings
from criteria.records.tiles import decode_tile
from criteria.rules.ruleset import OfficeRules
from criteria.times import NEVER
from streams.kafka.dead_letters import Origin
from streams.runners.worker.annexes import OfficeAnnex
from streams.runners.worker.columns import Columns

Item = tuple[Origin, bytes]  # what a dead letter needs

# The offices under one tile may come to it in different rounds.
_decoded_tile = lru_cache(maxsize=16)(decode_tile)


@dataclass(frozen=True, eq=False)
class Adopt:
    origin: Origin  # of the entry in the log
    rules: OfficeRules
    annex: OfficeAnnex


@dataclass(frozen=True)
class PassTime:
    origin: Origin = field(compare=False)
    wall: int


@dataclass(frozen=True)
class JudgeMessage:
    origin: Origin
    is_tile: bool
    payload: bytes

    def __len__(self) -> int:
        return 1 if self.is_tile else len(parse_message(self.payload))

    def records(self, first: int) -> list[Record]:
        """Their origins count from `first`."""
        if self.is_tile:
            return [replace(_decoded_tile(self.payload), origin=first)]
        items = parse_message(self.payload)
        # The router has held them against the clock.
        decoded = decode(items, range(first, first + len(items)), None, -NEVER)
        return [decoded.readings, *decoded.notices]

    def items(self, indices: list[int]) -> Iterator[Item]:
        items = None if self.is_tile else parse_message(self.payload)
        return ((self.origin, orjson.dumps(items[index]) if items else self.payload) for index in indices)


@dataclass(frozen=True)
class JudgeReadings:
    """Entries that follow one another."""

    entries: tuple[Columns, ...]

    def __len__(self) -> int:
        return sum(len(entry.readings) for entry in self.entries)

    def records(self, first: int) -> list[Record]:
        """Their origins count from `first`."""
        before = accumulate((entry.messages.shape[1] for entry in self.entries), initial=0)
        numbers = [entry.readings.message + count for entry, count in zip(self.entries, before, strict=False)]
        joined = Readings.join([entry.readings for entry in self.entries])
        return [
            replace(joined, message=np.concatenate(numbers), origin=np.arange(first, first + len(joined)))
        ]

    def items(self, indices: list[int]) -> Iterator[Item]:
        starts = list(accumulate((len(entry.readings) for entry in self.entries), initial=0))
        for index in indices:
            number = bisect_right(starts, index) - 1
            entry, row = self.entries[number], index - starts[number]
            yield entry.origin(row), orjson.dumps(next(entry.readings[row : row + 1].records()))

    def halves(self) -> tuple["JudgeReadings", "JudgeReadings"]:
        """Between messages first, so that the cuts do not depend on how many were fetched at once."""
        if half := len(self.entries) // 2:
            return JudgeReadings(self.entries[:half]), JudgeReadings(self.entries[half:])
        (entry,) = self.entries
        middle = entry.messages.shape[1] // 2
        cut = int(np.searchsorted(entry.readings.message, middle)) or len(entry.readings) // 2
        return JudgeReadings((entry.rows(slice(cut)),)), JudgeReadings((entry.rows(slice(cut, None)),))


Input = JudgeMessage | JudgeReadings
Step = Adopt | PassTime | Input


def whole_items(step: Step) -> Iterator[Item]:
    """All of a step, for when none of it can be judged."""
    if isinstance(step, JudgeReadings):
        return step.items(list(range(len(step))))
    return iter([(step.origin, step.payload if isinstance(step, JudgeMessage) else b"")])
