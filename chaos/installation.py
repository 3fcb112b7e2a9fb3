"""One installation of kijun on a cluster: its workers, its notifier and the webhook."""

import asyncio
import tempfile
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, TypeVar

import orjson
from aiohttp import web
from aiokafka import ConsumerRecord
from aiokafka.errors import KafkaError

from chaos.checking import Output
from chaos.failpoints import Failpoint
from chaos.network import Network
from chaos.processes import Process, Processes, Supervisor, until
from chaos.webhook import Webhook
from chaos.workload import Message, Workload, save
from criteria.errors import InputError
from deploy.kafka.launcher import HOST, Cluster
from streams.kafka import Connection, publish_all, read_topic
from streams.kafka.progress import wait_until_judged
from streams.outputs.serving import listen, serving, url_of

T = TypeVar("T")

LIMIT_SECONDS = 300  # for any one fault
_ATTEMPT_SECONDS = 20


class Stalled(Exception):
    """The run cannot go on."""


@dataclass(frozen=True)
class Environment:
    """What the installations on one cluster share."""

    cluster: Cluster
    network: Network
    workload: Workload
    directory: Path


class Installation:
    def __init__(
        self,
        environment: Environment,
        name: str,
        seed: int,
        broken: bool = False,
        rule_options: Sequence[str] = (),
    ) -> None:
        self.environment = environment
        self._directory = directory = environment.directory / name
        directory.mkdir()
        # By the brokers' own listener. Only the processes under test go through the proxy.
        self.connection = Connection(
            ",".join(f"{HOST}:{node.peer_port}" for node in environment.cluster.nodes), name
        )
        self.topics = self.connection.topics
        self.failpoint = Failpoint(directory)
        self.webhook = Webhook()
        self.processes = Processes(directory, ["--broker", environment.cluster.address, "--prefix", name])
        self.supervisor = Supervisor(
            self.processes, rule_options or environment.workload.rule_options, Random(seed), broken
        )
        self._listener = listen(HOST, 0)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """The workers make the topics, so that those of an earlier release are as it made them."""
        async with AsyncExitStack() as held:
            await held.enter_async_context(serving(self._listener, [web.post("/", self.webhook.receive)]))
            held.callback(self.processes.kill_all)
            held.callback(asyncio.create_task(self.supervisor.supervise()).cancel)
            async with time_limit(f"starting {self.connection.prefix}"):
                await self.supervisor.wait_until_all_answer("/readyz")
            yield

    def start_notifier(self) -> None:
        self.notifier = self.processes.start("notify", "--webhook", url_of(self._listener))

    async def supervise_notifier(self) -> None:
        """Start it, and again whenever it exits with an error, as it does if it finds no broker at its start."""
        self.start_notifier()
        while True:
            await until(lambda: (self.notifier.poll() or 0) > 0)
            self.supervisor.error_exits += 1
            self.start_notifier()

    def start_feeder(self, messages: Iterable[Message]) -> Process:
        save(messages, directory := Path(tempfile.mkdtemp(prefix="input-", dir=self._directory)))
        return self.processes.start("feed", "--strict", directory)

    async def feed(self, messages: Iterable[Message]) -> None:
        feeder = self.start_feeder(messages)
        if await feeder.ended():
            raise Stalled(f"{feeder.name} failed")

    async def send(self, messages: Iterable[Message]) -> None:
        """One by one and in this order, where `feed` would sort them."""

        async def one_by_one() -> AsyncIterator[list[Message]]:
            for message in messages:
                yield [message]

        await publish_all(self.connection, one_by_one())

    async def wait_until_judged(self) -> None:
        await _retrying(lambda: wait_until_judged(self.connection))

    async def records(self, topic: str) -> list[ConsumerRecord]:
        async def read() -> list[ConsumerRecord]:
            async with read_topic(self.connection, topic) as reader:
                return [record async for records in reader.backlog() for record in records]

        return await _retrying(read)

    async def output(self) -> Output:
        topics = self.topics.alerts, self.topics.levels, self.topics.dead_letters
        alerts, levels, letters = await asyncio.gather(*map(self.records, topics))
        return Output(
            [record.value for record in alerts],
            {record.key.decode(): record.value for record in levels},
            [orjson.loads(record.value) for record in letters],
        )

    async def partitions(self, *topics: str) -> list[dict[str, Any]]:
        """Each with its `leader`, `replicas` and `isr`. Of all topics, unless some are named."""

        async def describe() -> list[dict[str, Any]]:
            async with self.connection.admin() as admin:
                described = await admin.describe_topics(list(topics) or None)
                return [partition for topic in described for partition in topic["partitions"]]

        return await _retrying(describe)


@asynccontextmanager
async def time_limit(what: str, seconds: float = LIMIT_SECONDS) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(seconds):
            yield
    except TimeoutError:
        raise Stalled(f"no end after {seconds} s of: {what}") from None


async def _retrying(attempt: Callable[[], Awaitable[T]]) -> T:
    """Our own questions to Kafka meet the faults too."""
    while True:
        try:
            async with asyncio.timeout(_ATTEMPT_SECONDS):
                return await attempt()
        except (KafkaError, InputError, TimeoutError):
            await asyncio.sleep(0.2)
