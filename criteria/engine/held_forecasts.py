"""The runs that still count at the stations of a process."""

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
        self._steady: ForecastIndex | None = (
            None  # while no run arrives or ages out, the index stays the same
        )
        self._steady_until = NEVER

    def of_office(self, office: int) -> Forecasts:
        return self.rows[np.flatnonzero(self._office_of_site[self.rows.site] == office)]

    def replace_gridded(self, office: int, gridded: Forecasts) -> bool:
        """Whether that changed them."""
        own = np.flatnonzero(self.rows.source == FROM_GRID)
        own = own[self._office_of_site[self.rows.site[own]] == office]
        if self.rows[own].says_the_same_as(gridded):
            return False
        kept = self.rows[np.delete(np.arange(len(self.rows)), own)]
        self.rows = Forecasts.join([kept, replace(gridded, source=np.full(len(gridded), FROM_GRID))])
        return True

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
