"""Feeds one delivery from the alerts topic. Each has its own offsets, so a dead target holds up no other."""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

import aiohttp
import orjson
from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError, KafkaTimeoutError

from criteria.errors import InputError
from criteria.records.alerts import Alert
from criteria.times import HOUR
from streams.kafka import Connection
from streams.kafka.dead_letters import Origin, dead_letter
from streams.outputs.formats.parsing import NewerRecord, parse_alert
from streams.outputs.monitoring import Trouble
from streams.outputs.notify.delivery import Delivery, Receipt
from streams.outputs.notify.offset_metadata import SetAsideOffsets
from streams.outputs.notify.set_aside import Pair, pair_of
from streams.outputs.notify.undelivered import UndeliveredLetters

RECONNECT_SECONDS = 5
STALLED_FETCHES = 30  # after a broker restart, a client can stay alive and idle
# Kafka forgets the offsets of a group that has committed nothing for a week.
RECOMMIT_SECONDS = HOUR

Offsets = dict[TopicPartition, int]

log = logging.getLogger(__name__)


class Follower:
    """A target that is new gets the levels in force, and the alerts of the last `backlog` seconds."""

    def __init__(
        self, connection: Connection, delivery: Delivery, session: aiohttp.ClientSession, backlog: int
    ) -> None:
        self.trouble = Trouble()  # with the broker
        self._connection = connection
        self._delivery = delivery
        self._session = session
        self._group = f"{connection.prefix}.notify.{delivery.name}"
        self._since_ms = max(0, int((time.time() - backlog) * 1000))
        self._origins: dict[str, Origin] = {}  # of the alerts that are set aside, by id
        self._last_origins: dict[Pair, Origin] = {}  # of what a new target is told is in force
        self._undelivered = UndeliveredLetters(connection)

    async def run(self) -> None:
        try:
            while True:
                await self._connect_and_follow()
        finally:
            await self._undelivered.close()

    async def _connect_and_follow(self) -> None:
        topic = self._connection.topics.alerts
        # Partitions are assigned by hand. A member of a group is put out if a delivery takes long.
        consumer = self._connection.consumer(group_id=self._group)
        try:
            count = (await self._connection.ensure_topics(topic))[topic]
            await consumer.start()
            await self._follow(consumer, [TopicPartition(topic, number) for number in range(count)])
        except NewerRecord:
            raise
        except (KafkaError, InputError) as error:
            log.warning("%s: %s. Trying again.", self._delivery.target, error)
            self.trouble.note(str(error))
            await asyncio.sleep(RECONNECT_SECONDS)
        finally:
            # With the broker gone, stopping can hang, or raise a CancelledError that would pass for ours.
            await asyncio.wait([asyncio.create_task(consumer.stop())], timeout=RECONNECT_SECONDS)

    async def _follow(self, consumer: AIOKafkaConsumer, partitions: list[TopicPartition]) -> None:
        """Returns if the topic gains partitions."""
        consumer.assign(partitions)
        delivery, done = self._delivery, await self._resume(consumer, partitions)
        log.info("Delivering %s to %s: %s", partitions[0].topic, delivery.target, delivery.subscription)
        recommit_at, empty_fetches = 0.0, 0
        while len(consumer.partitions_for_topic(partitions[0].topic) or ()) <= len(partitions):
            await delivery.retry_set_aside(self._session)
            if len(delivery.set_aside) < len(self._origins) or time.monotonic() >= recommit_at:
                await self._commit(consumer, done)
                recommit_at = time.monotonic() + RECOMMIT_SECONDS
            fetched = await consumer.getmany(timeout_ms=1000)
            for tp, records in fetched.items():
                for record in records:
                    alert = _alert_in(record)
                    receipt = await delivery.deliver(self._session, alert) if alert else Receipt(due=False)
                    if alert and receipt.refusal:
                        await self._report(alert, _origin(record), receipt.refusal)
                    done[tp] = record.offset + 1
                    # Only now: a kill before this repeats one alert, and loses none.
                    if receipt.due or record is records[-1]:
                        await self._commit(consumer, done)
            if fetched:
                empty_fetches = 0
            elif await self._is_at_end(consumer, partitions):
                empty_fetches = 0
                await delivery.refresh(self._session)
            elif (empty_fetches := empty_fetches + 1) > STALLED_FETCHES:
                raise InputError("alerts are waiting, but none arrives", self._connection.place)

    async def _report(self, alert: Alert, origin: Origin, refusal: str) -> None:
        self._origins[alert["id"]] = origin
        await self._undelivered.write(dead_letter(origin, "undelivered", refusal, orjson.dumps(alert)))

    async def _commit(self, consumer: AIOKafkaConsumer, done: Offsets) -> None:
        self._origins = {alert["id"]: self._origins[alert["id"]] for alert in self._delivery.set_aside}

        def metadata(tp: TopicPartition) -> str:
            here = (origin.offset for origin in self._origins.values() if origin.partition == tp.partition)
            return SetAsideOffsets.of(here).metadata()

        with self._asking_broker():
            await consumer.commit({tp: (offset, metadata(tp)) for tp, offset in done.items()})

    async def _is_at_end(self, consumer: AIOKafkaConsumer, partitions: list[TopicPartition]) -> bool:
        """Asks the broker, so that losing it is not mistaken for quiet weather."""
        try:
            with self._asking_broker():
                ends = await consumer.end_offsets(partitions)
        except KafkaTimeoutError:
            log.warning("%s does not answer. %s waits for it.", self._connection.place, self._delivery.target)
            return False
        return all([await consumer.position(tp) >= end for tp, end in ends.items()])

    @contextmanager
    def _asking_broker(self) -> Iterator[None]:
        """The client may retry for ever, so the wait counts as trouble until it has ended well."""
        self.trouble.note(f"{self._connection.place} does not answer")
        yield
        self.trouble.end()

    async def _resume(self, consumer: AIOKafkaConsumer, partitions: list[TopicPartition]) -> Offsets:
        """Learn from the earlier alerts what the target was told, and stand at the first that it was not."""
        with self._asking_broker():
            ends = await consumer.end_offsets(partitions)
            committed = {tp: await consumer.committed(tp) for tp in partitions}
            if is_new := all(offset is None for offset in committed.values()):
                recent = await consumer.offsets_for_times(dict.fromkeys(partitions, self._since_ms))
                committed = {tp: found.offset if found else ends[tp] for tp, found in recent.items()}
            set_aside = await self._set_aside_offsets(partitions)
        starts = {tp: committed[tp] or 0 for tp in partitions}

        await consumer.seek_to_beginning(*partitions)
        for tp, start in starts.items():
            while await consumer.position(tp) < min(start, ends[tp]):
                for record in (await consumer.getmany(tp, timeout_ms=1000)).get(tp, ()):
                    if record.offset < start and (alert := _alert_in(record)):
                        was_set_aside = set_aside[tp].has(record.offset)
                        if self._delivery.recall(alert, was_set_aside):
                            self._last_origins[pair_of(alert)] = _origin(record)
                        if was_set_aside:
                            self._origins.setdefault(alert["id"], _origin(record))
            consumer.seek(tp, start)

        for alert in self._delivery.in_force() if is_new else ():
            if refusal := (await self._delivery.insist(self._session, alert)).refusal:
                await self._report(alert, self._last_origins[pair_of(alert)], refusal)
        return starts

    async def _set_aside_offsets(
        self, partitions: list[TopicPartition]
    ) -> dict[TopicPartition, SetAsideOffsets]:
        async with self._connection.admin() as admin:
            stored = await admin.list_consumer_group_offsets(self._group, partitions=partitions)
        # aiokafka drops the reply's own error, as from a coordinator that is still loading, and gives nothing.
        if not stored.keys() >= set(partitions):
            raise InputError("the group's offsets cannot be read yet", self._connection.place)
        return {tp: SetAsideOffsets.parse(stored[tp].metadata, self._group) for tp in partitions}


def _origin(record: ConsumerRecord) -> Origin:
    return Origin(record.topic, record.partition, record.offset, record.timestamp)


def _alert_in(record: ConsumerRecord) -> Alert | None:
    place = f"{record.topic}, partition {record.partition}, offset {record.offset}"
    try:
        return parse_alert(record.value or b"", place)
    except NewerRecord:
        raise
    except InputError as error:
        log.error("%s. It is passed over.", error)
        return None
