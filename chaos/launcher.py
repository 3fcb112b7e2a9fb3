"""The real `kijun` command, with its steps wrapped so that it can be caught between them.

python -m chaos.launcher NAME TRAP_DIRECTORY [--broken] COMMAND...
"""

import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from aiokafka import AIOKafkaProducer

from chaos.traps import CLOCK_FILE, Step, Trap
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


def trap_feeder(trap: Trap) -> None:
    @wraps_method(AIOKafkaProducer, "send")
    async def send(real: Any, producer: AIOKafkaProducer, topic: str, *given: Any, **named: Any) -> Any:
        receipt = await real(producer, topic, *given, **named)
        if topic.endswith(".grids") and trap.step is Step.FEEDING:
            await receipt
            trap.reach(Step.FEEDING)
        return receipt


def trap_worker(trap: Trap) -> None:
    from streams.runners.worker.agents import Judge
    from streams.runners.worker.consumer import Batch, BatchConsumer
    from streams.runners.worker.outbox import Outbox, Outgoing
    from streams.runners.worker.shard import Shard

    alerted = acknowledged = False  # since the trap was set

    @wraps_method(Outbox, "deliver")
    async def deliver(real: Any, outbox: Outbox, outgoing: Iterable[Outgoing]) -> Any:
        nonlocal alerted, acknowledged
        messages = list(outgoing)
        if not trap.step:
            alerted = acknowledged = False
        if not (trap.step and messages and messages[0].key):  # ticks, rules and dead letters have no key
            return await real(outbox, messages)
        topic = messages[0].topic.rpartition(".")[2]
        alerted |= topic == "alerts"
        if topic != "log" and not alerted:
            return await real(outbox, messages)

        before, halfway, after = _AROUND[topic]
        trap.reach(before)
        half = len(messages) // 2 if trap.step is halfway else 0
        offsets = await real(outbox, messages[:half])
        trap.reach(halfway if half else None)
        offsets += await real(outbox, messages[half:])
        trap.reach(after)
        return offsets

    @wraps_method(Shard, "checkpoint_is_due")
    def checkpoint_is_due(real: Any, shard: Shard, interval: float) -> Any:
        return real(shard, interval) or (alerted and trap.step in (Step.STORING, Step.STORED))

    @wraps_method(Judge, "handle")
    async def handle(real: Any, judge: Judge, batch: Batch) -> None:
        nonlocal acknowledged
        await real(judge, batch)
        acknowledged = alerted

    @wraps_method(BatchConsumer, "commit_positions")
    async def commit_positions(real: Any, consumer: BatchConsumer) -> None:
        covers_alerts = acknowledged
        await real(consumer)
        trap.reach(Step.COMMITTED if covers_alerts else None)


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
    if set_traps := {"worker": trap_worker, "feed": trap_feeder}.get(command[0]):
        set_traps(Trap(Path(directory)))
    kijun(command, prog_name="kijun")


if __name__ == "__main__":
    main()
