"""The tiles that an office holds, each cut to its cells and emptied of what newer ones replace."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from criteria.records.tiles import MISSING, Tile
from criteria.times import HOUR

STANDS = HOUR  # a value speaks for the present until, not including, an hour after its time
LONGEST_STEP = 6 * HOUR  # steps further apart than this leave a gap

# Past a limit, the oldest tiles of the largest element go first.
VALUES_PER_OFFICE = 6_000_000
TILES_PER_OFFICE = 4_000
LAYERS_PER_ELEMENT = 1_000  # distinct pairs of a run and a time


def rank(known_at: int, forecast: bool) -> tuple[bool, int]:
    """A newer run replaces an older, and an analysis both."""
    return not forecast, known_at


def step_starts(times: Sequence[int], issued: int | None, period: int) -> list[int]:
    """Each step speaks for the time after its start. It replaces the lesser forecasts of that time."""
    spacing = period or (min(times[1] - times[0], LONGEST_STEP) if len(times) > 1 else STANDS)
    first = times[0] - spacing if issued is None else max(times[0] - spacing, min(issued, times[0] - 1))
    return [first, *(max(last, time - LONGEST_STEP) for last, time in pairwise(times))]


class TileStore:
    def __init__(self, tiles: Sequence[Tile] = ()) -> None:
        self._tiles: dict[str, list[Tile]] = {}
        self._changed: set[str] = set()
        for tile in tiles:
            self._tiles.setdefault(tile.element, []).append(tile)

    def __iter__(self) -> Iterator[Tile]:
        return (tile for element in sorted(self._tiles) for tile in self._tiles[element])

    def __bool__(self) -> bool:
        return bool(self._tiles)

    @property
    def elements(self) -> Iterable[str]:
        return self._tiles.keys()

    def of(self, element: str) -> Sequence[Tile]:
        """In order of arrival, so that a correction follows what it corrects."""
        return self._tiles.get(element, ())

    def since(self, element: str, time: int) -> list[Tile]:
        """Those that can bear on the layers from a time on. A running total needs the steps before it."""
        return [tile for tile in self.of(element) if tile.times[-1] >= time or tile.start is not None]

    def add(self, tile: Tile) -> bool:
        """Whether the tile told us anything new."""
        held = self.of(tile.element)
        rivals = [other for other in held if _may_meet(other, tile) and _same_ground(other, tile)]
        new: Tile | None = tile if tile.values.max() > MISSING else None
        for other in rivals:
            if new and _rank(other) > _rank(new):
                new = _without(new, other)
        if new is None or any(_repeats(new, other) for other in rivals):
            return False
        remains = {other: _without(other, new) for other in rivals if _rank(other) <= _rank(new)}
        self._tiles[tile.element] = [*filter(None, (remains.get(other, other) for other in held)), new]
        self._changed.add(tile.element)
        self._keep_to_limits(tile.element)
        return True

    def forget_runs(self, until: int) -> None:
        for element, held in list(self._tiles.items()):
            self._keep(element, [tile for tile in held if tile.issued is None or tile.issued > until])

    def forget_before(self, times: Mapping[str, int]) -> None:
        """`times` has one for each element that is held."""
        for element, held in list(self._tiles.items()):
            self._keep(element, [tile for tile in held if tile.times[-1] >= times[element]])

    def drain_changes(self) -> set[str]:
        """The elements that have gained or lost a tile since the last call."""
        changed, self._changed = self._changed, set()
        return changed

    def _keep(self, element: str, kept: list[Tile]) -> None:
        if len(kept) < len(self._tiles[element]):
            self._changed.add(element)
            self._tiles[element] = kept
        if not kept:
            del self._tiles[element]

    def _keep_to_limits(self, grown: str) -> None:
        while _has_too_many_layers(self.of(grown)):
            self._drop_oldest(grown)
        sizes = {element: _cost(held) for element, held in sorted(self._tiles.items())}
        while sum(sizes.values()) > VALUES_PER_OFFICE:
            largest = max(sizes, key=sizes.__getitem__)
            sizes[largest] -= _cost([self._drop_oldest(largest)])

    def _drop_oldest(self, element: str) -> Tile:
        oldest = min(self._tiles[element], key=lambda tile: tile.known_at)
        self._tiles[element].remove(oldest)
        self._changed.add(element)
        return oldest


def _has_too_many_layers(tiles: Sequence[Tile]) -> bool:
    if sum([len(tile.times) for tile in tiles]) <= LAYERS_PER_ELEMENT:
        return False
    return len({(tile.known_at, time) for tile in tiles for time in tile.times}) > LAYERS_PER_ELEMENT


def _cost(tiles: Sequence[Tile]) -> int:
    least = VALUES_PER_OFFICE // TILES_PER_OFFICE
    return sum([size if (size := tile.values.size) > least else least for tile in tiles])


def _rank(tile: Tile) -> tuple[bool, int]:
    return rank(tile.known_at, tile.issued is not None)


def _may_meet(held: Tile, new: Tile) -> bool:
    """Most of what is held is analyses of hours that are over before the new tile begins."""
    return held.issued is not None or held.times[0] > new.times[0] - HOUR


def _same_ground(one: Tile, other: Tile) -> bool:
    return (one.places, one.period, one.accumulation) == (other.places, other.period, other.accumulation)


def _repeats(tile: Tile, held: Tile) -> bool:
    same_steps = (tile.times, tile.issued, tile.start) == (held.times, held.issued, held.start)
    return same_steps and np.array_equal(tile.values, held.values)


def _without(old: Tile, new: Tile) -> Tile | None:
    """What is left of `old`. A value stays wherever the one that would replace it is missing."""
    starts = step_starts(new.times, new.issued, new.period)
    steps = [_replacing_step(old, time, new, starts) for time in old.times]
    if all(step is None for step in steps):
        return old
    remains = {}
    for time, row, step in zip(old.times, old.values, steps, strict=True):
        if step is None:
            remains[time] = row
        elif (stays := (new.values[step] == MISSING) & (row != MISSING)).any():
            remains[time] = np.where(stays, row, np.int16(MISSING))
    return replace(old, times=tuple(remains), values=np.stack(list(remains.values()))) if remains else None


def _replacing_step(old: Tile, time: int, new: Tile, starts: Sequence[int]) -> int | None:
    if old.issued is None:
        # Of analyses, the last of each clock hour is history enough.
        return 0 if -time // HOUR == -new.times[0] // HOUR else None
    if _rank(old) == _rank(new):
        return new.times.index(time) if time in new.times and old.start == new.start else None
    # A running total is still needed for the step after it, unless that is replaced too.
    last_needed = time if old.start is None else time + LONGEST_STEP
    step = bisect_left(new.times, time)
    if last_needed > new.times[-1] or time - old.period < new.times[0] - max(new.period, LONGEST_STEP):
        return None
    return step if starts[step] < time else None
