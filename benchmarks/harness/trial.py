"""One contender on the broker, under a prefix of its own, seen only from outside.

Times are those at which the broker appended a message, so no client's polling is in them.
"""

import asyncio
import time
import uuid
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from itertools import islice

import aiohttp
import orjson
from aiokafka import AIOKafkaProducer, ConsumerRecord, TopicPartition
from aiokafka.admin import NewTopic

from benchmarks.harness.bench import Bench
from benchmarks.harness.contenders import WORKER, Contender
from benchmarks.harness.processes import Command, Service
from benchmarks.national import INTERVAL, SNAPSHOTS_A_DAY, START, Snapshot
from benchmarks.peers.snow_rule import Json
from deploy.kafka.launcher import HOST, free_ports
from streams.kafka import Connection, read_topic
from streams.kafka.progress import Progress, watch_progress
from streams.kafka.publishing import packed_messages

PATIENCE = 900
Form = Callable[[Snapshot], list[bytes]]


def whole(snapshot: Snapshot) -> list[bytes]:
    return [orjson.dumps(snapshot)]


def one_by_one(snapshot: Snapshot) -> list[bytes]:
    return list(map(orjson.dumps, snapshot))


class Trial:
    service: Service
    started_at: float

    def __init__(
        self,
        bench: Bench,
        contender: Contender,
        connection: Connection,
        producer: AIOKafkaProducer,
        progress: Progress,
    ) -> None:
        self.connection = connection
        self.topics = connection.topics
        self.snapshots = bench.nation.snapshots()
        self.taken = 0  # snapshots
        self._bench = bench
        self._contender = contender
        self._producer = producer
        self._progress = progress
        self._outputs_read = 0
        (self._port,) = free_ports(1)

    def start(self, options: Command) -> None:
        command = [*self._contender.command(self._bench, self.connection.prefix), *options]
        command += ["--port", self._port] if self._contender is WORKER else []
        self.started_at = time.time()
        self.service = Service(command, self._bench.scratch / f"{self._contender.name}.log")

    @property
    def now(self) -> int:
        """The time of the last snapshot taken."""
        return START + self.taken * INTERVAL

    def forecast(self, issued: int | None = None) -> list[bytes]:
        """The messages of a run of point forecasts, cut as `kijun feed` cuts them."""
        return list(
            packed_messages((0, record) for record in self._bench.nation.forecast(issued or self.now))
        )

    def take(self, snapshots: int, form: Form = whole) -> list[bytes]:
        """The messages of the next snapshots."""
        self.taken += snapshots
        return [message for snapshot in islice(self.snapshots, snapshots) for message in form(snapshot)]

    async def send(self, messages: Sequence[bytes], topic: str | None = None) -> float:
        """Gives the time at which the first reached the broker."""
        send = partial(self._producer.send, topic or self.topics.observations, partition=0)
        receipts = await asyncio.gather(*[await send(message) for message in messages])
        return float(receipts[0].timestamp / 1000)

    async def warm_up(self) -> None:
        """Fill the windows, and give Java's compiler its time."""
        await self.send(self.take(self._bench.size(full=3, quick=1) * SNAPSHOTS_A_DAY))
        await self.settle()

    async def until_first_alert(self) -> float:
        """The seconds from its launch."""
        alerts = [TopicPartition(self.topics.alerts, 0)]

        async def has_alerted() -> bool:
            return any((await self._progress.ends(alerts)).values())

        await self._until(has_alerted)
        return float((await self.records(self.topics.alerts))[0].timestamp / 1000 - self.started_at)

    async def settle(self) -> None:
        """Wait until it has committed all its input, stage by stage."""
        stages = [self._progress.partitions(*self.topics.inputs)]
        if hop := self._contender.hop:
            topic = f"{self.connection.prefix}.{hop}"
            count = len(self._progress.partitions(topic)) if topic == self.topics.log else 1
            stages.append([TopicPartition(topic, partition) for partition in range(count)])
        for partitions in stages:
            await self._until(partial(self._progress.has_reached, await self._progress.ends(partitions)))

    async def until_ready(self) -> float:
        """The seconds from a kijun worker's start until /readyz says that it has caught up."""

        async def is_ready() -> bool:
            try:
                async with aiohttp.request("GET", f"http://{HOST}:{self._port}/readyz") as reply:
                    return reply.ok
            except aiohttp.ClientError:
                return False

        await self._until(is_ready)
        return time.time() - self.started_at

    async def new_outputs(self) -> list[ConsumerRecord]:
        """What it has written since the last call."""
        outputs = (await self.records(self.topics.alerts))[self._outputs_read :]
        self._outputs_read += len(outputs)
        if not outputs:
            raise self.service.failure("wrote nothing")
        return outputs

    async def alerts(self) -> list[Json]:
        return [orjson.loads(record.value) for record in await self.records(self.topics.alerts)]

    async def changelog(self) -> list[ConsumerRecord]:
        async with self.connection.admin() as admin:
            topics = [topic for topic in await admin.list_topics() if self.connection.prefix in topic]
        (topic,) = (topic for topic in topics if "changelog" in topic or topic == self.topics.checkpoints)
        return await self.records(topic)

    async def records(self, topic: str) -> list[ConsumerRecord]:
        async with read_topic(self.connection, topic) as reader:
            return [record async for records in reader.backlog() for record in records]

    async def _until(self, condition: Callable[[], Awaitable[bool]]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not await condition():
            self.service.check()
            if time.monotonic() > deadline:
                raise self.service.failure(f"did not finish in {PATIENCE} s")
            await asyncio.sleep(0.1)


@asynccontextmanager
async def trial_of(
    bench: Bench, contender: Contender, *options: object, waiting: int = 0
) -> AsyncIterator[Trial]:
    """`waiting` snapshots are on the broker before it is launched."""
    connection = Connection(bench.broker, f"bench-{uuid.uuid4().hex[:8]}")
    async with connection.admin() as admin:
        stamped = {"message.timestamp.type": "LogAppendTime"}
        await admin.create_topics([NewTopic(connection.topics.alerts, 1, 1, topic_configs=stamped)])
    if contender.hop and not contender.has_state:  # Faust makes only the topics that it calls internal
        await connection.ensure_topics(f"{connection.prefix}.{contender.hop}")
    async with AsyncExitStack() as stack:
        progress = await stack.enter_async_context(watch_progress(connection))
        producer = await stack.enter_async_context(connection.producer())
        trial = Trial(bench, contender, connection, producer, progress)
        if waiting:
            await trial.send(trial.take(waiting))
        trial.start(options)
        stack.callback(lambda: trial.service.kill())
        yield trial


def bytes_in(records: Iterable[ConsumerRecord]) -> int:
    return sum(len(record.key or b"") + len(record.value or b"") for record in records)
