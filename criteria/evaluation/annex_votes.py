"""What an office's annex rows say at one step. Its thousands of cells get votes of their own only on request."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from criteria.arrays import NONE, Ints, Mask, ranges
from criteria.evaluation.annex_rows import AnnexRows
from criteria.evaluation.truth import DOUBTFUL_FALSE, UNKNOWN, Truth
from criteria.evaluation.votes import FIRST_CELL, Votes, voters


@dataclass(frozen=True, eq=False)
class CellTruth:
    """One criterion on a grid."""

    rows: AnnexRows
    table_row: Ints  # for each area of `rows`, or -1
    truth: Truth  # for each own row

    @cached_property
    def worst(self) -> Truth:
        """By area."""
        return np.maximum.reduceat(self.truth, self.rows.firsts)

    def votes(self, wanted: Mask, awaited: Ints) -> Iterator[Votes]:
        """Of the cells that are true, or that last were, in the wanted rows of the table."""
        areas = np.flatnonzero(wanted[self.table_row] & (self.table_row >= 0))
        row, worst = self.table_row[areas], self.worst[areas]
        gauges, cells, end = awaited.searchsorted([voters(row), voters(row, FIRST_CELL), voters(row + 1)])
        # A gauge is not waited for where a grid has put every cell of its area under the criterion.
        if (counts := (cells - gauges) * (worst <= DOUBTFUL_FALSE)).any():
            yield Votes(awaited[ranges(gauges, counts)], worst.repeat(counts))
        if len(named := areas[(worst > UNKNOWN) | (end > cells)]):
            counts = self.rows.counts[named]
            own = ranges(self.rows.firsts[named], counts)
            voter = voters(self.table_row[named]).repeat(counts) + self.rows.places[own]
            yield Votes(voter, self.truth[own]).worth_naming(awaited)

    def rows_unlike(self, other: "CellTruth") -> Ints:
        rows = self.table_row[np.logical_or.reduceat(self.truth != other.truth, self.rows.firsts)]
        return rows.compress(rows >= 0)


@dataclass(frozen=True, eq=False)
class AnnexVotes:
    areas: Votes  # each area's gauges, and the best false of its cells
    cells: Sequence[CellTruth] = ()

    @cached_property
    def rows_true_at_cells(self) -> Ints:
        rows = np.concatenate([NONE, *(each.table_row[each.worst > UNKNOWN] for each in self.cells)])
        return rows.compress(rows >= 0)

    def rows_unlike(self, other: "AnnexVotes") -> Ints:
        """Those in which any voter says something else."""
        if other is self:
            return NONE
        rows, others = (
            [self.areas.rows_unlike(other.areas)],
            {id(each.table_row): each for each in other.cells},
        )
        for each in self.cells:
            before = others.pop(id(each.table_row), None)
            rows.append(each.rows_unlike(before) if before else each.table_row[each.table_row >= 0])
        return np.concatenate(rows + [each.table_row[each.table_row >= 0] for each in others.values()])


NO_ANNEX_VOTES = AnnexVotes(Votes())
