"""`kijun notify`"""

import asyncio
import re
from collections.abc import Sequence

import click
from aiohttp import web

from criteria.errors import InputError, quoted
from criteria.times import parse_duration
from streams.cli.kafka_options import kafka_options
from streams.cli.language_option import language_option
from streams.cli.monitor_options import MonitorOptions, monitor_options
from streams.cli.rule_options import split_values
from streams.cli.running import log_to_stderr, run_until_stopped
from streams.cli.target_options import TargetOptions, target_options
from streams.kafka import Connection
from streams.outputs.formats.phrases import Language
from streams.outputs.monitoring import ProcessMetrics, Trouble
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.follower import Follower
from streams.outputs.notify.metrics import DeliveryMetrics, delivery_problems
from streams.outputs.notify.target import open_session


def _duration(context: click.Context, option: click.Parameter, text: str) -> int:
    try:
        return parse_duration(text)
    except InputError as error:
        raise click.BadParameter(error.cause) from None


@click.command()
@kafka_options
@target_options
@click.option("--area", multiple=True, metavar="CODE", help="Deliver only these areas.")
@click.option(
    "--backlog",
    callback=_duration,
    default="1h",
    show_default=True,
    metavar="DURATION",
    help="A new target gets the levels in force, and the alerts published this recently.",
)
@language_option
@monitor_options("KIJUN_NOTIFY_PORT")
def command(
    connection: Connection,
    targets: TargetOptions,
    area: tuple[str, ...],
    backlog: int,
    language: Language,
    monitor: MonitorOptions,
) -> None:
    """Follow the alerts topic, and deliver each alert at least once.

    A hook's URL is a secret: give it in KIJUN_WEBHOOK or KIJUN_SLACK, or as @FILE. Each target has its own
    place in the topic, so one that is down misses nothing and holds up no other. An alert that a target
    refuses is set aside and tried again later: `kijun dead-letters list --kind undelivered` has the reason.
    """
    log_to_stderr()
    deliveries = targets.deliveries(connection.prefix, map(_area_code, split_values(area)), language)
    if not deliveries:
        raise click.UsageError("Name a target: --webhook, --slack or --alertmanager.")
    run_until_stopped(_deliver(connection, deliveries, backlog, monitor))


def _area_code(text: str) -> str:
    if not re.fullmatch(r"[0-9]{7}|[1-9][0-9]{5}", text):  # a spreadsheet drops the leading zero
        raise InputError(f"{quoted(text)} is not an area's code, like 0120300", "--area")
    return text.zfill(7)


async def _deliver(
    connection: Connection, deliveries: Sequence[Delivery], backlog: int, monitor: MonitorOptions
) -> None:
    await connection.ensure_topics(connection.topics.alerts)
    async with open_session() as session:
        followers = [Follower(connection, delivery, session, backlog) for delivery in deliveries]
        async with monitor.serving(_routes(deliveries, followers)), asyncio.TaskGroup() as tasks:
            for follower in followers:
                tasks.create_task(follower.run())


def _routes(deliveries: Sequence[Delivery], followers: Sequence[Follower]) -> list[web.RouteDef]:
    def longest_wait() -> Trouble:
        return max((follower.trouble for follower in followers), key=lambda trouble: trouble.seconds)

    metrics = ProcessMetrics()
    metrics.registry.register(DeliveryMetrics(deliveries))
    stuck = metrics.broker_wait(longest_wait)
    return metrics.routes(stuck, lambda: delivery_problems(deliveries))
