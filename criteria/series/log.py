"""Each site's readings in time order, all sites in one set of arrays."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from criteria.arrays import (
    FOREVER,
    NONE,
    Floats,
    Ints,
    Mask,
    changes,
    firsts,
    group_of,
    keyed,
    last_up_to,
    owners,
    ranges,
    time_of,
)
from criteria.series.measures import Flags, Measure
from criteria.times import HOUR, NEVER


class Rows(NamedTuple):
    """Readings outside a log, in order of site and time."""

    site: Ints = NONE
    time: Ints = NONE
    columns: Mapping[str, Measure] = {}

    @staticmethod
    def join(parts: Sequence["Rows"]) -> "Rows":
        columns = {}
        for element in sorted({element for part in parts for element in part.columns}):
            each = [part.columns.get(element) or Measure.unknown(len(part.time)) for part in parts]
            columns[element] = Measure(*(np.concatenate([one[n] for one in each]) for n in (0, 1)))
        sites = [part.site for part in parts]
        return Rows(
            np.concatenate([NONE, *sites]), np.concatenate([NONE, *(part.time for part in parts)]), columns
        )

    def renumbered(self, new_sites: Ints) -> "Rows":
        """`new_sites` keeps their order, and has -1 for those to leave out."""
        kept = np.flatnonzero(new_sites[self.site] >= 0)
        columns = {element: column.at(kept) for element, column in self.columns.items()}
        return Rows(new_sites[self.site[kept]], self.time[kept], columns)


class Column(NamedTuple):
    value: Floats
    flags: Flags
    latest: Ints  # for each row, the site's last row up to it that has a value


class ReadingLog:
    """A site's block opens with an empty row older than everything, so that a look back always lands in it.

    It ends with spare rows, so that the usual write, at the end, moves nothing.
    """

    def __init__(self, sites: int, rows: Rows | None = None) -> None:
        self.sites = sites
        self._lay_out(rows or Rows(), np.zeros(sites, np.int64))

    def row_at(self, site: Ints, time: Ints) -> Ints:
        """The site's last row at or before each time."""
        return last_up_to(self._keys, self._first, self.last_rows, site, time)

    def times(self, rows: Ints) -> Ints:
        return time_of(self._keys.take(rows))

    def sites_of(self, rows: Ints) -> Ints:
        return group_of(self._keys.take(rows))

    @property
    def first_rows(self) -> Ints:
        return self._first

    @property
    def last_rows(self) -> Ints:
        return self._first + self._count

    def has(self, element: str) -> Mask:
        """The sites that hold any value of the element."""
        if element not in self.columns:
            return np.zeros(self.sites, bool)
        return self.columns[element].latest[self.last_rows] > self._first

    def previous(self, element: str, rows: Ints) -> Ints:
        """The site's last row before each that has a value, or its empty first."""
        earlier = np.maximum(rows - 1, self._first[self.sites_of(rows)])
        return self.columns[element].latest.take(earlier)

    def measure(self, element: str, rows: Ints) -> Measure:
        if element not in self.columns:
            return Measure.unknown(len(rows))
        return Measure(self.columns[element].value.take(rows), self.columns[element].flags.take(rows))

    def standing(self, element: str, rows: Ints, since: Ints) -> Measure:
        """The newest value up to each row, if it is later than `since`."""
        if element not in self.columns:
            return Measure.unknown(len(rows))
        latest = self.columns[element].latest.take(rows)
        return self.measure(element, latest * (self.times(latest) > since))

    def newest_time(self, element: str, rows: Ints) -> Ints:
        if element not in self.columns:
            return np.full(len(rows), NEVER)
        return self.times(self.columns[element].latest.take(rows))

    def rows_for(self, site: Ints, time: Ints) -> Ints:
        """The row of each site and time, which is made if it is not there. They come in that order."""
        keys = keyed(site, time)
        wanted = keys[changes(keys)]
        last_keys = self._keys[self.last_rows[group_of(wanted)]]
        old = np.flatnonzero(wanted <= last_keys)
        old = old[self._keys[self._keys.searchsorted(wanted[old])] == wanted[old]]
        if len(old) < len(wanted):
            self._insert(np.delete(wanted, old))
        return self.row_at(site, time)

    def write(self, element: str, rows: Ints, values: Floats, flags: Flags | int = 0) -> None:
        """`rows` are in rising order."""
        if not len(rows):
            return
        if element not in self.columns:
            self.columns[element] = self._empty_column()
        column = self.columns[element]
        column.value[rows], column.flags[rows] = values, flags
        if element not in self.off_hour and (self.times(rows) % HOUR).any():
            self.off_hour.add(element)
        starts = rows.searchsorted(self._first)
        sites = np.flatnonzero(np.diff(starts, append=len(rows)))
        first = rows.take(starts.take(sites))
        counts = self.last_rows.take(sites) + 1 - first
        if counts.sum() == len(rows) and not np.isnan(values).any():  # each site's newest, with no gap
            column.latest[rows] = rows
        else:
            self._index(column, first, counts)

    def rows(self, sites: slice = slice(None), after: Ints | None = None) -> Rows:
        """A copy of some sites' readings, numbered from 0, and of each only those later than `after`."""
        first, last = self._first[sites], self.last_rows[sites]
        first = first if after is None else self.row_at(np.arange(self.sites)[sites], after)
        rows = ranges(first + 1, last - first)
        columns = {element: self.measure(element, rows) for element in sorted(self.columns)}
        filled = {element: column for element, column in columns.items() if not np.isnan(column.value).all()}
        return Rows(owners(last - first), self.times(rows), filled)

    def forget(self, until: Ints) -> None:
        """Drop each site's readings up to its time."""
        if (self.row_at(np.arange(self.sites), until) > self._first).any():
            self._lay_out(self.rows(after=until), np.zeros(self.sites, np.int64))

    def make_room(self) -> None:
        """For one more reading at every site."""
        if (self._count + 1 >= self._room).any():
            self._lay_out(self.rows(), np.zeros(self.sites, np.int64))

    def _lay_out(self, rows: Rows, coming: Ints) -> None:
        self._count = np.bincount(rows.site, minlength=self.sites)
        self._room = self._count * 3 // 2 + coming + 8
        self._first = firsts(self._room + 1)
        self._keys = keyed(np.arange(self.sites), FOREVER).repeat(self._room + 1)
        self._keys[self._first] = keyed(np.arange(self.sites), NEVER)
        places = ranges(self._first + 1, self._count)
        self._keys[places] = keyed(rows.site, rows.time)
        self.columns: dict[str, Column] = {}
        self.off_hour: set[str] = set()  # the elements that may have a value between full hours
        off_hour, empty_rows = rows.time % HOUR != 0, self._first.take(rows.site)
        for element, given in rows.columns.items():
            column = self.columns[element] = self._empty_column()
            column.value[places], column.flags[places] = given.value, given.flags
            is_known = ~np.isnan(given.value)
            column.latest[places] = np.maximum.accumulate(np.where(is_known, places, empty_rows))
            if (is_known & off_hour).any():
                self.off_hour.add(element)

    def _empty_column(self) -> Column:
        blank = Measure.unknown(len(self._keys))
        return Column(blank.value, blank.flags, self._first.repeat(self._room + 1))

    def _insert(self, keys: Ints) -> None:
        coming = np.bincount(group_of(keys), minlength=self.sites)
        if (self._count + coming >= self._room).any():
            self._lay_out(self.rows(), coming)
        earliest = keys[changes(group_of(keys))]
        sites, start = group_of(earliest), self._keys.searchsorted(earliest)
        behind = self.last_rows[sites] + 1 - start  # rows that must move up
        moving, places = ranges(start, behind), ranges(start, behind + coming[sites])
        merged = np.sort(np.append(self._keys[moving], keys)) if len(moving) else keys
        moved = places[merged.searchsorted(self._keys[moving])]
        self._keys[places] = merged
        self._count += coming
        for column in self.columns.values():
            if len(moving):
                kept = column.value[moving], column.flags[moving]
                column.value[places], column.flags[places] = np.nan, 0
                column.value[moved], column.flags[moved] = kept
                self._index(column, start, behind + coming[sites])
            else:
                column.latest[places] = column.latest[start - 1].repeat(coming[sites])

    @staticmethod
    def _index(column: Column, starts: Ints, counts: Ints) -> None:
        rows = ranges(starts, counts)
        own = np.where(np.isnan(column.value[rows]), column.latest[starts - 1].repeat(counts), rows)
        column.latest[rows] = np.maximum.accumulate(own)
