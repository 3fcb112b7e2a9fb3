"""The values of the table. Each is true on its own, so a late write by a deposed worker is merely older.

A checkpoint that fits in one message is kept under its office's code. A larger one, and an annex, is kept in
parts under a name that is never used again, and counts only once it is whole. A worker deletes parts only
when it has written all of what replaces them, and only those that it found at its start or wrote itself.
So whoever crashes, and whatever Kafka has compacted, a whole checkpoint is left.
"""

import secrets
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from streams.runners.worker.annexes import PackedAnnex
from streams.runners.worker.frames import cut, pack, unpack
from streams.runners.worker.repeats import Marks

_OFFICE_MARK = b"KJCO"
_PARTITION_MARK = b"KJCB"
_STATE, _ANNEX = "state", "annex"

Writes = dict[str, bytes | None]  # None deletes the key


@dataclass(frozen=True)
class Checkpoint:
    """An office as it was with the log judged up to, not including, `offset`."""

    offset: int
    read_from: int  # earlier than that if the parts of an entry were still coming
    generation: int  # counts the office's checkpoints, since offsets start again if the log is made anew
    annex: str | None  # its digest; version 1 stored none
    is_upgraded: bool  # it has had its rules from an entry of version 2
    marks: Marks
    state: bytes

    def encode(self) -> bytes:
        header = {name: value for name, value in vars(self).items() if name != "state"}
        return pack(_OFFICE_MARK, header, self.state)

    @staticmethod
    def decode(data: bytes) -> "Checkpoint":
        header, state = unpack(_OFFICE_MARK, data)
        marks = {source: (offset, stamp) for source, (offset, stamp) in header["marks"].items()}
        offset = header["offset"]
        return Checkpoint(
            offset,
            header.get("read_from", offset),
            header.get("generation", 0),
            header.get("annex"),
            header.get("is_upgraded", False),
            marks,
            state,
        )


@dataclass(frozen=True)
class PartitionCheckpoint:
    """Every office that a partition names before `offset` has a checkpoint.

    It is written after them. Without it, a crash between two checkpoints could lose a new office.
    """

    offset: int
    partitions: int  # of the log, since offices are placed by that

    PREFIX = "partition-"

    def encode(self) -> bytes:
        return pack(_PARTITION_MARK, {"offset": self.offset, "partitions": self.partitions})

    @staticmethod
    def decode(data: bytes) -> "PartitionCheckpoint":
        header, _ = unpack(_PARTITION_MARK, data)
        return PartitionCheckpoint(header["offset"], header["partitions"])


class _Split(NamedTuple):
    """A value in parts, whose keys are `kind/office/name/parts/index`."""

    kind: str
    office: str
    name: str  # an annex's begins with its digest
    parts: int

    @property
    def part_keys(self) -> list[str]:
        return ["/".join(map(str, (*self, index))) for index in range(self.parts)]


class Stored:
    """What the table holds of one office, and the writes that bring it up to date."""

    def __init__(self, office: str) -> None:
        self._office = office
        self._splits: dict[_Split, bool] = {}  # with whether each is whole
        self._replaced: list[_Split] = []

    @staticmethod
    def by_office(table: Mapping[str, bytes]) -> dict[str, "Stored"]:
        splits: dict[str, set[_Split]] = defaultdict(set)
        for key in table:
            match key.split("/"):
                case [kind, office, name, parts, _] if kind in (_STATE, _ANNEX) and parts.isdecimal():
                    splits[office].add(_Split(kind, office, name, int(parts)))
                case [office] if not office.startswith(PartitionCheckpoint.PREFIX):
                    splits.setdefault(office, set())
        found = {office: Stored(office) for office in sorted(splits)}
        for office, stored in found.items():
            stored._splits = {split: all(key in table for key in split.part_keys) for split in splits[office]}
        return found

    def read_checkpoint(self, table: Mapping[str, bytes]) -> Checkpoint | None:
        values = [table[self._office]] if self._office in table else []
        values += (_joined(split, table) for split in self._whole(_STATE))
        return max(map(Checkpoint.decode, values), key=lambda each: each.generation, default=None)

    def read_annex(self, digest: str, table: Mapping[str, bytes]) -> PackedAnnex | None:
        split = next(self._whole(_ANNEX, digest), None)
        return split and PackedAnnex(digest, _joined(split, table))

    def has_annex(self, digest: str) -> bool:
        return not digest or any(self._whole(_ANNEX, digest))

    def write_annex(self, annex: PackedAnnex) -> Writes:
        return self._in_parts(_ANNEX, annex.digest, cut(annex.data))

    def write_checkpoint(self, checkpoint: Checkpoint) -> Writes:
        annex = next(self._whole(_ANNEX, checkpoint.annex), None) if checkpoint.annex else None
        self._replaced += (split for split in self._splits if split != annex)
        self._splits = {annex: True} if annex else {}
        parts = cut(checkpoint.encode())
        return {self._office: parts[0]} if len(parts) == 1 else self._in_parts(_STATE, "", parts)

    def delete_replaced(self) -> Writes:
        replaced, self._replaced = self._replaced, []
        return dict.fromkeys(key for split in replaced for key in split.part_keys)

    def _whole(self, kind: str, digest: str = "") -> Iterator[_Split]:
        for split, is_whole in sorted(self._splits.items()):
            if is_whole and split.kind == kind and split.name.startswith(digest):
                yield split

    def _in_parts(self, kind: str, digest: str, parts: list[bytes]) -> Writes:
        split = _Split(kind, self._office, digest + secrets.token_hex(6), len(parts))
        self._splits[split] = True
        return {key: pack(_OFFICE_MARK, {}, part) for key, part in zip(split.part_keys, parts, strict=True)}


def _joined(split: _Split, table: Mapping[str, bytes]) -> bytes:
    return b"".join(unpack(_OFFICE_MARK, table[key])[1] for key in split.part_keys)
