"""`kijun notify` on the real broker."""

import asyncio

import orjson
import pytest
from aiokafka import AIOKafkaConsumer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError
from click.testing import CliRunner

from criteria.errors import InputError
from streams.cli import main
from streams.outputs.formats.parsing import NewerRecord, parse_alert
from streams.outputs.notify import follower
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.subscription import Subscription
from streams.outputs.notify.target import open_session
from streams.outputs.notify.webhook import Webhook
from tests.kafka import Worker, wait_for
from tests.notify.peers import Hook, RealAlertmanager, log_in
from tests.outputs.episodes import episode


def test_a_dead_target_holds_up_no_other_and_misses_nothing_over_a_kill(kafka, tmp_path):
    alerts = episode("advisory warning unknown none advisory")
    with (
        Hook() as live,
        Hook(status=503) as dead,
        Hook() as people,
        RealAlertmanager(tmp_path, people) as manager,
    ):
        secrets = {"KIJUN_WEBHOOK": f"{live.url} {dead.url}", "KIJUN_WEBHOOK_SECRET": "s3cret"}
        arguments = ("notify", "--alertmanager", manager.url, "--area", "120300")
        kafka.send(kafka.topics.alerts, alerts[0], b"{cut", *episode("warning", area="0155900"), *alerts[:3])
        first = kafka.start(*arguments, environment=secrets)
        wait_for(lambda: live.taken == alerts[:3] and len(dead.requests) > 1)
        wait_for(lambda: manager.firing("level") == ["advisory", "unknown", "warning"])
        first.kill()

        kafka.send(kafka.topics.alerts, *alerts[1:])
        dead.status = 200
        second = kafka.start(*arguments, environment=secrets)
        wait_for(lambda: dead.taken == alerts and live.taken[-1] == alerts[-1])
        wait_for(lambda: [found["annotations"]["id"] for found in manager.alerts()] == [alerts[-1]["id"]])
        second.stop()

    # At most the alert in flight at the kill comes twice.
    assert live.taken in (alerts, alerts[:3] + alerts[2:])
    assert "offset 1: is not an alert record" in first.output
    assert "s3cret" not in first.output + second.output


def test_a_new_target_gets_what_is_in_force_and_a_newer_record_stops_the_notifier(
    kafka, cluster, monkeypatch
):
    log_in(kafka, cluster, monkeypatch)
    snow = episode("warning advisory none")
    kafka.send(kafka.topics.alerts, *episode("warning none", "wind"), *snow[:2])
    with Hook() as hook:
        notifier = kafka.start("notify", "--webhook", hook.url, "--backlog", "0", "--min-level", "warning")
        notifier.wait_for_output("Delivering")
        kafka.send(kafka.topics.alerts, snow[2], snow[0] | {"version": 2})
        assert notifier.process.wait(60) == 1
    assert hook.taken == snow[1:]
    assert "upgrade kijun" in notifier.output


def test_a_refused_alert_is_kept_with_its_reason_and_is_tried_again_after_a_kill(kafka):
    snow, fog, wind = (episode("warning none", hazard) for hazard in ("heavy_snow", "fog", "wind"))
    refused = [snow[0], wind[0]]
    kafka.send(kafka.topics.alerts, *refused, *fog, wind[1])
    with Hook(refused=[alert["id"] for alert in refused]) as hook:
        first = kafka.start("notify", "--webhook", hook.url, kind=Worker)
        wait_for(lambda: hook.taken == [*fog, wind[1]] or first.assert_running())
        assert first.metric("kijun_deliveries_total", result="set_aside") == 2
        assert first.metric("kijun_target_up") == 1
        assert [first.get(probe) for probe in ("/healthz", "/readyz")] == [(200, "ok\n")] * 2
        letters = kafka.values(kafka.topics.dead_letters)
        assert [orjson.loads(letter["payload"]) for letter in letters] == refused
        assert {letter["kind"] for letter in letters} == {"undelivered"}
        assert "HTTP 400 (invalid_payload)" in letters[0]["reason"]

        hook.status = 400
        kafka.send(kafka.topics.alerts, *(more := episode("advisory warning none", "high_wave")))
        wait_for(lambda: first.get("/readyz")[0] == 503)
        assert "refuses every alert" in first.get("/readyz")[1]
        assert (first.get("/healthz")[0], first.metric("kijun_target_up")) == (200, 0)
        first.kill()

        hook.status, hook.refused = 200, set()
        kafka.start("notify", "--webhook", hook.url)
        wait_for(lambda: snow[0] in hook.taken and more[-1] in hook.taken)
    # Not the wind's warning: its clear was taken, and it would stand again for ever.
    assert [alert for alert in hook.taken[3:] if alert != snow[0]] == more


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name a target"),
        (["--area", "小樽"], "not an area's code"),
        (["--backlog", "x"], "not a duration"),
    ],
)
def test_bad_options_are_named_before_any_connection(arguments, message):
    result = CliRunner().invoke(main, ["notify", "--broker", "127.0.0.1:1", *arguments])
    assert result.exit_code
    assert message in result.stderr


@pytest.mark.parametrize(
    "change",
    [{"id": "a\r\nb"}, {"level": "none"}, {"action": "x"}, {"evidence": [{}]}, {"time": 1}, {"name": None}],
)
def test_what_no_output_could_tell_is_not_an_alert(change):
    (alert,) = episode("warning")
    assert parse_alert(orjson.dumps(alert), "here") == alert
    with pytest.raises(InputError, match="here: is not an alert") as caught:
        parse_alert(orjson.dumps(alert | change), "here")
    assert not isinstance(caught.value, NewerRecord)


def test_a_client_that_stumbles_does_not_end_the_following(kafka, monkeypatch):
    """aiokafka's `stop` raises CancelledError if it was retrying a lost broker.

    While the coordinator is loading, it lists no offsets and raises nothing.
    """
    list_offsets, empty_replies = AIOKafkaAdminClient.list_consumer_group_offsets, [{}]
    stop, commit, failures = AIOKafkaConsumer.stop, AIOKafkaConsumer.commit, [KafkaError()]

    async def stop_badly(self):
        await stop(self)
        raise asyncio.CancelledError

    async def commit_or_fail(self, offsets):
        if failures:
            raise failures.pop()
        await commit(self, offsets)

    async def list_or_not(self, group, **options):
        return empty_replies.pop() if empty_replies else await list_offsets(self, group, **options)

    async def follow(hook):
        async with open_session() as session, asyncio.timeout(60):
            delivery = Delivery(Webhook(hook.url, None), Subscription())
            following = asyncio.create_task(
                follower.Follower(kafka.connection, delivery, session, 3600).run()
            )
            while len(hook.taken) < 2 and not following.done():
                await asyncio.sleep(0.02)
            following.cancel()
            await asyncio.wait([following])

    kafka.send(kafka.topics.alerts, *(alerts := episode("warning none")))
    monkeypatch.setattr(AIOKafkaConsumer, "stop", stop_badly)
    monkeypatch.setattr(AIOKafkaConsumer, "commit", commit_or_fail)
    monkeypatch.setattr(AIOKafkaAdminClient, "list_consumer_group_offsets", list_or_not)
    monkeypatch.setattr(follower, "RECONNECT_SECONDS", 0.5)
    with Hook() as hook:
        asyncio.run(follow(hook))
    assert hook.taken == alerts
