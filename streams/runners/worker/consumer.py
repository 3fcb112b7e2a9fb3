"""Faust's consumer, changed to hand each agent a whole fetch as one event.

Faust spends about 100 µs on an event, acknowledges it even if its agent raised, and goes on from the group's
offsets. Here a batch costs one event, only the agent's word lets it be committed, and the owner says where
each partition starts. The next fetch waits for the agents, so batches grow by themselves under load.
"""

import asyncio
from collections.abc import AsyncIterator, Collection, Coroutine, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import IllegalStateError, KafkaError
from faust.transport.drivers import aiokafka as driver
from faust.types import TP, ConsumerMessage

from streams.kafka.connection import Connection
from streams.kafka.progress import Offsets
from streams.runners.worker.intake import Fetch, Intake, Runs

T = TypeVar("T")

_BYTES_AT_ONCE = 4 * 2**20
_MESSAGES_AT_ONCE = 20_000
_POLL_MS = 100


@dataclass
class Batch:
    runs: Runs  # of the log, a partition each; of the input, in order of arrival
    is_recalled: bool = False  # the partitions are about to go, so do no more than it takes to stop safely
    undone: Offsets = field(default_factory=dict)
    handled: asyncio.Event = field(default_factory=asyncio.Event)

    def acknowledge(self, undone: Iterable[list[ConsumerRecord]] = ()) -> None:
        """But for the runs that are `undone`, its results are safe in Kafka, so its offsets may be committed."""
        self.undone = {TopicPartition(run[0].topic, run[0].partition): run[0].offset for run in undone}
        self.handled.set()


class Owner(Protocol):
    connection: Connection

    async def take_over(self, partitions: set[TopicPartition]) -> Offsets:
        """The table is recovered. Say where each partition starts."""

    async def hand_over(self) -> None:
        """No batch is in hand, and the partitions are about to go."""

    async def ends(self, partitions: Iterable[TopicPartition]) -> Offsets:
        """Where each partition ends now, by the broker."""

    def note_progress(self, partitions: Iterable[TopicPartition]) -> None: ...


class BatchConsumer(driver.Consumer):
    def __init__(self, *arguments: Any, owner: Owner, **options: Any) -> None:
        self.owner = owner
        super().__init__(*arguments, **options)
        self.positions: Offsets = {}  # all before these is acknowledged
        self._sent_positions: Offsets = {}
        self._intake = Intake(set(), self._fetch, owner.ends)
        self._assigned = False
        self.has_taken_over = False
        self.took_over = asyncio.Event()
        self._turn = asyncio.Lock()  # held from a fetch until its batches are acknowledged
        self._in_hand: list[Batch] = []
        self._fetching: asyncio.Future[Any] | None = None

    async def getmany(self, timeout: float) -> AsyncIterator[tuple[TP, ConsumerMessage]]:
        async with self._turn:
            if self._assigned and not self.has_taken_over and not self.app.rebalancing:
                await self._take_over()
            async for event in self._next_batches() if self.has_taken_over else self._next_changes():
                yield event

    async def commit_positions(self) -> None:
        """A failure only means that a little more is done again."""
        moved = dict(self.positions.items() - self._sent_positions.items())
        if moved:
            with suppress(KafkaError):
                await self._in_thread(self._client.commit(moved))
                self._sent_positions |= moved

    async def release(self) -> None:
        """Wind up the batches in hand, have the state stored, and commit."""
        self._assigned = False
        for batch in self._in_hand:
            batch.is_recalled = True
        if self._fetching:
            self._fetching.cancel()
        async with self._turn:
            if self.has_taken_over:
                self.has_taken_over = False
                await self.owner.hand_over()
                await self.commit_positions()
                self.positions, self._sent_positions = {}, {}

    async def on_partitions_revoked(self, revoked: set[TP]) -> None:
        try:
            await self.release()
        except Exception as error:  # aiokafka would only log it
            await self.crash(error)
        await super().on_partitions_revoked(revoked)

    async def on_partitions_assigned(self, assigned: set[TP], generation_id: int = 0) -> None:
        self.app.rebalancing = True  # the recovery for an earlier assignment may just have ended
        await super().on_partitions_assigned(assigned, generation_id)
        self._assigned = not self.should_stop

    async def perform_seek(self) -> None:
        """Not to the group's offsets: see `_take_over`."""

    def verify_event_path(self, now: float, tp: TP) -> None:
        """Faust's check counts on its own commits. `Health` does this job."""

    def _new_consumer_thread(self) -> driver.AIOKafkaConsumerThread:
        return _ConsumerThread(self, loop=self.loop, beacon=self.beacon)

    @property
    def _client(self) -> AIOKafkaConsumer:
        return self._thread._ensure_consumer()

    async def _next_changes(self) -> AsyncIterator[tuple[TP, ConsumerMessage]]:
        """The changelog, a message at a time, while Faust's recovery asks for it."""
        wanted = [tp for tp in self._active_partitions if self.flow_active and self._is_changelog_tp(tp)]
        fetch = await self._fetch([TopicPartition(*tp) for tp in wanted], _POLL_MS)
        self.owner.note_progress(fetch.messages)
        for tp, messages in fetch.messages.items():
            for message in messages:
                yield TP(*tp), self._to_message(TP(*tp), message)

    async def _next_batches(self) -> AsyncIterator[tuple[TP, ConsumerMessage]]:
        """A batch for each agent that has work. Ends when both have acknowledged."""
        work = await self._intake.next(self.positions)
        self._in_hand = [Batch(runs, not self._assigned) for runs in (work.to_route, work.to_judge) if runs]
        for batch in self._in_hand:
            yield self._as_event(batch)
        for batch in self._in_hand:
            await batch.handled.wait()
            work.positions |= batch.undone
        self._in_hand = []
        self.positions |= work.positions
        self.owner.note_progress(work.moved)

    async def _take_over(self) -> None:
        sources = {TopicPartition(*tp) for tp in self.assignment() if not self._is_changelog_tp(tp)}
        self.positions = await self.owner.take_over(sources)
        log = {tp for tp in sources if tp.topic == self.owner.connection.topics.log}
        self._intake = Intake(log, self._fetch, self.owner.ends)
        self.has_taken_over = True
        await self._in_thread(_seek(self._client, self.positions))
        self.took_over.set()

    async def _fetch(self, partitions: Collection[TopicPartition], timeout_ms: int) -> Fetch:
        if not partitions or not self._assigned:
            await asyncio.sleep(0.02)
            return Fetch()
        self._fetching = fetching = self._in_thread(_fetch(self._client, partitions, timeout_ms))
        await asyncio.wait([fetching])
        return Fetch() if fetching.cancelled() else fetching.result()

    def _in_thread(self, work: Coroutine[Any, Any, T]) -> asyncio.Future[T]:
        return asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self._thread.thread_loop))

    def _as_event(self, batch: Batch) -> tuple[TP, ConsumerMessage]:
        tp = TP(batch.runs[0][0].topic, batch.runs[0][0].partition)
        # Always offset 0, which leaves Faust's own bookkeeping with nothing to do.
        generation = self.app.consumer_generation_id
        return tp, ConsumerMessage(*tp, 0, 0, 0, [], None, batch, None, 0, 0, tp, generation_id=generation)  # type: ignore[arg-type]


class _ConsumerThread(driver.AIOKafkaConsumerThread):
    def _create_worker_consumer(self, transport: Any) -> AIOKafkaConsumer:
        assert isinstance(self.consumer, BatchConsumer)
        conf = self.app.conf
        return self.consumer.owner.connection.consumer(
            group_id=conf.id,
            partition_assignment_strategy=[self.app.assignor],
            session_timeout_ms=int(conf.broker_session_timeout * 1000),
            # A rebalance starts at the next heartbeat, and a seek counts from the next fetch.
            heartbeat_interval_ms=500,
            fetch_max_wait_ms=_POLL_MS,
            max_partition_fetch_bytes=_BYTES_AT_ONCE,
            rebalance_timeout_ms=60_000,
            # Past this the client would leave the group, and never ask to return. `Health` finds stalls.
            max_poll_interval_ms=2**31 - 1,
            metadata_max_age_ms=30_000,
        )


async def _seek(client: AIOKafkaConsumer, offsets: Mapping[TopicPartition, int]) -> None:
    for tp in offsets.keys() & client.assignment():
        client.seek(tp, offsets[tp])


async def _fetch(client: AIOKafkaConsumer, partitions: Collection[TopicPartition], timeout_ms: int) -> Fetch:
    try:
        messages = await client.getmany(*partitions, timeout_ms=timeout_ms, max_records=_MESSAGES_AT_ONCE)
        # A transaction's marker takes an offset, so the position can be past the last message.
        positions = {tp: await client.position(tp) for tp in partitions}
        ends = {tp: client.last_stable_offset(tp) for tp in client.assignment()}
    except IllegalStateError:  # no longer assigned
        return Fetch()
    return Fetch(
        messages, positions, {tp for tp in partitions if ends[tp] is None or positions[tp] < ends[tp]}
    )
