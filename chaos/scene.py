"""A chapter as it trickles into Kafka, paced so that a fault strikes, lasts and heals with data on its way."""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from random import Random
from signal import Signals

from chaos.processes import Process, until
from chaos.stage import Stage
from chaos.story import Chapter, Message
from chaos.traps import Step
from streams.kafka import publish_all

_PAUSE_SECONDS = 0.03
_KEPT_BACK = 4  # messages, to be sent after the strike and after the healing


class Scene:
    def __init__(self, stage: Stage, chapters: Sequence[Chapter], random: Random) -> None:
        """`chapters` are those so far. The last is to be sent."""
        self.stage = stage
        self.chapter = chapters[-1]
        self.random = random
        self.recovery_seconds = 0.0
        self.missed_its_step = False
        self._earlier = [message for chapter in chapters[:-1] for message in chapter.messages]
        self._messages = self.chapter.messages
        self._sent = self._allowed = 0
        self._struck_at = 0.0

    async def trickle(self) -> None:
        async def one_by_one() -> AsyncIterator[list[Message]]:
            for message in self._messages:
                await until(lambda: self._sent < self._allowed)
                yield [message]
                self._sent += 1
                await asyncio.sleep(_PAUSE_SECONDS)

        await publish_all(self.stage.connection, one_by_one())

    @property
    def sent_so_far(self) -> list[Message]:
        return self._earlier + self._messages[: self._sent]

    def allow(self, count: int) -> None:
        self._allowed = min(max(self._allowed, count), len(self._messages))

    async def sent(self, count: int) -> None:
        self.allow(count)
        await until(lambda: self._sent >= min(count, len(self._messages)))

    def begin(self) -> None:
        self.allow(len(self._messages) - _KEPT_BACK)

    def finish(self) -> None:
        self.allow(len(self._messages))

    async def moment(self) -> None:
        """Return just after a message has reached Kafka, with alerts of this chapter still to come."""
        tiles = self.chapter.tiles
        place = self.random.choice([self.random.choice(tiles), self.random.randrange(tiles[0])])
        self.begin()
        await until(lambda: self._sent > place)
        await asyncio.sleep(self.random.uniform(0, _PAUSE_SECONDS))
        self.strike()

    async def caught(self, step: Step, signal: Signals) -> Process:
        """Return when a worker has reached the step, and signalled itself there."""
        workers = {worker.pid: worker for worker in self.stage.crew.workers}
        self.begin()
        pid = await self.stage.trap.catch(step, signal)
        self.strike()
        if pid is None:  # the fault still strikes, but is not counted as one at that step
            self.missed_its_step = True
            (worker := self.random.choice(self.stage.crew.workers)).send_signal(signal)
            return worker
        return (workers | {worker.pid: worker for worker in self.stage.crew.workers})[pid]

    def strike(self) -> None:
        self._struck_at = time.monotonic()

    async def recovery(self) -> None:
        """Return when every office has judged all before the strike, and readings that were sent after it."""
        # The message in hand may have left before the strike.
        await self.sent(max(self._allowed, self._sent + 2))
        await self.stage.wait_until_judged()
        self.recovered()

    def recovered(self) -> None:
        self.recovery_seconds = time.monotonic() - self._struck_at
