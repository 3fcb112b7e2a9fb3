"""Looking at slots from chosen times.

A `Series` is what is known, and a `Timeline` is the times from which it is looked at. Everything here and
in `quantities` returns an array of [source, time], with NaN for unknown.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from criteria.records.readings import Floats, Ints, Mask
from criteria.series.slots import Slots, latest_filled
from criteria.times import HOUR

T = TypeVar("T")


@dataclass(eq=False)
class Memo:
    """Keep nothing here that refers back to it: a cycle would hold large arrays until Python next collects."""

    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        result: T | None = self._memo.get(key)
        if result is None:
            result = self._memo[key] = compute()
        return result


@dataclass(eq=False)
class Series(Memo):
    """Slots that no longer change, so that what is derived from them can be kept."""

    slots: Slots
    normals: Mapping[str, Floats] = field(default_factory=dict)  # [source, day of the year]

    def latest(self, elements: tuple[str, ...]) -> Ints:
        return self.once(elements, lambda: latest_filled(self.slots.filled(elements)))

    def has(self, elements: tuple[str, ...]) -> bool:
        return not self.slots.values.keys().isdisjoint(elements)


@dataclass(eq=False)
class Timeline(Memo):
    """Many steps of a stream at once, or one present and the forecast after it.

    `visible` is how each step sees only what had arrived by then: the last column that it may use, for
    all sources ([1, time]) or for each. It is None where the slots hold a forecast, and so may be read ahead.
    """

    series: Series
    times: Ints
    now: Ints  # the present that each time is seen from
    step: Ints  # the step of the stream that each time serves
    visible: Ints | None
    lasting: int = HOUR  # a reading stands until, not including, this much later
    day: Ints | None = None  # set where each time stands for a whole day: [source, time]

    @staticmethod
    def of_steps(series: Series, times: Ints, pending: Mask | None = None) -> "Timeline":
        """`pending` marks the sources whose reading of a step's time comes only in a later message."""
        visible = np.searchsorted(series.slots.times, times, "right")[None] - 1
        return Timeline(
            series, times, times, np.arange(len(times)), visible if pending is None else visible - pending
        )

    @staticmethod
    def ahead(series: Series, times: Ints) -> "Timeline":
        """The present is the first of the times."""
        return Timeline(series, times, np.full(len(times), times[0]), np.zeros(len(times), np.int64), None)

    def moved(self, times: Ints, day: Ints | None = None) -> "Timeline":
        """The same steps, with the same knowledge, looking at other times: an equal number for each step."""
        each = len(times) // len(self.times)
        visible = None if self.visible is None else self.visible.repeat(each, axis=1)
        return Timeline(
            self.series, times, self.now.repeat(each), self.step.repeat(each), visible, self.lasting, day
        )

    def detached(self, times: Ints, lasting: int) -> "Timeline":
        """Other times, all of them past or forecast, that serve no one step."""
        return Timeline(self.series, times, times, np.zeros(len(times), np.int64), None, lasting)

    @property
    def shape(self) -> tuple[int, int]:
        return self.series.slots.sources, len(self.times)

    @cached_property
    def column(self) -> Ints:
        """The last column of the slots that each time can use."""
        column = np.searchsorted(self.series.slots.times, self.times, "right")[None] - 1
        return column if self.visible is None else np.minimum(column, self.visible)

    def take(self, by_slot: Ints) -> Ints:
        """An array over the slots, as it stands at each time."""
        shared = len(self.column) == 1
        taken: Ints = (
            by_slot.take(self.column[0], axis=1) if shared else np.take_along_axis(by_slot, self.column, 1)
        )
        return taken

    def reported(self, elements: tuple[str, ...], within: int) -> Mask:
        """Whether any of the elements was read in (time - within, time]."""
        stands: Mask = self.times - self.series.slots.times[self.take(self.series.latest(elements))] < within
        return stands

    def standing(self, element: str) -> Floats:
        """The reading that stands at each time."""
        if element not in self.series.slots.values:
            return self.unknown
        return self.once(
            element,
            lambda: self.standing_of(self.series.slots.values[element], self.series.latest((element,))),
        )

    def standing_of(self, values: Floats, latest: Ints) -> Floats:
        column = self.take(latest)
        stale = self.times - self.series.slots.times[column] >= self.lasting
        standing = of_each_source(values, column)
        standing[stale] = np.nan
        return standing

    @cached_property
    def unknown(self) -> Floats:
        return np.full(self.shape, np.nan)


def of_each_source(values: Floats, columns: Ints) -> Floats:
    """`np.take_along_axis` on the time axis, at a third of its cost."""
    taken: Floats = values.take(columns + np.arange(0, values.size, values.shape[1])[:, None])
    return taken
