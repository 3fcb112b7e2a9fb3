"""Polls feeds in turn, backs off from one that fails, and says when one is in trouble."""

import asyncio
import random
import time
from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from criteria.times import MINUTE
from streams.sources.context import latest_believable
from streams.sources.files import ReadContext, Record

LONGEST_BACK_OFF = 10 * MINUTE
_LONGEST_FIRST_RETRY = MINUTE


class Source(Protocol):
    @property
    def trouble(self) -> str:
        """What is wrong with the feeds now, or nothing."""

    @property
    def troubles(self) -> Mapping[str, str]:
        """The same for each feed, by its name."""

    def records(self) -> AsyncIterator[list[Record]]:
        """Batches without end. A batch counts as delivered once the next is asked for."""


class FeedError(Exception):
    """A fault that may pass. The poll is tried again, after `retry_after` seconds at the soonest."""

    def __init__(self, cause: str, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class Feed(Protocol):
    name: str
    interval: float
    warning: str  # what is wrong although the polls succeed

    def poll(self) -> AsyncIterator[list[Record]]:
        """Whatever is new. After a FeedError, the next poll goes on where this one stopped."""


@dataclass
class _Turn:
    feed: Feed
    due: float
    failures: int = 0
    trouble: str = ""


def back_off(interval: float, failures: int, retry_after: float = 0) -> float:
    """Doubles with each failure. The jitter keeps many clients from returning to a server at once."""
    wait = min(interval, _LONGEST_FIRST_RETRY) * 2 ** min(failures - 1, 30)
    return float(max(min(wait, LONGEST_BACK_OFF), retry_after) * random.uniform(1, 1.25))


class Poller:
    """One poll at a time, so that history is in before a forecast moves the engine's clock past it."""

    def __init__(self, feeds: Sequence[Feed], context: ReadContext) -> None:
        self._turns = [_Turn(feed, due=0) for feed in feeds]
        self._context = context

    @property
    def trouble(self) -> str:
        return "; ".join(f"{name}: {trouble}" for name, trouble in self.troubles.items() if trouble)

    @property
    def troubles(self) -> Mapping[str, str]:
        return {turn.feed.name: turn.trouble for turn in self._turns}

    async def records(self) -> AsyncIterator[list[Record]]:
        while True:
            turn = min(self._turns, key=lambda turn: turn.due)
            await asyncio.sleep(max(0, turn.due - time.monotonic()))
            self._context.latest = latest_believable()
            try:
                async for records in turn.feed.poll():
                    if records:
                        yield records
            except FeedError as error:
                turn.failures += 1
                wait = back_off(turn.feed.interval, turn.failures, error.retry_after)
                turn.trouble = str(error)
                self._context.on_note(f"{turn.feed.name}: {error}; trying again in {wait:.0f} s")
            else:
                turn.failures, wait = 0, turn.feed.interval
                if turn.trouble != turn.feed.warning:
                    turn.trouble = turn.feed.warning
                    self._context.on_note(f"{turn.feed.name}: {turn.trouble or 'working again'}")
            turn.due = time.monotonic() + wait
