"""Carries alerts to one target, in order, and tries each until it is taken."""

import asyncio
import hashlib
import logging
import random
import time
from collections import OrderedDict
from collections.abc import Iterator

import aiohttp

from criteria.records.alerts import Alert
from streams.outputs.notify.subscription import Subscription
from streams.outputs.notify.target import DeliveryError, Target

FIRST_RETRY_SECONDS = 0.25
LONGEST_RETRY_SECONDS = 30
LONGEST_RETRY_AFTER = 600
REFRESH_SECONDS = 30
REMEMBERED_IDS = 100_000

log = logging.getLogger(__name__)


class Courier:
    def __init__(self, target: Target, subscription: Subscription) -> None:
        self.target = target
        self.subscription = subscription
        self.told: dict[tuple[str, str], Alert] = {}  # the last alert of each area and hazard
        self._seen: OrderedDict[str, None] = OrderedDict()
        self._next_refresh = 0.0

    @property
    def name(self) -> str:
        """What its progress is kept under. Couriers that would deliver differently never share one."""
        digest = hashlib.sha256(f"{self.target.fingerprint} {self.subscription}".encode()).hexdigest()
        return f"{self.target.kind}-{digest[:16]}"

    def in_force(self) -> list[Alert]:
        return [alert for alert in self.told.values() if alert["action"] != "clear"]

    def recall(self, alert: Alert) -> None:
        """Take note of an alert that was dealt with before a restart."""
        self._note(alert, told=self._is_due(alert))

    async def deliver(self, session: aiohttp.ClientSession, alert: Alert) -> bool:
        """Returns once the alert is dealt with, however long that takes. False if it was not for this target."""
        due = self._is_due(alert)
        if due:
            await self.insist(session, alert)
        self._note(alert, told=due)
        return due

    async def insist(self, session: aiohttp.ClientSession, alert: Alert) -> None:
        about = f"{alert['area']} {alert['hazard']} {alert['action']} ({alert['id']})"
        for pause in _pauses():
            try:
                await self.target.send(session, alert)
            except DeliveryError as error:
                if error.final:
                    log.error("%s refused %s with %s. It is left out.", self.target, about, error)
                    return
                pause = max(pause, min(error.retry_after, LONGEST_RETRY_AFTER))
                log.warning("%s did not take %s: %s. Next try in %.1f s.", self.target, about, error, pause)
                await asyncio.sleep(pause)
            else:
                log.info("%s took %s", self.target, about)
                return

    async def refresh(self, session: aiohttp.ClientSession) -> None:
        """Call often, but only with no alert waiting: an outdated `told` could end a level in force."""
        if time.monotonic() < self._next_refresh:
            return
        self._next_refresh = time.monotonic() + REFRESH_SECONDS
        try:
            await self.target.refresh(session, self.told.values())
        except DeliveryError as error:
            log.warning("%s could not be reminded of the levels in force: %s", self.target, error)

    def _is_due(self, alert: Alert) -> bool:
        # A restarted worker repeats its last alerts, and an old clear must not follow a newer issue.
        if alert["id"] in self._seen:
            return False
        return self.subscription.wants(alert, self.told.get((alert["area"], alert["hazard"])))

    def _note(self, alert: Alert, told: bool) -> None:
        if told:
            self.told[alert["area"], alert["hazard"]] = alert
        self._seen[alert["id"]] = None
        if len(self._seen) > REMEMBERED_IDS:
            self._seen.popitem(last=False)


def _pauses() -> Iterator[float]:
    pause: float = FIRST_RETRY_SECONDS
    while True:
        yield pause * random.uniform(0.75, 1)
        pause = min(pause * 2, LONGEST_RETRY_SECONDS)
