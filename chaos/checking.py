"""The promise, as a check of one run's output against that of an undisturbed run."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import orjson

from criteria.records.alerts import Alert
from criteria.vocabulary import Level

Chains = dict[str, list[Alert]]  # by area/hazard


def alert_problems(seen: Sequence[bytes], reference: Sequence[bytes]) -> list[str]:
    """Both are in the order in which a consumer gets them."""
    problems = list(_unequal_repeats(seen))
    ours, theirs = _chains(seen), _chains(reference)
    for key in sorted(ours.keys() | theirs.keys()):
        chain, expected = ours.get(key, []), theirs.get(key, [])
        problems += (f"{key}: {problem}" for problem in (*_breaks(chain), *_differences(chain, expected)))
    return problems


def level_problems(seen: Mapping[str, bytes], reference: Mapping[str, bytes]) -> list[str]:
    """Both hold the last value of each key."""
    return [
        f"{key}: wrong level: {seen.get(key, b'none').decode()}, not {reference.get(key, b'none').decode()}"
        for key in sorted(seen.keys() | reference.keys())
        if seen.get(key) != reference.get(key)
    ]


def _unequal_repeats(seen: Iterable[bytes]) -> Iterator[str]:
    first: dict[str, bytes] = {}
    for data in seen:
        alert = orjson.loads(data)
        if first.setdefault(alert["id"], data) != data:
            yield f"{alert['area']}/{alert['hazard']}: a repeat with other bytes: {_named(alert)}"


def _chains(seen: Iterable[bytes]) -> Chains:
    """As a consumer has them after dropping repeated ids."""
    first: dict[str, Alert] = {}
    for alert in map(orjson.loads, seen):
        first.setdefault(alert["id"], alert)
    chains: Chains = defaultdict(list)
    for alert in first.values():
        chains[f"{alert['area']}/{alert['hazard']}"].append(alert)
    return chains


def _breaks(chain: Sequence[Alert]) -> Iterator[str]:
    seq, level = 0, "none"
    for alert in chain:
        if (alert["seq"], alert["previous"]) != (seq + 1, level):
            yield f"broken chain: {_named(alert)} follows #{seq}, which left {level}"
        seq, level = alert["seq"], alert["level"]


def _differences(chain: Sequence[Alert], expected: Sequence[Alert]) -> Iterator[str]:
    ours, theirs = ({alert["id"]: alert for alert in alerts} for alerts in (chain, expected))
    for id_, alert in theirs.items():
        if id_ not in ours:
            yield f"lost: {_named(alert)}"
    for id_, alert in ours.items():
        if id_ not in theirs:
            falls = Level(alert["level"]).rank < Level(alert["previous"]).rank
            yield f"false {'clear' if falls else 'alert'}: {_named(alert)}"


def _named(alert: Alert) -> str:
    return f"#{alert['seq']} ({alert['previous']} to {alert['level']} at {alert['time']})"
