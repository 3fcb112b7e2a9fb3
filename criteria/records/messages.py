"""The bytes of many messages in, valid records out.

A producer sends the same few shapes of reading over and over. Once a shape is known, msgspec checks its types
as it parses, with no dictionary for each reading. Whatever does not fit a known shape goes through `decode`,
and both ways end in the same checks.
"""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby
from math import nan
from typing import Any, NamedTuple

import msgspec
import numpy as np

from criteria import limits
from criteria.errors import InputError
from criteria.records.decode import FIELDS, Decoded, ReadingRows, decode
from criteria.records.notices import Notice
from criteria.records.readings import Floats, Ints, Readings
from criteria.records.screening import VALUE_FIELDS
from criteria.records.wire import parse_message

_SLAB_BYTES = 2**17  # few enough readings to stay in the processor's cache while they are decoded
_SHAPES_KEPT = 8


class Refusal(NamedTuple):
    message: int
    item: int | None  # None for the whole message
    kind: str
    reason: str


@dataclass(frozen=True)
class DecodedMessages:
    """An `origin` is the index in its message."""

    readings: Readings
    notices: list[tuple[int, Notice]]  # with their messages
    refusals: list[Refusal]


class MessageDecoder:
    """What it has learned changes only its speed."""

    def __init__(self) -> None:
        self._shapes: dict[frozenset[str], msgspec.json.Decoder[Any]] = {}

    def decode(self, messages: Sequence[bytes], latest: Sequence[int]) -> DecodedMessages:
        """`latest` gives the last believable time in each message."""
        slabs = [part for numbers in _slabs(messages) for part in self._by_latest(messages, numbers, latest)]
        return DecodedMessages(
            Readings.join([slab.readings for slab in slabs]),
            [notice for slab in slabs for notice in slab.notices],
            [refusal for slab in slabs for refusal in slab.refusals],
        )

    def _by_latest(
        self, messages: Sequence[bytes], numbers: range, latest: Sequence[int]
    ) -> list[DecodedMessages]:
        """All by the earliest of their limits, unless that finds anything in the future."""
        times = latest[numbers.start : numbers.stop]
        slab = self._slab(messages, numbers, min(times))
        if min(times) == max(times) or not any("future" in refusal.reason for refusal in slab.refusals):
            return [slab]
        return [self._slab(messages, list(run), time) for time, run in groupby(numbers, latest.__getitem__)]

    def _slab(self, messages: Sequence[bytes], numbers: Sequence[int], latest: int) -> DecodedMessages:
        refusals: list[Refusal] = []
        parsed = self._of_a_known_shape([messages[number] for number in numbers])
        if not (is_typed := bool(parsed)):
            for number in numbers:
                try:
                    parsed.append(parse_message(messages[number]))
                except InputError as error:
                    parsed.append([])
                    refusals.append(Refusal(number, None, "malformed", str(error)))

        items = parsed[0] if len(parsed) == 1 else [item for part in parsed for item in part]
        counts, places = np.array(list(map(len, parsed))), np.arange(len(items))
        message, index = np.repeat(numbers, counts), places - np.repeat(counts.cumsum() - counts, counts)
        if is_typed:
            decoded = _TypedRows(items, places).decoded(message, latest)
        else:
            decoded = decode(items, places, message, latest)
            self._learn(items)
        return _located(decoded, message, index, refusals)

    def _of_a_known_shape(self, messages: list[bytes]) -> list[list[Any]]:
        """Each message's readings, or nothing."""
        if max(map(len, messages)) <= limits.MESSAGE_BYTES:
            for fields in sorted(self._shapes, key=len):
                try:
                    values = map(self._shapes[fields].decode, messages)
                    parsed = [value if type(value) is list else [value] for value in values]
                except (msgspec.DecodeError, UnicodeDecodeError):
                    continue
                if max(map(len, parsed)) <= limits.READINGS_PER_MESSAGE:
                    return parsed
        return []

    def _learn(self, items: list[Any]) -> None:
        fields = frozenset().union(*items) if set(map(type, items)) == {dict} else frozenset()
        if fields and fields <= FIELDS - {"type"} and fields not in self._shapes:
            if len(self._shapes) >= _SHAPES_KEPT:
                del self._shapes[next(iter(self._shapes))]
            as_sent = dict.fromkeys([*items[0], *sorted(fields)])  # msgspec tries the next field first
            typed = [(f, float | None, nan) if f in VALUE_FIELDS else (f, str | None, None) for f in as_sent]
            reading: Any = msgspec.defstruct("Reading", typed, gc=False, forbid_unknown_fields=True)
            self._shapes[fields] = msgspec.json.Decoder(list[reading] | reading)


class _TypedRows(ReadingRows):
    """Rows whose values are known to be numbers or null. JSON has no NaN, so one can only mean absent."""

    def __init__(self, rows: Sequence[msgspec.Struct], origin: Ints) -> None:
        self._names = rows[0].__struct_fields__ if rows else ()
        super().__init__(rows, set(self._names), origin)
        self._cells = list(
            chain.from_iterable(map(msgspec.structs.astuple, rows))
        )  # each row is visited once

    def _column(self, field: str) -> list[Any]:
        if field not in self._fields:
            return [None] * len(self._rows)
        return self._cells[self._names.index(field) :: len(self._names)]

    def _numbers(self, field: str) -> Floats:
        cells, numbers = self._column(field), np.empty(len(self._rows))
        try:
            struct.pack_into(f"{len(cells)}d", numbers.data, 0, *cells)  # twice as fast as numpy
        except struct.error:  # a null
            numbers[:] = cells
        return numbers


def _slabs(messages: Sequence[bytes]) -> Iterator[range]:
    first = size = 0
    for end, message in enumerate(messages, 1):
        size += len(message)
        if size >= _SLAB_BYTES or end == len(messages):
            yield range(first, end)
            first, size = end, 0


def _located(decoded: Decoded, message: Ints, index: Ints, refusals: list[Refusal]) -> DecodedMessages:
    """From places in a slab to places in the messages."""
    return DecodedMessages(
        replace(decoded.readings, origin=index[decoded.readings.origin]),
        [
            (int(message[each.origin]), replace(each, origin=int(index[each.origin])))
            for each in decoded.notices
        ],
        refusals
        + [
            Refusal(int(message[each.origin]), int(index[each.origin]), each.kind, each.reason)
            for each in decoded.rejections
        ],
    )
