"""All the rows of some offices at some steps: their votes, and on request their evidence. It moves no level."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from criteria.arrays import FOREVER, NONE, Ints, Mask, distinct
from criteria.engine.joined import Joined
from criteria.engine.office_cells import OfficeCells
from criteria.evaluation.annex_cells import AnnexEvaluation
from criteria.evaluation.area_wide import AreaWideFacts
from criteria.evaluation.evaluate import Samples
from criteria.evaluation.evidence import EvidenceReader, Finding
from criteria.evaluation.layout import LEVELS, NO_SITE
from criteria.evaluation.screening import area_allows
from criteria.evaluation.sites import SiteEvaluation
from criteria.evaluation.timeline import NO_UPDATES, Steps, Timeline, Updates
from criteria.evaluation.truth import UNKNOWN
from criteria.evaluation.votes import Votes, row_of, voters
from criteria.evaluation.weather_cells import WeatherEvaluation
from criteria.levels.alerts import Question
from criteria.levels.in_force import NOT_IN_PLAY, LevelsAtSteps
from criteria.levels.vote import Ballots, Vote
from criteria.series.forecasts import Forecasts
from criteria.times import NEVER


class StepEvaluation:
    def __init__(self, joined: Joined, timeline: Timeline) -> None:
        self.joined, self.table, self.steps = joined, joined.table, timeline.steps
        self.levels = LevelsAtSteps(joined.levels, self.steps)
        self.in_play = joined.levels.highest.copy()
        notices = [state.notices for state in joined.states]
        self.facts = AreaWideFacts(self.table, timeline, notices, self.levels, self.in_play)
        self.stations = SiteEvaluation(timeline, self.facts, self.table.group_of_shape, joined.stations.leads)
        self.annex: dict[int, AnnexEvaluation] = {}  # by step
        self.weather: dict[int, WeatherEvaluation] = {}  # by office
        self.on_grids = Ballots.join([])
        self._cells: dict[int, OfficeCells] = {}

    @staticmethod
    def of(
        joined: Joined,
        steps: Steps,
        updates: Updates = NO_UPDATES,
        new: Forecasts | None = None,
        arriving_at: Ints = NONE,
    ) -> "StepEvaluation":
        cyclones = any(state.notices.foreseen_until != NEVER for state in joined.states)
        return StepEvaluation(
            joined, joined.stations.timeline(steps, updates, new or Forecasts(), arriving_at, cyclones)
        )

    @staticmethod
    def at_present(joined: Joined, offices: Ints) -> "StepEvaluation":
        """The last step of each, again."""
        joined.stations.tidy()
        present = StepEvaluation.of(joined, Steps(offices, joined.clocks[offices], len(joined.states)))
        present.read_grids()
        return present

    def read_grids(self, before_step: Callable[[int], None] | None = None) -> None:
        """Tanks are fed between steps, so grids go a step at a time. An office with tiles has only one."""
        for office in np.flatnonzero(self.steps.count).tolist():
            if self.joined.on_gauges[office] or self.joined.states[office].has_grids:
                self.read_cells(self.joined.cells(office), before_step)

    def read_cells(self, cells: OfficeCells, before_step: Callable[[int], None] | None = None) -> None:
        office, grids, votes = cells.office, cells.grids, []
        awaited, first = self._awaited(office), self.steps.first.item(office)
        for step in range(first, first + self.steps.count.item(office)):
            if before_step:
                before_step(step)
            now, parts = self.steps.time.item(step), []
            if grids.store or grids.gauges:
                self.annex[step] = AnnexEvaluation(cells.annex, grids, now)
                parts.append(cells.annex_votes(self.annex[step], now, awaited, again=not grids.store))
            if grids.weather_elements:
                self.weather[office] = WeatherEvaluation(cells.weather, grids, self.steps, self.facts)
                parts.append(cells.own_weather_votes(self.weather[office], now, awaited))
            votes.append(Votes.join(parts))
        self._cells[office] = cells
        self.on_grids = Ballots.join([self.on_grids, Ballots.of_steps(votes)])
        self._make_room(office)

    @property
    def judged_on_grids(self) -> Mask:
        """By hazard: those of which the grids in hand may say something."""
        found, ballots = np.zeros(len(self.table.hazards), bool), self.on_grids
        found[
            self.table.hazard_of_row[row_of(ballots.voter.repeat(ballots.counts)[ballots.truth != UNKNOWN])]
        ] = True
        for group, _ in (each for weather in self.weather.values() for each in weather.groups):
            found[self.table.hazard_of_row[group.row]] = True
        return found

    def screen(self) -> None:
        """Put in play the levels that wait on a silent voter, and those that may be met."""
        table, on_grids = self.table, self.on_grids
        self._put_in_play(
            [
                row_of(self.joined.silences.voter),
                row_of(on_grids.voter.repeat(on_grids.counts)[on_grids.truth > UNKNOWN]),
            ]
        )
        if self.stations.leads:
            self._put_in_play([np.flatnonzero(self.joined.stations.leads.first_true != FOREVER)])
        on_cells = [
            group for each in self.weather.values() for group, _ in each.groups if not group.shape.is_local
        ]
        for stage in range(table.stages):
            groups = (group for group in table.groups if group.shape.depends_on_levels == (stage > 0))
            self._put_in_play(
                [
                    *map(self.stations.may_be_met, groups),
                    *(area_allows(self.facts, g.shape, g.row) for g in on_cells),
                ]
            )

    def ask(self, hazards: Mask, every_level: bool = False) -> None:
        """Put these in play too."""
        asked = LEVELS - 1 if every_level else self.table.lowest_level
        np.maximum(self.in_play, asked, out=self.in_play, where=hazards)

    def stages(self, among: Mask | bool = True) -> Iterator[Ints]:
        """The hazards in play that have steps, and before them those whose levels they ask about."""
        table, (asking, asked) = self.table, self.table.prerequisites
        wanted = (self.in_play != NOT_IN_PLAY) & among & (self.steps.count > 0).take(table.office_of_hazard)
        for _ in range(1, table.stages):
            wanted[asked[wanted.take(asking)]] = True
        self.ask(wanted)
        hazards = np.flatnonzero(wanted)
        stages = table.stage.take(hazards)
        return (hazards[stages == stage] for stage in distinct([stages]).tolist())

    def _put_in_play(self, rows: list[Ints]) -> None:
        every = np.concatenate([NONE, *rows])
        np.maximum.at(self.in_play, self.table.hazard_of_row.take(every), self.table.level_of_row.take(every))

    def vote(self, hazards: Ints) -> Vote:
        return Vote(self.table, self.steps, hazards, self.ballots(hazards), self.joined.silences)

    def ballots(self, hazards: Ints) -> Ballots:
        rows, wanted = (
            self.table.rows_in(hazards, self.in_play.take(hazards)),
            np.zeros(len(self.table.hazards), bool),
        )
        wanted[hazards] = True
        parts = [
            self.on_grids.only(np.flatnonzero(wanted[self.table.hazard_of_row[row_of(self.on_grids.voter)]]))
        ]
        for group in self.table.groups_of(rows[self.table.site_of_row.take(rows) != NO_SITE]):
            counts = self.stations.timeline.counts.take(group.site)
            parts.append(
                Ballots(voters(group.row), counts, self.stations.truth(self.stations.samples(group)))
            )
        for office, weather in self.weather.items():
            parts.append(
                Ballots.of_steps(
                    [
                        self._cells[office].other_weather_votes(
                            weather, np.where(wanted, self.in_play, NOT_IN_PLAY), self._awaited(office)
                        )
                    ]
                )
            )
            self._make_room(office)
        return Ballots.join(parts)

    def findings(self, questions: Sequence[Question], thorough: bool = False) -> dict[Question, Finding]:
        table, found = self.table, dict[Question, Finding]()
        at_stations, on_grids = defaultdict[int, list[Question]](list), defaultdict[int, list[Question]](list)
        for question in dict.fromkeys(questions):
            row = question[0]
            (
                on_grids[table.office_of_row.item(row)]
                if table.site_of_row[row] == NO_SITE
                else at_stations[row]
            ).append(question)

        reader, timeline = EvidenceReader(self.facts, table.stations, thorough), self.stations.timeline
        for group in table.groups_of(np.array(sorted(at_stations), np.int64)):
            asked = [
                (member, each) for member, row in enumerate(group.row.tolist()) for each in at_stations[row]
            ]
            member, step = np.array([(member, each[1]) for member, each in asked]).T
            samples = Samples(group, member, timeline.points, timeline.place(group.site[member], step))
            for (_, question), traced in zip(asked, self.stations.traced(samples), strict=True):
                station, zone = table.stations[table.site_of_row[question[0]]], table.tests[question[0]].zone
                found[question] = reader.finding(traced, {"station": station}, zone)
        for office, its_questions in on_grids.items():
            found |= {question: self._on_grids(office, *question, thorough) for question in its_questions}
            self._make_room(office)
        return found

    def _on_grids(self, office: int, row: int, step: int, truth: int, thorough: bool) -> Finding:
        if self.table.is_annex_row[row]:
            return self.annex[step].finding(row, truth) if step in self.annex else Finding(UNKNOWN)
        weather = self.weather.get(office)
        return weather.finding(row, truth, self.facts, thorough) if weather else Finding(UNKNOWN)

    def _awaited(self, office: int) -> Ints:
        voter, rows = self.joined.silences.voter, self.table.rows_of_office(office)
        return (
            voter[slice(*voter.searchsorted(voters(np.array([rows[0], rows[-1] + 1]))))]
            if len(rows)
            else NONE
        )

    def _make_room(self, office: int) -> None:
        if (grids := self._cells[office].grids).is_bulky:
            for each in (grids, self.annex.get(self.steps.first.item(office)), self.weather.get(office)):
                if each:
                    each.put_away()
