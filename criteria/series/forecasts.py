"""Point forecasts. A newer run replaces an older one, and an observation replaces both."""

from dataclasses import dataclass

import numpy as np

from criteria.records.readings import Ints, Readings
from criteria.series.names import inputs_of
from criteria.series.slots import Slots, latest_filled
from criteria.times import HOUR, NEVER


@dataclass
class Forecasts:
    slots: Slots
    issued: Slots  # the reference time of each value, in the same places

    def __bool__(self) -> bool:
        return bool(self.slots)

    def put(self, rows: Ints, readings: Readings) -> None:
        """The result does not depend on the order in which runs arrive."""
        by_run = np.argsort(readings.issued, kind="stable")
        rows, readings = rows[by_run], readings[by_run]
        columns = self.slots.columns(readings.time)
        self.issued.columns(readings.time)
        for element, column in readings.values.items():
            if np.isnan(column).all():
                continue
            values, issued = self.slots.of(element), self.issued.of(element)
            taken = ~np.isnan(column) & ~(issued[rows, columns] > readings.issued)
            values[rows[taken], columns[taken]] = column[taken]
            issued[rows[taken], columns[taken]] = readings.issued[taken]
            # A run also replaces the older values between its own steps, but not those beyond its end.
            newest = np.fmax.accumulate(issued[:, ::-1], axis=1)[:, ::-1]
            replaced = (newest > issued) & (newest < self.slots.times)
            values[replaced] = issued[replaced] = np.nan

    def forget_before(self, time: int) -> None:
        for slots in (self.slots, self.issued):
            slots.keep(slots.times >= time)

    def continuing(self, observed: Slots, now: int) -> Slots:
        """The observed series, with forecasts in its gaps and beyond its end."""
        merged = observed.for_rows(np.arange(observed.sources))
        columns = merged.columns(self.slots.times)
        times = self.slots.times
        before = np.searchsorted(observed.times, times, "right") - 1
        for element, forecast in self.slots.values.items():
            # Depth seen on the gauge, say, also replaces the snowfall that was forecast for that hour.
            seen_at = observed.times[latest_filled(observed.filled(inputs_of(element)))[:, before]]
            replaced = (times <= now) & (times - seen_at < HOUR) & (seen_at != NEVER)
            slots = merged.of(element)
            slots[:, columns] = np.where(replaced | np.isnan(forecast), slots[:, columns], forecast)
        return merged
