"""`kijun tail`"""

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from criteria.errors import InputError
from criteria.records.alerts import Alert
from streams.cli.kafka_options import kafka_options
from streams.cli.language_option import language_option
from streams.cli.running import run_until_stopped
from streams.cli.sender_options import sender_options
from streams.outputs.formats.parsing import NewerRecord, parse_alert
from streams.outputs.formats.phrases import Language
from streams.outputs.formats.sender import Sender
from streams.outputs.formats.writers import FORMATS, Writer, open_writer

if TYPE_CHECKING:
    from aiokafka import ConsumerRecord

    from streams.kafka import Connection

IDS_REMEMBERED = 500_000


@click.command()
@kafka_options
@click.option("--format", type=click.Choice(FORMATS), default="table", show_default=True)
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write here; XML is a file a message."
)
@sender_options
@language_option
@click.option("--from-beginning", is_flag=True, help="Start with all the alerts that Kafka still has.")
@click.option("--exit", "once", is_flag=True, help="Print the alerts so far, and exit.")
def command(
    connection: "Connection",
    format: str,
    out: Path | None,
    sender: Sender,
    language: Language,
    from_beginning: bool,
    once: bool,
) -> None:
    """Print alerts as they come. One that Kafka delivers twice is printed once."""
    with open_writer(format, out, sender, language=language) as writer:
        run_until_stopped(_tail(connection, writer, from_beginning or once, once))


async def _tail(connection: "Connection", writer: Writer, from_beginning: bool, once: bool) -> None:
    from streams.kafka import read_topic

    seen: OrderedDict[str, None] = OrderedDict()
    async with read_topic(connection, connection.topics.alerts, from_beginning) as reader:
        if not once:
            click.echo(f"Following {connection.topics.alerts}. Ctrl-C stops.", err=True)
        async for messages in reader.backlog() if once else reader.follow():
            writer.write(list(_new_alerts(messages, seen)))


def _new_alerts(messages: Iterable["ConsumerRecord"], seen: OrderedDict[str, None]) -> Iterator[Alert]:
    for message in messages:
        try:
            alert = parse_alert(message.value or b"", f"{message.topic}/{message.partition}@{message.offset}")
        except NewerRecord:
            raise
        except InputError as error:
            click.echo(f"skipped: {error}", err=True)
            continue
        if alert["id"] not in seen:
            seen[alert["id"]] = None
            if len(seen) > IDS_REMEMBERED:
                seen.popitem(last=False)
            yield alert
