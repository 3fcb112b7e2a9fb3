"""Gridded forecasts at the cells of stations, as point forecasts, so that they continue what was observed there."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from criteria.grids.footprint import Footprint, Sites
from criteria.grids.layers import Layer, layers_of
from criteria.grids.store import TileStore
from criteria.records.readings import Readings
from criteria.records.tiles import SEA_ELEMENTS, WEATHER_ELEMENTS, reading_name
from criteria.times import HOUR


def forecasts_at(footprint: Footprint, store: TileStore) -> Readings | None:
    """A row for each station, run and time. None if the grids forecast nothing there."""
    stations, sites = footprint.stations, footprint.station_cells
    cells, at_sea = (np.array(column) for column in zip(*stations.values(), strict=True))
    position = np.searchsorted(sites.cells, cells)
    found = [(element, layer) for element, layer in _layers(store, sites) if layer.forecast]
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


def _layers(store: TileStore, sites: Sites) -> Iterator[tuple[str, Layer]]:
    """A model's snow depth is not the gauge's, and the step between them is not snowfall. Its own rises are."""
    for element in WEATHER_ELEMENTS:
        runs = [tile for tile in store.of(element) if tile.issued is not None]
        if not runs or (element == "snow_depth" and store.of("snowfall")):
            continue
        first = min(tile.start or tile.times[0] - (tile.period or HOUR) for tile in runs)
        layers = layers_of(store.since(element, first), sites)
        if element != "snow_depth":
            yield from ((element, layer) for layer in layers)
            continue
        for before, after in pairwise(layers):
            if after.time - before.time == HOUR and before.known_at == after.known_at:
                yield "snowfall", replace(after, values=(after.values - before.values).clip(0))
