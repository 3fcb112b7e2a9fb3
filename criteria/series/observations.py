"""The recent readings of many stations: all that their windows are computed from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from criteria import limits
from criteria.arrays import Floats, Ints, Mask, changes, keyed, owners, ranges
from criteria.records.elements import DAILY_ELEMENTS
from criteria.series import days, sensor_checks
from criteria.series.log import ReadingLog
from criteria.series.measures import MODELLED, flag_where
from criteria.series.points import Points, Series, Span
from criteria.times import DAY, NEVER

DAILY_HISTORY = (limits.LONGEST_RUN_DAYS + days.HUMIDITY_DAYS + 2) * DAY


class NewReadings(NamedTuple):
    """In order of arrival."""

    site: Ints
    time: Ints
    values: Mapping[str, Floats]
    modelled: Mask  # a model's history, which never replaces a measurement

    def at(self, places: Ints) -> "NewReadings":
        values = {element: column[places] for element, column in self.values.items()}
        return NewReadings(self.site[places], self.time[places], values, self.modelled[places])

    def corrections(self) -> Mask:
        """The readings that give a checked element again, for the same site and time."""
        keys, again = keyed(self.site, self.time), np.zeros(len(self.time), bool)
        if not changes(np.sort(keys)).all():
            for element in self.values.keys() & sensor_checks.CHECKED:
                given = np.flatnonzero(~np.isnan(self.values[element]))
                again[np.delete(given, np.unique(keys[given], return_index=True)[1])] = True
        return again

    def of_kind(self, daily: bool) -> tuple[Ints, dict[str, Floats]]:
        """The places of the daily or the timed readings, and their columns."""
        columns = {e: column for e, column in self.values.items() if (e in DAILY_ELEMENTS) == daily}
        if len(columns) == len(self.values):
            return np.arange(len(self.time) if columns else 0), columns
        places = np.flatnonzero(np.any([~np.isnan(column) for column in columns.values()], axis=0))
        return places, {element: column[places] for element, column in columns.items()}


class Refusal(NamedTuple):
    place: int  # among the new readings
    element: str
    before: float  # as `sensor_checks.Impossible`


@dataclass(frozen=True)
class Observations:
    series: Series
    settings: sensor_checks.Settings

    def put(self, readings: NewReadings) -> list[Refusal]:
        """Fill or correct. An absent value never erases one."""
        refusals = list(self._put(self.series.daily, readings, True))
        if not (again := readings.corrections()).any():
            return [*refusals, *self._put(self.series.timed, readings, False)]
        # Both values are checked, so that an impossible one is neither passed over nor takes the other's place.
        for places in (np.flatnonzero(~again), np.flatnonzero(again)):
            found = self._put(self.series.timed, readings.at(places), False)
            refusals += (each._replace(place=places.item(each.place)) for each in found)
        return refusals

    def repeats(self, readings: NewReadings) -> Mask:
        """The readings that would change nothing."""
        same = np.ones(len(readings.time), bool)
        for log, daily in ((self.series.daily, True), (self.series.timed, False)):
            places, columns = readings.of_kind(daily)
            rows = log.row_at(readings.site[places], readings.time[places])
            rows *= log.times(rows) == readings.time[places]
            for element, column in columns.items():
                held, modelled = log.measure(element, rows), readings.modelled[places]
                measured = ~np.isnan(held.value) & (held.flags & MODELLED == 0)
                same[places] &= np.isnan(column) | np.where(
                    measured == modelled, measured, column == held.value
                )
        return same

    def fold(self, until: Ints) -> None:
        """Keep only the daily values of each site's readings up to its time, which is the end of a day."""
        timed, daily, sites = self.series.timed, self.series.daily, np.arange(len(until))
        first = timed.first_rows
        counts = timed.row_at(sites, until) - first
        site, end = owners(counts), days.end_of(days.day_at(timed.times(ranges(first + 1, counts))))
        kept = changes(site, end) & (end > until[site] - DAILY_HISTORY)
        whole = Points(self.series, site[kept], end[kept], end[kept], site[kept], Span.DAY)
        summaries = {element: days.summary(whole, element) for element in days.SUMMARIES if len(whole)}
        for element, summary in summaries.items():
            known = ~np.isnan(summary.value)
            rows = daily.rows_for(whole.site[known], whole.time[known])
            daily.write(element, rows, summary.value[known], summary.flags[known])
        timed.forget(until)
        daily.forget(np.maximum(until - DAILY_HISTORY, NEVER))

    def _put(self, log: ReadingLog, readings: NewReadings, daily: bool) -> Iterator[Refusal]:
        places, columns = readings.of_kind(daily)
        if not len(places):
            return
        order = keyed(readings.site[places], readings.time[places]).argsort(kind="stable")
        places = places[order]
        all_rows = log.rows_for(readings.site[places], readings.time[places])
        modelled, written = readings.modelled[places], {}
        has_models, has_repeats = modelled.any(), not changes(all_rows).all()
        for element, column in columns.items():
            column = column.take(order)
            given = np.flatnonzero(~np.isnan(column))
            if has_models:
                held = log.measure(element, all_rows[given])
                given = given[~modelled[given] | np.isnan(held.value) | (held.flags & MODELLED != 0)]
                given = given[np.lexsort((~modelled[given], all_rows[given]))]
            if has_repeats:
                given = given[changes(all_rows[given][::-1])[::-1]]  # of two for one time, the last
            rows = all_rows.take(given)
            if element in sensor_checks.CHECKED and len(given):
                written[element] = given, rows, log.measure(element, rows).value
            log.write(
                element, rows, column.take(given), flag_where(modelled[given], MODELLED) if has_models else 0
            )
        for element in filter(written.__contains__, sensor_checks.CHECKED):
            given, rows, old = written[element]
            for place, before in sensor_checks.check(log, self.settings, element, rows, old):
                yield Refusal(places.item(given[place]), element, before)
