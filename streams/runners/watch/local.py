"""An engine in this process, with its metrics and its status page. `watch` and the demo both run one."""

import time
from collections.abc import Sequence

from aiohttp import web

from criteria.engine.engine import Engine
from criteria.engine.office import Outcome, Record
from criteria.records.readings import Readings
from criteria.records.telegrams import JmaNews
from criteria.records.tiles import Tile
from streams.outputs.jma_metrics import JmaMetrics
from streams.outputs.metrics import Metrics
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.metrics import DeliveryMetrics, delivery_problems
from streams.outputs.status import EngineStatus, status_routes


class LocalEngine:
    def __init__(self, engine: Engine, generated: bool = False, deliveries: Sequence[Delivery] = ()) -> None:
        self.engine = engine
        self.status = EngineStatus(engine, generated)
        self.metrics = Metrics(lambda: engine.offices)
        self.metrics.registry.register(JmaMetrics(self.status.jma, lambda: engine.offices))
        self.metrics.registry.register(DeliveryMetrics(deliveries))
        self._deliveries = deliveries

    def judge(self, records: Sequence[Record]) -> Outcome:
        started = time.monotonic()
        outcome = self.engine.judge(records)
        self.metrics.latency.observe(time.monotonic() - started)
        self.metrics.readings.inc(sum(len(record) for record in records if isinstance(record, Readings)))
        self.metrics.tiles.inc(sum(isinstance(record, Tile) for record in records))
        return outcome

    def counted(self, outcome: Outcome) -> Outcome:
        self.metrics.count_alerts(outcome.alerts)
        self.status.recent.add(outcome.alerts)
        for rejection in outcome.rejections:
            self.metrics.dead_letters.labels(rejection.kind).inc()
        return outcome

    def take_jma(self, news: JmaNews) -> None:
        self.status.jma.take(news)

    def undelivered(self) -> str:
        """For the page. One refusal leaves the probes content, but someone has not been told."""
        refusals = (
            f"{each.target} has refused {len(each.set_aside)} (undelivered.jsonl has the reason)"
            for each in self._deliveries
            if each.set_aside
        )
        return delivery_problems(self._deliveries) or "; ".join(refusals)

    def routes(self, token: str | None) -> list[web.RouteDef]:
        # Probes are answered on the loop that judges, so any answer means that it is not stuck.
        open_to_all = self.metrics.routes(
            lambda: "", lambda: delivery_problems(self._deliveries) or self.status.problem
        )
        return [*status_routes(self.status, token), *open_to_all]
