"""What one witness says of one criterion, for every row and moment of an office at once."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN
from criteria.grids.clusters import cluster_labels
from criteria.grids.layers import Values
from criteria.grids.thresholds import ABSENT, Thresholds
from criteria.grids.witnesses import Witness
from criteria.records.alerts import Evidence
from criteria.records.places import RIVER_LIMIT
from criteria.records.readings import Floats, Ints, Mask
from criteria.times import format_time

_QUANTITIES = {
    "soil": ("soil_index", "mm"),
    "surface": ("surface_index", ""),
    "basin": ("basin_index", ""),
    "compound": ("basin_index", ""),
}


class Testimony:
    """`truth[moment, row]` for the office's own rows, and the figures behind it."""

    def __init__(self, rows: Thresholds, witness: Witness, factors: Floats | None, cells: Ints) -> None:
        self.rows, self.witness, self._factors = rows, witness, factors
        position, self._second_position = rows.position, rows.cell_position
        if witness.by_area is not None:
            position = self._second_position = _gauge_positions(rows, witness.by_area)
        self._index = self._second = witness.index.take(position, axis=1)
        if rows.node.index in ("soil", "compound"):
            self._second = witness.paired.take(self._second_position, axis=1)
        self._comparison = rows.compare(self._index, self._second, factors)

        truth = self._comparison.truth
        self.at_least = None if witness.at_least is None else witness.at_least.take(position, axis=1)
        if self.at_least is not None:
            truth[self.at_least & (truth != TRUE)] = ABSENT
        if witness.overruled is not None:
            truth[:, witness.overruled[rows.cell_position]] = ABSENT

        # For each moment with a cell over its threshold: each own row's cluster size and heaviest rain.
        self._clusters: dict[int, tuple[Ints, Values]] = {}
        if float(rows.node.cluster) > 1 or rows.node.rain is not None:
            together = defaultdict(list)
            for number, time in enumerate(witness.times.tolist()):
                together[max(time, witness.now)].append(number)
            for numbers in together.values():
                self._require_cluster(numbers, cells)
        self.truth = truth[:, : rows.own]

    @cached_property
    def counts(self) -> list[list[int]]:
        """`[area][moment]`: the rows that meet the criterion."""
        counts: list[list[int]] = np.add.reduceat(
            self.truth == TRUE, self.rows.firsts, 1, np.int32
        ).T.tolist()
        return counts

    @cached_property
    def peaks(self) -> list[list[float]]:
        """`[area][moment]`: the share of its threshold that the worst row has reached, or -1 with no value."""
        peaks: list[list[float]] = np.maximum.reduceat(self._nearness, self.rows.firsts, axis=1).T.tolist()
        return peaks

    def worst_row(self, area: int, moment: int) -> int:
        first, end = self.rows.bounds[area : area + 2]
        nearness = self._nearness[moment, first:end]
        if self.counts[area][moment]:
            nearness = np.where(self.truth[moment, first:end] == TRUE, nearness, -1)
        return first + int(nearness.argmax())

    def evidence(self, area: int, moment: int, row: int, river_names: Mapping[int, str]) -> list[Evidence]:
        node, (_, threshold, second_threshold) = self.rows.node, self._comparison
        cell, river = divmod(self.rows.site.item(row), RIVER_LIMIT)
        time = format_time(self.witness.moments[moment].time)

        def item(quantity: str, value: float, limit: float | None, unit: str) -> Evidence:
            limit = None if limit is None else round(limit, 2)
            shown = None if value != value else round(value, 2)
            return {
                "cell": str(cell),
                "quantity": quantity,
                "value": shown,
                "threshold": limit,
                "unit": unit,
                "time": time,
            }

        quantity, unit = _QUANTITIES[node.index]
        main = item(quantity, self._index.item(moment, row), threshold.item(moment, row), unit)
        main["cells"] = self._cells_met(area, moment) if river else self.counts[area][moment]
        if river:
            main["river"] = river_names.get(river) or str(river)
        if self.witness.by_area is not None:
            main["station"] = self.witness.by_area[f"{self.rows.area.item(row):07}"][1]
        if self._factors is not None and self._factors[row] != 1:
            main["note"] = f"provisional criteria (暫定基準): {self._factors[row]:.0%} of the annex's value"

        evidence = [main]
        if node.index == "soil":
            evidence.append(item("precipitation_1h", self._second.item(moment, row), None, "mm"))
        elif second_threshold is not None:
            surface, limit = self._second.item(moment, row), second_threshold.item(moment, row)
            evidence.append(item("surface_index", surface, limit, ""))
        if moment in self._clusters:
            sizes, rains = self._clusters[moment]
            evidence.append(item("cluster", sizes.item(row), float(node.cluster), "cells"))
            if node.rain is not None:
                evidence.append(item("continuing_rain", rains.item(row), float(node.rain), "mm/h"))
        return evidence

    @cached_property
    def _nearness(self) -> Values:
        own, (_, threshold, second_threshold) = self.rows.own, self._comparison
        with np.errstate(divide="ignore", invalid="ignore"):
            nearness: Values = self._index[:, :own] / threshold[:, :own]
            if second_threshold is not None:
                nearness = np.fmin(nearness, self._second[:, :own] / second_threshold[:, :own])
        # A row with no threshold at this rain has nothing to show.
        nearness[np.isnan(self._index[:, :own]) | np.isinf(threshold[:, :own])] = -1
        return np.fmin(nearness, np.finfo(np.float32).max)

    def _cells_met(self, area: int, moment: int) -> int:
        """A cell counts once, however many of its rivers meet the criterion."""
        rows = slice(*self.rows.bounds[area : area + 2])
        return len(set(self.rows.cell_position[rows][self.truth[moment, rows] == TRUE].tolist()))

    def _require_cluster(self, moments: list[int], cells: Ints) -> None:
        """Keep a row true only in a large enough cluster under heavy rain, and unknown if it may be in one.

        Tiles of the present can be of different times, so all its moments make one picture.
        """
        rows, truth = self.rows, self._comparison.truth
        if truth[moments, : rows.own].max() <= FALSE:
            return
        by_row = truth[moments].max(axis=0)
        rain_by_row = np.fmax.reduce([self.witness.rain_after(self.witness.moments[n]) for n in moments])
        rain = np.full(len(cells), np.nan, np.float32)
        rain[rows.cell_position] = rain_by_row[self._second_position]

        def qualifying(members: Mask, rain: Values) -> tuple[Mask, Ints, Values]:
            sizes, heaviest = _clusters(cells, rows.cell_position[members], rain)
            sizes, heaviest = sizes[rows.cell_position], heaviest[rows.cell_position]
            wet = True if rows.node.rain is None else heaviest >= float(rows.node.rain)
            return (sizes >= float(rows.node.cluster)) & wet, sizes, heaviest

        sure, sizes, heaviest = qualifying(by_row == TRUE, rain)
        # What is not known could be anything: a lost tile must not break a cluster into small ones.
        possible, _, _ = qualifying(by_row != FALSE, np.nan_to_num(rain, nan=np.inf))
        ceiling = np.select([sure, possible], [TRUE, UNKNOWN], FALSE).astype(np.int8)
        for moment in moments:
            np.minimum(truth[moment], ceiling, out=truth[moment])
            self._clusters[moment] = sizes, heaviest


def _clusters(cells: Ints, members: Ints, rain: Values) -> tuple[Ints, Values]:
    """For each cell, the size of its cluster of `members` and the heaviest rain on that cluster."""
    sizes, heaviest = np.zeros(len(cells), np.int64), rain.copy()
    sizes[members] = 1
    members = np.flatnonzero(sizes)
    labels = cluster_labels(cells[members])
    by_label = np.full(len(members), np.nan, np.float32)
    np.fmax.at(by_label, labels, rain[members])
    sizes[members], heaviest[members] = np.bincount(labels)[labels], by_label[labels]
    return sizes, heaviest


def _gauge_positions(rows: Thresholds, by_area: dict[str, tuple[int, str]]) -> Ints:
    """Each row reads its area's gauge. The margin, and an area with none, read the blank last site."""
    positions = np.full(len(rows.area), -1)
    for code, number in rows.number_of.items():
        if code in by_area:
            positions[rows.bounds[number] : rows.bounds[number + 1]] = by_area[code][0]
    return positions
