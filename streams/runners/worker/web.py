"""The worker's HTTP side: probes, metrics, and the status page for the areas of all workers."""

from collections.abc import Sequence

import aiohttp
from aiohttp import web

from criteria.records.alerts import Explanation, LevelRecord
from streams.outputs.status import NotHere, Pulse, status_routes
from streams.runners.worker.agents import Context
from streams.runners.worker.page_topics import PageTopics
from streams.runners.worker.worker import Worker

_PEER_TIMEOUT = aiohttp.ClientTimeout(total=5)
_CATCHING_UP = "the worker is joining its group or catching up"


def routes(
    worker: Worker, context: Context, token: str | None, generated: bool, topics: PageTopics | None = None
) -> list[web.RouteDef]:
    """Probes and scrapers need no token."""
    status = _Status(worker, context, token, generated)
    return [
        *status_routes(status, token),
        web.get("/metrics", context.metrics.serve),
        web.get("/healthz", status.healthz),
        web.get("/readyz", status.readyz),
    ]


class _Status:
    def __init__(self, worker: Worker, context: Context, token: str | None, generated: bool) -> None:
        self._worker = worker
        self._context = context
        self._generated = generated
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    async def healthz(self, request: web.Request) -> web.Response:
        return _probe(self._context.health.problem)

    async def readyz(self, request: web.Request) -> web.Response:
        return _probe(self._problem())

    def levels(self) -> Sequence[LevelRecord]:
        return self._worker.levels.records()

    def pulse(self) -> Pulse:
        offices = self._worker.judge.offices.items()
        data_times = {code: office.data_time for code, office in offices if office.rules.areas}
        return Pulse(data_times, self._problem(), self._generated)

    async def explain(self, area: str, hazard: str) -> Sequence[Explanation]:
        code = self._context.rulebook.office_of_area.get(area)
        if code is None:
            raise NotHere("this worker's rules do not have the area")
        if office := self._worker.judge.offices.get(code):
            return office.explain(area, hazard)
        if not self._worker.is_ready or not (peer := self._worker.peer_of(code)):
            raise NotHere(_CATCHING_UP)
        try:
            async with aiohttp.request(
                "GET",
                f"{peer}/api/why",
                params={"area": area, "hazard": hazard},
                headers=self._headers,
                timeout=_PEER_TIMEOUT,
                allow_redirects=False,
                raise_for_status=True,
            ) as reply:
                criteria: list[Explanation] = (await reply.json())["criteria"]
                return criteria
        except (aiohttp.ClientError, TimeoutError, KeyError, ValueError) as error:
            raise NotHere(f"the worker at {peer} judges this area, and did not answer") from error

    def _problem(self) -> str:
        return self._context.health.problem or ("" if self._worker.is_ready else _CATCHING_UP)


def _probe(problem: str) -> web.Response:
    return web.Response(text=f"{problem or 'ok'}\n", status=503 if problem else 200)
