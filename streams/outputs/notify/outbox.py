"""Alerts that wait for one target, for a process that has no broker to keep them in."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypedDict

import aiohttp

from criteria.records.alerts import Alert
from streams.outputs.notify.courier import Courier

IDLE_SECONDS = 1


class OutboxState(TypedDict):
    told: list[Alert]
    waiting: list[Alert]


class Outbox:
    def __init__(self, courier: Courier, state: OutboxState) -> None:
        self.courier = courier
        self._waiting = deque(state["waiting"])
        self._posted = asyncio.Event()
        courier.told.update(((alert["area"], alert["hazard"]), alert) for alert in state["told"])

    def state(self) -> OutboxState:
        return {"told": list(self.courier.told.values()), "waiting": list(self._waiting)}

    def post(self, alerts: Iterable[Alert]) -> None:
        self._waiting.extend(alerts)
        self._posted.set()

    async def run(self, session: aiohttp.ClientSession, on_progress: Callable[[], None]) -> None:
        while True:
            self._posted.clear()
            while self._waiting:
                await self.courier.deliver(session, self._waiting[0])
                self._waiting.popleft()
                on_progress()
            await self.courier.refresh(session)
            with suppress(TimeoutError):
                await asyncio.wait_for(self._posted.wait(), IDLE_SECONDS)
