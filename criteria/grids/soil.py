"""Where a cell's soil index comes from: JMA's grid, else our tanks on the rain grid, else on the area's gauges."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from criteria.grids.gauges import GaugeTanks
from criteria.grids.index_sources import GRID, AreaGauges, IndexSource, covered, filled_in, with_blank_site
from criteria.grids.layers import HeldTiles, Layer, in_view
from criteria.grids.store import STANDS
from criteria.grids.tanks import STEP, Inflow, Tanks, settled
from criteria.records.readings import Mask
from criteria.rules.area import Area
from criteria.times import HOUR
from criteria.vocabulary import Zone

LATE_GRID = 3 * HOUR  # how far behind the newest rain grid a late one still reaches the tanks
TANK_ELEMENTS = ("soil_index", "soil_tank_1", "soil_tank_2")

HeldOf = Callable[[str], HeldTiles]


@dataclass(frozen=True)
class _Gauged:
    rain: Sequence[Layer]

    @cached_property
    def layers(self) -> list[Layer]:
        return with_blank_site(self.rain)


def rain_gauges(area: Area) -> list[str]:
    on_land = (station for station in area.stations if not station.reference and station.zone is not Zone.SEA)
    return [
        station.id for station in on_land if station.measures is None or "precipitation" in station.measures
    ]


def grid_inflow(held: HeldOf, size: int) -> Inflow:
    """The rain grids, and JMA's three tanks wherever an analysis gives the index and the upper two."""
    index, first, second = (
        {layer.time: layer.values for layer in held(element).layers if not layer.forecast}
        for element in TANK_ELEMENTS
    )
    official = {
        time // STEP * STEP: np.stack(
            [first[time], second[time], (index[time] - first[time] - second[time]).clip(0)]
        )
        for time in sorted(index.keys() & first.keys() & second.keys())
    }
    return Inflow(size, held("precipitation").layers, official=official)


def settled_on_grids(tanks: Tanks | None, held: HeldOf, size: int) -> Tanks | None:
    """As `settled`, but unpacks nothing until there is an hour of data to pour in."""
    tiles = [tile for element in ("precipitation", "soil_tank_1") for tile in held(element).tiles]
    if not tiles:
        return tanks
    start = tanks.time if tanks else min(tile.times[0] - tile.period for tile in tiles) - HOUR
    if (max(tile.known_at for tile in tiles) - LATE_GRID) // HOUR * HOUR <= start:
        return tanks
    return settled(tanks, grid_inflow(held, size), LATE_GRID)


def grid_source(held: HeldOf, tanks: Tanks | None, judged: Mask, now: int, horizon: int) -> IndexSource:
    """`judged` marks the index cells that have a curve."""
    size, rain = len(judged), held("precipitation")
    moments = in_view(held("soil_index").layers, now, horizon)

    def is_needed(forecast: bool) -> bool:
        recent = (tile for tile in rain.tiles if rain.arrivals or tile.times[-1] > now - STANDS)
        if not any((tile.issued is not None) == forecast for tile in recent):
            return False
        lacking = judged & ~covered([each for each in moments if each.forecast == forecast], size)
        wet = (
            (each for each in in_view(rain.layers, now, horizon) if each.forecast == forecast)
            if lacking.any()
            else ()
        )
        return any((lacking & each.known).any() for each in wet)

    if is_needed(False) or is_needed(True):
        inflow = grid_inflow(held, size)
        modelled = (tanks or Tanks.before(inflow)).index_layers(inflow, now + horizon)
        moments = filled_in(moments, in_view(modelled, now, horizon), size)
    return IndexSource(GRID, now, moments, rain, rain, size)


def gauges_by_turn(areas: Sequence[Area], stations: Sequence[str]) -> list[AreaGauges]:
    """The first gauges of all the areas, then the second, and so on."""
    site_of = {station: n for n, station in enumerate(stations)}
    turns: dict[int, AreaGauges] = {}
    for area in areas:
        for turn, station in enumerate(station for station in rain_gauges(area) if station in site_of):
            turns.setdefault(turn, {})[area.code] = site_of[station], station
    return list(turns.values())


def gauge_sources(
    gauges: GaugeTanks, turns: list[AreaGauges], grid: IndexSource, horizon: int
) -> list[IndexSource]:
    """Each gauge speaks for all the cells of its area at which the grid does not."""
    now, size, gridded = grid.now, len(gauges.stations) + 1, None
    soil, hourly = gauges.soil_and_rain(now, horizon)
    moments, rain = with_blank_site(soil), _Gauged(hourly)
    if grid.moments and moments:
        analysed, forecast = grid.is_exact(forecast=False), grid.is_exact(forecast=True)
        gridded = np.array([analysed | forecast if moment.forecast else analysed for moment in moments])
    return [
        IndexSource(turn, now, moments, rain, rain, size, by, gridded) for turn, by in enumerate(turns, 1)
    ]
