"""What an area shows of itself between alerts: why its levels stand, how near the next are, and what is to come."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from criteria.arrays import NONE, Ints, distinct, items_of
from criteria.engine.joined import Joined
from criteria.engine.step_evaluation import StepEvaluation
from criteria.evaluation.evidence import Finding, Tested, nearness, plain_number
from criteria.evaluation.layout import NO_SITE
from criteria.evaluation.shapes import RowCompare
from criteria.evaluation.sites import SiteEvaluation
from criteria.evaluation.table import RuleGroup
from criteria.evaluation.truth import UNKNOWN, Truth, is_met
from criteria.evaluation.views import criterion
from criteria.evaluation.votes import row_of
from criteria.records.alerts import CellValue, Check, Explanation, Suspect
from criteria.rules.resolve import Rule
from criteria.series.measures import CHECK_NAMES
from criteria.series.quantities import measure_all
from criteria.series.sensor_checks import CHECKED
from criteria.times import DAY, HOUR, NEVER, format_time
from criteria.vocabulary import YIELDS_TO, Level


class AreaAtPresent:
    """The last step of one area, evaluated again in full."""

    def __init__(self, joined: Joined, office: int, area: str) -> None:
        self._table = table = joined.table
        self._now = joined.states[office].clocks.judged
        self._hazards = {
            table.hazards[h].hazard: h for h in table.hazards_of(office) if table.hazards[h].area.code == area
        }
        self._present = StepEvaluation.at_present(joined, NONE if self._now == NEVER else np.array([office]))
        self._truths: dict[int, int] = {}  # by row: its best true, or else its best false
        self._annex, self._weather = self._present.grids.annex.get(0), self._present.grids.weather.get(office)
        own = np.isin(np.arange(len(table.hazards)), list(self._hazards.values()))
        self._present.ask(own, every_level=True)
        for hazards in self._present.stages(own):
            self._present.levels.note(vote := self._present.vote(hazards))
            for row, truth in sorted(set(items_of(row_of(vote.ballots.voter), vote.ballots.truth))):
                self._truths[row] = truth if truth > UNKNOWN else self._truths.get(row, truth)

    def explain(self, hazard: str) -> list[Explanation]:
        """Highest level first."""
        rules = self._table.hazards[self._hazards[hazard]].rules if hazard in self._hazards else ()
        questions = [(row, 0, self._truths[row]) for row in self._rows(hazard) if row in self._truths]
        findings = {
            row: finding for (row, _, _), finding in sorted(self._present.findings(questions, True).items())
        }
        return [self._explain(rule, findings) for rule in sorted(rules, key=lambda rule: -rule.level.rank)]

    def cells(self, hazard: str) -> list[CellValue]:
        values: list[CellValue] = []
        for row in self._rows(hazard):
            if self._table.is_annex_row[row]:
                values += self._annex.cells(row) if self._annex else ()
            elif self._table.site_of_row[row] == NO_SITE and self._weather:
                values += self._weather.cells(row, self._present.facts)
        return values

    def outlook(self) -> dict[str, list[tuple[int, str]]]:
        """For each hazard that has a forecast: the level that it gives for each hour of the next day."""
        hours, ranks = self._now // HOUR * HOUR + np.arange(1, 25) * HOUR, {}
        for hazard in self._hazards if self._now != NEVER else ():
            rank = np.full(len(hours), Level.UNKNOWN.rank)
            for row in self._rows(hazard):
                test, lowest = self._table.tests[row], self._table.lowest_level[self._hazards[hazard]]
                for hour, truth in self._ahead(row, hours):
                    np.maximum.at(rank, hour[truth > UNKNOWN], test.rule.level.rank)
                    np.maximum.at(rank, hour[(truth < UNKNOWN) & (test.level == lowest)], 0)
            if (rank >= 0).any():
                ranks[hazard] = rank
        for hazard, other in YIELDS_TO.items():
            if ranks.keys() >= {hazard, other}:
                ranks[hazard][(ranks[other] > 0) & (ranks[other] >= ranks[hazard])] = 0
        names = {level.rank: str(level) for level in Level}
        return {
            hazard: list(zip(hours.tolist(), map(names.__getitem__, rank.tolist()), strict=True))
            for hazard, rank in ranks.items()
        }

    def _rows(self, hazard: str) -> range:
        return self._table.rows_of(self._hazards[hazard]) if hazard in self._hazards else range(0)

    def _at_sites(self, row: int) -> tuple[SiteEvaluation, RuleGroup] | None:
        if self._table.site_of_row[row] != NO_SITE:
            return self._present.stations, next(self._table.groups_of(np.array([row])))
        cells = self._weather.at_cells(row) if self._weather else None
        return cells[:2] if cells else None

    def _ahead(self, row: int, hours: Ints) -> Iterator[tuple[Ints, Truth]]:
        """Places among the hours, and what is forecast there."""
        if self._table.is_annex_row[row]:
            if self._annex:
                yield np.arange(len(hours)), self._annex.by_hour(row, hours)
        elif (found := self._at_sites(row)) and (leads := found[0].leads):
            evaluation, group = found
            samples = evaluation.samples(group)
            _, times, truth = leads.ahead(
                group, samples.member, leads.outlook(samples.place, DAY), samples.member
            )
            yield hours.searchsorted(times).clip(None, len(hours) - 1), truth

    def _explain(self, rule: Rule, findings: dict[int, Finding]) -> Explanation:
        own = {row: finding for row, finding in findings.items() if self._table.tests[row].rule is rule}
        checks: list[Check] = []
        for row, finding in own.items():
            for place, evidence in enumerate(finding.evidence):
                leaf = finding.leaves[place] if finding.leaves else None
                series = self._series(row, leaf) if leaf else []
                check: Check = {
                    **evidence,
                    "met": is_met(leaf.truth if leaf else finding.truth),
                    "series": series,
                }
                if check not in checks:
                    checks.append(check)
        said = {is_met(finding.truth) for finding in own.values()}
        return Explanation(
            level=str(rule.level),
            wording=rule.wording,
            met=True if True in said else False if False in said else None,
            lacks=list(rule.lacks),
            assumptions=list(dict.fromkeys(name for finding in own.values() for name in finding.assumptions)),
            checks=checks,
        )

    def _series(self, row: int, leaf: Tested) -> list[tuple[str, float | None]]:
        """The quantity at each hour of the last day, at present, and on the forecast."""
        if not isinstance(leaf.node, RowCompare) or not (found := self._at_sites(row)):
            return []
        timeline, place = found[0].timeline, found[0].timeline.first_point[leaf.site : leaf.site + 1]
        ahead = found[0].leads.outlook(place, DAY).points.time if found[0].leads else NONE
        hours = np.arange((self._now - DAY) // HOUR + 1, self._now // HOUR + 1) * HOUR
        times = distinct([hours, np.array([self._now]), ahead])
        points = replace(timeline.points[place.repeat(len(times))], series=timeline.continued, time=times)
        values = measure_all(points, leaf.node.measured).value
        return list(zip(map(format_time, times.tolist()), map(plain_number, values.tolist()), strict=True))


def nearness_by_hazard(joined: Joined) -> list[float]:
    """How near its stations are to its lowest level, or NaN."""
    table, near = joined.table, np.full(len(joined.table.hazards), np.nan)
    present = StepEvaluation.at_present(joined, np.flatnonzero(joined.clocks != NEVER))
    evaluator = replace(present.stations.evaluator, thorough=True)
    for whole in table.groups:
        hazards = table.hazard_of_row[whole.row]
        group = whole[np.flatnonzero(table.level_of_row[whole.row] == table.lowest_level[hazards])]
        if len((samples := present.stations.samples(group)).member):
            for trace, chosen in criterion(evaluator, samples)[1]:
                members = samples.member if chosen is None else samples.member[chosen]
                np.fmax.at(near, table.hazard_of_row[group.row[members]], nearness(trace))
    return [each if math.isnan(each) else round(each, 3) for each in near.tolist()]


def suspects(joined: Joined, office: int) -> list[Suspect]:
    """Each station's newest values that a sensor check doubts, for as long as a day."""
    log, sites, found = joined.stations.series.timed, joined.table.sites_of(office), []
    for element in (element for element in CHECKED if element in log.columns):
        rows = log.columns[element].latest[log.last_rows[sites]]
        measured, times = log.measure(element, rows), log.times(rows)
        is_recent = times > joined.states[office].clocks.judged - DAY
        for place in np.flatnonzero((measured.flags != 0) & is_recent).tolist():
            station = joined.table.stations[sites][place]
            time = format_time(times.item(place))
            value = measured.value.item(place)
            checks = (name for flag, name in CHECK_NAMES.items() if measured.flags[place] & flag)
            found += [
                Suspect(station=station, element=element, check=name, time=time, value=value)
                for name in checks
            ]
    return found
