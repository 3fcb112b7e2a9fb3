"""Input that Kafka deletes unread: while no worker runs, with the group's offsets, or ahead of a slow one."""

import asyncio
import signal

import pytest
from aiokafka import TopicPartition
from aiokafka.admin import RecordsToDelete
from aiokafka.protocol.admin import DeleteGroupsRequest

from criteria.errors import InputError
from streams.kafka.positions import InputPositions, parse_position
from streams.kafka.progress import watch_progress
from tests.worker.pipeline import OPTIONS, gusts, levels, wind


async def expire(kafka, before, offsets_too=True):
    group = kafka.topics.worker_group
    async with kafka.connection.admin() as admin:
        await admin.delete_records({TopicPartition(kafka.topics.observations, 0): RecordsToDelete(before)})
        if offsets_too:
            reply = await admin._send_request(
                DeleteGroupsRequest([group]), await admin.find_coordinator(group)
            )
            assert reply.results == [(group, 0)]


def test_a_worker_says_so_and_judges_what_is_left(kafka):
    first = kafka.worker(*OPTIONS, "--partitions", 1)
    kafka.send(kafka.topics.observations, wind(0, 1), wind(1, 30))
    kafka.settle()
    first.stop()
    kafka.send(kafka.topics.observations, wind(2, 30), wind(3, 30), wind(4, 30), wind(5, 1))
    asyncio.run(expire(kafka, before=5))

    # Kubernetes sets such names for other services, and Faust would read them.
    others = {"APP_VERSION": "1.4.2", "BROKER_URL": "redis://127.0.0.1", "WEB_PORT": "tcp://127.0.0.1:80"}
    second = kafka.worker(*OPTIONS, environment=others)
    kafka.settle()
    assert f"DATA IS LOST: Kafka deleted up to 3 messages of {kafka.topics.observations}/0" in second.output
    assert second.metric("kijun_gaps_total") == 1
    assert levels(kafka.values(kafka.topics.alerts)) == ["warning", "none"]

    second.process.send_signal(signal.SIGSTOP)
    kafka.send(kafka.topics.observations, wind(6, 1))  # a fetch that is under way may still take this
    kafka.send(kafka.topics.observations, wind(7, 1), wind(8, 1), wind(9, 30))
    asyncio.run(expire(kafka, before=9, offsets_too=False))
    second.process.send_signal(signal.SIGCONT)
    kafka.settle()
    assert second.output.count("DATA IS LOST") == second.metric("kijun_gaps_total") == 2
    assert levels(kafka.values(kafka.topics.alerts))[-1] == "warning"


@pytest.mark.parametrize(("remembered", "lost"), [(None, 3), (1, 2), (3, 0), (99, 0)])
def test_only_what_was_never_read_counts_and_nothing_left_is_skipped(kafka, remembered, lost):
    kafka.send(kafka.topics.observations, *gusts(5))
    tp, connection = TopicPartition(kafka.topics.observations, 0), kafka.connection

    async def start_again():
        await connection.ensure_topics(*kafka.topics.sharded, log_partitions=1)
        async with watch_progress(connection) as progress, connection.producer() as producer:
            if remembered:
                await InputPositions(connection, progress, producer).remember({tp: remembered})
            await expire(kafka, before=3, offsets_too=False)
            return await InputPositions(connection, progress, producer).starts([tp])

    assert asyncio.run(start_again()) == ({tp: 3}, {tp: lost} if lost else {})


def test_a_stored_position_opens_and_a_newer_one_is_refused():
    assert parse_position(b'{"offset":41,"version":1}', "here") == 41
    assert parse_position(b"[", "here") == 0
    with pytest.raises(InputError, match="here: the position has version 2"):
        parse_position(b'{"offset":41,"version":2}', "here")
