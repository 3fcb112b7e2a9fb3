"""What the log holds, and which of its partitions holds an office."""

import secrets
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import orjson
import zstandard

from criteria.errors import InputError
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules
from streams.kafka.dead_letters import Origin
from streams.runners.worker.annexes import PackedAnnex
from streams.runners.worker.columns import Columns
from streams.runners.worker.frames import cut, pack, unpack

_MARK = b"KJLG"
# An entry whose writer died halfway is given up after this many later messages, or some hours of ticks.
_GIVE_UP_AFTER = 10_000


def partition_of(office: str, partitions: int) -> int:
    """State is found by this, so it can never change.

    An office's code is its prefecture's number, then a district's. Counting through them spreads Japan's
    few dozen offices more evenly than a hash would.
    """
    if len(office) > 2 and office.isascii() and office.isdigit():
        return (int(office[:2]) + sum(map(int, office[2:]))) % partitions
    return zlib.crc32(office.encode()) % partitions


@dataclass(frozen=True)
class Message:
    """One input message that does not fit in columns: a tile, or JSON with a notice in it."""

    offices: tuple[str, ...]
    origin: Origin
    is_tile: bool
    payload: bytes


@dataclass(frozen=True)
class Tick:
    """All input that reached Kafka before `wall` is in the log. With no `wall`, some is still waiting."""

    wall: int | None


@dataclass(frozen=True)
class Rules:
    """The rules and annex of every office of a partition. An office that is left out is retired."""

    versions: Mapping[str, str]
    compressed: bytes
    annexes: Mapping[str, PackedAnnex] | None  # version 1 had none

    @staticmethod
    def of(offices: Mapping[str, OfficeRules], annex: Annex) -> "Rules":
        data = orjson.dumps({office: rules.to_data() for office, rules in offices.items()})
        return Rules(
            {office: rules.version for office, rules in offices.items()},
            zstandard.ZstdCompressor(level=1).compress(data),
            {office: PackedAnnex.of(rules, annex) for office, rules in offices.items()},
        )

    def data(self) -> dict[str, Any]:
        data: dict[str, Any] = orjson.loads(zstandard.decompress(self.compressed))
        return data


@dataclass(frozen=True)
class Part:
    """Of an entry that is too large for one message. The entry takes effect where its last part is."""

    entry: str  # a random name, since the parts of two writers can be mixed
    index: int
    count: int
    data: bytes


Entry = Columns | Message | Tick | Rules


class Assembly:
    """The entries of one partition whose parts have not all come yet."""

    def __init__(self) -> None:
        self._begun: dict[str, tuple[int, list[bytes]]] = {}  # with the offset of the first part

    def add(self, part: Part, offset: int) -> bytes | None:
        """The whole entry, if this part ends it. One that began before our start is in the checkpoint."""
        self._give_up(offset)
        if part.index == 0:
            self._begun[part.entry] = offset, []
        if part.entry not in self._begun or part.index != len(parts := self._begun[part.entry][1]):
            return None
        parts.append(part.data)
        return b"".join(self._begun.pop(part.entry)[1]) if len(parts) == part.count else None

    def needed_from(self, position: int) -> int:
        """Where another worker must start reading, to finish them."""
        self._give_up(position)
        return min((first for first, _ in self._begun.values()), default=position)

    def _give_up(self, offset: int) -> None:
        self._begun = {
            name: begun for name, begun in self._begun.items() if offset - begun[0] < _GIVE_UP_AFTER
        }


def encode_entry(entry: Entry) -> list[bytes]:
    """The values of one or more messages, to be written in order."""
    parts = cut(whole := pack(_MARK, *_framed(entry)))
    if len(parts) == 1:
        return [whole]
    header = {"kind": "part", "entry": secrets.token_hex(8), "count": len(parts)}
    return [pack(_MARK, header | {"index": index}, part) for index, part in enumerate(parts)]


def decode_entry(data: bytes) -> Entry | Part:
    header, body = unpack(_MARK, data)
    try:
        match header["kind"]:
            case "readings":
                return Columns.decode(header, body)
            case "message":
                return Message(tuple(header["offices"]), Origin(*header["origin"]), header["tile"], body)
            case "tick":
                return Tick(header["wall"])
            case "rules":
                return _rules(header, body)
            case "part":
                return Part(header["entry"], header["index"], header["count"], body)
            # Version 1 had an entry for each office.
            case "columns":
                return Columns.decode_version_1(header, body)
            case "parcel":
                return Message((header["office"],), Origin(*header["origin"]), header["tile"], body)
    except (LookupError, TypeError, ValueError, zstandard.ZstdError) as error:
        raise InputError("it is damaged") from error
    raise InputError("it is of no known kind")


def _framed(entry: Entry) -> tuple[dict[str, Any], bytes]:
    match entry:
        case Columns():
            header, body = entry.encode()
            return {"kind": "readings"} | header, body
        case Message(offices, origin, is_tile, payload):
            return {"kind": "message", "offices": offices, "origin": [*origin], "tile": is_tile}, payload
        case Tick(wall):
            return {"kind": "tick", "wall": wall}, b""
        case Rules(versions, compressed, annexes):
            packed = annexes or {}
            sizes = {office: (annex.digest, len(annex.data)) for office, annex in packed.items()}
            body = b"".join((*(annex.data for annex in packed.values()), compressed))
            return {"kind": "rules", "versions": versions, "annexes": sizes}, body


def _rules(header: dict[str, Any], body: bytes) -> Rules:
    annexes, start = {}, 0
    for office, (digest, size) in header.get("annexes", {}).items():
        annexes[office] = PackedAnnex(digest, body[start : start + size])
        start += size
    return Rules(header["versions"], body[start:], annexes if "annexes" in header else None)
