"""Alerts that wait for one target, for a process that has no broker to keep them in."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NotRequired, TypedDict

import aiohttp

from criteria.records.alerts import Alert
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.set_aside import pair_of

IDLE_SECONDS = 1


class OutboxState(TypedDict):
    told: list[Alert]
    waiting: list[Alert]
    set_aside: NotRequired[list[Alert]]


class Outbox:
    def __init__(self, delivery: Delivery, state: OutboxState) -> None:
        self.delivery = delivery
        self._waiting = deque(state["waiting"])
        self._posted = asyncio.Event()
        delivery.told.update((pair_of(alert), alert) for alert in state["told"])
        for alert in state.get("set_aside", ()):
            delivery.set_aside.add(alert)

    def state(self) -> OutboxState:
        told, set_aside = list(self.delivery.told.values()), list(self.delivery.set_aside)
        return {"told": told, "waiting": list(self._waiting), "set_aside": set_aside}

    def post(self, alerts: Iterable[Alert]) -> None:
        self._waiting.extend(alerts)
        self._posted.set()

    async def run(
        self,
        session: aiohttp.ClientSession,
        on_progress: Callable[[], None],
        on_refusal: Callable[[Alert, str], None],
    ) -> None:
        while True:
            self._posted.clear()
            set_aside = len(self.delivery.set_aside)
            await self.delivery.retry_set_aside(session)
            while self._waiting:
                receipt = await self.delivery.deliver(session, self._waiting[0])
                if receipt.refusal:
                    on_refusal(self._waiting[0], receipt.refusal)
                self._waiting.popleft()
                on_progress()
            await self.delivery.refresh(session)
            if len(self.delivery.set_aside) < set_aside:
                on_progress()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._posted.wait(), IDLE_SECONDS)
