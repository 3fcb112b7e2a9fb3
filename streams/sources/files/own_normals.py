"""Normals for a long replay that was given none, made from the readings that it is about to judge."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from criteria.records.readings import Readings
from criteria.rules import conditions as c
from criteria.rules.ruleset import RuleSet
from criteria.series.names import ANOMALIES
from criteria.series.normals import Normals
from criteria.times import DAY, NEVER
from streams.sources.files.climate import FEWEST_YEARS, Normal, compute_normals
from streams.sources.files.daily import daily_values, end_of_day
from streams.sources.files.normals import NORMAL_ELEMENTS

DECADE = int(9.5 * 365.25 * DAY)  # ten years, of which the last may be under way
_USED = {"temperature", *NORMAL_ELEMENTS}


def with_own_normals(
    ruleset: RuleSet, span: int, readings: Iterable[Readings], note: Callable[[str], None]
) -> RuleSet:
    """The same rules, with normals for the stations that need and lack them. `readings` are in time order."""
    lacking = _compared_with_normals(ruleset) - ruleset.normals.keys() if span >= DECADE else set()
    if not lacking:
        return ruleset
    made: dict[str, dict[str, Sequence[float | None]]] = {}
    for station, elements in compute_normals(_days(readings, sorted(lacking))).items():
        if sound := {element: normal for element, normal in elements.items() if _is_sound(normal)}:
            made[station] = {
                element: [None if np.isnan(value) else value for value in normal.values.tolist()]
                for element, normal in sound.items()
            }
            first, last = min(n.first_year for n in sound.values()), max(n.last_year for n in sound.values())
            note(
                f"no normals (平年値) were given for {station}, so this replay made its own from {first} to {last}. "
                "They are not JMA's, which --normals reads"
            )
    normals: Normals = {**made, **ruleset.normals}
    return RuleSet(ruleset.areas, normals, ruleset.annex) if made else ruleset


def _compared_with_normals(ruleset: RuleSet) -> set[str]:
    return {
        station.id
        for area in ruleset.areas
        if any(
            isinstance(node, c.Compare) and node.quantity in ANOMALIES
            for criterion in area.all_criteria
            if criterion.when
            for node in c.walk(criterion.when)
        )
        for station in area.stations
    }


def _is_sound(normal: Normal) -> bool:
    covered = normal.years[normal.years > 0]
    decade = normal.last_year - normal.first_year >= 9
    return decade and len(covered) > 0 and bool(np.median(covered) >= FEWEST_YEARS)


def _days(chunks: Iterable[Readings], stations: Sequence[str]) -> Iterator[Readings]:
    """Each day's values as it ends, so that only a day of timed readings is held. Its own record comes last."""
    open_day: list[Readings] = []
    for chunk in chunks:
        chunk = replace(
            chunk, values={name: column for name, column in chunk.values.items() if name in _USED}
        )
        held = Readings.join([*open_day, chunk[np.isin(chunk.station, stations) & (chunk.issued == NEVER)]])
        if len(held):
            ended = end_of_day(held.time) < end_of_day(int(held.time.max()))
            open_day = [held[~ended]]
            yield from _summaries(held[ended])
    for held in open_day:
        yield from _summaries(held)


def _summaries(readings: Readings) -> Iterator[Readings]:
    if len(readings) and "temperature" in readings.values:
        yield daily_values(readings)
    if own := {name: column for name, column in readings.values.items() if name in NORMAL_ELEMENTS}:
        yield replace(readings, values=own)[np.any([~np.isnan(column) for column in own.values()], axis=0)]
