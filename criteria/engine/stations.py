"""The readings and forecasts of all the sites of a process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from criteria import limits
from criteria.arrays import Floats, Ints, Mask, firsts, owners, ranges
from criteria.engine.held_forecasts import HeldForecasts, forecasts_of
from criteria.evaluation.leads import KeptLeads
from criteria.evaluation.table import RuleTable
from criteria.evaluation.timeline import Newest, Timeline
from criteria.records.elements import TIMED_ELEMENTS, bits_of
from criteria.records.readings import Readings
from criteria.records.station_numbers import StationNumbers
from criteria.rules.settings import FORECAST_LIFE, overrides, setting
from criteria.series import days
from criteria.series.forecasts import ForecastIndex, Forecasts
from criteria.series.log import ReadingLog, Rows
from criteria.series.normals import DAYS_IN_CALENDAR
from criteria.series.observations import NewReadings, Observations
from criteria.series.past import Past
from criteria.series.points import LateValues, Series
from criteria.series.sensor_checks import SETTINGS
from criteria.times import NEVER

# These cannot count for a second hour.
_SUMMED = ("snowfall_1h", "snowmelt_1h", "precipitation_1h", "precipitation_10m")
_NEWEST, _ARRIVED, _BEHIND = "newest", "arrived", "behind"


@dataclass(frozen=True)
class StoredStations:
    """One office's part, with its sites numbered from 0."""

    ids: Sequence[str] = ()
    timed: Rows = field(default_factory=Rows)
    daily: Rows = field(default_factory=Rows)
    forecasts: Forecasts = field(default_factory=Forecasts)
    by_site: Mapping[str, Ints] = field(default_factory=dict)


class Stations:
    def __init__(self, table: RuleTable, stored: Sequence[StoredStations]) -> None:
        self.table, size = table, len(table.stations)
        self._by_site = {
            _NEWEST: np.full(size, NEVER),
            _ARRIVED: np.full(size, NEVER),
            _BEHIND: np.zeros(size, np.int64),
        }
        timed, daily, forecasts = [], [], []
        for office, part in enumerate(stored):
            site_of = {
                id_: site
                for site, id_ in enumerate(table.layouts[office].stations, table.sites_of(office).start)
            }
            sites = np.array([site_of.get(id_, -1) for id_ in part.ids], np.int64)
            timed.append(part.timed.renumbered(sites))
            daily.append(part.daily.renumbered(sites))
            forecasts.append(part.forecasts.at_sites(sites[part.forecasts.site]))
            for name, values in part.by_site.items():
                self._by_site.setdefault(name, np.full(size, NEVER))[sites[sites >= 0]] = values[sites >= 0]

        self.newest = Newest(self._by_site[_NEWEST], self._by_site[_ARRIVED])
        self.behind = self._by_site[_BEHIND]
        self._late = {
            element: LateValues(self._by_site[f"{element} time"], self._by_site[f"{element} arrived"])
            for element in TIMED_ELEMENTS
            if f"{element} time" in self._by_site
        }
        logs = (ReadingLog(size, Rows.join(parts)) for parts in (timed, daily))
        self.series = Series(next(logs), next(logs), _normals(table), self._late, Past(keeps_hours=True))
        settings = _settings(table)
        self.observations = Observations(self.series, settings)
        life = settings[FORECAST_LIFE].astype(np.int64)
        self.forecasts = HeldForecasts(Forecasts.join(forecasts), table.office_of_site, life)
        self.leads = KeptLeads(table.site_of_row, size)
        self._folded_until, self._is_tidy, self._needs_folding = np.full(len(stored), NEVER), True, False

        self._numbers = StationNumbers(list(dict.fromkeys(table.stations)))
        numbers = self._numbers.of(np.array(table.stations, np.str_))
        self._sites_by_number = numbers.argsort(kind="stable")
        self._site_counts = np.bincount(numbers, minlength=1)

    def stored(self, office: int) -> StoredStations:
        self.tidy()
        sites = self.table.sites_of(office)
        own = self.forecasts.of_office(office)
        by_site = {name: values[sites].copy() for name, values in sorted(self._by_site.items())}
        return StoredStations(
            self.table.stations[sites],
            self.series.timed.rows(sites),
            self.series.daily.rows(sites),
            own.at_sites(own.site - sites.start),
            {name: values for name, values in by_site.items() if (values != NEVER).any()},
        )

    def sites_of(self, readings: Readings) -> tuple[Ints, Ints]:
        """Each row with each site of its station. One that no area uses has none."""
        numbers = self._numbers.of(readings.station)
        counts = self._site_counts.take(numbers)
        places = ranges(firsts(self._site_counts).take(numbers), counts)
        return owners(counts), self._sites_by_number.take(places)

    def replace_grid_forecasts(self, by_office: Mapping[int, Readings | None]) -> list[int]:
        """Returns the offices for which that changes anything."""
        gridded = dict.fromkeys(by_office, Forecasts())
        for office, readings in by_office.items():
            if readings:
                rows, sites = self.sites_of(readings)
                own = np.flatnonzero(self.table.office_of_site[sites] == office)
                own = own[sites[own].argsort(kind="stable")]
                gridded[office] = forecasts_of(readings, rows[own], sites[own])
        for office in (changed := self.forecasts.replace_gridded(gridded) if gridded else []):
            self.leads.forget(self.table.sites_of(office))
        return changed

    def note_late_values(self, readings: NewReadings, present: Ints) -> None:
        """Where a site has since reported other elements, its newest value of one still stands for an hour."""
        log, newest = self.series.timed, self.newest
        behind = readings.time < newest.time[readings.site]
        behind &= present - readings.time <= limits.STANDING_LATENESS
        for element in (readings.values.keys() & TIMED_ELEMENTS).difference(_SUMMED) if behind.any() else ():
            is_newest = log.newest_time(element, log.last_rows[readings.site]) == readings.time
            if len(rows := np.flatnonzero(behind & is_newest & ~np.isnan(readings.values[element]))):
                columns = (
                    self._by_site.setdefault(f"{element} {part}", np.full(log.sites, NEVER))
                    for part in LateValues._fields
                )
                late, site = self._late.setdefault(element, LateValues(*columns)), readings.site[rows]
                late.time[site] = readings.time[rows]
                late.arrived[site] = present[rows] - newest.lag(site, present[rows])

    def revise(self, sites: Ints) -> None:
        """What was worked out from the past of these sites no longer holds."""
        self.series.past.forget(sites)
        self.leads.forget(sites)

    def keep(self, timeline: Timeline) -> None:
        """Move on to the last step."""
        steps = timeline.steps
        sites = np.flatnonzero(timeline.counts)
        last = timeline.first_point[sites] + timeline.counts[sites] - 1
        self.newest.time[sites] = timeline.points.seen[last]
        self.newest.arrived[sites] = timeline.arrived[last]
        last_step = steps.first + steps.count - 1
        if timeline.forecast:
            self.forecasts.keep(timeline.forecast)

        offices = np.flatnonzero(steps.count)
        cut = days.end_of(days.day_at(steps.time[last_step[offices]] - self.table.history[offices]) - 1)
        self._is_tidy = False
        self._needs_folding = self._needs_folding or bool((cut > self._folded_until[offices]).any())
        self._folded_until[offices] = cut

    def tidy(self) -> None:
        """Drop what no window can need. It can take a while, so it waits until the alerts have gone out."""
        if self._needs_folding:
            self.observations.fold(self._folded_until.take(self.table.office_of_site))
        if not self._is_tidy:
            self.series.timed.make_room()
        self._is_tidy, self._needs_folding = True, False

    def element_bits(self, forecast: ForecastIndex | None) -> Ints:
        """By site: the elements that it has lately reported, or has a forecast of."""
        bits = np.zeros(len(self.table.stations), np.int64)
        for log in (self.series.timed, self.series.daily):
            for element in log.columns:
                bits |= log.has(element) * bits_of([element])
        if forecast:
            runs = forecast.runs
            counted = ~runs.from_grid | (bits[runs.site] != 0)
            np.bitwise_or.at(bits, runs.site[counted], runs.element_bits[counted])
        return bits

    def has_normals(self, element: str) -> Mask:
        has = self.series.daily.has(f"{element}_normal")
        return has | ~np.isnan(self.series.normals[element][:, 0]) if element in self.series.normals else has


def _normals(table: RuleTable) -> dict[str, Floats]:
    normals: dict[str, Floats] = {}
    for site, (id_, office) in enumerate(zip(table.stations, table.office_of_site.tolist(), strict=True)):
        for element, values in table.layouts[office].rules.normals.get(id_, {}).items():
            if element not in normals:
                normals[element] = np.full((len(table.stations), DAYS_IN_CALENDAR), np.nan)
            normals[element][site] = np.array(values, float)
    return normals


def _settings(table: RuleTable) -> dict[str, Floats]:
    settings = {
        name: np.full(len(table.stations), setting(name, None), float) for name in (FORECAST_LIFE, *SETTINGS)
    }
    for office, layout in enumerate(table.layouts):
        for (name, id_), value in overrides(layout.areas).items():
            settings[name][table.sites_of(office).start + layout.stations.index(id_)] = value
    return settings
