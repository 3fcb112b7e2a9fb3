"""Bringing one area's rules up to date. A part that the user has changed since setup wrote it is left alone."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from criteria.rules import conditions as c
from criteria.rules.area import Area, Criterion
from criteria.rules.ruleset import digest
from criteria.rules.writing import area_data
from criteria.sheets.compiler import compile_sheet
from criteria.sheets.layout import Sheet
from criteria.vocabulary import Zone, is_amedas_id
from streams.authoring.fetching import Fetched
from streams.authoring.import_report import NEEDS_A_PERSON
from streams.authoring.locating import Locator, is_coastal, upland_height
from streams.authoring.stations import sheet_nodes
from streams.authoring.surge import surge_gauges
from streams.authoring.tables import Tables

_PARTS = ("criteria", "stations", "cells", "tides")


class AreaUpdate:
    def __init__(self, area: Area, shipped: Area | None, written: dict[str, str], tables: Tables) -> None:
        """`written` is what the last run recorded of the area, and is empty before the first."""
        self.notes: list[str] = []
        self.lacking_tables: set[str] = set()
        self.replaces_edits = False
        self._locator = Locator(area, tables, notes=self.notes)
        self._tables = tables
        self._written = dict(written)
        marks = _digests(area)
        self._edited = {part for part in _PARTS if written.get(part, marks[part]) != marks[part]}
        if area.tides and "tides" not in written:
            self._edited.add("tides")
        self._is_compiled = "sheet" in written and shipped is None
        if shipped and area.cells == shipped.cells:
            self._written.setdefault("upland_height", f"{upland_height(shipped):g}")
        elif Zone.UPLAND in area.cells and "upland_height" not in written:
            self._edited.add("cells")

    @property
    def area(self) -> Area:
        return self._locator.area

    @property
    def written(self) -> dict[str, str]:
        """What to record. An edited part keeps its old digest, and so stays the user's."""
        marks = _digests(self.area)
        return self._written | {
            part: self._written.get(part, "") if part in self._edited else marks[part] for part in _PARTS
        }

    def take_sheet(self, fetched: Fetched[Sheet]) -> None:
        area, sheet, mark = self.area, fetched.content, fetched.origin.sha256[:12]
        if area.as_of and sheet.as_of and sheet.as_of < area.as_of:
            self.notes.append(
                f"JMA's sheet is of {sheet.as_of}, older than the rules of {area.as_of}, which stay."
            )
            return
        is_newer = not area.criteria or bool(sheet.as_of and sheet.as_of != area.as_of)
        is_revised = is_newer or self._written.get("sheet", mark) != mark
        compiled = compile_sheet(sheet)
        if lost := _hazards(area.criteria) - _hazards(compiled.criteria):
            self.notes.append(
                f"The fetched sheet has no row for {', '.join(sorted(lost))}, so the rules in hand stay."
            )
            return
        self._written["sheet"] = mark
        if not is_revised and "criteria" in self._edited:
            return
        # Rules that setup compiled are compiled again, since a later release may read the same sheet better.
        if not is_revised and not self._is_compiled:
            if differing := _hazards(_meanings(area.criteria) ^ _meanings(compiled.criteria)):
                self.notes.append(
                    f"The fetched sheet is of the same date, but differs in {', '.join(sorted(differing))}. "
                    "`kijun criteria import` on its copy in sheets/ takes it."
                )
            return
        self.replaces_edits = "criteria" in self._edited
        self._edited.discard("criteria")
        self._locator.area = replace(
            area,
            name=area.name or sheet.name,
            issuer=sheet.issuer,
            as_of=sheet.as_of,
            criteria=compiled.criteria,
        )
        if is_revised:
            self.notes += compiled.notes
            labels = dict.fromkeys(row.row.label for row in compiled.rows if row.fate in NEEDS_A_PERSON)
            if labels:
                self.notes.append(f"Look at the sheet's {'、'.join(labels)} with `kijun criteria show`.")

    def locate(self, annex_cells: Sequence[int]) -> None:
        locator = self._locator
        if "cells" not in self._edited:
            locator.add_land(annex_cells)
            locator.add_sea_cells()
            self._zone()
        if "stations" not in self._edited:
            locator.add_stations()
            if any(station.measures is None and is_amedas_id(station.id) for station in self.area.stations):
                locator.describe_stations()
        if any(isinstance(node, c.Mark) and node.gauge == "tide" for node in sheet_nodes(self.area)):
            self._set_tides()
        if "stations" not in self._edited and is_coastal(self.area):
            locator.add_sea_point(self._own_tide_gauge())
        if is_coastal(self.area) and not self.area.cells.get(Zone.SEA) and "cells" not in self._edited:
            self.notes.append("No sea was found beside it. List any under `cells`.")
        listed = self._tables.stations
        self.notes += [
            f"JMA no longer lists station {station.id} {station.name}. Put another under `stations`."
            for station in self.area.stations
            if listed and is_amedas_id(station.id) and station.id not in listed
        ]

    def _zone(self) -> None:
        height = f"{upland_height(self.area):g}"
        if len(self._locator.land) and self._written.get("upland_height") != height:
            if self._locator.zone_by_height():
                self._written["upland_height"] = height
            else:
                self.lacking_tables.add("heights")

    def _set_tides(self) -> None:
        coasts = self._tables.coasts
        gauges, notes = surge_gauges(self.area.code, coasts, self._locator.points)
        if "tides" in self._edited:
            if gauges and [gauge.marks for gauge in gauges] != [gauge.marks for gauge in self.area.tides]:
                marks = ", ".join(f"{level} {mark:g} m" for level, mark in gauges[0].marks.items())
                self.notes.append(
                    f"Your `tides` are kept. JMA has {marks} at {gauges[0].station} {gauges[0].name}."
                )
            return
        self.notes += notes
        if gauges:
            self._locator.area = replace(self.area, tides=gauges)
        elif coasts and self.area.tides:
            self.notes.append("The surge marks of the last run stay.")
        elif coasts and not notes:
            self.notes.append("tide_area.json has no surge marks for it.")

    def _own_tide_gauge(self) -> tuple[float, float] | None:
        """A place by the sea, for an area whose sea cells are not known."""
        ids = {gauge.station for gauge in self.area.tides}
        coasts = self._tables.coasts.get(self.area.code, ()) if ids else ()
        return next((g.position for coast in coasts for g in coast.gauges if g.code in ids), None)


def _digests(area: Area) -> dict[str, str]:
    data = area_data(area)
    return {part: digest(data.get(part)) for part in _PARTS}


def _hazards(criteria: Iterable[Criterion]) -> set[str]:
    return {criterion.hazard for criterion in criteria}


def _meanings(criteria: Iterable[Criterion]) -> set[Criterion]:
    return {replace(criterion, wording="") for criterion in criteria}
