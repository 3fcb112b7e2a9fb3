"""The real `kijun` command, with a failpoint between each two of its steps.

python -m chaos.launcher NAME FAILPOINT_DIRECTORY [--broken] COMMAND...
"""

import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from aiokafka import AIOKafkaProducer

from chaos.failpoints import CLOCK_FILE, Failpoint, Step
from streams.cli import main as kijun
from streams.kafka import Connection

# By the end of a topic's name: the steps before, halfway through and after a delivery to it.
_AROUND: dict[str, tuple[Step | None, Step, Step]] = {
    "log": (None, Step.ROUTING, Step.ROUTED),
    "alerts": (Step.JUDGED, Step.SENDING, Step.SENT),
    "levels": (None, Step.LEVELLING, Step.LEVELLED),
    "checkpoints": (None, Step.STORING, Step.STORED),
}


def wraps_method(owner: type, name: str) -> Callable[[Callable[..., Any]], None]:
    """The wrapper is called with the real method, and then with its arguments."""
    real = getattr(owner, name)
    return lambda wrapper: setattr(owner, name, lambda *given, **named: wrapper(real, *given, **named))


def name_connections(name: str) -> None:
    """So that the proxy can cut off one process and not the others."""

    @wraps_method(Connection, "_settings")
    def settings(real: Any, connection: Connection) -> Any:
        return real(connection) | {"client_id": name}


def follow_clock_file() -> None:
    """Shift `time.time`, which is the only wall clock that kijun reads. The machine's is left alone."""
    true_time, shift = time.time, 0.0

    def follow() -> None:
        nonlocal shift
        while True:
            with suppress(FileNotFoundError):
                shift = float(Path(CLOCK_FILE).read_text())
            time.sleep(0.1)

    time.time = lambda: true_time() + shift
    threading.Thread(target=follow, daemon=True).start()


def instrument_feeder(failpoint: Failpoint) -> None:
    @wraps_method(AIOKafkaProducer, "send")
    async def send(real: Any, producer: AIOKafkaProducer, topic: str, *given: Any, **named: Any) -> Any:
        receipt = await real(producer, topic, *given, **named)
        if topic.endswith(".grids") and failpoint.step is Step.FEEDING:
            await receipt
            failpoint.reach(Step.FEEDING)
        return receipt


def instrument_worker(failpoint: Failpoint) -> None:
    from streams.runners.worker.agents import Judge
    from streams.runners.worker.consumer import Batch, BatchConsumer
    from streams.runners.worker.outbox import Outbox, Outgoing
    from streams.runners.worker.shard import Shard

    alerted = acknowledged = False  # since the failpoint was set

    @wraps_method(Outbox, "deliver")
    async def deliver(real: Any, outbox: Outbox, outgoing: Iterable[Outgoing]) -> Any:
        nonlocal alerted, acknowledged
        messages = list(outgoing)
        if not failpoint.step:
            alerted = acknowledged = False
        if not (failpoint.step and messages and messages[0].key):  # ticks, rules and dead letters have no key
            return await real(outbox, messages)
        topic = messages[0].topic.rpartition(".")[2]
        alerted |= topic == "alerts"
        if topic != "log" and not alerted:
            return await real(outbox, messages)

        before, halfway, after = _AROUND[topic]
        failpoint.reach(before)
        half = len(messages) // 2 if failpoint.step is halfway else 0
        offsets = await real(outbox, messages[:half])
        failpoint.reach(halfway if half else None)
        offsets += await real(outbox, messages[half:])
        failpoint.reach(after)
        return offsets

    @wraps_method(Shard, "checkpoint_is_due")
    def checkpoint_is_due(real: Any, shard: Shard, interval: float) -> Any:
        return real(shard, interval) or (alerted and failpoint.step in (Step.STORING, Step.STORED))

    @wraps_method(Judge, "handle")
    async def handle(real: Any, judge: Judge, batch: Batch) -> None:
        nonlocal acknowledged
        await real(judge, batch)
        acknowledged = alerted

    @wraps_method(BatchConsumer, "commit_positions")
    async def commit_positions(real: Any, consumer: BatchConsumer) -> None:
        covers_alerts = acknowledged
        await real(consumer)
        failpoint.reach(Step.COMMITTED if covers_alerts else None)


def break_commit_order() -> None:
    """Store before sending, so that a crash in between loses alerts. The check must notice."""
    from streams.runners.worker.agents import Judge

    @wraps_method(Judge, "_deliver")
    async def deliver(real: Any, judge: Judge, output: Any) -> None:
        if output.alerts:
            await judge._store(judge.shards.values())
        await real(judge, output)


def main() -> None:
    name, directory, *command = sys.argv[1:]
    name_connections(name)
    follow_clock_file()
    if command[0] == "--broken":
        break_commit_order()
        del command[0]
    if instrument := {"worker": instrument_worker, "feed": instrument_feeder}.get(command[0]):
        instrument(Failpoint(Path(directory)))
    kijun(command, prog_name="kijun")


if __name__ == "__main__":
    main()
