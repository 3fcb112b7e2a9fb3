"""Leads: a criterion counts when it is reached at present, or on the forecast within its lead."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Truth
from criteria.records.readings import Ints, Mask
from criteria.series.timeline import Series, Timeline
from criteria.times import HOUR


@dataclass
class Outlook:
    """One present, seen with its forecast and without."""

    continued: Series
    observed: Series
    now: int
    longest_lead: int
    other_times: tuple[int, ...] = ()  # at which something besides the series changes

    @cached_property
    def timeline(self) -> Timeline:
        steps = np.concatenate([self.continued.slots.times, np.array(self.other_times, np.int64)])
        # The hours up to a daily forecast are covered by it, so they are looked at too.
        last = min(self.now + self.longest_lead, int(steps.max()))
        hours = np.arange(self.now // HOUR + 1, last // HOUR + 1) * HOUR
        ahead = np.union1d(hours, steps[(steps > self.now) & (steps <= last)])
        return Timeline.ahead(self.continued, np.append(self.now, ahead))

    @cached_property
    def without_forecast(self) -> Timeline:
        return Timeline.of_steps(self.observed, np.array([self.now]))

    @cached_property
    def forecast_for(self) -> Mask:
        """The sources that have a forecast."""
        slots = self.continued.slots
        return np.asarray(slots.filled(slots.values)[:, slots.times > self.now].any(axis=1))

    def within(self, truth: Truth, leads: Ints | int, sources: Ints) -> tuple[Truth, Ints]:
        """Each row's verdict within its lead, and the column that gives it.

        That is the first true one, else the present. A source with only a forecast to go by is false where
        that is.
        """
        in_lead = self.timeline.times <= self.now + leads
        true, false = (truth == TRUE) & in_lead, (truth == FALSE) & in_lead
        by_forecast = (truth[:, 0] == UNKNOWN) & self.forecast_for[sources]
        column = np.where(true.any(axis=1), true.argmax(axis=1), false.argmax(axis=1) * by_forecast)
        return truth[np.arange(len(truth)), column], column
