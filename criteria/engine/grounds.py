"""Reading the grounds of a verdict off its trace."""

import math
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple, TypedDict

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Finding
from criteria.engine.situation import OfficeSituation
from criteria.engine.truth import Trace, bare
from criteria.records.alerts import Evidence
from criteria.records.readings import Floats
from criteria.rules import conditions as c
from criteria.rules.area import Area
from criteria.series.names import unit_of
from criteria.times import format_duration, format_time
from criteria.vocabulary import Zone

_FAR_DEGREES = 10  # a temperature this far from its threshold has a nearness of 0


class Witness(TypedDict, total=False):
    station: str
    cell: str
    cells: int


class Ground(NamedTuple):
    node: c.Condition
    truth: int
    evidence: Evidence


@dataclass(slots=True)
class Grounds:
    """Collects the leaves that decide one row of a trace, or in a thorough hearing, all of them."""

    situation: OfficeSituation
    area: Area
    row: int
    source: int
    witness: Witness  # who measured, for the evidence of each comparison
    found: list[Ground] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def collect(self, node: c.Condition, trace: Trace, column: int, note: str = "") -> None:
        truth, thorough = trace.truth.item(self.row, column), self.situation.thorough
        match node:
            case c.Compare():
                self.found.append(Ground(node, truth, self._compared(node, truth, trace, column, note)))
            case c.Assuming():
                self.assumptions += node.names
                self.collect(node.that, trace, column, note)
            case c.All() | c.AnyOf() | c.AnyMeasured() | c.IfReported():
                for child, part in zip(c.children(node), trace.parts, strict=False):
                    if thorough or part.truth.item(self.row, column) == truth:
                        self.collect(child, part, column, note)
                        if truth == FALSE and not thorough and isinstance(node, c.All):
                            break  # the parts after the first false one may not have been tested
            case c.Season() if truth == FALSE or thorough:
                words = f"{'in' if truth == TRUE else 'out of'} season ({node.dates})"
                evidence = Evidence(quantity="season", value=None, threshold=None, unit="", note=words)
                self.found.append(Ground(node, truth, evidence))
            case c.InForce() | c.CycloneNear() | c.RecordSnowDepth():
                for evidence in self.situation.evidence(node, self.area, trace.timeline, column):
                    self.found.append(Ground(node, truth, evidence))
            case c.Sustained() | c.Continues():
                words = "for" if isinstance(node, c.Sustained) else "for the next"
                span = f"{words} {format_duration(int(node.duration))}"
                for part in trace.parts:
                    self.collect(node.that, part, column * trace.stride, span)
            case c.DaysRunning():
                deciding = [part for part in trace.parts if thorough or part.truth[self.row, column] == truth]
                for part in deciding[:1]:
                    self.collect(node.that, part, column, f"{int(node.days) + node.then} days running")

    def finding(self, truth: int, time: int, seen: bool, zone: Zone | None) -> Finding:
        return Finding(
            truth,
            time if truth == TRUE else None,
            "observed" if seen else "forecast",
            [zone] if zone else [],
            [ground.evidence for ground in self.found],
            self.assumptions,
        )

    def _compared(self, node: c.Compare, truth: int, trace: Trace, column: int, note: str) -> Evidence:
        assert trace.value is not None
        evidence: Evidence = {
            **self.witness,  # type: ignore[typeddict-item]
            "quantity": node.quantity,
            "value": plain_number(trace.value.item(self.row, column)),
            "threshold": plain_number(float(node.threshold)),
            "unit": unit_of(node.quantity),
            "comparison": node.comparison,
            "time": format_time(trace.timeline.times.item(column)),
        }
        if node.at:
            evidence["station"] = node.at[0]
        if truth == UNKNOWN and evidence["value"] is not None:
            note = f"{note}, too few readings".lstrip(", ")
        if note:
            evidence["note"] = note
        if node.melt_rate and math.isnan(trace.timeline.standing("snowmelt_1h").item(self.source, column)):
            self.assumptions.append("melt_rate")
        return evidence


def plain_number(value: float) -> float | None:
    """A value as a record shows it: 31 rather than 31.0, and None for unknown."""
    if math.isnan(value):
        return None
    shown = value if value.is_integer() else round(value, 3)
    return int(shown) if shown.is_integer() else shown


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
