"""The steps that are judged together, and what had arrived at each site by each of them."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from criteria import limits
from criteria.arrays import NONE, Ints, Mask, firsts, group_of, keyed, owners, ranges, time_of
from criteria.series.forecasts import ALREADY, ForecastIndex
from criteria.series.past import Past
from criteria.series.points import Points, Series, Span
from criteria.times import HOUR, NEVER


class Steps:
    """Each office's next states, office by office and in order. Several may share a time."""

    def __init__(self, office: Ints, time: Ints, offices: int) -> None:
        self.office, self.time, self.keys = office, time, keyed(office, time)
        self.count = np.bincount(office, minlength=offices)
        self.first = firsts(self.count)

    def __len__(self) -> int:
        return len(self.time)

    def of(self, offices: Ints) -> tuple[Ints, Ints]:
        """For items of these offices: the item and the step of every pair."""
        counts = self.count.take(offices)
        return owners(counts), ranges(self.first.take(offices), counts)

    def reaching(self, office: Ints, time: Ints) -> Ints:
        """The office's first step at or after each time, or one past its last."""
        return self.keys.searchsorted(keyed(office, time))


class Newest(NamedTuple):
    """The time of a site's newest reading, and the office's clock when that arrived."""

    time: Ints
    arrived: Ints

    def lag(self, sites: Ints | slice, now: Ints) -> Ints:
        """How far behind the present each site is judged."""
        arrived, lateness = self.arrived[sites], self.arrived[sites] - self.time[sites]
        return lateness * ((now < arrived + HOUR) & (lateness <= limits.STANDING_LATENESS))


class Updates(NamedTuple):
    """Readings that become their site's newest."""

    site: Ints = NONE
    step: Ints = NONE
    time: Ints = NONE


NO_UPDATES = Updates()


class Timeline:
    """A point for each site at each step of its office, site by site.

    A site whose newest reading came late is judged at that reading's own time, which runs on for an hour.
    """

    def __init__(
        self,
        series: Series,
        steps: Steps,
        office_of_site: Ints,
        newest: Newest,
        updates: Updates = NO_UPDATES,
        forecast: ForecastIndex | None = None,
    ) -> None:
        self.steps, self.office_of_site, self.forecast = steps, office_of_site, forecast
        self.counts = steps.count.take(office_of_site)
        self.first_point = firsts(self.counts)
        self._offset = self.first_point - steps.first.take(office_of_site)
        site, step = steps.of(office_of_site)
        self.now = steps.time.take(step)

        seen, arrived = (before.repeat(self.counts) for before in newest)
        if len(updates.site):
            places = self.place(updates.site, updates.step)
            np.maximum.at(seen, places, updates.time)
            arrived[places] = steps.time[updates.step]
            seen, arrived = (time_of(np.maximum.accumulate(keyed(site, each))) for each in (seen, arrived))
        self.arrived = arrived
        self.lag = Newest(seen, arrived).lag(slice(None), self.now)
        self.points = Points(series, site, self.now - self.lag, seen, step)
        self.continued = replace(series, forecast=forecast)

    @staticmethod
    def in_hindsight(series: Series, steps: Steps, office_of_site: Ints) -> "Timeline":
        """Past steps, as if each reading had come on time."""
        timeline = Timeline(
            replace(series, late={}, past=Past()),
            steps,
            office_of_site,
            Newest(*np.full((2, len(office_of_site)), NEVER)),
        )
        timeline.points.seen = timeline.points.time
        return timeline

    def place(self, site: Ints, step: Ints) -> Ints:
        return self._offset.take(site) + step

    def elsewhere(self, points: Points, sites: Ints) -> Points:
        """The same moments at other sites of the same offices."""
        own, other = self.place(points.site, points.step), self.place(sites, points.step)
        shift = (self.lag[own] - self.lag[other]) * (
            points.span is Span.MOMENT and not points.series.forecast
        )
        return Points(
            points.series, sites, points.time + shift, self.points.seen[other], points.step, points.span
        )

    def with_forecast(self, points: Points) -> Points:
        return points.once("continued", lambda: replace(points, series=self.continued))

    def is_forecast(self, points: Points, places: Ints, element_bits: int) -> Mask:
        """Whether a run of any of the elements counts for these points' sites at their steps."""
        bits = self.forecast_reach[1].take(self.place(points.site.take(places), points.step.take(places)))
        return np.asarray(bits & element_bits != 0)

    @cached_property
    def forecast_reach(self) -> tuple[Ints, Ints]:
        """For each point: the last time that its site's runs reach, and their elements as bits."""
        assert self.forecast
        runs, (since, until) = self.forecast.runs, self._run_points
        whole = (until - since == self.counts[runs.site]) & ~runs.from_grid
        by_site = np.full(len(self.counts), NEVER), np.zeros(len(self.counts), np.int64)
        np.maximum.at(by_site[0], runs.site[whole], runs.last_time[whole])
        np.bitwise_or.at(by_site[1], runs.site[whole], runs.element_bits[whole])
        last, bits = (each.repeat(self.counts) for each in by_site)

        counts = (until - since).clip(0) * ~whole
        places, run = ranges(since, counts), owners(counts)
        # A grid continues what a station has observed. Alone, it speaks through the area's cells.
        kept = np.flatnonzero(~runs.from_grid[run] | (self.points.seen[places] != NEVER))
        np.maximum.at(last, places[kept], runs.last_time[run[kept]])
        np.bitwise_or.at(bits, places[kept], runs.element_bits[run[kept]])
        return last, bits

    @cached_property
    def forecast_changes(self) -> Mask:
        """The points at which a site's run arrives or ages out, or a time between full hours is passed."""
        assert self.forecast
        runs, (since, until), off_hour = self.forecast.runs, self._run_points, self.forecast.off_hour
        site, ends = group_of(off_hour), self.first_point + self.counts
        passed = self.place(site, self.steps.reaching(self.office_of_site[site], time_of(off_hour)))
        changed = np.zeros(len(self.points), bool)
        changed[since[runs.since != ALREADY]] = True
        changed[until[until < ends[runs.site]]] = changed[passed[passed < ends[site]]] = True
        return changed

    @cached_property
    def _run_points(self) -> tuple[Ints, Ints]:
        """The points from and until which each run counts."""
        assert self.forecast
        runs = self.forecast.runs
        first = self.first_point[runs.site]
        since, until = (
            self.place(runs.site, step).clip(first, first + self.counts[runs.site])
            for step in (runs.since, runs.until)
        )
        return since, until
