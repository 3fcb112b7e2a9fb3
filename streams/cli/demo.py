"""`kijun demo`"""

import asyncio
import os
import socket
import sys
import tempfile
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from criteria.errors import InputError
from streams.cli.kafka_options import optional_kafka_options
from streams.cli.language_option import language_option
from streams.cli.rule_options import RuleOptions
from streams.cli.running import run_until_stopped
from streams.cli.web_options import web_options
from streams.outputs.formats.phrases import Language
from streams.outputs.formats.table import AlertTable
from streams.outputs.serving import listen, url_of
from streams.runners.demo import cold_summer, typhoon, winter
from streams.runners.demo.setting import write_setting
from streams.runners.demo.show import Play, in_process, perform
from streams.runners.demo.weather import Scene

if TYPE_CHECKING:
    from streams.kafka import Connection

PAUSE_SECONDS = 0.4


@click.command()
@optional_kafka_options
@web_options
@language_option
@click.option(
    "--exit", "then_exit", is_flag=True, help="Play at full speed and end, rather than go on serving."
)
def command(
    connection: "Connection | None",
    host: str,
    port: int,
    token: str | None,
    language: Language,
    then_exit: bool,
) -> None:
    """Play a generated winter storm, cold summer and typhoon, show the alerts, and serve the status page.

    With --broker, the story goes through Kafka and a worker that the demo starts, on topics of its own.
    """
    with _listen(host, port) as listener, tempfile.TemporaryDirectory(prefix="kijun-demo-") as name:
        url, port = f"{url_of(listener)}/", listener.getsockname()[1]
        criteria, annex = Path(name, "criteria"), Path(name, "annex")
        scenes = winter.scenes() + cold_summer.scenes() + typhoon.scenes(write_setting(criteria, annex))
        if connection is None:
            stage = in_process(RuleOptions(criteria, annex=annex).load(), listener, token)
        else:
            from streams.runners.demo.through_kafka import demo_connection, through_kafka

            listener.close()  # the worker takes the port
            connection = demo_connection(connection)
            options = {"criteria": criteria, "annex": annex, "host": host, "port": port, "token": token}
            stage = through_kafka(connection, options | _security(), Path(name, "worker.log"))
            click.echo(f"Starting a worker on the topics {connection.prefix}.*, for this run only.", err=True)
        run_until_stopped(_run(stage, scenes, AlertTable(sys.stdout, language), url, then_exit))


async def _run(
    stage: AbstractAsyncContextManager[Play],
    scenes: list[Scene],
    table: AlertTable,
    url: str,
    then_exit: bool,
) -> None:
    is_watched = sys.stdout.isatty() and not then_exit
    async with stage as play:
        if is_watched:
            click.echo(f"Follow it on the status page: {url}\n", err=True)
        await perform(scenes, play, table, PAUSE_SECONDS if is_watched else 0)
        if not then_exit:
            click.echo(
                f"\nThe levels, and why: {url}  Metrics: {url}metrics  Ctrl-C ends the demo.", err=True
            )
            await asyncio.Event().wait()


def _listen(host: str, port: int) -> socket.socket:
    """Another port stands in for a default that is taken. A port that the user chose is never changed."""
    try:
        return listen(host, port)
    except InputError:
        if click.get_current_context().get_parameter_source("port") is not ParameterSource.DEFAULT:
            raise
        return listen(host, 0)


def _security() -> dict[str, object]:
    """The TLS and SASL settings, for the worker to connect as we do."""
    given = click.get_current_context().params
    settings = {name: value for name, value in given.items() if name.startswith(("tls", "sasl"))}
    return settings | {"sasl_password": os.environ.get("KIJUN_SASL_PASSWORD")}
