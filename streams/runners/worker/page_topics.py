"""What the worker reads only for its page: JMA's warnings, and the alerts of all workers."""

import asyncio
from collections import defaultdict, deque
from contextlib import suppress

from aiokafka import TopicPartition

from criteria.errors import InputError
from criteria.records.jma_levels import JmaLevels
from streams.kafka.connection import Connection
from streams.kafka.jma_warnings import follow_jma, keep_trying
from streams.outputs.formats.parsing import parse_alert
from streams.outputs.status.recent import KEPT, RecentAlerts

_PAUSE = 0.5  # so that a backlog's alerts are mostly skipped, and cost the judging little


class PageTopics:
    def __init__(self, connection: Connection) -> None:
        self.jma = JmaLevels()
        self._recent = RecentAlerts()
        self._unparsed: dict[TopicPartition, deque[bytes]] = defaultdict(lambda: deque(maxlen=KEPT))
        self._connection = connection

    def recent_alerts(self) -> RecentAlerts:
        """They are parsed only when someone looks, since that costs more than sending them did."""
        while self._unparsed:
            partition, values = self._unparsed.popitem()
            for value in values:
                with suppress(InputError):  # `notify` and `tail` report these
                    self._recent.add([parse_alert(value, partition.topic)])
        return self._recent

    async def follow(self) -> None:
        """Never ends. A topic that is missing or may not be read costs the page a part, and the judging nothing."""
        await asyncio.gather(
            keep_trying("The page lacks JMA's warnings", lambda: follow_jma(self._connection, self.jma)),
            keep_trying("The page lacks the recent alerts", self._follow_alerts),
        )

    async def _follow_alerts(self) -> None:
        topic = self._connection.topics.alerts
        count = (await self._connection.ensure_topics(topic))[topic]
        partitions = [TopicPartition(topic, partition) for partition in range(count)]
        async with self._connection.consumer() as consumer:
            consumer.assign(partitions)
            beginnings = await consumer.beginning_offsets(partitions)
            for partition, end in (await consumer.end_offsets(partitions)).items():
                consumer.seek(partition, max(beginnings[partition], end - KEPT))
            while True:
                for partition, messages in (await consumer.getmany(timeout_ms=1000)).items():
                    if (wanted := (consumer.highwater(partition) or 0) - KEPT) > messages[-1].offset:
                        consumer.seek(partition, wanted)
                    else:
                        self._unparsed[partition].extend(message.value or b"" for message in messages)
                await asyncio.sleep(_PAUSE)
