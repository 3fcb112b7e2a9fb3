"""Every command on a cluster that is not ours."""

import asyncio
import json
import logging

import pytest
from aiokafka.admin import NewTopic
from click.testing import CliRunner

from streams.cli import main
from streams.kafka import Connection, MissingTopics
from streams.kafka.acls import ROLES
from streams.kafka.dead_letters import payload_of
from streams.kafka.inspection import inspect_topics
from tests.kafka import wait_for
from tests.notify.peers import Hook
from tests.worker.pipeline import OPTIONS, wind

PRINCIPALS = [f"--principal={role}=User:{'CN=' * (role == 'worker')}{role}" for role in ROLES]


def kijun(installation, *arguments):
    return CliRunner().invoke(main, list(map(str, (*arguments, *installation.options))))


def test_the_printed_acls_are_enough_and_nothing_needs_more_than_1_mb(admin, login, tmp_path):
    made = kijun(admin, "topics", "--create", "--partitions", 2, "--publish", "cap", *PRINCIPALS)
    assert made.exit_code == 0 and f"Made {admin.topics.log}, with 2 partitions" in made.stdout, made.output
    # One snapshot of 2 MB, most of it from stations that no area uses.
    unused = (f"{11001 + number},2022-02-06T13:00,1" for number in range(30_000))
    rows = ["station,time,wind_speed", *unused, "A,2022-02-06T13:00,30"]
    (snapshot := tmp_path / "snapshot.csv").write_text("\n".join(rows))
    garbage = bytes(range(128, 256)) * 7500  # fits in a message, but its dead letter does not

    with Hook() as hook:
        login("notifier").start("notify", "--webhook", hook.url)
        worker = login("worker").worker(*OPTIONS, "--publish", "cap", wait=False)
        assert "Sent " in (fed := kijun(login("feeder"), "feed", snapshot)).stderr, fed.output
        admin.send(admin.topics.observations, garbage)
        wait_for(lambda: hook.taken or worker.assert_running(), "the webhook")
    admin.settle()
    worker.stop()

    assert len(admin.records(admin.topics.observations)) > 2
    assert "暴風警報" in kijun(login("reader"), "tail", "--exit").stdout
    assert len(admin.records(admin.topics.dead_letters)) == 2
    listed = kijun(login("reader"), "dead-letters", "list", "--format", "jsonl").stdout
    assert payload_of(json.loads(listed)) == garbage
    assert "UNSAFE" in worker.output and "only 1 replica" in worker.output
    assert "unchecked" not in worker.output and "ERROR" not in worker.output


def test_a_login_that_lacks_a_right_is_told_what_to_ask_for(admin, login, tmp_path):
    (readings := tmp_path / "readings.json").write_text(json.dumps(wind(0, 5)))
    reader = login("reader")
    refused = kijun(reader, "tail", "--exit")
    assert refused.exit_code == 1 and f"neither see nor create {admin.topics.alerts}" in refused.stderr

    assert kijun(admin, "topics", "--create", "--principal", "reader=User:reader").exit_code == 0
    assert "settings are unchecked" in kijun(reader, "topics", "--check").stdout
    assert kijun(admin, "topics", "--create", "--principal", "worker=User:reader").exit_code == 0
    refused = kijun(reader, "feed", readings)
    assert refused.exit_code == 1 and "`kijun topics` prints the ACLs" in refused.stderr
    refused = kijun(reader, "topics", "--create", "--principal", "User:reader")
    assert refused.exit_code == 1 and "cannot allow User:reader to Read" in refused.stderr
    assert admin.records(admin.topics.observations) == []


def test_a_port_that_wants_a_certificate_says_so(provider, admin):
    admin.options = ["--broker", provider.mutual_address, "--tls-ca", provider.ca_file]
    assert "--tls-cert" in kijun(admin, "tail", "--exit").stderr


def test_refused_settings_are_left_out_and_the_rest_are_kept(admin, caplog):
    levels = admin.topics.levels
    with caplog.at_level(logging.WARNING):
        asyncio.run(admin.connection.ensure_topics(levels))
    settings = asyncio.run(inspect_topics(admin.connection, [levels])).states[levels].settings
    assert (settings["cleanup.policy"], settings["message.timestamp.type"]) == ("compact", "LogAppendTime")
    assert f"{levels} is made without segment.ms=600000, segment.bytes" in caplog.text


def test_no_topic_is_made_without_its_compaction_or_with_fewer_replicas_than_asked(admin):
    with pytest.raises(MissingTopics, match="Compaction is not part of this plan"):
        asyncio.run(Connection(admin.broker, "uncompacted").ensure_topics("uncompacted.levels"))
    refused = kijun(admin, "topics", "--create", "--replication-factor", 3)
    assert refused.exit_code == 1 and "Start the missing brokers" in refused.stderr
    assert admin.topics.alerts not in asyncio.run(admin.connection.partition_counts())


def test_topics_that_someone_else_made_are_checked(admin):
    topics = admin.topics
    theirs = [
        NewTopic(topics.checkpoints, 2, 1),
        NewTopic(topics.log, 1, 1, topic_configs={"retention.ms": "3600000"}),
        NewTopic(topics.alerts, 1, 1, topic_configs={"cleanup.policy": "compact"}),
        NewTopic(topics.grids, 1, 1, topic_configs={"max.message.bytes": "262144", "retention.bytes": "9"}),
    ]

    async def create():
        async with admin.connection.admin() as client:
            await client.create_topics(theirs)
        await admin.connection.ensure_topics(*(topic.name for topic in theirs))

    asyncio.run(create())
    checked = kijun(admin, "topics", "--check")
    assert checked.exit_code == 1
    for finding in (
        f"hidden from this login: {topics.observations}",
        f"{topics.checkpoints}: cleanup.policy is delete",
        f"{topics.log}: retention.ms is 3600000 (1 h)",
        f"{topics.alerts}: cleanup.policy is compact",
        f"{topics.grids}: max.message.bytes is 262144",
        f"{topics.grids}: retention.bytes is 9",
        f"{topics.grids}, {topics.log}: message.timestamp.type is CreateTime",
        "numbers of partitions differ",
    ):
        assert finding in checked.stdout
