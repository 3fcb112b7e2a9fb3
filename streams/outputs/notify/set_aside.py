"""The alerts that a target refused, and that are still worth sending: it has taken no later word on them."""

from collections.abc import Iterator

from criteria.records.alerts import Alert

KEPT_OF_A_PAIR = 50

Pair = tuple[str, str]


def pair_of(alert: Alert) -> Pair:
    return alert["area"], alert["hazard"]


class SetAside:
    def __init__(self) -> None:
        self._by_pair: dict[Pair, list[Alert]] = {}

    def __iter__(self) -> Iterator[Alert]:
        return (alert for alerts in self._by_pair.values() for alert in alerts)

    def __len__(self) -> int:
        return sum(map(len, self._by_pair.values()))

    def of(self, pair: Pair) -> list[Alert]:
        return list(self._by_pair.get(pair, ()))

    def add(self, alert: Alert) -> None:
        self._by_pair[pair_of(alert)] = [*self.of(pair_of(alert)), alert][-KEPT_OF_A_PAIR:]

    def settle(self, taken: Alert) -> None:
        """Nothing older may follow it, or an old clear would end a newer level."""
        alerts = self._by_pair.pop(pair_of(taken), [])
        if taken in alerts and (later := alerts[alerts.index(taken) + 1 :]):
            self._by_pair[pair_of(taken)] = later

    def next_pair(self) -> Pair | None:
        """Each in turn, so that one which is always refused keeps no other from its try."""
        pair = next(iter(self._by_pair), None)
        if pair:
            self._by_pair[pair] = self._by_pair.pop(pair)
        return pair
