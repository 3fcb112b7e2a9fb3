"""What the worker takes from inside Faust. When an upgrade breaks it, these fail first."""

import ast
import inspect
import os
import subprocess
import sys
from pathlib import Path

import faust
import pytest
from faust.transport.drivers import aiokafka as driver

from streams.runners.worker import faust_adapter

SOURCES = Path(faust_adapter.__file__).parents[2]

# Each with its owner, the method that must call it, and why no public hook will do.
PRIVATE_NAMES = {
    "_new_consumer_thread": (
        driver.Consumer,
        driver.ThreadDelegateConsumer.__init__,
        "Faust has no setting for the class of its consumer's thread",
    ),
    "_create_worker_consumer": (
        driver.AIOKafkaConsumerThread,
        driver.AIOKafkaConsumerThread._create_consumer,
        "Faust fixes the client's isolation level and fetch wait, and would not take our login and client id",
    ),
}


@pytest.mark.parametrize("name", PRIVATE_NAMES)
def test_faust_still_calls_the_private_method_that_we_replace(name):
    owner, caller, reason = PRIVATE_NAMES[name]
    ours = next(c for c in (faust_adapter.Consumer, faust_adapter._ClientThread) if name in vars(c))
    assert f"self.{name}(" in inspect.getsource(caller), reason
    parameters = [list(inspect.signature(getattr(each, name)).parameters) for each in (owner, ours)]
    assert parameters[0] == parameters[1]


def test_no_other_private_name_is_used():
    faust_sources = "".join(
        inspect.getsource(base)
        for each in (faust.App, driver.Consumer, driver.AIOKafkaConsumerThread, faust.Topic)
        for base in each.__mro__
        if base.__module__.startswith(("faust", "mode"))
    )
    used = {
        name
        for path in ("faust_adapter.py", "consumer.py")
        for node in ast.walk(ast.parse((SOURCES / "runners/worker" / path).read_text("utf-8")))
        if (name := getattr(node, "attr", getattr(node, "name", None)))
        and name.startswith("_")
        and not name.endswith("__")
        and any(f"self.{name}{end}" in faust_sources for end in " (.,:)\n")
    }
    assert used == PRIVATE_NAMES.keys()


def test_only_the_adapter_imports_faust():
    importers = {
        path.name
        for path in SOURCES.rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
        if line.split()[:1] in (["import"], ["from"]) and line.split()[1].split(".")[0] in ("faust", "mode")
    }
    assert importers == {"faust_adapter.py"}


def test_no_variable_of_the_environment_reaches_faust():
    names = {setting.env_name for setting in faust.Settings.SETTINGS.values() if setting.env_name}
    assert {"APP_VERSION", "BROKER_URL", "WEB_PORT"} < names
    names |= {
        "FAUST_WEB_PORT",
        "F_CONSOLE_PORT",
        "FAUST_LOOP",
        "F_BLOCKING_TIMEOUT",
        "DJANGO_SETTINGS_MODULE",
    }
    program = """if True:
        import asyncio, os
        from streams.runners.worker.faust_adapter import App

        async def show():
            app = App("g", "http://127.0.0.1:1", 7, None)
            print(app.conf.id, app.conf.store, app.conf.broker_session_timeout, app.fixups, os.environ["FAUST_LOOP"])

        asyncio.run(show())
    """
    variables = os.environ | dict.fromkeys(names, "tcp://x")
    done = subprocess.run([sys.executable, "-c", program], env=variables, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("g memory: 7 [] tcp://x\n", "")
