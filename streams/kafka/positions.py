"""Where the input is to be taken up, and whether Kafka has deleted any of it unread.

Kafka forgets a group's offsets after a week with no worker, which is just when input starts to be deleted.
So the positions are also kept among the checkpoints, where nothing expires.
"""

import asyncio
import logging
import math
import time
from collections.abc import Collection, Mapping
from contextlib import suppress

import orjson
from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.errors import KafkaError

from criteria.errors import InputError
from streams.kafka.connection import Connection
from streams.kafka.progress import Offsets, Progress
from streams.kafka.reading import read_topic

log = logging.getLogger(__name__)

POSITION_VERSION = 1
KEY_PREFIX = "partition-input/"  # the first release takes any key but `partition-...` for an office
_PARTITION = 0
_SECONDS_BETWEEN_WRITES = 10


class InputPositions:
    def __init__(self, connection: Connection, progress: Progress, producer: AIOKafkaProducer) -> None:
        self._connection = connection
        self._progress = progress
        self._producer = producer
        self._written: Offsets = {}
        self._written_at = -math.inf

    async def starts(self, inputs: Collection[TopicPartition]) -> tuple[Offsets, Offsets]:
        """Where each partition starts, and how many messages each has lost, if any."""
        committed, beginnings = await asyncio.gather(
            self._progress.committed(inputs), self._progress.beginnings(inputs)
        )
        is_forgotten = any(beginnings[tp] and not committed[tp] for tp in inputs)
        remembered = await self._remembered() if is_forgotten else {}
        lost = {}
        for tp in inputs:
            # Only to count by: were the topic made anew, starting at a remembered offset would skip input.
            if (count := beginnings[tp] - (committed[tp] or remembered.get(_key(tp), 0))) > 0:
                lost[tp] = count
                _report_loss(tp, str(count) if committed[tp] else f"up to {count}")
        return {tp: max(committed[tp], beginnings[tp]) for tp in inputs}, lost

    async def deleted_among(self, skipped: Mapping[TopicPartition, range]) -> Offsets:
        """How many messages each partition has lost under a running worker. Transactions skip offsets too."""
        try:
            beginnings = await self._progress.beginnings(skipped)
        except KafkaError as error:
            log.warning("Cannot tell whether Kafka deleted input before it was read: %s", error)
            return {}
        lost = {}
        for tp, offsets in skipped.items():
            if (count := min(beginnings[tp], offsets.stop) - offsets.start) > 0:
                lost[tp] = count
                _report_loss(tp, str(count))
        return lost

    async def remember(self, positions: Mapping[TopicPartition, int], now: bool = False) -> None:
        """Keep those of the input. A failure only means that a later loss is overstated."""
        topics = self._connection.topics
        moved = {
            tp: offset
            for tp, offset in positions.items() - self._written.items()
            if tp.topic in topics.inputs
        }
        if moved and (now or time.monotonic() >= self._written_at + _SECONDS_BETWEEN_WRITES):
            self._written_at = time.monotonic()
            with suppress(KafkaError):
                for tp, offset in moved.items():
                    value = orjson.dumps({"offset": offset, "version": POSITION_VERSION})
                    await self._producer.send_and_wait(topics.checkpoints, value, _key(tp), _PARTITION)
                    self._written[tp] = offset

    async def _remembered(self) -> dict[bytes, int]:
        offsets, topic = {}, self._connection.topics.checkpoints
        async with read_topic(self._connection, topic, partitions=[_PARTITION]) as reader:
            async for records in reader.backlog():
                for record in records:
                    if record.value and (record.key or b"").startswith(KEY_PREFIX.encode()):
                        offsets[record.key] = parse_position(record.value, f"{topic}@{record.offset}")
        return offsets


def parse_position(data: bytes, place: str) -> int:
    """One that is damaged counts as none."""
    try:
        fields = orjson.loads(data)
        if fields["version"] <= POSITION_VERSION:
            return int(fields["offset"])
    except (ValueError, LookupError, TypeError):
        return 0
    raise InputError(f"the position has version {fields['version']}: upgrade kijun to read it", place)


def _report_loss(tp: TopicPartition, count: str) -> None:
    log.critical("DATA IS LOST: Kafka deleted %s messages of %s/%d before they were read", count, *tp)


def _key(tp: TopicPartition) -> bytes:
    return f"{KEY_PREFIX}{tp.topic}/{tp.partition}".encode()
