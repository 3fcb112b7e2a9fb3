"""A real broker for the session, and `kijun` processes on it. conftest.py loads this as a plugin."""

import asyncio
import json
import os
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request
import uuid
from contextlib import ExitStack, suppress

import pytest

from deploy.kafka.launcher import Cluster, LaunchError, free_ports, jars, missing_tools

KIJUN = [sys.executable, "-m", "streams"]
PATIENCE = 120


def wait_for(condition, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Fetch Kafka before the jobs start, since Maven's cache is not safe to fill twice at once."""
    with suppress(LaunchError):  # the tests that need it will say why
        jars()


@pytest.fixture(scope="session")
def cluster():
    """One node, which also listens with TLS and SCRAM."""
    from tests.conftest import unavailable

    if missing := missing_tools():
        unavailable(f"Kafka needs {' and '.join(missing)}")
    with Cluster(secure=True) as started:
        yield started


@pytest.fixture(scope="session")
def broker(request):
    return os.environ.get("KIJUN_TEST_BROKER") or request.getfixturevalue("cluster").address


@pytest.fixture
def kafka(broker, tmp_path_factory):
    """An installation of its own: a fresh prefix on the session's broker."""
    with Installation(broker, tmp_path_factory.mktemp("kafka")) as installation:
        yield installation


class Process:
    """A `kijun` command in the background, with both its outputs in one file."""

    def __init__(self, arguments, log, environment=None):
        self._log = log
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [*KIJUN, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=os.environ | (environment or {}),
            )

    @property
    def output(self):
        return self._log.read_text()

    def wait_for_output(self, text):
        wait_for(lambda: text in self.output or self.assert_running(), repr(text))

    def assert_running(self):
        assert self.process.poll() is None, self.output

    def stop(self):
        """SIGTERM, after which it must exit cleanly."""
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(PATIENCE) == 0, self.output

    def kill(self):
        self.process.kill()
        self.process.wait()


class Worker(Process):
    def __init__(self, arguments, log, environment=None):
        (self.port,) = free_ports(1)
        self.url = f"http://127.0.0.1:{self.port}"
        super().__init__([*arguments, "--port", self.port], log, environment)

    def get(self, path, headers=None):
        """The status and the text. The status is 0 while nothing listens."""
        request = urllib.request.Request(self.url + path, headers=headers or {})
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                request, timeout=30
            ) as reply:
                return reply.status, reply.read().decode()
        except urllib.error.HTTPError as refusal:
            return refusal.code, refusal.read().decode()
        except OSError:
            return 0, ""

    def wait_until_ready(self):
        wait_for(lambda: self.get("/readyz")[0] == 200 or self.assert_running(), "/readyz")
        return self

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        from prometheus_client.parser import text_string_to_metric_families

        families = text_string_to_metric_families(self.get("/metrics")[1])
        samples = (sample for family in families for sample in family.samples if sample.name == name)
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


class Installation(ExitStack):
    def __init__(self, broker, directory):
        from streams.kafka import Connection

        super().__init__()
        self.broker = broker
        self.prefix = f"test-{uuid.uuid4().hex[:8]}"
        self.connection = Connection(broker, self.prefix)
        self.topics = self.connection.topics
        self.options = ["--broker", broker, "--prefix", self.prefix]
        self._directory = directory

    def run(self, *arguments, environment=None):
        """Run a command, such as `feed`, to its end against this installation."""
        command = [*KIJUN, *map(str, (*arguments, *self.options))]
        variables = os.environ | (environment or {})
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, env=variables)

    def start(self, *arguments, environment=None, kind=Process):
        """Start a command, such as `tail`. It is killed when the test ends."""
        log = self._directory / f"{arguments[0]}-{uuid.uuid4().hex[:4]}.log"
        started = kind([*arguments, *self.options], log, environment)
        self.callback(started.kill)
        self.callback(lambda: print(f"--- {log.name}\n{started.output[-6000:]}"))
        return started

    def worker(self, *arguments, wait=True, environment=None):
        started = self.start("worker", "--partitions", 4, *arguments, environment=environment, kind=Worker)
        return started.wait_until_ready() if wait else started

    def send(self, topic, *values, partition=None):
        """Each value is a message: bytes as they are, anything else as JSON."""

        async def produce():
            await self.connection.ensure_topics(topic)
            async with self.connection.producer() as producer:
                encoded = [
                    value if isinstance(value, bytes) else json.dumps(value).encode() for value in values
                ]
                await asyncio.gather(
                    *[await producer.send(topic, one, partition=partition) for one in encoded]
                )

        asyncio.run(produce())

    def records(self, topic):
        """All that the topic holds now, as aiokafka's records."""
        from streams.kafka import read_topic

        async def read():
            async with read_topic(self.connection, topic) as reader:
                return [record async for records in reader.backlog() for record in records]

        return asyncio.run(read())

    def values(self, topic):
        return [json.loads(record.value) for record in self.records(topic) if record.value is not None]

    def settle(self):
        """Wait until all the input so far is judged, and its alerts are delivered."""
        from streams.kafka.progress import wait_until_judged

        asyncio.run(asyncio.wait_for(wait_until_judged(self.connection), PATIENCE))
