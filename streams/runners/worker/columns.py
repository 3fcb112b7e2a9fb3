"""Readings as the log holds them: whole columns, with no work for each row."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import orjson
import zstandard

from criteria.records.readings import Ints, Readings
from streams.kafka.dead_letters import Origin

_compress = zstandard.ZstdCompressor(level=1).compress
_decompress = zstandard.ZstdDecompressor().decompress


@dataclass(frozen=True, eq=False)
class Columns:
    """Readings for some offices of one partition, from one or more messages.

    A row's `message` is its place in `messages`, and its `origin` is its index in that message.
    """

    offices: tuple[str, ...]
    topic: str
    messages: Ints  # three rows: the partition, offset and timestamp of each
    readings: Readings

    @staticmethod
    def of(offices: tuple[str, ...], topic: str, messages: Ints, readings: Readings) -> "Columns":
        """Without the messages that have no row."""
        begins = np.diff(readings.message, prepend=-1) != 0
        used = messages[:, readings.message[begins]]
        return Columns(offices, topic, used, replace(readings, message=np.cumsum(begins) - 1))

    def rows(self, chosen: Any) -> "Columns":
        return Columns.of(self.offices, self.topic, self.messages, self.readings[chosen])

    def origin(self, row: int) -> Origin:
        partition, offset, timestamp = self.messages[:, self.readings.message[row]].tolist()
        return Origin(self.topic, partition, offset, timestamp, int(self.readings.origin[row]))

    @cached_property
    def spans(self) -> dict[int, tuple[int, int, int]]:
        """By input partition: the first offset, the last, and the latest timestamp."""
        partitions, spans = self.messages[0], {}
        for partition in set(partitions.tolist()):
            _, offsets, stamps = self.messages[:, partitions == partition]
            spans[partition] = int(offsets[0]), int(offsets[-1]), int(stamps.max())
        return spans

    def encode(self) -> tuple[dict[str, Any], bytes]:
        readings = self.readings
        width = max(1, readings.station.itemsize // 4)
        integers = self.messages, readings.time, readings.issued, readings.origin, readings.message
        arrays = (
            *(np.ascontiguousarray(column, "<i8") for column in integers),
            *(np.ascontiguousarray(column, "<f8") for column in readings.values.values()),
            np.ascontiguousarray(readings.station, f"<U{width}"),
            *(() if readings.source is None else (np.ascontiguousarray(readings.source),)),
        )
        header = {
            "offices": self.offices,
            "topic": self.topic,
            "messages": self.messages.shape[1],
            "rows": len(readings),
            "elements": list(readings.values),
            "station_width": width,
            "has_source": readings.source is not None,
        }
        return header, _compress(b"".join(array.data for array in arrays))

    @staticmethod
    def decode(header: dict[str, Any], compressed: bytes) -> "Columns":
        body, start, rows = _decompress(compressed), 0, header["rows"]

        def take(kind: str, count: int) -> Any:
            nonlocal start
            array = np.frombuffer(body, kind, count, start)
            start += array.nbytes
            return array

        messages = take("<i8", 3 * header["messages"]).reshape(3, -1)
        time, issued, origin, message = take("<i8", 4 * rows).reshape(4, rows)
        values = {element: take("<f8", rows) for element in header["elements"]}
        stations = take(f"<U{header['station_width']}", rows)
        source = take("i1", rows) if header["has_source"] else None
        readings = Readings(stations, time, issued, values, origin, message, source)
        return Columns(tuple(header["offices"]), header["topic"], messages, readings)

    @staticmethod
    def decode_version_1(header: dict[str, Any], compressed: bytes) -> "Columns":
        """For one office, with each row's partition, offset and timestamp, and the stations as JSON."""
        body, rows, elements = _decompress(compressed), header["rows"], header["elements"]
        integers = np.frombuffer(body, "<i8", 7 * rows).reshape(7, rows)
        values = np.frombuffer(body, "<f8", len(elements) * rows, integers.nbytes).reshape(-1, rows)
        stations = np.array(orjson.loads(body[integers.nbytes + values.nbytes :]), np.str_)
        time, issued, origin, message = integers[3:]
        first_row = np.asarray(np.searchsorted(message, message), np.int64)
        readings = Readings(
            stations, time, issued, dict(zip(elements, values, strict=True)), origin, first_row
        )
        return Columns.of((header["office"],), header["topic"], integers[:3], readings)
