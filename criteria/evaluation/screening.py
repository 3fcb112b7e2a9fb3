"""Do only what can matter: a site's extreme over all the points settles most of its rows at once.

Screening may let through a row that proves false, but never holds back one that is true at any point.
"""

import numpy as np

from criteria.arrays import NONE, Floats, Ints, Mask, changes, ranges
from criteria.evaluation.evaluate import MEETS, AreaFacts, Evaluator, in_season
from criteria.evaluation.rows import Shape
from criteria.evaluation.shapes import AreaWide, RowCompare, allows
from criteria.evaluation.table import RuleGroup
from criteria.evaluation.views import daily_records
from criteria.rules import conditions as c
from criteria.series import days
from criteria.series.points import Points, Span
from criteria.series.quantities import measure


def may_be_met(evaluator: Evaluator, group: RuleGroup, members: Ints, points: Points) -> Ints:
    """Those of the members that may be, in any view. `points` come site by site."""
    if not len(members):
        return members
    shape, screen = group.shape, _Screen(evaluator, group)
    views = [
        (shape.condition, points),
        *((shape.condition, day) for day, _, _ in daily_records(evaluator, points)),
    ]
    if shape.whole_days:
        views.append((shape.whole_days, days.whole_days(points)[0]))
    return _union([screen.passing(node, members, at) for node, at in views], len(group))


def area_allows(facts: AreaFacts, shape: Shape, rows: Ints) -> Ints:
    """The rows that what holds for their whole area does not rule out."""

    def leaf_allows(leaf: c.Condition) -> Mask:
        return facts.may_hold(leaf, rows) if isinstance(leaf, AreaWide) else np.ones(1, bool)

    return rows[allows(shape.condition, leaf_allows) & np.ones(len(rows), bool)]


class _Screen:
    def __init__(self, evaluator: Evaluator, group: RuleGroup) -> None:
        self._evaluator, self._group = evaluator, group

    def passing(self, node: c.Condition, members: Ints, points: Points) -> Ints:
        if not len(members):
            return members
        group = self._group
        match node:
            case RowCompare() if not node.by_reference:
                extreme = points.once(_Extremes, lambda: _Extremes(points)).of(
                    node, group.site.take(members), self._evaluator, points
                )
                return members.compress(
                    MEETS[node.comparison](extreme, group.thresholds[node.column].take(members))
                )
            case c.All():
                for part in node.parts:
                    members = self.passing(part, members, points)
            case c.AnyOf() | c.AnyMeasured():
                return _union([self.passing(part, members, points) for part in node.parts], len(group))
            case c.Assuming():
                return self.passing(node.that, members, points)
            case c.Sustained() if points.span is Span.MOMENT:
                return self.passing(node.that, members, points)
            case c.DaysRunning():
                return self.passing(
                    node.that, members, days.whole_days(self._evaluator.counting_from(node, points))[0]
                )
            case c.Season():
                return members if in_season(node, points).any() else NONE
            case c.InForce() | c.CycloneNear() | c.RecordSnowDepth():
                return members[self._evaluator.facts.may_hold(node, group.row.take(members))]
        return members


class _Extremes:
    """Each site's highest or lowest value of each quantity, worked out for a site when a row first asks."""

    def __init__(self, points: Points) -> None:
        starts, sites = np.flatnonzero(changes(points.site)), points.series.timed.sites
        self._first, self._counts = np.zeros((2, sites), np.int64)
        self._first[points.site[starts]] = starts
        self._counts[points.site[starts]] = np.diff(starts, append=len(points))
        self._found: dict[object, tuple[Floats, Mask]] = {}

    def of(self, leaf: RowCompare, sites: Ints, evaluator: Evaluator, points: Points) -> Floats:
        if leaf.measured not in self._found:
            self._found[leaf.measured] = (
                np.full(len(self._counts), np.nan),
                (self._counts > 0) & points.series.may_have(leaf.elements, evaluator.timeline.forecast),
            )
        extreme, missing = self._found[leaf.measured]
        if len(new := sites[missing.take(sites)]):
            wanted = np.zeros(len(missing), bool)
            wanted[new] = True
            new, further = np.flatnonzero(wanted), np.fmax if leaf.measured.rising else np.fmin
            counts = self._counts.take(new)
            places = ranges(self._first.take(new), counts)
            measured = measure(points, leaf.measured, places)
            value = measured.value
            if len(open_ := evaluator.left_to_forecast(leaf, points, places, ~measured.known)):
                forecast = measure(evaluator.timeline.with_forecast(points), leaf.measured, places[open_])
                value[open_] = further(value[open_], forecast.value)
            extreme[new], missing[new] = further.reduceat(value, counts.cumsum() - counts), False
        return extreme.take(sites)


def _union(parts: list[Ints], size: int) -> Ints:
    if len(parts := [part for part in parts if len(part)]) <= 1:
        return parts[0] if parts else NONE
    found = np.zeros(size, bool)
    for part in parts:
        found[part] = True
    return np.flatnonzero(found)
