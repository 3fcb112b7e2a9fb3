"""A worker is healthy while every partition that it owns makes progress.

A live process proves little: after a broker restart, a client can sit idle for ever.
"""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from aiokafka import TopicPartition

log = logging.getLogger(__name__)

BROKER = "the broker"
GROUP = "joining the group"
_UNHEALTHY_AFTER = 30


def duty_of(tp: TopicPartition) -> str:
    return f"{tp.topic}/{tp.partition}"


class Health:
    def __init__(self, stuck_after: float) -> None:
        self._stuck_after = stuck_after
        self._progress = {GROUP: time.monotonic()}
        self._sign_of_progress: Callable[[], object] | None = None

    def expect(self, activities: Iterable[str]) -> None:
        """New activities start as far behind as the old, so that endless rebalancing is seen as a stall too."""
        self._progress = dict.fromkeys(activities, min(self._progress.values()))

    def advance(self, *activities: str) -> None:
        # Replaced, not changed, because the watchdog reads it from its own thread.
        self._progress = self._progress | dict.fromkeys(self._progress.keys() & activities, time.monotonic())

    def advance_all(self) -> None:
        self.advance(*self._progress)

    @contextmanager
    def working(self, sign_of_progress: Callable[[], object]) -> Iterator[None]:
        """Long work that cannot stop to report counts as progress while the sign keeps changing."""
        self._sign_of_progress = sign_of_progress
        try:
            yield
        finally:
            self._sign_of_progress = None

    @property
    def stalled_seconds(self) -> float:
        return time.monotonic() - min(self._progress.values())

    @property
    def problem(self) -> str:
        activity, since = min(self._progress.items(), key=lambda pair: pair[1])
        stalled = time.monotonic() - since
        is_late = stalled > min(_UNHEALTHY_AFTER, self._stuck_after / 2)
        return f"no progress with {activity} for {stalled:.0f} s" if is_late else ""

    def start_watchdog(self) -> None:
        """From a thread, so that it also works when the event loop is what hangs."""
        threading.Thread(target=self._watch, name="watchdog", daemon=True).start()

    def _watch(self) -> None:
        last = None
        while self.stalled_seconds < self._stuck_after:
            time.sleep(0.5)
            if (sign := self._sign_of_progress) and last != (last := sign()):
                self.advance_all()
        log.critical("Exiting, so that another worker can take over: %s", self.problem)
        os._exit(1)
