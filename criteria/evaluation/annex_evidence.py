"""The evidence of an annex criterion in one area: its worst cell, and the figures there."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from criteria.arrays import Ints
from criteria.evaluation.annex_truth import AnnexTruth, doubt_of
from criteria.evaluation.evidence import Finding
from criteria.evaluation.truth import FALSE, TRUE, UNKNOWN, is_met
from criteria.grids.layers import Values
from criteria.records.alerts import CellValue, Evidence
from criteria.records.places import RIVER_LIMIT
from criteria.rules.area import Area
from criteria.rules.conditions import AnnexCells
from criteria.times import format_time
from criteria.vocabulary import Level, Zone

TANK_MODEL, TANK_ON_GAUGES, TANK_NOT_SPUN_UP = "tank_model", "tank_model_on_gauges", "tank_not_spun_up"


class _Spot(NamedTuple):
    nearness: float
    tested: AnnexTruth
    moment: int
    row: int


def annex_finding(area: Area, sources: Sequence[AnnexTruth], lead: int, truth: int) -> Finding:
    """From the moment that first meets it, or else from the cell and moment that come nearest."""
    moments = [(tested, _moments_graded(tested, lead, truth)) for tested in sources]
    finding = Finding(truth)
    if truth > UNKNOWN:
        met = [
            (max(tested.source.times.item(n), tested.source.now), tested, n)
            for tested, numbers in moments
            for n in numbers
            if (tested.truth[n, _slice(area, tested)] == TRUE).any()
        ]
        first = min(time for time, _, _ in met)
        moments = [(tested, [n]) for time, tested, n in met if time == first]
    spots = (
        spot for each in moments if each[1] and (spot := _worst(area, *each, truth > UNKNOWN)).nearness >= 0
    )
    if worst := max(spots, key=lambda spot: spot.nearness, default=None):
        _describe(finding, area, worst)
    return finding


def cell_values(area: Area, sources: Sequence[AnnexTruth], lead: int, level: Level) -> Iterator[CellValue]:
    """Each cell at its worst moment within the lead."""
    worst: dict[int, tuple[tuple[int, float], CellValue]] = {}
    for tested in sources:
        rows, moments = _rows(area, tested), tested.within(lead)
        if not moments:
            continue
        near, (index, _, comparison) = _nearness(tested, rows)[: len(moments)], tested.figures(rows)
        truth, (quantity, unit) = tested.graded(moments)[rows].tolist(), _index_of(tested.rows.node)
        for place, moment in enumerate(near.argmax(axis=0).tolist()):
            cell = tested.rows.site.item(rows[place]) // RIVER_LIMIT
            rank = (truth[place] > UNKNOWN, near.item(moment, place))
            if cell not in worst or rank > worst[cell][0]:
                value, threshold = (
                    _rounded(each.item(moment, place)) for each in (index, comparison.threshold)
                )
                worst[cell] = (
                    rank,
                    CellValue(
                        cell=str(cell),
                        level=str(level),
                        quantity=quantity,
                        value=value,
                        threshold=threshold,
                        unit=unit,
                        met=is_met(truth[place]),
                    ),
                )
    return (value for _, value in worst.values())


def _moments_graded(tested: AnnexTruth, lead: int, truth: int) -> list[int]:
    """Those in the lead that can give a truth of this grade."""
    doubt = min(truth - FALSE, TRUE - truth)
    return [n for n in tested.within(lead) if truth == UNKNOWN or doubt_of(tested.source.moments[n]) == doubt]


def _worst(area: Area, tested: AnnexTruth, moments: list[int], reached: bool) -> _Spot:
    rows = _rows(area, tested)
    nearness = _nearness(tested, rows)
    if reached:
        nearness[tested.truth[:, rows] != TRUE] = -1
    moment, row = divmod(int(nearness[moments].argmax()), len(rows))
    return _Spot(nearness.item(moments[moment], row), tested, moments[moment], rows.item(row))


def _describe(finding: Finding, area: Area, spot: _Spot) -> None:
    _, tested, moment, row = spot
    rows, source, node, layer = tested.rows, tested.source, tested.rows.node, tested.source.moments[moment]
    index, second, (_, threshold, second_threshold) = tested.figures(np.array([row]))
    cell, river = divmod(rows.site.item(row), RIVER_LIMIT)

    def item(quantity: str, unit: str, value: float, limit: float | None) -> Evidence:
        return Evidence(
            cell=str(cell),
            quantity=quantity,
            value=_rounded(value),
            threshold=None if limit is None else _rounded(limit),
            unit=unit,
            time=format_time(layer.time),
        )

    main = item(*_index_of(node), index.item(moment), threshold.item(moment))
    # A cell counts once, however many of its rivers meet the criterion.
    own = _rows(area, tested)
    main["cells"] = len(set(rows.cell_position[own[tested.truth[moment, own] == TRUE]].tolist()))
    if river:
        main["river"] = rows.river_names.get(river, str(river))
    if source.by_area is not None:
        main["station"] = source.by_area[area.code][1]
    if tested.factors is not None and tested.factors[row] != 1:
        main["note"] = f"provisional criteria (暫定基準): {tested.factors[row]:.0%} of the annex's value"
    if layer.at_least is not None:
        main["estimated"] = finding.estimated = True
        finding.assumptions.append(TANK_MODEL if source.by_area is None else TANK_ON_GAUGES)
        finding.assumptions += [TANK_NOT_SPUN_UP] * bool(layer.at_least[tested.position[row]])
    if finding.truth > UNKNOWN:
        finding.zones = [Zone.UPLAND if cell in area.cells.get(Zone.UPLAND, ()) else Zone.LOWLAND]
        finding.onset = layer.time if layer.time > source.now or layer.arrived == source.now else None

    finding.evidence.append(main)
    if node.index == "soil" and not np.isnan(second.item(moment)):
        finding.evidence.append(item("precipitation_1h", "mm", second.item(moment), None))
    if second_threshold is not None:
        finding.evidence.append(item("surface_index", "", second.item(moment), second_threshold.item(moment)))
    if moment in tested.clusters:
        sizes, rains = tested.clusters[moment].at(rows.cell_position[row : row + 1])
        finding.evidence.append(item("cluster", "cells", sizes.item(), float(node.cluster)))
        if node.rain is not None:
            finding.evidence.append(item("continuing_rain", "mm/h", rains.item(), float(node.rain)))


def _index_of(node: AnnexCells) -> tuple[str, str]:
    return (
        "basin_index" if node.index == "compound" else f"{node.index}_index",
        "mm" if node.index == "soil" else "",
    )


def _rounded(value: float) -> float | None:
    return round(value, 2) if np.isfinite(value) else None


def _slice(area: Area, tested: AnnexTruth) -> slice:
    number = tested.rows.number_of[area.code]
    return slice(*tested.rows.bounds[number : number + 2])


def _rows(area: Area, tested: AnnexTruth) -> Ints:
    own = _slice(area, tested)
    return np.arange(own.start, own.stop)


def _nearness(tested: AnnexTruth, rows: Ints) -> Values:
    """The share of its threshold that each row has reached at each moment, or -1 with nothing to show."""
    index, second, (_, threshold, second_threshold) = tested.figures(rows)
    with np.errstate(divide="ignore", invalid="ignore"):
        nearness: Values = index / threshold
        if second_threshold is not None:
            nearness = np.fmin(nearness, second / second_threshold)
    nearness[np.isnan(nearness)] = 1  # zero against a threshold of zero
    nearness[np.isnan(index) | np.isinf(threshold)] = -1
    if tested.source.replaced is not None:
        nearness[tested.source.replaced[:, tested.rows.cell_position[rows]]] = -1
    return nearness
