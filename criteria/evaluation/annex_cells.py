"""An office's annex rows (別紙), tested on its index grids and tanks."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from criteria.arrays import Ints
from criteria.evaluation.annex_evidence import annex_finding, cell_values
from criteria.evaluation.annex_rows import AnnexRows
from criteria.evaluation.annex_truth import AnnexTruth, doubt_of
from criteria.evaluation.annex_votes import AnnexVotes, CellTruth
from criteria.evaluation.evidence import Finding
from criteria.evaluation.table import RuleTable
from criteria.evaluation.truth import FALSE, UNKNOWN, Truth, everywhere
from criteria.evaluation.votes import Votes, voters
from criteria.grids.index_sources import GRID, IndexSource
from criteria.grids.office_grids import OfficeGrids
from criteria.records.alerts import CellValue
from criteria.rules.conditions import AnnexCells
from criteria.times import HOUR, to_datetime

_USUAL_LEAD = 6 * HOUR  # shorter leads share its work


class _Criterion(NamedTuple):
    """One that several areas have."""

    rows: AnnexRows
    lead: int
    table_row: Ints  # for each area of `rows`, or -1
    without_cells: Ints  # the table's rows for areas in which no cell has this threshold


class AnnexCriteria:
    """Laid out once for an office."""

    def __init__(self, table: RuleTable, office: int, grids: OfficeGrids) -> None:
        self.table, self.rows_of = table, dict[AnnexCells, AnnexRows]()
        own = table.rows_of_office(office)
        alike: dict[tuple[AnnexCells, int, object], dict[str, int]] = defaultdict(dict)
        for row in own[table.is_annex_row[own]].tolist():
            test, hazard = table.tests[row], table.hazard_at(row)
            assert test.annex
            alike[test.annex, test.rule.lead, (hazard.hazard, test.level, test.name)][hazard.area.code] = row
        self.criteria = []
        for (node, lead, _), by_area in alike.items():
            if node not in self.rows_of:
                self.rows_of[node] = AnnexRows(node, grids.areas, grids.annex, grids.footprint)
            rows = self.rows_of[node]
            table_row = np.array([by_area.pop(code, -1) for code in rows.number_of], np.int64)
            self.criteria.append(_Criterion(rows, lead, table_row, np.array([*by_area.values()], np.int64)))


class AnnexEvaluation:
    """One office at one time."""

    def __init__(self, criteria: AnnexCriteria, grids: OfficeGrids, now: int) -> None:
        self._criteria, self._grids, self._now = criteria, grids, now
        self.put_away()

    def put_away(self) -> None:
        self._sources: dict[tuple[str, int], list[IndexSource]] = {}
        self._tested: dict[tuple[AnnexCells, int], list[AnnexTruth]] = {}

    def votes(self) -> AnnexVotes:
        areas, cells = list[Votes](), list[CellTruth]()
        for rows, lead, table_row, without_cells in self._criteria.criteria:
            if not (sources := self._sources_of(rows.node.index, lead)):
                continue
            # With no cell to meet it, an area is under the criterion as long as there is data at all.
            if len(without_cells):
                layers = (
                    layer for each in sources for layer in each.moments if layer.time <= self._now + lead
                )
                doubt = min(map(doubt_of, layers), default=UNKNOWN)
                areas.append(Votes(voters(without_cells), everywhere(FALSE + doubt, len(without_cells))))
            judged = table_row >= 0
            for tested in self._test(rows, lead):
                truth, gauge = tested.graded(tested.within(lead)), tested.source.gauge
                if gauge == GRID:
                    cells.append(CellTruth(rows, table_row, truth))
                    said = np.minimum(np.minimum.reduceat(truth, rows.firsts), UNKNOWN)
                else:
                    said = _together(truth, rows.firsts)
                areas.append(Votes(voters(table_row[judged], gauge), said[judged]))
        return AnnexVotes(Votes.join(areas), cells)

    def finding(self, row: int, truth: int) -> Finding:
        test, area = self._criteria.table.tests[row], self._criteria.table.hazard_at(row).area
        finding = annex_finding(area, self._of_row(row, test.rule.lead), test.rule.lead, truth)
        finding.assumptions[:0] = test.assumptions
        return finding

    def cells(self, row: int) -> Iterator[CellValue]:
        rule, area = self._criteria.table.tests[row].rule, self._criteria.table.hazard_at(row).area
        return cell_values(area, self._of_row(row, rule.lead), rule.lead, rule.level)

    def by_hour(self, row: int, hours: Ints) -> Truth:
        """What is forecast for the hours that end at these times."""
        code, said = self._criteria.table.hazard_at(row).area.code, []
        for tested in self._of_row(row, int(hours[-1]) - self._now):
            number, times = tested.rows.number_of[code], tested.source.times
            moments = (np.flatnonzero((times > hour - HOUR) & (times <= hour)).tolist() for hour in hours)
            said.append([_together(tested.graded(each), tested.rows.firsts)[number] for each in moments])
        truth = np.array(said or [[UNKNOWN] * len(hours)], np.int8)
        return np.asarray(np.where(truth.max(axis=0) > UNKNOWN, truth.max(axis=0), truth.min(axis=0)))

    def _of_row(self, row: int, lead: int) -> list[AnnexTruth]:
        node = self._criteria.table.tests[row].annex
        assert node
        rows = self._criteria.rows_of[node]
        return (
            self._test(rows, lead) if self._criteria.table.hazard_at(row).area.code in rows.number_of else []
        )

    def _sources_of(self, index: str, lead: int) -> list[IndexSource]:
        key = index, max(lead, _USUAL_LEAD)
        if key not in self._sources:
            self._sources[key] = self._grids.index_sources(index, self._now, key[1])
        return self._sources[key]

    def _test(self, rows: AnnexRows, lead: int) -> list[AnnexTruth]:
        key = rows.node, max(lead, _USUAL_LEAD)
        if key not in self._tested:
            sources = self._sources_of(rows.node.index, lead) if rows.own else []
            factors = rows.factors(to_datetime(self._now).date())
            self._tested[key] = [AnnexTruth(rows, source, factors) for source in sources]
        return self._tested[key]


def _together(truth: Truth, firsts: Ints) -> Truth:
    """For each area: its best true, or with none its best false."""
    highest = np.maximum.reduceat(truth, firsts)
    return np.where(highest > UNKNOWN, highest, np.minimum.reduceat(truth, firsts))
