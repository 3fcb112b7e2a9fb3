"""From a file's fields, in whatever order and form it has them, to tiles."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from criteria.errors import InputError
from criteria.records.places import Frame
from criteria.records.readings import Ints
from criteria.records.tiles import Tile
from criteria.records.tiling import Run, Values, frame_tiles
from criteria.times import DAY, HOUR

POINTS_PER_FIELD = 50_000_000
EASTWARD_WIND, NORTHWARD_WIND = "eastward_wind", "northward_wind"
_LISTED = 12


@dataclass(frozen=True)
class Field:
    """One element at one time, not yet decoded."""

    element: str  # a grid element, or a component of the wind
    frame: Frame
    time: int
    issued: int | None
    start: int | None  # of an amount's period
    load: Callable[[], Values]  # [row, column] from the north-west, in our unit, with NaN for missing

    @property
    def known_at(self) -> int:
        return self.time if self.issued is None else self.issued

    @property
    def period(self) -> int:
        return 0 if self.start is None else self.time - self.start


@dataclass
class Survey:
    """What a file holds."""

    fields: list[Field] = field(default_factory=list)
    foreign: Counter[str] = field(default_factory=Counter)  # of no use to any criterion
    unusable: Counter[str] = field(default_factory=Counter)  # would be of use in another form

    def unused_summary(self) -> str:
        held = [
            f"{name} ×{count}" if count > 1 else name
            for name, count in (self.unusable + self.foreign).items()
        ]
        more = f"; and {len(held) - _LISTED} more" if len(held) > _LISTED else ""
        return "; ".join(held[:_LISTED]) + more or "nothing"

    def tidied(self) -> "Survey":
        """With wind as speed, and amounts over whole hours."""
        self.fields = list(self._in_hours(list(self._with_speeds())))
        return self

    def _with_speeds(self) -> Iterator[Field]:
        by_place = {(each.element, each.frame, each.time, each.issued): each for each in self.fields}
        for each in self.fields:
            place = each.frame, each.time, each.issued
            east, north = (by_place.get((name, *place)) for name in (EASTWARD_WIND, NORTHWARD_WIND))
            if each.element not in (EASTWARD_WIND, NORTHWARD_WIND):
                yield each
            elif not east or not north:
                self.unusable[f"{each.element} (wind needs both components in one file)"] += 1
            elif each is east and ("wind_speed", *place) not in by_place:
                yield replace(east, element="wind_speed", load=partial(_speed, east, north))

    def _in_hours(self, fields: Sequence[Field]) -> Iterator[Field]:
        parts: dict[tuple[str, Frame, int | None, int, int], dict[int, Field]] = defaultdict(dict)
        for each in fields:
            if each.start is not None and 0 < each.period < HOUR:
                hour = -(-each.time // HOUR) * HOUR
                parts[each.element, each.frame, each.issued, each.period, hour][each.time] = each
            elif each.period % HOUR or each.period < 0 or (each.issued is None and each.period > DAY):
                self.unusable[f"{each.element} over {each.period / HOUR:g} hours"] += 1
            elif each.start != each.time:  # a total is zero at the start of its run
                yield each
        for (element, frame, issued, period, hour), by_time in parts.items():
            if sorted(by_time) == list(range(hour - HOUR + period, hour + 1, period)):
                yield Field(
                    element, frame, hour, issued, hour - HOUR, partial(_total, list(by_time.values()))
                )
            else:
                self.unusable[f"{element} for only part of an hour"] += len(by_time)


def oriented_frame(first: tuple[float, float], last: tuple[float, float], rows: int, columns: int) -> Frame:
    """The frame between two corner points (latitude, longitude), with `first` in the west."""
    if rows * columns > POINTS_PER_FIELD:
        raise InputError(
            f"a grid of {rows:,} by {columns:,} points is over the limit of {POINTS_PER_FIELD:,}"
        )
    if rows < 2 or columns < 2:
        raise InputError("a grid needs at least two rows and two columns")
    height, width = abs(first[0] - last[0]), (last[1] - first[1]) % 360 or 360
    west = first[1] % 360
    # A grid that starts east of Japan reaches it, if at all, by going round the world.
    west -= 360 if west > 160 else 0
    return Frame(max(first[0], last[0]), west, height / (rows - 1), width / (columns - 1), rows, columns)


def tiles_of(fields: Sequence[Field], wanted_cells: Ints | None) -> Iterator[Tile]:
    """In the order in which they became known, with all the steps of a run together."""
    groups: dict[tuple[int, Run, Frame], dict[int, Field]] = defaultdict(dict)
    for run, each in _with_runs(fields):
        groups[each.known_at, run, each.frame][each.time] = each
    for (_, run, frame), by_time in sorted(groups.items(), key=lambda group: group[0][0]):
        steps = ((time, by_time[time].load()) for time in sorted(by_time))
        yield from frame_tiles(run, frame, steps, wanted_cells)


def _with_runs(fields: Sequence[Field]) -> Iterator[tuple[Run, Field]]:
    """A forecast amount is a running total, unless it is one of a series of periods.

    A lone amount from the start of its run is one too: the next file may hold the next total.
    """
    starts: dict[object, set[int | None]] = defaultdict(set)
    ends: dict[object, set[int]] = defaultdict(set)
    for each in fields:
        starts[each.element, each.issued, each.period].add(each.start)
        ends[each.element, each.issued, each.start].add(each.time)
    for each in fields:
        shares_start = len(ends[each.element, each.issued, each.start]) > 1
        alone = each.start == each.issued and len(starts[each.element, each.issued, each.period]) == 1
        if each.period and each.issued is not None and (shares_start or alone or each.period > DAY):
            yield Run(each.element, each.issued, start=each.start), each
        else:
            yield Run(each.element, each.issued, each.period), each


def converted(values: Values, factor: float, offset: float) -> Values:
    """In place, since a national field is large."""
    if factor != 1:
        values *= factor
    if offset:
        values += offset
    return values


def _speed(east: Field, north: Field) -> Values:
    return np.hypot(east.load(), north.load())


def _total(parts: Iterable[Field]) -> Values:
    return np.asarray(sum(part.load() for part in parts))
