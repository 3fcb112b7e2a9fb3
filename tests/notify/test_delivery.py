import asyncio
import hmac
from base64 import b64encode

import orjson
import pytest
from standardwebhooks import Webhook as Verifier

from criteria.errors import InputError
from criteria.times import DAY, parse_time
from criteria.vocabulary import Level
from streams.cli.target_options import TargetOptions
from streams.outputs.notify import delivery as delivery_module
from streams.outputs.notify.alertmanager import Alertmanager
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.slack import Slack
from streams.outputs.notify.subscription import Subscription
from streams.outputs.notify.target import DeliveryError, open_session
from streams.outputs.notify.webhook import Webhook
from tests.kafka import wait_for
from tests.notify.peers import Hook, RealAlertmanager, free_port
from tests.outputs.episodes import episode

SECRET = "whsec_" + b64encode(b"a key that was made up for tests").decode()


def in_session(work):
    async def run():
        async with open_session() as session:
            await asyncio.wait_for(work(session), 30)

    asyncio.run(run())


def deliver(delivery, alerts):
    async def work(session):
        for alert in alerts:
            await delivery.deliver(session, alert)

    in_session(work)


def delivered(alerts, **wanted):
    with Hook() as hook:
        deliver(Delivery(Webhook(hook.url, None), Subscription(**wanted)), alerts)
    return hook.taken


@pytest.fixture
def pauses(monkeypatch):
    """The delivery's waits, recorded and not waited."""
    asked, sleep = [], asyncio.sleep

    async def record(seconds):
        asked.append(seconds)
        await sleep(0)

    monkeypatch.setattr(delivery_module.asyncio, "sleep", record)
    return asked


def test_a_webhook_is_signed_and_tried_until_it_is_taken(pauses, caplog):
    alerts = episode("advisory none")
    with Hook([500, 302, 401, 429]) as hook:
        deliver(Delivery(Webhook(hook.url, SECRET), Subscription()), alerts)
    assert hook.taken == alerts
    assert [headers["Idempotency-Key"] for headers, _, _ in hook.requests] == [alerts[0]["id"]] * 5 + [
        alerts[1]["id"]
    ]
    for headers, body, _ in hook.requests:
        assert Verifier(SECRET).verify(body, headers)["id"] == headers["Idempotency-Key"]
    first, second, third, asked_for = filter(None, pauses)
    assert first < second < third < asked_for == 7
    assert "HTTP 401" in caplog.text


def test_a_plain_secret_is_the_key_itself():
    with Hook() as hook:
        deliver(Delivery(Webhook(hook.url, "合言葉"), Subscription()), episode("advisory"))
    ((headers, body, _),) = hook.requests
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    digest = hmac.digest("合言葉".encode(), signed, "sha256")
    assert headers["webhook-signature"] == f"v1,{b64encode(digest).decode()}"


def test_a_plain_secret_is_warned_of_and_the_advice_works(caplog, monkeypatch):
    monkeypatch.setenv("KIJUN_WEBHOOK_SECRET", "plain-s3cret")
    with Hook() as hook:
        options = TargetOptions((hook.url,), None, (), (), (), "advisory")
        deliver(*options.deliveries("kijun"), episode("warning"))
    assert "does not start with whsec_" in caplog.text
    assert "s3cret" not in caplog.text
    ((headers, body, _),) = hook.requests
    assert Verifier(f"whsec_{b64encode(b'plain-s3cret').decode()}").verify(body, headers)

    caplog.clear()
    monkeypatch.setenv("KIJUN_WEBHOOK_SECRET", SECRET)
    options.deliveries("kijun")
    assert not caplog.text


@pytest.mark.parametrize(
    ("levels", "told"),
    [
        ("advisory none", ""),
        ("advisory warning advisory none advisory none", "warning advisory none"),
        ("warning unknown advisory none", "warning unknown advisory none"),
        ("advisory unknown none", ""),
        ("emergency none", "emergency none"),
    ],
)
def test_whoever_was_told_of_a_level_hears_its_episode_out(levels, told):
    assert [alert["level"] for alert in delivered(episode(levels), lowest=Level.WARNING)] == told.split()


def test_a_fall_is_told_even_if_its_rise_is_forgotten():
    assert len(delivered(episode("warning advisory none")[1:], lowest=Level.WARNING)) == 2


def test_filters_by_area_and_hazard_and_wind_brings_the_snowstorm():
    hazards = ("wind", "snowstorm", "fog")
    alerts = [episode("advisory", hazard, area)[0] for area in ("0120300", "0155900") for hazard in hazards]
    assert delivered(alerts, areas={"0155900"}, hazards={"wind"}) == alerts[3:5]


def test_repeats_are_dropped():
    alerts = episode("advisory none warning")
    assert delivered(alerts + alerts[1:]) == alerts


def test_slack_gets_words_a_colour_and_no_markup_from_a_name():
    with Hook() as hook:
        deliver(
            Delivery(Slack(hook.url), Subscription()), episode("warning unknown", area_name="<!channel>@all")
        )
    issue, expire = hook.taken
    assert "Unofficial, Otaru City: Heavy Snow Warning criteria reached" in issue["text"]
    assert "<" not in issue["text"] and "@all" not in issue["text"]
    assert [message["attachments"][0]["color"] for message in hook.taken] == ["#FF2800"] * 2
    assert "not an all-clear" in expire["attachments"][0]["text"]


def test_failures_never_quote_the_url():
    with Hook(status=404) as hook:
        closed = f"http://user:s3cret@127.0.0.1:{free_port()}/s3cret"
        for target, cause in (
            (Slack(hook.url), "HTTP 404"),
            (Slack(closed), "Connection refused"),
            (Slack(hook.url.replace("http:", "https:")), "TLS"),
            (Alertmanager(hook.url, "kijun", Level.ADVISORY), "not Alertmanager's"),
        ):
            with pytest.raises(DeliveryError, match=cause) as caught:
                in_session(lambda session, target=target: target.send(session, episode("warning")[0]))
            assert "s3cret" not in f"{target!r} {caught.value}"


@pytest.mark.parametrize("value", ["127.0.0.1/s3cret", "http://[s3cret", "@s3cret", "ftp://127.0.0.1/s3cret"])
def test_a_bad_url_is_refused_without_being_quoted(value):
    with pytest.raises(InputError, match="--slack") as caught:
        TargetOptions((), None, (value,), (), (), "advisory").deliveries("kijun")
    assert "s3cret" not in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_secrets_come_from_files_however_they_were_saved(encoding, tmp_path):
    with Hook() as hook:
        (tmp_path / "url").write_text(f"{hook.url}\r\n\r\n", encoding)
        (tmp_path / "secret").write_text(f"{SECRET}\r\n", encoding)
        options = TargetOptions(
            (f"@{tmp_path / 'url'}", hook.url), tmp_path / "secret", (), (), (), "advisory"
        )
        (delivery,) = options.deliveries("kijun")
        deliver(delivery, episode("warning"))
    ((headers, body, _),) = hook.requests
    assert Verifier(SECRET).verify(body, headers) == orjson.loads(body)


def test_a_misspelt_hazard_is_pointed_out(caplog):
    TargetOptions((), None, (), (), ("heavy-snow",), "advisory").deliveries("kijun")
    assert "Did you mean heavy_snow?" in caplog.text


class TestAlertmanager:
    @pytest.fixture
    def people(self):
        with Hook() as hook:
            yield hook

    @staticmethod
    def delivery(manager, source="kijun", lowest=Level.ADVISORY):
        return Delivery(Alertmanager(manager.url, source, lowest), Subscription(lowest=lowest))

    def test_only_a_real_fall_resolves_and_a_new_notifier_needs_no_memory(self, people, tmp_path):
        steps = {
            "advisory": "advisory",
            "urgent": "advisory urgent",
            "unknown": "advisory unknown urgent",
            "warning": "advisory warning",
            "none": "",
        }

        def heard(status):
            return {told["commonLabels"]["level"] for told in people.taken if told["status"] == status}

        with RealAlertmanager(tmp_path, people) as manager:
            for alert in episode(" ".join(steps), "landslide"):
                deliver(self.delivery(manager), [alert])
                assert manager.firing("level") == steps[alert["level"]].split()
                wait_for(lambda alert=alert: alert["level"] in {"none", *heard("firing")})
                if alert["action"] == "expire":
                    assert heard("resolved") == set()
                    assert "KijunDataLost unknown" in manager.firing("alertname", "level")
                    for found in manager.alerts():
                        assert parse_time(found["endsAt"]) - parse_time(found["updatedAt"]) > 30 * DAY
            wait_for(lambda: heard("resolved") == {"advisory", "urgent", "unknown", "warning"})

    def test_what_an_alert_rests_on_is_told_and_resolves_nothing(self, people, tmp_path):
        issue, clear = episode("warning none")
        with RealAlertmanager(tmp_path, people) as manager:
            deliver(self.delivery(manager), [issue | {"basis": "forecast", "suspect": True}])
            (found,) = manager.alerts()
            assert {"basis": "forecast", "suspect": "true"}.items() <= found["annotations"].items()
            assert "suspect" not in found["labels"]
            wait_for(lambda: people.taken)
            deliver(self.delivery(manager), [clear | {"unheard": ["16092"]}])
            wait_for(lambda: people.taken[-1]["status"] == "resolved")
        assert "not heard from: 16092" in people.taken[-1]["commonAnnotations"]["description"]

    def test_a_restarted_alertmanager_is_told_again(self, people, tmp_path):
        manager = RealAlertmanager(tmp_path, people)
        delivery = self.delivery(manager)
        with manager:
            deliver(delivery, episode("warning unknown") + episode("advisory none", "fog"))
        with manager:
            in_session(delivery.refresh)
            assert manager.firing("hazard", "level") == ["heavy_snow unknown", "heavy_snow warning"]

    def test_other_sources_and_lower_levels_are_left_alone_and_a_level_can_return(self, people, tmp_path):
        alerts = episode("warning advisory warning")
        with RealAlertmanager(tmp_path, people) as manager:
            ours = self.delivery(manager, lowest=Level.WARNING)
            deliver(self.delivery(manager, "other"), alerts[:1])
            deliver(ours, alerts[:2])
            assert manager.firing("source", "level") == ["other warning"]
            deliver(ours, alerts[2:])
            assert manager.firing("source", "level") == ["kijun warning", "other warning"]
