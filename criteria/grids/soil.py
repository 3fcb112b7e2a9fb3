"""Where a cell's soil index comes from: JMA's grid, else our tanks on the rain grid, else on the area's gauges."""

from collections.abc import Callable, Sequence

import numpy as np

from criteria.grids.gauges import GaugeRain
from criteria.grids.layers import Layer, in_view
from criteria.grids.tanks import STEP, Inflow, Tanks
from criteria.grids.witnesses import Witness, covered, filled_in, with_blank_site
from criteria.records.readings import Mask
from criteria.rules.area import Area
from criteria.times import HOUR
from criteria.vocabulary import Zone

LATE_GRID = 3 * HOUR  # how far behind the newest rain grid a late one still reaches the tanks
TANK_ELEMENTS = ("soil_index", "soil_tank_1", "soil_tank_2")

LayersOf = Callable[[str], list[Layer]]


def rain_gauges(area: Area) -> list[str]:
    return [station.id for station in area.stations if not station.reference and station.zone is not Zone.SEA]


def grid_inflow(layers: LayersOf, size: int) -> Inflow:
    """The rain grids, and JMA's three tanks wherever an analysis gives the index and the upper two."""
    index, first, second = (
        {layer.time: layer.values for layer in layers(element) if not layer.forecast}
        for element in TANK_ELEMENTS
    )
    official = {
        time // STEP * STEP: np.stack(
            [first[time], second[time], (index[time] - first[time] - second[time]).clip(0)]
        )
        for time in sorted(index.keys() & first.keys() & second.keys())
    }
    return Inflow(size, layers("precipitation"), official=official)


def grid_witness(layers: LayersOf, tanks: Tanks | None, judged: Mask, now: int, horizon: int) -> Witness:
    """`judged` marks the index cells that have a curve."""
    size, rain = len(judged), layers("precipitation")
    moments = in_view(layers("soil_index"), now, horizon)
    rain_in_view = in_view(rain, now, horizon)

    def is_needed(forecast: bool) -> bool:
        wet, official = ([each for each in of if each.forecast == forecast] for of in (rain_in_view, moments))
        return bool(wet) and bool((judged & covered(wet, size) & ~covered(official, size)).any())

    if is_needed(False) or is_needed(True):
        inflow = grid_inflow(layers, size)
        modelled = (tanks or Tanks.before(inflow)).index_layers(inflow, now + horizon)
        moments = filled_in(moments, in_view(modelled, now, horizon), size)
    return Witness("grid", now, moments, rain, rain, size)


def gauge_witnesses(
    gauges: GaugeRain, areas: Sequence[Area], gridded: Mask, now: int, horizon: int
) -> list[Witness]:
    """Each gauge speaks for all the cells of its area. The Nth gauges of all the areas are judged together."""
    inflow = gauges.inflow
    if not in_view(inflow.hourly, now, horizon):
        return []
    modelled = (gauges.tanks or Tanks.before(inflow)).index_layers(inflow, now + horizon)
    moments, rain = with_blank_site(in_view(modelled, now, horizon)), with_blank_site(inflow.hourly)
    site_of = {station: n for n, station in enumerate(gauges.stations)}
    turns: dict[int, dict[str, tuple[int, str]]] = {}
    for area in areas:
        for turn, station in enumerate(station for station in rain_gauges(area) if station in site_of):
            turns.setdefault(turn, {})[area.code] = site_of[station], station
    size = len(site_of) + 1
    return [
        Witness(f"gauge {turn}", now, moments, rain, rain, size, by, gridded) for turn, by in turns.items()
    ]
