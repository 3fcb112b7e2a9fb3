"""A refused record, with where it came from, why, and enough to send it again."""

import base64
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from operator import index
from typing import Literal, NamedTuple, NotRequired, TypedDict, cast

import orjson

from criteria import limits
from criteria.errors import InputError
from criteria.times import to_datetime

DEAD_LETTER_VERSION = 1
REASON_LENGTH = 1000

_PAYLOAD_FIELDS = "payload", "encoding", "part", "parts", "payload_part"
_PART_FIELDS_BYTES = 64
_SMALLEST_PART = 3000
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
    # A letter too large for its topic goes as several records. Each has these in place of the payload.
    part: NotRequired[int]  # from 1
    parts: NotRequired[int]
    payload_part: NotRequired[str]  # base64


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


def encode_dead_letter(letter: DeadLetter, most_bytes: int) -> list[bytes]:
    """One record, or its parts. To a reader that knows no parts, they are repeats that kept no payload."""
    whole = orjson.dumps(letter)
    if len(whole) <= most_bytes or not (payload := payload_of(letter)):
        return [whole]
    bare = _without_payload(letter)
    size = max((most_bytes - len(orjson.dumps(bare)) - _PART_FIELDS_BYTES) // 4 * 3, _SMALLEST_PART)
    pieces = [base64.b64encode(payload[start : start + size]) for start in range(0, len(payload), size)]
    return [
        orjson.dumps({**bare, "part": number, "parts": len(pieces), "payload_part": piece.decode()})
        for number, piece in enumerate(pieces, 1)
    ]


class LetterJoiner:
    """Makes whole letters of records, which may come repeated and in any order."""

    def __init__(self) -> None:
        self._done: set[str] = set()
        self._parts: dict[str, dict[tuple[int, int], DeadLetter]] = defaultdict(dict)  # by id

    def add(self, record: DeadLetter) -> DeadLetter | None:
        """The letter that this record completes, if it is a new one."""
        if record["id"] in self._done:
            return None
        if count := record.get("parts"):
            held = self._parts[record["id"]]
            held[count, record["part"]] = record  # a repeat may have been cut for another limit
            parts = [held[key] for key in sorted(held) if key[0] == count]
            if len(parts) < count:
                return None
            record = _without_payload(record)
            payload = b"".join(base64.b64decode(part["payload_part"]) for part in parts)
            record["payload"], record["encoding"] = _spelled(payload)
        self._done.add(record["id"])
        self._parts.pop(record["id"], None)
        return record

    def incomplete(self) -> Iterator[DeadLetter]:
        """Those of which a part has not come, without their payloads."""
        for held in self._parts.values():
            yield _without_payload(next(iter(held.values())))


def parse_dead_letter(data: bytes, place: str) -> DeadLetter:
    """Anyone can write to a topic, so this may be anything."""
    try:
        fields = orjson.loads(data)
        is_newer = fields["version"] > DEAD_LETTER_VERSION
        if not is_newer and all(isinstance(fields[name], kind) for name, kind in _FIELD_TYPES.items()):
            letter: DeadLetter = fields
            payload_of(letter)
            _check_part(letter)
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


def _check_part(letter: DeadLetter) -> None:
    if "parts" in letter:
        base64.b64decode(letter["payload_part"])
        if not 1 <= index(letter["part"]) <= index(letter["parts"]):
            raise ValueError


def _without_payload(letter: DeadLetter) -> DeadLetter:
    return cast(DeadLetter, {name: value for name, value in letter.items() if name not in _PAYLOAD_FIELDS})


def _spelled(payload: bytes) -> tuple[str, Literal["utf-8", "base64"]]:
    try:
        text = payload.decode()
        # JSON spends six bytes on a control character, which could put the letter over Kafka's limit.
        if len(orjson.dumps(text)) <= 2 * len(payload) + 2:
            return text, "utf-8"
    except UnicodeDecodeError:
        pass
    return base64.b64encode(payload).decode(), "base64"
