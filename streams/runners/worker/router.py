"""Turns the messages of an input topic into dead letters and log entries, as few as there are partitions."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import orjson
from aiokafka import ConsumerRecord

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.grids.routing import TileRouter
from criteria.records.decode import notice_record, parse_message
from criteria.records.messages import DecodedMessages, MessageDecoder, Refusal
from criteria.records.notices import Notice
from criteria.records.readings import Ints, Readings
from criteria.records.station_numbers import StationNumbers
from criteria.records.tiles import decode_tile
from criteria.rules.ruleset import RuleSet
from criteria.vocabulary import is_amedas_id
from streams.kafka.clock import LOG_APPEND_TIME
from streams.kafka.dead_letters import DeadLetter, Origin, dead_letter
from streams.runners.worker.columns import Columns
from streams.runners.worker.entries import Message, partition_of

Notices = dict[int, dict[str, list[Notice]]]  # by message and office


@dataclass
class Routed:
    entries: list[tuple[int, Columns | Message]] = field(default_factory=list)  # with their partitions
    dead_letters: list[DeadLetter] = field(default_factory=list)
    readings: int = 0
    unused_readings: int = 0
    tiles: int = 0

    def add(self, other: "Routed") -> None:
        self.entries += other.entries
        self.dead_letters += other.dead_letters
        self.readings += other.readings
        self.unused_readings += other.unused_readings
        self.tiles += other.tiles


class Router:
    """`now` stands in for the time of arrival where the broker does not stamp the messages."""

    def __init__(self, ruleset: RuleSet, partitions: int) -> None:
        self._ruleset = ruleset
        self._partitions = partitions
        self._decoder = MessageDecoder()
        self._offices = self._by_partition(ruleset.offices)
        stations = sorted(ruleset.offices_of_station)
        self._numbers = StationNumbers(stations)
        self._uses = np.zeros((partitions, len(stations) + 1), bool)
        for number, station in enumerate(stations, 1):
            for office in ruleset.offices_of_station[station]:
                self._uses[partition_of(office, partitions), number] = True

    @cached_property
    def _tiles(self) -> TileRouter:
        return TileRouter(self._ruleset.areas, self._ruleset.annex)

    def route_grids(self, messages: Sequence[ConsumerRecord], now: int) -> Routed:
        routed = Routed()
        for message in messages:
            try:
                offices = self._tiles.offices(decode_tile(message.value or b"", _latest(message, now)))
            except Exception as error:
                routed.dead_letters.append(_refused_whole(message, error, "bad_tile"))
            else:
                routed.tiles += 1
                routed.entries += [
                    (partition, Message(ours, origin_of(message), True, message.value))
                    for partition, ours in self._by_partition(offices).items()
                ]
        return routed

    def route_observations(self, messages: Sequence[ConsumerRecord], now: int) -> Routed:
        """All at once, which is what makes small messages cheap."""
        payloads = [message.value or b"" for message in messages]
        if len(messages) == 1 or sum(map(len, payloads)) <= limits.MESSAGE_BYTES:
            try:
                latest = [_latest(message, now) for message in messages]
                return self._route(messages, self._decoder.decode(payloads, latest))
            except Exception as error:
                if len(messages) == 1:
                    return Routed(dead_letters=[_refused_whole(messages[0], error, "malformed")])
        half = len(messages) // 2
        routed = self.route_observations(messages[:half], now)
        routed.add(self.route_observations(messages[half:], now))
        return routed

    def _route(self, messages: Sequence[ConsumerRecord], decoded: DecodedMessages) -> Routed:
        readings, refusals = decoded.readings, decoded.refusals
        numbers = self._numbers.of(readings.station)
        unused = readings[np.flatnonzero(numbers == 0)]
        unknown = list(_unknown_stations(unused))
        refusals += unknown

        notices: dict[int, Notices] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
        for number, notice in decoded.notices:
            if not (offices := self._ruleset.offices_of(notice)):
                reason = "the record names no area that is judged here"
                refusals.append(Refusal(number, notice.origin, "unknown_area", reason))
            for office in offices:
                notices[partition_of(office, self._partitions)][number][office].append(notice)

        routed = Routed(
            [], list(_dead_letters(messages, refusals)), len(readings), len(unused) - len(unknown)
        )
        places = np.array([(message.partition, message.offset, message.timestamp) for message in messages]).T
        for partition, offices in self._offices.items():
            ours = readings[np.flatnonzero(self._uses[partition].take(numbers))]
            entries = _entries(offices, messages[0].topic, places, ours, notices[partition])
            routed.entries += [(partition, entry) for entry in entries]
        return routed

    def _by_partition(self, offices: Iterable[str]) -> dict[int, tuple[str, ...]]:
        grouped: dict[int, tuple[str, ...]] = defaultdict(tuple)
        for office in offices:
            grouped[partition_of(office, self._partitions)] += (office,)
        return grouped


def origin_of(message: ConsumerRecord, item: int | None = None) -> Origin:
    return Origin(message.topic, message.partition, message.offset, message.timestamp, item)


def _latest(message: ConsumerRecord, now: int) -> int:
    """The last believable time in it. By the broker's clock, so that every worker finds the same."""
    arrived: int = message.timestamp // 1000 if message.timestamp_type == LOG_APPEND_TIME else now
    return arrived + limits.CLOCK_SKEW


def _entries(
    offices: tuple[str, ...], topic: str, places: Ints, readings: Readings, notices: Notices
) -> Iterator[Columns | Message]:
    """In the order of the messages. One with a notice stays whole, to be judged together."""
    for number, by_office in notices.items():
        start, end = np.searchsorted(readings.message, (number, number + 1)).tolist()
        if start:
            yield Columns.of(offices, topic, places, readings[:start])
        records, origin = list(readings[start:end].records()), Origin(topic, *places[:, number].tolist())
        # A notice moves the clock of an office that gets it, so it goes to no other.
        for office, its_notices in by_office.items():
            yield Message(
                (office,), origin, False, orjson.dumps([*records, *map(notice_record, its_notices)])
            )
        if records and (others := tuple(office for office in offices if office not in by_office)):
            yield Columns.of(others, topic, places, readings[start:end])
        readings = readings[end:]
    if len(readings):
        yield Columns.of(offices, topic, places, readings)


def _unknown_stations(unused: Readings) -> Iterator[Refusal]:
    """A national snapshot is full of stations that we do not use. Any other id is likely a slip."""
    stations = unused.station.tolist()
    if unknown := {station for station in set(stations) if not is_amedas_id(station)}:
        for station, number, item in zip(stations, unused.message, unused.origin, strict=True):
            if station in unknown:
                reason = f"no area uses the station {quoted(station)}"
                yield Refusal(int(number), int(item), "unknown_station", reason)


def _dead_letters(messages: Sequence[ConsumerRecord], refusals: list[Refusal]) -> Iterator[DeadLetter]:
    parsed, items = None, list[object]()
    for number, item, kind, reason in sorted(refusals, key=lambda refusal: refusal.message):
        payload = messages[number].value or b""
        if item is not None:
            if parsed != number:
                parsed, items = number, parse_message(payload)
            # Not orjson, which would turn the NaN that was refused into null.
            payload = json.dumps(items[item], ensure_ascii=False).encode(errors="backslashreplace")
        yield dead_letter(origin_of(messages[number], item), kind, reason, payload)


def _refused_whole(message: ConsumerRecord, error: Exception, kind: str) -> DeadLetter:
    """A message that breaks our own code must not hold up all those behind it."""
    if isinstance(error, MemoryError):
        raise error
    kind, reason = (kind, str(error)) if isinstance(error, InputError) else ("engine_error", repr(error))
    return dead_letter(origin_of(message), kind, reason, message.value or b"")
