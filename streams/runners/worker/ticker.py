"""Ticks, which move the clock on a silent stream and prove that the log makes the round trip."""

import asyncio
import logging
from contextlib import suppress

from aiokafka.errors import KafkaError

from streams.kafka.progress import Offsets, Progress
from streams.runners.worker.agents import Context
from streams.runners.worker.consumer import BatchConsumer
from streams.runners.worker.entries import Tick, encode_entry
from streams.runners.worker.health import BROKER, duty_of
from streams.runners.worker.outbox import Outgoing

log = logging.getLogger(__name__)

TICK_SECONDS = 1
# An office counts its silence from the first tick after its data, so a tick must not be much older than that.
_STALEST_TICK = 30


class Ticker:
    def __init__(self, context: Context, progress: Progress, consumer: BatchConsumer) -> None:
        self._context = context
        self._progress = progress
        self._consumer = consumer
        self._awaited: tuple[int, Offsets] | None = None  # a wall time, and where the input ended then

    async def keep_ticking(self) -> None:
        while True:
            if self._consumer.has_taken_over:
                await self.tick()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._consumer.took_over.wait(), TICK_SECONDS)
            self._consumer.took_over.clear()

    async def tick(self) -> None:
        try:
            wall = await self._routed_until()
        except KafkaError as error:
            log.warning("Cannot read the offsets: %s", error)
            wall = None
        topic, (value,) = self._context.topics.log, encode_entry(Tick(wall))
        ours = [tp.partition for tp in self._consumer.positions if tp.topic == topic]
        await self._context.outbox.deliver(Outgoing(topic, None, value, partition) for partition in ours)

    async def _routed_until(self) -> int | None:
        """A wall time by which all input has been routed, by whichever worker.

        Moving the clock past waiting input would, after an outage, expire levels ahead of the backlog.
        """
        context, now = self._context, int(self._context.outbox.clock.now())
        inputs = self._progress.partitions(*context.topics.inputs)
        ends = await self._progress.ends({*inputs, *self._consumer.positions})
        lags = {
            tp: max(0, ends[tp] - position) for tp, position in self._consumer.positions.items() if tp in ends
        }
        context.metrics.set_lag(lags)
        context.health.advance(BROKER, *(duty_of(tp) for tp in inputs if lags.get(tp) == 0))

        if self._awaited is None or self._awaited[0] < now - _STALEST_TICK:
            self._awaited = now, {tp: ends[tp] for tp in inputs}
        wall, awaited = self._awaited
        if not await self._progress.has_reached(awaited):
            return None
        self._awaited = None
        return wall
