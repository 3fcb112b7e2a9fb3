"""Sending that is not done until Kafka has it. Faust's own `send` only queues, and only logs a failure."""

import asyncio
from collections.abc import Iterable
from typing import NamedTuple

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from criteria.errors import InputError


class Outgoing(NamedTuple):
    topic: str
    key: str | None
    value: bytes
    partition: int | None = None


class Outbox:
    def __init__(self, producer: AIOKafkaProducer) -> None:
        self._producer = producer

    async def deliver(self, messages: Iterable[Outgoing]) -> list[int]:
        """The offsets that they were given. Those for one partition arrive in order."""
        receipts = []
        try:
            for topic, key, value, partition in messages:
                receipts.append(await self._producer.send(topic, value, key and key.encode(), partition))
            return [receipt.offset for receipt in await asyncio.gather(*receipts)]
        except KafkaError as error:
            raise InputError(
                f"Kafka did not take a message ({error}). The next worker will send it again"
            ) from error
