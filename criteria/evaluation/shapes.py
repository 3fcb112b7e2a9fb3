"""A condition's shape: what is left without its thresholds. Rows of one shape are tested as one array."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce
from typing import NamedTuple

import numpy as np

from criteria.arrays import Mask
from criteria.records.elements import bits_of
from criteria.rules import conditions as c
from criteria.series.days import SUMMARIES
from criteria.series.names import inputs_of, is_of_whole_days, total_of, ways_to
from criteria.series.quantities import Quantity
from criteria.times import DAY, HOUR
from criteria.vocabulary import Zone

AreaWide = c.InForce | c.CycloneNear | c.RecordSnowDepth


@dataclass(frozen=True)
class RowCompare(c.Compare):
    """A comparison that takes its threshold, and any reference station, from the row."""

    column: int = 0
    by_reference: bool = False
    estimates: bool = True

    @cached_property
    def measured(self) -> Quantity:
        return Quantity(self.quantity, ">" in self.comparison, self.melt_rate, self.estimates)

    @cached_property
    def ways(self) -> tuple[tuple[str, ...], ...]:
        return ways_to(self.quantity, self.estimates)

    @cached_property
    def elements(self) -> frozenset[str]:
        return frozenset(element for way in self.ways for element in way)

    @cached_property
    def element_bits(self) -> int:
        return bits_of(self.elements)


class Shaped(NamedTuple):
    shape: c.Condition
    thresholds: tuple[float, ...]  # by column
    references: tuple[str, ...]  # the same: a station, or "" for the row's own


def for_site(node: c.Condition, station: str | None, zone: Zone, reference: str = "") -> c.Condition | None:
    """The part of a condition that applies to one station, or to a cell (None). None if no part does."""
    if isinstance(node, c.Where):
        excluded = (node.zones and zone not in node.zones) or (node.only and station not in node.only)
        return (
            None if excluded or station in node.excluding else for_site(node.that, station, zone, reference)
        )
    if isinstance(node, c.Compare) and node.at:
        at = reference if reference in node.at else node.at[0]
        return None if station is None else replace(node, at=(at,))
    return c.rebuilt(node, lambda child: for_site(child, station, zone, reference))


def shaped(condition: c.Condition, estimates: bool) -> Shaped:
    leaves: list[c.Compare] = []

    def shape(node: c.Condition, estimates: bool) -> c.Condition:
        if isinstance(node, c.Compare):
            leaves.append(node)
            column, by_reference = len(leaves) - 1, bool(node.at)
            return RowCompare(
                node.quantity, node.comparison, 0, (), node.melt_rate, column, by_reference, estimates
            )
        # These two ask what is measured, and an estimate is not.
        inner = estimates and not isinstance(node, c.AnyMeasured | c.Unless)
        return c.rebuilt(node, lambda child: shape(child, inner)) or node

    whole = shape(condition, estimates)
    thresholds = tuple(float(leaf.threshold) for leaf in leaves)
    return Shaped(whole, thresholds, tuple(leaf.at[0] if leaf.at else "" for leaf in leaves))


@cache
def comparisons(shape: c.Condition) -> tuple[RowCompare, ...]:
    return tuple(node for node in c.walk(shape) if isinstance(node, RowCompare))


def is_local(shape: c.Condition) -> bool:
    """Whether a site's own series decides it."""
    elsewhere = any(leaf.by_reference for leaf in comparisons(shape))
    return not elsewhere and not any(isinstance(node, AreaWide) for node in c.walk(shape))


def whole_day_part(node: c.Condition) -> c.Condition | None:
    """The alternatives that hold a daily mean or effective humidity. They are judged on whole days too."""
    if isinstance(node, RowCompare):
        return node if is_of_whole_days(node.quantity, node.measured.rising) else None
    if isinstance(node, c.All):
        parts = [whole_day_part(part) for part in node.parts]
        if sum(part is not None for part in parts) != 1:
            return node if any(parts) else None
        return c.All(tuple(part or whole for part, whole in zip(parts, node.parts, strict=True)))
    if isinstance(node, c.AnyOf | c.AnyMeasured | c.Assuming):
        return c.rebuilt(node, whole_day_part)
    return node if isinstance(node, c.DaysRunning) else None


def allows(node: c.Condition, leaf_allows: Callable[[c.Condition], Mask]) -> Mask:
    """Where a condition could be true, given where each of its leaves could."""
    if isinstance(node, c.IfReported | c.Unless):
        return np.ones(1, bool)
    if not (children := c.children(node)):
        return leaf_allows(node)
    parts = [allows(child, leaf_allows) for child in children]
    return reduce(np.logical_and if isinstance(node, c.All) else np.logical_or, parts)


def reach_back(node: c.Condition) -> int:
    """How far back the condition reads timed readings. Daily values are kept apart, and for longer."""
    if isinstance(node, c.Compare):
        return (total[1] + 1 if (total := total_of(node.quantity)) else 1) * HOUR
    own = max(map(reach_back, c.children(node)), default=0)
    if isinstance(node, c.Sustained):
        return own + int(node.duration)
    if isinstance(node, c.DaysRunning) and any(
        inputs_of(leaf.quantity)[0] not in SUMMARIES for leaf in comparisons(node)
    ):
        return own + (int(node.days) + node.then) * DAY
    return max(own, DAY) if isinstance(node, c.AnyMeasured) else own
