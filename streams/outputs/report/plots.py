"""What to plot for each hazard: the quantities that its criteria compare, and their thresholds."""

from collections import defaultdict
from typing import NamedTuple

from criteria.evaluation.layout import NO_SITE, OfficeLayout
from criteria.evaluation.shapes import comparisons
from criteria.evaluation.table import RuleTable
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


def latest_table(rules: OfficeRules, annex: Annex) -> RuleTable:
    """Of an area with several revisions, the latest is plotted."""
    return RuleTable([OfficeLayout(rules, -NEVER, annex)])


def plots_of(table: RuleTable) -> dict[str, Plots]:
    """By area/hazard."""
    plots: dict[str, Plots] = defaultdict(lambda: defaultdict(dict))
    for row, (test, site) in enumerate(zip(table.tests, table.site_of_row.tolist(), strict=True)):
        for leaf in comparisons(test.shape.condition) if test.shape and site != NO_SITE else ():
            station = test.references[leaf.column] if leaf.by_reference else table.stations[site]
            threshold = Threshold(leaf.comparison, test.thresholds[leaf.column])
            curve = Curve(station, leaf.quantity, leaf.melt_rate)
            plots[table.hazard_at(row).key][curve].setdefault(threshold, test.rule.level)
    return dict(plots)
