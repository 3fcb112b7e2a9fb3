"""What the two agents do with a batch, and in what order it becomes safe.

If any step fails, the worker stops with the batch unacknowledged, and the next worker does it again.
"""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping
from dataclasses import dataclass

import orjson
from aiokafka import ConsumerRecord

from criteria import limits
from criteria.engine.office import Office
from criteria.records.alerts import Alert, LevelRecord
from streams.kafka.dead_letters import DeadLetter
from streams.kafka.topics import RECORD_BYTES, Topics
from streams.runners.worker.consumer import Batch
from streams.runners.worker.desk import Output
from streams.runners.worker.entries import encode_entry, partition_of
from streams.runners.worker.health import Health
from streams.runners.worker.levels import LevelBook
from streams.runners.worker.metrics import WorkerMetrics
from streams.runners.worker.outbox import Outbox, Outgoing
from streams.runners.worker.router import Routed
from streams.runners.worker.rulebook import Rulebook
from streams.runners.worker.shard import Shard

log = logging.getLogger(__name__)

TURN_SECONDS = 2

Encoders = Mapping[str, Callable[[Alert], bytes]]  # by topic


@dataclass(frozen=True)
class Context:
    """What the parts of a running worker share."""

    topics: Topics
    partitions: int  # of the log
    outbox: Outbox
    rulebook: Rulebook
    health: Health
    metrics: WorkerMetrics

    def addressed(self, letters: Iterable[DeadLetter]) -> list[Outgoing]:
        return [Outgoing(self.topics.dead_letters, None, orjson.dumps(letter)) for letter in letters]


async def route(context: Context, batch: Batch) -> None:
    topics, metrics, router = context.topics, context.metrics, context.rulebook.router
    latest = int(time.time()) + limits.CLOCK_SKEW
    routed = Routed()
    for run in batch.runs:
        routed.add(
            (router.route_grids if run[0].topic == topics.grids else router.route_observations)(run, latest)
        )
    entries = [
        Outgoing(
            topics.log, entry.office, encode_entry(entry), partition_of(entry.office, context.partitions)
        )
        for entry in routed.entries
    ]
    await context.outbox.deliver(entries + context.addressed(routed.dead_letters))
    batch.acknowledge()
    metrics.readings.inc(routed.readings)
    metrics.unused_readings.inc(routed.unused_readings)
    metrics.tiles.inc(routed.tiles)
    metrics.count_dead_letters(routed.dead_letters)


class Judge:
    def __init__(
        self, context: Context, levels: LevelBook, encoders: Encoders, checkpoint_every: float
    ) -> None:
        self.shards: dict[int, Shard] = {}
        self._context = context
        self._levels = levels
        self._encoders = encoders
        self._checkpoint_every = checkpoint_every
        self._table: MutableMapping[str, bytes] = {}
        self._undelivered = False
        self._backlog_ends: Mapping[int, int] = {}
        self._published: dict[str, tuple[object, list[LevelRecord]]] = {}  # by office, with its `levels_mark`

    @property
    def offices(self) -> dict[str, Office]:
        return {code: desk.office for shard in self.shards.values() for code, desk in shard.desks.items()}

    @property
    def has_caught_up(self) -> bool:
        """Past where the log ended at the takeover. Our own first tick is there, so it made the round trip."""
        return all(shard.position > self._backlog_ends[number] for number, shard in self.shards.items())

    def take_over(self, table: MutableMapping[str, bytes], ends: Mapping[int, int]) -> None:
        context = self._context
        self._table, self._backlog_ends = table, ends
        self.shards = {
            partition: Shard(partition, context.partitions, table, lambda: context.rulebook.files.ruleset)
            for partition in ends
        }

    async def hand_over(self) -> None:
        # Storing a state that holds a failed batch would lose its alerts.
        if not self._undelivered:
            await self._store(self.shards.values())
        self.shards, self._published = {}, {}
        self._levels.disown()

    async def handle(self, batch: Batch) -> None:
        """In turns, so that the first alerts of a long backlog do not wait for the last."""
        waiting = deque(batch.runs)
        while waiting and not batch.is_recalled:
            self._undelivered = True
            # 1. Judge, in memory only. After a crash the checkpoint and the log give the same output again.
            with self._context.health.working(self._clocks):
                output, shards = await self._judge_for_a_turn(waiting)
            # 2. Deliver the alerts and the dead letters. Before 4, or a crash in between would lose them.
            await self._deliver(output)
            self._undelivered = False
            self._observe_latency(shards)
            # 3. Deliver the levels. After 2, so that no level is seen before the alert that set it.
            await self._levels.publish(self._changed_levels(shards))
            # 4. Store, now and then. What a checkpoint covers is never judged again.
            await self._store([shard for shard in shards if shard.checkpoint_is_due(self._checkpoint_every)])
        # 5. Commit. That only tells others how far we are: recovery goes by the checkpoints.
        batch.acknowledge(undone=waiting)

    async def _judge_for_a_turn(self, waiting: deque[list[ConsumerRecord]]) -> tuple[Output, list[Shard]]:
        """What is left of a run goes to the back of the queue."""
        output, shards, paused = Output(), list[Shard](), time.monotonic()
        deadline = paused + TURN_SECONDS
        while waiting and not (shards and time.monotonic() > deadline):
            messages = waiting.popleft()
            shards.append(shard := self.shards[messages[0].partition])
            self._mind_the_gap(shard, messages[0])
            for part in shard.judge(messages, deadline):
                output.alerts += part.alerts
                output.dead_letters += part.dead_letters
                if time.monotonic() > paused + 1:  # a long backlog is progress, and probes want answers
                    self._context.health.advance_all()
                    await asyncio.sleep(0.01)
                    paused = time.monotonic()
            if rest := [message for message in messages if message.offset >= shard.position]:
                waiting.append(rest)
        return output, shards

    def _clocks(self) -> list[int]:
        """Read from the watchdog's thread, hence the copy."""
        return [desk.office.clock for shard in self.shards.values() for desk in list(shard.desks.values())]

    def _mind_the_gap(self, shard: Shard, first: ConsumerRecord) -> None:
        if first.offset != shard.position:
            log.critical(
                "DATA IS LOST: %s/%d should go on at offset %d, but goes on at %d. Windows may have holes, "
                "and alerts may be missing",
                *(first.topic, first.partition, shard.position, first.offset),
            )
            self._context.metrics.gaps.inc()
            shard.skip_to(first.offset)

    async def _deliver(self, output: Output) -> None:
        context = self._context
        alerts = [
            Outgoing(topic, alert["area"], encode(alert))
            for topic, encode in self._encoders.items()
            for alert in output.alerts
        ]
        await context.outbox.deliver(alerts + context.addressed(output.dead_letters))
        context.metrics.count_alerts(output.alerts)
        context.metrics.count_dead_letters(output.dead_letters)

    def _observe_latency(self, shards: Iterable[Shard]) -> None:
        if stamps := [shard.oldest_input for shard in shards if shard.oldest_input]:
            self._context.metrics.latency.observe(max(0, time.time() - min(stamps) / 1000))

    def _changed_levels(self, shards: Iterable[Shard]) -> Iterator[LevelRecord]:
        homes = self._context.rulebook.office_of_area
        for shard in shards:
            if shard.position < self._backlog_ends[shard.partition]:
                continue  # judging the past again must not show its levels as the present
            for code, desk in shard.desks.items():
                mark, before = self._published.get(code, (None, []))
                if mark != desk.office.levels_mark:
                    records = desk.office.levels()
                    self._published[code] = desk.office.levels_mark, records
                    unchanged = set(map(id, before))  # the engine hands back the same objects
                    for record in records:
                        # An area that has moved to another office is that one's to report.
                        if id(record) not in unchanged and homes.get(record["area"], code) == code:
                            yield record

    async def _store(self, shards: Iterable[Shard]) -> None:
        context = self._context
        for shard in shards:
            values = shard.checkpoint()
            if too_large := [key for key, value in values.items() if len(value) > RECORD_BYTES - 1000]:
                log.error("The state of office %s is too large to store. Recovery will be slow", too_large[0])
                context.metrics.checkpoints.labels("too_large").inc()
                continue
            # Not `table[key] = value`, which neither waits for the changelog nor works outside an event.
            topic = context.topics.checkpoints
            await context.outbox.deliver(Outgoing(topic, *pair, shard.partition) for pair in values.items())
            self._table.update(values)
            context.metrics.checkpoints.labels("ok").inc()
            context.metrics.checkpoint_bytes.inc(sum(map(len, values.values())))
