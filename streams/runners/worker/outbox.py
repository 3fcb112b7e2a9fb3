"""Sending that is not done until Kafka has it. Faust's own `send` only queues, and only logs a failure."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError
from aiokafka.partitioner import DefaultPartitioner

from criteria.errors import InputError
from streams.kafka.clock import BrokerClock
from streams.kafka.errors import explained

_PROMPT_SECONDS = 5  # a receipt that took longer says little of the broker's clock


class Outgoing(NamedTuple):
    topic: str
    key: str | None
    value: bytes | None
    partition: int | None = None


class Outbox:
    def __init__(self, producer: AIOKafkaProducer) -> None:
        self._producer = producer
        self.clock = BrokerClock()

    async def deliver(self, messages: Iterable[Outgoing]) -> list[int]:
        """The offsets that they were given. Those for one partition arrive in order."""
        messages, started, sent = list(messages), time.monotonic(), []
        offsets = [0] * len(messages)
        try:
            for (topic, partition), numbers in (await self._by_partition(messages)).items():
                for batch, members in self._batches(messages, numbers):
                    sent.append((members, await self._producer.send_batch(batch, topic, partition=partition)))
            receipts = await asyncio.gather(*(receipt for _, receipt in sent))
        except KafkaError as error:
            raise InputError(
                f"Kafka did not take a message ({explained(error)}). The next worker will send it again"
            ) from error
        for (members, _), receipt in zip(sent, receipts, strict=True):
            for offset, number in enumerate(members, receipt.offset):
                offsets[number] = offset
        if receipts and time.monotonic() < started + _PROMPT_SECONDS:
            self.clock.see(max(receipts, key=lambda receipt: receipt.timestamp))
        return offsets

    async def _by_partition(self, messages: Sequence[Outgoing]) -> dict[tuple[str, int], list[int]]:
        """The numbers of the messages for each."""
        counts = {
            topic: len(await self._producer.partitions_for(topic)) for topic in {m.topic for m in messages}
        }
        numbers = defaultdict(list)
        for number, (topic, key, _, partition) in enumerate(messages):
            if partition is None:
                partition = _partition_of_key(key, counts[topic]) if key and counts[topic] > 1 else 0
            numbers[topic, partition].append(number)
        return numbers

    def _batches(self, messages: Sequence[Outgoing], numbers: list[int]) -> Iterator[tuple[Any, list[int]]]:
        """Whole batches, since a future for each message would cost more than all else that an alert does."""
        batch, members = self._producer.create_batch(), list[int]()
        for number in numbers:
            _, key, value, _ = messages[number]
            while batch.append(key=key and key.encode(), value=value, timestamp=None) is None:
                yield batch, members  # it is full; an empty one takes any message
                batch, members = self._producer.create_batch(), []
            members.append(number)
        yield batch, members


@lru_cache(maxsize=2**16)
def _partition_of_key(key: str, count: int) -> int:
    """As Kafka's own clients place it."""
    partitions = list(range(count))
    return int(DefaultPartitioner()(key.encode(), partitions, partitions))
