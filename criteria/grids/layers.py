"""Tiles as layers: an element at one time, from one run or analysis, on a list of sites."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import chain, groupby, pairwise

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

    def outside(self, other: "Layer") -> "Layer | None":
        """What is left of it at the sites where the other has no value."""
        if other.is_whole or not (self.known > other.known).any():
            return None
        return self.without(other.known) if (self.known & other.known).any() else self

    @cached_property
    def known(self) -> Mask:
        return ~np.isnan(self.values)

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.known.all())


Blocks = tuple[Tile, ...]  # neighbours with the same steps, which are unpacked together
Unpacked = dict[Blocks, list[Layer]]


def blank(*shape: int) -> Values:
    return np.full(shape, np.nan, np.float32)


class HeldTiles:
    """Some of an element's tiles as they were at one point. They are unpacked only if something asks."""

    def __init__(
        self,
        tiles: Sequence[Tile],
        sites: Sites,
        arrivals: Mapping[int, int],
        before: "HeldTiles | None" = None,
    ) -> None:
        """`before` lends what it has unpacked, since a new tile leaves most of the others as they were."""
        self.tiles, self._sites, self.arrivals = tuple(tiles), sites, dict(arrivals)
        held, lent = set(tiles), before._unpacked if before else {}
        self._unpacked: Unpacked = {
            blocks: steps for blocks, steps in lent.items() if held.issuperset(blocks)
        }

    @cached_property
    def layers(self) -> list[Layer]:
        lent, self._unpacked = self._unpacked, {}
        for blocks in _blocks(self.tiles):
            self._unpacked[blocks] = lent.get(blocks) or _steps(blocks, self._sites)
        return as_arrived(_layers(self._unpacked.items()), self.arrivals)

    @property
    def unpacked_values(self) -> int:
        return len(self._sites) * sum(map(len, self._unpacked.values()))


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
    return HeldTiles(tiles, sites, {}).layers


def _layers(unpacked: Collection[tuple[Blocks, list[Layer]]]) -> list[Layer]:
    layers: dict[tuple[int, int, bool], Layer] = {}
    totals = _from_totals([(blocks[0], steps) for blocks, steps in unpacked if blocks[0].start is not None])
    for layer in chain(totals, *(steps for blocks, steps in unpacked if blocks[0].start is None)):
        under = layers.get(key := (layer.time, layer.known_at, layer.forecast))
        layers[key] = replace(layer, values=_over(layer.values, under.values)) if under else layer
    return replaced(list(layers.values()))


def replaced(layers: list[Layer]) -> list[Layer]:
    """The layers in time order, each without what a newer run or an analysis says of its time."""
    layers = sorted(layers, key=lambda layer: (layer.time, rank(layer.known_at, layer.forecast)))
    times, ranks = [each.time for each in layers], [rank(each.known_at, each.forecast) for each in layers]
    kept = []
    for layer, own_rank in zip(layers, ranks, strict=True):
        last = layer.time + (LONGEST_STEP if layer.forecast else 0)
        near = range(bisect_left(times, layer.time), bisect_right(times, last))
        better = [layers[n] for n in near if ranks[n] > own_rank and layers[n].start < layer.time]
        kept += _rest_of(layer, better)
    return kept


def in_view(layers: Sequence[Layer], now: int, horizon: int) -> list[Layer]:
    """What still stands for the present at each site, and then what is forecast up to `horizon` ahead.

    A forecast whose time has come stands beside an earlier analysis, until an analysis or a run catches up.
    """
    recent = [layer for layer in layers if max(layer.time, layer.arrived) > now - STANDS]
    present = [
        rest
        for layer in recent
        if layer.time <= now
        for rest in _rest_of(layer, [other for other in recent if _follows(other, layer, now)])
    ]
    return present + [layer for layer in recent if now < layer.time <= now + horizon]


def _follows(other: Layer, layer: Layer, now: int) -> bool:
    is_later = layer.time < other.time <= now and (layer.forecast or not other.forecast)
    has_caught_up = other.forecast and other.known_at >= max(layer.time, layer.known_at + 1)
    return is_later or (layer.forecast and has_caught_up)


def _rest_of(layer: Layer, others: Sequence[Layer]) -> list[Layer]:
    """The layer outside all the others, or nothing."""
    for other in others:
        if not (rest := layer.outside(other)):
            return []
        layer = rest
    return [layer]


def first_known(layers: Sequence[Layer], size: int) -> Values:
    """At each site, the value of the first layer that has one."""
    if not layers:
        return blank(size)
    values = layers[0].values
    for before, layer in pairwise(layers):
        if before.is_whole:
            break
        values = _over(values, layer.values)
    return values


def _pixel_size(tile: Tile) -> float:
    return round(tile.places.latitude_step, 4) if isinstance(tile.places, Frame) else 0.0


def _blocks(tiles: Sequence[Tile]) -> Iterator[Blocks]:
    """A later one wins over an earlier one of the same run and time, so the finest and shortest come last."""
    ordered = sorted(tiles, key=lambda tile: (-tile.period, -_pixel_size(tile)))
    for _, blocks in groupby(ordered, lambda t: (t.times, t.issued, t.period, t.start, _pixel_size(t))):
        yield tuple(blocks)


def _steps(blocks: Blocks, sites: Sites) -> list[Layer]:
    """An amount comes by the hour, but a running total is left as it is."""
    tile, steps = blocks[0], list[Layer]()
    starts, forecast = step_starts(tile.times, tile.issued, tile.period), tile.issued is not None
    for start, time, values in zip(starts, tile.times, _unpacked(blocks, sites), strict=True):
        if not tile.period:
            steps.append(Layer(time, start, tile.known_at, forecast, values))
        for end, amounts in _by_hour(time - tile.period, time, values) if tile.period else ():
            steps.append(Layer(end, end - HOUR, tile.known_at, forecast, amounts))
    return steps


def _from_totals(unpacked: Sequence[tuple[Tile, list[Layer]]]) -> Iterator[Layer]:
    runs: dict[tuple[str, int, int, float], dict[int, Values]] = defaultdict(dict)
    for tile, steps in unpacked:
        totals = runs[tile.element, tile.known_at, tile.start or 0, _pixel_size(tile)]
        for step in steps:
            totals[step.time] = _over(step.values, totals.get(step.time))
    for (element, issued, start, _), totals in runs.items():
        for end, amounts in _differences(element, start, totals):
            yield Layer(end, end - HOUR, issued, True, amounts)


def _unpacked(blocks: Blocks, sites: Sites) -> Values:
    """`[time, site]`"""
    times, overlaps = len(blocks[0].times), [sites.overlap(tile.places) for tile in blocks]
    packed = np.hstack(
        [np.full((times, 1), MISSING, np.int16), *(t.values.reshape(times, -1) for t in blocks)]
    )
    pixel, first = np.zeros(len(sites), np.int64), 1
    for tile, (where, spots) in zip(blocks, overlaps, strict=True):
        pixel[where], first = spots + first, first + tile.values[0].size
    if np.count_nonzero(pixel) < sum(len(where) for where, _ in overlaps):  # some blocks lie over others
        return reduce(_over, (_unpacked((tile,), sites) for tile in reversed(blocks)))
    unpacked = np.divide(packed, np.float32(GRID_ELEMENTS[blocks[0].element].scale), dtype=np.float32)
    np.copyto(unpacked, np.float32(np.nan), where=packed == MISSING)
    return unpacked.take(pixel, axis=1, mode="clip")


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
