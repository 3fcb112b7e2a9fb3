"""The compacted topic of what JMA has in force. It stands apart from the inputs, so no telegram is ever judged."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import asynccontextmanager
from queue import SimpleQueue

import orjson
from aiokafka import ConsumerRecord
from aiokafka.errors import KafkaError

from criteria.errors import InputError
from criteria.records.jma_levels import JmaLevels, key_of, parse_jma_record
from criteria.records.telegrams import JmaNews
from streams.kafka.connection import Connection
from streams.kafka.reading import read_topic

DELIVERY_TIMEOUT = 120
RETRY_SECONDS = 10
_RELAY_EVERY = 0.2

log = logging.getLogger(__name__)


async def publish_jma(connection: Connection, news: Sequence[JmaNews]) -> int:
    """Write what these change, and count the messages."""
    if not news:
        return 0
    async with _writer(connection) as write:
        return await write(news)


@asynccontextmanager
async def relaying_jma(connection: Connection) -> AsyncIterator[Callable[[JmaNews], None]]:
    """Gives a function, safe in any thread, that has news published. Trouble here never holds up readings."""
    arrivals: SimpleQueue[JmaNews] = SimpleQueue()
    unsent: list[JmaNews] = []

    async def gather() -> None:
        while not unsent and arrivals.empty():
            await asyncio.sleep(_RELAY_EVERY)
        unsent.extend(arrivals.get() for _ in range(arrivals.qsize()))

    async def relay() -> None:
        await gather()  # the topic is not touched by one who has no telegrams
        async with _writer(connection) as write:
            while True:
                await write(unsent)
                unsent.clear()
                await gather()

    task = asyncio.create_task(keep_trying("JMA's warnings cannot be published", relay))
    try:
        yield arrivals.put
    finally:
        task.cancel()
        await asyncio.wait([task], timeout=5)


async def follow_jma(connection: Connection, levels: JmaLevels) -> None:
    """Keep `levels` as the topic has them, without end."""
    async with read_topic(connection, connection.topics.jma_warnings) as reader:
        async for messages in reader.follow():
            _restore(levels, messages)


async def keep_trying(trouble: str, job: Callable[[], Awaitable[None]]) -> None:
    """For what must not stop the judging when it fails. Each new cause is logged once."""
    logged = ""
    while True:
        try:
            await job()
        except (InputError, KafkaError, OSError) as error:
            if logged != (logged := str(error) or type(error).__name__):
                log.warning("%s: %s. Trying again every %d s", trouble, logged, RETRY_SECONDS)
        await asyncio.sleep(RETRY_SECONDS)


@asynccontextmanager
async def _writer(connection: Connection) -> AsyncIterator[Callable[[Sequence[JmaNews]], Awaitable[int]]]:
    """It reads the topic first. Compaction keeps the last record written, which must never be an older one."""
    topic, levels = connection.topics.jma_warnings, JmaLevels()

    async def write(news: Sequence[JmaNews]) -> int:
        changed = {key_of(record): record for item in news for record in levels.take(item)}
        # The check goes last, since it vouches for the rest.
        keys = sorted(changed, key=lambda key: changed[key]["type"] == "feed")
        try:
            async with asyncio.timeout(DELIVERY_TIMEOUT):
                sent = [await producer.send(topic, orjson.dumps(changed[key]), key.encode()) for key in keys]
                return len(await asyncio.gather(*sent))
        except (KafkaError, TimeoutError) as error:
            cause = str(error) or f"no answer in {DELIVERY_TIMEOUT} s"
            raise InputError(f"could not deliver to {topic} ({cause})", connection.place) from error

    async with read_topic(connection, topic) as reader:
        async for messages in reader.backlog():
            _restore(levels, messages)
    producer = connection.producer()
    try:
        await producer.start()
        yield write
    finally:
        # With the broker gone, stopping would wait for ever on what is unsent.
        await asyncio.wait([asyncio.create_task(producer.stop())], timeout=5)


def _restore(levels: JmaLevels, messages: Iterable[ConsumerRecord]) -> None:
    for message in messages:
        place = f"{message.topic}/{message.partition}@{message.offset}"
        try:
            if message.value:
                levels.restore(parse_jma_record(message.value, place))
        except InputError as error:
            log.warning("Skipped: %s", error)
