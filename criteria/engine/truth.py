"""Conditions, made into functions over a timeline.

Conditions of one shape, which differ only in thresholds and stations, are stacked and tested as one array,
a row each. So a step costs about the same for one area as for thirty.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Protocol

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Truth
from criteria.records.readings import Floats, Ints, Mask
from criteria.rules import conditions as c
from criteria.rules.values import season_days
from criteria.series import days
from criteria.series.names import inputs_of, total_of
from criteria.series.quantities import measure
from criteria.series.timeline import Timeline
from criteria.times import DAY, HOUR

_OPERATORS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
_EXACTLY = 1  # a `lasting` under which a reading stands only at its own time

AreaWide = c.InForce | c.CycloneNear | c.RecordSnowDepth


class Situation(Protocol):
    thorough: bool  # test every part, also those that cannot change the verdict

    def truth(self, node: AreaWide, areas: Ints, timeline: Timeline) -> Truth:
        """What holds for a whole area, for each of the areas and times."""


@dataclass(slots=True)
class Trace:
    """A node's truth by [row, time], and what it came from, which is what evidence is read off."""

    truth: Truth
    timeline: Timeline
    parts: Sequence["Trace"] = ()
    value: Floats | None = None  # of a comparison
    threshold: Floats | None = None
    stride: int = 1  # its parts have this many times for each of its own, that time itself first


Test = Callable[[Timeline, Situation], Trace]


@dataclass(frozen=True)
class Rows:
    """Where each of the stacked conditions is tested."""

    sources: Ints
    areas: Ints
    source_of: Mapping[str, int] = field(default_factory=dict)  # for reference stations


def bare(node: c.Condition) -> c.Condition:
    while isinstance(node, c.Assuming):
        node = node.that
    return node


def inputs_by_comparison(node: c.Condition) -> list[tuple[str, ...]]:
    return [inputs_of(leaf.quantity) for leaf in c.walk(node) if isinstance(leaf, c.Compare)]


def shape_of(node: c.Condition) -> object:
    match node := bare(node):
        case c.Compare():
            return node.quantity, node.comparison, node.melt_rate
        case c.All() | c.AnyOf() | c.AnyMeasured():
            return type(node), *map(shape_of, node.parts)
        case c.Sustained() | c.Continues():
            return type(node), node.duration, shape_of(node.that)
        case c.DaysRunning():
            return type(node), node.days, node.then, shape_of(node.that)
        case c.IfReported():
            return type(node), shape_of(node.that)
    return node


def compile_test(conditions: Sequence[c.Condition], rows: Rows) -> Test:
    """`conditions` are resolved and of one shape: one for each row, or one for all."""
    nodes: list[Any] = [bare(node) for node in conditions]
    parts = [compile_test(stack, rows) for stack in zip(*map(c.children, nodes), strict=True)]
    match node := nodes[0]:
        case c.Compare():
            return _compare(nodes, rows)
        case c.All():
            return _all(parts)
        case c.AnyOf():
            return _any(parts)
        case c.AnyMeasured():
            return _any_measured(node, parts, rows)
        case c.IfReported():
            return _if_reported(parts[0])
        case c.Season():
            return _season(node, rows)
        case c.Sustained() | c.Continues():
            return _throughout(int(node.duration), isinstance(node, c.Continues), parts[0], rows)
        case c.DaysRunning():
            return _days_running(int(node.days), node.then, parts[0])
        case c.InForce() | c.CycloneNear() | c.RecordSnowDepth():
            return _area_wide(node, rows)
    raise TypeError(f"{node} was not resolved")


def _truth(true: Mask, possible: Mask) -> Truth:
    """`possible` is where it is not false, and so includes `true`."""
    truth: Truth = true.view(np.int8) + possible.view(np.int8)
    return truth


def _compare(nodes: Sequence[c.Compare], rows: Rows) -> Test:
    quantity, melt_rate = nodes[0].quantity, nodes[0].melt_rate
    meets, rising = _OPERATORS[nodes[0].comparison], ">" in nodes[0].comparison
    threshold = np.array([[float(node.threshold)] for node in nodes])
    sources = rows.sources
    if any(node.at for node in nodes):
        sources = np.array(
            [rows.source_of[n.at[0]] if n.at else own for n, own in zip(nodes, sources, strict=True)]
        )

    def test(timeline: Timeline, _: Situation) -> Trace:
        measured = measure(timeline, quantity, melt_rate)
        value = measured.value.take(sources, axis=0)
        met = meets(value, threshold)
        known = ~np.isnan(value) if measured.whole is None else measured.whole.take(sources, axis=0)
        # More data could only add to a partial sum, so it can show that a threshold is passed but not that it is not.
        truth = _truth(met, met | ~known) if rising else _truth(met & known, met | np.isnan(value))
        return Trace(truth, timeline, value=value, threshold=threshold)

    return test


def _all(parts: Sequence[Test]) -> Test:
    def test(timeline: Timeline, situation: Situation) -> Trace:
        traces = [parts[0](timeline, situation)]
        truth = traces[0].truth
        for part in parts[1:]:
            if not situation.thorough and not np.count_nonzero(truth):  # false everywhere, as out of season
                break
            traces.append(part(timeline, situation))
            truth = np.minimum(truth, traces[-1].truth)
        return Trace(truth, timeline, traces)

    return test


def _any(parts: Sequence[Test]) -> Test:
    def test(timeline: Timeline, situation: Situation) -> Trace:
        traces = [part(timeline, situation) for part in parts]
        return Trace(reduce(np.maximum, [trace.truth for trace in traces]), timeline, traces)

    return test


def _any_measured(node: c.AnyMeasured, parts: Sequence[Test], rows: Rows) -> Test:
    needs = [inputs_by_comparison(part) for part in node.parts]

    def test(timeline: Timeline, situation: Situation) -> Trace:
        traces = [part(timeline, situation) for part in parts]
        true = any_false = awaited = np.zeros(traces[0].truth.shape, bool)
        for trace, inputs in zip(traces, needs, strict=True):
            true, any_false = true | (trace.truth == TRUE), any_false | (trace.truth == FALSE)
            if (unknown := trace.truth == UNKNOWN).any():
                for elements in inputs:
                    unknown &= timeline.reported(elements, DAY)[rows.sources]
                awaited = awaited | unknown
        return Trace(_truth(true, true | awaited | ~any_false), timeline, traces)

    return test


def _if_reported(part: Test) -> Test:
    def test(timeline: Timeline, situation: Situation) -> Trace:
        trace = part(timeline, situation)
        undenied = trace.truth != FALSE
        return Trace(_truth(undenied, undenied), timeline, [trace])

    return test


def _season(node: c.Season, rows: Rows) -> Test:
    first, last = season_days(node.dates)

    def test(timeline: Timeline, _: Situation) -> Trace:
        place = timeline.once("place in year", lambda: days.place_in_year(days.current_day(timeline)))
        inside = ((place - first) % 366 <= (last - first) % 366)[rows.sources]
        return Trace(_truth(inside, inside), timeline)

    return test


def _throughout(duration: int, ahead: bool, part: Test, rows: Rows) -> Test:
    """True if it stands at the window's end and at each whole hour before, and no reading between denies it."""
    back = np.arange(0, duration, HOUR)

    def test(timeline: Timeline, situation: Situation) -> Trace:
        if ahead and timeline.visible is not None:
            return Trace(np.full((len(rows.sources), len(timeline.times)), UNKNOWN, np.int8), timeline)
        ends = timeline.times + ahead * duration
        hourly = timeline.once(
            ("hourly", duration, ahead), lambda: timeline.moved((ends[:, None] - back).ravel())
        )
        trace = part(hourly, situation)
        truth = reduce(np.minimum, [trace.truth[:, hour :: len(back)] for hour in range(len(back))]).copy()
        if (truth != FALSE).any():
            times = timeline.series.slots.times
            times = times[(times > ends.min() - duration) & (times < ends.max())]
            if len(times):
                denials = np.zeros((len(truth), len(times) + 1), np.int32)
                exact = timeline.detached(times, _EXACTLY)
                np.cumsum(part(exact, situation).truth == FALSE, axis=1, out=denials[:, 1:])
                first, last = np.searchsorted(times, ends - duration, "right"), np.searchsorted(times, ends)
                truth[denials[:, last] > denials[:, first]] = FALSE
        return Trace(truth, timeline, [trace], stride=len(back))

    return test


def _days_running(seen: int, then: int, part: Test) -> Test:
    def test(timeline: Timeline, situation: Situation) -> Trace:
        # Days that are to be "seen" count from the present, however far ahead the lead looks.
        base = timeline.once("present", lambda: timeline.moved(timeline.now)) if then else timeline
        past = [part(_day_view(base, -back), situation) for back in range(seen + then)]
        truth = reduce(np.minimum, [trace.truth for trace in past])
        if then and timeline.visible is None:
            coming = [part(_day_view(base, day + 1), situation) for day in range(then)]
            truth = np.maximum(truth, reduce(np.minimum, [trace.truth for trace in past[:seen] + coming]))
            past += coming
        return Trace(truth, timeline, past)

    return test


def _day_view(timeline: Timeline, offset: int) -> Timeline:
    """The timeline of the whole day that lies `offset` days from the last completed one."""

    def compute() -> Timeline:
        ends = days.end_of(days.day_at(timeline.times + HOUR) - 1 + offset)
        return timeline.moved(ends, days.completed_day(timeline) + offset)

    return timeline.once(("day", offset), compute)


def _area_wide(node: AreaWide, rows: Rows) -> Test:
    def test(timeline: Timeline, situation: Situation) -> Trace:
        if timeline.lasting == _EXACTLY:
            return Trace(np.full((len(rows.areas), len(timeline.times)), UNKNOWN, np.int8), timeline)
        return Trace(situation.truth(node, rows.areas, timeline), timeline)

    return test


def reach_back(node: c.Condition) -> int:
    """How far back the condition reads timed readings. Daily values are kept apart, and for longer."""
    if isinstance(node, c.Compare):
        return (total[1] + 1 if (total := total_of(node.quantity)) else 1) * HOUR
    own = max(map(reach_back, c.children(node)), default=0)
    if isinstance(node, c.Sustained):
        return own + int(node.duration)
    if isinstance(node, c.DaysRunning) and not all(
        inputs_of(leaf.quantity)[0] in days.SUMMARIES for leaf in c.walk(node) if isinstance(leaf, c.Compare)
    ):
        return own + (int(node.days) + node.then) * DAY
    return max(own, DAY) if isinstance(node, c.AnyMeasured) else own
