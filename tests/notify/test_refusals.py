import logging

import pytest

from streams.outputs.formats.parsing import NewerRecord
from streams.outputs.notify import delivery as delivery_module
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.offset_metadata import SetAsideOffsets
from streams.outputs.notify.slack import Slack
from streams.outputs.notify.subscription import Subscription
from streams.outputs.notify.webhook import Webhook
from tests.notify.peers import Hook
from tests.notify.test_delivery import deliver, in_session
from tests.outputs.episodes import episode


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(delivery_module, "RETRY_SECONDS", (0.001, 0.001))
    monkeypatch.setattr(delivery_module, "SET_ASIDE_RETRY_SECONDS", (0.001, 0.001))


def to(hook):
    return Delivery(Webhook(hook.url, None), Subscription())


def retry(delivery, until_left):
    async def work(session):
        await delivery.retry_set_aside(session)
        while len(delivery.set_aside) > until_left:
            await delivery.retry_set_aside(session)

    in_session(work)


@pytest.mark.parametrize("status", [400, 413, 422])
def test_one_refusal_holds_up_nothing_and_is_reported_with_its_reason(status, caplog):
    alerts = episode("advisory warning")
    with Hook([status]) as hook:
        deliver(delivery := Delivery(Slack(hook.url), Subscription()), alerts)
    assert [status for _, _, status in hook.requests] == [status, 200]
    (record,) = (record for record in caplog.records if record.levelno == logging.ERROR)
    assert f"({alerts[0]['id']}) with HTTP {status} (invalid_payload)" in record.message
    assert not delivery.problem
    assert not delivery.set_aside, "an advisory must not follow its own upgrade"


def test_one_that_is_always_refused_keeps_no_other_from_its_next_try():
    (never,), (later,) = episode("warning"), episode("advisory", "fog")
    with Hook([400, 400], refused=[never["id"]]) as hook:
        deliver(delivery := to(hook), [never, later])
        retry(delivery, until_left=1)
    assert (hook.taken, list(delivery.set_aside)) == ([later], [never])


def test_a_target_that_refuses_everything_is_loud_and_then_gets_it_all_in_order(caplog):
    snow, fog = episode("advisory warning advisory none"), episode("advisory none", "fog")
    with Hook(status=400, reason="bad signature") as hook:
        deliver(delivery := to(hook), snow[:3] + fog)
        assert "refuses every alert: HTTP 400 (bad signature)" in delivery.problem
        assert "ALERTS ARE NOT BEING DELIVERED" in caplog.text
        hook.status = 200
        deliver(delivery, snow[3:])
        retry(delivery, until_left=0)
    assert (hook.taken, delivery.problem) == (snow + fog, "")


@pytest.mark.parametrize("status", [401, 404, 410, 503])
def test_a_dead_target_is_loud_and_nothing_is_set_aside(status, caplog, monkeypatch):
    monkeypatch.setattr(delivery_module, "DOWN_AFTER_SECONDS", 0)
    monkeypatch.setattr(delivery_module, "LONGEST_DOUBT_SECONDS", 0)
    alerts = episode("warning none")
    with Hook([status] * 5, reason="no_service") as hook:
        deliver(delivery := to(hook), alerts)
    assert hook.taken == alerts
    assert delivery.results == {"taken": 2, "failed": 5, "set_aside": 0}
    assert caplog.text.count("ALERTS ARE NOT BEING DELIVERED") == caplog.text.count("(no_service)") == 5


@pytest.mark.parametrize(("failures", "taken"), [(1, slice(None)), (2, slice(1, None))])
def test_a_message_that_crashes_the_target_is_passed_in_the_end(failures, taken, monkeypatch):
    """After one failure it was the target that was at fault, and the order holds."""
    monkeypatch.setattr(delivery_module, "LONGEST_DOUBT_SECONDS", 0)
    alerts = episode("advisory warning")
    with Hook([500] * failures) as hook:
        deliver(to(hook), alerts)
    assert hook.taken == alerts[taken]


def test_a_reason_is_one_short_line_and_does_not_repeat_the_url(caplog):
    page = "<html><pre>Cannot POST\r\n/hooks/s3cret-path?key=t0ken%2F1 \x1b[2J</pre>" + "x" * 10**5
    with Hook([400], reason=page) as hook:
        deliver(Delivery(Slack(f"{hook.url}?key=t0ken%2F1"), Subscription()), episode("warning"))
    (message,) = caplog.messages
    assert "(Cannot POST /***/***?key=*** \ufffd[2J xxx" in message
    assert len(message) < 400


@pytest.mark.parametrize("count", [0, 3, 5000])
def test_any_number_of_offsets_fits_a_commit(count):
    offsets = range(10**12, 10**12 + 2 * count, 2)
    metadata = SetAsideOffsets.of(offsets).metadata()
    read = SetAsideOffsets.parse(metadata, "here")
    assert len(metadata) <= 4096
    assert all(map(read.has, offsets))
    assert not read.has(offsets.stop - 3)


def test_metadata_of_another_tool_is_passed_over_and_of_a_later_release_is_not():
    assert SetAsideOffsets.parse("reset by hand", "here") == SetAsideOffsets()
    assert SetAsideOffsets.parse('{"version":1,"listed":[7],"span":[2,4]}', "here") == ({7}, range(2, 4))
    with pytest.raises(NewerRecord):
        SetAsideOffsets.parse('{"version":2}', "here")
