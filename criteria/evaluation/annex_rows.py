"""One annex criterion's rows in one office, and whether values reach their thresholds."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from criteria.evaluation.truth import TRUE, UNKNOWN, Truth
from criteria.evaluation.votes import places_of_sites
from criteria.grids.footprint import Footprint
from criteria.grids.index_sources import AreaGauges
from criteria.grids.layers import Values
from criteria.records.places import RIVER_LIMIT
from criteria.records.readings import Floats, Ints, Mask
from criteria.rules.annex import (
    CURVE_COLUMNS,
    NO_THRESHOLD,
    Annex,
    Tenths,
    columns_for,
    tables_for,
)
from criteria.rules.area import Area
from criteria.rules.conditions import AnnexCells

ABSENT = -1  # below FALSE, UNKNOWN and TRUE: there is no index here to judge

# Looking up is quicker than dividing, and turns "no threshold" into one that nothing reaches.
_IN_UNITS = np.append(np.arange(NO_THRESHOLD, dtype=np.float32) / np.float32(10), np.float32(np.inf))


class Comparison(NamedTuple):
    """Each is `[moment, row]`."""

    truth: Truth
    threshold: Values
    second_threshold: Values | None = None  # of the compound criterion's surface index


class AnnexRows:
    """The rows that have a threshold: the office's own by area, then for a cluster those of the margin."""

    def __init__(self, node: AnnexCells, areas: Sequence[Area], annex: Annex, footprint: Footprint) -> None:
        name, *listings = tables_for(node)
        self.node, self._table, self.cells = node, annex.tables[name], footprint.index_cells
        self._provisional = [(area, rule) for area in areas for rule in area.provisional]
        self._gauge_positions: dict[int, Ints] = {}
        rows = own = self._with_threshold(footprint.own_rows[name], annex, listings)
        if float(node.cluster) > 1:
            rows = np.concatenate([own, self._with_threshold(footprint.margin_rows[name], annex, listings)])
        self.own, self.river_names = len(own), annex.river_names
        self.area = self._table.area[rows]
        self.site = self._table.site[rows]
        self._entry = self._table.entry[rows]

        if node.index == "soil":
            lowest, highest = (end[self._entry] for end in self._table.extremes)
        else:
            lowest = self._table.thresholds[self._entry, min(columns_for(node), default=0)]
            highest = np.full_like(lowest, NO_THRESHOLD) if node.index == "compound" else lowest
        self._ends = np.stack([lowest, highest])
        self._plain_ends = _scaled(self._ends, None)

        # Where each row's values are: among the index cells, and among the sites of its own index.
        self.cell_position = np.searchsorted(
            footprint.index_cells.ids, self.site // RIVER_LIMIT * RIVER_LIMIT
        )
        by_river = node.index in ("basin", "compound")
        self.position = np.searchsorted(footprint.rivers.ids, self.site) if by_river else self.cell_position

        self.firsts = np.flatnonzero(np.diff(self.area[: self.own], prepend=-1))
        self.bounds: list[int] = [*self.firsts.tolist(), self.own]
        self.counts = np.diff(self.bounds)
        self.number_of = {f"{code:07}": n for n, code in enumerate(self.area[self.firsts].tolist())}

    @cached_property
    def places(self) -> Ints:
        """Of the own rows, as voters."""
        return places_of_sites(self.site[: self.own])

    def factors(self, day: date) -> Floats | None:
        """Each row's provisional factor (暫定基準) on a day, or None if none is in force."""
        hazard = "landslide" if self.node.index == "soil" else "heavy_rain"
        factors = None
        for area, rule in self._provisional:
            if hazard in rule.hazards and rule.first <= day <= (rule.last or date.max):
                factors = np.ones(len(self.area)) if factors is None else factors
                rows = self.area == int(area.code)
                factors[rows] = np.where(
                    factors[rows] == 1, rule.factor, factors[rows].clip(None, rule.factor)
                )
        return factors

    def gauge_positions(self, turn: int, by_area: AreaGauges) -> Ints:
        """Each row reads its area's gauge. The margin, and an area with none, read the blank last site."""
        if turn not in self._gauge_positions:
            sites = [by_area[code][0] if code in by_area else -1 for code in self.number_of]
            counts = np.diff([*self.bounds, len(self.area)])
            self._gauge_positions[turn] = np.array([*sites, -1]).repeat(counts)
        return self._gauge_positions[turn]

    def ends(self, factors: Floats | None) -> Values:
        """`[end, row]`. Whatever else is known, a row is false under the first and true from the second."""
        return self._plain_ends if factors is None else _scaled(self._ends, factors)

    def compare(self, rows: Ints, index: Values, second: Values, factors: Floats | None) -> Comparison:
        """`second` is the 60-minute rain for a curve, and the surface index for the compound criterion."""
        entries, factors = self._entry[rows], None if factors is None else factors[rows]
        if self.node.index == "soil":
            comparison = self._on_curves(entries, index, second, factors)
        else:
            columns = (self._table.thresholds[entries, column] for column in columns_for(self.node))
            threshold, *others = (
                np.broadcast_to(_scaled(column, factors), index.shape) for column in columns
            )
            truth = truth_of(index >= threshold)
            for other in others:
                truth = np.minimum(
                    truth, np.where(np.isnan(second), np.int8(UNKNOWN), truth_of(second >= other))
                )
            comparison = Comparison(truth, threshold, *others)
        comparison.truth[np.isnan(index)] = ABSENT
        return comparison

    def _on_curves(self, entries: Ints, soil: Values, rain: Values, factors: Floats | None) -> Comparison:
        no_rain = np.isnan(rain)
        # fmin passes over NaN, so unknown rain reads the last column. That is put right below.
        column = np.fmin(rain, CURVE_COLUMNS - 1).astype(np.int64)
        threshold = _scaled(self._table.thresholds.take(column + entries * CURVE_COLUMNS), factors)
        if not no_rain.any():
            return Comparison(truth_of(soil >= threshold), threshold)
        # Whatever the rain, a cell over all of its curve has reached it, and one under all of it has not.
        lowest, highest = (_scaled(end[entries], factors) for end in self._table.extremes)
        np.copyto(threshold, np.where((soil >= lowest) & (highest < np.inf), highest, lowest), where=no_rain)
        between = no_rain & (soil >= lowest) & (soil < highest)
        return Comparison(np.where(between, np.int8(UNKNOWN), truth_of(soil >= threshold)), threshold)

    def _with_threshold(self, rows: Ints, annex: Annex, listings: Sequence[str]) -> Ints:
        entries = self._table.entry[rows]
        if self.node.index == "soil":
            kept = self._table.extremes[0][entries] != NO_THRESHOLD
        else:
            columns = list(columns_for(self.node))
            kept = (self._table.thresholds[entries][:, columns] != NO_THRESHOLD).all(axis=1) & bool(columns)
        for name in listings:
            kept &= np.isin(self._table.site[rows], annex.tables[name].site)
        return np.compress(kept, rows)


def truth_of(reached: Mask) -> Truth:
    return reached.view(np.int8) * np.int8(TRUE)


def _scaled(tenths: Tenths, factors: Floats | None) -> Values:
    if factors is None:
        return _IN_UNITS.take(tenths)
    # Rounded, so that 70% of 130 is 91 as written.
    return np.where(tenths == NO_THRESHOLD, np.inf, (tenths * factors / 10).round(4)).astype(np.float32)
