"""An office's rows at weather cells. The cells' series go through the same evaluation as stations'."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from criteria.arrays import NONE, Ints, Mask, firsts, group_of, keyed, owners, ranges, time_of
from criteria.evaluation.evaluate import AreaFacts
from criteria.evaluation.evidence import AreaEvidence, EvidenceReader, Finding, nearness
from criteria.evaluation.layout import NO_SITE
from criteria.evaluation.rows import Shape
from criteria.evaluation.shapes import RowCompare, allows, comparisons
from criteria.evaluation.sites import SiteEvaluation
from criteria.evaluation.table import RuleGroup, RuleTable
from criteria.evaluation.timeline import Newest, Steps, Timeline
from criteria.evaluation.truth import UNKNOWN, is_met
from criteria.evaluation.votes import Votes, places_of_sites, voters
from criteria.grids.office_grids import OfficeGrids
from criteria.records.alerts import CellValue
from criteria.records.places import RIVER_LIMIT
from criteria.records.tiles import SEA_ELEMENTS, reading_name
from criteria.rules import conditions as c
from criteria.series.forecasts import ALREADY, STILL, ForecastIndex
from criteria.series.names import ANOMALIES
from criteria.vocabulary import Zone

CellGroup = tuple[RuleGroup, tuple[str, ...]]  # with the elements that it reads


class CellRows:
    """Laid out once for an office: the cells of each zone of each area, end to end."""

    def __init__(self, table: RuleTable, office: int, grids: OfficeGrids) -> None:
        self.table, self.office = table, office
        self._usable: dict[tuple[str, ...], list[CellGroup]] = {}
        zones = {
            (code, zone): cells for code, of in grids.footprint.zones.items() for zone, cells in of.items()
        }
        self.cells = np.concatenate([NONE, *zones.values()])
        self.positions = grids.footprint.weather_cells.cells.searchsorted(self.cells)
        self.counts = np.array([len(cells) for cells in zones.values()], np.int64)
        number = {key: place for place, key in enumerate(zones)}
        # A coast's waves are read at sea. Only an area that lists no sea cell reads them on land.
        self.ashore = np.array(
            [zone is not Zone.SEA and (code, Zone.SEA) in zones for code, zone in zones], bool
        )

        rows = table.rows_of_office(office)
        rows = rows[(table.site_of_row[rows] == NO_SITE) & ~table.is_annex_row[rows]]
        keys = (
            (table.hazard_at(row).area.code, table.tests[row].zone or Zone.LOWLAND) for row in rows.tolist()
        )
        zone_of_row = np.array([number.get(key, -1) for key in keys], np.int64)
        self.groups = []  # with each member's zone in place of its site
        for group in table.grouped(rows[zone_of_row >= 0]):
            zone = zone_of_row[rows.searchsorted(group.row)]
            for members in (np.flatnonzero(self.ashore[zone] == kind) for kind in (False, True)):
                if len(members):
                    self.groups.append(group.at(members, zone[members]))

    def usable_with(self, held: tuple[str, ...]) -> list[CellGroup]:
        """The groups that grids of these elements could make true."""
        if held not in self._usable:
            on_land = tuple(name for name in held if name not in SEA_ELEMENTS)
            every = (
                (g, _elements_for(g.shape, on_land if self.ashore[g.site[0]] else held)) for g in self.groups
            )
            self._usable[held] = [(group, elements) for group, elements in every if elements]
        return self._usable[held]


class _Sites(NamedTuple):
    """The distinct series in each zone."""

    evaluation: SiteEvaluation
    site: Ints
    first: Ints  # by zone
    counts: Ints
    of_cell: Ints  # for each of `CellRows.cells`, its place in `site`


class AtCells(NamedTuple):
    """One row, with a member for each distinct series of its zone."""

    evaluation: SiteEvaluation
    group: RuleGroup
    cells: Ints
    member_of_cell: Ints


class WeatherEvaluation:
    """One office at its only step."""

    def __init__(self, rows: CellRows, grids: OfficeGrids, steps: Steps, facts: AreaFacts) -> None:
        self._rows, self._grids, self._steps, self._facts = rows, grids, steps, facts
        self.groups = rows.usable_with(grids.weather_elements)
        self.put_away()

    def put_away(self) -> None:
        self._sites: dict[tuple[str, ...], _Sites] = {}

    def votes(self, group: RuleGroup, elements: tuple[str, ...], awaited: Ints) -> Iterator[Votes]:
        sites, rows = self._sites_of(elements), self._rows
        counts = sites.counts[group.site]
        at_sites = group.at(owners(counts), sites.site[ranges(sites.first[group.site], counts)])
        truth, starts = sites.evaluation.truth(sites.evaluation.samples(at_sites)), firsts(counts)
        yield Votes(voters(group.row), np.minimum.reduceat(truth, starts).clip(None, UNKNOWN))

        is_awaited = awaited.searchsorted(voters(group.row)) < awaited.searchsorted(voters(group.row + 1))
        named = np.flatnonzero((np.maximum.reduceat(truth, starts) > UNKNOWN) | is_awaited)
        zones = group.site[named]
        member = named[owners(rows.counts[zones])]
        cells = ranges(firsts(rows.counts)[zones], rows.counts[zones])
        said = truth[starts[member] + sites.of_cell[cells] - sites.first[group.site[member]]]
        places = places_of_sites(rows.cells[cells] * RIVER_LIMIT)
        yield Votes(voters(group.row[member], places), said).worth_naming(awaited)

    def at_cells(self, row: int) -> AtCells | None:
        for group, elements in self.groups:
            for member in np.flatnonzero(group.row == row).tolist():
                sites, zone, rows = self._sites_of(elements), group.site.item(member), self._rows
                first, count, start = sites.first[zone], sites.counts[zone], firsts(rows.counts)[zone]
                cells = slice(start, start + rows.counts[zone])
                members = group.at(np.full(count, member), sites.site[first : first + count])
                return AtCells(sites.evaluation, members, rows.cells[cells], sites.of_cell[cells] - first)
        return None

    def finding(self, row: int, truth: int, facts: AreaEvidence, thorough: bool = False) -> Finding:
        """From the cell that reached the verdict first, and of those the nearest to being true."""
        if not (found := self.at_cells(row)):
            return Finding(truth)
        traced = found.evaluation.traced(found.evaluation.samples(found.group))
        near = {
            id(each.trace): np.nan_to_num(nearness(each.trace))
            for each in {id(e.trace): e for e in traced}.values()
        }
        worst = min(
            range(len(traced)),
            key=lambda n: (
                traced[n].truth != truth,
                traced[n].time,
                -near[id(traced[n].trace)][traced[n].sample],
            ),
        )
        met = np.array([each.truth > UNKNOWN for each in traced])[found.member_of_cell]
        cell = str(found.cells[found.member_of_cell == worst][0])
        reader, zone = EvidenceReader(facts, (), thorough), self._rows.table.tests[row].zone
        return reader.finding(traced[worst], {"cell": cell, "cells": int(met.sum())}, zone)

    def cells(self, row: int, facts: AreaEvidence) -> Iterator[CellValue]:
        """Each cell by the first comparison that decides it."""
        if not (found := self.at_cells(row)):
            return
        reader, level = EvidenceReader(facts, ()), str(self._rows.table.tests[row].rule.level)
        findings = [
            reader.finding(each, {}, None)
            for each in found.evaluation.traced(found.evaluation.samples(found.group))
        ]
        for cell, member in zip(found.cells.tolist(), found.member_of_cell.tolist(), strict=True):
            for item in [item for item in findings[member].evidence if "time" in item][:1]:
                figures = {key: item[key] for key in ("quantity", "value", "threshold", "unit")}
                yield CellValue(cell=str(cell), level=level, met=is_met(findings[member].truth), **figures)  # type: ignore[typeddict-item]

    def _sites_of(self, elements: tuple[str, ...]) -> _Sites:
        if elements not in self._sites:
            cells, rows, steps = self._grids.cell_series(elements), self._rows, self._steps
            since = np.full(len(cells.forecasts), ALREADY)
            index = (
                ForecastIndex(
                    cells.forecasts, since, np.full(len(since), STILL), steps.time, len(cells.newest)
                )
                if len(since)
                else None
            )
            offices, newest = np.full(len(cells.newest), rows.office), Newest(cells.newest, cells.arrived)
            evaluation = SiteEvaluation(
                Timeline(cells.series, steps, offices, newest, forecast=index), self._facts
            )
            pairs, of_cell = np.unique(
                keyed(owners(rows.counts), cells.site_of[rows.positions]), return_inverse=True
            )
            counts = np.bincount(group_of(pairs), minlength=len(rows.counts))
            self._sites[elements] = _Sites(evaluation, time_of(pairs), firsts(counts), counts, of_cell)
        return self._sites[elements]


@lru_cache(maxsize=4096)
def _elements_for(shape: Shape, held: tuple[str, ...]) -> tuple[str, ...]:
    names = {reading_name(element) for element in held}

    def can_be_had(leaf: c.Condition) -> Mask:
        if not isinstance(leaf, RowCompare):
            return np.ones(1, bool)
        return np.array([leaf.quantity not in ANOMALIES and any(names.issuperset(way) for way in leaf.ways)])

    read = {element for leaf in comparisons(shape.condition) for element in leaf.elements}
    return tuple(name for name in held if reading_name(name) in read) * bool(
        allows(shape.condition, can_be_had).item()
    )
