"""An office's grid state as bytes: a JSON header, and then its parts one after another."""

import struct
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import orjson
import zstandard

from criteria.errors import InputError
from criteria.grids.tanks import Tanks
from criteria.records.readings import Ints
from criteria.records.tiles import Tile, decode_tile, encode_tile

STATE_VERSION = 2  # added `arrivals`, and left the cells that said true to the office

_PREFIX = struct.Struct("<HI")  # version, length of the header
# Most tiles outlast many dumps, so each is compressed once.
_ENCODED: WeakKeyDictionary[Tile, bytes] = WeakKeyDictionary()


@dataclass(frozen=True)
class GridState:
    tiles: list[Tile]
    arrivals: dict[str, dict[int, int]]
    cells: Ints  # the sites of `cell_tanks`
    cell_tanks: Tanks | None
    gauges: dict[str, Any]
    gauge_tanks: Tanks | None
    # Only from version 1: by criterion and source, the [id, time of its data, end of its wait] of each such cell.
    said_true: dict[tuple[str, str], Ints] = field(default_factory=dict)


def dump_state(state: GridState) -> bytes:
    parts: list[bytes] = []

    def put(*arrays: Any) -> int:
        parts.append(_compressed(arrays))
        return len(parts) - 1

    def put_tanks(tanks: Tanks | None) -> list[int] | None:
        return (
            None
            if tanks is None
            else [tanks.time, put(tanks.storage.astype("<f4").view("<i4")), put(tanks.unseen)]
        )

    for tile in state.tiles:
        if tile not in _ENCODED:
            _ENCODED[tile] = encode_tile(tile)
        parts.append(_ENCODED[tile])
    header = {
        "tiles": len(parts),
        "arrivals": {element: sorted(times.items()) for element, times in sorted(state.arrivals.items())},
        "cells": put(np.diff(state.cells, prepend=0)) if state.cell_tanks else None,
        "cell_tanks": put_tanks(state.cell_tanks),
        "gauges": state.gauges,
        "gauge_tanks": put_tanks(state.gauge_tanks),
    }
    text = orjson.dumps(header | {"sizes": [len(part) for part in parts]})
    return b"".join([_PREFIX.pack(STATE_VERSION, len(text)), text, *parts])


def load_state(data: bytes) -> GridState:
    version, length = _PREFIX.unpack_from(data)
    if not 1 <= version <= STATE_VERSION:
        raise InputError(
            f"the stored grids have version {version}, and this release reads up to version {STATE_VERSION}"
        )
    header = orjson.loads(data[_PREFIX.size : _PREFIX.size + length])
    parts = [data[a:b] for a, b in pairwise(accumulate(header["sizes"], initial=_PREFIX.size + length))]

    def tanks(saved: list[int] | None) -> Tanks | None:
        if saved is None:
            return None
        time, storage, unseen = saved
        return Tanks(
            time, _numbers(parts[storage]).astype("<i4").view("<f4").reshape(3, -1), _numbers(parts[unseen])
        )

    said_true = {
        (key, name): _numbers(parts[part]).reshape(3, -1) for key, name, part in header.get("memory", ())
    }
    arrivals = {element: dict(times) for element, times in header.get("arrivals", {}).items()}
    tiles = [decode_tile(part) for part in parts[: header["tiles"]]]
    _ENCODED.update(zip(tiles, parts, strict=False))
    cells = np.empty(0, np.int64) if header["cells"] is None else _numbers(parts[header["cells"]]).cumsum()
    return GridState(
        tiles,
        arrivals,
        cells,
        tanks(header["cell_tanks"]),
        header["gauges"],
        tanks(header["gauge_tanks"]),
        said_true,
    )


def _compressed(arrays: tuple[Any, ...]) -> bytes:
    """All the lowest bytes come first, and so on up, since the high ones hardly vary."""
    numbers = np.concatenate([array.ravel() for array in arrays]).astype("<i8")
    return zstandard.compress(numbers.view(np.uint8).reshape(-1, 8).T.tobytes())


def _numbers(part: bytes) -> Ints:
    planes = np.frombuffer(zstandard.decompress(part), np.uint8).reshape(8, -1)
    return planes.T.copy().view("<i8").ravel()
