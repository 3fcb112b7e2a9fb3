"""What the two agents do with a batch, and in what order it becomes safe.

If any step fails, the worker stops with the batch unacknowledged, and the next worker does it again.
"""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from math import inf

from aiokafka import ConsumerRecord

from criteria.engine.office import Office
from criteria.records.alerts import Alert, LevelRecord
from streams.kafka.dead_letters import DeadLetter, encode_dead_letter
from streams.kafka.topics import Topics
from streams.runners.worker.consumer import Batch
from streams.runners.worker.entries import encode_entry
from streams.runners.worker.health import Health
from streams.runners.worker.judging import Judging, Output
from streams.runners.worker.levels import LevelTable
from streams.runners.worker.local_rules import RulePublisher
from streams.runners.worker.metrics import WorkerMetrics
from streams.runners.worker.outbox import Outbox, Outgoing
from streams.runners.worker.router import Routed
from streams.runners.worker.shard import Plan, Shard

log = logging.getLogger(__name__)

TURN_SECONDS = 1
_LEVELS_WAIT_SECONDS = 5  # in a backlog
_BYTES_AT_ONCE = 16 * 2**20  # of columns: the worker answers nothing else during one call of the engine

Encoders = Mapping[str, Callable[[Alert], bytes]]  # by topic
Waiting = dict[Shard, deque[ConsumerRecord]]


@dataclass(frozen=True)
class Context:
    """What the parts of a running worker share."""

    topics: Topics
    partitions: int  # of the log
    outbox: Outbox
    rules: RulePublisher
    health: Health
    metrics: WorkerMetrics
    dead_letter_bytes: int  # the largest value that their topic takes
    routed_until: dict[int, int] = field(default_factory=dict)  # by log partition: this worker's last entry

    def addressed(self, letters: Iterable[DeadLetter]) -> list[Outgoing]:
        values = (value for letter in letters for value in encode_dead_letter(letter, self.dead_letter_bytes))
        return [Outgoing(self.topics.dead_letters, None, value) for value in values]


async def route(context: Context, batch: Batch) -> None:
    topics, metrics, router = context.topics, context.metrics, context.rules.router
    routed, now = Routed(), int(context.outbox.clock.now())
    for run in batch.runs:
        routed.add(
            (router.route_grids if run[0].topic == topics.grids else router.route_observations)(run, now)
        )
    entries = [
        Outgoing(topics.log, "input", value, partition)
        for partition, entry in routed.entries
        for value in encode_entry(entry)
    ]
    offsets = await context.outbox.deliver(entries + context.addressed(routed.dead_letters))
    context.routed_until.update(
        (entry.partition or 0, offset) for entry, offset in zip(entries, offsets, strict=False)
    )
    batch.acknowledge()
    metrics.readings.inc(routed.readings)
    metrics.unused_readings.inc(routed.unused_readings)
    metrics.tiles.inc(routed.tiles)
    metrics.count_dead_letters(routed.dead_letters)


class Judge:
    def __init__(
        self, context: Context, levels: LevelTable, encoders: Encoders, checkpoint_every: float
    ) -> None:
        self.shards: dict[int, Shard] = {}
        self._context = context
        self._levels = levels
        self._encoders = encoders
        self._checkpoint_every = checkpoint_every
        self._judging = Judging()
        self._undelivered = self._half_stored = False
        self._backlog_ends: Mapping[int, int] = {}
        self._published: dict[str, tuple[object, list[LevelRecord]]] = {}  # by office, with its `levels_mark`
        self._levels_due = inf

    @property
    def offices(self) -> Mapping[str, Office]:
        return self._judging.engine.offices

    @property
    def has_caught_up(self) -> bool:
        """Past where the log ended at the takeover. Our own first tick is there, so it made the round trip."""
        return all(shard.position > self._backlog_ends[number] for number, shard in self.shards.items())

    @property
    def _log_has_more(self) -> bool:
        routed_until = self._context.routed_until
        return any(shard.position <= routed_until.get(number, -1) for number, shard in self.shards.items())

    def take_over(self, table: Mapping[str, bytes], ends: Mapping[int, int]) -> None:
        context, judging = self._context, Judging()
        self.shards = {
            partition: Shard(partition, context.partitions, table, judging, lambda: context.rules.local)
            for partition in ends
        }
        self._judging, self._backlog_ends = judging, ends
        context.routed_until.clear()
        self._levels_due = inf

    async def hand_over(self) -> None:
        # Storing a state that holds a failed batch would lose its alerts.
        if not (self._undelivered or self._half_stored):
            await self._store(self.shards.values())
        self.shards, self._published, self._judging = {}, {}, Judging()
        self._levels.release()

    async def handle(self, batch: Batch) -> None:
        """In turns, so that the first alerts of a long backlog do not wait for the last."""
        waiting = {self.shards[run[0].partition]: deque(run) for run in batch.runs}
        while waiting and not batch.is_revoked:
            self._undelivered = True
            # 1. Judge, in memory only. After a crash the checkpoint and the log give the same output again.
            with self._context.health.working(self._clocks):
                output, oldest_input = await self._judge_for_a_turn(waiting)
            # 2. Deliver the alerts and the dead letters. Before 4, or a crash in between would lose them.
            await self._deliver(output)
            self._undelivered = False
            if oldest_input:
                self._context.metrics.latency.observe(
                    max(0, self._context.outbox.clock.now() - oldest_input / 1000)
                )
            # 3. Deliver the levels. After 2, so that no level is seen before the alert that set it.
            await self._publish_levels(
                is_behind=bool(waiting) or batch.more_input_waits or self._log_has_more
            )
            # 4. Store, now and then. What a checkpoint covers is never judged again.
            await self._store(
                [each for each in self.shards.values() if each.checkpoint_is_due(self._checkpoint_every)]
            )
        # 5. Commit. That only tells others how far we are: recovery goes by the checkpoints.
        batch.acknowledge(undone=[messages[0] for messages in waiting.values()])

    async def _judge_for_a_turn(self, waiting: Waiting) -> tuple[Output, int | None]:
        """The partitions go side by side, so that offices which share a time are judged in one call."""
        output, plan, shards = Output(), Plan(), list(waiting)
        started, paused, deadline = time.process_time(), time.monotonic(), time.monotonic() + TURN_SECONDS
        while True:
            plan.steps.clear()
            for shard, messages in list(waiting.items()):
                self._check_for_gap(shard, messages[0])
                shard.take(messages, plan, _BYTES_AT_ONCE // len(shards))
                if not messages:
                    del waiting[shard]
            for part in self._judging.run(plan.steps):
                output.add(part)
                if time.monotonic() > paused + 1:  # a long backlog is progress, and probes want answers
                    self._context.health.advance_all()
                    await asyncio.sleep(0.01)
                    paused = time.monotonic()
            if not waiting or time.monotonic() >= deadline:
                break
        for shard in shards:
            shard.count_work((time.process_time() - started) / len(shards))
        # A station or a tile that serves two partitions is refused by both.
        output.dead_letters = list(
            {each["id"]: each for each in plan.dead_letters + output.dead_letters}.values()
        )
        return output, plan.oldest_input

    def _clocks(self) -> list[int]:
        """Read from the watchdog's thread, hence the copy."""
        return [office.clock for office in list(self.offices.values())]

    def _check_for_gap(self, shard: Shard, first: ConsumerRecord) -> None:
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
        _log(output)

    async def _publish_levels(self, is_behind: bool) -> None:
        """In a backlog they wait, since it would only change them again, and the alerts matter more."""
        self._levels_due = min(self._levels_due, time.monotonic() + _LEVELS_WAIT_SECONDS)
        if not is_behind or time.monotonic() > self._levels_due:
            await self._levels.publish(self._changed_levels())
            self._levels_due = inf

    def _changed_levels(self) -> Iterator[LevelRecord]:
        homes = self._context.rules.office_of_area
        for shard in self.shards.values():
            if shard.position < self._backlog_ends[shard.partition]:
                continue  # judging the past again must not show its levels as the present
            for code in shard.offices:
                office, (mark, before) = self.offices[code], self._published.get(code, (None, []))
                if mark != office.levels_mark:
                    records = office.levels()
                    self._published[code] = office.levels_mark, records
                    unchanged = set(map(id, before))  # the engine hands back the same objects
                    # An area that has moved to another office is that one's to report.
                    yield from (
                        r for r in records if id(r) not in unchanged and homes.get(r["area"], code) == code
                    )

    async def _store(self, shards: Iterable[Shard]) -> None:
        context = self._context
        for shard in shards:
            self._half_stored = True
            # Not `table[key] = value`, which neither waits for the changelog nor works outside an event.
            for writes in filter(None, shard.checkpoint()):
                topic = context.topics.checkpoints
                await context.outbox.deliver(
                    Outgoing(topic, *pair, shard.partition) for pair in writes.items()
                )
                context.metrics.checkpoint_bytes.inc(sum(len(value or b"") for value in writes.values()))
            self._half_stored = False
            context.metrics.checkpoints.labels("ok").inc()


def _log(output: Output) -> None:
    """An exceedance that raised no level, and a station's wrong clock, need a person."""
    for note in output.notes:
        log.info("%s", note)
    for letter in output.dead_letters:
        if letter["kind"] in ("late_exceedance", "clock_offset"):
            log.warning("%s: %s (dead letter %s)", letter["kind"], letter["reason"], letter["id"])
