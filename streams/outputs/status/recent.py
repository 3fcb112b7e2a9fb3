"""The last alerts, for the page and its API."""

import heapq
from collections.abc import Iterable

from criteria.records.alerts import Alert

KEPT = 1_000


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
        return heapq.nlargest(KEPT, self._alerts.values(), key=lambda alert: (alert["time"], alert["seq"]))
