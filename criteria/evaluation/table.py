"""The rows of all the offices of a process, in one table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from criteria import limits
from criteria.arrays import (
    NONE,
    Floats,
    Ints,
    Mask,
    changes,
    distinct,
    firsts,
    group_of,
    keyed,
    owners,
    ranges,
    time_of,
)
from criteria.evaluation.layout import LEVELS, NO_SITE, AreaHazard, OfficeLayout
from criteria.evaluation.rows import RowTest, Shape
from criteria.rules import conditions as c
from criteria.times import HOUR
from criteria.vocabulary import RAISED_LEVELS


@dataclass(frozen=True, eq=False)
class RuleGroup:
    """Rows of one shape."""

    shape: Shape
    row: Ints  # in the table
    site: Ints
    thresholds: Floats  # [column, member]
    references: Ints | None = None  # the same, of sites

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, members: Ints) -> "RuleGroup":
        references = None if self.references is None else self.references.take(members, axis=1)
        thresholds = self.thresholds.take(members, axis=1)
        return RuleGroup(self.shape, self.row.take(members), self.site.take(members), thresholds, references)

    def at(self, members: Ints, sites: Ints) -> "RuleGroup":
        return replace(self[members], site=sites)


class RuleTable:
    """Offices, sites, hazards and rows are each numbered from 0, office by office.

    A station that two offices use is two sites, since each office has its own clock.
    """

    def __init__(self, layouts: Sequence[OfficeLayout]) -> None:
        self.layouts = layouts
        self.stations = [station for layout in layouts for station in layout.stations]
        self.hazards = [hazard for layout in layouts for hazard in layout.hazards]
        self.tests = [test for layout in layouts for test in layout.tests]
        self.office_of_site, self._site_bounds = _numbered([len(layout.stations) for layout in layouts])
        self.office_of_hazard, self._hazard_bounds = _numbered([len(layout.hazards) for layout in layouts])

        row_counts = np.concatenate([NONE, *(layout.row_counts for layout in layouts)])
        self.hazard_of_row = owners(row_counts)
        self.office_of_row = self.office_of_hazard[self.hazard_of_row]
        own_site = np.concatenate([NONE, *(layout.row_sites for layout in layouts)])
        first_site = np.array(self._site_bounds)[self.office_of_row]
        self.site_of_row = np.where(own_site == NO_SITE, NO_SITE, own_site + first_site)

        numbers = {test: number for number, test in enumerate(dict.fromkeys(self.tests))}
        self._distinct_tests = list(numbers)
        self._test_of_row = np.fromiter(map(numbers.__getitem__, self.tests), np.int64, len(self.tests))
        self.level_of_row = np.array([test.level for test in numbers], np.int64)[self._test_of_row]
        self.is_annex_row = np.array([test.annex is not None for test in numbers], bool)[self._test_of_row]
        by_level = np.bincount(
            self.hazard_of_row * LEVELS + self.level_of_row, minlength=len(self.hazards) * LEVELS
        )
        self._level_bounds = np.append(0, by_level.cumsum())
        self.has_rows: Mask = by_level.reshape(-1, LEVELS) > 0  # [hazard, level]
        self.is_judged: Mask = by_level.reshape(-1, LEVELS).sum(axis=1) > 0
        self.lowest_level = self.has_rows.argmax(axis=1)
        self.stage = np.array([hazard.stage for hazard in self.hazards], np.int64)
        self.stages = int(self.stage.max(initial=0)) + 1

    def sites_of(self, office: int) -> slice:
        return slice(*self._site_bounds[office : office + 2])

    def hazards_of(self, office: int) -> range:
        return range(*self._hazard_bounds[office : office + 2])

    def rows_of(self, hazard: int, level: int | None = None) -> range:
        first, last = (0, LEVELS - 1) if level is None else (level, level)
        bounds = self._level_bounds
        return range(bounds.item(hazard * LEVELS + first), bounds.item(hazard * LEVELS + last + 1))

    def row_bounds(self, hazards: Ints, lowest: Ints | int, highest: Ints | int) -> tuple[Ints, Ints]:
        """Where the rows of each hazard's levels begin and end."""
        bounds = self._level_bounds
        return bounds.take(hazards * LEVELS + lowest), bounds.take(hazards * LEVELS + highest + 1)

    def rows_in(self, hazards: Ints, highest_levels: Ints) -> Ints:
        first, end = self.row_bounds(hazards, 0, highest_levels)
        return ranges(first, end - first)

    def rows_of_office(self, office: int) -> Ints:
        hazards = self.hazards_of(office)
        return np.arange(
            self._level_bounds[hazards.start * LEVELS], self._level_bounds[hazards.stop * LEVELS]
        )

    def find(self, office: int, key: str) -> int | None:
        place = self.layouts[office].hazard_of.get(key)
        return None if place is None else self._hazard_bounds[office] + place

    def beside(self, hazard: int, other: str) -> int | None:
        """Another hazard of the same area."""
        return self.find(self.office_of_hazard.item(hazard), f"{self.hazards[hazard].area.code}/{other}")

    def hazard_at(self, row: int) -> AreaHazard:
        return self.hazards[self.hazard_of_row.item(row)]

    def key_of(self, row: int) -> str:
        """A row's name in stored state."""
        test, site = self.tests[row], self.site_of_row.item(row)
        key = f"{self.hazard_at(row).key}/{RAISED_LEVELS[test.level]}/{test.name}"
        return key if site == NO_SITE else f"{key}/{self.stations[site]}/{test.reference}"

    @cached_property
    def groups(self) -> list[RuleGroup]:
        """Of the rows at stations."""
        return list(self.grouped(np.flatnonzero(self.site_of_row != NO_SITE)))

    @cached_property
    def has_rows_off_annex(self) -> Mask:
        """By hazard."""
        return np.bincount(self.hazard_of_row[~self.is_annex_row], minlength=len(self.hazards)) > 0

    @cached_property
    def group_of_shape(self) -> dict[Shape, RuleGroup]:
        return {group.shape: group for group in self.groups}

    def groups_of(self, rows: Ints) -> Iterator[RuleGroup]:
        """Of some rows at stations, which are in rising order."""
        group, member = self._places.take(rows, axis=1)
        order = group.astype(np.uint16).argsort(kind="stable")
        for places in np.split(order, np.flatnonzero(changes(group[order]))[1:]) if len(rows) else ():
            yield self.groups[group[places[0]]][member[places]]

    def grouped(self, rows: Ints) -> Iterator[RuleGroup]:
        shapes, of_test, thresholds = self._shapes
        shape = of_test[self._test_of_row[rows]]
        for number in np.unique(shape).tolist():
            members = rows[shape == number]
            test = self.tests[members[0]]
            columns = thresholds[: len(test.thresholds)].take(self._test_of_row[members], axis=1)
            references = np.array([*map(self._references, members.tolist())]).T if test.references else None
            yield RuleGroup(shapes[number], members, self.site_of_row[members], columns, references)

    @cached_property
    def dependencies(self) -> dict[str, Ints]:
        """For each hazard that `in_force` names: by row, that hazard in the row's area, or -1."""
        shapes, of_test, _ = self._shapes
        found: dict[str, Ints] = {}
        for number, shape in enumerate(shapes):
            for name in {node.hazard for node in c.walk(shape.condition) if isinstance(node, c.InForce)}:
                rows = np.flatnonzero(of_test[self._test_of_row] == number)
                hazards, of_row = np.unique(self.hazard_of_row[rows], return_inverse=True)
                others = np.array([self.beside(hazard, name) for hazard in hazards.tolist()])
                found.setdefault(name, np.full(len(self.tests), -1))[rows] = others[of_row]
        return found

    @cached_property
    def prerequisites(self) -> Ints:
        """[hazard, one whose level it asks about][pair]"""
        pairs = distinct(
            keyed(self.hazard_of_row[others >= 0], others[others >= 0])
            for others in self.dependencies.values()
        )
        return np.stack([group_of(pairs), time_of(pairs)])

    @cached_property
    def history(self) -> Ints:
        """By office: how long its timed readings are needed."""
        needed = np.array(
            [test.shape.history if test.shape else 0 for test in self._distinct_tests], np.int64
        )
        longest = np.full(len(self.layouts), limits.LONGEST_WINDOW + HOUR)
        np.maximum.at(longest, self.office_of_row, needed[self._test_of_row])
        return np.asarray(longest + limits.STANDING_LATENESS + HOUR)

    @cached_property
    def _shapes(self) -> tuple[list[Shape], Ints, Floats]:
        """The distinct shapes; and each distinct test's shape, and thresholds by [column, test]."""
        tests: list[RowTest] = self._distinct_tests
        shapes = list(dict.fromkeys(test.shape for test in tests if test.shape))
        numbers: dict[Shape | None, int] = {shape: number for number, shape in enumerate(shapes)}
        counts = np.array([len(test.thresholds) for test in tests], np.int64)
        thresholds = np.zeros((counts.max(initial=0), len(tests)))
        columns = np.arange(counts.sum()) - firsts(counts).repeat(counts)
        thresholds[columns, owners(counts)] = [*chain.from_iterable(test.thresholds for test in tests)]
        return shapes, np.array([numbers.get(test.shape, -1) for test in tests], np.int64), thresholds

    @cached_property
    def _places(self) -> Ints:
        """Each row's group, and its place there."""
        places = np.full((2, len(self.tests)), -1)
        for number, group in enumerate(self.groups):
            places[0, group.row], places[1, group.row] = number, np.arange(len(group))
        return places

    def _references(self, row: int) -> list[int]:
        sites = self.sites_of(self.office_of_row.item(row))
        own = self.stations[self.site_of_row[row]]
        return [
            self.stations.index(each or own, sites.start, sites.stop) for each in self.tests[row].references
        ]


def _numbered(counts: list[int]) -> tuple[Ints, list[int]]:
    """Each item's office, and where each office's items begin and end."""
    each = np.array(counts, np.int64)
    return owners(each), [0, *each.cumsum().tolist()]
