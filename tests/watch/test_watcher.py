import asyncio
import time
from pathlib import Path
from types import SimpleNamespace

import orjson
import pytest

from criteria.errors import InputError
from criteria.records.decode import decode
from criteria.times import DAY, HOUR, format_time, parse_time
from streams.cli.rule_options import RuleOptions
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.subscription import Subscription
from streams.outputs.notify.webhook import Webhook
from streams.runners.rule_files import RuleFiles
from streams.runners.watch import watcher as watcher_module
from streams.runners.watch.state import StateFile, open_state
from streams.runners.watch.watcher import Watcher
from streams.sources.files import ReadContext
from tests.notify.peers import Hook

START = parse_time("2022-02-06T00:00")
FIXTURE = Path(__file__).parents[1] / "fixtures/watch-state-v1.bin"


def snow(first_hour, *centimetres, station="16091"):
    """A batch for each hour of generated snowfall."""
    readings = [
        {"station": station, "time": format_time(START + hour * HOUR), "snowfall_1h": amount}
        for hour, amount in enumerate(centimetres, first_hour)
    ]
    return [[decode([reading], [0], None, 2**40).readings] for reading in readings]


class Run:
    """One life of a watcher of Otaru. It is its source and its writer."""

    trouble = ""

    def __init__(self, state, *hooks, areas=("0120300",)):
        self.written, self.drained = [], False
        deliveries = [Delivery(Webhook(hook.url, None), Subscription()) for hook in hooks]
        rule_files = RuleFiles(RuleOptions(areas=areas).load, [])
        self.watcher = Watcher(rule_files, StateFile(state), self, deliveries)

    def write(self, alerts):
        self.written += alerts

    async def records(self):
        for batch in self._batches:
            yield batch
        self.drained = True
        await asyncio.Event().wait()

    def play(self, batches=(), until=lambda: True):
        def open_source(ruleset, since):
            self.since = since
            return self, ReadContext()

        async def live():
            running = asyncio.create_task(self.watcher.run(open_source))
            async with asyncio.timeout(60):
                while not (running.done() or (self.drained and until())):
                    await asyncio.sleep(0.01)
            running.cancel()
            await asyncio.wait([running])
            return running.cancelled() or running.result()

        self._batches = batches
        asyncio.run(live())
        return self

    @property
    def snow(self):
        return [(alert["seq"], alert["level"]) for alert in self.written if alert["hazard"] == "heavy_snow"]


@pytest.fixture
def state(tmp_path):
    return tmp_path / "watch.state"


def test_windows_levels_and_the_place_in_the_feed_outlast_a_restart(state):
    first = Run(state).play(snow(0, 20, 12))
    second = Run(state).play(snow(1, 12, 18))
    assert (first.since, second.since) == (None, START + HOUR)
    assert (first.snow, second.snow) == ([(1, "advisory")], [(2, "warning")])


def test_a_new_station_asks_for_its_history(state):
    Run(state).play(snow(0, 1))
    assert Run(state, areas=("0120300", "0155900")).play().since is None


def test_an_alert_that_could_not_be_written_comes_again(state):
    def full_disk(alerts):
        if alerts:
            raise OSError("No space left on device")

    failing = Run(state)
    failing.write = full_disk
    with pytest.raises(ExceptionGroup):
        failing.play(snow(0, 20, 12))
    assert Run(state).play(snow(1, 12)).snow == [(1, "advisory")]


def test_alerts_wait_on_disk_for_a_dead_target_and_a_new_one_learns_what_is_in_force(state):
    with Hook() as live, Hook(status=503) as dead, Hook() as new:
        first = Run(state, dead, live)
        first.play(
            snow(0, 30, 20), until=lambda: not first.watcher._outboxes[name_of(live)].state()["waiting"]
        )
        assert live.taken == first.written
        assert not dead.taken

        dead.status = 200
        Run(state, dead, live, new).play(until=lambda: dead.taken == first.written and len(new.taken) == 2)
    assert live.taken == first.written
    assert {(alert["hazard"], alert["level"]) for alert in new.taken} == {
        ("heavy_snow", "warning"),
        ("avalanche", "advisory"),
    }


def test_a_refused_alert_is_written_down_and_outlasts_a_restart(state):
    with Hook(status=400) as hook:
        first = Run(state, hook)
        first.play(snow(0, 30, 20), until=lambda: first.watcher.local.status.undelivered)
        lines = map(orjson.loads, state.with_name("undelivered.jsonl").read_bytes().splitlines())
        assert [(line["alert"], line["reason"][-26:]) for line in lines] == [
            (alert, "HTTP 400 (invalid_payload)") for alert in first.written
        ]

        hook.status = 200
        Run(state, hook).play(until=lambda: len(hook.taken) == len(first.written))
    assert sorted(hook.taken, key=first.written.index) == first.written


def test_one_refusal_shows_on_the_page(state):
    with Hook(status=400) as hook:
        run = Run(state, hook)
        run.play(snow(0, 30), until=lambda: run.watcher.local.status.undelivered)
    assert f"has refused {len(run.written)} (undelivered.jsonl" in run.watcher.local.status.undelivered


def name_of(hook):
    return Delivery(Webhook(hook.url, None), Subscription()).name


def test_silence_expires_a_level_but_only_after_the_sources_could_catch_up(state, monkeypatch):
    days = iter(range(0, 10**9, DAY))
    monkeypatch.setattr(watcher_module, "TICK_SECONDS", 0.001)
    monkeypatch.setattr(watcher_module, "time", SimpleNamespace(time=days.__next__, monotonic=time.monotonic))

    early = Run(state)
    early.trouble = "amedas: frozen"
    early.play(snow(0, 30), until=lambda: early.watcher.local.status.problem == "amedas: frozen")
    assert next(days) == 0

    monkeypatch.setattr(watcher_module, "CATCH_UP_SECONDS", 0)
    late = Run(state)
    assert late.play(until=lambda: late.snow).snow == [(2, "unknown")]


def test_the_first_stored_format_still_opens(state):
    state.write_bytes(FIXTURE.read_bytes())  # 32 cm of generated snow, and two alerts that wait
    (outbox,) = StateFile(state).read().outboxes.values()
    assert len(outbox["waiting"]) == 2
    assert Run(state).play(snow(2, 18)).snow == [(2, "warning")]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data[:3] + b"\x02" + data[4:], "version 2"),
        (lambda data: data[:-9], "damaged"),
        (lambda data: b"", "not kijun's"),
    ],
)
def test_a_state_that_cannot_be_read_is_refused_and_left_as_it_is(state, spoil, cause):
    state.write_bytes(spoiled := spoil(FIXTURE.read_bytes()))
    with pytest.raises(InputError, match=f"watch.state: .*{cause}"):
        Run(state)
    assert state.read_bytes() == spoiled


def test_two_watchers_cannot_share_a_state(tmp_path):
    with open_state(tmp_path), pytest.raises(InputError, match="another"), open_state(tmp_path):
        pass
