"""Which rows are to give the evidence for each transition, and which voters were not heard from."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from criteria.arrays import FOREVER, Ints, Mask, changes, items_of
from criteria.evaluation.table import RuleTable
from criteria.evaluation.votes import FIRST_CELL, cell_of, place_of, row_of
from criteria.grids.soil import rain_gauges
from criteria.levels.silences import WAIT
from criteria.levels.transitions import Transition
from criteria.levels.vote import Vote
from criteria.vocabulary import RAISED_LEVELS, Level

_MOST_UNHEARD = 50

# How well a truth serves, from sound false to sound true. At 0 it does not.
_STANDS, _FELL, _EXPIRED = range(3)
_SERVES = np.array([[4, 3, 2, 1, 5, 6, 7], [3, 2, 1, 0, 0, 0, 0], [0, 0, 0, 1, 0, 0, 0]])

Question = tuple[int, int, int]  # a row, a step, and the truth that it had


class Reasons(NamedTuple):
    met: Sequence[Question]  # why the new level stands
    fallen: Sequence[Question]  # why the old one ended
    unheard: Sequence[str]


def reasons(vote: Vote, due: Sequence[Transition]) -> list[Reasons]:
    """One that yields to another hazard has none here."""
    columns = [(t.step, t.hazard, t.previous.rank, t.level.rank, t.began, not t.replaced_by) for t in due]
    step, hazard, previous, level, began, is_own = np.array(columns, np.int64).reshape(-1, 6).T
    first_rank, is_clear = RAISED_LEVELS[0].rank, level == Level.NONE.rank

    # A clear is told by the lowest level, or else by the one that ends.
    asked = np.where(is_clear, vote.table.lowest_level[hazard], level - first_rank)
    new = _Voters(vote, (is_own > 0) & (level >= 0), hazard, asked, step)
    old = _Voters(vote, (is_own > 0) & (previous > level.clip(0)), hazard, previous - first_rank, step)
    of_new = new.best(np.where(is_clear, _FELL, _STANDS))
    of_old, unheard = old.best(np.where(level < 0, _EXPIRED, _FELL)), old.unheard(began)
    return [
        Reasons((), of_new.get(n) or of_old.get(n, ()), unheard.get(n, ()))
        if clears
        else Reasons(of_new.get(n, ()), of_old.get(n, ()), unheard.get(n, ()))
        for n, clears in enumerate(is_clear.tolist())
    ]


class _Voters:
    """Those of one level at one step, for some of the transitions."""

    def __init__(self, vote: Vote, wanted: Mask, hazards: Ints, levels: Ints, steps: Ints) -> None:
        some = np.flatnonzero(wanted)
        asked, self._voter, self._truth, self._wait_ends = vote.of_levels(
            hazards[some], levels[some], steps[some]
        )
        self._table, self._transition, self._steps = vote.table, some[asked], steps

    def best(self, purposes: Ints) -> dict[int, list[Question]]:
        """By transition: the rows whose evidence serves its purpose best."""
        transition, rows, best = self._transition, row_of(self._voter), np.ones(len(purposes), np.int64)
        np.maximum.at(best, transition, serves := _SERVES[purposes[transition], self._truth])
        chosen = np.flatnonzero(serves == best[transition])
        chosen = chosen[changes(transition[chosen], rows[chosen])]
        questions = items_of(rows[chosen], self._steps[transition[chosen]], self._truth[chosen])
        found = defaultdict(list)
        for number, question in zip(transition[chosen].tolist(), questions, strict=True):
            found[number].append(question)
        return found

    def unheard(self, began: Ints) -> dict[int, list[str]]:
        """By transition: the names of those whose silence began during the spell that now ends."""
        found: dict[int, list[str]] = defaultdict(list)
        silent = (self._wait_ends < FOREVER) & (self._wait_ends - WAIT >= began[self._transition])
        voters = self._voter[silent]
        for number, row, place in items_of(self._transition[silent], row_of(voters), place_of(voters)):
            names = found[number]
            if len(names) < _MOST_UNHEARD and (name := _name(self._table, row, place)) and name not in names:
                names.append(name)
        return found


def _name(table: RuleTable, row: int, place: int) -> str:
    if place >= FIRST_CELL:
        return f"cell {cell_of(place)}"
    if place:
        return "".join(rain_gauges(table.hazard_at(row).area)[place - 1 : place])
    return table.stations[table.site_of_row[row]] if table.site_of_row[row] >= 0 else ""
