"""Which hazards could fire at all on what their stations measure, and what the others lack."""

from collections.abc import Callable
from functools import partial

import numpy as np

from criteria.arrays import Ints, Mask
from criteria.evaluation.shapes import RowCompare, allows
from criteria.evaluation.table import RuleGroup, RuleTable
from criteria.records.elements import bits_of
from criteria.rules import conditions as c
from criteria.series.names import ANOMALIES, inputs_of, total_of

_TOTALS_FROM = {
    "snowfall": "snowfall_1h or snow_depth, or precipitation with temperature",
    "snowmelt": "snowmelt_1h, or snow_depth with temperature",
}


class Instruments:
    def __init__(
        self, table: RuleTable, element_bits: Ints, has_normals: Callable[[str], Mask], on_grids: Mask
    ) -> None:
        self.table = table
        self.element_bits = element_bits
        self._has_normals = has_normals
        self.on_grids = on_grids
        self.can_fire = on_grids.copy()
        self.is_heard = np.zeros(len(table.hazards), bool)  # one of its stations has reported something
        self._by_site: dict[tuple[str, bool], Mask] = {}
        self._lacks: dict[object, tuple[str, ...]] = {}
        for _ in range(table.stages):  # a hazard may wait on another's level
            for group in table.groups:
                hazards = table.hazard_of_row.take(group.row)
                possible = allows(group.shape.condition, partial(self._is_measured, group))
                self.can_fire[hazards[possible & np.ones(len(group), bool)]] = True
                self.is_heard[hazards[element_bits.take(group.site) != 0]] = True

    def lacks(self, hazard: int) -> tuple[str, ...]:
        """What the station that lacks least would need."""
        table, found = self.table, []
        for row in table.rows_of(hazard, table.lowest_level.item(hazard)):
            if (site := table.site_of_row.item(row)) >= 0 and self.element_bits[site]:
                test = table.tests[row]
                key = test.shape, self.element_bits.item(site), row * bool(test.references)
                if key not in self._lacks:
                    group = next(table.groups_of(np.array([row])))
                    self._lacks[key] = self._missing(group, group.shape.condition)
                found.append(self._lacks[key])
        return min(found, key=len, default=())

    def _missing(self, group: RuleGroup, node: c.Condition) -> tuple[str, ...]:
        if allows(node, partial(self._is_measured, group)).all():
            return ()
        if isinstance(node, c.InForce):
            return (f"a level of {node.hazard}",)
        if isinstance(node, RowCompare):  # normals that are lacking are named with the rule
            return (
                ()
                if self._has(node, normals=False)[self._site(group, node)].all()
                else (_readings_of(node.quantity),)
            )
        parts = [self._missing(group, child) for child in c.children(node)]
        return tuple(dict.fromkeys(sum(parts, ()))) if isinstance(node, c.All) else min(parts, key=len)

    def _is_measured(self, group: RuleGroup, leaf: c.Condition) -> Mask:
        if isinstance(leaf, c.InForce):
            return self.can_fire.take(self.table.dependencies[leaf.hazard].take(group.row))
        return (
            self._has(leaf).take(self._site(group, leaf))
            if isinstance(leaf, RowCompare)
            else np.ones(1, bool)
        )

    def _has(self, leaf: RowCompare, normals: bool = True) -> Mask:
        if (key := (leaf.quantity, leaf.estimates)) not in self._by_site:
            self._by_site[key] = np.any(
                [self.element_bits & bits_of(way) == bits_of(way) for way in leaf.ways], axis=0
            )
        needs_normals = normals and leaf.quantity in ANOMALIES
        return (
            self._by_site[key] & self._has_normals(leaf.quantity.removesuffix("_anomaly"))
            if needs_normals
            else self._by_site[key]
        )

    @staticmethod
    def _site(group: RuleGroup, leaf: RowCompare) -> Ints:
        return group.site if group.references is None else group.references[leaf.column]


def _readings_of(quantity: str) -> str:
    total = total_of(quantity)
    return f"readings of {_TOTALS_FROM.get(total[0], 'precipitation') if total else inputs_of(quantity)[-1]}"
