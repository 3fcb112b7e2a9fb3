"""Bad input, new rules and lost pieces, on a real broker."""

import asyncio
import json
import shutil
import signal
import subprocess
import sys
from contextlib import asynccontextmanager
from types import SimpleNamespace

import pytest
from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.admin import NewTopic, RecordsToDelete

from criteria.errors import InputError
from criteria.rules.files import SHIPPED
from streams.kafka.progress import watch_progress
from streams.kafka.topics import VALUE_BYTES
from streams.runners.rule_files import RuleFiles
from streams.runners.worker import agents
from streams.runners.worker.agents import Context, Judge
from streams.runners.worker.consumer import Batch
from streams.runners.worker.entries import decode_entry
from streams.runners.worker.health import Health
from streams.runners.worker.levels import LevelTable
from streams.runners.worker.local_rules import RulePublisher
from streams.runners.worker.metrics import WorkerMetrics
from streams.runners.worker.outbox import Outbox
from streams.runners.worker.ticker import Ticker
from tests.kafka import wait_for
from tests.worker.pipeline import OPTIONS, OTARU, Pipeline, gusts, levels, messages, wind
from tests.worker.test_streaming import current_levels


def administer(kafka, action):
    async def act():
        async with kafka.connection.admin() as admin:
            await action(admin)

    asyncio.run(act())


def test_dead_letters_are_listed_and_go_through_once_the_rules_know_their_station(kafka):
    first = kafka.worker(*OPTIONS)
    kafka.send(
        kafka.topics.observations, b'{"station": "\x1b[2J', [wind(0, 9999), wind(1, 30, "B"), wind(1, 14)]
    )
    kafka.send(kafka.topics.grids, b"\xff\xfe")
    kafka.settle()
    assert levels(kafka.values(kafka.topics.alerts)) == ["advisory"]
    assert first.metric("kijun_dead_letters_total") == 4

    listed = kafka.run("dead-letters", "list")
    assert f"{kafka.topics.observations}/0@1[1]  unknown_station" in listed.stdout
    assert "\x1b" not in listed.stdout and "1 bad_tile" in listed.stderr
    (line,) = kafka.run(
        "dead-letters", "list", "--kind", "implausible", "--format", "jsonl"
    ).stdout.splitlines()
    assert json.loads(json.loads(line)["payload"]) == wind(0, 9999)

    first.stop()
    kafka.worker(*OPTIONS, "--station", "B")
    assert "Sent 1 " in kafka.run("dead-letters", "resend", "--kind", "unknown_station").stderr
    kafka.settle()
    assert levels(kafka.values(kafka.topics.alerts)) == ["advisory", "warning"]


def test_new_rules_keep_the_windows_and_a_bad_set_is_refused(kafka, tmp_path):
    (original,) = SHIPPED.glob(f"{OTARU}*")
    text, path = original.read_text(), tmp_path / original.name
    shutil.copy(original, path)
    worker = kafka.worker("--criteria", tmp_path, "--station", "A")
    snow = [{"station": "A", "time": f"2022-02-06T{hour:02}:00", "snowfall_1h": 2} for hour in range(1, 14)]
    kafka.send(kafka.topics.observations, *snow[:12])
    kafka.settle()

    path.write_text(text + "\nnonsense: [")
    worker.wait_for_output("The new rules are refused")
    assert original.name in worker.output
    assert worker.metric("kijun_rule_reloads_total", result="refused") == 1
    assert kafka.values(kafka.topics.alerts) == []

    assert "snowfall_12h >= 30" in text
    path.write_text(text.replace("snowfall_12h >= 30", "snowfall_12h >= 24"))
    worker.process.send_signal(signal.SIGHUP)
    (alert,) = wait_for(lambda: kafka.values(kafka.topics.alerts))
    assert (alert["hazard"], alert["evidence"][0]["value"]) == ("heavy_snow", 24)
    versions = [each["criteria_version"] for each in kafka.values(kafka.topics.levels)]
    assert alert["criteria_version"] != versions[0]


def test_other_producers_ways_and_a_deposed_workers_stale_level(kafka):
    administer(kafka, lambda admin: admin.create_topics([NewTopic(kafka.topics.observations, 3, 1)]))

    async def produce(hour, **settings):
        async with AIOKafkaProducer(bootstrap_servers=kafka.broker, **settings) as producer:
            value = json.dumps(gusts(1, hour) * 20).encode()
            if "transactional_id" in settings:
                async with producer.transaction():
                    await producer.send(kafka.topics.observations, value, partition=hour % 3)
            else:
                await producer.send_and_wait(kafka.topics.observations, value, partition=hour % 3)

    for hour, codec in enumerate(["gzip", "snappy", "lz4", "zstd", None]):
        asyncio.run(produce(hour, compression_type=codec))
    asyncio.run(produce(5, transactional_id=kafka.prefix))
    worker = kafka.worker(*OPTIONS, "--publish", "cap", "--publish", "jmaxml")
    kafka.settle()  # past the transaction's marker too
    alerts = kafka.values(kafka.topics.alerts)
    assert levels(alerts) == ["warning", "none", "warning", "none", "warning"]
    for format_, root in (("cap", b"<alert"), ("jmaxml", b"<Report")):
        copies = kafka.records(kafka.topics.formatted(format_))
        assert [(copy.key.decode(), root in copy.value) for copy in copies] == [
            (a["area"], True) for a in alerts
        ]

    stale = next(
        record for record in kafka.records(kafka.topics.levels) if record.key == f"{OTARU}/wind".encode()
    )
    stale_value = json.dumps(json.loads(stale.value) | {"level": "none"}).encode()

    async def overwrite():
        async with kafka.connection.producer() as producer:
            await producer.send_and_wait(stale.topic, stale_value, stale.key)

    asyncio.run(overwrite())
    wait_for(lambda: current_levels(kafka)[OTARU, "wind"] == "warning")
    assert worker.metric("kijun_lag_messages", topic=kafka.topics.observations) == 0


def test_an_alert_that_kafka_refuses_stops_the_worker_and_is_not_lost(kafka):
    tiny = NewTopic(kafka.topics.alerts, 1, 1, topic_configs={"max.message.bytes": "100"})
    administer(kafka, lambda admin: admin.create_topics([tiny]))
    first = kafka.worker(*OPTIONS, "--checkpoint-every", "0")
    kafka.send(kafka.topics.observations, wind(0, 30))
    assert first.process.wait(60) == 1
    assert "Kafka did not take a message" in first.output and "Traceback" not in first.output

    administer(kafka, lambda admin: admin.delete_topics([kafka.topics.alerts]))
    kafka.worker(*OPTIONS)
    kafka.settle()
    assert levels(kafka.values(kafka.topics.alerts)) == ["warning"]


@asynccontextmanager
async def judge_of(kafka, pipeline, encoders):
    """One that has taken over the pipeline's partition, and sends to the real broker."""
    health = Health(60)
    await kafka.connection.ensure_topics(*kafka.topics.public, *kafka.topics.sharded)
    async with kafka.connection.producer() as producer:
        rules, outbox = RulePublisher(RuleFiles(lambda: pipeline.ruleset, ()), 1), Outbox(producer)
        context = Context(kafka.topics, 1, outbox, rules, health, WorkerMetrics(dict, health, ()), 10**6)
        judge = Judge(context, LevelTable(kafka.topics.levels, outbox), encoders, 600)
        judge.take_over({}, {0: 0})
        yield judge


def test_a_handover_after_a_failed_send_stores_nothing(kafka):
    async def fail_then_hand_over():
        pipeline = Pipeline()
        pipeline.route(messages([wind(0, 30)]))
        async with judge_of(
            kafka, pipeline, {kafka.topics.log: lambda alert: bytes(2 * VALUE_BYTES)}
        ) as judge:
            with pytest.raises(InputError, match="did not take a message"):
                await judge.handle(Batch([pipeline.log]))
            await judge.hand_over()

    asyncio.run(fail_then_hand_over())
    assert kafka.records(kafka.topics.checkpoints) == []


def test_a_log_that_has_lost_what_is_needed_is_said_loudly(kafka):
    first = kafka.worker(*OPTIONS, "--partitions", 1)
    kafka.send(kafka.topics.observations, wind(0, 30))
    kafka.settle()
    first.stop()
    kafka.send(kafka.topics.log, b"entries", b"that expire")
    end = RecordsToDelete(before_offset=kafka.records(kafka.topics.log)[-1].offset + 1)
    administer(kafka, lambda admin: admin.delete_records({TopicPartition(kafka.topics.log, 0): end}))

    second = kafka.worker(*OPTIONS)
    kafka.send(kafka.topics.observations, wind(1, 1))
    kafka.settle()
    assert "DATA IS LOST" in second.output and second.metric("kijun_gaps_total") == 1
    assert levels(kafka.values(kafka.topics.alerts)) == ["warning", "none"]


def test_a_tick_carries_no_time_while_input_waits_to_be_routed(kafka):
    async def first_tick():
        health, took_over = Health(60), asyncio.Event()
        async with watch_progress(kafka.connection) as progress, kafka.connection.producer() as producer:
            metrics = WorkerMetrics(dict, health, ())
            context = SimpleNamespace(
                topics=kafka.topics, outbox=Outbox(producer), health=health, metrics=metrics
            )
            idle = SimpleNamespace(positions={TopicPartition(kafka.topics.log, 0): 0}, took_over=took_over)
            await Ticker(context, progress, idle).tick()

    asyncio.run(first_tick())
    kafka.send(kafka.topics.observations, wind(0, 1))
    asyncio.run(first_tick())
    quiet, waiting = (decode_entry(record.value) for record in kafka.records(kafka.topics.log))
    assert quiet.wall > 0 and waiting.wall is None


def test_long_work_is_taken_for_a_stall_only_once_the_clocks_stand_still():
    program = """if True:
        import time
        from streams.runners.worker.health import Health

        health, started = Health(stuck_after=1), time.monotonic()
        health.start_watchdog()
        with health.working(lambda: min(time.monotonic(), started + 2)):
            time.sleep(2)
            print("alive", flush=True)
            time.sleep(60)
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "alive\n")
    assert "no progress with" in done.stderr


def test_a_backlog_gives_alerts_on_the_way_and_can_be_handed_over_halfway(kafka, monkeypatch):
    monkeypatch.setattr(agents, "TURN_SECONDS", 0)
    monkeypatch.setattr(agents, "_BYTES_AT_ONCE", 1)
    pipeline = Pipeline()
    for one in messages(gusts(6)):
        pipeline.route([one])
    batch = Batch([pipeline.log])

    def revoke_at_the_second(alert):
        batch.is_revoked |= alert["seq"] == 2
        return json.dumps(alert).encode()

    async def judge_then_hand_over():
        async with judge_of(kafka, pipeline, {kafka.topics.alerts: revoke_at_the_second}) as judge:
            await judge.handle(batch)
            await judge.hand_over()

    asyncio.run(judge_then_hand_over())
    assert levels(kafka.values(kafka.topics.alerts)) == ["warning", "none"]
    pipeline.write((record.key.decode(), record.value) for record in kafka.records(kafka.topics.checkpoints))
    pipeline.restart()
    assert list(batch.undone.values()) == [pipeline.shard.position] == [4]
    assert [alert["seq"] for alert in pipeline.judge().alerts if alert["area"] == OTARU] == [3, 4, 5]


def test_a_worker_that_cannot_reach_its_broker_fails_its_probe_and_exits(cluster, kafka):
    kafka.options[1] = cluster.address
    worker = kafka.worker(*OPTIONS, "--stuck-after", "5s")
    assert worker.get("/healthz") == (200, "ok\n")
    cluster.nodes[0].process.send_signal(signal.SIGSTOP)
    try:
        wait_for(lambda: worker.get("/healthz")[0] == 503 or worker.assert_running())
        assert worker.process.wait(60) == 1
    finally:
        cluster.nodes[0].process.send_signal(signal.SIGCONT)
    assert "no progress with" in worker.output
