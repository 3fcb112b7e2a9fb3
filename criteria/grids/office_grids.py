"""An office's grids: the tiles that it holds, and what they say of its areas.

Work is done for the whole office at the first question, and kept until a tile or the clock changes it.
"""

from collections.abc import Iterable

import numpy as np

from criteria import limits
from criteria.engine.finding import FALSE, UNKNOWN, Finding
from criteria.errors import InputError
from criteria.grids.footprint import distinct, footprint_of
from criteria.grids.gauges import RAIN_PERIODS, GaugeRain
from criteria.grids.layers import HeldTiles, in_view
from criteria.grids.saving import GridState, dump_state, load_state
from criteria.grids.series import CellSeries, Sheet, series_of, sheet_of
from criteria.grids.soil import (
    LATE_GRID,
    TANK_ELEMENTS,
    gauge_witnesses,
    grid_witness,
    rain_gauges,
    settled_on_grids,
)
from criteria.grids.station_forecasts import forecasts_at
from criteria.grids.store import STANDS, TileStore
from criteria.grids.tanks import SPIN_UP, Tanks
from criteria.grids.testimony import Testimony
from criteria.grids.thresholds import Thresholds
from criteria.grids.verdicts import Memory, Verdict
from criteria.grids.witnesses import Witness, covered
from criteria.records.readings import Mask, Readings
from criteria.records.tiles import GRID_ELEMENTS, INDEX_ELEMENTS, WEATHER_ELEMENTS, Tile
from criteria.rules.annex import Annex, tables_for
from criteria.rules.area import Area
from criteria.rules.conditions import AnnexCells
from criteria.times import DAY, HOUR, NEVER, format_time, to_datetime

__all__ = ["CellSeries", "OfficeGrids"]

# How long each element is kept. Effective humidity and runs of cold days look back a week.
HISTORY = {
    **dict.fromkeys(GRID_ELEMENTS, DAY + HOUR),
    **dict.fromkeys(INDEX_ELEMENTS, STANDS),
    **dict.fromkeys(TANK_ELEMENTS, LATE_GRID + 2 * HOUR),
    **dict.fromkeys(("precipitation", "snowfall", "snow_depth"), limits.LONGEST_WINDOW + HOUR),
    **dict.fromkeys(("temperature", "humidity"), 8 * DAY),
}
_USUAL_LEAD = 6 * HOUR
_BULKY_VALUES = 40_000  # each grows to some 100 bytes while it is judged


class OfficeGrids:
    def __init__(self, areas: Iterable[Area], annex: Annex | None) -> None:
        self._store = TileStore()
        self._gauges = GaugeRain()
        self._tanks: Tanks | None = None
        self._memory: Memory = {}
        self._tank_cells = np.empty(0, np.int64)
        self.adopt(areas, annex)

    def adopt(self, areas: Iterable[Area], annex: Annex | None) -> None:
        """New rules or tables. A cell that is new to the office has no data until the next tile."""
        self._areas, self._annex = tuple(areas), annex or Annex()
        self._footprint = footprint = footprint_of(self._areas, self._annex)
        self._thresholds: dict[AnnexCells, Thresholds | None] = {}
        with_curves = (area for area in self._areas if area.code in footprint.areas_with_curves)
        self._gauges.follow([station for area in with_curves for station in rain_gauges(area)])
        if self._tanks:
            self._tanks = self._tanks.moved(self._tank_cells, footprint.index_cells.ids)
        self._tank_cells = footprint.index_cells.ids

        self._at_stations: list[Readings | None] = []  # empty until asked for
        self.put_away()

    def put_away(self) -> None:
        """Drop all that was unpacked or worked out from the tiles."""
        self._held: dict[str, HeldTiles] = {}
        self._sheets: dict[str, Sheet] = {}
        self._series: dict[str, CellSeries | None] = {}
        self._rethink(NEVER)

    @property
    def is_bulky(self) -> bool:
        return sum(tile.values.size for tile in self._store) > _BULKY_VALUES

    @property
    def active(self) -> bool:
        """It holds something, so each step must be judged in turn."""
        return bool(self._store or self._gauges or any(self._memory.values()))

    def would_keep(self, readings: Readings) -> bool:
        """Whether the readings may feed the tanks, and so make it active."""
        return bool(self._gauges.stations) and not readings.values.keys().isdisjoint(RAIN_PERIODS)

    def add(self, tile: Tile, now: int) -> bool:
        """Whether the tile changed anything."""
        if tile.times[-1] < now - max(HISTORY[tile.element], limits.LONGEST_WINDOW):
            ends, clock = format_time(tile.times[-1]), format_time(now)
            raise InputError(f"the {tile.element} tile for {ends} is too late for any window at {clock}")
        sites = self._footprint.sites(tile.element)
        if not sites.touches(tile.places) or not self._store.add(sites.cut(tile)):
            return False
        self._changed(self._store.drain_changes())
        if tile.element == "precipitation" and self._gauges and (forecasts := self.station_forecasts()):
            self.observe(forecasts)
        return True

    def observe(self, readings: Readings) -> None:
        if self._gauges.stations and self._gauges.observe(readings):
            self._rethink(NEVER)

    def forget_before(self, now: int) -> None:
        """Drop what no window can need at `now` or later."""
        if self._gauges.settle(now):
            self._rethink(NEVER)
        before = {element: now - keep for element, keep in HISTORY.items()}
        if not len(self._footprint.weather_cells):
            before["precipitation"] = now - 2 * STANDS
        if self._footprint.areas_with_curves:
            tanks = settled_on_grids(self._tanks, self._held_of, len(self._tank_cells))
            if tanks is not self._tanks:
                self._tanks = tanks
                self._rethink(NEVER)
            # What the tanks have not yet taken in stays, however long a feed is down.
            unpoured = max(self._tanks.time + 1 if self._tanks else NEVER, now - SPIN_UP)
            before["precipitation"] = min(before["precipitation"], unpoured)
        self._store.forget(before)
        self._changed(self._store.drain_changes())
        if self._tanks and self._tanks.time < now - SPIN_UP:
            self._tanks = None
        for key, by_witness in list(self._memory.items()):
            if all(said.until.max() <= now for said in by_witness.values()):
                del self._memory[key]

    def reach(self, area: Area, node: AnnexCells, now: int, lead: int) -> Finding:
        """Whether the area's cells reach their annex values now, or are forecast to within the lead."""
        if now != self._now:
            self._rethink(now)
        if (judged := self._verdicts.get((node, lead))) is None:
            judged = self._verdicts[node, lead] = self._judge(node, lead)
        verdict, has_data = judged
        if verdict and area.code in verdict.rows.number_of:
            return verdict.finding(area)
        # No cell of the area has this threshold. Even so, "no data" must not look like "all is well".
        return Finding(FALSE if has_data and not self._annex.lacks(area, node) else UNKNOWN)

    def series(self, area: Area) -> CellSeries | None:
        """The weather grids on the area's cells, or None if they hold nothing for it."""
        if area.code in self._series:
            return self._series[area.code]
        zones, cells = self._footprint.zones.get(area.code), self._footprint.weather_cells
        if not zones:
            return None
        for element in WEATHER_ELEMENTS:
            if element not in self._sheets and (tiles := self._store.of(element)):
                self._sheets[element] = sheet_of(tiles, cells)
        self._series[area.code] = series_of(zones, dict(sorted(self._sheets.items())), cells)
        return self._series[area.code]

    def station_forecasts(self) -> Readings | None:
        """What the grids forecast at the stations that have a position."""
        if not self._at_stations:
            stations = self._footprint.stations
            self._at_stations = [forecasts_at(stations, self._store.of) if stations and self._store else None]
        return self._at_stations[0]

    def changes(self, leads: Iterable[int]) -> set[int]:
        """The times at which the clock alone can change a verdict: a step enters a lead, comes, or lapses."""
        shifts = {0, STANDS, *(-lead for lead in leads)}
        steps = {time for tile in self._store for time in tile.times}
        silences = (said.until for by_witness in self._memory.values() for said in by_witness.values())
        return {time + shift for time in steps for shift in shifts} | set(distinct(silences).tolist())

    def dump(self) -> bytes:
        gauges = self._gauges
        state = GridState(
            list(self._store), self._memory, self._tank_cells, self._tanks, gauges.to_data(), gauges.tanks
        )
        return dump_state(state)

    def restore(self, data: bytes) -> None:
        state = load_state(data)
        self._store, self._memory = TileStore(state.tiles), state.memory
        self._tank_cells, self._tanks = state.cells, state.cell_tanks
        self._gauges.restore(state.gauges, state.gauge_tanks)
        self.adopt(self._areas, self._annex)

    def _changed(self, elements: set[str]) -> None:
        for element in elements:
            self._held.pop(element, None)
            self._sheets.pop(element, None)
        if elements & WEATHER_ELEMENTS.keys():
            self._series.clear()
            self._at_stations.clear()
        if elements & {*INDEX_ELEMENTS, "precipitation"}:
            self._rethink(NEVER)

    def _rethink(self, now: int) -> None:
        self._now = now
        self._witnesses: dict[tuple[str, int], tuple[list[Witness], Mask | None]] = {}
        self._testimonies: dict[tuple[AnnexCells, int], list[Testimony]] = {}
        self._verdicts: dict[tuple[AnnexCells, int], tuple[Verdict | None, bool]] = {}

    def _held_of(self, element: str) -> HeldTiles:
        if element not in self._held:
            sites = self._footprint.rivers if element == "basin_index" else self._footprint.index_cells
            self._held[element] = HeldTiles(self._store.of(element), sites)
        return self._held[element]

    def _judge(self, node: AnnexCells, lead: int) -> tuple[Verdict | None, bool]:
        if node not in self._thresholds:
            has_tables = self._annex.tables.keys() >= set(tables_for(node))
            self._thresholds[node] = (
                Thresholds(node, self._areas, self._annex, self._footprint) if has_tables else None
            )
        if (rows := self._thresholds[node]) is None:
            return None, False
        now, horizon = self._now, max(lead, _USUAL_LEAD)
        if (node.index, horizon) not in self._witnesses:
            self._witnesses[node.index, horizon] = self._call_witnesses(node.index, horizon)
        witnesses, gridded = self._witnesses[node.index, horizon]
        if not rows.own or not witnesses:
            return None, bool(witnesses)
        if (node, horizon) not in self._testimonies:
            factors, cells = rows.factors(to_datetime(now).date()), self._footprint.index_cells.cells
            self._testimonies[node, horizon] = [Testimony(rows, each, factors, cells) for each in witnesses]
        said_true = self._memory.setdefault(_memory_key(node, lead), {})
        return Verdict(rows, self._testimonies[node, horizon], said_true, now, lead, gridded), True

    def _call_witnesses(self, index: str, horizon: int) -> tuple[list[Witness], Mask | None]:
        """Those with something to say, and the cells at which a grid overrules any gauge."""
        now, size, held = self._now, len(self._tank_cells), self._held_of
        if index != "soil":
            moments = in_view(
                held("surface_index" if index == "surface" else "basin_index").layers, now, horizon
            )
            grid = Witness("grid", now, moments, held("surface_index"), held("precipitation"), size)
            return [grid] if moments else [], None
        grid = grid_witness(held, self._tanks, self._footprint.has_curve, now, horizon)
        witnesses, gridded = [grid], None
        if self._gauges.stations:
            exact = (each if each.at_least is None else each.without(each.at_least) for each in grid.moments)
            gridded = covered([each for each in exact if not each.forecast], size)
            witnesses += gauge_witnesses(self._gauges, self._areas, gridded, now, horizon)
        return [each for each in witnesses if each.moments], gridded


def _memory_key(node: AnnexCells, lead: int) -> str:
    return f"{node.index} {node.level} {node.listed} {float(node.cluster):g} {node.rain is not None} {lead}"
