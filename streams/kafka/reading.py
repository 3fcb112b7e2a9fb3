"""Reads a whole topic without joining a group, which leaves no trace on the broker."""

from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from streams.kafka.connection import Connection


class TopicReader:
    def __init__(self, consumer: AIOKafkaConsumer, ends: dict[TopicPartition, int]) -> None:
        self._consumer = consumer
        self._ends = ends

    async def backlog(self) -> AsyncIterator[list[ConsumerRecord]]:
        """What the topic held when it was opened."""
        while any([await self._consumer.position(tp) < end for tp, end in self._ends.items()]):
            for tp, records in (await self._consumer.getmany(timeout_ms=200)).items():
                if records[-1].offset >= self._ends[tp]:  # those are for `follow`
                    self._consumer.seek(tp, self._ends[tp])
                yield [record for record in records if record.offset < self._ends[tp]]

    async def follow(self) -> AsyncIterator[list[ConsumerRecord]]:
        while True:
            for records in (await self._consumer.getmany(timeout_ms=1000)).values():
                yield records


@asynccontextmanager
async def read_topic(
    connection: Connection, topic: str, from_beginning: bool = True, partitions: Iterable[int] | None = None
) -> AsyncIterator[TopicReader]:
    """All of it, made if it is missing, unless `partitions` are given."""
    if partitions is None:
        partitions = range((await connection.ensure_topics(topic))[topic])
    chosen = [TopicPartition(topic, partition) for partition in partitions]
    async with connection.consumer() as consumer:
        consumer.assign(chosen)
        ends = await consumer.end_offsets(chosen)
        if not from_beginning:
            for tp, end in ends.items():
                consumer.seek(tp, end)
        yield TopicReader(consumer, ends)
