"""One partition of the log, and the offices that it holds."""

import logging
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain

import orjson
from aiokafka import ConsumerRecord

from criteria.errors import InputError
from criteria.rules.ruleset import OfficeRules, RuleSet
from streams.kafka.dead_letters import DeadLetter, dead_letter
from streams.runners.worker.checkpoints import Bookmark, Checkpoint
from streams.runners.worker.desk import Desk, EngineFault, Output
from streams.runners.worker.entries import Columns, Parcel, Rules, Tick, decode_entry, partition_of
from streams.runners.worker.frames import NewerFormat
from streams.runners.worker.router import origin_of

log = logging.getLogger(__name__)

# A checkpoint is due after this much judging, which bounds the time to recover,
WORK_SECONDS = 2.0
# or after this much input, which bounds what the desks keep for rolling back.
VOLUME_BYTES = 16 * 2**20
_ROWS_AT_ONCE = 16_384  # the worker answers nothing else during one call of the engine


class Shard:
    """`local_rules` gives this worker's own. They supply the annex; all else is taken from the log."""

    def __init__(
        self, partition: int, partitions: int, table: Mapping[str, bytes], local_rules: Callable[[], RuleSet]
    ) -> None:
        self.partition = partition
        self.desks: dict[str, Desk] = {}
        self.oldest_input: int | None = None  # Kafka's timestamp of the first message in the last batch
        self._partitions = partitions
        self._local_rules = local_rules
        self._bookmark = f"{Bookmark.PREFIX}{partition}"
        self._waiting: dict[str, list[Columns]] = defaultdict(list)
        self.position = self._restore(table)  # the next offset to judge
        self._start_period()

    def judge(self, messages: Sequence[ConsumerRecord], deadline: float = math.inf) -> Iterator[Output]:
        """Yields after each call of the engine, so that the caller can let other work in.

        Past the deadline it takes no further message, and `position` says how far it came.
        """
        started, self.oldest_input = time.process_time(), None
        for message in messages:
            yield from self._take(message)
            if time.monotonic() > deadline:
                break
        yield from self._judge_all_waiting()
        self.position = message.offset + 1
        self._work += time.process_time() - started

    def skip_to(self, offset: int) -> None:
        """The log does not go on where we left it: it has expired, or it was made anew."""
        if offset < self.position:
            for desk in self.desks.values():
                desk.judged_until = 0
        self.position, self._work = offset, WORK_SECONDS

    def checkpoint_is_due(self, interval: float) -> bool:
        """The interval holds for idle offices too, so that none needs the log from long ago."""
        return (
            self._work >= WORK_SECONDS
            or self._volume >= VOLUME_BYTES
            or time.monotonic() >= self._since + interval
        )

    def checkpoint(self) -> dict[str, bytes]:
        """Values for the table, to be written in this order."""
        values = {office: desk.checkpoint(self.position).encode() for office, desk in self.desks.items()}
        self._start_period()
        return values | {self._bookmark: Bookmark(self.position, self._partitions).encode()}

    def _start_period(self) -> None:
        self._since, self._work, self._volume = time.monotonic(), 0.0, 0

    def _restore(self, table: Mapping[str, bytes]) -> int:
        ruleset, offsets = self._local_rules(), {self._bookmark: 0}
        for key, value in table.items():
            try:
                if key == self._bookmark:
                    offsets[key] = self._read_bookmark(value)
                elif (
                    not key.startswith(Bookmark.PREFIX)
                    and partition_of(key, self._partitions) == self.partition
                ):
                    checkpoint = Checkpoint.decode(value)
                    self.desks[key] = Desk.restore(checkpoint, ruleset.annex, ruleset.offices.get(key))
                    offsets[key] = checkpoint.offset
            except InputError as error:
                raise InputError(error.cause, f"the checkpoint of {key}") from error
        return min(offsets.values())

    def _read_bookmark(self, value: bytes) -> int:
        bookmark = Bookmark.decode(value)
        if bookmark.partitions != self._partitions:
            raise InputError(
                f"the log had {bookmark.partitions} partitions and now has {self._partitions}, which would "
                "part offices from their state. To change the count, start afresh with another --prefix"
            )
        return bookmark.offset

    def _take(self, message: ConsumerRecord) -> Iterator[Output]:
        try:
            entry = decode_entry(message.value or b"")
        except NewerFormat as error:
            raise InputError(error.cause, f"{message.topic}/{message.partition}@{message.offset}") from error
        except InputError as error:
            yield Output([], [dead_letter(origin_of(message), "malformed", str(error), message.value or b"")])
            return

        match entry:
            case Columns() | Parcel() if entry.office not in self.desks:
                yield Output([], list(_returned(entry)))
            case Columns() | Parcel() if message.offset < self.desks[entry.office].judged_until:
                pass
            case Columns(office, sources=sources, readings=readings):
                self._note_input(int(sources[2, 0]), len(readings) * 8 * (len(readings.values) + 8))
                self._waiting[office].append(entry)
                rows = sum(len(waiting.readings) for waiting in self._waiting[office])
                if rows >= _ROWS_AT_ONCE or self.desks[office].office.would_judge_singly(readings):
                    yield from self._judge_waiting(office)
            case Parcel(office, origin, payload=payload):
                self._note_input(origin.timestamp, len(payload))
                yield from self._judge_waiting(office)
                yield self.desks[office].judge_parcel(entry)
            case Tick(wall) if wall is not None:
                yield from self._judge_all_waiting()
                for desk in self._desks_at(message.offset).values():
                    yield _unless_it_fails(message, desk.tick, wall)
            case Rules():
                yield from self._judge_all_waiting()
                yield from self._adopt(entry, message)

    def _adopt(self, entry: Rules, message: ConsumerRecord) -> Iterator[Output]:
        local, desks = self._local_rules(), self._desks_at(message.offset)
        data = None
        for office in sorted(desks.keys() | (entry.versions.keys() - self.desks.keys())):
            desk = desks.get(office)
            at_hand = (desk and desk.office.rules, local.offices.get(office))
            rules = next(
                (each for each in at_hand if each and each.version == entry.versions.get(office)), None
            )
            if office not in entry.versions:
                rules = OfficeRules(office, ())
            elif rules is None:
                data = data or entry.data()
                rules = OfficeRules.from_data(data[office])
            annex_digest = local.annex.digest(office)
            if rules.areas and rules.annex_digest != annex_digest:
                log.warning(
                    "Office %s is judged with this worker's annex, not the one sent with its rules", office
                )

            if desk is None:
                self.desks[office] = Desk.open(rules, local.annex)
            elif (rules.version, annex_digest) != (desk.office.rules.version, desk.annex.digest(office)):
                log.info("Office %s takes rules %s", office, rules.version)
                yield _unless_it_fails(message, desk.adopt, rules, local.annex)

    def _desks_at(self, offset: int) -> dict[str, Desk]:
        return {office: desk for office, desk in self.desks.items() if desk.judged_until <= offset}

    def _note_input(self, stamp: int, size: int) -> None:
        self.oldest_input = self.oldest_input or stamp
        self._volume += size

    def _judge_waiting(self, office: str) -> Iterator[Output]:
        return self.desks[office].judge_columns(self._waiting.pop(office, ()))

    def _judge_all_waiting(self) -> Iterator[Output]:
        return chain.from_iterable(map(self._judge_waiting, list(self._waiting)))


def _unless_it_fails(message: ConsumerRecord, step: Callable[..., Output], *arguments: object) -> Output:
    try:
        return step(*arguments)
    except EngineFault as fault:
        return Output([], [dead_letter(origin_of(message), "engine_error", str(fault), b"")])


def _returned(entry: Columns | Parcel) -> Iterator[DeadLetter]:
    """Only where both the office's checkpoint and the start of the log are lost."""
    reason = f"the log holds no rules for office {entry.office}. A worker sends them when it starts"
    if isinstance(entry, Parcel):
        yield dead_letter(entry.origin, "no_rules", reason, entry.payload)
    else:
        for row, record in enumerate(entry.readings.records()):
            yield dead_letter(entry.origin(row), "no_rules", reason, orjson.dumps(record))
