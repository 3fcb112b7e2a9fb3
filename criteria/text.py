"""Text in whatever encoding it was saved: UTF-8, -16 or -32, cp932, EUC-JP or ISO-2022-JP."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from criteria.errors import InputError

LINE_LENGTH = 64 * 2**20  # a whole JSON document may stand on one line

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# EUC-JP also decodes as cp932, into nonsense, but seldom the other way round.
_UNMARKED = ("utf-8", "euc_jp", "cp932")
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode_text(data: bytes, place: str) -> str:
    """A small file's text, with `\\n` for every line end. Undecodable bytes are an error."""
    if not is_text(data[:4096]):
        raise InputError("not a text file", place)
    text = "".join(text_blocks([data], place))
    if (damage := text.find("\ufffd")) >= 0:
        line = text.count("\n", 0, damage) + 1
        raise InputError("a character is not UTF-8, UTF-16, cp932 or EUC-JP", f"{place}:{line}")
    return text


def is_text(head: bytes) -> bool:
    """Whether a file that begins so is text. A few stray bytes do not make it binary."""
    return _stateful_encoding(head) is not None or len(_CONTROLS.findall(head)) * 20 <= len(head)


def text_blocks(chunks: Iterable[bytes], place: str) -> Iterator[str]:
    """Blocks of whole lines. A bad byte becomes U+FFFD, and so spoils only its own cell."""
    chunks = iter(chunks)
    head = next(chunks, b"")
    chunks = chain([head], chunks)
    if encoding := _stateful_encoding(head[:4096]):
        chunks = (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))
    for block in _whole_lines(chunks, place):
        # Joined files have marks in the middle too. Ctrl-Z ended files under DOS.
        text = _decoded(block).replace("\ufeff", "").removesuffix("\x1a")
        yield text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _stateful_encoding(head: bytes) -> str | None:
    """An encoding that cannot be cut at any line end, if the file is in one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 8 > len(head) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "iso2022_jp" if b"\x1b$B" in head else None


def _whole_lines(chunks: Iterable[bytes], place: str) -> Iterator[bytes]:
    unended = bytearray()
    for chunk in chunks:
        # A last \r may be half of \r\n.
        end = chunk.rfind(b"\n") + 1 or chunk.rstrip(b"\r").rfind(b"\r") + 1
        if end:
            yield bytes(unended) + chunk[:end]
            unended.clear()
        unended += chunk[end:]
        if len(unended) > LINE_LENGTH:
            raise InputError(f"a line is longer than {LINE_LENGTH // 2**20} MiB", place)
    if unended:
        yield bytes(unended)


def _decoded(block: bytes) -> str:
    for encoding in _UNMARKED[:1] if block.startswith(codecs.BOM_UTF8) else _UNMARKED:
        try:
            return block.decode(encoding)
        except UnicodeDecodeError:
            continue
    return min((block.decode(encoding, "replace") for encoding in _UNMARKED), key=_nonsense)


def _nonsense(text: str) -> int:
    """Half-width kana are what other encodings look like as cp932."""
    return len(re.findall("[\ufffd\uff61-\uff9f]", text))
