"""The one way to test a condition: on samples, each a row at a point, all in one flat array."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from criteria.arrays import NONE, Floats, Ints, Mask, owners, ranges
from criteria.evaluation import truth as t
from criteria.evaluation.shapes import AreaWide, RowCompare, allows
from criteria.evaluation.table import RuleGroup
from criteria.evaluation.timeline import Timeline
from criteria.evaluation.truth import FALSE, TRUE, UNKNOWN, Truth
from criteria.rules import conditions as c
from criteria.rules.values import season_days
from criteria.series import days
from criteria.series.measures import PARTIAL, SOUND_PARTIAL, UNSOUND, Measure
from criteria.series.names import inputs_of
from criteria.series.points import Points, Span
from criteria.series.quantities import measure
from criteria.times import DAY, HOUR

MEETS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}

# By the grade of what they wrap. A forecast is no report, so it rules nothing out.
_IF_REPORTED = np.array([FALSE, t.DOUBTFUL_FALSE, *[TRUE] * 5], np.int8)
_UNLESS = _IF_REPORTED[::-1].copy()


class AreaFacts(Protocol):
    def truth(self, node: AreaWide, rows: Ints, points: Points) -> Truth:
        """What holds for each row's whole area, at each point."""

    def may_hold(self, node: AreaWide, rows: Ints) -> Mask:
        """False only where it is true at no point."""

    def foreseen_until(self, offices: Ints) -> Ints:
        """How far each office's forecasts of cyclones reach."""


class Samples(NamedTuple):
    group: RuleGroup
    member: Ints
    points: Points
    place: Ints

    def only(self, chosen: Ints) -> "Samples":
        return Samples(self.group, self.member.take(chosen), self.points, self.place.take(chosen))

    def on(self, points: Points, of_point: Ints) -> "Samples":
        return Samples(self.group, self.member, points, of_point.take(self.place))

    def spread(self, sample: Ints, time: Ints, span: Span = Span.MOMENT) -> "Samples":
        """Some samples, each at another time."""
        points = self.points[self.place.take(sample)].moved(time, span)
        return Samples(self.group, self.member.take(sample), points, np.arange(len(sample)))


@dataclass(slots=True)
class Trace:
    """A node's truth for each sample, and what it came from, which is what evidence is read off."""

    node: c.Condition
    samples: Samples
    truth: Truth
    parts: Sequence["Trace"] = ()
    measured: Measure | None = None
    part_of: Ints | None = None  # where the parts have other samples: the one that speaks for each of these


@dataclass(frozen=True)
class Evaluator:
    timeline: Timeline
    facts: AreaFacts
    thorough: bool = False  # test every part, also those that cannot change the verdict

    def test(self, node: c.Condition, samples: Samples) -> Trace:
        match node:
            case RowCompare():
                return self._compare(node, samples)
            case c.All():
                return self._all(node, samples, [(part, samples) for part in node.parts])
            case c.AnyOf():
                parts = [self.test(part, samples) for part in node.parts]
                return Trace(node, samples, reduce(np.maximum, [part.truth for part in parts]), parts)
            case c.AnyMeasured():
                return self._any_measured(node, samples)
            case c.Assuming() | c.IfReported() | c.Unless():
                part = self.test(node.that, samples)
                table = {c.IfReported: _IF_REPORTED, c.Unless: _UNLESS}.get(type(node))
                return Trace(node, samples, part.truth if table is None else table.take(part.truth), [part])
            case c.Season():
                return Trace(
                    node, samples, in_season(node, samples.points).take(samples.place) * np.int8(TRUE)
                )
            case c.Sustained() | c.Continues():
                return self._throughout(node, samples)
            case c.DaysRunning():
                return self._days_running(node, samples)
            case c.InForce() | c.CycloneNear() | c.RecordSnowDepth():
                rows = samples.group.row.take(samples.member)
                return Trace(node, samples, self.facts.truth(node, rows, samples.points[samples.place]))
        raise TypeError(f"{node} was not resolved")

    def at_its_site(self, node: RowCompare, samples: Samples) -> Samples:
        group, member, points, place = samples
        if not node.by_reference or group.references is None:
            return samples
        points = self.timeline.elsewhere(points[place], group.references[node.column].take(member))
        return Samples(group, member, points, np.arange(len(member)))

    def left_to_forecast(self, node: RowCompare, points: Points, places: Ints, unknown: Mask) -> Ints:
        if not self.timeline.forecast or points.series.forecast or points.span is Span.READING:
            return NONE
        open_ = np.flatnonzero(unknown)
        return (
            open_[self.timeline.is_forecast(points, places[open_], node.element_bits)]
            if len(open_)
            else open_
        )

    def counting_from(self, node: c.DaysRunning, points: Points) -> Points:
        """Days that are to be "seen" count from the present, however far ahead the lead looks."""
        if node.then and points.series.forecast and points.span is Span.MOMENT:
            return points.once("present", lambda: points.moved(self.timeline.steps.time.take(points.step)))
        return points

    def _compare(self, node: RowCompare, samples: Samples) -> Trace:
        """Where observations cannot decide, the forecast stands in."""
        group, member, points, place = samples = self.at_its_site(node, samples)
        threshold = group.thresholds[node.column].take(member)
        measured = measure(points, node.measured, place)
        truth = _graded(node, measured, threshold)
        if self.timeline.forecast and len(
            open_ := self.left_to_forecast(node, points, place, truth == UNKNOWN)
        ):
            forecast = measure(self.timeline.with_forecast(points), node.measured, place[open_])
            truth[open_] = t.as_forecast(_graded(node, forecast, threshold[open_]))
            measured = measured.with_(open_, forecast) if self.thorough else measured
        return Trace(node, samples, truth, measured=measured)

    def _all(
        self, node: c.Condition, samples: Samples, parts: Sequence[tuple[c.Condition, Samples]]
    ) -> Trace:
        if self.thorough:
            traces = [self.test(*part) for part in parts]
            return Trace(node, samples, reduce(np.minimum, [trace.truth for trace in traces]), traces)
        truth = self.test(*parts[0]).truth
        for part, its_samples in parts[1:]:
            if not len(open_ := np.flatnonzero(truth)):  # false everywhere, as out of season
                break
            truth[open_] = np.minimum(truth[open_], self.test(part, its_samples.only(open_)).truth)
        return Trace(node, samples, truth)

    def _any_measured(self, node: c.AnyMeasured, samples: Samples) -> Trace:
        parts = [self.test(part, samples) for part in node.parts]
        truth = reduce(np.maximum, [part.truth for part in parts])
        best_false = reduce(np.minimum, [part.truth for part in parts])
        if len(mixed := np.flatnonzero((truth <= UNKNOWN) & (best_false < truth))):
            worst = best_false[mixed]
            for part in parts:
                grade = part.truth[mixed]
                awaited = (grade < t.FORECAST_FALSE) | self._reported(part.node, samples.only(mixed))
                worst = np.where(awaited, np.maximum(worst, grade), worst)
            truth[mixed] = worst
        return Trace(node, samples, truth, parts)

    def _reported(self, node: c.Condition, samples: Samples) -> Mask:
        """Whether the site has, in the past day, measured what the condition needs."""

        def leaf_reported(leaf: c.Condition) -> Mask:
            if not isinstance(leaf, RowCompare):
                return np.ones(1, bool)
            _, _, points, place = self.at_its_site(leaf, samples)
            return points.reported(inputs_of(leaf.quantity), DAY).take(place)

        return allows(node, leaf_reported)

    def _throughout(self, node: c.Sustained | c.Continues, samples: Samples) -> Trace:
        """True if it stands at the window's end and at each whole hour before, and no reading between denies it."""
        points, size, duration = samples.points, len(samples.place), int(node.duration)
        if points.span is Span.DAILY_RECORD:  # one extreme never shows that something lasted
            return Trace(node, samples, t.everywhere(UNKNOWN, size))
        if points.span is Span.DAY:
            return self._at_any_hour(node, samples)
        end = points.time.take(samples.place) + duration * isinstance(node, c.Continues)
        back = np.arange(0, duration, HOUR)
        hourly = self.test(
            node.that, samples.spread(np.arange(size).repeat(len(back)), (end[:, None] - back).ravel())
        )
        by_hour = hourly.truth.reshape(size, len(back))
        truth = by_hour.min(axis=1)

        open_, log = np.flatnonzero(truth), points.series.timed
        site, seen = (column.take(samples.place[open_]) for column in (points.site, points.seen))
        last = log.row_at(site, np.minimum(end[open_] - 1, seen))
        counts = last - np.minimum(log.row_at(site, end[open_] - duration), last)
        if len(sample := open_[owners(counts)]):
            between = samples.spread(sample, log.times(ranges(last - counts + 1, counts)), Span.READING)
            said = self.test(node.that, between).truth
            np.minimum.at(truth, sample[said < UNKNOWN], said[said < UNKNOWN])
        return Trace(
            node, samples, truth, [hourly], part_of=np.arange(size) * len(back) + by_hour.argmin(axis=1)
        )

    def _at_any_hour(self, node: c.Sustained | c.Continues, samples: Samples) -> Trace:
        size, end = len(samples.place), samples.points.time.take(samples.place)
        hours = self.test(
            node, samples.spread(np.arange(size).repeat(24), (end[:, None] - np.arange(24) * HOUR).ravel())
        )
        best = np.arange(size) * 24 + hours.truth.reshape(size, 24).argmax(axis=1)
        assert hours.part_of is not None
        return Trace(node, samples, hours.truth[best], hours.parts, part_of=hours.part_of[best])

    def _days_running(self, node: c.DaysRunning, samples: Samples) -> Trace:
        points, seen = self.counting_from(node, samples.points), int(node.days)

        def run(offsets: range) -> Trace:
            latest_first = sorted(offsets, key=abs)
            return self._all(
                node, samples, [(node.that, samples.on(*days.whole_days(points, n))) for n in latest_first]
            )

        past = run(range(1 - seen - node.then, 1))
        if not node.then or not self.timeline.forecast or points.span is not Span.MOMENT:
            return past
        coming = run(range(1 - seen, node.then + 1))
        truth = np.where(
            (coming.truth > UNKNOWN) & (past.truth <= UNKNOWN), np.int8(t.FORECAST_TRUE), past.truth
        )
        return Trace(node, samples, truth, [*past.parts, *coming.parts])


def in_season(node: c.Season, points: Points) -> Mask:
    first, last = season_days(node.dates)
    place = points.once("place in year", lambda: days.place_in_year(days.day_at(points.time)))
    return points.once(node, lambda: np.asarray((place - first) % 366 <= (last - first) % 366))


def _graded(node: RowCompare, measured: Measure, threshold: Floats) -> Truth:
    meets, rising, flags = MEETS[node.comparison], node.measured.rising, measured.flags
    truth = _three_valued(meets, rising, measured.value, flags & PARTIAL != 0, threshold)
    if len(unsound := np.flatnonzero(flags & UNSOUND)):
        part = measured.at(unsound)
        sound = _three_valued(
            meets, rising, part.sound_part, part.flags & SOUND_PARTIAL != 0, threshold[unsound]
        )
        doubted = unsound[sound != truth[unsound]]
        truth[doubted] += np.sign(UNKNOWN - truth[doubted])
    return truth


def _three_valued(
    meets: Callable[[Floats, Floats], Mask], rising: bool, value: Floats, partial: Mask, threshold: Floats
) -> Truth:
    """More data could only add to a partial sum, so it can show that a threshold is passed but not that it is not."""
    met, missing = meets(value, threshold), np.isnan(value)
    true, possible = (met, met | partial | missing) if rising else (met & ~partial, met | missing)
    truth: Truth = (true.view(np.int8) + possible.view(np.int8)) * np.int8(UNKNOWN)
    return truth
