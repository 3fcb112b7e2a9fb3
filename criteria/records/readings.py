"""Readings in columns, which is how they travel from a file or a message to the engine."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import numpy.typing as npt

from criteria.arrays import Floats as Floats
from criteria.arrays import Ints as Ints
from criteria.arrays import Mask as Mask
from criteria.records.elements import DAILY_ELEMENTS
from criteria.times import DAY, NEVER, format_time, to_datetime

Codes = npt.NDArray[np.int8]

# A reading's `source`, by its code. Any other name is the user's own, code 0.
SOURCES = ("", "open-meteo", "astronomical-tide", "amedas-history")
OWN, OPEN_METEO, ASTRONOMICAL_TIDE, AMEDAS_HISTORY = range(len(SOURCES))


@dataclass(frozen=True)
class Readings:
    """Valid readings, a row each. A daily reading's time is 24:00 of its day."""

    station: npt.NDArray[np.str_]
    time: Ints
    issued: Ints  # NEVER for an observation
    values: Mapping[str, Floats]  # by element, NaN where absent
    origin: Ints  # the caller's own number for a row, handed back if the engine refuses it
    message: Ints  # never falls. Rows of one message and one time are judged together.
    source: Codes | None = None  # places in SOURCES; None where all are 0

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice | Ints | Mask) -> "Readings":
        values = {element: column[rows] for element, column in self.values.items()}
        return Readings(
            self.station[rows],
            self.time[rows],
            self.issued[rows],
            values,
            self.origin[rows],
            self.message[rows],
            None if self.source is None else self.source[rows],
        )

    @property
    def known_at(self) -> Ints:
        """When each row enters the story: an observation's time, or a forecast's reference time."""
        return np.where(self.issued == NEVER, self.time, self.issued)

    @property
    def sources(self) -> Codes:
        return np.zeros(len(self), np.int8) if self.source is None else self.source

    def from_source(self, source: int) -> "Readings":
        return replace(self, source=np.full(len(self), source, np.int8))

    @staticmethod
    def join(parts: Sequence["Readings"]) -> "Readings":
        """The rows of several batches, in order."""
        if not parts:
            none = np.zeros(0, np.int64)
            return Readings(np.zeros(0, np.str_), none, none, {}, none, none)
        if len(parts) == 1:
            return parts[0]
        elements = dict.fromkeys(element for part in parts for element in part.values)
        sourced = any(part.source is not None for part in parts)
        return Readings(
            np.concatenate([part.station for part in parts]),
            np.concatenate([part.time for part in parts]),
            np.concatenate([part.issued for part in parts]),
            {element: np.concatenate([part.column(element) for part in parts]) for element in elements},
            np.concatenate([part.origin for part in parts]),
            np.concatenate([part.message for part in parts]),
            np.concatenate([part.sources for part in parts]) if sourced else None,
        )

    def column(self, element: str) -> Floats:
        return self.values[element] if element in self.values else np.full(len(self), np.nan)

    def records(self) -> Iterator[dict[str, Any]]:
        """The rows as they go on the wire."""
        columns = {element: column.tolist() for element, column in self.values.items()}
        keys = zip(self.station.tolist(), self.time.tolist(), self.issued.tolist(), strict=True)
        for row, (station, time, issued) in enumerate(keys):
            values = {
                element: column[row] for element, column in columns.items() if column[row] == column[row]
            }
            record: dict[str, Any] = {"station": station}
            if values and values.keys() <= DAILY_ELEMENTS.keys():
                record["date"] = to_datetime(time - DAY).date().isoformat()
            else:
                record["time"] = format_time(time)
            if issued != NEVER:
                record["issued"] = format_time(issued)
            if self.source is not None and self.source[row]:
                record["source"] = SOURCES[self.source[row]]
            yield record | values


@dataclass(frozen=True)
class Rejection:
    """A record, or one value of it, that was not used."""

    origin: int
    kind: str  # a short fixed word, fit for a metric's label
    reason: str
