"""What to plot for each hazard: the quantities that its criteria compare, and their thresholds."""

from collections import defaultdict
from typing import NamedTuple

from criteria.engine.plan import Plan
from criteria.engine.state import stations_of
from criteria.rules import conditions as c
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules
from criteria.times import NEVER
from criteria.vocabulary import Level


class Curve(NamedTuple):
    station: str
    quantity: str
    melt_rate: float


class Threshold(NamedTuple):
    comparison: str
    value: float


# For each curve, its thresholds with the lowest level that uses each.
Plots = dict[Curve, dict[Threshold, Level]]


def latest_plan(rules: OfficeRules, annex: Annex) -> Plan:
    """Of an area with several revisions, the latest is plotted."""
    return Plan(rules, -NEVER, annex, sorted(stations_of(rules)))


def plots_of(plan: Plan) -> dict[str, Plots]:
    """By `Watch.key`."""
    plots: dict[str, Plots] = defaultdict(lambda: defaultdict(dict))
    probes = [probe for stage in plan.stages for probe in stage.probes]
    for probe in sorted(probes, key=lambda probe: probe.rule.level.rank):
        for node in c.walk(probe.condition):
            if probe.station and isinstance(node, c.Compare):
                curve = Curve(node.at[0] if node.at else probe.station, node.quantity, node.melt_rate)
                threshold = Threshold(node.comparison, float(node.threshold))
                plots[probe.watch.key][curve].setdefault(threshold, probe.rule.level)
    return dict(plots)
