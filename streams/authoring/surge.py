"""Choosing the tide gauges whose readings are held against an area's surge marks (別紙4)."""

from collections.abc import Mapping, Sequence

from criteria.records.readings import Floats
from criteria.rules.area import Gauge
from criteria.vocabulary import RAISED_LEVELS
from streams.authoring.territory import km_from
from streams.authoring.tide_table import HEIGHT_DATUMS, Coast, TideGauge

FARTHEST_KM = 60


def surge_gauges(
    code: str, coasts: Mapping[str, Sequence[Coast]], points: tuple[Floats, Floats]
) -> tuple[tuple[Gauge, ...], list[str]]:
    """The gauges with the area's marks, and what the user should know of the choice."""
    gauges: dict[str, Gauge] = {}
    notes = []
    for coast in coasts.get(code, ()):
        if not coast.marks:
            notes.append(f"No surge marks were taken: {coast.why_no_marks}.")
            continue
        notes += [
            f"Tide gauge {gauge.code} {gauge.name} is not used: its heights are above {gauge.datum}, and the marks "
            "above sea level."
            for gauge in coast.gauges
            if gauge.datum not in HEIGHT_DATUMS
        ]
        own = [gauge for gauge in coast.gauges if gauge.datum in HEIGHT_DATUMS]
        chosen = [gauge for gauge in own if not gauge.is_off] or _borrowed(coast, coasts, points) or own
        if not chosen:
            marks = ", ".join(f"{level} {metres:g} m" for level, metres in coast.marks.items())
            notes.append(f"No tide gauge on TP is within {FARTHEST_KM} km. The surge marks are {marks}.")
        for gauge in chosen:
            notes += _remarks(gauge, coast, points)
            # One gauge may serve two stretches of coast. The lower mark warns sooner.
            both = [coast.marks, *([gauges[gauge.code].marks] if gauge.code in gauges else [])]
            lowest = {
                level: min(heights)
                for level in RAISED_LEVELS
                if (heights := [marks[level] for marks in both if level in marks])
            }
            if sorted(lowest.values()) == list(lowest.values()):
                gauges[gauge.code] = Gauge(gauge.code, lowest, gauge.name, "tide_level", gauge.datum)
    return tuple(gauges.values()), list(dict.fromkeys(notes))


def _borrowed(
    coast: Coast, coasts: Mapping[str, Sequence[Coast]], points: tuple[Floats, Floats]
) -> list[TideGauge]:
    """The nearest on the same stretch of coast, or else on any. An island's own zero holds only there."""
    ranked = [
        (other.code != coast.code, km, gauge.code, gauge)
        for stretches in coasts.values()
        for other in stretches
        for gauge in other.gauges
        if gauge.datum == "TP" and not gauge.is_off
        if (km := _km(gauge, points)) <= FARTHEST_KM or other.code == coast.code
    ]
    return [min(ranked, key=lambda entry: entry[:3])[3]] if ranked else []


def _km(gauge: TideGauge, points: tuple[Floats, Floats]) -> float:
    return km_from(points, *gauge.position) if gauge.position and len(points[0]) else float("inf")


def _remarks(gauge: TideGauge, coast: Coast, points: tuple[Floats, Floats]) -> list[str]:
    if gauge not in coast.gauges:
        away = f", {km:.0f} km away" if (km := _km(gauge, points)) < float("inf") else ""
        return [f"Surge is judged at {gauge.code} {gauge.name}{away}, for want of a gauge of its own."]
    if gauge.datum != "TP":
        return [
            f"Tide gauge {gauge.code} {gauge.name} and its marks are on the local datum ({gauge.datum}), not TP."
        ]
    return []
