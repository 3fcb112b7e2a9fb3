"""What the log holds, and which of its partitions holds an office."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
import zstandard

from criteria.errors import InputError
from criteria.records.readings import Ints, Readings
from criteria.rules.ruleset import OfficeRules
from streams.kafka.dead_letters import Origin
from streams.runners.worker.frames import pack, unpack

_MARK = b"KJLG"
_compress = zstandard.ZstdCompressor(level=1).compress
_decompress = zstandard.ZstdDecompressor().decompress


def partition_of(office: str, partitions: int) -> int:
    """State is found by this, so it can never change.

    An office's code is its prefecture's number, then a district's. Counting through them spreads Japan's
    few dozen offices more evenly than a hash would.
    """
    if len(office) > 2 and office.isascii() and office.isdigit():
        return (int(office[:2]) + sum(map(int, office[2:]))) % partitions
    return zlib.crc32(office.encode()) % partitions


@dataclass(frozen=True)
class Columns:
    """An office's readings from one or more messages. A row's `origin` is its index in its message."""

    office: str
    topic: str
    sources: Ints  # three rows: the partition, offset and timestamp of each reading's message
    readings: Readings

    def origin(self, row: int) -> Origin:
        partition, offset, timestamp = self.sources[:, row].tolist()
        return Origin(self.topic, partition, offset, timestamp, int(self.readings.origin[row]))


@dataclass(frozen=True)
class Parcel:
    """An office's share of one message that does not fit in columns: a tile, or JSON with a notice in it."""

    office: str
    origin: Origin
    is_tile: bool
    payload: bytes


@dataclass(frozen=True)
class Tick:
    """All input that reached Kafka before `wall` is in the log. With no `wall`, some is still waiting."""

    wall: int | None


@dataclass(frozen=True)
class Rules:
    """The rules of every office of a partition. An office that is left out is retired."""

    versions: Mapping[str, str]
    compressed: bytes

    @staticmethod
    def of(offices: Mapping[str, OfficeRules]) -> "Rules":
        data = {office: rules.to_data() for office, rules in offices.items()}
        versions = {office: rules.version for office, rules in offices.items()}
        return Rules(versions, _compress(orjson.dumps(data)))

    def data(self) -> dict[str, Any]:
        data: dict[str, Any] = orjson.loads(_decompress(self.compressed))
        return data


Entry = Columns | Parcel | Tick | Rules


def encode_entry(entry: Entry) -> bytes:
    match entry:
        case Columns(office, topic, sources, readings):
            header = {"kind": "columns", "office": office, "topic": topic, "rows": len(readings)}
            integers = np.array(
                (*sources, readings.time, readings.issued, readings.origin, readings.message), "<i8"
            )
            values = np.array(list(readings.values.values()), "<f8")
            body = integers.tobytes() + values.tobytes() + orjson.dumps(readings.station.tolist())
            return pack(_MARK, header | {"elements": list(readings.values)}, _compress(body))
        case Parcel(office, origin, is_tile, payload):
            return pack(
                _MARK, {"kind": "parcel", "office": office, "origin": [*origin], "tile": is_tile}, payload
            )
        case Tick(wall):
            return pack(_MARK, {"kind": "tick", "wall": wall})
        case Rules(versions, compressed):
            return pack(_MARK, {"kind": "rules", "versions": versions}, compressed)


def decode_entry(data: bytes) -> Entry:
    header, body = unpack(_MARK, data)
    try:
        match header["kind"]:
            case "columns":
                return _columns(header, _decompress(body))
            case "parcel":
                return Parcel(header["office"], Origin(*header["origin"]), header["tile"], body)
            case "tick":
                return Tick(header["wall"])
            case "rules":
                return Rules(header["versions"], body)
    except (LookupError, TypeError, ValueError, zstandard.ZstdError) as error:
        raise InputError("it is damaged") from error
    raise InputError("it is of no known kind")


def _columns(header: dict[str, Any], body: bytes) -> Columns:
    rows, elements = header["rows"], header["elements"]
    integers = np.frombuffer(body, "<i8", 7 * rows).reshape(7, rows)
    values = np.frombuffer(body, "<f8", len(elements) * rows, integers.nbytes).reshape(len(elements), rows)
    stations = np.array(orjson.loads(body[integers.nbytes + values.nbytes :]), np.str_)
    time, issued, origin, message = integers[3:]
    readings = Readings(stations, time, issued, dict(zip(elements, values, strict=True)), origin, message)
    return Columns(header["office"], header["topic"], integers[:3], readings)
