"""Faust's consumer, changed to hand each agent a whole fetch as one event.

Faust spends about 100 µs on an event, acknowledges it even if its agent raised, and goes on from the group's
offsets. Here a batch costs one event, only the agent's word lets it be committed, and the owner says where
each partition starts. The next fetch waits for the agents, so batches grow by themselves under load.
"""

import asyncio
from collections.abc import AsyncIterator, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Protocol

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import IllegalStateError, KafkaError

from streams.kafka.connection import Connection
from streams.kafka.progress import Offsets
from streams.runners.worker.faust_adapter import TP, Consumer, ConsumerMessage
from streams.runners.worker.intake import Fetch, Intake, Runs

_BYTES_AT_ONCE = 4 * 2**20
_MESSAGES_AT_ONCE = 20_000
_POLL_MS = 100


@dataclass
class Batch:
    runs: Runs  # of the log, a partition each; of the input, in order of arrival
    is_revoked: bool = False  # the partitions are about to go, so do no more than it takes to stop safely
    more_input_waits: bool = False
    undone: Offsets = field(default_factory=dict)
    handled: asyncio.Event = field(default_factory=asyncio.Event)

    def acknowledge(self, undone: Iterable[ConsumerRecord] = ()) -> None:
        """Its results are safe in Kafka, so its offsets may be committed, up to any message that is `undone`."""
        self.undone = {TopicPartition(first.topic, first.partition): first.offset for first in undone}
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

    async def note_skipped(self, offsets: Mapping[TopicPartition, range]) -> None: ...


class BatchConsumer(Consumer):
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

    def make_client(self) -> AIOKafkaConsumer:
        conf = self.app.conf
        return self.owner.connection.consumer(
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
                await self.in_thread(self.client.commit(moved))
                self._sent_positions |= moved

    async def release(self) -> None:
        """Wind up the batches in hand, have the state stored, and commit."""
        self._assigned = False
        for batch in self._in_hand:
            batch.is_revoked = True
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
        await self.in_thread(_fetch_only(self.client, ()))
        await super().on_partitions_assigned(assigned, generation_id)
        self._assigned = not self.should_stop

    async def _next_changes(self) -> AsyncIterator[tuple[TP, ConsumerMessage]]:
        """The changelog, a message at a time, while Faust's recovery asks for it."""
        changelog = self.owner.connection.topics.checkpoints
        wanted = [TopicPartition(*tp) for tp in self.wanted_by_faust if tp.topic == changelog]
        await self.in_thread(_fetch_only(self.client, wanted))
        fetch = await self._fetch(wanted, _POLL_MS)
        self.owner.note_progress(fetch.messages)
        for messages in fetch.messages.values():
            for message in messages:
                yield self.event(message, message.offset, message.key, message.value)

    async def _next_batches(self) -> AsyncIterator[tuple[TP, ConsumerMessage]]:
        """A batch for each agent that has work. Ends when both have acknowledged."""
        work = await self._intake.next(self.positions)
        if work.skipped:
            await self.owner.note_skipped(work.skipped)
        self._in_hand = [
            Batch(runs, not self._assigned, self._intake.more_input_waits)
            for runs in (work.to_route, work.to_judge)
            if runs
        ]
        for batch in self._in_hand:
            # Always offset 0, which leaves Faust's own bookkeeping with nothing to do.
            yield self.event(batch.runs[0][0], 0, None, batch)
        for batch in self._in_hand:
            await batch.handled.wait()
            work.positions |= batch.undone
        self._in_hand = []
        self.positions |= work.positions
        self.owner.note_progress(work.moved)

    async def _take_over(self) -> None:
        topics = self.owner.connection.topics
        sources = {TopicPartition(*tp) for tp in self.assignment() if tp.topic != topics.checkpoints}
        self.positions = await self.owner.take_over(sources)
        log = {tp for tp in sources if tp.topic == topics.log}
        self._intake = Intake(log, self._fetch, self.owner.ends)
        self.has_taken_over = True
        await self.in_thread(_seek_all(self.client, self.positions))
        self.took_over.set()

    async def _fetch(self, partitions: Collection[TopicPartition], timeout_ms: int) -> Fetch:
        if not partitions or not self._assigned:
            await asyncio.sleep(0.02)
            return Fetch()
        self._fetching = fetching = self.in_thread(_fetch(self.client, partitions, timeout_ms))
        await asyncio.wait([fetching])
        return Fetch() if fetching.cancelled() else fetching.result()


async def _seek_all(client: AIOKafkaConsumer, offsets: Mapping[TopicPartition, int]) -> None:
    for tp in offsets.keys() & client.assignment():
        client.seek(tp, offsets[tp])
    await _fetch_only(client, offsets)


async def _fetch_only(client: AIOKafkaConsumer, partitions: Collection[TopicPartition]) -> None:
    """The client fetches ahead for all that it is assigned, and what nobody takes holds up its next fetch."""
    assigned = client.assignment()
    client.pause(*assigned.difference(partitions))
    client.resume(*assigned.intersection(partitions))


async def _fetch(client: AIOKafkaConsumer, partitions: Collection[TopicPartition], timeout_ms: int) -> Fetch:
    try:
        messages = await client.getmany(*partitions, timeout_ms=timeout_ms, max_records=_MESSAGES_AT_ONCE)
        # A transaction's marker takes an offset, so the position can be past the last message.
        positions = {tp: await client.position(tp) for tp in partitions}
    except IllegalStateError:  # no longer assigned
        return Fetch()
    return Fetch(messages, positions)
