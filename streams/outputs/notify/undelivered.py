"""Refused alerts as dead letters, so that `kijun dead-letters` shows each with the target's reason."""

import asyncio
import logging
import time

import orjson
from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from criteria.errors import InputError
from criteria.times import MINUTE
from streams.kafka import Connection
from streams.kafka.dead_letters import DeadLetter

WRITE_SECONDS = 10
REST_SECONDS = 5 * MINUTE  # after a failure, so that each refusal does not keep the next alert waiting

log = logging.getLogger(__name__)


class UndeliveredLetters:
    """A notifier may have no right to write. The alert is then still in its own topic, and is still tried."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._producer: AIOKafkaProducer | None = None
        self._next_try = 0.0
        self._failure = ""

    async def write(self, letter: DeadLetter) -> None:
        if time.monotonic() >= self._next_try:
            try:
                return await asyncio.wait_for(self._send(letter), WRITE_SECONDS)
            except (KafkaError, InputError, TimeoutError) as error:
                self._next_try, self._failure = time.monotonic() + REST_SECONDS, str(error) or "no answer"
                await self.close()
        place = f"{letter['topic']}/{letter['partition']}@{letter['offset']}"
        log.error("The refused alert at %s has no dead letter: %s", place, self._failure)
        return None

    async def close(self) -> None:
        if producer := self._producer:
            self._producer = None
            await asyncio.wait([asyncio.create_task(producer.stop())], timeout=1)

    async def _send(self, letter: DeadLetter) -> None:
        topic = self._connection.topics.dead_letters
        if not self._producer:
            await self._connection.ensure_topics(topic)
            self._producer = self._connection.producer()
            await self._producer.start()
        await self._producer.send_and_wait(topic, orjson.dumps(letter))
