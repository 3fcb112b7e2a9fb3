"""The last alerts, for the page and its API."""

import heapq
from collections.abc import Iterable
from operator import itemgetter

from criteria.records.alerts import Alert
from criteria.vocabulary import Level

KEPT = 1_000

_WEIGHTS = {level.value: abs(level.rank) for level in Level}  # lost data is above a clear
_step = itemgetter("area", "hazard", "time")


class RecentAlerts:
    def __init__(self) -> None:
        self.last_id = ""  # of the last that was new
        self._alerts: dict[str, Alert] = {}

    def add(self, alerts: Iterable[Alert]) -> None:
        """One that is delivered twice is kept once."""
        for alert in alerts:
            if alert["id"] not in self._alerts:
                self._alerts[alert["id"]] = alert
                self.last_id = alert["id"]
        if len(self._alerts) > 2 * KEPT:
            self._alerts = {alert["id"]: alert for alert in self.newest_first()}

    def newest_first(self) -> list[Alert]:
        """Of one time, the highest level is first, or a hundred clears would bury a warning."""
        ends = {
            _step(alert): alert["level"] for alert in sorted(self._alerts.values(), key=itemgetter("seq"))
        }

        def order(alert: Alert) -> tuple[str, int, int]:
            return alert["time"], _WEIGHTS.get(ends[_step(alert)], 0), alert["seq"]

        return heapq.nlargest(KEPT, self._alerts.values(), key=order)
