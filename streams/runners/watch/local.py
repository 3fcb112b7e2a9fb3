"""An engine in this process, with its metrics and its status page. `watch` and the demo both run one."""

import time
from collections.abc import Sequence

from aiohttp import web

from criteria.engine.engine import Engine
from criteria.engine.office import Outcome, Record
from criteria.records.readings import Readings
from criteria.records.tiles import Tile
from streams.outputs.metrics import Metrics
from streams.outputs.status import EngineStatus, status_routes


class LocalEngine:
    def __init__(self, engine: Engine, generated: bool = False) -> None:
        self.engine = engine
        self.status = EngineStatus(engine, generated)
        self.metrics = Metrics(lambda: engine.offices)

    def judge(self, records: Sequence[Record]) -> Outcome:
        started = time.monotonic()
        outcome = self.engine.judge(records)
        self.metrics.latency.observe(time.monotonic() - started)
        self.metrics.readings.inc(sum(len(record) for record in records if isinstance(record, Readings)))
        self.metrics.tiles.inc(sum(isinstance(record, Tile) for record in records))
        return outcome

    def counted(self, outcome: Outcome) -> Outcome:
        self.metrics.count_alerts(outcome.alerts)
        for rejection in outcome.rejections:
            self.metrics.dead_letters.labels(rejection.kind).inc()
        return outcome

    def routes(self, token: str | None) -> list[web.RouteDef]:
        open_to_all = [web.get("/metrics", self.metrics.serve), web.get("/healthz", self._health)]
        return [*status_routes(self.status, token), *open_to_all]

    async def _health(self, request: web.Request) -> web.Response:
        """Answered on the loop that judges, so an answer means that it is not stuck."""
        return web.Response(text="ok\n")
