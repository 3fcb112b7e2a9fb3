"""Turns the messages of an input topic into log entries, an office each, and dead letters."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import orjson
from aiokafka import ConsumerRecord

from criteria import limits
from criteria.engine.engine import split_by_office
from criteria.errors import InputError, quoted
from criteria.grids.routing import TileRouter
from criteria.records.decode import Decoded, decode, notice_record, parse_message
from criteria.records.notices import Notice
from criteria.records.readings import Ints, Readings
from criteria.records.tiles import decode_tile
from criteria.rules.ruleset import RuleSet
from criteria.vocabulary import is_amedas_id
from streams.kafka.dead_letters import DeadLetter, Origin, dead_letter
from streams.worker.entries import Columns, Parcel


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
    """One batch on its way through. A record's `origin` is its index in `_items` until it leaves."""

    def __init__(self, ruleset: RuleSet, messages: Sequence[ConsumerRecord]) -> None:
        self._ruleset = ruleset
        self._messages = messages
        self._routed = Routed()
        self._items: list[object] = []
        sizes = []
        for message in messages:
            try:
                items = parse_message(message.value or b"")
            except InputError as error:
                self._routed.refuse(message, "malformed", str(error))
                items = []
            self._items += items
            sizes.append(len(items))
        self._message_of: Ints = np.repeat(np.arange(len(messages)), sizes)
        self._first_item: Ints = np.cumsum([0, *sizes])
        self._sources: Ints = np.array([(one.partition, one.offset, one.timestamp) for one in messages]).T

    def route(self, latest: int) -> Routed:
        decoded = decode(self._items, range(len(self._items)), self._message_of.tolist(), latest)
        for rejection in decoded.rejections:
            self._refuse(rejection.origin, rejection.kind, rejection.reason)
        self._routed.readings = len(decoded.readings)
        self._account_for_strangers(decoded.readings)

        readings = dict(split_by_office(decoded.readings, self._ruleset))
        notices = self._notices_by_office(decoded)
        for office in sorted(readings.keys() | notices.keys()):
            ours = readings[office] if office in readings else decoded.readings[:0]
            self._routed.entries += self._entries(office, ours, notices.get(office, {}))
        return self._routed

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
        placed = replace(readings, origin=readings.origin - self._first_item[readings.message])
        return Columns(office, self._messages[0].topic, self._sources[:, readings.message], placed)

    def _notices_by_office(self, decoded: Decoded) -> dict[str, dict[int, list[Notice]]]:
        by_office: dict[str, dict[int, list[Notice]]] = defaultdict(lambda: defaultdict(list))
        for notice, item in zip(decoded.notices, decoded.notice_origins, strict=True):
            if not (offices := self._ruleset.offices_of(notice)):
                self._refuse(item, "unknown_area", "the record names no area that is judged here")
            for office in offices:
                by_office[office][int(self._message_of[item])].append(notice)
        return by_office

    def _account_for_strangers(self, readings: Readings) -> None:
        """A national snapshot is full of stations that we do not use. Any other id is likely a slip."""
        stations = readings.station.tolist()
        strangers = set(stations) - self._ruleset.offices_of_station.keys()
        if not strangers:
            return
        slips = {station for station in strangers if not is_amedas_id(station)}
        for station, item in zip(stations, readings.origin.tolist(), strict=True):
            if station in slips:
                self._refuse(item, "unknown_station", f"no area uses the station {quoted(station)}")
            elif station in strangers:
                self._routed.unused_readings += 1

    def _refuse(self, item: int, kind: str, reason: str) -> None:
        message = self._message_of[item]
        origin = origin_of(self._messages[message], item - int(self._first_item[message]))
        # Not orjson, which would turn the NaN that was refused into null.
        payload = json.dumps(self._items[item], ensure_ascii=False).encode(errors="backslashreplace")
        self._routed.dead_letters.append(dead_letter(origin, kind, reason, payload))


def origin_of(message: ConsumerRecord, item: int | None = None) -> Origin:
    return Origin(message.topic, message.partition, message.offset, message.timestamp, item)


def _refusal(error: Exception, kind: str) -> tuple[str, str]:
    """A message that breaks our own code must not hold up all those behind it."""
    if isinstance(error, MemoryError):
        raise error
    return (kind, str(error)) if isinstance(error, InputError) else ("engine_error", repr(error))
