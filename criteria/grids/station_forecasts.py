"""Gridded forecasts at the cells of stations, as point forecasts, so that they continue what was observed there."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from criteria.arrays import distinct
from criteria.grids.footprint import Sites
from criteria.grids.layers import Layer, layers_of
from criteria.records.places import RIVER_LIMIT
from criteria.records.readings import Readings
from criteria.records.tiles import SEA_ELEMENTS, WEATHER_ELEMENTS, Tile, reading_name
from criteria.times import HOUR

StationCells = Mapping[str, tuple[int, bool]]  # by station: its mesh code, and whether it is at sea


def forecasts_at(stations: StationCells, tiles_of: Callable[[str], Sequence[Tile]]) -> Readings | None:
    """A row for each station, run and time. None if the grids forecast nothing there."""
    cells, at_sea = (np.array(column) for column in zip(*stations.values(), strict=True))
    sites = Sites(distinct([cells * RIVER_LIMIT]))
    position = np.searchsorted(sites.cells, cells)
    found = [(element, layer) for element, layer in _layers(tiles_of, sites) if layer.forecast]
    steps = {step: n for n, step in enumerate(sorted({(layer.known_at, layer.time) for _, layer in found}))}
    if not steps:
        return None

    values = {element: np.full((len(steps), len(cells)), np.nan) for element, _ in found}
    for element, layer in found:
        row = layer.values[position].astype(np.float64).round(2)
        values[element][steps[layer.known_at, layer.time]] = np.where(
            at_sea | (element not in SEA_ELEMENTS), row, np.nan
        )
    issued, times = np.array(list(steps)).T.repeat(len(cells), axis=1)
    columns = {reading_name(element): table.ravel() for element, table in values.items()}
    # A second earlier, so that a point forecast of the same run wins.
    return Readings(
        np.tile(list(stations), len(steps)), times, issued - 1, columns, *np.zeros((2, len(times)), np.int64)
    )


def _layers(tiles_of: Callable[[str], Sequence[Tile]], sites: Sites) -> Iterator[tuple[str, Layer]]:
    """A model's snow depth is not the gauge's, and the step between them is not snowfall. Its own rises are."""
    for element in WEATHER_ELEMENTS:
        if element != "snow_depth":
            yield from ((element, layer) for layer in layers_of(tiles_of(element), sites))
        elif not tiles_of("snowfall"):
            for before, after in pairwise(layers_of(tiles_of(element), sites)):
                if after.time - before.time == HOUR and before.known_at == after.known_at:
                    yield "snowfall", replace(after, values=(after.values - before.values).clip(0))
