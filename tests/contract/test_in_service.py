"""One worker on the real broker, among the tools that an operator already has."""

import shutil
import subprocess
import sys
from pathlib import Path

import orjson
from standardwebhooks import Webhook as Verifier

from streams.outputs.formats.cap import cap_message
from streams.outputs.formats.jmaxml import jmaxml_message
from tests.browser import chromium, visit
from tests.conftest import unavailable
from tests.contract.schemas import CHANNELS, VALIDATORS
from tests.deploy.test_monitoring import scraping
from tests.kafka import PATIENCE, wait_for
from tests.live.server import FeedServer
from tests.notify.peers import Hook, RealAlertmanager

EXAMPLE = Path(__file__).parents[2] / "examples/consumer.py"


def test_real_amedas_data_reaches_a_webhook_alertmanager_prometheus_and_the_page(kafka, shared, tmp_path):
    # None of the five towns met a criterion that day, so Otaru is judged by 酸ケ湯, which had 41 cm in 12 h.
    rules = ("--area", "0120300", "--station", "31482")
    secret = "whsec_bWFkZSB1cCBmb3IgdGhpcyB0ZXN0"
    worker = kafka.worker(*rules, wait=False)
    with (
        FeedServer() as jma,
        Hook() as webhook,
        Hook() as people,
        RealAlertmanager(tmp_path, people) as alertmanager,
    ):
        jma.put_map("2021-02-24T15:00", (shared / "data/bosai/map/20210224150000.json").read_bytes())
        targets = ("--webhook", webhook.url, "--alertmanager", alertmanager.url, "--hazard", "heavy_snow")
        kafka.start("notify", *targets, environment={"KIJUN_WEBHOOK_SECRET": secret})
        kafka.start("feed", "amedas", *rules, *jma.options(), "--history", "0")

        headers, body, _ = wait_for(lambda: webhook.requests, "the webhook")[0]
        alert = Verifier(secret).verify(body, headers)
        assert (alert["name"], alert["time"]) == ("大雪注意報", "2021-02-24T15:00:00+09:00")
        assert [alert["evidence"][0][field] for field in ("station", "value", "threshold")] == [
            "31482",
            41,
            30,
        ]
        assert body in [record.value for record in kafka.records(kafka.topics.alerts)]

        told = wait_for(lambda: people.taken, "Alertmanager")[0]
        assert (told["status"], told["commonAnnotations"]["id"]) == ("firing", alert["id"])

    with scraping([worker.wait_until_ready().port], tmp_path) as prometheus:
        query = 'kijun_level{area="0120300", hazard="heavy_snow"}'
        assert wait_for(lambda: prometheus.values(query), "Prometheus") == [2]
    with chromium() as browser, visit(browser, worker.url) as page:
        cell = page.locator("[data-area='0120300'] [data-hazard='heavy_snow']")
        assert "Heavy Snow: Advisory" in cell.get_attribute("aria-label")


def test_kcat_and_the_example_can_use_every_topic_as_it_is_described(kafka):
    if not shutil.which("kcat"):
        unavailable("needs kcat")

    def kcat(channel, *arguments, lines=None):
        topic = CHANNELS[channel]["address"].format(prefix=kafka.prefix)
        command = ["kcat", "-q", "-b", kafka.broker, "-t", topic, *arguments]
        return subprocess.check_output(command, input=lines and b"\n".join(lines), timeout=PATIENCE)

    def examples(channel, message):
        return [
            orjson.dumps(example["payload"]) for example in CHANNELS[channel]["messages"][message]["examples"]
        ]

    def consumed(channel):
        return [
            found.split(b"\t", 1) for found in kcat(channel, "-Ce", "-f", "%k\t%s\x1e").split(b"\x1e")[:-1]
        ]

    kafka.worker("--publish", "cap", "--publish", "jmaxml")
    kcat("observations", "-P", lines=[*examples("observations", "observation"), b"{cut off"])
    kcat("grids", "-P", lines=examples("grids", "grid"))
    kafka.settle()

    alerts, levels, letters = (
        [(key.decode(), orjson.loads(value)) for key, value in consumed(channel)]
        for channel in ("alerts", "levels", "dead-letters")
    )
    for name, records in (("alert", alerts), ("level", levels), ("dead-letter", letters)):
        for _, record in records:
            VALIDATORS[name].validate(record)
    assert {(key, alert["hazard"]) for key, alert in alerts} >= {
        ("0120300", "heavy_snow"),
        ("0350300", "snowmelt"),
        ("2821600", "high_wave"),
    }
    assert dict(levels)["0120300/heavy_snow"]["level"] == "advisory"
    assert [letter["payload"] for _, letter in letters] == ["{cut off"]
    for channel, write in (("cap", cap_message), ("jmaxml", jmaxml_message)):
        assert sorted(consumed(channel)) == sorted([key.encode(), write(alert)] for key, alert in alerts)

    command = [sys.executable, EXAMPLE, kafka.broker, kafka.topics.alerts]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as example:
        try:
            lines = [example.stdout.readline() for _ in alerts]
        finally:
            example.kill()
    assert "2022-02-06T13:00:00+09:00 小樽市 heavy_snow: advisory (unofficial)\n" in lines
