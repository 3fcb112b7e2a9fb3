"""Turns the messages of an input topic into log entries, an office each, and dead letters."""

import json
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import orjson
from aiokafka import ConsumerRecord

from criteria import limits
from criteria.engine.engine import NOWHERE, split_by_office
from criteria.errors import InputError, quoted
from criteria.grids.routing import TileRouter
from criteria.records.decode import decode, notice_record, parse_message
from criteria.records.notices import Notice
from criteria.records.readings import Ints, Readings
from criteria.records.tiles import decode_tile
from criteria.rules.ruleset import RuleSet
from criteria.vocabulary import is_amedas_id
from streams.kafka.dead_letters import DeadLetter, Origin, dead_letter
from streams.runners.worker.entries import Columns, Parcel

_SLAB_ITEMS = 1000


@dataclass
class Routed:
    entries: list[Columns | Parcel] = field(default_factory=list)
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

    def refuse(self, message: ConsumerRecord, kind: str, reason: str) -> None:
        self.dead_letters.append(dead_letter(origin_of(message), kind, reason, message.value or b""))


class Router:
    """`latest` is the last believable time of an observation or a run."""

    def __init__(self, ruleset: RuleSet) -> None:
        self._ruleset = ruleset

    @cached_property
    def _tiles(self) -> TileRouter:
        return TileRouter(self._ruleset.areas, self._ruleset.annex)

    def route_grids(self, messages: Sequence[ConsumerRecord], latest: int) -> Routed:
        routed = Routed()
        for message in messages:
            try:
                offices = self._tiles.offices(decode_tile(message.value or b"", latest))
            except Exception as error:
                routed.refuse(message, *_refusal(error, "bad_tile"))
            else:
                routed.tiles += 1
                routed.entries += [
                    Parcel(office, origin_of(message), True, message.value) for office in offices
                ]
        return routed

    def route_observations(self, messages: Sequence[ConsumerRecord], latest: int) -> Routed:
        """All at once, which is what makes small messages cheap."""
        if (
            len(messages) == 1
            or sum(len(message.value or b"") for message in messages) <= limits.MESSAGE_BYTES
        ):
            try:
                return _Sorting(self._ruleset, messages).route(latest)
            except Exception as error:
                if len(messages) == 1:
                    routed = Routed()
                    routed.refuse(messages[0], *_refusal(error, "malformed"))
                    return routed
        half = len(messages) // 2
        routed = self.route_observations(messages[:half], latest)
        routed.add(self.route_observations(messages[half:], latest))
        return routed


class _Sorting:
    """One batch on its way through. Its items are numbered on from message to message."""

    def __init__(self, ruleset: RuleSet, messages: Sequence[ConsumerRecord]) -> None:
        self._ruleset = ruleset
        self._messages = messages
        self._routed = Routed()
        self._first_item = [0]  # of each message
        self._sources: Ints = np.array([(one.partition, one.offset, one.timestamp) for one in messages]).T
        self._items_of = lru_cache(maxsize=1)(parse_message)  # again, for the few that are refused

    def route(self, latest: int) -> Routed:
        slabs = [decode(*slab, latest) for slab in self._slabs()]
        for rejection in (rejection for slab in slabs for rejection in slab.rejections):
            self._refuse(rejection.origin, rejection.kind, rejection.reason)
        valid = Readings.join([slab.readings for slab in slabs])
        self._routed.readings = len(valid)
        valid = replace(valid, origin=valid.origin - np.array(self._first_item)[valid.message])

        readings = split_by_office(valid, self._ruleset)
        self._account_for_strangers(readings.pop(NOWHERE, valid[:0]))
        notices = self._notices_by_office(notice for slab in slabs for notice in slab.notices)
        for office in sorted(readings.keys() | notices.keys()):
            ours = readings[office] if office in readings else valid[:0]
            self._routed.entries += self._entries(office, ours, notices.get(office, {}))
        return self._routed

    def _slabs(self) -> Iterator[tuple[list[object], Ints, Ints]]:
        """Items with their origins and messages, few enough to stay in the processor's cache while decoded."""
        items: list[object] = []
        first = 0
        for end, message in enumerate(self._messages, 1):
            try:
                items += parse_message(message.value or b"")
            except InputError as error:
                self._routed.refuse(message, "malformed", str(error))
            self._first_item.append(self._first_item[first] + len(items))
            if len(items) >= _SLAB_ITEMS or end == len(self._messages):
                bounds = self._first_item[first:]
                yield items, np.arange(bounds[0], bounds[-1]), np.arange(first, end).repeat(np.diff(bounds))
                items, first = [], end

    def _entries(
        self, office: str, readings: Readings, notices: dict[int, list[Notice]]
    ) -> Iterator[Columns | Parcel]:
        """In the order of the messages. One with a notice stays whole, to be judged together."""
        for message, ours in notices.items():
            start, end = np.searchsorted(readings.message, (message, message + 1)).tolist()
            if start:
                yield self._columns(office, readings[:start])
            payload = orjson.dumps([*readings[start:end].records(), *map(notice_record, ours)])
            yield Parcel(office, origin_of(self._messages[message]), False, payload)
            readings = readings[end:]
        if len(readings):
            yield self._columns(office, readings)

    def _columns(self, office: str, readings: Readings) -> Columns:
        return Columns(
            office, self._messages[0].topic, self._sources.take(readings.message, axis=1), readings
        )

    def _notices_by_office(self, notices: Iterable[Notice]) -> dict[str, dict[int, list[Notice]]]:
        by_office: dict[str, dict[int, list[Notice]]] = defaultdict(lambda: defaultdict(list))
        for notice in notices:
            if not (offices := self._ruleset.offices_of(notice)):
                self._refuse(notice.origin, "unknown_area", "the record names no area that is judged here")
            for office in offices:
                by_office[office][self._message_of(notice.origin)].append(notice)
        return by_office

    def _account_for_strangers(self, strangers: Readings) -> None:
        """A national snapshot is full of stations that we do not use. Any other id is likely a slip."""
        stations = strangers.station.tolist()
        slips = {station for station in set(stations) if not is_amedas_id(station)}
        rows = [row for row, station in enumerate(stations) if station in slips] if slips else []
        for row in rows:
            item = self._first_item[strangers.message[row]] + int(strangers.origin[row])
            self._refuse(item, "unknown_station", f"no area uses the station {quoted(stations[row])}")
        self._routed.unused_readings += len(stations) - len(rows)

    def _message_of(self, item: int) -> int:
        return bisect_right(self._first_item, item) - 1

    def _refuse(self, item: int, kind: str, reason: str) -> None:
        number = self._message_of(item)
        message, index = self._messages[number], item - self._first_item[number]
        # Not orjson, which would turn the NaN that was refused into null.
        text = json.dumps(self._items_of(message.value)[index], ensure_ascii=False)
        payload = text.encode(errors="backslashreplace")
        self._routed.dead_letters.append(dead_letter(origin_of(message, index), kind, reason, payload))


def origin_of(message: ConsumerRecord, item: int | None = None) -> Origin:
    return Origin(message.topic, message.partition, message.offset, message.timestamp, item)


def _refusal(error: Exception, kind: str) -> tuple[str, str]:
    """A message that breaks our own code must not hold up all those behind it."""
    if isinstance(error, MemoryError):
        raise error
    return (kind, str(error)) if isinstance(error, InputError) else ("engine_error", repr(error))
