"""One fault and one period of input, paced so that the fault begins, lasts and ends with data on its way."""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from random import Random
from signal import Signals

from aiokafka.errors import KafkaError

from chaos.failpoints import Step
from chaos.installation import Installation
from chaos.processes import Process, until
from chaos.workload import Message, Period
from criteria.errors import InputError
from streams.kafka import publish_all

_PAUSE_SECONDS = 0.03
_KEPT_BACK = 4  # messages, to be sent after the fault has begun and after it has ended


class Experiment:
    def __init__(self, installation: Installation, periods: Sequence[Period], random: Random) -> None:
        """`periods` are those so far. The last is to be sent."""
        self.installation = installation
        self.supervisor = installation.supervisor
        self.period = periods[-1]
        self.random = random
        self.recovery_seconds = 0.0
        self.missed_its_step = False
        self._earlier = [message for period in periods[:-1] for message in period.messages]
        self._messages = self.period.messages
        self._sent = self._allowed = 0
        self._injected_at = 0.0

    async def send_paced(self) -> None:
        async def one_by_one() -> AsyncIterator[list[Message]]:
            for message in self._messages[self._sent :]:
                await until(lambda: self._sent < self._allowed)
                yield [message]
                self._sent += 1
                await asyncio.sleep(_PAUSE_SECONDS)

        while self._sent < len(self._messages):
            with suppress(InputError, KafkaError):  # the brokers may be away for longer than a send waits
                await publish_all(self.installation.connection, one_by_one())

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

    async def random_moment(self) -> None:
        """Return just after a message has reached Kafka, with alerts of this period still to come."""
        tiles = self.period.tiles
        place = self.random.choice([self.random.choice(tiles), self.random.randrange(tiles[0])])
        self.begin()
        await until(lambda: self._sent > place)
        await asyncio.sleep(self.random.uniform(0, _PAUSE_SECONDS))
        self.start_timer()

    async def signal_at(self, step: Step, signal: Signals) -> Process:
        """Return when a worker has reached the step, and signalled itself there."""
        workers = {worker.pid: worker for worker in self.supervisor.workers}
        self.begin()
        pid = await self.installation.failpoint.signal_at(step, signal)
        self.start_timer()
        if pid is None:  # it is still injected, but not counted as one at that step
            self.missed_its_step = True
            (worker := self.random.choice(self.supervisor.workers)).send_signal(signal)
            return worker
        return (workers | {worker.pid: worker for worker in self.supervisor.workers})[pid]

    def start_timer(self) -> None:
        self._injected_at = time.monotonic()

    async def recovery(self) -> None:
        """Return when every office has judged all before the fault, and readings that were sent after it."""
        # The message in hand may have left before the fault.
        await self.sent(max(self._allowed, self._sent + 2))
        await self.installation.wait_until_judged()
        self.stop_timer()

    def stop_timer(self) -> None:
        self.recovery_seconds = time.monotonic() - self._injected_at
