"""`kijun notify`"""

import asyncio
import re
from collections.abc import Sequence

import click

from criteria.errors import InputError, quoted
from criteria.times import parse_duration
from streams.cli.kafka_options import kafka_options
from streams.cli.rule_options import split_values
from streams.cli.running import log_to_stderr, run_until_stopped
from streams.cli.target_options import TargetOptions, target_options
from streams.kafka import Connection
from streams.outputs.notify.courier import Courier
from streams.outputs.notify.follower import Follower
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
def command(connection: Connection, targets: TargetOptions, area: tuple[str, ...], backlog: int) -> None:
    """Follow the alerts topic, and deliver each alert at least once.

    A hook's URL is a secret: give it in KIJUN_WEBHOOK or KIJUN_SLACK, or as @FILE. Each target has its own
    place in the topic, so one that is down misses nothing and holds up no other.
    """
    log_to_stderr()
    couriers = targets.couriers(connection.prefix, map(_area_code, split_values(area)))
    if not couriers:
        raise click.UsageError("Name a target: --webhook, --slack or --alertmanager.")
    run_until_stopped(_deliver(connection, couriers, backlog))


def _area_code(text: str) -> str:
    if not re.fullmatch(r"[0-9]{7}|[1-9][0-9]{5}", text):  # a spreadsheet drops the leading zero
        raise InputError(f"{quoted(text)} is not an area's code, like 0120300", "--area")
    return text.zfill(7)


async def _deliver(connection: Connection, couriers: Sequence[Courier], backlog: int) -> None:
    await connection.ensure_topics(connection.topics.alerts)
    async with open_session() as session, asyncio.TaskGroup() as tasks:
        for courier in couriers:
            tasks.create_task(Follower(connection, courier, session, backlog).run())
