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
from streams.kafka.errors import explained
from streams.kafka.topics import VALUE_BYTES, Topics

Record = Readings | Tile | Notice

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
    count = 0
    for topic, run in _in_time_order(connection.topics, records):
        try:
            async with asyncio.timeout(DELIVERY_TIMEOUT):
                # Only one partition keeps them in order, whatever the topic has.
                receipts = [await producer.send(topic, message, partition=0) for message in run]
                count += len(await asyncio.gather(*receipts))
        except (KafkaError, TimeoutError) as error:
            cause = (
                explained(error) if isinstance(error, KafkaError) else f"no answer in {DELIVERY_TIMEOUT} s"
            )
            raise InputError(
                f"could not deliver to {topic} ({cause}). It is safe to send all again", connection.place
            ) from error
        # The worker orders the two topics by Kafka's timestamps, which are in milliseconds.
        await asyncio.sleep(0.002)
    return count


def _in_time_order(topics: Topics, records: Sequence[Record]) -> Iterator[tuple[str, Iterable[bytes]]]:
    """Runs of messages for one topic."""
    timed: list[tuple[int, Any]] = []  # a tile, or a record as it goes on the wire
    for record in records:
        if isinstance(record, Readings):
            timed += zip(record.known_at.tolist(), record.records(), strict=True)
        else:
            timed.append((record.known_at, record if isinstance(record, Tile) else notice_record(record)))
    timed.sort(key=lambda pair: (pair[0], isinstance(pair[1], Tile)))
    for are_tiles, run in groupby(timed, key=lambda pair: isinstance(pair[1], Tile)):
        if are_tiles:
            yield topics.grids, (encode_tile(tile) for _, tile in run)
        else:
            yield topics.observations, packed_messages(run)


def packed_messages(timed: Iterable[tuple[int, dict[str, Any]]]) -> Iterator[bytes]:
    """JSON arrays of the records, which come with their times. A time is split only if it cannot fit."""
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
    if len(items) == 1 or (len(text) <= VALUE_BYTES and len(items) <= limits.READINGS_PER_MESSAGE):
        yield text[1:-1]
    else:
        yield from _fitting(items[: len(items) // 2])
        yield from _fitting(items[len(items) // 2 :])
