"""Puts the messages of several input partitions in the order in which they reached Kafka.

After an outage, a fetch holds days of readings but only minutes of grids. Taken as fetched, the readings
would move the clock on, and the grids would be too late.
"""

import heapq
from collections.abc import Collection, Mapping
from itertools import groupby, takewhile
from math import inf

from aiokafka import ConsumerRecord, TopicPartition

from streams.kafka.progress import Offsets


class Merger:
    def __init__(self) -> None:
        self._held: dict[TopicPartition, list[ConsumerRecord]] = {}

    @property
    def held_from(self) -> Offsets:
        """Fetch no more of these partitions for now, and commit them no further."""
        return {tp: messages[0].offset for tp, messages in self._held.items()}

    def runs(
        self, fetched: Mapping[TopicPartition, list[ConsumerRecord]], unfinished: Collection[TopicPartition]
    ) -> list[list[ConsumerRecord]]:
        """What nothing still on the broker can precede, in runs of one topic.

        `unfinished` are those of the partitions just fetched that have more.
        """
        unfinished = {*unfinished, *self._held}  # more may have come since they were fetched
        waiting = self._held | dict(fetched)
        if len(waiting) == 1 and waiting.keys() >= unfinished:
            self._held = {}
            return list(waiting.values())
        reached = (
            max((message.timestamp for message in waiting.get(tp, ())), default=-inf) for tp in unfinished
        )
        horizon = min(reached, default=inf)
        due = {
            tp: list(takewhile(lambda message: message.timestamp <= horizon, waiting[tp]))
            for tp in sorted(waiting)
        }
        self._held = {tp: rest for tp in waiting if (rest := waiting[tp][len(due[tp]) :])}
        merged = heapq.merge(*due.values(), key=lambda message: message.timestamp)
        return [list(run) for _, run in groupby(merged, key=lambda message: message.topic)]
