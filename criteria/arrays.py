"""Ragged data as flat arrays: many runs of different lengths, laid end to end."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from criteria.times import NEVER

Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.int64]
Mask = npt.NDArray[np.bool_]

NONE: Ints = np.zeros(0, np.int64)
_WORTH_GUESSING = 2_000  # look-ups
_TIME_BITS = 42
FOREVER = NEVER + (1 << _TIME_BITS) - 1  # the last time that a key can hold


def keyed(group: Ints | int, time: Ints | int) -> Ints:
    """One number that sorts by group and then by time."""
    return np.asarray((group << _TIME_BITS) + (time - NEVER))


def group_of(keys: Ints) -> Ints:
    return keys >> _TIME_BITS


def time_of(keys: Ints) -> Ints:
    return (keys & ((1 << _TIME_BITS) - 1)) + NEVER


def firsts(counts: Ints) -> Ints:
    """Where each run begins."""
    return np.asarray(counts.cumsum() - counts)


def ranges(starts: Ints, counts: Ints) -> Ints:
    """`arange(start, start + count)` for each pair, end to end."""
    shifts = (starts - firsts(counts)).repeat(counts)
    return shifts + np.arange(len(shifts))


def owners(counts: Ints) -> Ints:
    """The run that each item belongs to."""
    return np.arange(len(counts)).repeat(counts)


def changes(*columns: npt.NDArray[Any]) -> Mask:
    """The items that differ from the one before in any column."""
    changed = np.zeros(len(columns[0]), bool)
    changed[:1] = True
    for column in columns:
        changed[1:] |= column[1:] != column[:-1]
    return changed


def items_of(*columns: npt.NDArray[Any]) -> Iterator[tuple[Any, ...]]:
    """The columns side by side, as Python's own numbers."""
    return zip(*(column.tolist() for column in columns), strict=True)


def distinct(parts: Iterable[Ints]) -> Ints:
    """The distinct numbers of all the parts, in rising order."""
    numbers = np.sort(np.concatenate([NONE, *parts]))
    return np.compress(changes(numbers), numbers)


def last_up_to(keys: Ints, first: Ints, last: Ints, group: Ints, time: Ints) -> Ints:
    """The place of the last key at or before each group and time. `first` and `last` are each group's own."""
    wanted = keyed(group, time)
    if len(wanted) < _WORTH_GUESSING + len(first):
        return keys.searchsorted(wanted, "right") - 1
    # Most groups' times are evenly spaced, so counting back from the last is nearly always right.
    newest = keys.take(last, mode="clip")
    interval = np.maximum(newest - keys.take(last - 1, mode="clip"), 1)
    back = np.floor((wanted - newest.take(group)) / interval.take(group)).astype(np.int64)
    places = np.maximum(last.take(group) + np.minimum(back, 0), first.take(group))
    wrong = np.flatnonzero(
        (keys.take(places, mode="clip") > wanted)
        | (keys.take(places + 1, mode="clip") <= wanted)
        | (places < 0)
    )
    places[wrong] = keys.searchsorted(wanted.take(wrong), "right") - 1
    return np.asarray(places)


class Matches(NamedTuple):
    found: Ints  # positions among the items that were looked for
    spots: Ints  # where each of them is


def positions_in(sorted_items: Ints, items: Ints) -> Matches:
    """Those of `items` that are among `sorted_items`, and where."""
    spots = sorted_items.searchsorted(items)
    found = np.flatnonzero(sorted_items.take(spots, mode="clip") == items) if len(sorted_items) else NONE
    return Matches(found, spots[found])
