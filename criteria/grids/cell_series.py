"""Weather grids as series on an office's cells, which are then judged like stations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from criteria.arrays import Ints, distinct, group_of, keyed, owners, time_of
from criteria.grids.footprint import Sites
from criteria.grids.layers import Values, blank, layers_of
from criteria.records.readings import OWN
from criteria.records.tiles import Tile, reading_name
from criteria.series.forecasts import Forecasts
from criteria.series.log import ReadingLog, Rows
from criteria.series.measures import Measure
from criteria.series.points import LateValues, Series
from criteria.times import NEVER


class Field(NamedTuple):
    """One element for a whole office. Cells with the same values throughout share a row."""

    row_of: Ints  # for each of the office's weather cells
    times: Ints
    values: Values  # [row, time]
    issued: Ints  # the same. NEVER for an analysis.


@dataclass(frozen=True, eq=False)
class CellSeries:
    """A site stands for all the cells that have the same values of these elements."""

    site_of: Ints  # for each of the office's weather cells
    series: Series
    forecasts: Forecasts
    newest: Ints  # by site: its last analysis
    arrived: Ints


def field_of(tiles: Sequence[Tile], cells: Sites) -> Field:
    pixels = []
    for places in dict.fromkeys(tile.places for tile in tiles):
        where, spots = cells.overlap(places)
        pixels.append(np.zeros(len(cells), np.int64))
        pixels[-1][where] = spots + 1
    chosen, row_of = _alike(pixels)
    order = chosen.argsort()
    layers = layers_of(tiles, Sites(cells.ids[chosen[order]]))
    times = distinct([np.array([layer.time for layer in layers], np.int64)])
    values, issued = blank(len(chosen), len(times)), np.full((len(chosen), len(times)), NEVER)
    for layer, column in zip(layers, times.searchsorted([layer.time for layer in layers]), strict=True):
        rows = order[layer.known]
        values[rows, column] = layer.values[layer.known]
        issued[rows, column] = layer.known_at if layer.forecast else NEVER
    kinds: dict[bytes, int] = {}
    kind = np.array(
        [kinds.setdefault(a.tobytes() + b.tobytes(), len(kinds)) for a, b in zip(values, issued, strict=True)]
    )
    kept = np.unique(kind, return_index=True)[1]
    return Field(kind[row_of], times, values[kept], issued[kept])


def series_of(fields: Mapping[str, Field], arrivals: Mapping[str, Mapping[int, int]]) -> CellSeries:
    chosen, site_of = _alike([field.row_of for field in fields.values()])
    sites, analyses, runs, late = len(chosen), {}, [], {}
    newest, arrived = np.full((2, sites), NEVER)
    for element, field in fields.items():
        # Back from single precision, so that decimals compare as written.
        values = field.values[field.row_of[chosen]].astype(np.float64).round(2).ravel()
        issued, name = field.issued[field.row_of[chosen]].ravel(), reading_name(element)
        site, time = owners(np.full(sites, len(field.times))), np.tile(field.times, sites)
        seen, run = (np.flatnonzero(~np.isnan(values) & kind) for kind in (issued == NEVER, issued != NEVER))
        analyses[name] = keyed(site[seen], time[seen]), values[seen]
        runs.append(Forecasts(site[run], time[run], issued[run], np.full(len(run), OWN), {name: values[run]}))

        last = np.full(sites, NEVER)
        np.maximum.at(last, site[seen], time[seen])
        came = last.copy()
        for own_time, arrival in arrivals.get(element, {}).items():
            came[last == own_time] = arrival
        arrived = np.where(last > newest, came, np.where(last == newest, np.maximum(came, arrived), arrived))
        newest = np.maximum(newest, last)
        if name == element and (came > last).any():  # an amount cannot stand for a second hour
            late[name] = last, came

    keys = distinct(own for own, _ in analyses.values())
    columns = {name: Measure.unknown(len(keys)) for name in analyses}
    for name, (own, values) in analyses.items():
        columns[name].value[keys.searchsorted(own)] = values
    timed = ReadingLog(sites, Rows(group_of(keys), time_of(keys), columns))
    behind = {
        name: LateValues(last, np.where(last < newest, came - (arrived - newest), NEVER))
        for name, (last, came) in late.items()
    }
    return CellSeries(
        site_of, Series(timed, ReadingLog(sites), late=behind), Forecasts.join(runs), newest, arrived
    )


def _alike(columns: Sequence[Ints]) -> tuple[Ints, Ints]:
    """One item of each group that agrees in all the columns, and each item's group."""
    group = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        _, chosen, group = np.unique(
            group * (column.max(initial=0) + 1) + column, return_index=True, return_inverse=True
        )
    return chosen, group
