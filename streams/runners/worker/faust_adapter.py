"""All that depends on how Faust and `mode` are made inside. No other module imports either.

Faust gives the worker its group membership, its rebalancing and the recovery of its table. The tests name
each private name that is used here, with its reason, so that an upgrade fails there first.
"""

import asyncio
import os
from collections.abc import Awaitable, Callable, Coroutine, Iterator, MutableMapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from aiokafka import AIOKafkaConsumer, ConsumerRecord


@contextmanager
def _without_fausts_variables() -> Iterator[None]:
    """Faust reads these as it is imported, or as an app is made. Kubernetes sets such names for any service."""
    names = [name for name in os.environ if name.startswith(("FAUST_", "F_", "DJANGO_SETTINGS_MODULE"))]
    hidden = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(hidden)


with _without_fausts_variables():
    import faust
    from faust.app import BootStrategy
    from faust.tables import TableManager
    from faust.transport.drivers import aiokafka as driver
    from faust.types import TP, ConsumerMessage, Message

__all__ = ["TP", "App", "Consumer", "ConsumerMessage"]

T = TypeVar("T")

_CRASH_POLL_SECONDS = 0.1


class Consumer(driver.Consumer):
    """Faust's consumer around a client of our making, which stays in Faust's thread for its heartbeats."""

    client: AIOKafkaConsumer

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._resumed: set[TP] = set()

    def make_client(self) -> AIOKafkaConsumer:
        raise NotImplementedError

    def in_thread(self, work: Coroutine[Any, Any, T]) -> asyncio.Future[T]:
        """The only way to use the client."""
        return asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self._client_thread.thread_loop))

    @property
    def wanted_by_faust(self) -> set[TP]:
        return self._resumed if self.flow_active else set()

    def pause_partitions(self, tps: Any) -> None:
        self._resumed -= set(tps)
        super().pause_partitions(tps)

    def resume_partitions(self, tps: Any) -> None:
        self._resumed |= set(tps)
        super().resume_partitions(tps)

    async def on_partitions_revoked(self, revoked: set[TP]) -> None:
        self._resumed = set()
        await super().on_partitions_revoked(revoked)

    async def perform_seek(self) -> None:
        """Not to the group's offsets: the worker says where each partition starts."""

    def verify_event_path(self, now: float, tp: TP) -> None:
        """Faust's check counts on its own commits. `Health` does this job."""

    def event(
        self, record: ConsumerRecord, offset: int, key: bytes | None, value: Any
    ) -> tuple[TP, ConsumerMessage]:
        """For whoever in Faust reads the record's partition. One with a lower offset than the last is dropped."""
        tp, generation = TP(record.topic, record.partition), self.app.consumer_generation_id
        return tp, ConsumerMessage(
            *tp, offset, 0, 0, [], key, value, None, 0, 0, tp, generation_id=generation
        )

    def _new_consumer_thread(self) -> driver.AIOKafkaConsumerThread:
        self._client_thread = _ClientThread(self, loop=self.loop, beacon=self.beacon)
        return self._client_thread


class _ClientThread(driver.AIOKafkaConsumerThread):
    def _create_worker_consumer(self, transport: Any) -> AIOKafkaConsumer:
        assert isinstance(self.consumer, Consumer)
        self.consumer.client = self.consumer.make_client()
        return self.consumer.client


class _WithoutProducer(BootStrategy):
    enable_kafka_producer = False  # nothing is sent through Faust


class App(faust.App):
    """`make_consumer` takes what Faust gives its own consumer."""

    BootStrategy = _WithoutProducer

    def __init__(
        self, group: str, url: str, session_timeout: float, make_consumer: Callable[..., Consumer]
    ) -> None:
        self.failure: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        with _without_fausts_variables():
            super().__init__(
                group,
                env={},  # or APP_VERSION, BROKER_URL, WEB_PORT and some 80 more would override all this
                store="memory://",
                canonical_url=url,
                broker_session_timeout=session_timeout,
                stream_recovery_delay=0,
                stream_wait_empty=False,
                table_standby_replicas=0,
                topic_disable_leader=True,
                web_enabled=False,
                TableManager=_TableManager,
            )

        class Transport(driver.Transport):
            def create_consumer(self, callback: Any, **options: Any) -> Consumer:
                return make_consumer(self, callback=callback, loop=self.loop, **options)

        self.transport = Transport(self.conf.broker, self)

    def add_table(self, changelog: str, partitions: int) -> MutableMapping[str, bytes]:
        """What recovery has read of the changelog."""
        raw = faust.Schema(key_type=str, value_type=bytes, key_serializer="raw", value_serializer="raw")  # type: ignore[var-annotated]
        topic = _Topic(self, topics=[changelog], schema=raw, acks=False, allow_empty=True)
        return self.Table(
            "checkpoints", changelog_topic=topic, partitions=partitions, recovery_buffer_size=16
        ).data

    def add_agent(self, name: str, topics: Sequence[str], handle: Callable[[Any], Awaitable[None]]) -> None:
        """`handle` gets the value of each event as the consumer gave it."""

        @self.agent(_Topic(self, topics=topics, schema=_AsGiven(), acks=False), name=name, concurrency=1)
        async def agent(values: faust.StreamT[Any]) -> None:
            async for value in values:
                try:
                    await handle(value)
                except Exception as error:
                    self._fail(error)  # Faust would restart the agent and go on to the next event
                    await asyncio.Future()

    async def run(self) -> None:
        """Until it fails. `failure` then says why."""
        starting = asyncio.create_task(self.start())
        try:
            while not self.failure.done():
                # Polled, since a service in Faust's other thread can crash without waking this one.
                await asyncio.wait([self.failure], timeout=_CRASH_POLL_SECONDS)
                if reason := self.crash_reason or (starting.done() and starting.exception()):
                    self._fail(reason)
        finally:
            starting.cancel()
        self.failure.result()

    async def on_first_start(self) -> None:
        """No directories are made, since all state is in Kafka."""

    def _fail(self, reason: BaseException) -> None:
        if not self.failure.done():
            self.failure.set_exception(reason)


class _AsGiven(faust.Schema):  # type: ignore[type-arg]
    def loads_value(self, app: Any, message: Message, **options: Any) -> Any:
        return message.value


class _Topic(faust.Topic):
    async def declare(self) -> None:
        """The topics were made before Faust started, with settings that it cannot give."""


class _TableManager(TableManager):
    async def sleep(self, n: Any) -> None:
        """Its only sleep is a second at the start, for more tables to be defined."""
