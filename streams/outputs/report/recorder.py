"""Follows one office's observations with the engine's own store, quantities and tests."""

from collections import defaultdict

import numpy as np

from criteria.engine.finding import FALSE, UNKNOWN, Truth
from criteria.engine.plan import LEVELS, Plan
from criteria.engine.truth import AreaWide
from criteria.records.readings import Ints, Mask, Readings
from criteria.series.normals import Normals
from criteria.series.quantities import measure
from criteria.series.store import StationStore
from criteria.series.timeline import Timeline
from criteria.times import HOUR, NEVER
from streams.outputs.report.envelope import Envelope
from streams.outputs.report.plots import Curve, plots_of

_HOURS_STANDING = 26  # no reading, not even a daily one, stands longer
_SAMPLES_AT_ONCE = 100_000  # stations by times


class Recorder:
    def __init__(self, plan: Plan, normals: Normals, most_buckets: int) -> None:
        self._plan = plan
        self._store = StationStore(list(plan.row_of), normals)
        self._sampled_until = NEVER
        self._stations: dict[tuple[str, float], list[str]] = defaultdict(list)
        for curve in sorted({curve for plots in plots_of(plan).values() for curve in plots}):
            self._stations[curve.quantity, curve.melt_rate].append(curve.station)
        self._envelopes = {key: Envelope(len(ids), most_buckets) for key, ids in self._stations.items()}
        self.judged = Envelope(len(plan.watches), most_buckets)  # known where stations could decide a watch

        # As in the engine, a hazard has data when its lowest level that has a witness can be decided.
        self._lowest_rungs = np.arange(len(plan.watches)) * LEVELS + plan.probed.argmax(axis=1)

    def track(self, curve: Curve) -> tuple[Envelope, int]:
        """The curve's envelope, and its row there."""
        key = curve.quantity, curve.melt_rate
        return self._envelopes[key], self._stations[key].index(curve.station)

    def add(self, observations: Readings) -> None:
        """They are in time order, and those of other offices' stations are left out here."""
        ours = observations[self._store.rows(observations.station) >= 0]
        if not len(ours):
            return
        times = self._times_to_sample(np.unique(ours.time), int(ours.time[-1]))
        size, stored = max(_SAMPLES_AT_ONCE // len(self._plan.row_of), 1), 0
        for first in range(0, len(times), size):
            block = times[first : first + size]
            due = int(np.searchsorted(ours.time, block[-1], "right"))
            if due > stored:
                self._store.put(ours[stored:due])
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
        timeline = self._store.timeline(times)
        for key, stations in self._stations.items():
            rows = [self._plan.row_of[station] for station in stations]
            values, whole = measure(timeline, *key)
            known = ~np.isnan(values) if whole is None else whole
            self._envelopes[key].add(times, values[rows], known[rows])
        decided = self._decided(timeline)
        self.judged.add(times, np.where(decided, 1, np.nan), decided)
        self._sampled_until = int(times[-1])
        self._store.forget_before(self._sampled_until - self._plan.history)

    def _decided(self, timeline: Timeline) -> Mask:
        decided = np.zeros((len(self._plan.watches), len(timeline.times)), bool)
        for stage in self._plan.stages:
            for stack in stage.stacks:
                rungs = stage.rung_of[stack.places]
                if len(rows := np.flatnonzero(np.isin(rungs, self._lowest_rungs))):
                    known = stack.test(timeline, _QuietDay()).truth != UNKNOWN
                    for row in rows:
                        decided[rungs[row] // LEVELS] |= known[row]
        return decided


class _QuietDay:
    """What holds for a whole area, such as a cyclone, is not station data, so it never makes a gap."""

    thorough = False

    def truth(self, node: AreaWide, areas: Ints, timeline: Timeline) -> Truth:
        return np.full((len(areas), len(timeline.times)), FALSE, np.int8)
