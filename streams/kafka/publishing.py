"""Puts readings, notices and tiles on the input topics."""

import asyncio
from collections.abc import AsyncIterable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import orjson
from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from criteria import limits
from criteria.errors import InputError
from criteria.records.decode import notice_record
from criteria.records.notices import Notice
from criteria.records.readings import Readings
from criteria.records.tiles import Tile, encode_tile
from streams.kafka.connection import Connection

Record = Readings | Tile | Notice

# Under the 1 MiB that a topic takes by default, in case someone else made it.
MESSAGE_BYTES = 1_000_000
# Times share a message up to this size. More would only delay the first alert.
PACKED_BYTES = 2**17
DELIVERY_TIMEOUT = 120


async def publish(connection: Connection, records: Sequence[Record]) -> int:
    """Deliver the records in time order, and count the messages."""

    async def once() -> AsyncIterable[Sequence[Record]]:
        yield records

    return await publish_all(connection, once())


async def publish_all(connection: Connection, chunks: AsyncIterable[Sequence[Record]]) -> int:
    """Deliver each chunk before the next is asked for, so that a source never runs ahead of Kafka."""
    await connection.ensure_topics(*connection.topics.inputs)
    count = 0
    producer = connection.producer()
    try:
        await producer.start()
        async for chunk in chunks:
            count += await _deliver(connection, producer, chunk)
    finally:
        # With the broker gone, stopping would wait for ever on what is unsent.
        await asyncio.wait([asyncio.create_task(producer.stop())], timeout=5)
    return count


async def _deliver(connection: Connection, producer: AIOKafkaProducer, records: Sequence[Record]) -> int:
    topics = connection.topics
    tiles = sorted((record for record in records if isinstance(record, Tile)), key=lambda tile: tile.known_at)
    messages = [(topics.observations, message) for message in observation_messages(records)]
    messages += [(topics.grids, encode_tile(tile)) for tile in tiles]
    try:
        async with asyncio.timeout(DELIVERY_TIMEOUT):
            # Only one partition keeps them in order, whatever the topic has.
            await asyncio.gather(
                *[await producer.send(topic, value, partition=0) for topic, value in messages]
            )
    except (KafkaError, TimeoutError) as error:
        cause = str(error) or f"no answer in {DELIVERY_TIMEOUT} s"
        raise InputError(
            f"could not deliver ({cause}). It is safe to send it all again", connection.place
        ) from error
    return len(messages)


def observation_messages(records: Iterable[Record]) -> Iterator[bytes]:
    """JSON arrays in time order. One time is split only if it cannot fit in a message."""
    timed: list[tuple[int, dict[str, Any]]] = []
    for record in records:
        if isinstance(record, Readings):
            timed += zip(record.known_at.tolist(), record.records(), strict=True)
        elif not isinstance(record, Tile):
            timed.append((record.known_at, notice_record(record)))
    timed.sort(key=lambda pair: pair[0])

    packed: list[bytes] = []
    size = 0
    for _, group in groupby(timed, key=lambda pair: pair[0]):
        for part in _fitting([item for _, item in group]):
            if packed and size + len(part) > PACKED_BYTES:
                yield b"[%b]" % b",".join(packed)
                packed, size = [], 0
            packed.append(part)
            size += len(part) + 1
    if packed:
        yield b"[%b]" % b",".join(packed)


def _fitting(items: list[dict[str, Any]]) -> Iterator[bytes]:
    """The items as JSON with commas between, in halves until each part fits."""
    text = orjson.dumps(items)
    if len(items) == 1 or (len(text) <= MESSAGE_BYTES and len(items) <= limits.READINGS_PER_MESSAGE):
        yield text[1:-1]
    else:
        yield from _fitting(items[: len(items) // 2])
        yield from _fitting(items[len(items) // 2 :])
