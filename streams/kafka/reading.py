"""Reads a whole topic without joining a group, which leaves no trace on the broker."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from streams.kafka.connection import Connection


class TopicReader:
    def __init__(self, consumer: AIOKafkaConsumer, ends: dict[TopicPartition, int]) -> None:
        self._consumer = consumer
        self._ends = ends

    async def backlog(self) -> AsyncIterator[list[ConsumerRecord]]:
        """What the topic held when it was opened, and perhaps a little more."""
        while any([await self._consumer.position(tp) < end for tp, end in self._ends.items()]):
            yield await self.fetch()

    async def follow(self) -> AsyncIterator[list[ConsumerRecord]]:
        while True:
            if records := await self.fetch():
                yield records

    async def fetch(self, timeout: float = 1) -> list[ConsumerRecord]:
        fetched = await self._consumer.getmany(timeout_ms=timeout * 1000)
        return [record for records in fetched.values() for record in records]


@asynccontextmanager
async def read_topic(
    connection: Connection, topic: str, from_beginning: bool = True
) -> AsyncIterator[TopicReader]:
    count = (await connection.ensure_topics(topic))[topic]
    partitions = [TopicPartition(topic, partition) for partition in range(count)]
    async with connection.consumer() as consumer:
        consumer.assign(partitions)
        ends = await consumer.end_offsets(partitions)
        if not from_beginning:
            for tp, end in ends.items():
                consumer.seek(tp, end)
        yield TopicReader(consumer, ends)
