"""JMA's annexes 1-1 to 2-3 (別紙): the thresholds of each 1 km cell, in columns."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from criteria.records.places import RIVER_LIMIT, rows_and_columns
from criteria.records.readings import Ints
from criteria.rules.area import Area
from criteria.rules.conditions import AnnexCells
from criteria.rules.offices import OFFICE_NAMES, annex_url, office_of
from criteria.vocabulary import RAISED_LEVELS, Level

Tenths = npt.NDArray[np.uint16]
NO_THRESHOLD = 65535

SURFACE, BASIN, LISTED_CELLS, LISTED_RIVERS = "1_1", "1_2", "1_3", "1_4"
CURVES = {Level.EMERGENCY: "2_1", Level.URGENT: "2_2", Level.ADVISORY: "2_3"}
TABLES = (SURFACE, BASIN, LISTED_CELLS, LISTED_RIVERS, *CURVES.values())

# 1-1 and 1-2 open with a column for each level, from the advisory up. 1-2 goes on with the compound
# criterion's basin and surface values. A curve has a column for each millimetre of rain.
COMPOUND_COLUMNS = {Level.ADVISORY: (4, 5), Level.WARNING: (6, 7)}
CURVE_COLUMNS = 151


class AnnexArea(NamedTuple):
    name: str
    office: str


@dataclass(frozen=True, eq=False)
class Table:
    """One annex for any number of offices, with its rows in order of area and site."""

    area: Ints
    site: Ints  # cell * RIVER_LIMIT + river
    entry: Ints  # the row's place in `thresholds`, since many rows share theirs
    thresholds: Tenths
    offices: frozenset[str]  # those whose file was given, even if it has no rows

    @staticmethod
    def join(parts: Sequence["Table"]) -> "Table":
        """The rows of all the parts, sorted."""
        firsts = np.cumsum([0] + [len(part.thresholds) for part in parts[:-1]])
        area = np.concatenate([part.area for part in parts])
        site = np.concatenate([part.site for part in parts])
        entry = np.concatenate([part.entry + first for part, first in zip(parts, firsts, strict=True)])
        order = np.lexsort((site, area))
        thresholds = np.concatenate([part.thresholds for part in parts])
        offices = frozenset().union(*(part.offices for part in parts))
        return Table(area[order], site[order], entry[order], thresholds, offices)

    @cached_property
    def spans(self) -> dict[str, slice]:
        """The rows of each area."""
        codes, firsts, counts = (
            a.tolist() for a in np.unique(self.area, return_index=True, return_counts=True)
        )
        return {f"{c:07}": slice(first, first + n) for c, first, n in zip(codes, firsts, counts, strict=True)}

    @cached_property
    def positions(self) -> tuple[Ints, Ints]:
        return rows_and_columns(self.site // RIVER_LIMIT)

    @cached_property
    def extremes(self) -> tuple[Tenths, Tenths]:
        """The lowest and the highest point of each curve."""
        return self.thresholds.min(axis=1), self.thresholds.max(axis=1)

    def rows_of(self, codes: Sequence[str]) -> Ints:
        spans = (self.spans[code] for code in codes if code in self.spans)
        return np.concatenate([np.empty(0, np.int64), *(np.arange(span.start, span.stop) for span in spans)])


def tables_for(node: AnnexCells) -> tuple[str, ...]:
    """The table with the node's thresholds, then the list that narrows it, if any."""
    if node.index == "soil":
        # Level 3 has no curve of its own: it is level 4's, further ahead.
        values, listing = CURVES.get(node.level, CURVES[Level.URGENT]), LISTED_CELLS
    else:
        values, listing = (SURFACE, LISTED_CELLS) if node.index == "surface" else (BASIN, LISTED_RIVERS)
    return (values, listing) if node.listed else (values,)


def columns_for(node: AnnexCells) -> tuple[int, ...]:
    """The node's columns of 1-1 or 1-2. Only levels 2 and 3 have a compound criterion."""
    if node.index == "compound":
        return COMPOUND_COLUMNS.get(node.level, ())
    return (RAISED_LEVELS.index(node.level),)


@dataclass(frozen=True, eq=False)
class Annex:
    tables: Mapping[str, Table] = field(default_factory=dict)
    area_names: Mapping[str, str] = field(default_factory=dict)
    river_names: Mapping[int, str] = field(default_factory=dict)

    @cached_property
    def areas(self) -> Mapping[str, AnnexArea]:
        codes = sorted({code for table in self.tables.values() for code in table.spans})
        return {code: AnnexArea(self.area_names.get(code) or code, office_of(code)) for code in codes}

    def cells(self, code: str) -> Ints:
        """The mesh codes of an area, in rising order."""
        sites = [table.site[table.spans[code]] for table in self.tables.values() if code in table.spans]
        return np.unique(np.concatenate([np.empty(0, np.int64), *sites]) // RIVER_LIMIT)

    def digest(self, office: str) -> str:
        """Changes when one of the office's thresholds does, however the files were saved. Empty with none."""
        codes = [code for code, area in self.areas.items() if area.office == office]
        digest = hashlib.sha256()
        for name, table in sorted(self.tables.items()):
            if len(rows := table.rows_of(codes)):
                digest.update(name.encode())
                for column in (table.area[rows], table.site[rows], table.thresholds[table.entry[rows]]):
                    digest.update(column.tobytes())
        return digest.hexdigest()[:12] if codes else ""

    def lacks(self, area: Area, node: AnnexCells) -> list[str]:
        """The tables to get before the node can be judged in this area."""
        return [self._wanted(name, area) for name in tables_for(node) if not self._covers(name, area)]

    def coverage(self, area: Area) -> str:
        """Equal for two areas only if `lacks` is, for every node."""
        uncovered = [name for name in TABLES if not self._covers(name, area)] if self.tables else TABLES
        given = [
            name for name in uncovered if name in self.tables and area.office in self.tables[name].offices
        ]
        office = area.office if uncovered and area.office in OFFICE_NAMES else ""
        return " ".join([office, *uncovered, area.code if given else "", *given])

    def _covers(self, name: str, area: Area) -> bool:
        table = self.tables.get(name)
        if table is None:
            return False
        # An area may well have no river and no listed cell, but the other tables have rows for every area.
        may_be_empty = name in (BASIN, LISTED_CELLS, LISTED_RIVERS) and area.code in self.areas
        return area.code in table.spans or (may_be_empty and area.office in table.offices)

    def _wanted(self, name: str, area: Area) -> str:
        title = f"別紙{name.replace('_', '-')}"
        if name in self.tables and area.office in self.tables[name].offices:
            title += f" with rows for {area.code}, which the one given lacks"
        if area.office not in OFFICE_NAMES:
            return f"{title}: put its CSV in the --annex directory"
        url = annex_url(name, area.office)
        return f"{title}: put {url.rpartition('/')[2]} in the --annex directory, from {url}"
