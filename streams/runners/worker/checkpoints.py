"""The values of the table. Each is true on its own, so a late write by a deposed worker is merely older."""

from dataclasses import dataclass

from streams.runners.worker.frames import pack, unpack

_OFFICE_MARK = b"KJCO"
_BOOKMARK_MARK = b"KJCB"

Marks = dict[str, tuple[int, int]]  # by input partition: the last offset judged, and the latest timestamp


@dataclass(frozen=True)
class Checkpoint:
    """An office as it was with the log judged up to, not including, `offset`."""

    offset: int
    marks: Marks
    state: bytes

    def encode(self) -> bytes:
        return pack(_OFFICE_MARK, {"offset": self.offset, "marks": self.marks}, self.state)

    @staticmethod
    def decode(data: bytes) -> "Checkpoint":
        header, state = unpack(_OFFICE_MARK, data)
        marks = {source: (offset, stamp) for source, (offset, stamp) in header["marks"].items()}
        return Checkpoint(header["offset"], marks, state)


@dataclass(frozen=True)
class Bookmark:
    """Every office that a partition names before `offset` has a checkpoint.

    It is written after them. Without it, a crash between two checkpoints could lose a new office.
    """

    offset: int
    partitions: int  # of the log, since offices are placed by that

    PREFIX = "partition-"

    def encode(self) -> bytes:
        return pack(_BOOKMARK_MARK, {"offset": self.offset, "partitions": self.partitions})

    @staticmethod
    def decode(data: bytes) -> "Bookmark":
        header, _ = unpack(_BOOKMARK_MARK, data)
        return Bookmark(header["offset"], header["partitions"])
