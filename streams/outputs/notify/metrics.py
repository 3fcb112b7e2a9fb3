"""How each target is doing, for `notify` and `watch`. A target's label is its name in the log."""

from collections.abc import Iterator, Sequence

from prometheus_client.core import CounterMetricFamily, Metric
from prometheus_client.registry import Collector

from streams.outputs.monitoring import gauge
from streams.outputs.notify.delivery import Delivery


def delivery_problems(deliveries: Sequence[Delivery]) -> str:
    return "; ".join(each.problem for each in deliveries if each.problem)


class DeliveryMetrics(Collector):
    def __init__(self, deliveries: Sequence[Delivery]) -> None:
        self._deliveries = {(str(each.target),): each for each in deliveries}

    def collect(self) -> Iterator[Metric]:
        up, failing, set_aside = {}, {}, {}
        results = CounterMetricFamily(
            "kijun_deliveries", "Alerts taken or set aside, and failed tries.", labels=["target", "result"]
        )
        for target, delivery in self._deliveries.items():
            up[target] = not delivery.problem
            failing[target] = delivery.trouble.seconds
            set_aside[target] = len(delivery.set_aside)
            for result, count in delivery.results.items():
                results.add_metric([*target, result], count)
        yield results
        yield gauge("target_up", "0 while the target is down, or refuses every alert.", "target", up)
        yield gauge("target_failing_seconds", "How long the target has been failing.", "target", failing)
        yield gauge("set_aside_alerts", "Refused alerts that are still being tried.", "target", set_aside)
