"""Rows at sites, which are stations or weather cells: true at present, or on the forecast within their lead."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from criteria.arrays import FOREVER, Ints, changes, distinct, owners, ranges
from criteria.evaluation.evaluate import AreaFacts, Evaluator, Samples, Trace
from criteria.evaluation.outlook import Outlook, outlook
from criteria.evaluation.shapes import is_local
from criteria.evaluation.table import RuleGroup
from criteria.evaluation.timeline import Timeline
from criteria.evaluation.truth import FORECAST_FALSE, FORECAST_TRUE, UNKNOWN, Truth, as_forecast
from criteria.evaluation.views import criterion
from criteria.series.points import at_full_hours


class Facts(AreaFacts, Protocol):
    def foreseen_until(self, offices: Ints) -> Ints:
        """How far each office's forecasts of cyclones reach."""


class Traced(NamedTuple):
    """What decided one sample."""

    truth: int
    trace: Trace
    sample: int  # in the trace
    time: int  # at which it is met, or not
    ahead: bool


class SiteEvaluation:
    def __init__(self, timeline: Timeline, facts: Facts) -> None:
        self.timeline, self.facts = timeline, facts
        self.evaluator = Evaluator(timeline, facts)

    def samples(self, group: RuleGroup) -> Samples:
        """Each member at each step of its office."""
        counts = self.timeline.counts.take(group.site)
        places = ranges(self.timeline.first_point.take(group.site), counts)
        return Samples(group, owners(counts), self.timeline.points, places)

    def truth(self, samples: Samples) -> Truth:
        truth = criterion(self.evaluator, samples)[0]
        if self.timeline.forecast and len(open_ := np.flatnonzero(truth <= UNKNOWN)):
            truth[open_] = self._with_lead(samples.only(open_), truth[open_])[0]
        return truth

    def traced(self, samples: Samples) -> list[Traced]:
        """The same, with every part tested and kept."""
        traced = list(self._traces(samples, ahead=False))
        truth = np.array([each.truth for each in traced], np.int8)
        if self.timeline.forecast and len(open_ := np.flatnonzero(truth <= UNKNOWN)):
            truth_ahead, times = self._with_lead(samples.only(open_), truth[open_])
            decided = np.flatnonzero(truth_ahead != truth[open_])
            some = samples.only(open_[decided])
            points = self.timeline.points[some.place]
            points = replace(
                points, series=self.timeline.continued, time=times[decided], seen=at_full_hours(points.seen)
            )
            for sample, each in zip(
                open_[decided].tolist(),
                self._traces(Samples(some.group, some.member, points, np.arange(len(points))), ahead=True),
                strict=True,
            ):
                traced[sample] = each
        return traced

    def outlook(self, presents: Ints, lead: int) -> Outlook:
        return outlook(self.timeline, presents, lead, self._last_forecast.take(presents))

    def ahead(
        self, group: RuleGroup, member: Ints, ahead: Outlook, present: Ints
    ) -> tuple[Ints, Ints, Truth]:
        """Some members, each at all the points of one present: the pair, the time and the truth of each."""
        counts = ahead.counts.take(present)
        pair, places = owners(counts), ranges(ahead.first.take(present), counts)
        if not len(pair):
            return pair, pair, np.zeros(0, np.int8)
        truth = criterion(self.evaluator, Samples(group, member.take(pair), ahead.points, places))[0]
        return pair, ahead.points.time.take(places), as_forecast(truth)

    def _with_lead(self, samples: Samples, truth: Truth) -> tuple[Truth, Ints]:
        """And the first time in the lead that says so. A site with only a forecast to go by is false where that is."""
        group, member, _, place = samples
        present = self._first_alike.take(place) if is_local(group.shape.condition) else place
        new = changes(member, present)
        presents = distinct([present[new]])
        ahead = self.outlook(presents, group.shape.lead)
        pair, time, said = self.ahead(group, member[new], ahead, presents.searchsorted(present[new]))
        first_true, first_false = np.full((2, np.count_nonzero(new)), FOREVER)
        np.minimum.at(first_true, pair[said > UNKNOWN], time[said > UNKNOWN])
        np.minimum.at(first_false, pair[said < UNKNOWN], time[said < UNKNOWN])

        of_sample, end = new.cumsum() - 1, self.timeline.now.take(place) + group.shape.lead
        true_at, false_at = first_true.take(of_sample), first_false.take(of_sample)
        truth = np.where((truth == UNKNOWN) & (false_at <= end), np.int8(FORECAST_FALSE), truth)
        return np.where(true_at <= end, np.int8(FORECAST_TRUE), truth), np.where(
            true_at <= end, true_at, false_at
        )

    @cached_property
    def _first_alike(self) -> Ints:
        """For each point, the site's first point with the same outlook."""
        new = self.timeline.outlook_changes
        return np.maximum.accumulate(np.arange(len(new)) * new)

    @cached_property
    def _last_forecast(self) -> Ints:
        offices = self.timeline.steps.office.take(self.timeline.points.step)
        return np.maximum(self.timeline.forecast_reach[0], self.facts.foreseen_until(offices))

    def _traces(self, samples: Samples, ahead: bool) -> Iterator[Traced]:
        if not len(samples.place):
            return
        truth, views = criterion(replace(self.evaluator, thorough=True), samples)
        grades = (as_forecast(truth) if ahead else truth).tolist()
        times = samples.points.time.take(samples.place).tolist()
        for sample, grade in enumerate(truth.tolist()):
            for trace, chosen in views:
                place = sample if chosen is None else int(chosen.searchsorted(sample))
                if (chosen is None or chosen[place : place + 1].tolist() == [sample]) and trace.truth[
                    place
                ] == grade:
                    yield Traced(grades[sample], trace, place, times[sample], ahead)
                    break
