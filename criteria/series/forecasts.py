"""Forecast runs, and which of their values count at each step.

A newer run replaces an older one from its reference time up to its own last step. Open-Meteo's runs are
ranked apart, and are read only where the others leave a gap. A run counts for `forecast_life`.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from criteria.arrays import NONE, Floats, Ints, Mask, changes, distinct, keyed, last_up_to
from criteria.records.elements import bits_of
from criteria.records.readings import ASTRONOMICAL_TIDE, OPEN_METEO
from criteria.series.measures import SNOW_ESTIMATE, TIDE_ESTIMATE, Measure, flag_where
from criteria.times import HOUR, NEVER

FROM_GRID = 100  # the source of what a grid forecasts at a station. No record carries it.
OF_UNKNOWN_SOURCE = 101  # from state that did not record it. Any new run outranks it.
ALREADY, STILL = -1, 2**40  # as steps: before the first, and after the last
_ESTIMATES = {"snowfall_1h": (OPEN_METEO, SNOW_ESTIMATE), "tide_level": (ASTRONOMICAL_TIDE, TIDE_ESTIMATE)}


@dataclass(frozen=True)
class Forecasts:
    """A row for each site, run and time. Of two for the same, the later one corrects the earlier."""

    site: Ints = field(default_factory=NONE.copy)
    time: Ints = field(default_factory=NONE.copy)
    issued: Ints = field(default_factory=NONE.copy)
    source: Ints = field(default_factory=NONE.copy)
    values: Mapping[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: Ints) -> "Forecasts":
        values = {element: column.take(rows) for element, column in self.values.items()}
        kept = {element: column for element, column in values.items() if not np.isnan(column).all()}
        return Forecasts(self.site[rows], self.time[rows], self.issued[rows], self.source[rows], kept)

    @staticmethod
    def join(parts: Sequence["Forecasts"]) -> "Forecasts":
        parts = [part for part in parts if len(part)]
        if len(parts) <= 1:
            return parts[0] if parts else Forecasts()
        values = {
            element: np.concatenate([part.values.get(element, np.full(len(part), np.nan)) for part in parts])
            for element in sorted({element for part in parts for element in part.values})
        }
        keys = zip(*((part.site, part.time, part.issued, part.source) for part in parts), strict=True)
        site, time, issued, source = map(np.concatenate, keys)
        return Forecasts(site, time, issued, source, values)

    def says_the_same_as(self, other: "Forecasts") -> bool:
        """Row by row, whatever their sources."""
        pairs = [(self.site, other.site), (self.time, other.time), (self.issued, other.issued)]
        return (
            self.values.keys() == other.values.keys()
            and all(np.array_equal(*pair) for pair in pairs)
            and all(
                np.array_equal(own, other.values[name], equal_nan=True) for name, own in self.values.items()
            )
        )

    def at_sites(self, site: Ints) -> "Forecasts":
        """With other numbers for its sites. Rows with a negative one are left out."""
        moved = Forecasts(site, self.time, self.issued, self.source, self.values)
        return moved if site.min(initial=0) >= 0 else moved[np.flatnonzero(site >= 0)]


class _Versions(NamedTuple):
    """The rows of one rank that give an element, by site, time and run. Each counts from one step until another."""

    keys: Ints
    row: Ints
    since: Ints
    until: Ints
    all_count: bool  # at every step
    bounds: Ints  # of each site's rows

    def find(self, site: Ints, time: Ints, after: Ints, step: Ints) -> Ints:
        """The last row in (after, time] that counts at the step, or -1."""
        floor = keyed(site, after)
        place = last_up_to(self.keys, self.bounds[:-1] - 1, self.bounds[1:] - 1, site, time)
        if self.all_count:
            return np.where((place >= 0) & (self.keys.take(place) > floor), self.row.take(place), -1)
        found, waiting = np.full(len(site), -1), np.arange(len(site))
        while len(waiting):
            near = (place >= 0) & (self.keys.take(place) > floor)
            counts = near & (self.since.take(place) <= step) & (step < self.until.take(place))
            found[waiting[counts]] = self.row[place[counts]]
            rest = np.flatnonzero(near & ~counts)
            waiting, place, floor, step = waiting[rest], place[rest] - 1, floor[rest], step[rest]
        return found


class Runs(NamedTuple):
    """Neighbouring rows of one site that count for the same steps."""

    site: Ints
    since: Ints
    until: Ints
    last_time: Ints
    element_bits: Ints
    from_grid: Mask


class ForecastIndex:
    def __init__(self, forecasts: Forecasts, since: Ints, until: Ints, presents: Ints, sites: int) -> None:
        """Each row arrives at the step `since` and ages out at `until`. `presents` are the steps' times."""
        self.forecasts, self.presents, self._since, self._until = forecasts, presents, since, until
        self.elements: dict[str, int] = {}  # elements that come in the same rows share their versions
        self._ranks: list[list[_Versions]] = []
        numbers: dict[bytes, int] = {}
        fallback = (forecasts.source == OPEN_METEO) | (forecasts.source == OF_UNKNOWN_SOURCE)
        for element, column in forecasts.values.items():
            given = ~np.isnan(column)
            self.elements[element] = numbers.setdefault(given.tobytes(), len(numbers))
            if len(numbers) > len(self._ranks):
                ranks = (np.flatnonzero(given & rank) for rank in (~fallback, fallback))
                self._ranks.append(
                    [_versions(forecasts, rows, since, until, sites) for rows in ranks if len(rows)]
                )

    def at(self, presents: Ints) -> "ForecastIndex":
        """For other steps, where no row arrives or ages out."""
        other = copy(self)
        other.presents, other.runs, other.off_hour = presents, self.runs, self.off_hour
        return other

    def rows(self, element: str, site: Ints, time: Ints, after: Ints, step: Ints) -> Ints:
        best, *others = self._ranks[self.elements[element]]
        found = best.find(site, time, after, step)
        for versions in others:
            open_ = np.flatnonzero(found < 0)
            found[open_] = versions.find(site[open_], time[open_], after[open_], step[open_])
        return found

    def measure(self, element: str, rows: Ints) -> Measure:
        value = self.forecasts.values[element].take(rows)
        value[rows < 0] = np.nan
        if element not in _ESTIMATES:
            return Measure(value, np.zeros(len(rows), np.uint16))
        source, flag = _ESTIMATES[element]
        return Measure(value, flag_where((rows >= 0) & (self.forecasts.source.take(rows) == source), flag))

    def has_row(self, site: Ints, time: Ints, step: Ints) -> Mask:
        """Whether any element is forecast for exactly these times."""
        found = np.zeros(len(site), bool)
        for versions in (versions for ranks in self._ranks for versions in ranks):
            found |= versions.find(site, time, time - 1, step) >= 0
        return found

    @cached_property
    def runs(self) -> Runs:
        rows = self.forecasts
        starts = np.flatnonzero(changes(rows.site, rows.source, self._since, self._until))
        if not len(starts):
            return Runs(NONE, NONE, NONE, NONE, NONE, NONE > 0)
        bits = np.zeros(len(rows), np.int64)
        for element, column in rows.values.items():
            bits += ~np.isnan(column) * bits_of([element])
        last_time, bits = np.maximum.reduceat(rows.time, starts), np.bitwise_or.reduceat(bits, starts)
        since, until = self._since[starts], self._until[starts]
        return Runs(rows.site[starts], since, until, last_time, bits, rows.source[starts] == FROM_GRID)

    @cached_property
    def off_hour(self) -> Ints:
        """The sites and times, as keys, of the rows between full hours."""
        rows = np.flatnonzero(self.forecasts.time % HOUR)
        return distinct([keyed(self.forecasts.site[rows], self.forecasts.time[rows])])

    def remaining(self) -> Forecasts:
        """What still counts after the last step."""
        counts: list[Mask] = []
        for ranks in self._ranks:
            counts.append(np.zeros(len(self.forecasts), bool))
            for keys, row, _, until, *_ in ranks:
                newest = np.append(keys[1:] != keys[:-1], True)
                counts[-1][row] = newest & (until == STILL)
        kept = np.flatnonzero(np.any(counts, axis=0)) if counts else NONE
        forecasts = self.forecasts
        if len(kept) == len(forecasts) and all(
            (counts[n] | np.isnan(forecasts.values[e])).all() for e, n in self.elements.items()
        ):
            return forecasts
        values = {e: np.where(counts[n], forecasts.values[e], np.nan) for e, n in self.elements.items()}
        return Forecasts(forecasts.site, forecasts.time, forecasts.issued, forecasts.source, values)[kept]


def _versions(forecasts: Forecasts, rows: Ints, since: Ints, until: Ints, sites: int) -> _Versions:
    run = keyed(forecasts.site[rows], forecasts.issued[rows])
    order = run.argsort(kind="stable")
    rows, run = rows[order], run[order]
    keys = keyed(forecasts.site[rows], forecasts.time[rows])
    until = _replaced_at(keys, run, since[rows], until[rows])
    order = keys.argsort(kind="stable")
    return _Versions(
        keys[order],
        rows[order],
        since[rows[order]],
        until[order],
        bool((since[rows] == ALREADY).all() and (until == STILL).all()),
        keys[order].searchsorted(keyed(np.arange(sites + 1), NEVER)),
    )


def _replaced_at(keys: Ints, run: Ints, since: Ints, until: Ints) -> Ints:
    """`until`, or sooner if a newer run covers the row. Rows come by run, and a run may arrive in parts."""
    starts = np.flatnonzero(changes(run, since))
    part_run, part_since, part_end = run[starts], since[starts], np.maximum.reduceat(keys, starts)
    soonest_of_the_rest = np.minimum.accumulate(part_since[::-1])[::-1]
    waiting = np.arange(len(keys))
    part = part_run.searchsorted(part_run, "right").repeat(np.diff(starts, append=len(keys)))
    while len(waiting):
        # Keys sort by site first, so a run that was issued before the row's time is one of its own site.
        open_ = (part < len(starts)) & (part_run.take(part, mode="clip") < keys[waiting])
        open_ &= soonest_of_the_rest.take(part, mode="clip") < until[waiting]
        waiting, part = waiting[open_], part[open_]
        covered = part_end[part] >= keys[waiting]
        until[waiting[covered]] = np.minimum(until[waiting[covered]], part_since[part[covered]])
        part += 1
    return until
