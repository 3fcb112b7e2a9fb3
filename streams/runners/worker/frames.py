"""The envelope of all that a worker stores in Kafka: a mark, a version, a JSON header and a body."""

import struct
from typing import Any

import orjson

from criteria.errors import InputError
from streams.kafka.topics import VALUE_BYTES

VERSION = 2

_PREFIX = struct.Struct("<4sHI")  # mark, version, length of the header


class NewerFormat(InputError):
    """Written by a later release. Skipping it would lose data, so the worker stops."""


def pack(mark: bytes, header: dict[str, Any], body: bytes = b"") -> bytes:
    text = orjson.dumps(header)
    return b"".join((_PREFIX.pack(mark, VERSION, len(text)), text, body))


def unpack(mark: bytes, data: bytes) -> tuple[dict[str, Any], bytes]:
    if not data.startswith(mark) or len(data) < _PREFIX.size:
        raise InputError("a kijun worker did not write this")
    _, version, length = _PREFIX.unpack_from(data)
    if version > VERSION:
        raise NewerFormat(f"its format is version {version}, and this release reads {VERSION}. Upgrade kijun")
    body = _PREFIX.size + length
    try:
        return orjson.loads(data[_PREFIX.size : body]), data[body:]
    except orjson.JSONDecodeError:
        raise InputError("it is damaged") from None


def cut(data: bytes) -> list[bytes]:
    """Parts that each fit in a Kafka message, with room for a frame."""
    size = VALUE_BYTES - 1000
    return [data[start : start + size] for start in range(0, len(data), size)]
