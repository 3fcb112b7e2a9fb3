"""Takes a file out of its wrapping: gzip, xz, bzip2 or zip, told by content."""

import bz2
import gzip
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from io import BufferedReader, RawIOBase
from itertools import chain
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import IO, Any

from criteria.errors import InputError, quoted

STDIN = Path("-")
CHUNK_BYTES = 2**20
UNPACKED_BYTES = 16 * 2**30
# Tables of numbers pack 5 to 100 times. Past the first 64 MiB, more than this is a bomb.
UNPACKED_RATIO = 500
_ALWAYS_UNPACKED = 64 * 2**20
_LAYERS = 3

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"BZh[1-9]": bz2.open,
}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, MemoryError)
# zipfile has no one error for a file that it cannot open: a password is a RuntimeError, for one.
_ZIP_DAMAGE = (*_DAMAGE, RuntimeError, ValueError, OverflowError)


@dataclass(frozen=True)
class Content:
    """One unwrapped file. Read its `chunks` before asking for the next."""

    place: str
    name: PurePosixPath  # AMeDAS files keep their time or station in it
    head: bytes
    chunks: Iterator[bytes]  # from the start, head included
    workbook: IO[bytes] | None = None  # an .xlsx file, which is a zip and is read as one


def contents(path: Path, on_progress: Callable[[int], None]) -> Iterator[Content]:
    """The files in a file: itself, or the members of a zip."""
    try:
        opened = nullcontext(sys.stdin.buffer) if path == STDIN else path.open("rb")
    except OSError as error:
        raise InputError(error.strerror or str(error), str(path)) from None
    with opened as file:
        unwrapper = _Unwrapper(on_progress)
        name = PurePosixPath(path.absolute().as_posix())
        yield from unwrapper.unwrap(
            unwrapper.read(file), "stdin" if path == STDIN else str(path), name, layer=0
        )


def is_wrapped(head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04") or any(re.match(magic, head) for magic in _OPENERS)


class _Unwrapper:
    def __init__(self, on_progress: Callable[[int], None]) -> None:
        self._on_progress = on_progress
        self._packed = 0
        self._unpacked = 0

    def read(self, file: IO[bytes]) -> Iterator[bytes]:
        while chunk := file.read(CHUNK_BYTES):
            self._packed += len(chunk)
            self._on_progress(len(chunk))
            yield chunk

    def unwrap(
        self, chunks: Iterator[bytes], place: str, name: PurePosixPath, layer: int
    ) -> Iterator[Content]:
        head = next(chunks, b"")
        chunks = chain([head], chunks)
        opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, head)), None)
        if not is_wrapped(head):
            yield Content(place, name, head, chunks)
        elif layer == _LAYERS:
            raise InputError(f"packed more than {_LAYERS} times over", place)
        elif opener:
            with opener(BufferedReader(_Stream(chunks))) as file:
                yield from self.unwrap(self._unpack(file, place), place, name, layer + 1)
        else:
            with TemporaryFile() as copy:  # a zip is read from its end, and a pipe has none yet
                copy.writelines(chunks)
                yield from self._members(copy, place, name, layer + 1)

    def _members(self, file: IO[bytes], place: str, name: PurePosixPath, layer: int) -> Iterator[Content]:
        try:
            archive = zipfile.ZipFile(file)
        except _ZIP_DAMAGE:
            raise InputError("a zip or .xlsx file that is cut off or damaged", place) from None
        with archive:
            self._check_size(self._unpacked + sum(member.file_size for member in archive.infolist()), place)
            if "xl/workbook.xml" in archive.namelist():
                yield Content(place, name, b"", iter(()), workbook=file)
                return
            if "content.xml" in archive.namelist():
                raise InputError("an OpenDocument file. Save it as .xlsx or CSV", place)
            for member in archive.infolist():
                inner = PurePosixPath(member.filename)
                if member.is_dir() or inner.name.startswith(".") or "__MACOSX" in inner.parts:
                    continue
                inside = f"{place}/{inner if member.filename.isprintable() else quoted(member.filename)}"
                try:
                    opened = archive.open(member)
                except _ZIP_DAMAGE:
                    cause = "is damaged, has a password, or is packed by a rare method"
                    raise InputError(cause, inside) from None
                with opened:
                    yield from self.unwrap(self._unpack(opened, inside), inside, inner, layer)

    def _unpack(self, file: Any, place: str) -> Iterator[bytes]:
        """Yields all that can be read of a damaged file before it raises."""
        chunk = b""
        try:
            while part := file.read1(CHUNK_BYTES):
                self._unpacked += len(part)
                self._check_size(self._unpacked, place)
                chunk += part
                if len(chunk) >= CHUNK_BYTES:
                    yield chunk
                    chunk = b""
        except _DAMAGE as error:
            if isinstance(error, EOFError):  # after any other fault the bytes may be wrong
                yield chunk
                raise InputError("the compressed file is cut off", place) from None
            raise InputError(f"the compressed file is damaged ({error})", place) from None
        yield chunk

    def _check_size(self, unpacked: int, place: str) -> None:
        if unpacked > UNPACKED_BYTES:
            raise InputError(f"unpacks to more than {UNPACKED_BYTES // 2**30} GiB", place)
        if unpacked > max(_ALWAYS_UNPACKED, UNPACKED_RATIO * self._packed):
            raise InputError(f"unpacks to more than {UNPACKED_RATIO} times its size", place)


class _Stream(RawIOBase):
    """Chunks as a file, for the decompressors."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        count = min(len(buffer), len(self._rest))
        buffer[:count], self._rest = self._rest[:count], self._rest[count:]
        return count
