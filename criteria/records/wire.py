"""JSON from bytes, within the limits on size and nesting."""

import codecs
import json

import numpy as np
import orjson

from criteria import limits
from criteria.errors import InputError

# Arrays and objects in one message. Each costs some 30 times its bytes once parsed.
_CONTAINERS = 4 * limits.READINGS_PER_MESSAGE
TOO_DEEP = f"JSON nested more than {limits.NESTING} deep"


def parse_message(data: bytes) -> list[object]:
    """The items of a message, which is one JSON value or an array of them."""
    if len(data) > limits.MESSAGE_BYTES:
        raise InputError(f"a message of {len(data):,} bytes; the limit is {limits.MESSAGE_BYTES:,}")
    containers = _count_containers(data)
    if containers > _CONTAINERS:
        raise InputError(f"more than {_CONTAINERS:,} arrays and objects in one message")
    value = parse_json(data.removeprefix(codecs.BOM_UTF8))
    items = value if isinstance(value, list) else [value]
    if len(items) > limits.READINGS_PER_MESSAGE:
        raise InputError(
            f"{len(items):,} records in one message; the limit is {limits.READINGS_PER_MESSAGE:,}"
        )
    # Flat readings account for all the brackets, which spares the walk.
    if containers > limits.NESTING and containers - list(map(type, items)).count(dict) >= limits.NESTING:
        _check_nesting(value)
    return items


def parse_json(data: bytes | str) -> object:
    try:
        return orjson.loads(data)
    except orjson.JSONDecodeError:
        pass
    # Many producers write NaN, which is not JSON. That should cost one value, not the whole batch.
    try:
        return json.loads(data if isinstance(data, str) else data.decode())
    except (ValueError, RecursionError) as error:
        raise InputError(why_not_json(error)) from None


def why_not_json(error: ValueError | RecursionError) -> str:
    if isinstance(error, RecursionError):
        return TOO_DEEP
    if isinstance(error, UnicodeDecodeError):
        return f"not JSON: byte {error.start} is not UTF-8"
    if not isinstance(error, json.JSONDecodeError):
        return "not JSON: a number is too long"
    if not error.doc.strip():
        return "not JSON: it is empty"
    if error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
        return "the JSON is cut off"
    return f"not JSON: {error.msg.removesuffix(' at').lower()} at column {error.colno}"


def _count_containers(data: bytes) -> int:
    if len(data) < 4096:
        return data.count(b"{") + data.count(b"[")
    # The two brackets differ in one bit, and numpy counts seven times as fast.
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) | 0x20 == ord("{")))


def _check_nesting(value: object) -> None:
    layer = [value]
    for _ in range(limits.NESTING):
        layer = [
            child
            for parent in layer
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    if layer:
        raise InputError(TOO_DEEP)
