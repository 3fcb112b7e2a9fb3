"""Building tiles from arrays, and from the JSON form that any program can write."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
import orjson

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.places import RIVER_LIMIT, Frame, Places, Points, centres, is_mesh_code
from criteria.records.readings import Ints, Mask
from criteria.records.tiles import (
    MISSING,
    SEA_ELEMENTS,
    TILE_BYTES,
    TILE_STEPS,
    Packed,
    Tile,
    check_sites,
    grid_element,
    highest_value,
)
from criteria.times import HOUR, parse_time

Values = npt.NDArray[np.floating[Any]]

# Blocks never depend on the number of steps, so the tiles of successive runs cover the same ground.
_FINE_SIDE, _COARSE_SIDE = 280, 80  # 6 steps of a 1 km grid to a tile, or 75 of a model's
_FINE_STEP = 0.02
_POINTS_PER_TILE = 20_000
_SOUTH, _NORTH, _WEST, _EAST = 20.0, 48.0, 118.0, 156.0
_WET_RINGS, _WET_DEGREES = 2, 0.5  # how far a model's sea may serve a coast that it takes for land

# Models overshoot a little. Within these margins a value is put on the bound, and beyond them it is unknown.
_UNDERSHOOT = {"precipitation": 1, "snowfall": 1, "snow_depth": 1, "humidity": 5}
_OVERSHOOT = {"humidity": 20, "visibility": 470_000}
_JSON_FIELDS = {"element", "time", "times", "issued", "period", "cells", "rivers", "values"}


class _Block(NamedTuple):
    rows: slice
    columns: slice
    wanted: Ints | None = None  # the only pixels to keep, numbered in the whole frame
    within: Ints | slice = slice(None)  # the same, numbered in the block


@dataclass(frozen=True)
class Run:
    """What the steps of a tile share. The fields are those of `Tile`."""

    element: str
    issued: int | None = None
    period: int = 0
    start: int | None = None

    def tile(self, places: Places, times: Sequence[int], values: Packed) -> Tile:
        return Tile(self.element, places, tuple(times), values, self.issued, self.period, self.start)

    def packed(self, values: Values) -> Packed:
        """Values in the element's unit as a tile stores them. NaN and the implausible become missing."""
        kind, highest = grid_element(self.element), highest_value(self.element, self.period)
        plausible = values >= kind.lowest - _UNDERSHOOT.get(self.element, 0)
        plausible &= values <= highest + _OVERSHOOT.get(self.element, 0)
        scaled = np.rint(values.clip(kind.lowest, highest) * kind.scale)
        return np.where(plausible, scaled, MISSING).astype(np.int16)


def cell_tiles(
    element: str,
    cells: npt.ArrayLike,
    times: Sequence[int],
    values: npt.ArrayLike,
    *,
    issued: int | None = None,
    rivers: npt.ArrayLike | None = None,
    period: int = HOUR,
) -> list[Tile]:
    """Tiles from `values[time, cell]`, in the element's unit with NaN for unknown. `cells` are mesh codes.

    Without `issued`, each time is an analysis. `period` applies to amounts, and `rivers` to `basin_index`.
    """
    run = Run(element, issued, period if grid_element(element).amount else 0)
    sites = _sites(cells, rivers)
    try:
        table = np.broadcast_to(np.asarray(values, np.float64), (len(times), len(sites)))
    except (ValueError, TypeError):
        raise InputError(f"the values must be {len(times)} rows of {len(sites)} numbers") from None
    sites, order, counts = np.unique(sites, return_index=True, return_counts=True)
    if (counts > 1).any():
        raise InputError(f"cell {sites[counts > 1][0] // RIVER_LIMIT} is given twice")
    check_sites(element, Points.of(sites))
    packed = run.packed(table[:, order])
    steps = (
        1 if issued is None else min(TILE_STEPS, (TILE_BYTES // min(len(sites), _POINTS_PER_TILE) - 8) // 2)
    )
    return [
        run.tile(Points.of(sites[block]), times[part], packed[part, block])
        for part in _slices(0, len(times), steps)
        for block in _slices(0, len(sites), _POINTS_PER_TILE)
    ]


def frame_tiles(
    run: Run, frame: Frame, steps: Iterable[tuple[int, Values]], wanted_cells: Ints | None = None
) -> Iterator[Tile]:
    """Tiles from `(time, values[row, column])`, one step in memory at a time.

    Blocks with no value, and those away from Japan or from all `wanted_cells`, are left out.
    """
    side = _FINE_SIDE if frame.latitude_step < _FINE_STEP else _COARSE_SIDE
    blocks = _blocks(frame, side, None if wanted_cells is None else wanted_cells.tobytes())

    def cut(step: tuple[int, Values]) -> tuple[int, list[Packed]]:
        time, values = step
        if run.element in SEA_ELEMENTS:
            values = _spread_ashore(values, min(_WET_RINGS, int(_WET_DEGREES / frame.latitude_step) or 1))
        flat = values.ravel()
        return time, [
            run.packed(values[b.rows, b.columns] if b.wanted is None else flat[b.wanted]) for b in blocks
        ]

    pieces = map(cut, steps)
    while batch := list(islice(pieces, 1 if run.issued is None else TILE_BYTES // (2 * side * side))):
        for number, block in enumerate(blocks):
            parts, places = [packed[number] for _, packed in batch], frame.part(block.rows, block.columns)
            if any(part.max() > MISSING for part in parts):
                values = np.full((len(batch), places.rows * places.columns), MISSING, np.int16)
                for row, part in zip(values, parts, strict=True):
                    row[block.within] = part.ravel()
                yield run.tile(places, [time for time, _ in batch], values.reshape(-1, *places.shape))


def tile_from_json(data: bytes) -> Tile:
    if len(data) > limits.MESSAGE_BYTES:
        raise InputError(f"the message is over the limit of {limits.MESSAGE_BYTES:,} bytes")
    try:
        tiles = tiles_from_record(orjson.loads(data))
    except orjson.JSONDecodeError as error:
        raise InputError(f"it is neither a tile nor whole JSON ({error})") from None
    if len(tiles) != 1:
        raise InputError(
            f"one message holds one analysis or one run, of up to {_POINTS_PER_TILE:,} cells and "
            f"{TILE_BYTES:,} bytes (8 a cell and 2 a value); split it"
        )
    return tiles[0]


def tiles_from_record(record: object) -> list[Tile]:
    """`{"element": ..., "time": ..., "cells": [...], "values": [...]}`, or `times` with a row of values each."""
    if not isinstance(record, dict) or not record.keys() >= {"element", "cells", "values"}:
        raise InputError("a grid record is an object with element, time or times, cells and values")
    if unknown := record.keys() - _JSON_FIELDS:
        raise InputError(f"a grid record has no field {quoted(min(unknown))}")
    single = "times" not in record
    times, rows = (
        ([record.get("time")], [record["values"]]) if single else (record["times"], record["values"])
    )
    issued, period, cells = record.get("issued"), record.get("period", HOUR), record["cells"]
    if not _is_list(times, str) or not isinstance(issued, str | None) or type(period) is not int:
        raise InputError("times are text like 2026-07-01T09:00:00+09:00, and period is in seconds")
    if not _is_list(cells, int, str) or not _is_list(record.get("rivers", []), int, str):
        raise InputError("cells and rivers are lists of codes")
    if not _is_list(rows, list) or len(rows) != len(times) or not all(_is_row(row, cells) for row in rows):
        raise InputError(f"for each time, values needs a number or null for each of the {len(cells)} cells")
    return cell_tiles(
        record["element"],
        cells,
        [parse_time(time) for time in times],
        rows,
        issued=None if issued is None else parse_time(issued),
        rivers=record.get("rivers"),
        period=period,
    )


def _is_list(items: object, *types: type) -> bool:
    return isinstance(items, list) and all(type(item) in types for item in items)


def _is_row(row: list[object], cells: list[object]) -> bool:
    return len(row) == len(cells) and _is_list(row, int, float, type(None))


def _sites(cells: npt.ArrayLike, rivers: npt.ArrayLike | None) -> Ints:
    try:
        codes = np.asarray(cells, np.int64).ravel()
        numbers = np.broadcast_to(np.asarray(0 if rivers is None else rivers, np.int64), codes.shape)
    except (ValueError, OverflowError):
        raise InputError("cells and rivers must be whole numbers, with one river for each cell") from None
    if len(wrong := codes[~is_mesh_code(codes)]):
        raise InputError(f"{wrong[0]} is not a third-level mesh code in Japan")
    if len(wrong := numbers[(numbers < 0) | (numbers >= RIVER_LIMIT)]):
        raise InputError(f"{wrong[0]} is not a river number")
    return codes * RIVER_LIMIT + numbers


def _slices(first: int, end: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, end)) for start in range(first, end, size)]


@lru_cache(maxsize=8)
def _blocks(frame: Frame, side: int, wanted_cells: bytes | None) -> list[_Block]:
    (top, bottom), (left, right) = frame.pixels(np.array([_NORTH, _SOUTH]), np.array([_WEST, _EAST]))
    blocks = [
        _Block(rows, columns)
        for rows in _slices(max(int(top), 0), min(int(bottom) + 1, frame.rows), side)
        for columns in _slices(max(int(left), 0), min(int(right) + 1, frame.columns), side)
    ]
    if wanted_cells is None:
        return blocks
    rows, columns = frame.pixels(*centres(np.frombuffer(wanted_cells, np.int64)))
    inside = (rows >= 0) & (rows < frame.rows) & (columns >= 0) & (columns < frame.columns)
    wanted = np.zeros(frame.shape, np.bool_)
    wanted[rows[inside], columns[inside]] = True
    return [
        _narrowed(block, ours, frame) for block in blocks if (ours := wanted[block.rows, block.columns]).any()
    ]


def _narrowed(block: _Block, wanted: Mask, frame: Frame) -> _Block:
    down, across = np.nonzero(wanted)
    rows, columns = down + block.rows.start, across + block.columns.start
    top, bottom, left, right = (
        int(rows.min()),
        int(rows.max()) + 1,
        int(columns.min()),
        int(columns.max()) + 1,
    )
    within = (rows - top) * (right - left) + columns - left
    return _Block(slice(top, bottom), slice(left, right), rows * frame.columns + columns, within)


def _spread_ashore(values: Values, rings: int) -> Values:
    """Give each pixel that the model takes for land the value of a nearest wet one, if there is one close by."""
    rows, columns = values.shape
    around = np.pad(values, rings, constant_values=np.nan)
    spread = values.copy()
    offsets = [(down, across) for down in range(-rings, rings + 1) for across in range(-rings, rings + 1)]
    for down, across in sorted(offsets, key=lambda offset: offset[0] ** 2 + offset[1] ** 2)[1:]:
        neighbour = around[rings + down : rings + down + rows, rings + across : rings + across + columns]
        np.copyto(spread, neighbour, where=np.isnan(spread))
    return spread
