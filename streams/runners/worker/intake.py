"""What the agents get next: the input in order of arrival, and what is new in the log."""

from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf

from aiokafka import ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError

from streams.kafka.progress import Offsets
from streams.runners.worker.merging import Merger

Runs = list[list[ConsumerRecord]]


@dataclass
class Fetch:
    """With no positions, a rebalance has cut in. The next assignment starts from known offsets anyway."""

    messages: dict[TopicPartition, list[ConsumerRecord]] = field(default_factory=dict)
    positions: Offsets = field(default_factory=dict)


@dataclass
class Work:
    to_route: Runs = field(default_factory=list)
    to_judge: Runs = field(default_factory=list)
    positions: Offsets = field(default_factory=dict)  # once it is done
    moved: list[TopicPartition] = field(default_factory=list)
    skipped: dict[TopicPartition, range] = field(default_factory=dict)  # offsets of the input that never came


class Intake:
    """For one assignment. `fetch` is given the partitions, and how many milliseconds it may wait."""

    def __init__(
        self,
        log: set[TopicPartition],
        fetch: Callable[[Collection[TopicPartition], int], Awaitable[Fetch]],
        ends: Callable[[Collection[TopicPartition]], Awaitable[Offsets]],
    ) -> None:
        self.more_input_waits = False  # on the broker, beyond the last fetch
        self._log = log
        self._fetch = fetch
        self._ask_for_ends = ends
        self._merger = Merger()
        self._fetched_until: Offsets = {}

    async def next(self, positions: Offsets) -> Work:
        inputs = positions.keys() - self._log - self._merger.held_from.keys()
        fetch = await self._fetch(inputs | self._log, 10 if self._merger.held_from else 1000)
        if not fetch.positions:
            return Work()
        to_route = await self._in_order(fetch, {tp: fetch.positions[tp] for tp in inputs})
        to_judge = [messages for tp, messages in fetch.messages.items() if tp in self._log]
        held = self._merger.held_from
        moved = [*fetch.messages, *(held if to_route else ())]
        skipped = {tp: gap for tp in inputs if (gap := self._gap(fetch, tp, positions[tp]))}
        self._fetched_until |= fetch.positions
        return Work(to_route, to_judge, fetch.positions | held, moved, skipped)

    def _gap(self, fetch: Fetch, tp: TopicPartition, start: int) -> range:
        """The client goes on from the oldest message without a word when the one it wants is deleted."""
        messages = fetch.messages.get(tp)
        return range(
            self._fetched_until.get(tp, start), messages[0].offset if messages else fetch.positions[tp]
        )

    async def _in_order(self, fetch: Fetch, inputs: Offsets) -> Runs:
        fetched = {tp: messages for tp, messages in fetch.messages.items() if tp in inputs}
        if not fetched and not self._merger.held_from:
            self.more_input_waits = False
            return []
        # Partitions are fetched ahead at different moments, so what came with one says nothing of another.
        ends = await self._ends(inputs)
        unfinished = {tp for tp in inputs if inputs[tp] < ends.get(tp, inf)}
        self.more_input_waits = bool(unfinished)
        return self._merger.runs(fetched, unfinished)

    async def _ends(self, partitions: Collection[TopicPartition]) -> Offsets:
        """Nothing, while a leader is being chosen."""
        with suppress(KafkaError):
            return await self._ask_for_ends(partitions)
        return {}
