"""Follows one office's observations with the engine's own store, quantities and tests."""

from collections import defaultdict

import numpy as np

from criteria.arrays import Ints, Mask
from criteria.engine.stations import Stations, StoredStations
from criteria.evaluation.shapes import AreaWide
from criteria.evaluation.sites import SiteEvaluation
from criteria.evaluation.table import RuleTable
from criteria.evaluation.timeline import Steps, Timeline
from criteria.evaluation.truth import FALSE, UNKNOWN, Truth, everywhere
from criteria.records.readings import OPEN_METEO, Readings
from criteria.series.observations import NewReadings
from criteria.series.points import Points
from criteria.series.quantities import Quantity, measure_all
from criteria.times import HOUR, NEVER
from streams.outputs.report.envelope import Envelope
from streams.outputs.report.plots import Curve, plots_of

_HOURS_STANDING = 26  # no reading, not even a daily one, stands longer
_SAMPLES_AT_ONCE = 100_000  # stations by times


class Recorder:
    def __init__(self, table: RuleTable, most_buckets: int) -> None:
        self._table, self._store = table, Stations(table, [StoredStations()])
        self._sampled_until = NEVER
        self._stations: dict[tuple[str, float], list[str]] = defaultdict(list)
        for curve in sorted({curve for plots in plots_of(table).values() for curve in plots}):
            self._stations[curve.quantity, curve.melt_rate].append(curve.station)
        self._envelopes = {key: Envelope(len(ids), most_buckets) for key, ids in self._stations.items()}
        self.judged = Envelope(len(table.hazards), most_buckets)  # known where stations could decide a hazard

    def track(self, curve: Curve) -> tuple[Envelope, int]:
        """The curve's envelope, and its row there."""
        key = curve.quantity, curve.melt_rate
        return self._envelopes[key], self._stations[key].index(curve.station)

    def add(self, observations: Readings) -> None:
        """They are in time order, and those of other offices' stations are left out here."""
        rows, sites = self._store.sites_of(observations)
        if not len(ours := observations[rows]):
            return
        times = self._times_to_sample(np.unique(ours.time), int(ours.time[-1]))
        size, stored = max(_SAMPLES_AT_ONCE // len(self._table.stations), 1), 0
        for first in range(0, len(times), size):
            block = times[first : first + size]
            due = int(np.searchsorted(ours.time, block[-1], "right"))
            new = ours[stored:due]
            self._store.observations.put(
                NewReadings(sites[stored:due], new.time, new.values, new.sources == OPEN_METEO)
            )
            stored = due
            self._sample(block)

    def finish(self, end: int) -> None:
        """The last readings stand a while, if other offices' went on."""
        if len(times := self._times_to_sample(np.empty(0, np.int64), end)):
            self._sample(times)

    def _times_to_sample(self, read: Ints, until: int) -> Ints:
        """The times of the readings and the whole hours after them, but not the hours of a long silence."""
        marks = read if self._sampled_until == NEVER else np.append(read, self._sampled_until)
        hours = (np.unique(marks // HOUR)[:, None] + np.arange(1, _HOURS_STANDING + 1)) * HOUR
        times = np.union1d(read, hours)
        return times[(times > self._sampled_until) & (times <= until)]

    def _sample(self, times: Ints) -> None:
        table, steps = self._table, Steps(np.zeros(len(times), np.int64), times, 1)
        timeline = Timeline.in_hindsight(self._store.series, steps, table.office_of_site)
        for (name, melt_rate), stations in self._stations.items():
            rows = [table.stations.index(station) for station in stations]
            measured = measure_all(timeline.points, Quantity(name, "_min" not in name, melt_rate))
            values = measured.value.reshape(-1, len(times))[rows]
            known = measured.known.reshape(-1, len(times))[rows]
            self._envelopes[name, melt_rate].add(times, values, known)
        decided = self._decided(SiteEvaluation(timeline, _QuietDay()), len(times))
        self.judged.add(times, np.where(decided, 1, np.nan), decided)
        self._sampled_until = int(times[-1])
        self._store.keep(timeline)
        self._store.tidy()

    def _decided(self, evaluation: SiteEvaluation, steps: int) -> Mask:
        """As in the engine, a hazard has data when its lowest level that has a row can be decided."""
        table, decided = self._table, np.zeros((len(self._table.hazards), steps), bool)
        for group in table.groups:
            hazards = table.hazard_of_row[group.row]
            if len(lowest := np.flatnonzero(table.level_of_row[group.row] == table.lowest_level[hazards])):
                known = evaluation.truth(evaluation.samples(group[lowest])).reshape(-1, steps) != UNKNOWN
                for hazard, row in zip(hazards[lowest].tolist(), known, strict=True):
                    decided[hazard] |= row
        return decided


class _QuietDay:
    """What holds for a whole area, such as a cyclone, is not station data, so it never makes a gap."""

    def truth(self, node: AreaWide, rows: Ints, points: Points) -> Truth:
        return everywhere(FALSE, len(rows))

    def may_hold(self, node: AreaWide, rows: Ints) -> Mask:
        return np.zeros(len(rows), bool)

    def foreseen_until(self, offices: Ints) -> Ints:
        return np.full(len(offices), NEVER)
