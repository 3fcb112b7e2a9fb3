"""Sends alerts to one target, in order.

A target that is down keeps them waiting. One that refuses a message gets the next, and the refused one
is set aside and tried again later, since a wrong secret is refused in the same words as a bad message.
"""

import asyncio
import hashlib
import logging
import random
import time
from collections import Counter, OrderedDict
from collections.abc import Iterator
from typing import NamedTuple

import aiohttp

from criteria.records.alerts import Alert
from criteria.times import MINUTE
from streams.outputs.monitoring import Trouble
from streams.outputs.notify.set_aside import Pair, SetAside, pair_of
from streams.outputs.notify.subscription import Subscription
from streams.outputs.notify.target import DeliveryError, Target

RETRY_SECONDS = (0.25, 30)  # the first pause and the longest
SET_ASIDE_RETRY_SECONDS = (5, 5 * MINUTE)
LONGEST_RETRY_AFTER = 10 * MINUTE
DOWN_AFTER_SECONDS = 30
DOWN_AFTER_REFUSALS = 3  # of different alerts in a row
# A filter's 403 or a crash's 500 can be for one message too. Only going on to the next one tells.
LONGEST_DOUBT_SECONDS = 5 * MINUTE
REFRESH_SECONDS = 30
REMEMBERED_IDS = 100_000

log = logging.getLogger(__name__)


class Receipt(NamedTuple):
    due: bool  # False if the alert was a repeat, or not for this target
    refusal: str = ""  # why it was set aside


class Delivery:
    def __init__(self, target: Target, subscription: Subscription) -> None:
        self.target = target
        self.subscription = subscription
        self.told: dict[Pair, Alert] = {}  # the last alert of each area and hazard
        self.set_aside = SetAside()
        self.trouble = Trouble()
        self.results = Counter(taken=0, set_aside=0, failed=0)
        self._refused_in_a_row = 0
        self._seen: OrderedDict[str, None] = OrderedDict()
        self._next_refresh = 0.0
        self._next_retry = 0.0  # at once: a restart is how a wrong secret is put right
        self._retry_pauses = _pauses(*SET_ASIDE_RETRY_SECONDS)

    @property
    def name(self) -> str:
        """What its progress is kept under. Two that would deliver differently never share one."""
        digest = hashlib.sha256(f"{self.target.fingerprint} {self.subscription}".encode()).hexdigest()
        return f"{self.target.kind}-{digest[:16]}"

    @property
    def problem(self) -> str:
        """Why alerts are not getting through, once that is more than a hiccup."""
        if self._refused_in_a_row >= DOWN_AFTER_REFUSALS:
            return f"{self.target} refuses every alert: {self.trouble.cause}"
        if self.trouble.cause and self.trouble.seconds >= DOWN_AFTER_SECONDS:
            return f"{self.target} has been down for {self.trouble.seconds:.0f} s: {self.trouble.cause}"
        return ""

    def in_force(self) -> list[Alert]:
        return [alert for alert in self.told.values() if alert["action"] != "clear"]

    def recall(self, alert: Alert, was_set_aside: bool = False) -> bool:
        """Take note of an alert that was dealt with before a restart. False if it was not for this target."""
        if due := self._is_due(alert):
            (self.set_aside.add if was_set_aside else self.set_aside.settle)(alert)
        self._note(alert, told=due)
        return due

    async def deliver(self, session: aiohttp.ClientSession, alert: Alert) -> Receipt:
        """Returns once the alert is taken or set aside, however long that takes."""
        receipt = await self.insist(session, alert) if self._is_due(alert) else Receipt(due=False)
        self._note(alert, told=receipt.due)
        return receipt

    async def insist(self, session: aiohttp.ClientSession, alert: Alert) -> Receipt:
        started, pauses = time.monotonic(), _pauses(*RETRY_SECONDS)
        while True:
            if self.trouble.cause:  # then the fault was not in those messages, and they go first
                await self._resend(session, pair_of(alert))
            if not (error := await self._send(session, alert)):
                return Receipt(due=True)
            is_doubted = error.may_be_refusal and time.monotonic() - started >= LONGEST_DOUBT_SECONDS
            if error.is_refusal or is_doubted:
                self._put_aside(alert, error)
                return Receipt(due=True, refusal=f"{self.target} refused it with {error}")
            pause = max(next(pauses), min(error.retry_after, LONGEST_RETRY_AFTER))
            self._complain(f"did not take {_about(alert)}: {error}. Next try in {pause:.1f} s")
            await asyncio.sleep(pause)

    async def retry_set_aside(self, session: aiohttp.ClientSession) -> None:
        """Call often: it keeps its own pace."""
        while time.monotonic() >= self._next_retry and (pair := self.set_aside.next_pair()):
            if error := await self._resend(session, pair):
                self._next_retry = time.monotonic() + next(self._retry_pauses)
                self._complain(f"has still not taken {len(self.set_aside)} set aside: {error}")

    async def refresh(self, session: aiohttp.ClientSession) -> None:
        """Call often, but only with no alert waiting: an outdated `told` could end a level in force."""
        if not self.target.forgets or time.monotonic() < self._next_refresh:
            return
        self._next_refresh = time.monotonic() + REFRESH_SECONDS
        try:
            await self.target.refresh(session, self.told.values())
        except DeliveryError as error:
            self._failed(error)
            self._complain(f"could not be reminded of the levels in force: {error}")
        else:
            self.set_aside = SetAside()  # it now has the last word on each
            self._working()

    async def _send(self, session: aiohttp.ClientSession, alert: Alert) -> DeliveryError | None:
        try:
            await self.target.send(session, alert)
        except DeliveryError as error:
            self._failed(error)
            return error
        log.info("%s took %s", self.target, _about(alert))
        self.results["taken"] += 1
        self.set_aside.settle(alert)
        self._working()
        return None

    async def _resend(self, session: aiohttp.ClientSession, pair: Pair) -> DeliveryError | None:
        """How the last try went."""
        error = None
        for alert in self.set_aside.of(pair):
            if (error := await self._send(session, alert)) and not error.is_refusal:
                break
        return error

    def _put_aside(self, alert: Alert, error: DeliveryError) -> None:
        log.error("%s refused %s with %s. It is set aside.", self.target, _about(alert), error)
        if not self.set_aside:
            self._retry_soon()
        self.set_aside.add(alert)
        self.results["set_aside"] += 1
        self._refused_in_a_row += 1
        if self._refused_in_a_row >= DOWN_AFTER_REFUSALS:
            self.trouble.note(str(error))
            self._complain(f"has refused {self._refused_in_a_row} alerts in a row. Check its URL and secret")

    def _failed(self, error: DeliveryError) -> None:
        self.results["failed"] += 1
        if not error.is_refusal:
            self.trouble.note(str(error))
        elif self._refused_in_a_row < DOWN_AFTER_REFUSALS:
            self.trouble.end()  # it answers

    def _working(self) -> None:
        if self.problem:
            log.info("%s takes alerts again.", self.target)
            self._retry_soon()
        self.trouble.end()
        self._refused_in_a_row = 0

    def _retry_soon(self) -> None:
        self._retry_pauses = _pauses(*SET_ASIDE_RETRY_SECONDS)
        self._next_retry = time.monotonic() + next(self._retry_pauses)

    def _complain(self, words: str) -> None:
        if self.problem:
            log.error("ALERTS ARE NOT BEING DELIVERED: %s %s.", self.target, words)
        else:
            log.warning("%s %s.", self.target, words)

    def _is_due(self, alert: Alert) -> bool:
        # A restarted worker repeats its last alerts, and an old clear must not follow a newer issue.
        return alert["id"] not in self._seen and self.subscription.wants(alert, self.told.get(pair_of(alert)))

    def _note(self, alert: Alert, told: bool) -> None:
        if told:
            self.told[pair_of(alert)] = alert
        self._seen[alert["id"]] = None
        if len(self._seen) > REMEMBERED_IDS:
            self._seen.popitem(last=False)


def _about(alert: Alert) -> str:
    return f"{alert['area']} {alert['hazard']} {alert['action']} ({alert['id']})"


def _pauses(pause: float, longest: float) -> Iterator[float]:
    while True:
        yield pause * random.uniform(0.75, 1)
        pause = min(pause * 2, longest)
