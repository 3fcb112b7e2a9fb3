"""One member of the group: it takes partitions over, works them, and hands them on."""

import asyncio
import logging
from collections.abc import Coroutine, Iterable
from functools import partial
from typing import Any

from aiokafka import TopicPartition

from streams.kafka.connection import Connection
from streams.kafka.progress import Offsets, Progress
from streams.kafka.reading import TopicReader
from streams.runners.worker.agents import Context, Encoders, Judge, route
from streams.runners.worker.app import App, Membership
from streams.runners.worker.entries import partition_of
from streams.runners.worker.health import BROKER, GROUP, duty_of
from streams.runners.worker.levels import LevelBook
from streams.runners.worker.ticker import Ticker

log = logging.getLogger(__name__)


class Worker:
    def __init__(
        self,
        connection: Connection,
        context: Context,
        progress: Progress,
        membership: Membership,
        encoders: Encoders,
        checkpoint_every: float,
    ) -> None:
        self.connection = connection
        self.levels = LevelBook(context.topics.levels, context.outbox)
        self.judge = Judge(context, self.levels, encoders, checkpoint_every)
        self.app = App(self, membership, partial(route, context), self.judge.handle)
        self._context = context
        self._progress = progress
        self._url = membership.url

    @property
    def is_ready(self) -> bool:
        return self.app.consumer.has_taken_over and self.judge.has_caught_up

    def peer_of(self, office: str) -> str | None:
        """The address of the other worker that judges an office."""
        partition = partition_of(office, self._context.partitions)
        for url, owned in self.app.assignor.tables_metadata().items():
            if partition in owned.get(self._context.topics.checkpoints, ()) and url.rstrip("/") != self._url:
                return url.rstrip("/")
        return None

    async def prepare(self, levels: TopicReader) -> list[Coroutine[Any, Any, None]]:
        """Do what comes before joining, and give the jobs that make up the rest of the worker's life."""
        async for messages in levels.backlog():
            self.levels.see(messages)
            self._context.health.advance(GROUP)
        await self._announce_rules()
        ticker = Ticker(self._context, self._progress, self.app.consumer)
        return [
            self._run_app(),
            ticker.keep_ticking(),
            ticker.keep_committing(),
            self._follow(levels),
            self._reload(),
        ]

    async def take_over(self, partitions: set[TopicPartition]) -> Offsets:
        topics = self._context.topics
        ours = sorted(partitions)
        inputs = [tp for tp in ours if tp.topic != topics.log]
        ends = await self._progress.ends(tp for tp in ours if tp.topic == topics.log)
        starts = await self._input_starts(inputs)
        self.judge.take_over(self.app.checkpoints.data, {tp.partition: end for tp, end in ends.items()})
        names = list(map(duty_of, ours))
        self._context.health.expect([BROKER, *names])
        log.info("Took over %s", ", ".join(names) or "nothing: there are more workers than partitions")
        return starts | {tp: self.judge.shards[tp.partition].position for tp in ends}

    async def hand_over(self) -> None:
        self._context.health.expect([GROUP])
        self._context.metrics.set_lag({})
        await self.judge.hand_over()

    async def ends(self, partitions: Iterable[TopicPartition]) -> Offsets:
        return await self._progress.ends(partitions)

    def note_progress(self, partitions: Iterable[TopicPartition]) -> None:
        if names := list(map(duty_of, partitions)):
            self._context.health.advance(GROUP, *names)

    async def _input_starts(self, inputs: list[TopicPartition]) -> Offsets:
        committed, beginnings = await asyncio.gather(
            self._progress.committed(inputs), self._progress.beginnings(inputs)
        )
        for tp in inputs:
            if 0 < committed[tp] < beginnings[tp]:
                lost = beginnings[tp] - committed[tp]
                log.critical(
                    "DATA IS LOST: Kafka deleted %d messages of %s/%d before they were read", lost, *tp
                )
                self._context.metrics.gaps.inc()
        return {tp: max(committed[tp], beginnings[tp]) for tp in inputs}

    async def _run_app(self) -> None:
        await self.app.start()
        await asyncio.shield(self.app.failure)

    async def _follow(self, levels: TopicReader) -> None:
        async for messages in levels.follow():
            self.levels.see(messages)

    async def _reload(self) -> None:
        while True:
            await self._context.rulebook.files.wait_for_new_rules(self._context.metrics)
            await self._announce_rules()
            self._context.metrics.rule_reloads.labels("ok").inc()

    async def _announce_rules(self) -> None:
        context = self._context
        await context.rulebook.announce(context.outbox, context.topics.log, context.partitions)
