"""The grounds of an area's finding: its worst cell, and the figures there.

A national cycle makes thousands of findings and a few alerts, so these are worked out only when they are read.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from criteria.engine.finding import TRUE
from criteria.grids.layers import Values
from criteria.grids.testimony import Testimony
from criteria.records.alerts import Evidence
from criteria.records.places import RIVER_LIMIT
from criteria.records.readings import Ints
from criteria.rules.area import Area
from criteria.times import format_time
from criteria.vocabulary import Zone

TANK_MODEL, TANK_ON_GAUGES, TANK_NOT_SPUN_UP = "tank_model", "tank_model_on_gauges", "tank_not_spun_up"

Item = TypeVar("Item")
Moments = Sequence[tuple[Testimony, Sequence[int]]]  # witnesses, and which of their moments to look at


class Deferred(Sequence[Item]):
    """A list that is made when it is first read."""

    def __init__(self, make: Callable[[], list[Item]]) -> None:
        self._make = make

    @cached_property
    def _items(self) -> list[Item]:
        return self._make()

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._items == list(other)

    def __repr__(self) -> str:
        return repr(self._items)


class _Spot(NamedTuple):
    nearness: float
    testimony: Testimony
    moment: int
    row: int


class WorstCell:
    """Of the rows that are true, or with none of all rows, the one furthest over or nearest to its threshold."""

    def __init__(self, area: Area, moments: Moments, reached: bool) -> None:
        self._area, self._moments, self._reached = area, moments, reached

    def zones(self) -> list[Zone]:
        if not self._reached or not self._spot:
            return []
        cell = self._spot.testimony.rows.site.item(self._spot.row) // RIVER_LIMIT
        return [Zone.UPLAND if cell in self._area.cells.get(Zone.UPLAND, ()) else Zone.LOWLAND]

    def assumptions(self) -> list[str]:
        if not self._spot:
            return []
        _, testimony, moment, row = self._spot
        at_least = testimony.witness.moments[moment].at_least
        if at_least is None:
            return []
        model = TANK_MODEL if testimony.witness.by_area is None else TANK_ON_GAUGES
        return [model, TANK_NOT_SPUN_UP] if at_least[testimony.position[row]] else [model]

    def evidence(self) -> list[Evidence]:
        if not self._spot:
            return []
        _, testimony, moment, row = self._spot
        rows, witness, node = testimony.rows, testimony.witness, testimony.rows.node
        index, second, (_, threshold, second_threshold) = testimony.figures(np.array([row]))
        cell, river = divmod(rows.site.item(row), RIVER_LIMIT)

        def item(quantity: str, value: float, limit: float | None, unit: str = "") -> Evidence:
            return Evidence(
                cell=str(cell),
                quantity=quantity,
                value=None if np.isnan(value) else round(value, 2),
                threshold=None if limit is None else round(limit, 2),
                unit=unit,
                time=format_time(witness.moments[moment].time),
            )

        name = "basin_index" if node.index == "compound" else f"{node.index}_index"
        main = item(name, index.item(moment), threshold.item(moment), "mm" if node.index == "soil" else "")
        # A cell counts once, however many of its rivers meet the criterion.
        own = self._rows(testimony)
        main["cells"] = len(set(rows.cell_position[own[testimony.truth[moment, own] == TRUE]].tolist()))
        if river:
            main["river"] = rows.river_names.get(river, str(river))
        if witness.by_area is not None:
            main["station"] = witness.by_area[self._area.code][1]
        if testimony.factors is not None and testimony.factors[row] != 1:
            main["note"] = (
                f"provisional criteria (暫定基準): {testimony.factors[row]:.0%} of the annex's value"
            )

        evidence = [main]
        if node.index == "soil" and not np.isnan(second.item(moment)):
            evidence.append(item("precipitation_1h", second.item(moment), None, "mm"))
        if second_threshold is not None:
            evidence.append(item("surface_index", second.item(moment), second_threshold.item(moment)))
        if moment in testimony.clusters:
            sizes, rains = testimony.clusters[moment]
            evidence.append(item("cluster", sizes.item(row), float(node.cluster), "cells"))
            if node.rain is not None:
                evidence.append(item("continuing_rain", rains.item(row), float(node.rain), "mm/h"))
        return evidence

    def _rows(self, testimony: Testimony) -> Ints:
        number = testimony.rows.number_of[self._area.code]
        return np.arange(*testimony.rows.bounds[number : number + 2])

    @cached_property
    def _spot(self) -> _Spot | None:
        spots = []
        for testimony, moments in self._moments:
            rows = self._rows(testimony)
            nearness = _nearness(testimony, rows)
            if self._reached:
                nearness[testimony.truth[:, rows] != TRUE] = -1
            moment, row = divmod(int(nearness[moments].argmax()), len(rows))
            spots.append(
                _Spot(nearness.item(moments[moment], row), testimony, moments[moment], rows.item(row))
            )
        return max(
            (spot for spot in spots if spot.nearness >= 0), key=lambda spot: spot.nearness, default=None
        )


def _nearness(testimony: Testimony, rows: Ints) -> Values:
    """The share of its threshold that each row has reached at each moment, or -1 with nothing to show."""
    index, second, (_, threshold, second_threshold) = testimony.figures(rows)
    with np.errstate(divide="ignore", invalid="ignore"):
        nearness: Values = index / threshold
        if second_threshold is not None:
            nearness = np.fmin(nearness, second / second_threshold)
    nearness[np.isnan(nearness)] = 1  # zero against a threshold of zero
    nearness[np.isnan(index) | np.isinf(threshold)] = -1
    if testimony.witness.overruled is not None:
        nearness[:, testimony.witness.overruled[testimony.rows.cell_position[rows]]] = -1
    return nearness
