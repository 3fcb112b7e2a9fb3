"""The rows on grids, for the offices that hold any."""

from collections.abc import Callable, Sequence

import numpy as np

from criteria.arrays import NONE, Ints, Mask
from criteria.engine.office_cells import OfficeCells
from criteria.evaluation.annex_cells import AnnexEvaluation
from criteria.evaluation.area_wide import AreaWideFacts
from criteria.evaluation.evidence import Finding
from criteria.evaluation.table import RuleGroup, RuleTable
from criteria.evaluation.timeline import Steps
from criteria.evaluation.truth import UNKNOWN
from criteria.evaluation.votes import Votes, row_of, voters
from criteria.evaluation.weather_cells import WeatherEvaluation
from criteria.levels.alerts import Question
from criteria.levels.in_force import NOT_IN_PLAY
from criteria.levels.vote import Ballots


class GridEvaluation:
    def __init__(self, table: RuleTable, steps: Steps, facts: AreaWideFacts, awaited: Ints) -> None:
        self._table, self._steps, self._facts, self._awaited = table, steps, facts, awaited
        self.annex: dict[int, AnnexEvaluation] = {}  # by step
        self.weather: dict[int, WeatherEvaluation] = {}  # by office
        self._cells: dict[int, OfficeCells] = {}
        self._ballots = Ballots.join([])  # of all rows but those that also ask of the whole area

    def read(self, cells: OfficeCells, before_step: Callable[[int], None] | None = None) -> None:
        """Tanks are fed between steps, so grids go a step at a time. An office with tiles has only one."""
        office, grids, votes = cells.office, cells.grids, []
        awaited, first = self._awaited_in(office), self._steps.first.item(office)
        for step in range(first, first + self._steps.count.item(office)):
            if before_step:
                before_step(step)
            now, parts = self._steps.time.item(step), []
            if grids.store or grids.gauges:
                self.annex[step] = AnnexEvaluation(cells.annex, grids, now)
                parts.append(cells.annex_votes(self.annex[step], now, awaited, again=not grids.store))
            if grids.weather_elements:
                self.weather[office] = WeatherEvaluation(cells.weather, grids, self._steps, self._facts)
                parts.append(cells.own_weather_votes(self.weather[office], now, awaited))
            votes.append(Votes.join(parts))
        self._cells[office] = cells
        self._ballots = Ballots.join([self._ballots, Ballots.of_steps(votes)])
        self._make_room(office)

    @property
    def true_rows(self) -> Ints:
        return self._ballots.rows_where(self._ballots.truth > UNKNOWN)

    @property
    def weather_groups(self) -> list[RuleGroup]:
        return [group for weather in self.weather.values() for group, _ in weather.groups]

    @property
    def hazards(self) -> Mask:
        """Those of which the grids in hand may say something."""
        found = np.zeros(len(self._table.hazards), bool)
        known = self._ballots.rows_where(self._ballots.truth != UNKNOWN)
        for rows in (known, *(group.row for group in self.weather_groups)):
            found[self._table.hazard_of_row[rows]] = True
        return found

    def ballots(self, highest: Ints) -> list[Ballots]:
        """Of the hazards that are in play. `highest` is each one's highest level that is."""
        hazards = self._table.hazard_of_row[row_of(self._ballots.voter)]
        parts = [self._ballots.only(np.flatnonzero(highest[hazards] != NOT_IN_PLAY))]
        for office, weather in self.weather.items():
            votes = self._cells[office].other_weather_votes(weather, highest, self._awaited_in(office))
            parts.append(Ballots.of_steps([votes]))
            self._make_room(office)
        return parts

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

    def _awaited_in(self, office: int) -> Ints:
        if not len(rows := self._table.rows_of_office(office)):
            return NONE
        first, end = self._awaited.searchsorted(voters(np.array([rows[0], rows[-1] + 1])))
        return self._awaited[first:end]

    def _make_room(self, office: int | None) -> None:
        if office is not None and office in self._cells and (grids := self._cells[office].grids).is_bulky:
            for each in (grids, self.annex.get(self._steps.first.item(office)), self.weather.get(office)):
                if each:
                    each.put_away()
