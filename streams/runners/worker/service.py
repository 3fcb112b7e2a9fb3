"""A worker's life from start to exit."""

import asyncio
import logging
import signal
from collections.abc import Callable, Mapping
from contextlib import AsyncExitStack
from dataclasses import dataclass
from typing import Any

import orjson

from criteria.errors import InputError
from criteria.records.alerts import Alert
from streams.kafka.connection import Connection
from streams.kafka.inspection import check_topics
from streams.kafka.positions import InputPositions
from streams.kafka.progress import watch_progress
from streams.kafka.reading import read_topic
from streams.outputs.serving import listen, serving, url_of
from streams.runners.rule_files import RuleFiles
from streams.runners.worker.agents import Context
from streams.runners.worker.health import Health
from streams.runners.worker.local_rules import RulePublisher
from streams.runners.worker.metrics import WorkerMetrics
from streams.runners.worker.outbox import Outbox
from streams.runners.worker.page_topics import PageTopics
from streams.runners.worker.web import routes
from streams.runners.worker.worker import Membership, Worker

log = logging.getLogger(__name__)

STOP_SECONDS = 20  # within the 30 that Kubernetes allows


@dataclass(frozen=True)
class Settings:
    host: str
    port: int
    advertise: str | None
    token: str | None
    generated: bool  # the status page says so
    partitions: int
    formats: Mapping[str, Callable[[Alert], bytes]]  # the alerts go to a topic in each, besides JSON
    checkpoint_every: float
    session_timeout: float
    stuck_after: float


async def run(connection: Connection, files: RuleFiles, settings: Settings) -> None:
    """Work until SIGTERM or SIGINT. A failure is raised, with nothing stored or committed after it."""
    loop, stopping = asyncio.get_running_loop(), asyncio.Event()
    loop.add_signal_handler(signal.SIGTERM, stopping.set)
    loop.add_signal_handler(signal.SIGINT, stopping.set)
    loop.add_signal_handler(signal.SIGHUP, files.reload_wanted.set)

    resources = AsyncExitStack()
    try:
        stop = asyncio.create_task(stopping.wait())
        starting = asyncio.create_task(_start(connection, files, settings, resources))
        await asyncio.wait([starting, stop], return_when=asyncio.FIRST_COMPLETED)
        if starting.cancel():
            return
        worker, jobs = starting.result()
        await _first_of([*jobs, stop])

        log.info("Stopping")
        storing = asyncio.create_task(worker.consumer.release())
        if not await _first_of([*jobs, storing], STOP_SECONDS):
            raise InputError(
                "stopped without a checkpoint. The next worker judges from the last one", connection.place
            )
    finally:
        # With the broker gone, the clients would wait for it for ever.
        await asyncio.wait([asyncio.create_task(resources.aclose())], timeout=5)


async def _start(
    connection: Connection, files: RuleFiles, settings: Settings, resources: AsyncExitStack
) -> tuple[Worker, list[asyncio.Task[None]]]:
    listener = resources.enter_context(listen(settings.host, settings.port))
    topics = connection.topics
    encoders = {topics.alerts: orjson.dumps} | {
        topics.formatted(name): way for name, way in settings.formats.items()
    }
    wanted = (*topics.public, *topics.sharded, *encoders)
    counts = await connection.ensure_topics(*wanted, log_partitions=settings.partitions)
    partitions = counts[topics.log]
    if counts[topics.checkpoints] != partitions:
        raise InputError(
            f"{topics.checkpoints} must have {partitions} partitions, as {topics.log} has", connection.place
        )

    health = Health(settings.stuck_after)
    health.start_watchdog()
    reader = read_topic(connection, topics.levels, partitions=range(counts[topics.levels]))
    producer, progress, levels, inspection = await asyncio.gather(
        resources.enter_async_context(connection.producer()),
        resources.enter_async_context(watch_progress(connection, counts)),
        resources.enter_async_context(reader),
        check_topics(connection, (*counts, topics.jma_warnings)),
    )
    outbox = Outbox(producer)
    metrics = WorkerMetrics(
        lambda: worker.judge.offices, health, (*topics.inputs, topics.log), outbox.clock.now
    )
    letter_bytes = inspection.value_bytes(topics.dead_letters)
    context = Context(
        topics, partitions, outbox, RulePublisher(files, partitions), health, metrics, letter_bytes
    )
    membership = Membership((settings.advertise or url_of(listener)).rstrip("/"), settings.session_timeout)
    inputs = InputPositions(connection, progress, producer)
    worker: Worker = Worker(
        connection, context, progress, inputs, membership, encoders, settings.checkpoint_every
    )
    page_topics = PageTopics(connection)
    await resources.enter_async_context(
        serving(listener, routes(worker, context, settings.token, settings.generated, page_topics))
    )
    log.info("Status page and metrics at %s", url_of(listener))

    jobs = [asyncio.create_task(job) for job in (*worker.jobs(levels), page_topics.follow())]
    resources.push_async_callback(_shut_down, worker, jobs)
    return worker, jobs


async def _first_of(jobs: list[asyncio.Task[Any]], timeout: float | None = None) -> bool:
    """Wait for a job to end, and say whether one did. Raises what made it fail."""
    done, _ = await asyncio.wait(jobs, timeout=timeout, return_when=asyncio.FIRST_COMPLETED)
    for job in done:
        job.result()
    return bool(done)


async def _shut_down(worker: Worker, jobs: list[asyncio.Task[Any]]) -> None:
    for job in jobs:
        job.cancel()
    await worker.app.stop()  # leaves the group, so that the others need not wait out the session
