"""Reading the evidence for a verdict off its trace."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple, Protocol, TypedDict

import numpy as np

from criteria.arrays import Floats
from criteria.evaluation.evaluate import Trace
from criteria.evaluation.shapes import AreaWide, RowCompare
from criteria.evaluation.sites import Traced
from criteria.evaluation.truth import FALSE, TRUE, UNKNOWN, is_forecast, is_met
from criteria.records.alerts import Evidence
from criteria.rules import conditions as c
from criteria.series.measures import ASSUMPTION_NAMES, CHECK_NAMES, MELT_ESTIMATE
from criteria.series.names import unit_of
from criteria.series.points import Points, Span
from criteria.times import HOUR, format_duration, format_time
from criteria.vocabulary import Zone

_FAR_DEGREES = 10  # a temperature this far from its threshold has a nearness of 0
_NEARNESS_OF_GRADE = np.array([0, 0, 0, np.nan, 1, 1, 1])


class Site(TypedDict, total=False):
    station: str
    cell: str
    cells: int


class Tested(NamedTuple):
    """The leaf behind one item of evidence."""

    node: c.Condition
    truth: int
    site: int = -1


@dataclass(slots=True)
class Finding:
    """One row's verdict with its evidence. When false, that is what came nearest."""

    truth: int
    onset: int | None = None  # when it is, or will be, reached; None for the present
    zones: Sequence[Zone] = ()
    evidence: list[Evidence] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    estimated: bool = False
    suspect: bool = False
    leaves: list[Tested] = field(default_factory=list)


class AreaEvidence(Protocol):
    def evidence(self, node: AreaWide, row: int, points: Points, place: int) -> Finding: ...


class EvidenceReader:
    """Collects the leaves that decide one sample, or if `thorough`, all of them."""

    def __init__(self, facts: AreaEvidence, stations: Sequence[str], thorough: bool = False) -> None:
        self._facts, self._stations, self._thorough = facts, stations, thorough

    def finding(self, traced: Traced, site: Site, zone: Zone | None) -> Finding:
        finding = Finding(
            traced.truth, traced.time if traced.truth > UNKNOWN else None, [zone] if zone else []
        )
        self._collect(finding, site, traced.trace, traced.sample, "")
        return finding

    def _collect(self, finding: Finding, site: Site, trace: Trace, sample: int, note: str) -> None:
        node, truth = trace.node, trace.truth.item(sample)
        match node:
            case RowCompare():
                self._compared(finding, site, node, trace, sample, note)
            case c.Assuming():
                finding.assumptions += node.names
                self._collect(finding, site, trace.parts[0], sample, note)
            case c.All() | c.AnyOf() | c.AnyMeasured() | c.IfReported():
                for part in self._deciding(trace, sample):
                    self._collect(finding, site, part, sample, note)
            case c.Unless() if truth < UNKNOWN:
                self._collect(finding, site, trace.parts[0], sample, "rules it out")
            case c.Season() if truth == FALSE or self._thorough:
                words = f"{'in' if truth == TRUE else 'out of'} season ({node.dates})"
                finding.evidence.append(
                    Evidence(quantity="season", value=None, threshold=None, unit="", note=words)
                )
                finding.leaves.append(Tested(node, truth))
            case c.InForce() | c.CycloneNear() | c.RecordSnowDepth():
                group, member, points, place = trace.samples
                found = self._facts.evidence(
                    node, group.row.item(member.item(sample)), points, place.item(sample)
                )
                finding.evidence += found.evidence
                finding.leaves += [Tested(node, truth)] * len(found.evidence)
                finding.assumptions += found.assumptions
                finding.estimated |= bool(found.assumptions)
                finding.suspect |= found.suspect
            case c.Sustained() | c.Continues() if trace.part_of is not None:
                words = "for" if isinstance(node, c.Sustained) else "for the next"
                span = f"{words} {format_duration(int(node.duration))}"
                self._collect(finding, site, trace.parts[0], trace.part_of.item(sample), span)
            case c.DaysRunning():
                exact = (part for part in trace.parts if part.truth.item(sample) == truth)
                day = next(exact, None) or max(trace.parts, key=lambda part: part.truth.item(sample))
                self._collect(finding, site, day, sample, f"{int(node.days) + node.then} days running")

    def _deciding(self, trace: Trace, sample: int) -> Sequence[Trace]:
        if self._thorough:
            return trace.parts
        truth, is_all = trace.truth.item(sample), isinstance(trace.node, c.All)
        if truth != UNKNOWN and (truth > UNKNOWN) == is_all:  # every part was needed
            return [part for part in trace.parts if is_met(part.truth.item(sample)) == is_all]
        parts = [part for part in trace.parts if part.truth.item(sample) == truth]
        if not parts and truth < UNKNOWN:  # it was graded as a whole
            parts = [part for part in trace.parts if part.truth.item(sample) < UNKNOWN]
        return parts[:1] if is_all and truth < UNKNOWN else parts

    def _compared(
        self, finding: Finding, site: Site, node: RowCompare, trace: Trace, sample: int, note: str
    ) -> None:
        assert trace.measured is not None
        group, member, points, places = trace.samples
        place, truth, flags = places.item(sample), trace.truth.item(sample), trace.measured.flags.item(sample)
        own_site, time = points.site.item(place), points.time.item(place)
        if (late := _late_time(node, points, place)) is not None and not is_forecast(truth):
            time, finding.onset = late, finding.onset and min(finding.onset, late)
        evidence: Evidence = {
            **site,  # type: ignore[typeddict-item]
            "quantity": node.quantity,
            "value": plain_number(trace.measured.value.item(sample)),
            "threshold": plain_number(group.thresholds.item(node.column, member.item(sample))),
            "unit": unit_of(node.quantity),
            "comparison": node.comparison,
            "time": format_time(time),
        }
        if node.by_reference:
            evidence["station"] = self._stations[own_site]
        if truth == UNKNOWN and evidence["value"] is not None:
            note = f"{note}, too few readings".lstrip(", ")
        if note:
            evidence["note"] = note
        # A sum that is decided without its doubtful hours does not rest on them.
        if flags := flags & MELT_ESTIMATE if truth in (FALSE, TRUE) else flags:
            _mark(finding, evidence, flags)
        finding.evidence.append(evidence)
        finding.leaves.append(Tested(node, truth, own_site))


def _late_time(node: RowCompare, points: Points, place: int) -> int | None:
    """The time of a value that stands only because it came late."""
    element = node.quantity.removesuffix("_min").removesuffix("_max")
    if element not in points.series.late or points.span is not Span.MOMENT or points.series.forecast:
        return None
    read = points.series.timed.newest_time(element, points.row[place : place + 1]).item()
    late_time, arrived = (column.item(points.site.item(place)) for column in points.series.late[element])
    return late_time if read == late_time and points.time[place] < arrived + HOUR else None


def _mark(finding: Finding, evidence: Evidence, flags: int) -> None:
    if checks := [name for flag, name in CHECK_NAMES.items() if flags & flag]:
        evidence["suspect"], finding.suspect = ", ".join(checks), True
    if assumed := [name for flag, name in ASSUMPTION_NAMES.items() if flags & flag]:
        evidence["estimated"] = finding.estimated = True
        finding.assumptions += assumed


def plain_number(value: float) -> float | None:
    """A value as a record shows it: 31 rather than 31.0, and None for unknown."""
    if math.isnan(value):
        return None
    shown = value if value.is_integer() else round(value, 3)
    return int(shown) if shown.is_integer() else shown


def nearness(trace: Trace) -> Floats:
    """How near each sample is to being true: 0 is far, 1 is on the threshold, NaN is unknown."""
    node = trace.node
    if isinstance(node, RowCompare) and trace.measured:
        value = trace.measured.value
        threshold = trace.samples.group.thresholds[node.column][trace.samples.member]
        if unit_of(node.quantity) == "°C":
            near = 1 + (value - threshold) * (1 if node.measured.rising else -1) / _FAR_DEGREES
        else:
            over, under = (value, threshold) if node.measured.rising else (threshold, value)
            near = np.divide(over, under, out=np.sign(over - under).clip(0), where=under > 0)
        return np.asarray(np.maximum(near, 0))
    if not trace.parts or isinstance(node, c.IfReported | c.Unless):
        return _NEARNESS_OF_GRADE.take(trace.truth)
    parts = [
        nearness(part) if trace.part_of is None else nearness(part)[trace.part_of] for part in trace.parts
    ]
    return reduce(np.fmax if isinstance(node, c.AnyOf | c.AnyMeasured) else np.minimum, parts)
