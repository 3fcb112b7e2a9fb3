"""The Faust application: two agents and one table."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

import faust
from aiokafka import AIOKafkaProducer
from faust.tables import TableManager
from faust.transport.drivers import aiokafka as driver
from faust.types import Message
from mode.utils.futures import maybe_set_exception

from streams.runners.worker.consumer import Batch, BatchConsumer, Owner

Handler = Callable[[Batch], Awaitable[None]]


@dataclass(frozen=True)
class Membership:
    url: str  # where other workers reach this one
    partitions: int  # of the log and the changelog
    session_timeout: float


class App(faust.App):
    consumer: BatchConsumer

    def __init__(self, owner: Owner, membership: Membership, route: Handler, judge: Handler) -> None:
        self.failure: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._owner = owner
        topics = owner.connection.topics
        super().__init__(
            topics.worker_group,
            store="memory://",
            canonical_url=membership.url,
            broker_session_timeout=membership.session_timeout,
            stream_recovery_delay=0,
            stream_wait_empty=False,
            table_standby_replicas=0,
            topic_disable_leader=True,
            web_enabled=False,
            TableManager=_TableManager,
        )
        changelog = _Topic(self, topics=[topics.checkpoints], schema=_STORED, acks=False, allow_empty=True)
        self.checkpoints = self.Table(
            "checkpoints",
            changelog_topic=changelog,
            partitions=membership.partitions,
            recovery_buffer_size=16,
        )
        self._add_agent("route", topics.inputs, route)
        self._add_agent("judge", (topics.log,), judge)

    def _add_agent(self, name: str, sources: tuple[str, ...], handle: Handler) -> None:
        @self.agent(_Topic(self, topics=sources, schema=_Batches(), acks=False), name=name, concurrency=1)
        async def agent(batches: faust.StreamT[Batch]) -> None:
            async for batch in batches:
                try:
                    await handle(batch)
                except Exception as error:
                    # Faust would restart the agent and go on to the next event.
                    self._crash(error)

    def _crash(self, reason: BaseException) -> None:
        """Faust calls this, from either of its threads, when any of its services fails."""
        self.loop.call_soon_threadsafe(maybe_set_exception, self.failure, reason)
        super()._crash(reason)

    def _new_consumer(self) -> BatchConsumer:
        return BatchConsumer(
            self.transport,
            owner=self._owner,
            callback=self.topics.on_message,
            on_partitions_revoked=self._on_partitions_revoked,
            on_partitions_assigned=self._on_partitions_assigned,
            beacon=self.beacon,
            loop=self.loop,
        )

    def _new_producer(self) -> driver.Producer:
        connection = self._owner.connection

        class Producer(driver.Producer):
            def _new_producer(self, transactional_id: str | None = None) -> AIOKafkaProducer:
                return connection.producer()

        return Producer(self.transport, beacon=self.beacon, loop=self.loop)

    def _create_directories(self) -> None:
        """All state is in Kafka."""


_STORED: faust.Schema[str, bytes] = faust.Schema(
    key_type=str, value_type=bytes, key_serializer="raw", value_serializer="raw"
)


class _Batches(faust.Schema):  # type: ignore[type-arg]
    def loads_value(self, app: Any, message: Message, **options: Any) -> Any:
        return message.value


class _Topic(faust.Topic):
    async def declare(self) -> None:
        """The topics were made before Faust started, with settings that it cannot give."""


class _TableManager(TableManager):
    async def on_start(self) -> None:
        """Without the second that Faust waits for more tables to be defined."""
        await self._update_channels()
        await self.recovery.start()
