"""The rows on grids, for the offices that hold any."""

from collections.abc import Callable, Sequence

import numpy as np

from criteria.arrays import Ints, Mask
from criteria.engine.office_cells import CellVotes, OfficeCells
from criteria.evaluation.annex_cells import AnnexEvaluation
from criteria.evaluation.area_wide import AreaWideFacts
from criteria.evaluation.evidence import Finding
from criteria.evaluation.table import RuleGroup, RuleTable
from criteria.evaluation.timeline import Steps
from criteria.evaluation.truth import UNKNOWN
from criteria.evaluation.votes import Votes, row_of
from criteria.evaluation.weather_cells import WeatherEvaluation
from criteria.levels.in_force import NOT_IN_PLAY
from criteria.levels.reasons import Question
from criteria.levels.vote import Ballots
from criteria.times import NEVER


class GridEvaluation:
    def __init__(self, table: RuleTable, steps: Steps, facts: AreaWideFacts, awaited: Ints) -> None:
        self._table, self._steps, self._facts, self._awaited = table, steps, facts, awaited
        self.annex: dict[int, AnnexEvaluation] = {}  # by step
        self.weather: dict[int, WeatherEvaluation] = {}  # by office
        self._cells: dict[int, OfficeCells] = {}
        self._votes: dict[int, list[CellVotes]] = {}  # by office, for each of its steps

    def read(self, cells: OfficeCells, before_step: Callable[[int], None] | None = None) -> None:
        """Tanks are fed between steps, so grids go a step at a time. An office with tiles has only one."""
        office, grids, first = cells.office, cells.grids, self._steps.first.item(cells.office)
        self._cells[office], self._votes[office] = cells, []
        for step in range(first, first + self._steps.count.item(office)):
            if before_step:
                before_step(step)
            now = self._steps.time.item(step)
            if grids.store or grids.gauges:
                self.annex[step] = AnnexEvaluation(cells.annex, grids, now)
            if (held := grids.weather_elements) and cells.weather.usable_with(held):
                self.weather[office] = WeatherEvaluation(cells.weather, grids, self._steps, self._facts)
            votes = cells.votes(now, self.annex.get(step), self.weather.get(office), self._awaited)
            self._votes[office].append(votes)
        self._make_room(office)

    def changed_rows(self) -> dict[int, Ints]:
        """For the offices with tiles that have been judged before: the rows that now say something else."""
        return {
            office: self._votes[office][0].rows_unlike(cells.judged)
            for office, cells in self._cells.items()
            if cells.grids.store and cells.judged.time != NEVER
        }

    def keep(self) -> None:
        """The steps have been judged."""
        for office, cells in self._cells.items():
            cells.judged = self._votes[office][-1]

    @property
    def true_rows(self) -> Ints:
        every = self._listed_votes()
        return np.concatenate([row_of(every.voter[every.truth > UNKNOWN]), *self._rows_true_at_cells()])

    @property
    def weather_groups(self) -> list[RuleGroup]:
        return [group for weather in self.weather.values() for group, _ in weather.groups]

    @property
    def hazards(self) -> Mask:
        """Those of which the grids in hand may say something."""
        found, every = np.zeros(len(self._table.hazards), bool), self._listed_votes()
        known = row_of(every.voter[every.truth != UNKNOWN])
        for rows in (known, *self._rows_true_at_cells(), *(group.row for group in self.weather_groups)):
            found[self._table.hazard_of_row[rows]] = True
        return found

    def ballots(self, highest: Ints) -> list[Ballots]:
        """Of the hazards that are in play. `highest` is each one's highest level that is."""
        if not self._votes:
            return []
        wanted = (highest != NOT_IN_PLAY).take(self._table.hazard_of_row)
        by_count: dict[int, list[list[Votes]]] = {}  # offices with as many steps are laid out together
        on_annex = set(self._table.office_of_row[wanted & self._table.is_annex_row].tolist())
        for office in self._votes.keys() & (on_annex | self.weather.keys()):
            steps = by_count.setdefault(len(self._votes[office]), [[] for _ in self._votes[office]])
            for parts, votes in zip(steps, self._votes[office], strict=True):
                parts += (each.only(wanted.take(row_of(each.voter))) for each in votes.listed)
                parts += (part for each in votes.annex.cells for part in each.votes(wanted, self._awaited))
            if office in self.weather:
                steps[0].append(
                    self._cells[office].other_weather_votes(self.weather[office], highest, self._awaited)
                )
                self._make_room(office)
        return [Ballots.of_steps(list(map(Votes.join, steps))) for steps in by_count.values()]

    def findings(self, questions: Sequence[Question], thorough: bool) -> dict[Question, Finding]:
        """`questions` come office by office."""
        found, last_office = {}, None
        for row, step, truth in questions:
            if (office := self._table.office_of_row.item(row)) != last_office:
                self._make_room(last_office)
                last_office = office
            if self._table.is_annex_row[row]:
                finding = self.annex[step].finding(row, truth) if step in self.annex else None
            else:
                finding = (
                    self.weather[office].finding(row, truth, self._facts, thorough)
                    if office in self.weather
                    else None
                )
            found[row, step, truth] = finding or Finding(UNKNOWN)
        self._make_room(last_office)
        return found

    def _listed_votes(self) -> Votes:
        return Votes.join(part for steps in self._votes.values() for votes in steps for part in votes.listed)

    def _rows_true_at_cells(self) -> list[Ints]:
        return [votes.annex.rows_true_at_cells for steps in self._votes.values() for votes in steps]

    def _make_room(self, office: int | None) -> None:
        if office is not None and office in self._cells and (grids := self._cells[office].grids).is_bulky:
            for each in (grids, self.annex.get(self._steps.first.item(office)), self.weather.get(office)):
                if each:
                    each.put_away()
