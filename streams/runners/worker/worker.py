"""One member of the group: it takes partitions over, works them, and hands them on."""

import asyncio
import logging
from collections.abc import Coroutine, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from streams.kafka.connection import Connection
from streams.kafka.group import wait_for_older_workers
from streams.kafka.positions import InputPositions
from streams.kafka.progress import Offsets, Progress
from streams.kafka.reading import TopicReader
from streams.runners.worker.agents import Context, Encoders, Judge, route
from streams.runners.worker.consumer import BatchConsumer
from streams.runners.worker.entries import partition_of
from streams.runners.worker.faust_adapter import App
from streams.runners.worker.health import BROKER, GROUP, duty_of
from streams.runners.worker.levels import LevelTable
from streams.runners.worker.ticker import Ticker

log = logging.getLogger(__name__)

COMMIT_SECONDS = 0.2


@dataclass(frozen=True)
class Membership:
    url: str  # where other workers reach this one
    session_timeout: float


class Worker:
    def __init__(
        self,
        connection: Connection,
        context: Context,
        progress: Progress,
        inputs: InputPositions,
        membership: Membership,
        encoders: Encoders,
        checkpoint_every: float,
    ) -> None:
        self.connection = connection
        self.levels = LevelTable(context.topics.levels, context.outbox)
        self.judge = Judge(context, self.levels, encoders, checkpoint_every)
        self._context = context
        self._progress = progress
        self._inputs = inputs
        self._url = membership.url
        self._is_standing_by = False
        self._has_read_levels, self._has_sent_rules = asyncio.Event(), asyncio.Event()

        topics, consumer = context.topics, partial(BatchConsumer, owner=self)
        self.app = App(topics.worker_group, membership.url, membership.session_timeout, consumer)
        self._checkpoints = self.app.add_table(topics.checkpoints, context.partitions)
        self.app.add_agent("route", topics.inputs, partial(route, context))
        self.app.add_agent("judge", (topics.log,), self.judge.handle)
        self.consumer = cast(BatchConsumer, self.app.consumer)

    @property
    def is_ready(self) -> bool:
        """One that stands by is, so that a rolling upgrade goes on to stop the workers that it waits for."""
        return self._is_standing_by or (self.consumer.has_taken_over and self.judge.has_caught_up)

    def peer_of(self, office: str) -> str | None:
        """The address of the other worker that judges an office."""
        partition = partition_of(office, self._context.partitions)
        for url, owned in self.app.assignor.tables_metadata().items():
            if partition in owned.get(self._context.topics.checkpoints, ()) and url.rstrip("/") != self._url:
                return url.rstrip("/")
        return None

    def jobs(self, levels: TopicReader) -> list[Coroutine[Any, Any, None]]:
        """They make up the worker's life, and end only by failing."""
        ticker = Ticker(self._context, self._progress, self.consumer)
        return [self._follow(levels), self._work(), ticker.keep_ticking(), self._keep_committing()]

    async def take_over(self, partitions: set[TopicPartition]) -> Offsets:
        topics = self._context.topics
        ours = sorted(partitions)
        inputs = [tp for tp in ours if tp.topic != topics.log]
        await self._has_sent_rules.wait()  # nothing may be routed before them
        await self._has_read_levels.wait()
        ends = await self._progress.ends(tp for tp in ours if tp.topic == topics.log)
        starts, lost = await self._inputs.starts(inputs)
        self._context.metrics.gaps.inc(len(lost))
        self.judge.take_over(self._checkpoints, {tp.partition: end for tp, end in ends.items()})
        names = list(map(duty_of, ours))
        self._context.health.expect([BROKER, *names])
        log.info("Took over %s", ", ".join(names) or "nothing: there are more workers than partitions")
        return starts | {tp: self.judge.shards[tp.partition].position for tp in ends}

    async def hand_over(self) -> None:
        self._context.health.expect([GROUP])
        self._context.metrics.set_lag({})
        await self.judge.hand_over()
        await self._inputs.remember(self.consumer.positions, now=True)

    async def ends(self, partitions: Iterable[TopicPartition]) -> Offsets:
        return await self._progress.ends(partitions)

    def note_progress(self, partitions: Iterable[TopicPartition]) -> None:
        if names := list(map(duty_of, partitions)):
            self._context.health.advance(GROUP, *names)

    async def note_skipped(self, offsets: Mapping[TopicPartition, range]) -> None:
        self._context.metrics.gaps.inc(len(await self._inputs.deleted_among(offsets)))

    async def _follow(self, levels: TopicReader) -> None:
        async for messages in levels.backlog():
            self.levels.see(messages)
            self._context.health.advance(GROUP)
        self._has_read_levels.set()
        async for messages in levels.follow():
            self.levels.see(messages)

    async def _work(self) -> None:
        await wait_for_older_workers(self.connection, self._stand_by)
        self._is_standing_by = False
        await asyncio.gather(self.app.run(), self._keep_sending_rules(), self._find_leaders())

    async def _find_leaders(self) -> None:
        """While the group forms. The client rests for 100 ms at each topic that is new to it."""
        topics = self._context.topics
        with suppress(KafkaError):
            await self._progress.ends(self._progress.partitions(*topics.inputs, topics.log))

    def _stand_by(self) -> None:
        self._is_standing_by = True
        self._context.health.advance(GROUP)

    async def _keep_committing(self) -> None:
        while True:
            await asyncio.sleep(COMMIT_SECONDS)
            await self.consumer.commit_positions()
            await self._inputs.remember(self.consumer.positions)

    async def _keep_sending_rules(self) -> None:
        context = self._context
        await context.rules.announce(context.outbox, context.topics.log)
        self._has_sent_rules.set()
        while True:
            await context.rules.files.wait_for_new_rules(context.metrics)
            await context.rules.announce(context.outbox, context.topics.log)
            context.metrics.rule_reloads.labels("ok").inc()
