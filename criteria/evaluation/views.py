"""A criterion at a point is met by the readings that stand, by the last whole day, or by a daily record."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from criteria.arrays import Ints, Mask
from criteria.evaluation.evaluate import Evaluator, Samples, Trace
from criteria.evaluation.shapes import comparisons
from criteria.evaluation.truth import FORECAST_FALSE, FORECAST_TRUE, UNKNOWN, Truth, as_forecast
from criteria.records.elements import DAILY_ELEMENTS
from criteria.series import days
from criteria.series.points import Points, Span
from criteria.times import DAY


class View(NamedTuple):
    trace: Trace
    chosen: Ints | None = None  # the samples that it was tested on, if not all


def criterion(evaluator: Evaluator, samples: Samples) -> tuple[Truth, list[View]]:
    shape = samples.group.shape
    views = [View(evaluator.test(shape.condition, samples))]
    truth = views[0].trace.truth
    if shape.has_exceptions and len(chosen := np.flatnonzero(truth == FORECAST_TRUE)):
        # A forecast cannot rule out what is observed, but it does rule out what is only forecast.
        some = samples.only(chosen)._replace(points=evaluator.timeline.with_forecast(samples.points))
        trace = evaluator.test(shape.condition, some)
        views.append(View(trace := replace(trace, truth=as_forecast(trace.truth)), chosen))
        truth = truth.copy()
        truth[chosen[trace.truth < UNKNOWN]] = FORECAST_FALSE
    if shape.whole_days:
        whole = evaluator.test(shape.whole_days, samples.on(*days.whole_days(samples.points)))
        views.append(View(whole))
        truth = np.where(whole.truth > UNKNOWN, np.maximum(truth, whole.truth), truth)
    for day, of_point, has_record in daily_records(evaluator, samples.points):
        if len(chosen := np.flatnonzero(has_record.take(samples.place))):
            some = samples.only(chosen)
            views.append(View(record := evaluator.test(shape.condition, some.on(day, of_point)), chosen))
            truth, before = truth.copy(), truth[chosen]
            # Yesterday's calm says nothing of a day for which readings have begun to come.
            speaks = (before == UNKNOWN) & ~_read_since(some, day.time[of_point[some.place]])
            speaks |= record.truth > np.maximum(before, UNKNOWN)
            truth[chosen[speaks]] = record.truth[speaks]
    return truth, views


def daily_records(evaluator: Evaluator, points: Points) -> list[tuple[Points, Ints, Mask]]:
    """Days whose records speak for the points; each point's day; and the points whose day has a record.

    An observed record stands for the day after its own. A forecast one speaks for its own day.
    """

    def compute() -> list[tuple[Points, Ints, Mask]]:
        found, log, forecast = [], points.series.daily, evaluator.timeline.forecast
        if len(points) and log.times(log.last_rows).max() > points.time.min() - 2 * DAY:
            day, of_point = days.whole_days(points, span=Span.DAILY_RECORD)
            is_held = log.times(log.row_at(day.site, np.minimum(day.time, day.seen))) == day.time
            found.append((day, of_point, is_held[of_point]))
        if forecast and (elements := sorted(forecast.elements.keys() & DAILY_ELEMENTS)):
            ends = days.end_of(days.day_at(points.time))
            day, of_point = points.moved(ends, Span.DAILY_RECORD).merged(by_step=True)
            coming = evaluator.timeline.with_forecast(day)
            rows = np.array([coming.forecast_rows(element, day.time - 1) for element in elements])
            found.append((day, of_point, np.asarray((rows >= 0).any(axis=0))[of_point]))
        return found

    return points.once("daily records", compute)


def _read_since(samples: Samples, times: Ints) -> Mask:
    points, leaves = samples.points, comparisons(samples.group.shape.condition)
    rows, read = points.row.take(samples.place), np.zeros(len(times), bool)
    for element in {element for leaf in leaves for element in leaf.elements}:
        read |= points.series.timed.newest_time(element, rows) > times
    return read
