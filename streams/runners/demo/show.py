"""Plays the scenes and tells their story."""

import asyncio
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import asynccontextmanager

from criteria.engine.engine import Engine
from criteria.engine.office import Record
from criteria.records.alerts import Alert
from criteria.rules.ruleset import RuleSet
from streams.outputs.formats.table import AlertTable
from streams.outputs.serving import serving
from streams.runners.demo.weather import Scene
from streams.runners.watch.local import LocalEngine

# Judges each record as a message of its own, and gives the alerts.
Play = Callable[[Sequence[Record]], Awaitable[list[Alert]]]


async def perform(scenes: Iterable[Scene], play: Play, table: AlertTable, pause: float) -> None:
    """`pause` is the time that a reader gets for each alert."""
    for scene in scenes:
        if scene.title:
            table.say(scene.title, heading=True)
        table.say(scene.words)
        await asyncio.sleep(4 * pause)
        # Offices are judged side by side, and any of them may finish first.
        for alert in sorted(await play(scene.messages), key=lambda alert: (alert["time"], alert["area"])):
            table.write([alert])
            await asyncio.sleep(pause)


@asynccontextmanager
async def in_process(ruleset: RuleSet, listener: socket.socket, token: str | None) -> AsyncIterator[Play]:
    local = LocalEngine(Engine(ruleset), generated=True)

    async def play(messages: Sequence[Record]) -> list[Alert]:
        return [alert for message in messages for alert in local.counted(local.judge([message])).alerts]

    async with serving(listener, local.routes(token)):
        yield play
