"""The demo through a broker. It has its own worker and topics, so generated data never meets real data."""

import asyncio
import os
import secrets
import sys
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import replace
from pathlib import Path

import orjson
from aiokafka.errors import KafkaError

from criteria.engine.office import Record
from criteria.errors import InputError
from criteria.records.alerts import Alert
from streams.kafka import Connection, publish_all, read_topic
from streams.kafka.progress import wait_until_judged
from streams.runners.demo.show import Play

PATIENCE_SECONDS = 120


def demo_connection(base: Connection) -> Connection:
    return replace(base, prefix=f"{base.prefix}-demo-{secrets.token_hex(4)}")


@asynccontextmanager
async def through_kafka(
    connection: Connection, options: Mapping[str, object], log: Path
) -> AsyncIterator[Play]:
    """`options` are the worker's. The worker and the topics last as long as the context."""
    await connection.ensure_topics(*connection.topics.public)
    async with AsyncExitStack() as resources:
        resources.push_async_callback(_delete_topics, connection)
        worker = await _start_worker(
            {**options, "broker": connection.broker, "prefix": connection.prefix, "generated": True}, log
        )
        resources.push_async_callback(_end, worker)
        seen: dict[str, Alert] = {}

        async def play(messages: Sequence[Record]) -> list[Alert]:
            await publish_all(connection, _one_by_one(messages))
            await _wait_for(worker, connection, log)
            before = len(seen)
            async with read_topic(connection, connection.topics.alerts) as reader:
                async for records in reader.backlog():
                    for alert in (orjson.loads(record.value) for record in records):
                        seen.setdefault(alert["id"], alert)
            return list(seen.values())[before:]

        yield play


async def _one_by_one(messages: Sequence[Record]) -> AsyncIterator[Sequence[Record]]:
    for message in messages:
        yield [message]


async def _start_worker(options: Mapping[str, object], log: Path) -> asyncio.subprocess.Process:
    """Options go by the environment, which hides secrets. The user's own KIJUN_* would change the story."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("KIJUN_")}
    ours = {f"KIJUN_{name.upper()}": str(value) for name, value in options.items() if value}
    with log.open("wb") as output:
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "streams", "worker"),
            env=kept | ours,
            stdin=asyncio.subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )


async def _wait_for(worker: asyncio.subprocess.Process, connection: Connection, log: Path) -> None:
    judged, exited = asyncio.create_task(wait_until_judged(connection)), asyncio.create_task(worker.wait())
    try:
        await asyncio.wait([judged, exited], timeout=PATIENCE_SECONDS, return_when=asyncio.FIRST_COMPLETED)
        if judged.done():
            return judged.result()
        cause = "stopped" if exited.done() else f"judged nothing in {PATIENCE_SECONDS} s"
        raise InputError(f"the demo's worker {cause}. It said:\n{log.read_text(errors='replace')[-2000:]}")
    finally:
        judged.cancel()
        exited.cancel()


async def _end(worker: asyncio.subprocess.Process) -> None:
    with suppress(ProcessLookupError):
        worker.kill()  # its state is about to be deleted
    await worker.wait()


async def _delete_topics(connection: Connection) -> None:
    topics = connection.topics
    # A broker that is gone, or that forbids this, is left with some small topics that say "demo".
    with suppress(KafkaError, InputError, TimeoutError):
        async with asyncio.timeout(10), connection.admin() as admin:
            await admin.delete_topics([*topics.public, topics.jma_warnings, *topics.sharded])
