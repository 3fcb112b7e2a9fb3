"""Feeds a courier from the alerts topic. Each has its own offsets, so a dead target holds up no other."""

import asyncio
import logging
import time

import aiohttp
from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError, KafkaTimeoutError

from criteria.errors import InputError
from criteria.records.alerts import Alert
from criteria.times import HOUR
from streams.kafka import Connection
from streams.outputs.formats.parsing import NewerRecord, parse_alert
from streams.outputs.notify.courier import Courier

RECONNECT_SECONDS = 5
STALLED_FETCHES = 30  # after a broker restart, a client can stay alive and idle
# Kafka forgets the offsets of a group that has committed nothing for a week.
RECOMMIT_SECONDS = HOUR

Offsets = dict[TopicPartition, int]

log = logging.getLogger(__name__)


class Follower:
    """A target that is new gets the levels in force, and the alerts of the last `backlog` seconds."""

    def __init__(
        self, connection: Connection, courier: Courier, session: aiohttp.ClientSession, backlog: int
    ) -> None:
        self._connection = connection
        self._courier = courier
        self._session = session
        self._since_ms = max(0, int((time.time() - backlog) * 1000))

    async def run(self) -> None:
        topic = self._connection.topics.alerts
        group = f"{self._connection.prefix}.notify.{self._courier.name}"
        while True:
            # Partitions are assigned by hand. A member of a group is put out if a delivery takes long.
            consumer = self._connection.consumer(group_id=group)
            try:
                count = (await self._connection.ensure_topics(topic))[topic]
                await consumer.start()
                await self._follow(consumer, [TopicPartition(topic, number) for number in range(count)])
            except NewerRecord:
                raise
            except (KafkaError, InputError) as error:
                log.warning("%s: %s. Trying again.", self._courier.target, error)
                await asyncio.sleep(RECONNECT_SECONDS)
            finally:
                # With the broker gone, stopping can hang, or raise a CancelledError that would pass for ours.
                await asyncio.wait([asyncio.create_task(consumer.stop())], timeout=RECONNECT_SECONDS)

    async def _follow(self, consumer: AIOKafkaConsumer, partitions: list[TopicPartition]) -> None:
        """Returns if the topic gains partitions."""
        consumer.assign(partitions)
        done = await self._resume(consumer, partitions)
        log.info(
            "Delivering %s to %s: %s", partitions[0].topic, self._courier.target, self._courier.subscription
        )
        recommit_at, empty_fetches = 0.0, 0
        while len(consumer.partitions_for_topic(partitions[0].topic) or ()) <= len(partitions):
            if time.monotonic() >= recommit_at:
                await consumer.commit(done)
                recommit_at = time.monotonic() + RECOMMIT_SECONDS
            fetched = await consumer.getmany(timeout_ms=1000)
            for tp, records in fetched.items():
                for record in records:
                    alert = _alert_in(record)
                    sent = alert is not None and await self._courier.deliver(self._session, alert)
                    done[tp] = record.offset + 1
                    # Only now: a kill before this repeats one alert, and loses none.
                    if sent or record is records[-1]:
                        await consumer.commit(done)
            if fetched:
                empty_fetches = 0
            elif await self._is_at_end(consumer, partitions):
                empty_fetches = 0
                await self._courier.refresh(self._session)
            elif (empty_fetches := empty_fetches + 1) > STALLED_FETCHES:
                raise InputError("alerts are waiting, but none arrives", self._connection.place)

    async def _is_at_end(self, consumer: AIOKafkaConsumer, partitions: list[TopicPartition]) -> bool:
        """Asks the broker, so that losing it is not mistaken for quiet weather."""
        try:
            ends = await consumer.end_offsets(partitions)
        except KafkaTimeoutError:
            log.warning("%s does not answer. %s waits for it.", self._connection.place, self._courier.target)
            return False
        return all([await consumer.position(tp) >= end for tp, end in ends.items()])

    async def _resume(self, consumer: AIOKafkaConsumer, partitions: list[TopicPartition]) -> Offsets:
        """Learn from the earlier alerts what the target was told, and stand at the first that it was not."""
        ends = await consumer.end_offsets(partitions)
        committed = {tp: await consumer.committed(tp) for tp in partitions}
        is_new = all(offset is None for offset in committed.values())
        if is_new:
            recent = await consumer.offsets_for_times(dict.fromkeys(partitions, self._since_ms))
            committed = {tp: found.offset if found else ends[tp] for tp, found in recent.items()}
        starts = {tp: committed[tp] or 0 for tp in partitions}

        await consumer.seek_to_beginning(*partitions)
        for tp, start in starts.items():
            while await consumer.position(tp) < min(start, ends[tp]):
                for record in (await consumer.getmany(tp, timeout_ms=1000)).get(tp, ()):
                    if record.offset < start and (alert := _alert_in(record)):
                        self._courier.recall(alert)
            consumer.seek(tp, start)

        if is_new:
            for alert in self._courier.in_force():
                await self._courier.insist(self._session, alert)
        return starts


def _alert_in(record: ConsumerRecord) -> Alert | None:
    place = f"{record.topic}, partition {record.partition}, offset {record.offset}"
    try:
        return parse_alert(record.value or b"", place)
    except NewerRecord:
        raise
    except InputError as error:
        log.error("%s. It is passed over.", error)
        return None
