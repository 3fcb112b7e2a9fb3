"""Tiles as layers: an element at one time, from one run or analysis, on a list of sites."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import numpy.typing as npt

from criteria.grids.footprint import Sites
from criteria.grids.store import LONGEST_STEP, STANDS, rank, step_starts
from criteria.records.places import Frame
from criteria.records.readings import Ints, Mask
from criteria.records.tiles import GRID_ELEMENTS, MISSING, Tile, highest_value
from criteria.times import HOUR

Values = npt.NDArray[np.float32]
Where = Ints | slice

_ROUNDING = 0.25  # a running total may fall by this much through packing alone


@dataclass(frozen=True, eq=False)
class Layer:
    time: int
    start: int  # it speaks for the time after this, up to its own
    known_at: int
    forecast: bool
    values: Values  # NaN where it is missing or replaced. An amount is that of the last hour.
    at_least: Mask | None = None  # where a value is only a lower bound

    def without(self, gone: Mask) -> "Layer":
        return replace(self, values=np.where(gone, np.float32(np.nan), self.values))

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.values)


def blank(*shape: int) -> Values:
    return np.full(shape, np.nan, np.float32)


def layers_of(tiles: Sequence[Tile], sites: Sites) -> list[Layer]:
    """The tiles of one element in time order, with one value at most for each site and time."""
    layers: dict[tuple[int, int, bool], Layer] = {}
    totals: dict[tuple[int | None, int, float], dict[int, Values]] = {}

    def paint(time: int, start: int, issued: int | None, known_at: int, where: Where, values: Values) -> None:
        key = time, known_at, issued is not None
        if key not in layers:
            layers[key] = Layer(time, start, known_at, issued is not None, blank(len(sites)))
            layers[key].values[where] = values
        else:
            _overlay(layers[key].values, where, values)

    # What is painted later wins, so the finest and shortest come last.
    for tile in sorted(tiles, key=lambda tile: (-tile.period, -_pixel_size(tile))):
        where, spots = sites.overlap(tile.places)
        rows = _unpacked(tile, spots)
        if tile.start is not None:
            run = totals.setdefault((tile.issued, tile.start, _pixel_size(tile)), {})
            for time, row in zip(tile.times, rows, strict=True):
                _overlay(run.setdefault(time, blank(len(sites))), where, row)
        elif tile.period:
            for end, row in zip(tile.times, rows, strict=True):
                for time, hourly in _by_hour(end - tile.period, end, row):
                    paint(time, time - HOUR, tile.issued, tile.known_at, where, hourly)
        else:
            for time, start, row in zip(
                tile.times, step_starts(tile.times, tile.issued, 0), rows, strict=True
            ):
                paint(time, start, tile.issued, tile.known_at, where, row)

    for (issued, start, _), run in totals.items():
        for time, hourly in _differences(tiles[0].element, start, run):
            if (earlier := layers.get((time, issued or 0, True))) is not None:
                hourly = np.where(earlier.known, earlier.values, hourly)
            paint(time, time - HOUR, issued, issued or 0, slice(None), hourly)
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
    recent = [layer for layer in layers if layer.time > now - STANDS]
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
        values = np.where(np.isnan(values), layer.values, values)
    return values


def _pixel_size(tile: Tile) -> float:
    return round(tile.places.latitude_step, 4) if isinstance(tile.places, Frame) else 0.0


def _unpacked(tile: Tile, spots: Ints) -> Values:
    packed = tile.values.reshape(len(tile.times), -1).take(spots, axis=1)
    values = np.divide(packed, np.float32(GRID_ELEMENTS[tile.element].scale), dtype=np.float32)
    values[packed == MISSING] = np.nan
    return values


def _overlay(target: Values, where: Where, values: Values) -> None:
    target[where] = np.where(np.isnan(values), target[where], values)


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
