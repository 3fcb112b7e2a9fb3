"""The guarantee, as a check of one run's output against that of an undisturbed run."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import orjson

from criteria.records.alerts import Alert
from criteria.vocabulary import Level
from streams.kafka.dead_letters import DeadLetter

Chains = dict[str, list[Alert]]  # by area/hazard

# The workload is clean. Its readings are refused for their age only: when late, or when sent again.
_NEVER_REFUSED_AS = frozenset({"malformed", "bad_tile", "future", "no_rules", "engine_error"})
# In the storm of the upgrade, both releases must find these.
_STORMS_HAZARDS = "heavy_snow", "landslide"


@dataclass(frozen=True)
class Output:
    alerts: list[bytes]
    levels: dict[str, bytes]
    dead_letters: list[DeadLetter]

    def payloads(self, kind: str) -> set[str]:
        return {letter.get("payload", "") for letter in self.dead_letters if letter["kind"] == kind}


def problems_of(seen: Output, reference: Output) -> list[str]:
    unreported = reference.payloads("late_exceedance") - seen.payloads("late_exceedance")
    return [
        *alert_problems(seen.alerts, reference.alerts),
        *level_problems(seen.levels, reference.levels),
        *(f"a late exceedance went unreported: {payload}" for payload in sorted(unreported)),
        *_wrong_refusals(seen),
    ]


def upgrade_problems(seen: Output, before: Sequence[bytes], reference: Output) -> list[str]:
    """Releases may judge differently, so this asks what must hold anyway. `before` is the old one's alone."""
    chains = _chains(seen.alerts)
    problems = [*_unequal_repeats(seen.alerts), *_wrong_refusals(seen)]
    for key, chain in chains.items():
        problems += (f"{key}: {problem}" for problem in _breaks(chain))
        shown, last = orjson.loads(seen.levels.get(key, b"{}")).get("level"), chain[-1]
        if shown is None or max(Level(shown).rank, 0) != max(Level(last["level"]).rank, 0):
            problems.append(f"{key}: wrong level: {shown}, after {_named(last)}")
    for key, expected in _chains(reference.alerts).items():
        if expected[0]["hazard"] in _STORMS_HAZARDS and _peak(chains.get(key, [])) < _peak(expected):
            problems.append(f"{key}: lost: the peak of the storm")
    in_force = {key: old for key, old in _chains(before).items() if Level(old[-1]["level"]).rank > 0}
    if not any(len(chains[key]) > len(old) for key, old in in_force.items()):
        problems.append("no level was in force across the upgrade, so it proves nothing")
    return problems


def webhook_problems(answered: Sequence[bytes], taken: Sequence[bytes], published: Output) -> list[str]:
    """An alert that it refused may stay undelivered, if that is reported and a later one has got through."""
    problems, ours = alert_problems(answered, published.alerts), _chains(taken)
    reported = {orjson.loads(payload)["id"] for payload in published.payloads("undelivered")}
    for alert in map(orjson.loads, sorted(set(answered) - set(taken))):
        if alert["id"] not in reported:
            problems.append(f"{alert['area']}/{alert['hazard']}: dropped in silence: {_named(alert)}")
    for key, chain in _chains(published.alerts).items():
        if any(earlier["seq"] > later["seq"] for earlier, later in pairwise(ours[key])):
            problems.append(f"{key}: out of order")
        elif ours[key][-1:] != chain[-1:]:
            problems.append(f"{key}: left without its last alert: {_named(chain[-1])}")
    return [f"at the webhook, {problem}" for problem in problems]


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


def _wrong_refusals(seen: Output) -> Iterator[str]:
    for letter in seen.dead_letters:
        if letter["kind"] in _NEVER_REFUSED_AS:
            yield f"good input was refused as {letter['kind']}: {letter['reason']}"


def _peak(chain: Iterable[Alert]) -> int:
    return max((Level(alert["level"]).rank for alert in chain), default=0)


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
        elif ours[id_] != alert:
            yield f"altered: {_named(alert)}"
    for id_, alert in ours.items():
        if id_ not in theirs:
            falls = Level(alert["level"]).rank < Level(alert["previous"]).rank
            yield f"false {'clear' if falls else 'alert'}: {_named(alert)}"


def _named(alert: Alert) -> str:
    return f"#{alert['seq']} ({alert['previous']} to {alert['level']} at {alert['time']})"
