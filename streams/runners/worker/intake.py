"""What the agents get next: the input in order of arrival, and the log in batches as deep as the load allows."""

import time
from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf

from aiokafka import ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError

from streams.kafka.progress import Offsets
from streams.runners.worker.merging import Merger

# A call of the engine costs much the same for one snapshot as for twenty, so a backlog is routed for a while,
# and then judged in one go.
_RUN_AHEAD_SECONDS = 3
_BACKLOG_BYTES = 64 * 2**20

Runs = list[list[ConsumerRecord]]


@dataclass
class Fetch:
    """With no positions, a rebalance has cut in. The next assignment starts from known offsets anyway."""

    messages: dict[TopicPartition, list[ConsumerRecord]] = field(default_factory=dict)
    positions: Offsets = field(default_factory=dict)
    unfinished: set[TopicPartition] = field(default_factory=set)  # the broker had more of these


@dataclass
class Work:
    to_route: Runs = field(default_factory=list)
    to_judge: Runs = field(default_factory=list)
    positions: Offsets = field(default_factory=dict)  # once it is done
    moved: list[TopicPartition] = field(default_factory=list)


class Intake:
    """For one assignment. `fetch` is given the partitions, and how many milliseconds it may wait."""

    def __init__(
        self,
        log: set[TopicPartition],
        fetch: Callable[[Collection[TopicPartition], int], Awaitable[Fetch]],
        ends: Callable[[Collection[TopicPartition]], Awaitable[Offsets]],
    ) -> None:
        self._log = log
        self._fetch = fetch
        self._ask_for_ends = ends
        self._merger = Merger()
        self._has_backlog = False  # of input
        self._ahead_until: float | None = None  # set while a backlog is routed and not yet judged

    async def next(self, positions: Offsets) -> Work:
        inputs = positions.keys() - self._log - self._merger.held_from.keys()
        fetch = await self._next_fetch(inputs, positions)
        if not fetch.positions:
            return Work()
        self._has_backlog = not fetch.unfinished.isdisjoint(inputs)
        to_route = await self._in_order(fetch, {tp: fetch.positions.get(tp, positions[tp]) for tp in inputs})
        to_judge = [messages for tp, messages in fetch.messages.items() if tp in self._log]
        held = self._merger.held_from
        return Work(
            to_route, to_judge, fetch.positions | held, [*fetch.messages, *(held if to_route else ())]
        )

    async def _next_fetch(self, inputs: set[TopicPartition], positions: Offsets) -> Fetch:
        wait = 10 if self._merger.held_from else 1000
        if self._has_backlog and self._log and inputs:
            self._ahead_until = self._ahead_until or time.monotonic() + _RUN_AHEAD_SECONDS
            if time.monotonic() < self._ahead_until:
                return await self._fetch(inputs, wait)
        if self._ahead_until:
            self._ahead_until = None
            return await self._log_to_its_end(positions)
        return await self._fetch(inputs | self._log, wait)

    async def _log_to_its_end(self, positions: Offsets) -> Fetch:
        ends, size = await self._ends(self._log), 0
        whole = Fetch(positions={tp: positions[tp] for tp in self._log})
        while size < _BACKLOG_BYTES and (behind := [tp for tp in ends if whole.positions[tp] < ends[tp]]):
            if not (fetch := await self._fetch(behind, 100)).positions:
                return fetch
            whole.positions |= fetch.positions
            for tp, messages in fetch.messages.items():
                whole.messages.setdefault(tp, []).extend(messages)
                size += sum(message.serialized_value_size for message in messages)
        return whole

    async def _in_order(self, fetch: Fetch, inputs: Offsets) -> Runs:
        fetched = {tp: messages for tp, messages in fetch.messages.items() if tp in inputs}
        if not fetched and not self._merger.held_from:
            return []
        # Partitions are fetched ahead at different moments, so what came with one says nothing of another.
        ends = await self._ends(inputs)
        return self._merger.runs(fetched, {tp for tp in inputs if inputs[tp] < ends.get(tp, inf)})

    async def _ends(self, partitions: Collection[TopicPartition]) -> Offsets:
        """Nothing, while a leader is being chosen."""
        with suppress(KafkaError):
            return await self._ask_for_ends(partitions)
        return {}
