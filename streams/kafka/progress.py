"""How far the workers have got, by their group's committed offsets."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaConsumer, TopicPartition

from streams.kafka.connection import Connection

Offsets = dict[TopicPartition, int]


class Progress:
    def __init__(self, consumer: AIOKafkaConsumer, partition_counts: Mapping[str, int]) -> None:
        self._consumer = consumer
        self._counts = partition_counts

    def partitions(self, *topics: str) -> list[TopicPartition]:
        """As they are now: an operator may add partitions."""
        known = self._consumer.partitions_for_topic
        return [
            TopicPartition(topic, partition)
            for topic in topics
            for partition in known(topic) or range(self._counts[topic])
        ]

    async def ends(self, partitions: Iterable[TopicPartition]) -> Offsets:
        return dict(await self._consumer.end_offsets(list(partitions)))

    async def beginnings(self, partitions: Iterable[TopicPartition]) -> Offsets:
        return dict(await self._consumer.beginning_offsets(list(partitions)))

    async def committed(self, partitions: Iterable[TopicPartition]) -> Offsets:
        """0 where nothing is committed."""
        wanted = list(partitions)
        offsets = await asyncio.gather(*map(self._consumer.committed, wanted))
        return {tp: offset or 0 for tp, offset in zip(wanted, offsets, strict=True)}

    async def has_reached(self, ends: Offsets) -> bool:
        committed = await self.committed(ends)
        return all(committed[tp] >= end for tp, end in ends.items())

    async def wait_for(self, partitions: Iterable[TopicPartition]) -> None:
        for tp, end in (await self.ends(partitions)).items():  # in turn, since each costs a request
            while not await self.has_reached({tp: end}):
                await asyncio.sleep(0.05)


@asynccontextmanager
async def watch_progress(
    connection: Connection, counts: Mapping[str, int] | None = None
) -> AsyncIterator[Progress]:
    """`counts` saves asking again, for a caller that has them from `ensure_topics`."""
    topics = connection.topics
    counts = counts or await connection.ensure_topics(*topics.inputs, topics.log)
    # It names the group to read its offsets, but never subscribes, so it never joins.
    async with connection.consumer(group_id=topics.worker_group) as consumer:
        yield Progress(consumer, counts)


async def wait_until_judged(connection: Connection) -> None:
    """Return once all the input so far has been judged, and its alerts and levels delivered."""
    while connection.topics.log not in await connection.partition_counts():
        await asyncio.sleep(0.1)  # leave its making to a worker, which knows how many partitions are wanted
    async with watch_progress(connection) as progress:
        await progress.wait_for(progress.partitions(*connection.topics.inputs))
        await progress.wait_for(progress.partitions(connection.topics.log))
