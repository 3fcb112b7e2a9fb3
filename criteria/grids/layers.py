"""Tiles as layers: an element at one time, from one run or analysis, on a list of sites."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, groupby

import numpy as np
import numpy.typing as npt

from criteria.grids.footprint import Sites
from criteria.grids.store import LONGEST_STEP, STANDS, rank, step_starts
from criteria.records.places import Frame
from criteria.records.readings import Mask
from criteria.records.tiles import GRID_ELEMENTS, MISSING, Tile, highest_value
from criteria.times import HOUR, NEVER

Values = npt.NDArray[np.float32]

_ROUNDING = 0.25  # a running total may fall by this much through packing alone


@dataclass(frozen=True, eq=False)
class Layer:
    time: int
    start: int  # it speaks for the time after this, up to its own
    known_at: int
    forecast: bool
    values: Values  # NaN where it is missing or replaced. An amount is that of the last hour.
    at_least: Mask | None = None  # where a value is only a lower bound
    arrived: int = NEVER  # of an analysis that came late: it stands from then

    def without(self, gone: Mask) -> "Layer":
        return replace(self, values=np.where(gone, np.float32(np.nan), self.values))

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.values)


def blank(*shape: int) -> Values:
    return np.full(shape, np.nan, np.float32)


class HeldTiles:
    """An element's tiles as they were at one point. They are unpacked only if something asks."""

    def __init__(self, tiles: Sequence[Tile], sites: Sites, arrivals: Mapping[int, int]) -> None:
        self.tiles, self._sites, self.arrivals = tuple(tiles), sites, dict(arrivals)

    @cached_property
    def layers(self) -> list[Layer]:
        return as_arrived(layers_of(self.tiles, self._sites), self.arrivals)


def as_arrived(layers: list[Layer], arrivals: Mapping[int, int]) -> list[Layer]:
    """`arrivals` are those of the late analyses, by their own times."""
    return [
        replace(layer, arrived=arrivals[layer.time])
        if not layer.forecast and layer.time in arrivals
        else layer
        for layer in layers
    ]


def layers_of(tiles: Sequence[Tile], sites: Sites) -> list[Layer]:
    """The tiles of one element in time order, with one value at most for each site and time."""
    layers: dict[tuple[int, int, bool], Layer] = {}
    # A later step wins over an earlier one of the same run and time, so the finest and shortest come last.
    ordered = sorted(tiles, key=lambda tile: (-tile.period, -_pixel_size(tile)))
    totals, others = (
        [tile for tile in ordered if (tile.start is not None) == kind] for kind in (True, False)
    )
    for layer in chain(_from_totals(totals, sites), _from_steps(others, sites)):
        under = layers.get(key := (layer.time, layer.known_at, layer.forecast))
        layers[key] = replace(layer, values=_over(layer.values, under.values)) if under else layer
    return replaced(list(layers.values()))


def replaced(layers: list[Layer]) -> list[Layer]:
    """The layers in time order, each without what a newer run or an analysis says of its time."""
    layers = sorted(layers, key=lambda layer: (layer.time, rank(layer.known_at, layer.forecast)))
    times = [layer.time for layer in layers]
    kept = []
    for layer in layers:
        last = layer.time + (LONGEST_STEP if layer.forecast else 0)
        own_rank, whole = rank(layer.known_at, layer.forecast), layer
        for other in layers[bisect_left(times, layer.time) : bisect_right(times, last)]:
            if other.start < layer.time and rank(other.known_at, other.forecast) > own_rank:
                layer = layer.without(other.known)
        if layer is whole or layer.known.any():
            kept.append(layer)
    return kept


def in_view(layers: Sequence[Layer], now: int, horizon: int) -> list[Layer]:
    """What still stands for the present at each site, and then what is forecast up to `horizon` ahead.

    A forecast whose time has come stands beside an earlier analysis, until an analysis or a run catches up.
    """
    recent = [layer for layer in layers if max(layer.time, layer.arrived) > now - STANDS]
    present = []
    for layer in recent:
        if layer.time > now:
            break
        whole = layer
        for other in recent:
            later = layer.time < other.time <= now and (layer.forecast or not other.forecast)
            caught_up = (
                layer.forecast and other.forecast and other.known_at >= max(layer.time, layer.known_at + 1)
            )
            if later or caught_up:
                layer = layer.without(other.known)
        if layer is whole or layer.known.any():
            present.append(layer)
    return present + [layer for layer in recent if now < layer.time <= now + horizon]


def first_known(layers: Sequence[Layer], size: int) -> Values:
    """At each site, the value of the first layer that has one."""
    if not layers:
        return blank(size)
    values = layers[0].values
    for layer in layers[1:]:
        values = _over(values, layer.values)
    return values


def _pixel_size(tile: Tile) -> float:
    return round(tile.places.latitude_step, 4) if isinstance(tile.places, Frame) else 0.0


def _steps(tiles: Sequence[Tile], sites: Sites) -> Iterator[tuple[Tile, int, int, Values]]:
    """Each step's start, time and values. Neighbouring blocks of one run are unpacked together."""
    for _, blocks in groupby(tiles, lambda t: (t.times, t.issued, t.period, t.start, _pixel_size(t))):
        tile, *others = blocks
        starts = step_starts(tile.times, tile.issued, tile.period)
        for start, time, values in zip(starts, tile.times, _unpacked([tile, *others], sites), strict=True):
            yield tile, start, time, values


def _from_steps(tiles: Sequence[Tile], sites: Sites) -> Iterator[Layer]:
    for tile, start, time, values in _steps(tiles, sites):
        if not tile.period:
            yield Layer(time, start, tile.known_at, tile.issued is not None, values)
        for end, amounts in _by_hour(time - tile.period, time, values) if tile.period else ():
            yield Layer(end, end - HOUR, tile.known_at, tile.issued is not None, amounts)


def _from_totals(tiles: Sequence[Tile], sites: Sites) -> Iterator[Layer]:
    runs: dict[tuple[int, int, float], dict[int, Values]] = defaultdict(dict)
    for tile, _, time, values in _steps(tiles, sites):
        totals = runs[tile.known_at, tile.start or 0, _pixel_size(tile)]
        totals[time] = _over(values, totals.get(time))
    for (issued, start, _), totals in runs.items():
        for end, amounts in _differences(tiles[0].element, start, totals):
            yield Layer(end, end - HOUR, issued, True, amounts)


def _unpacked(blocks: Sequence[Tile], sites: Sites) -> Values:
    """`[time, site]` from tiles with the same times."""
    packed = np.full((len(blocks[0].times), len(sites)), MISSING, np.int16)
    filled = np.zeros(len(sites), np.bool_)
    for tile in blocks:
        where, spots = sites.overlap(tile.places)
        part = tile.values.reshape(len(packed), -1).take(spots, axis=1)
        if filled[where].any():
            part = np.where(part == MISSING, packed[:, where], part)
        filled[where] = True
        for row, values in zip(packed, part, strict=True):
            row[where] = values
    unpacked = np.divide(packed, np.float32(GRID_ELEMENTS[blocks[0].element].scale), dtype=np.float32)
    unpacked[packed == MISSING] = np.nan
    return unpacked


def _over(values: Values, under: Values | None) -> Values:
    return values if under is None else np.where(np.isnan(values), under, values)


def _by_hour(start: int, end: int, amounts: Values) -> Iterator[tuple[int, Values]]:
    """An amount spread evenly over its hours, in tenths that add up to it."""
    hours = (end - start) // HOUR
    if hours == 1:
        yield end, amounts
        return
    so_far = np.round(np.outer(np.arange(hours + 1) / hours, amounts), 1)
    yield from zip(
        range(start + HOUR, end + 1, HOUR), np.diff(so_far, axis=0).round(1).astype(np.float32), strict=True
    )


def _differences(element: str, start: int, totals: dict[int, Values]) -> Iterator[tuple[int, Values]]:
    """Hourly amounts from running totals. Across a long gap nobody can say when it fell."""
    last_time, last_total = start, np.zeros(1, np.float32)
    for time in sorted(time for time in totals if (time - start) % HOUR == 0):
        if time - last_time <= LONGEST_STEP:
            amounts = np.round(totals[time] - last_total, 1)
            plausible = (amounts >= -_ROUNDING) & (amounts <= highest_value(element, time - last_time))
            yield from _by_hour(last_time, time, np.where(plausible, amounts.clip(0), np.float32(np.nan)))
        last_time, last_total = time, totals[time]
