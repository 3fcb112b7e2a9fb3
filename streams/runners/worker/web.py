"""The worker's HTTP side: probes, metrics, and the status page for the areas of all workers."""

from collections.abc import Mapping, Sequence
from typing import Any

import aiohttp
from aiohttp import web

from criteria.engine.office import Office
from criteria.records.alerts import LevelRecord
from criteria.rules.area import Area
from streams.outputs.jma_metrics import JmaMetrics
from streams.outputs.status import NotHere, status_routes
from streams.outputs.status.recent import RecentAlerts
from streams.runners.worker.agents import Context
from streams.runners.worker.page_topics import PageTopics
from streams.runners.worker.worker import Worker

_PEER_TIMEOUT = aiohttp.ClientTimeout(total=4)  # less than the page waits for us
_CATCHING_UP = "the worker is joining its group or catching up"


def routes(
    worker: Worker, context: Context, token: str | None, generated: bool, topics: PageTopics
) -> list[web.RouteDef]:
    """Probes and scrapers need no token."""
    status = _Status(worker, context, token, generated, topics)
    context.metrics.registry.register(JmaMetrics(status.jma, status.offices))
    return [
        *status_routes(status, token),
        web.get("/metrics", context.metrics.serve),
        web.get("/healthz", status.healthz),
        web.get("/readyz", status.readyz),
    ]


class _Status:
    undelivered = ""  # `kijun notify` delivers, and has probes of its own

    def __init__(
        self, worker: Worker, context: Context, token: str | None, generated: bool, topics: PageTopics
    ) -> None:
        self.generated = generated
        self.jma = topics.jma
        self._topics = topics
        self._worker = worker
        self._context = context
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    async def healthz(self, request: web.Request) -> web.Response:
        return _probe(self._context.health.problem)

    async def readyz(self, request: web.Request) -> web.Response:
        return _probe(self.problem)

    @property
    def problem(self) -> str:
        return self._context.health.problem or ("" if self._worker.is_ready else _CATCHING_UP)

    @property
    def recent(self) -> RecentAlerts:
        return self._topics.recent_alerts()

    def levels(self) -> Sequence[LevelRecord]:
        return self._worker.levels.records()

    def areas(self) -> Sequence[Area]:
        return self._context.rules.files.ruleset.areas

    def offices(self) -> Mapping[str, Office]:
        return self._worker.judge.offices

    async def ask_peer(self, office: str, route: str, query: Mapping[str, str]) -> dict[str, Any]:
        if office not in self._context.rules.office_of_area.values():
            raise NotHere("this worker's rules do not have the area")
        if not self._worker.is_ready or not (peer := self._worker.peer_of(office)):
            raise NotHere(_CATCHING_UP)
        try:
            async with aiohttp.request(
                "GET",
                f"{peer}/api/{route}",
                params=query,
                headers=self._headers,
                timeout=_PEER_TIMEOUT,
                allow_redirects=False,
                raise_for_status=True,
            ) as reply:
                return dict(await reply.json())
        except (aiohttp.ClientError, TimeoutError, TypeError, ValueError) as error:
            raise NotHere(f"the worker at {peer} judges this area, and did not answer") from error


def _probe(problem: str) -> web.Response:
    return web.Response(text=f"{problem or 'ok'}\n", status=503 if problem else 200)
