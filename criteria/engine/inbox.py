"""The records of one call, as a row for each office that each concerns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from criteria.arrays import NONE, Ints, Mask, changes, keyed, time_of
from criteria.engine.joined import Joined
from criteria.records.elements import DAILY_ELEMENTS
from criteria.records.notices import Notice
from criteria.records.readings import Readings
from criteria.records.tiles import Tile
from criteria.times import NEVER

NOT_A_READING = -1


class Addressed(NamedTuple):
    """One message, or the many that lone readings number."""

    readings: Readings
    offices: Sequence[int] | None  # that are to take the readings; None for all
    others: Sequence[tuple[int, Tile | Notice]]  # each with an office


@dataclass(frozen=True)
class Inbox:
    """In order of office and message."""

    readings: Readings
    others: Sequence[Tile | Notice]
    item: Ints  # the row's place in one of those two
    site: Ints  # NOT_A_READING for the others
    office: Ints
    message: Ints
    time: Ints
    issued: Ints

    @staticmethod
    def of(joined: Joined, parts: Sequence[Addressed]) -> "Inbox":
        columns, others, first_row, first_message = [[NONE] * 4], list[Tile | Notice](), 0, 0
        for readings, offices, its_others in parts:
            rows, sites = joined.stations.sites_of(readings)
            office = joined.table.office_of_site.take(sites)
            if offices is not None and not (kept := np.isin(office, offices, kind="table")).all():
                rows, sites, office = rows[kept], sites[kept], office[kept]
            message = readings.message - readings.message[:1] + first_message
            columns.append([rows + first_row, sites, office, message.take(rows)])
            for number, other in its_others:
                columns.append(
                    [np.array([each]) for each in (len(others), NOT_A_READING, number, first_message)]
                )
                others.append(other)
            first_row, first_message = first_row + len(readings), int(message.max(initial=first_message)) + 1

        item, site, office, message = map(np.concatenate, zip(*columns, strict=True))
        readings = Readings.join([part.readings for part in parts if len(part.readings)])
        time = np.append(readings.time, np.array([other.known_at for other in others], np.int64))
        issued = np.append(
            readings.issued, np.array([getattr(o, "issued", None) or NEVER for o in others], np.int64)
        )
        place = item + (site == NOT_A_READING) * len(readings)
        inbox = Inbox(readings, others, item, site, office, message, time.take(place), issued.take(place))
        return inbox[office.astype(np.uint16).argsort(kind="stable")]

    def __len__(self) -> int:
        return len(self.item)

    def __getitem__(self, rows: Ints | Mask) -> "Inbox":
        columns = (
            column[rows]
            for column in (self.item, self.site, self.office, self.message, self.time, self.issued)
        )
        return Inbox(self.readings, self.others, *columns)

    @cached_property
    def known_at(self) -> Ints:
        return np.where(self.issued == NEVER, self.time, self.issued)

    @cached_property
    def is_reading(self) -> Mask:
        return np.asarray(self.site != NOT_A_READING)

    @cached_property
    def is_observation(self) -> Mask:
        return np.asarray(self.is_reading & (self.issued == NEVER))

    @cached_property
    def is_forecast(self) -> Mask:
        return np.asarray(self.is_reading & (self.issued != NEVER))

    @cached_property
    def is_daily(self) -> Mask:
        columns = [
            ~np.isnan(column) for element, column in self.readings.values.items() if element in DAILY_ELEMENTS
        ]
        return self._of_readings(np.any(columns, axis=0)) > 0 if columns else np.zeros(len(self), bool)

    @cached_property
    def source(self) -> Ints:
        return self._of_readings(self.readings.sources)

    def clock_before(self, clocks: Ints) -> Ints:
        """Each row's office's clock, as the messages before its own leave it."""
        running = np.maximum.accumulate(keyed(self.office, self.known_at))
        first_of_message = np.maximum.accumulate(np.arange(len(self)) * changes(self.office, self.message))
        earlier = np.where(first_of_message > 0, running.take(first_of_message - 1), 0)
        return time_of(np.maximum(earlier, keyed(self.office, clocks.take(self.office))))

    def origin(self, row: int) -> int:
        item = self.item.item(row)
        return self.readings.origin.item(item) if self.is_reading[row] else self.others[item].origin

    def _of_readings(self, column: np.typing.NDArray[np.generic]) -> Ints:
        return np.append(column, 0).take(np.where(self.is_reading, self.item, -1)).astype(np.int64)


def as_one_message(readings: Sequence[Readings]) -> Readings:
    joined = Readings.join(readings)
    return replace(joined, message=np.zeros(len(joined), np.int64))
