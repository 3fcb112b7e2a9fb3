"""`kijun dead-letters`"""

import asyncio
import functools
import hashlib
from collections import Counter
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from typing import Any

import click
import orjson

from criteria.errors import InputError, counted
from criteria.times import format_time
from streams.cli.kafka_options import kafka_options
from streams.kafka import Connection, read_topic
from streams.kafka.dead_letters import DeadLetter, LetterJoiner, NewerLetter, parse_dead_letter, payload_of

_PAYLOAD_SHOWN = 100


@dataclass(frozen=True)
class Selection:
    kinds: tuple[str, ...]
    ids: tuple[str, ...]

    async def letters(self, connection: Connection) -> AsyncIterator[DeadLetter]:
        """Each once, and none that comes while we read: resending may well bring more."""
        joiner = LetterJoiner()
        async with read_topic(connection, connection.topics.dead_letters) as reader:
            async for messages in reader.backlog():
                for message in messages:
                    try:
                        letter = parse_dead_letter(message.value or b"", f"{message.topic}@{message.offset}")
                    except NewerLetter:
                        raise
                    except InputError as error:
                        click.echo(f"skipped: {error}", err=True)
                        continue
                    if self._takes(letter) and (whole := joiner.add(letter)):
                        yield whole
        for letter in joiner.incomplete():
            yield letter

    def _takes(self, letter: DeadLetter) -> bool:
        return (not self.kinds or letter["kind"] in self.kinds) and (not self.ids or letter["id"] in self.ids)


def _selection_options(command: Callable[..., None]) -> Callable[..., None]:
    @click.option(
        "--kind", "kinds", multiple=True, metavar="KIND", help="Only this kind, such as unknown_station."
    )
    @click.option("--id", "ids", multiple=True, metavar="ID", help="Only this letter. Both may be repeated.")
    @functools.wraps(command)
    def with_selection(kinds: tuple[str, ...], ids: tuple[str, ...], **others: Any) -> None:
        command(selection=Selection(kinds, ids), **others)

    return with_selection


@click.group()
def command() -> None:
    """List the records that the worker refused, and send them again."""


@command.command("list")
@kafka_options
@_selection_options
@click.option("--format", type=click.Choice(["table", "jsonl"]), default="table", show_default=True)
def list_(connection: Connection, selection: Selection, format: str) -> None:
    """Show each dead letter with its origin and reason."""

    async def show() -> None:
        kinds: Counter[str] = Counter()
        async for letter in selection.letters(connection):
            kinds[letter["kind"]] += 1
            click.echo(orjson.dumps(letter) if format == "jsonl" else _described(letter))
        tally = ", ".join(f"{count:,} {_printable(kind)}" for kind, count in kinds.most_common())
        click.echo(f"Dead letters: {tally or 'none'}.", err=True)

    asyncio.run(show())


@command.command()
@kafka_options
@_selection_options
def resend(connection: Connection, selection: Selection) -> None:
    """Send records again to the topic that they came from, as when the rules have gained their station.

    The letters stay in their topic. A record that is still bad gets another.
    """

    async def send() -> None:
        sent, left = set(), 0
        await connection.ensure_topics(*connection.topics.inputs)
        async with connection.producer() as producer:
            async for letter in selection.letters(connection):
                payload = payload_of(letter)
                if payload is None or letter["topic"] not in connection.topics.inputs:
                    left += 1
                elif (digest := hashlib.sha256(payload).digest()) not in sent:
                    await producer.send_and_wait(letter["topic"], payload, partition=0)
                    sent.add(digest)
        unsent = f" Left {counted(left, 'dead letter')} with nothing to send." if left else ""
        click.echo(f"Sent {counted(len(sent), 'record')} again.{unsent}", err=True)

    asyncio.run(send())


def _described(letter: DeadLetter) -> str:
    item = "" if letter["item"] is None else f"[{letter['item']}]"
    origin = f"{letter['topic']}/{letter['partition']}@{letter['offset']}{item}"
    lines = [
        f"{letter['id']}  {format_time(letter['timestamp'] // 1000)}  {origin}  {letter['kind']}",
        letter["reason"],
    ]
    if letter.get("encoding") == "utf-8" and (payload := letter.get("payload")):
        lines.append(payload[:_PAYLOAD_SHOWN] + "..." * (len(payload) > _PAYLOAD_SHOWN))
    return "\n    ".join(map(_printable, lines))


def _printable(text: str) -> str:
    """What a producer sent must not be able to steer the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
