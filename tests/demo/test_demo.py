import asyncio
import re
import signal
import socket
import subprocess
from urllib.request import urlopen

import click
import orjson
import pytest
from click.core import ParameterSource

from criteria.errors import InputError
from streams.cli import demo
from tests.kafka import KIJUN, Process
from tests.notify.peers import free_port, log_in


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The demo in process, played to its end and still serving."""
    running = Process(["demo", "--port", 0], tmp_path_factory.mktemp("demo") / "log")
    try:
        running.wait_for_output("Ctrl-C")
        yield running
    finally:
        running.kill()


def rows(output):
    return [line for line in output.splitlines() if line.startswith("2025-")]


def test_the_story_shows_what_its_narration_promises(served):
    shown = "\n".join(rows(served.output))
    for promise in (
        r"佐々町.*大雪注意報.*3 ≥ 3 cm",
        r"17:00  小樽市.*大雪警報.*forecast for 23:00",
        r"湧別町.*replaced",
        r"湧別町.*expire.*暴風雪警報.*\n.*湧別町.*clear",
        r"07-12 00:00  湧別町.*低温注意報.*2 days running",
        r"07-13 00:00  佐々町.*低温注意報.*forecast.*5 days running",
        r"07-14 00:00  野田村.*低温注意報.*4 days running",
        r"(?s)03:00[^\n]*レベル２高潮.*09:00[^\n]*レベル３高潮.*15:00[^\n]*レベル４高潮[^\n]*for 21:00",
        r"(?s)レベル２土砂.*レベル３土砂.*レベル４土砂.*レベル５土砂災害特別警報",
        r"暴風特別警報.*925",
    ):
        assert re.search(promise, shown), promise
    assert len(set(re.findall(r"\w\w[市町村]", shown))) == 5
    assert len(rows(served.output)) < 60
    assert shown.count("expire") == 1 and not re.search("suspect|estimate", shown)
    assert "Unofficial" in served.output
    assert "made up" in served.output


def test_through_kafka_the_alerts_are_the_same_and_no_topic_is_left(served, kafka, cluster, monkeypatch):
    log_in(kafka, cluster, monkeypatch)
    monkeypatch.setenv("KIJUN_AREA", "0120300")  # meant for the user's own worker
    played = kafka.run("demo", "--exit", "--port", 0)
    assert played.returncode == 0, played.stderr
    assert rows(played.stdout) == rows(served.output)

    async def topics():
        async with kafka.connection.admin() as admin:
            return await admin.list_topics()

    assert f"{kafka.prefix}-demo-" in played.stderr
    assert not [topic for topic in asyncio.run(topics()) if topic.startswith(kafka.prefix)]


def test_it_serves_the_last_levels_until_interrupted(served):
    url = re.search(r"http://\S+/", served.output)[0]
    with urlopen(f"{url}api/levels") as levels, urlopen(f"{url}metrics") as metrics:
        assert b'"level":"emergency"' in orjson.dumps(orjson.loads(levels.read()))
        assert 'hazard="landslide"} 5.0' in metrics.read().decode()
    served.process.send_signal(signal.SIGINT)
    assert served.process.wait(30) == 0
    assert "Traceback" not in served.output


def test_only_the_default_port_gives_way_when_it_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as other, click.Context(demo.command) as context:
        taken = other.getsockname()[1]
        context.set_parameter_source("port", ParameterSource.DEFAULT)
        with demo._listen("127.0.0.1", taken) as listener:
            assert listener.getsockname()[1] != taken
        context.set_parameter_source("port", ParameterSource.COMMANDLINE)
        with pytest.raises(InputError, match="cannot listen"):
            demo._listen("127.0.0.1", taken)


def test_a_broker_that_is_not_there_is_named():
    address = f"127.0.0.1:{free_port()}"
    ended = subprocess.run(
        [*KIJUN, "demo", "--port", "0", "--broker", address], capture_output=True, text=True
    )
    assert ended.returncode == 1
    assert f"Kafka at {address}: cannot connect" in ended.stderr
