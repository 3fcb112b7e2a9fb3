"""The time by Kafka's clock, which all workers share. One with a wrong clock of its own expires nothing."""

import logging
import time
from typing import Protocol

log = logging.getLogger(__name__)

LOG_APPEND_TIME = 1
_TOLERATED_SECONDS = 60


class Stamped(Protocol):
    @property
    def timestamp(self) -> int: ...
    @property
    def timestamp_type(self) -> int: ...


class BrokerClock:
    """It is this machine's until it has seen a broker's stamp, which only LogAppendTime gives."""

    def __init__(self) -> None:
        self._epoch: float | None = None  # the broker's time when the monotonic clock stood at zero
        self._has_warned = False

    def now(self) -> float:
        return time.time() if self._epoch is None else self._epoch + time.monotonic()

    @property
    def skew(self) -> float:
        """By how many seconds this machine is ahead."""
        return time.time() - self.now()

    def see(self, receipt: Stamped) -> None:
        """Of a send that has just ended."""
        if receipt.timestamp_type != LOG_APPEND_TIME:
            return
        self._epoch = receipt.timestamp / 1000 - time.monotonic()
        is_wrong = abs(self.skew) > _TOLERATED_SECONDS
        if is_wrong and not self._has_warned:
            log.warning("This machine's clock is %+.0f s off Kafka's. Going by Kafka's", self.skew)
        self._has_warned = is_wrong
