"""Weather grids as series on an area's cells, which the engine judges like stations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from criteria.grids.footprint import Sites, distinct
from criteria.grids.layers import Values, blank, layers_of
from criteria.records.places import RIVER_LIMIT
from criteria.records.readings import Floats, Ints, Mask
from criteria.records.tiles import SEA_ELEMENTS, Tile, reading_name
from criteria.vocabulary import Zone


@dataclass(frozen=True, eq=False)
class CellSeries:
    """An area's distinct cells. Those of one zone with the same values throughout are given once."""

    cells: list[str]  # mesh codes
    zones: list[Zone]
    counts: Ints  # the 1 km cells that each stands for
    times: Ints
    values: dict[str, Floats]  # [cell, time], by the element's name in a reading
    forecast: dict[str, Mask]  # [time]


class Sheet(NamedTuple):
    """One element for a whole office, with a row for each group of cells that share their pixels."""

    row_of: Ints  # for each of the office's weather cells
    times: Ints
    values: Values  # [row, time]
    forecast: Mask  # [row, time]


def sheet_of(tiles: Sequence[Tile], cells: Sites) -> Sheet:
    group = np.zeros(len(cells), np.int64)
    for places in dict.fromkeys(tile.places for tile in tiles):
        where, spots = cells.overlap(places)
        pixel = np.zeros(len(cells), np.int64)
        pixel[where] = spots + 1
        group = _refined(group, pixel)
    chosen = np.sort(np.unique(group, return_index=True)[1])
    row_of = np.argsort(group[chosen])[group]

    layers = layers_of(tiles, Sites(cells.ids[chosen]))
    times = distinct([np.array([layer.time for layer in layers], np.int64)])
    values, forecast = blank(len(times), len(chosen)), np.zeros((len(times), len(chosen)), np.bool_)
    for layer, column in zip(layers, np.searchsorted(times, [layer.time for layer in layers]), strict=True):
        known = layer.known
        values[column, known], forecast[column, known] = layer.values[known], layer.forecast
    return Sheet(row_of, times, values.T.copy(), forecast.T.copy())


def series_of(
    zones: Mapping[Zone, Ints], sheets: Mapping[str, Sheet], office_cells: Sites
) -> CellSeries | None:
    if not zones or not sheets:
        return None
    cells = np.concatenate(list(zones.values()))
    zone_of = [zone for zone, members in zones.items() for _ in members]
    group = np.repeat(np.arange(len(zones)), [len(members) for members in zones.values()])
    position = np.searchsorted(office_cells.ids, cells * RIVER_LIMIT)
    for sheet in sheets.values():
        rows, row_of_cell = np.unique(sheet.row_of[position], return_inverse=True)
        kinds: dict[bytes, int] = {}
        kind_of_row = [kinds.setdefault(series.tobytes(), len(kinds)) for series in sheet.values[rows]]
        group = _refined(group, np.array(kind_of_row)[row_of_cell])
    _, chosen, counts = np.unique(group, return_index=True, return_counts=True)
    chosen, counts = np.sort(chosen), counts[np.argsort(chosen)]
    # A coast's waves are read at sea. Only an area that lists no sea cell reads them on land.
    ashore = np.array([Zone.SEA in zones and zone_of[n] is not Zone.SEA for n in chosen])

    found = {}
    for element, sheet in sheets.items():
        rows = sheet.row_of[position[chosen]]
        values = sheet.values[rows]
        if element in SEA_ELEMENTS:
            values[ashore] = np.nan
        if (used := ~np.isnan(values).all(axis=0)).any():
            name = reading_name(element)
            found[name] = sheet.times[used], values[:, used], sheet.forecast[rows].any(axis=0)[used]
    if not found:
        return None

    times = distinct(own_times for own_times, _, _ in found.values())
    series = CellSeries(
        [str(cell) for cell in cells[chosen]], [zone_of[n] for n in chosen], counts, times, {}, {}
    )
    for name, (own_times, values, forecast) in found.items():
        columns = np.searchsorted(times, own_times)
        series.values[name] = np.full((len(chosen), len(times)), np.nan)
        # Back from single precision, so that decimals compare as written.
        series.values[name][:, columns] = values.astype(np.float64).round(2)
        series.forecast[name] = np.zeros(len(times), np.bool_)
        series.forecast[name][columns] = forecast
    return series


def _refined(group: Ints, kind: Ints) -> Ints:
    """Groups, numbered from 0, whose members share both a group and a kind."""
    return np.unique(group * (kind.max(initial=0) + 1) + kind, return_inverse=True)[1]
