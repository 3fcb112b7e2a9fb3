"""The runs that still count at the stations of a process."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from criteria.arrays import FOREVER, NONE, Ints
from criteria.evaluation.timeline import Steps
from criteria.records.readings import Readings
from criteria.series.forecasts import ALREADY, FROM_GRID, STILL, ForecastIndex, Forecasts
from criteria.times import NEVER


class HeldForecasts:
    def __init__(self, rows: Forecasts, office_of_site: Ints, life: Ints) -> None:
        self.rows, self._office_of_site, self.life = rows, office_of_site, life
        # While no run arrives or ages out, the index stays the same.
        self._steady: ForecastIndex | None = None
        self._steady_until = NEVER

    def of_office(self, office: int) -> Forecasts:
        return self.rows[np.flatnonzero(self._office_of_site[self.rows.site] == office)]

    def replace_gridded(self, by_office: Mapping[int, Forecasts]) -> list[int]:
        """Returns the offices for which that changes anything."""
        gridded = np.flatnonzero(self.rows.source == FROM_GRID)
        offices = self._office_of_site[self.rows.site[gridded]]
        old = {office: gridded[offices == office] for office in by_office}
        changed = [
            office for office, new in by_office.items() if not self.rows[old[office]].says_the_same_as(new)
        ]
        if changed:
            kept = np.delete(np.arange(len(self.rows)), np.concatenate([old[office] for office in changed]))
            new = Forecasts.join([by_office[office] for office in changed])
            self.rows = Forecasts.join([self.rows[kept], replace(new, source=np.full(len(new), FROM_GRID))])
        return changed

    def index(self, steps: Steps, new: Forecasts | None = None, arriving_at: Ints = NONE) -> ForecastIndex:
        """`new` rows arrive at some of the steps. `keep` stores them."""
        steady = self._steady if self._steady and self._steady.forecasts is self.rows else None
        if steady and not new and steps.time.max(initial=NEVER) < self._steady_until:
            return steady.at(steps.time)
        rows = Forecasts.join([self.rows, new]) if new else self.rows
        office = self._office_of_site.take(rows.site)
        aged = rows.issued + self.life.take(rows.site)
        since = np.append(np.full(len(self.rows), ALREADY), arriving_at)
        until = steps.reaching(office, aged)
        until[until == (steps.first + steps.count).take(office)] = STILL
        index = ForecastIndex(rows, since, until, steps.time, len(self.life))
        self._steady = index if not new and (until == STILL).all() and index.remaining() is rows else None
        self._steady_until = int(aged.min(initial=FOREVER))
        return index

    def keep(self, index: ForecastIndex) -> None:
        if not self._steady or self._steady.forecasts is not index.forecasts:
            self.rows = index.remaining()


def forecasts_of(readings: Readings, rows: Ints, sites: Ints) -> Forecasts:
    sources = readings.sources.astype(np.int64)
    every = Forecasts(readings.time, readings.time, readings.issued, sources, readings.values)
    return replace(every[rows], site=sites)
