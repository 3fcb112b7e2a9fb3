"""The one rule that the peers share with kijun, and whether they make the same of it."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness.figures import Agreement
from benchmarks.national import Nation
from benchmarks.peers.snow_rule import Json, SnowRule
from criteria.rules import conditions as c
from criteria.rules.area import Area
from criteria.times import format_time, parse_time
from criteria.vocabulary import Level, Zone


class Change(NamedTuple):
    time: int
    area: str
    level: str

    def __str__(self) -> str:
        return f"{self.level} in {self.area} at {format_time(self.time)}"


def snow_rule_of(area: Area) -> Json:
    """The area's stations and its lowland thresholds, as the peers take them."""
    thresholds = {
        str(row.level): min(_lowland_thresholds(row.when))
        for row in area.criteria
        if row.hazard == "heavy_snow" and row.when and row.level in (Level.ADVISORY, Level.WARNING)
    }
    return {"code": area.code, "stations": area.station_ids, **thresholds}


def plain_alerts(rules: Path, nation: Nation, snapshots: int) -> list[Json]:
    """What the peers' rule gives with no broker, for runs whose peer judges nothing."""
    rule = SnowRule(rules)
    memories: dict[str, Json] = {}
    alerts = (
        rule.judge(snowfall, memories.setdefault(snowfall["area"], {}))
        for snapshot in islice(nation.snapshots(), snapshots)
        for snowfall in rule.snowfalls(snapshot)
    )
    return list(filter(None, alerts))


def agreement(peer: str, our_alerts: Iterable[Json], their_alerts: Iterable[Json]) -> Agreement:
    ours, theirs = changes(our_alerts), changes(their_alerts)
    differences = [
        f"only {name} has {len(extra):,}, the first being {min(extra)}"
        for name, extra in (("kijun", ours - theirs), (peer, theirs - ours))
        if extra
    ]
    return Agreement(peer, len(ours), "; ".join(differences) if ours or theirs else "neither raised an alert")


def changes(alerts: Iterable[Json]) -> set[Change]:
    """The level that each time ends on, where it is new. Readings taken one by one may add a step on the way."""
    last = {
        (parse_time(time) if isinstance(time := alert["time"], str) else time, alert["area"]): alert["level"]
        for alert in alerts
        if alert["hazard"] == "heavy_snow"
    }
    found = set()
    levels: dict[str, str] = {}
    for (time, area), level in sorted(last.items()):
        if level != levels.get(area, "none"):
            found.add(Change(time, area, level))
        levels[area] = level
    return found


def _lowland_thresholds(node: c.Condition) -> Iterator[float]:
    if isinstance(node, c.Compare):
        yield float(node.threshold)
    elif not isinstance(node, c.Where) or Zone.LOWLAND in node.zones:
        for child in c.children(node):
            yield from _lowland_thresholds(child)
