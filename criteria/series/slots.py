"""One slot for each source, element and time. A source is a station or a grid cell."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from criteria.records.readings import Floats, Ints, Mask
from criteria.times import NEVER


@dataclass
class Slots:
    """Column 0 is empty and older than everything, so a look back always lands somewhere."""

    sources: int
    times: Ints = field(default_factory=lambda: np.array([NEVER]))
    values: dict[str, Floats] = field(default_factory=dict)  # [source, time], NaN where absent

    def __bool__(self) -> bool:
        return len(self.times) > 1

    def of(self, element: str) -> Floats:
        """The element's slots, made if they are not there yet."""
        if element not in self.values:
            self.values[element] = np.full((self.sources, len(self.times)), np.nan)
        return self.values[element]

    def columns(self, times: Ints) -> Ints:
        """The column of each time, made if it is not there yet."""
        merged = np.union1d(self.times, times)
        if len(merged) > len(self.times):
            appended = merged[len(self.times) - 1] == self.times[-1]
            old = slice(len(self.times)) if appended else np.searchsorted(merged, self.times)
            before, self.times, self.values = self.values, merged, {}
            for element, values in before.items():
                self.of(element)[:, old] = values
        return np.searchsorted(self.times, times)

    def put(self, rows: Ints, times: Ints, values: Mapping[str, Floats]) -> bool:
        """Fill or correct slots, and say whether any changed. An absent value never erases one."""
        known_times = len(self.times)
        columns = self.columns(times)
        changed = len(self.times) > known_times
        for element, column in values.items():
            given = ~np.isnan(column)
            if given.any():
                slots, where = self.of(element), (rows[given], columns[given])
                changed = changed or bool((slots[where] != column[given]).any())
                slots[where] = column[given]
        return changed

    def filled(self, elements: Iterable[str]) -> Mask:
        """Where any of these elements has a value."""
        filled = np.zeros((self.sources, len(self.times)), bool)
        for element in elements:
            if element in self.values:
                filled |= ~np.isnan(self.values[element])
        return filled

    def keep(self, columns: Mask) -> None:
        columns[0] = True
        if not columns.all():
            self.times = self.times[columns]
            kept = {element: np.compress(columns, values, axis=1) for element, values in self.values.items()}
            self.values = {element: values for element, values in kept.items() if not np.isnan(values).all()}

    def for_rows(self, rows: Ints) -> "Slots":
        """A copy with these rows. Row -1 is a new, empty source."""
        empty = np.full((1, len(self.times)), np.nan)
        kept = self.values.items() if len(rows) else ()
        return Slots(
            len(rows), self.times, {element: np.vstack([values, empty])[rows] for element, values in kept}
        )


def latest_filled(filled: Mask) -> Ints:
    """For each slot, the column of the latest filled one at or before it."""
    return np.maximum.accumulate(filled * np.arange(filled.shape[1]), axis=1)
