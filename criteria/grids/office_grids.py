"""An office's grids: the tiles that it holds, and the tanks that they and its rain gauges feed."""

from collections.abc import Iterable
from functools import partial
from itertools import accumulate

import numpy as np

from criteria import limits
from criteria.errors import InputError
from criteria.grids.cell_series import CellSeries, Field, field_of, series_of
from criteria.grids.footprint import footprint_of
from criteria.grids.gauges import GaugeTanks
from criteria.grids.index_sources import GRID, IndexSource
from criteria.grids.layers import HeldTiles, in_view
from criteria.grids.saving import GridState
from criteria.grids.soil import (
    LATE_GRID,
    TANK_ELEMENTS,
    gauge_sources,
    gauges_by_turn,
    grid_source,
    rain_gauges,
    settled_on_grids,
)
from criteria.grids.station_forecasts import forecasts_at
from criteria.grids.store import STANDS, TileStore
from criteria.grids.tanks import SPIN_UP, Tanks
from criteria.records.readings import Readings
from criteria.records.tiles import GRID_ELEMENTS, INDEX_ELEMENTS, WEATHER_ELEMENTS, Tile
from criteria.rules.annex import Annex
from criteria.rules.area import Area
from criteria.rules.settings import forecast_life
from criteria.times import DAY, HOUR, NEVER, format_time

# How long each element is kept. Effective humidity and runs of cold days look back a week.
HISTORY = {
    **dict.fromkeys(GRID_ELEMENTS, DAY + HOUR),
    **dict.fromkeys(INDEX_ELEMENTS, STANDS),
    **dict.fromkeys(TANK_ELEMENTS, LATE_GRID + 2 * HOUR),
    **dict.fromkeys(("precipitation", "snowfall", "snow_depth"), limits.LONGEST_WINDOW + HOUR),
    **dict.fromkeys(("temperature", "humidity"), 8 * DAY),
}
_BULKY_VALUES = 40_000  # each grows to some 100 bytes while it is judged
_KEPT_UNPACKED = 500_000  # values of one element, which then take 5 bytes each


class OfficeGrids:
    def __init__(self, areas: Iterable[Area], annex: Annex) -> None:
        self.store, self.gauges = TileStore(), GaugeTanks()
        self.version = 0  # moves whenever a criterion could tell
        self.version_of: dict[str, int] = {}  # by element: when it last changed
        self._leaves_room_for_gauges = True  # as the soil index was when it was last read
        self._arrivals: dict[str, dict[int, int]] = {}  # of late analyses, by element and their own time
        self._moved = NEVER, 0  # to what time, and at which version
        self._tanks: Tanks | None = None
        self._tank_cells = np.empty(0, np.int64)
        self._fields: dict[str, Field] = {}
        self._series: dict[tuple[str, ...], CellSeries] = {}
        self.adopt(areas, annex)

    def adopt(self, areas: Iterable[Area], annex: Annex) -> None:
        """New rules or tables. A cell that is new to the office has no data until the next tile."""
        self.areas, self.annex = tuple(areas), annex
        self.footprint = footprint = footprint_of(self.areas, annex)
        self.forecast_life = min(map(forecast_life, self.areas), default=DAY)
        with_curves = (area for area in self.areas if area.code in footprint.areas_with_curves)
        self.gauges.follow([station for area in with_curves for station in rain_gauges(area)])
        if self._tanks:
            self._tanks = self._tanks.moved(self._tank_cells, footprint.index_cells.ids)
        self._tank_cells = footprint.index_cells.ids
        self._gauges_by_turn = gauges_by_turn(self.areas, self.gauges.stations)
        self._held: dict[str, HeldTiles] = {}
        self._held_from: dict[str, int] = {}  # of those that no tile has changed since
        self._changed(GRID_ELEMENTS)

    def put_away(self) -> None:
        """Drop what was unpacked from the tiles, but for the few hours that the next tile is judged with."""
        self._held = {
            name: each for name, each in self._held.items() if each.unpacked_values <= _KEPT_UNPACKED
        }
        self._fields, self._series = {}, {}

    @property
    def is_bulky(self) -> bool:
        """A process holds dozens of offices, and has the memory to keep large grids unpacked for only one."""
        return any(total > _BULKY_VALUES for total in accumulate(tile.values.size for tile in self.store))

    # What comes in

    def add(self, tile: Tile, now: int) -> bool:
        """Whether the tile changed anything."""
        if tile.times[-1] < now - max(HISTORY[tile.element], limits.LONGEST_WINDOW):
            ends, clock = format_time(tile.times[-1]), format_time(now)
            raise InputError(f"the {tile.element} tile for {ends} is too late for any window at {clock}")
        if tile.issued is not None and tile.issued + self.forecast_life <= now:
            run, hours = format_time(tile.issued), self.forecast_life / HOUR
            raise InputError(f"the {tile.element} run of {run} is too late: a run counts for {hours:g} hours")
        sites = self.footprint.sites(tile.element)
        if not sites.touches(tile.places) or not self.store.add(sites.cut(tile)):
            return False
        if tile.issued is None and 0 < now - tile.known_at <= limits.STANDING_LATENESS:
            self._arrivals.setdefault(tile.element, {})[tile.known_at] = now
        self._changed(self.store.drain_changes())
        return True

    def comes_too_late(self, tile: Tile, now: int) -> bool:
        """Whether it is an analysis that will never stand for the present."""
        if tile.issued is not None or tile.known_at >= now:
            return False
        newer = (
            held
            for held in self.store.of(tile.element)
            if held.issued is None and held.known_at > tile.known_at
        )
        return now - tile.known_at > limits.STANDING_LATENESS or any(newer)

    def as_of(self, time: int) -> "OfficeGrids":
        """A copy with only the analyses up to a time."""
        earlier = OfficeGrids(self.areas, self.annex)
        earlier.store = TileStore(
            [tile for tile in self.store if tile.issued is None and tile.known_at <= time]
        )
        return earlier

    def observe(self, readings: Readings, now: int) -> None:
        self.version += self.gauges.observe(readings, now) and self._leaves_room_for_gauges

    # What time does

    def move_to(self, now: int) -> None:
        changed = [self.gauges.forget(now, self.forecast_life), self.gauges.settle(now)]
        self.version += any(changed) and self._leaves_room_for_gauges
        if self._moved != (now, self.version):
            self._lapse(now)
            self._forget_before(now)
            self._moved = now, self.version

    def _lapse(self, now: int) -> None:
        """Drop the runs that have aged out, and let late analyses lapse."""
        self.store.forget_runs(until=now - self.forecast_life)
        self._changed(self.store.drain_changes())
        for element, times in list(self._arrivals.items()):
            if min(times.values()) + STANDS <= now:
                del self._arrivals[element]
                if standing := {time: arrived for time, arrived in times.items() if arrived + STANDS > now}:
                    self._arrivals[element] = standing
                self._changed([element])

    def _forget_before(self, now: int) -> None:
        """Drop what no window can need at `now` or later."""
        if not self.store and not self._tanks:
            return
        before = {
            element: self._standing_from(element, now - HISTORY[element]) for element in self.store.elements
        }
        if not len(self.footprint.weather_cells):
            before["precipitation"] = self._standing_from("precipitation", now - 2 * STANDS)
        if self.footprint.areas_with_curves:
            tanks = settled_on_grids(self._tanks, partial(self._held_of, now), len(self._tank_cells))
            self.version += tanks is not self._tanks
            # What the tanks have not yet taken in stays, however long a feed is down.
            self._tanks, unpoured = tanks, max(tanks.time + 1 if tanks else NEVER, now - SPIN_UP)
            before["precipitation"] = min(before.get("precipitation", now), unpoured)
        self.store.forget_before(before)
        self._changed(self.store.drain_changes())
        if self._tanks and self._tanks.time < now - SPIN_UP:
            self._tanks = None

    def changes(self, leads: Iterable[int]) -> set[int]:
        """The times at which the clock alone can change a verdict: a step enters a lead, comes, or lapses."""
        shifts = {0, STANDS, STANDS + DAY, *(-lead for lead in leads)}
        steps = {time for tile in self.store for time in tile.times}
        late = {arrived + STANDS for times in self._arrivals.values() for arrived in times.values()}
        aged = {tile.issued + self.forecast_life for tile in self.store if tile.issued is not None}
        return {time + shift for time in steps for shift in shifts} | late | aged

    # What is judged

    @property
    def weather_elements(self) -> tuple[str, ...]:
        return tuple(filter(self.store.of, WEATHER_ELEMENTS)) if self.footprint.zones else ()

    def cell_series(self, elements: tuple[str, ...]) -> CellSeries:
        if elements not in self._series:
            for element in elements:
                if element not in self._fields:
                    self._fields[element] = field_of(self.store.of(element), self.footprint.weather_cells)
            self._series[elements] = series_of(
                {name: self._fields[name] for name in elements}, self._arrivals
            )
        return self._series[elements]

    def station_forecasts(self) -> Readings | None:
        """What the grids forecast at the stations that have a position."""
        return forecasts_at(self.footprint, self.store) if self.footprint.stations else None

    def index_sources(self, index: str, now: int, horizon: int) -> list[IndexSource]:
        """Those with something to say. A grid replaces the gauges at the cells that it covers."""
        size, held = len(self._tank_cells), partial(self._held_of, now)
        if index != "soil":
            moments = in_view(
                held("surface_index" if index == "surface" else "basin_index").layers, now, horizon
            )
            grid = IndexSource(GRID, now, moments, held("surface_index"), held("precipitation"), size)
            return [grid] if moments else []
        sources = [grid := grid_source(held, self._tanks, self.footprint.has_curve, now, horizon)]
        self._leaves_room_for_gauges = bool((self.footprint.has_curve > grid.is_exact(forecast=False)).any())
        if self.gauges and self._leaves_room_for_gauges:
            sources += gauge_sources(self.gauges, self._gauges_by_turn, grid, horizon)
        return [each for each in sources if each.moments]

    # Storing

    @property
    def holds_anything(self) -> bool:
        return bool(self.store or self.gauges or self._tanks or self.gauges.tanks)

    def state(self) -> GridState:
        gauges = self.gauges
        return GridState(
            list(self.store), self._arrivals, self._tank_cells, self._tanks, gauges.to_data(), gauges.tanks
        )

    def restore(self, state: GridState) -> None:
        self.store, self._arrivals = TileStore(state.tiles), state.arrivals
        self._tank_cells, self._tanks = state.cells, state.cell_tanks
        self.gauges.restore(state.gauges, state.gauge_tanks)
        self.adopt(self.areas, self.annex)

    def _changed(self, elements: Iterable[str]) -> None:
        for element in elements:
            self.version += 1
            self.version_of[element] = self.version
            self._held_from.pop(element, None)
            self._fields.pop(element, None)
            self._series = {key: series for key, series in self._series.items() if element not in key}

    def _standing_from(self, element: str, time: int) -> int:
        """Or from that of an earlier analysis which came late, and still stands."""
        return min([time, *self._arrivals.get(element, ())])

    def _held_of(self, now: int, element: str) -> HeldTiles:
        """The tiles that annex criteria read: those that are in view, or that the tanks have yet to take in."""
        first = self._standing_from(element, now // HOUR * HOUR - 2 * STANDS)
        if self.footprint.areas_with_curves and element in ("precipitation", *TANK_ELEMENTS):
            first = min(first, self._tanks.time if self._tanks else NEVER)
        if self._held_from.get(element) != first or element not in self._held:
            sites = self.footprint.rivers if element == "basin_index" else self.footprint.index_cells
            tiles, arrivals = self.store.since(element, first), self._arrivals.get(element, {})
            self._held[element] = HeldTiles(tiles, sites, arrivals, self._held.get(element))
            self._held_from[element] = first
        return self._held[element]
