"""One installation of kijun on a cluster: its workers, its notifier and the webhook."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, TypeVar

from aiohttp import web
from aiokafka import ConsumerRecord
from aiokafka.errors import KafkaError

from chaos.network import Network
from chaos.processes import Crew, Process, Processes
from chaos.story import Chapter, Story
from chaos.traps import Trap
from chaos.webhook import Webhook
from criteria.errors import InputError
from deploy.kafka.launcher import HOST, Cluster
from streams.kafka import Connection, read_topic
from streams.kafka.progress import wait_until_judged
from streams.outputs.serving import listen, serving, url_of

T = TypeVar("T")

_PARTITIONS = 4
_ATTEMPT_SECONDS = 20


class Stalled(Exception):
    """The run cannot go on."""


@dataclass(frozen=True)
class World:
    """What the stages of a run share."""

    cluster: Cluster
    network: Network
    story: Story
    directory: Path


class Stage:
    def __init__(self, world: World, name: str, seed: int, broken: bool = False) -> None:
        self.world = world
        directory = world.directory / name
        directory.mkdir()
        # By the brokers' own listener. Only the processes under test go through the proxy.
        self.connection = Connection(
            ",".join(f"{HOST}:{node.peer_port}" for node in world.cluster.nodes), name
        )
        self.topics = self.connection.topics
        self.trap = Trap(directory)
        self.webhook = Webhook()
        self._processes = Processes(directory, ["--broker", world.cluster.address, "--prefix", name])
        self.crew = Crew(self._processes, world.story.rule_options, Random(seed), broken)
        self._listener = listen(HOST, 0)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        await self.connection.ensure_topics(
            *self.topics.public, *self.topics.sharded, log_partitions=_PARTITIONS
        )
        async with AsyncExitStack() as held:
            await held.enter_async_context(serving(self._listener, [web.post("/", self.webhook.receive)]))
            held.callback(self._processes.kill_all)
            held.callback(asyncio.create_task(self.crew.supervise()).cancel)
            yield

    def start_notifier(self) -> None:
        self.notifier = self._processes.start("notify", "--webhook", url_of(self._listener))

    def start_feeder(self, chapters: Iterable[Chapter]) -> Process:
        return self._processes.start("feed", "--strict", *(chapter.directory for chapter in chapters))

    async def feed(self, chapters: Iterable[Chapter]) -> None:
        feeder = self.start_feeder(chapters)
        if await feeder.ended():
            raise Stalled(f"{feeder.name} failed")

    async def wait_until_judged(self) -> None:
        await _insisting(lambda: wait_until_judged(self.connection))

    async def records(self, topic: str) -> list[ConsumerRecord]:
        async def read() -> list[ConsumerRecord]:
            async with read_topic(self.connection, topic) as reader:
                return [record async for records in reader.backlog() for record in records]

        return await _insisting(read)

    async def partitions(self, *topics: str) -> list[dict[str, Any]]:
        """Each with its `leader`, `replicas` and `isr`. Of all topics, unless some are named."""

        async def describe() -> list[dict[str, Any]]:
            async with self.connection.admin() as admin:
                described = await admin.describe_topics(list(topics) or None)
                return [partition for topic in described for partition in topic["partitions"]]

        return await _insisting(describe)


async def _insisting(attempt: Callable[[], Awaitable[T]]) -> T:
    """Our own questions to Kafka meet the faults too."""
    while True:
        try:
            async with asyncio.timeout(_ATTEMPT_SECONDS):
                return await attempt()
        except (KafkaError, InputError, TimeoutError):
            await asyncio.sleep(0.2)
