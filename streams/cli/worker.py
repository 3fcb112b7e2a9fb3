"""`kijun worker`"""

import asyncio
import gc
import logging
import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import click
from aiokafka.errors import KafkaError

from criteria.errors import InputError
from criteria.records.alerts import Alert
from criteria.times import parse_duration
from streams.cli.kafka_options import Command, kafka_options
from streams.cli.rule_options import RuleOptions, rule_options
from streams.cli.running import log_to_stderr
from streams.cli.sender_options import sender_options
from streams.cli.web_options import web_options
from streams.kafka import Connection
from streams.kafka.topics import LOG_PARTITIONS
from streams.outputs.formats.sender import Sender
from streams.outputs.formats.writers import xml_encoder


def _duration(name: str, default: str, least: int, help: str) -> Callable[[Command], Command]:
    def seconds(context: click.Context, option: click.Parameter, text: str) -> int:
        try:
            if (duration := parse_duration(text)) >= least:
                return duration
        except InputError as error:
            raise click.BadParameter(error.cause) from None
        raise click.BadParameter(f"must be {least}s or more")

    return click.option(
        name, default=default, show_default=True, metavar="DURATION", callback=seconds, help=help
    )


@click.command()
@kafka_options
@rule_options
@web_options
@click.option(
    "--advertise", metavar="URL", help="Where other workers reach this one, if not at its own address."
)
@click.option(
    "--partitions",
    type=click.IntRange(1, 256),
    default=LOG_PARTITIONS,
    show_default=True,
    help="Of the log, when it is first made: the most workers that can share the load.",
)
@click.option(
    "--publish",
    type=click.Choice(["cap", "jmaxml"]),
    multiple=True,
    help="Also send each alert in this format, to a topic of that name.",
)
@sender_options
@click.option("--generated", is_flag=True, hidden=True, help="The data is made up, as the demo's is.")
@_duration("--checkpoint-every", "10m", 0, "The longest time between checkpoints.")
@_duration("--session-timeout", "10s", 2, "How soon a dead worker's partitions go to the others.")
@_duration("--stuck-after", "2m", 5, "Exit after this long with no progress.")
def command(
    connection: Connection,
    rules: RuleOptions,
    sender: Sender,
    publish: tuple[str, ...],
    **options: Any,
) -> None:
    """Judge the readings and grids in Kafka, and publish alerts and levels.

    Workers with the same prefix share the load. Changed rule files are taken up without a restart, and
    SIGHUP asks for that at once. Serves the status page, /api/levels, /metrics, /healthz and /readyz.
    """
    gc.disable()  # imports make little garbage, and much that stays
    from streams.runners.rule_files import RuleFiles
    from streams.runners.worker.service import Settings, run

    # Each full collection holds up the alerts, so make them short and rare.
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
    gc.enable()

    log_to_stderr()
    # What fails in Faust is raised, and reported below. It also logs in the name of our subclasses' modules.
    for library in (
        "faust",
        "mode",
        "streams.runners.worker.faust_adapter",
        "streams.runners.worker.consumer",
    ):
        logging.getLogger(library).setLevel(logging.CRITICAL)

    formats = {name: partial(_as_xml, name, sender) for name in publish}
    settings = Settings(formats=formats, **options)
    files = RuleFiles(rules.load, [path for path in (rules.criteria, rules.annex, *rules.normals) if path])
    try:
        asyncio.new_event_loop().run_until_complete(run(connection, files, settings))
    except (InputError, KafkaError) as error:
        click.echo(f"Error: {error}", err=True)
        _exit(1)
    except Exception:
        logging.getLogger(__name__).exception("The worker failed")
        _exit(1)
    _exit(0)


def _as_xml(format: str, sender: Sender, alert: Alert) -> bytes:
    return xml_encoder(format)(alert, sender)


def _exit(status: int) -> None:
    """At once, because Faust's thread can outlive a lost broker, and Python would wait for it."""
    sys.stderr.flush()
    os._exit(status)
