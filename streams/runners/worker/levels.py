"""The levels topic: every worker follows it, and keeps its own areas right in it."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import orjson
from aiokafka import ConsumerRecord

from criteria.records.alerts import LevelRecord
from streams.runners.worker.outbox import Outbox, Outgoing


class _Written(NamedTuple):
    offset: int
    value: bytes


class LevelTable:
    def __init__(self, topic: str, outbox: Outbox) -> None:
        self._topic = topic
        self._outbox = outbox
        self._seen: dict[str, _Written] = {}
        self._ours: dict[str, _Written] = {}
        self._conflicting: set[str] = set()

    def records(self) -> list[LevelRecord]:
        """Of all areas, whichever worker judges them."""
        records = []
        for _, written in sorted((self._seen | self._ours).items()):
            with suppress(orjson.JSONDecodeError):
                records.append(orjson.loads(written.value))
        return [record for record in records if isinstance(record, dict) and "level" in record]  # type: ignore[misc]

    def see(self, messages: Iterable[ConsumerRecord]) -> None:
        for message in messages:
            key = (message.key or b"").decode(errors="replace")
            self._seen[key] = seen = _Written(message.offset, message.value or b"")
            if self._ours.get(key, seen).value != seen.value:
                self._conflicting.add(key)

    async def publish(self, records: Iterable[LevelRecord]) -> None:
        """Write those that have changed, and any of ours that a deposed worker has written over."""
        values = {key: self._ours[key].value for key in self._conflicting if self._is_overwritten(key)}
        self._conflicting.clear()
        for record in records:
            key, value = f"{record['area']}/{record['hazard']}", orjson.dumps(record)
            last = self._ours.get(key) or self._seen.get(key)
            if last and last.value == value:
                self._ours[key] = last
            else:
                values[key] = value
        offsets = await self._outbox.deliver(Outgoing(self._topic, *pair) for pair in values.items())
        for (key, value), offset in zip(values.items(), offsets, strict=True):
            self._ours[key] = _Written(offset, value)
            if self._is_overwritten(key):  # while we waited
                self._conflicting.add(key)

    def release(self) -> None:
        for key, ours in self._ours.items():
            self._seen[key] = max(ours, self._seen.get(key, ours))
        self._ours.clear()
        self._conflicting.clear()

    def _is_overwritten(self, key: str) -> bool:
        ours = self._ours[key]
        seen = self._seen.get(key, ours)
        return seen.offset > ours.offset and seen.value != ours.value
