"""All the rows of some offices at some steps: their votes, and on request their evidence. It moves no level."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from criteria.arrays import FOREVER, NONE, Ints, Mask, distinct
from criteria.engine.grid_evaluation import GridEvaluation
from criteria.engine.joined import Joined
from criteria.evaluation.area_wide import AreaWideFacts
from criteria.evaluation.evaluate import Samples
from criteria.evaluation.evidence import EvidenceReader, Finding
from criteria.evaluation.layout import LEVELS, NO_SITE
from criteria.evaluation.screening import area_allows
from criteria.evaluation.sites import SiteEvaluation
from criteria.evaluation.timeline import Steps, Timeline
from criteria.evaluation.votes import voters
from criteria.levels.in_force import NOT_IN_PLAY, LevelsAtSteps
from criteria.levels.reasons import Question
from criteria.levels.vote import Ballots, Vote


class StepEvaluation:
    def __init__(self, joined: Joined, timeline: Timeline) -> None:
        self.joined, self.table, self.steps = joined, joined.table, timeline.steps
        self.levels = LevelsAtSteps(joined.levels, self.steps)
        self._in_play = joined.levels.highest.copy()  # by hazard: the highest level that is to be tested
        self._unscreened = np.zeros(len(joined.states), bool)  # by office: its stations are as they were
        self._has_steps = (self.steps.count > 0).take(self.table.office_of_hazard)  # by hazard
        self._concerned = self._has_steps.copy()  # those that can move
        notices = [state.notices for state in joined.states]
        self.facts = AreaWideFacts(self.table, timeline, notices, self.levels, self._in_play)
        self.stations = SiteEvaluation(timeline, self.facts, self.table.group_of_shape, joined.stations.leads)
        self.grids = GridEvaluation(self.table, self.steps, self.facts, joined.silences.voter)

    @staticmethod
    def at_present(joined: Joined, offices: Ints) -> "StepEvaluation":
        """The last step of each, again."""
        present = StepEvaluation(
            joined, joined.timeline(Steps(offices, joined.clocks[offices], len(joined.states)))
        )
        present.read_grids()
        return present

    def read_grids(self, before_step: Callable[[int], None] | None = None) -> None:
        for office in np.flatnonzero(self.steps.count).tolist():
            if self.joined.on_gauges[office] or self.joined.states[office].has_grids:
                self.grids.read(self.joined.cells(office), before_step)

    def narrow(self, only_cells: Mask | bool) -> None:
        """Leave out the hazards that cannot move, since thousands of cells vote on each.

        `only_cells` are the offices that have had nothing that a station reads.
        """
        if not (changed := self.grids.changed_rows()):
            return
        joined, table = self.joined, self.table
        has_tiles, now = np.zeros(len(joined.states), bool), joined.clocks
        has_tiles[list(changed)], now[self.steps.office] = True, self.steps.time
        self._unscreened = has_tiles & only_cells & (now == joined.clocks)
        # With time or a reading, a station can say something else, and a wait can end.
        moves = table.has_rows_off_annex.copy()
        moves[table.hazard_of_row[joined.silences.silent_rows]] = True
        moves &= ~self._unscreened[table.office_of_hazard]
        # So can a hold; and a cell that has changed moves its hazard, and those that ask about that.
        moves |= ~has_tiles[table.office_of_hazard] | (joined.levels.due <= now[table.office_of_hazard])
        moves[table.hazard_of_row[np.concatenate(list(changed.values()))]] = True
        asking, asked = table.prerequisites
        for _ in range(1, table.stages):
            moves[asking[moves.take(asked)]] = True
        self._concerned &= moves

    def screen(self) -> None:
        """Put in play the levels that wait on a silent voter, and those that may be met."""
        self._put_in_play(self.joined.silences.rows, self.grids.true_rows)
        if self.stations.leads:
            self._put_in_play(np.flatnonzero(self.joined.stations.leads.first_true != FOREVER))
        on_cells = [group for group in self.grids.weather_groups if not group.shape.is_local]
        wanted = self._concerned.take(self.table.hazard_of_row)
        for stage in range(self.table.stages):
            groups = (group for group in self.table.groups if group.shape.depends_on_levels == (stage > 0))
            self._put_in_play(*(self.stations.may_be_met(group, wanted.take(group.row)) for group in groups))
            self._put_in_play(*(area_allows(self.facts, group.shape, group.row) for group in on_cells))

    def ask(self, hazards: Mask, every_level: bool = False) -> None:
        """Put these in play too."""
        asked = LEVELS - 1 if every_level else self.table.lowest_level
        np.maximum(self._in_play, asked, out=self._in_play, where=hazards)
        self._concerned |= hazards & self._has_steps

    def stages(self, among: Mask | bool = True) -> Iterator[Ints]:
        """The hazards in play that have steps, and before them those whose levels they ask about."""
        table, (asking, asked) = self.table, self.table.prerequisites
        wanted = (self._in_play != NOT_IN_PLAY) & among & self._concerned
        for _ in range(1, table.stages):
            wanted[asked[wanted.take(asking)]] = True
        self.ask(wanted)
        hazards = np.flatnonzero(wanted)
        stages = table.stage.take(hazards)
        return (hazards[stages == stage] for stage in distinct([stages]).tolist())

    def vote(self, hazards: Ints) -> Vote:
        table, highest = self.table, np.full(len(self._in_play), NOT_IN_PLAY)
        highest[hazards] = self._in_play[hazards]
        rows, parts = table.rows_in(hazards, highest[hazards]), self.grids.ballots(highest)
        for group in table.groups_of(rows[table.site_of_row.take(rows) != NO_SITE]):
            truth = self.stations.truth(self.stations.samples(group))
            parts.append(Ballots(voters(group.row), self.stations.timeline.counts.take(group.site), truth))
        return Vote(table, self.steps, hazards, Ballots.join(parts), self.joined.silences)

    def findings(self, questions: Sequence[Question], thorough: bool = False) -> dict[Question, Finding]:
        table, timeline, on_grids = self.table, self.stations.timeline, list[Question]()
        by_row: dict[int, list[Question]] = defaultdict(list)
        for question in sorted(set(questions)):
            (on_grids if table.site_of_row.item(question[0]) == NO_SITE else by_row[question[0]]).append(
                question
            )

        found = self.grids.findings(on_grids, thorough)
        reader = EvidenceReader(self.facts, table.stations, thorough)
        for group in table.groups_of(np.array(list(by_row), np.int64)):
            of_members = [by_row[row] for row in group.row.tolist()]
            asked = [question for its_questions in of_members for question in its_questions]
            member = np.arange(len(group)).repeat(list(map(len, of_members)))
            places = timeline.place(group.site[member], np.array([step for _, step, _ in asked]))
            traces = self.stations.traced(Samples(group, member, timeline.points, places))
            for question, site, traced in zip(asked, group.site[member].tolist(), traces, strict=True):
                zone = table.tests[question[0]].zone
                found[question] = reader.finding(traced, {"station": table.stations[site]}, zone)
        return found

    def keep(self) -> None:
        """The steps have been judged, and the next can start from what was worked out for them."""
        self.grids.keep()
        self.joined.may_have_moved |= self._concerned
        if self.stations.leads:
            self.stations.leads.keep(~self._unscreened.take(self.table.office_of_site))

    def _put_in_play(self, *rows: Ints) -> None:
        every = np.concatenate([NONE, *rows])
        np.maximum.at(
            self._in_play, self.table.hazard_of_row.take(every), self.table.level_of_row.take(every)
        )
