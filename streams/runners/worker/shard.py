"""One partition of the log: it turns entries into steps for its offices, and stores and restores them."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

from aiokafka import ConsumerRecord

from criteria.errors import InputError
from streams.kafka.dead_letters import DeadLetter, Origin, dead_letter
from streams.runners.worker.adoption import adoptions, stored_annex
from streams.runners.worker.annexes import PackedAnnex
from streams.runners.worker.checkpoints import Checkpoint, PartitionCheckpoint, Stored, Writes
from streams.runners.worker.columns import Columns
from streams.runners.worker.entries import (
    Assembly,
    Entry,
    Message,
    Part,
    Rules,
    Tick,
    decode_entry,
    partition_of,
)
from streams.runners.worker.frames import NewerFormat
from streams.runners.worker.judging import Judging
from streams.runners.worker.local_rules import LocalRules
from streams.runners.worker.repeats import Marks, is_new, without_repeats
from streams.runners.worker.router import origin_of
from streams.runners.worker.steps import JudgeMessage, JudgeReadings, PassTime, Step

log = logging.getLogger(__name__)

# A checkpoint is due after this much judging, which bounds the time to recover,
WORK_SECONDS = 2.0
# or after this much input, which bounds what is kept for rolling back.
VOLUME_BYTES = 32 * 2**20
_ENTRIES_AT_ONCE = 64


@dataclass
class Plan:
    """What a stretch of the log asks for."""

    steps: dict[str, list[Step]] = field(default_factory=lambda: defaultdict(list))  # by office
    dead_letters: list[DeadLetter] = field(default_factory=list)
    oldest_input: int | None = None  # Kafka's timestamp of the first message that it came from


@dataclass
class _Place:
    """An office's place in the log and in the table."""

    stored: Stored
    judged_until: int = 0  # entries before this offset are in the state that it started from
    generation: int = 0
    is_upgraded: bool = False
    marks: Marks = field(default_factory=dict)


class Shard:
    def __init__(
        self,
        partition: int,
        partitions: int,
        table: Mapping[str, bytes],
        judging: Judging,
        local_rules: Callable[[], LocalRules],
    ) -> None:
        self.partition = partition
        self._partitions = partitions
        self._judging = judging
        self._local_rules = local_rules
        self._key = f"{PartitionCheckpoint.PREFIX}{partition}"
        self._places: dict[str, _Place] = {}
        self._assembly = Assembly()
        self._start_period()
        self.position = self._restore(table)  # the next offset to judge

    @property
    def offices(self) -> list[str]:
        return [office for office in self._places if office in self._judging.annexes]

    def take(self, messages: deque[ConsumerRecord], plan: Plan, most_bytes: int) -> None:
        """Move the first of the messages into the plan, which must then be run before anything is stored."""
        enough = self._volume + most_bytes
        for _ in range(min(len(messages), _ENTRIES_AT_ONCE)):
            message = messages.popleft()
            try:
                if entry := self._entry_in(message):
                    self._plan(entry, origin_of(message), plan)
            except NewerFormat as error:
                raise InputError(
                    error.cause, f"{message.topic}/{message.partition}@{message.offset}"
                ) from error
            except InputError as error:
                plan.dead_letters += [
                    dead_letter(origin_of(message), "malformed", str(error), message.value or b"")
                ]
            self.position = message.offset + 1
            if self._volume >= enough:
                break

    def skip_to(self, offset: int) -> None:
        """The log does not go on where we left it: it has expired, or it was made anew."""
        if offset < self.position:
            for place in self._places.values():
                place.judged_until = 0
        self.position, self._assembly, self._work = offset, Assembly(), WORK_SECONDS

    def count_work(self, seconds: float) -> None:
        self._work += seconds

    def checkpoint_is_due(self, interval: float) -> bool:
        """The interval holds for idle offices too, so that none needs the log from long ago."""
        return (
            self._work >= WORK_SECONDS
            or self._volume >= VOLUME_BYTES
            or time.monotonic() >= self._since + interval
        )

    def checkpoint(self) -> list[Writes]:
        """For the table. Kafka must have all of one before it is sent any of the next."""
        annexes, states, last = Writes(), Writes(), Writes()
        read_from = self._assembly.needed_from(self.position)
        for office in self.offices:
            place, (digest, annex) = self._places[office], self._judging.annexes[office]
            if not place.stored.has_annex(digest):
                packed = PackedAnnex.of(self._judging.engine.offices[office].rules, annex)
                annexes |= place.stored.write_annex(packed._replace(digest=digest))
            place.generation += 1
            offset, state = max(self.position, place.judged_until), self._judging.dump(office)
            checkpoint = Checkpoint(
                offset, read_from, place.generation, digest, place.is_upgraded, place.marks, state
            )
            states |= place.stored.write_checkpoint(checkpoint)
            last |= place.stored.delete_replaced()
        self._start_period()
        return [
            annexes,
            states,
            last | {self._key: PartitionCheckpoint(read_from, self._partitions).encode()},
        ]

    def _start_period(self) -> None:
        self._since, self._work, self._volume = time.monotonic(), 0.0, 0

    # From the table

    def _restore(self, table: Mapping[str, bytes]) -> int:
        key = self._key
        try:
            offsets = [self._read_offset(table[key]) if key in table else 0]
            for key, stored in Stored.by_office(table).items():
                if partition_of(key, self._partitions) == self.partition:
                    self._places[key] = _Place(stored)
                    if checkpoint := stored.read_checkpoint(table):
                        self._load(key, checkpoint, table)
                        offsets.append(checkpoint.read_from)
        except InputError as error:
            raise InputError(error.cause, f"the checkpoint of {key}") from error
        return min(offsets)

    def _read_offset(self, value: bytes) -> int:
        checkpoint = PartitionCheckpoint.decode(value)
        if checkpoint.partitions != self._partitions:
            raise InputError(
                f"the log had {checkpoint.partitions} partitions and now has {self._partitions}, which would "
                "part offices from their state. To change the count, start afresh with another --prefix"
            )
        return checkpoint.offset

    def _load(self, office: str, checkpoint: Checkpoint, table: Mapping[str, bytes]) -> None:
        local, stored = self._local_rules(), self._places[office].stored
        self._places[office] = _Place(
            stored, checkpoint.offset, checkpoint.generation, checkpoint.is_upgraded, checkpoint.marks
        )
        if checkpoint.annex is None:
            self._work = WORK_SECONDS  # an earlier release wrote it, and must not take it up again
        likely_rules = local.ruleset.offices.get(office)
        annex = stored_annex(office, checkpoint.annex, partial(stored.read_annex, table=table), local)
        self._judging.load(office, checkpoint.state, annex, likely_rules)

    # From the log

    def _entry_in(self, message: ConsumerRecord) -> Entry | None:
        entry = decode_entry(message.value or b"")
        while isinstance(entry, Part):
            if (whole := self._assembly.add(entry, message.offset)) is None:
                return None
            entry = decode_entry(whole)
        return entry

    def _plan(self, entry: Entry, where: Origin, plan: Plan) -> None:
        match entry:
            case Columns(offices, _, messages, readings):
                self._note_input(plan, int(messages[2, 0]), len(readings) * 8 * (len(readings.values) + 8))
                for office, place in self._awaiting(offices, where):
                    if fresh := without_repeats(place.marks, entry):
                        _add_readings(plan.steps[office], fresh)
            case Message(offices, origin, is_tile, payload):
                self._note_input(plan, origin.timestamp, len(payload))
                for office, place in self._awaiting(offices, where):
                    if is_new(place.marks, origin):
                        plan.steps[office].append(JudgeMessage(origin, is_tile, payload))
            case Tick(wall) if wall is not None:
                step = PassTime(where, wall)
                for office, _ in self._awaiting(tuple(self._places), where):
                    plan.steps[office].append(step)
            case Rules():
                self._plan_rules(entry, where, plan)

    def _awaiting(self, offices: tuple[str, ...], where: Origin) -> Iterator[tuple[str, _Place]]:
        """Those of the offices whose state does not hold this entry yet."""
        for office in offices:
            if office not in self._places:
                self._places[office] = _Place(Stored(office))
            if self._places[office].judged_until <= where.offset:
                yield office, self._places[office]

    def _note_input(self, plan: Plan, stamp: int, size: int) -> None:
        plan.oldest_input = min(plan.oldest_input or stamp, stamp)
        self._volume += size

    def _plan_rules(self, entry: Rules, where: Origin, plan: Plan) -> None:
        known = {
            office for office in self._places if office in self._judging.annexes or plan.steps.get(office)
        }
        places = dict(self._awaiting(tuple(sorted(known | entry.versions.keys())), where))
        if entry.annexes is None and any(place.is_upgraded for place in places.values()):
            log.warning("Passed over the rules of a worker of an earlier release. Stop or upgrade it")
            return
        for step in adoptions(entry, where, places, self._local_rules(), self._judging):
            plan.steps[step.rules.office].append(step)
            places[step.rules.office].is_upgraded = entry.annexes is not None


def _add_readings(steps: list[Step], entry: Columns) -> None:
    if steps and isinstance(last := steps[-1], JudgeReadings):
        steps[-1] = JudgeReadings((*last.entries, entry))
    else:
        steps.append(JudgeReadings((entry,)))
