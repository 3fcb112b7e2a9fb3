"""Reading the grounds of a verdict off its trace."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN
from criteria.engine.situation import OfficeSituation
from criteria.engine.truth import Trace, bare
from criteria.records.alerts import Evidence
from criteria.records.readings import Floats
from criteria.rules import conditions as c
from criteria.rules.area import Area
from criteria.rules.values import written
from criteria.series.names import unit_of
from criteria.times import format_duration, format_time

_FAR_DEGREES = 10  # a temperature this far from its threshold has a nearness of 0


@dataclass(frozen=True)
class Ground:
    node: c.Condition
    truth: int
    evidence: Evidence


@dataclass
class Grounds:
    """Collects the leaves that decide one row of a trace, or in a thorough hearing, all of them."""

    situation: OfficeSituation
    area: Area
    row: int
    source: int
    assumptions: list[str] = field(default_factory=list)

    def of(self, node: c.Condition, trace: Trace, column: int, note: str = "") -> Iterator[Ground]:
        truth = int(trace.truth[self.row, column])
        match node:
            case c.Assuming():
                self.assumptions += node.names
                yield from self.of(node.that, trace, column, note)
            case c.Compare():
                yield Ground(node, truth, self._compared(node, trace, column, note))
            case c.Season():
                if truth == FALSE or self.situation.thorough:
                    words = f"{'in' if truth == TRUE else 'out of'} season ({node.dates})"
                    yield Ground(
                        node,
                        truth,
                        Evidence(quantity="season", value=None, threshold=None, unit="", note=words),
                    )
            case c.InForce() | c.CycloneNear() | c.RecordSnowDepth():
                for evidence in self.situation.evidence(node, self.area, trace.timeline, column):
                    yield Ground(node, truth, evidence)
            case c.Sustained() | c.Continues():
                words = "for" if isinstance(node, c.Sustained) else "for the next"
                span = f"{words} {format_duration(int(node.duration))}"
                for part in trace.parts:
                    yield from self.of(node.that, part, column * trace.stride, span)
            case c.DaysRunning():
                deciding = [
                    part
                    for part in trace.parts
                    if self.situation.thorough or part.truth[self.row, column] == truth
                ]
                for part in deciding[:1]:
                    yield from self.of(node.that, part, column, f"{int(node.days) + node.then} days running")
            case _:
                for child, part in zip(c.children(node), trace.parts, strict=False):
                    if self.situation.thorough or part.truth[self.row, column] == truth:
                        yield from self.of(child, part, column, note)
                        if isinstance(node, c.All) and truth == FALSE and not self.situation.thorough:
                            break  # the parts after the first false one may not have been tested

    def _compared(self, node: c.Compare, trace: Trace, column: int, note: str) -> Evidence:
        assert trace.value is not None
        evidence = Evidence(
            quantity=node.quantity,
            value=plain_number(trace.value[self.row, column]),
            threshold=float(node.threshold)
            if isinstance(node.threshold, str)
            else plain_number(node.threshold),
            unit=unit_of(node.quantity),
            comparison=node.comparison,
            time=format_time(int(trace.timeline.times[column])),
        )
        if node.at:
            evidence["station"] = node.at[0]
        if trace.truth[self.row, column] == UNKNOWN and evidence["value"] is not None:
            note = f"{note}, too few readings".lstrip(", ")
        if note:
            evidence["note"] = note
        if node.melt_rate and math.isnan(trace.timeline.standing("snowmelt_1h")[self.source, column]):
            self.assumptions.append("melt_rate")
        return evidence


def plain_number(value: float) -> float | None:
    """A value as a record shows it: 31 rather than 31.0, and None for unknown."""
    if math.isnan(value):
        return None
    shown = written(round(float(value), 3))
    assert not isinstance(shown, str)
    return shown


def nearness(node: c.Condition, trace: Trace, column: int) -> Floats:
    """How near each row is to being true: 0 is far, 1 is on the threshold, NaN is unknown."""
    node = bare(node)
    if trace.value is not None and trace.threshold is not None and isinstance(node, c.Compare):
        value, threshold = trace.value[:, column], trace.threshold[:, 0]
        if unit_of(node.quantity) == "°C":
            near = 1 + (value - threshold) * (1 if ">" in node.comparison else -1) / _FAR_DEGREES
        else:
            over, under = (value, threshold) if ">" in node.comparison else (threshold, value)
            near = np.divide(over, under, out=np.sign(over - under).clip(0), where=under > 0)
        return np.maximum(near, 0)
    if not trace.parts or isinstance(node, c.IfReported):
        return np.array([0, np.nan, 1])[trace.truth[:, column]]
    children = c.children(node) * (len(trace.parts) if isinstance(node, c.DaysRunning) else 1)
    parts = [
        nearness(child, part, column * trace.stride)
        for child, part in zip(children, trace.parts, strict=False)
    ]
    return reduce(np.fmax if isinstance(node, c.AnyOf | c.AnyMeasured) else np.minimum, parts)
