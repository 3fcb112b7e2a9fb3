"""A refused record, with where it came from, why, and enough to send it again."""

import base64
import hashlib
from typing import Literal, NamedTuple, NotRequired, TypedDict

import orjson

from criteria import limits
from criteria.errors import InputError
from criteria.times import to_datetime

DEAD_LETTER_VERSION = 1
REASON_LENGTH = 1000

_FIELD_TYPES: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("id", "kind", "reason", "topic"), str),
    **dict.fromkeys(("partition", "offset", "timestamp"), int),
    "item": (int, type(None)),
}


class NewerLetter(InputError):
    """Written by a later release, which this one might misread."""


class Origin(NamedTuple):
    topic: str
    partition: int
    offset: int
    timestamp: int  # Kafka's, in milliseconds
    item: int | None = None  # the index in the message's array, where one item is meant


class DeadLetter(TypedDict):
    id: str  # the same in a repeat
    kind: str
    reason: str
    topic: str
    partition: int
    offset: int
    timestamp: int
    item: int | None
    payload: NotRequired[str]  # left out where the message was over the size limit
    encoding: NotRequired[Literal["utf-8", "base64"]]
    version: int


def dead_letter(origin: Origin, kind: str, reason: str, payload: bytes) -> DeadLetter:
    reason = reason[:REASON_LENGTH].encode(errors="replace").decode()
    letter = DeadLetter(
        id=hashlib.sha256(orjson.dumps([*origin, kind, reason])).hexdigest()[:16],
        kind=kind,
        reason=reason,
        topic=origin.topic,
        partition=origin.partition,
        offset=origin.offset,
        timestamp=origin.timestamp,
        item=origin.item,
        version=DEAD_LETTER_VERSION,
    )
    if len(payload) <= limits.MESSAGE_BYTES:
        letter["payload"], letter["encoding"] = _spelled(payload)
    return letter


def parse_dead_letter(data: bytes, place: str) -> DeadLetter:
    """Anyone can write to a topic, so this may be anything."""
    try:
        fields = orjson.loads(data)
        is_newer = fields["version"] > DEAD_LETTER_VERSION
        if not is_newer and all(isinstance(fields[name], kind) for name, kind in _FIELD_TYPES.items()):
            letter: DeadLetter = fields
            payload_of(letter)
            to_datetime(letter["timestamp"] // 1000)
            return letter
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError):
        is_newer = False
    if is_newer:
        raise NewerLetter(f"the dead letter has version {fields['version']}: upgrade kijun to read it", place)
    raise InputError("is not a dead letter", place)


def payload_of(letter: DeadLetter) -> bytes | None:
    if "payload" not in letter:
        return None
    return (
        base64.b64decode(letter["payload"])
        if letter.get("encoding") == "base64"
        else letter["payload"].encode()
    )


def _spelled(payload: bytes) -> tuple[str, Literal["utf-8", "base64"]]:
    try:
        text = payload.decode()
        # JSON spends six bytes on a control character, which could put the letter over Kafka's limit.
        if len(orjson.dumps(text)) <= 2 * len(payload) + 2:
            return text, "utf-8"
    except UnicodeDecodeError:
        pass
    return base64.b64encode(payload).decode(), "base64"
