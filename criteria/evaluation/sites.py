"""Rows at sites, which are stations or weather cells: true at present, or on the forecast within their lead."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from criteria.arrays import Ints, Mask, owners, ranges
from criteria.evaluation.evaluate import AreaFacts, Evaluator, Samples, Trace
from criteria.evaluation.leads import KeptLeads, Leads
from criteria.evaluation.rows import Shape
from criteria.evaluation.screening import may_be_met
from criteria.evaluation.table import RuleGroup
from criteria.evaluation.timeline import Timeline
from criteria.evaluation.truth import FORECAST_FALSE, FORECAST_TRUE, UNKNOWN, Truth, as_forecast
from criteria.evaluation.views import criterion
from criteria.series.points import at_full_hours


class Traced(NamedTuple):
    """What decided one sample."""

    truth: int
    trace: Trace
    sample: int  # in the trace
    time: int  # at which it is met, or not


class SiteEvaluation:
    def __init__(
        self,
        timeline: Timeline,
        facts: AreaFacts,
        groups: Mapping[Shape, RuleGroup] | None = None,
        kept: KeptLeads | None = None,
    ) -> None:
        """`groups` are all the rows that there are, where the same ones will be asked about again."""
        self.timeline, self.evaluator = timeline, Evaluator(timeline, facts)
        self.leads = Leads(self.evaluator, groups or {}, kept) if timeline.forecast else None

    def samples(self, group: RuleGroup) -> Samples:
        """Each member at each step of its office."""
        counts = self.timeline.counts.take(group.site)
        places = ranges(self.timeline.first_point.take(group.site), counts)
        return Samples(group, owners(counts), self.timeline.points, places)

    def may_be_met(self, group: RuleGroup, wanted: Mask) -> Ints:
        """Some of its rows, among them all the wanted ones that are true at any step. Those must have steps."""
        members = np.flatnonzero(wanted)
        rows = group.row.take(may_be_met(self.evaluator, group, members, self.timeline.points))
        return np.append(rows, self.leads.may_be_met(group, members)) if self.leads and len(members) else rows

    def truth(self, samples: Samples) -> Truth:
        truth = criterion(self.evaluator, samples)[0]
        return self._with_leads(samples, truth)[0] if self.leads else truth

    def traced(self, samples: Samples) -> list[Traced]:
        """The same, with every part tested and kept."""
        traced = list(self._traces(samples))
        if not self.leads:
            return traced
        at_present = np.array([each.truth for each in traced], np.int8)
        truth, times = self._with_leads(samples, at_present)
        ahead = np.flatnonzero(truth != at_present)
        points = self.timeline.points[samples.place[ahead]]
        points = replace(
            points, series=self.timeline.continued, time=times[ahead], seen=at_full_hours(points.seen)
        )
        there = Samples(samples.group, samples.member[ahead], points, np.arange(len(ahead)))
        for sample, each in zip(ahead.tolist(), self._traces(there), strict=True):
            traced[sample] = each
        return traced

    def _with_leads(self, samples: Samples, at_present: Truth) -> tuple[Truth, Ints]:
        """And the first time in the lead that says so. A site with only a forecast to go by is false where that is."""
        assert self.leads
        end = self.timeline.now.take(samples.place) + samples.group.shape.lead
        times = self.leads.first_true(samples)
        truth = np.where((at_present <= UNKNOWN) & (times <= end), np.int8(FORECAST_TRUE), at_present)
        if len(unknown := np.flatnonzero(truth == UNKNOWN)):
            times[unknown] = self.leads.first_false(samples.only(unknown))
            truth[unknown[times[unknown] <= end[unknown]]] = FORECAST_FALSE
        return truth, times

    def _traces(self, samples: Samples) -> Iterator[Traced]:
        if not len(samples.place):
            return
        truth, views = criterion(replace(self.evaluator, thorough=True), samples)
        grades = (as_forecast(truth) if samples.points.series.forecast else truth).tolist()
        deciding, place = np.zeros((2, len(truth)), np.int64)
        for number, (trace, chosen) in reversed(list(enumerate(views))):
            own = np.arange(len(truth)) if chosen is None else chosen
            agreeing = np.flatnonzero(trace.truth == truth[own])
            deciding[own[agreeing]], place[own[agreeing]] = number, agreeing
        traces = (views[number].trace for number in deciding.tolist())
        yield from map(
            Traced, grades, traces, place.tolist(), samples.points.time.take(samples.place).tolist()
        )
