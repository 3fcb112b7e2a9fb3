"""The tile format, and building tiles from arrays."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from criteria.errors import InputError
from criteria.evaluation.clusters import cluster_labels
from criteria.records.places import JMA_1KM, Frame, centres, mesh_codes, rows_and_columns, spots_of
from criteria.records.tiles import MISSING, decode_tile, encode_tile
from criteria.records.tiling import Run, cell_tiles, frame_tiles
from criteria.times import HOUR
from tests.grids.generated import RIVER, T0, block

FIXTURE = Path(__file__).parents[1] / "fixtures" / "grids-tile-v1.bin"
FRAME = Frame(35, 135, 0.05, 0.0625, 2, 3)


def rain_tile():
    steps = [(T0 + 3 * HOUR, np.array([[0, 1.5, np.nan], [30, 9999, -0.01]]))]
    return next(frame_tiles(Run("precipitation", T0, period=3 * HOUR), FRAME, steps))


def rewritten(body=None, version=1, **changes):
    data = encode_tile(rain_tile())
    end = 8 + struct.unpack_from("<H", data, 6)[0]
    header = json.dumps(json.loads(data[8:end]) | changes).encode()
    return (
        b"KJTL" + struct.pack("<HH", version, len(header)) + header + (data[end:] if body is None else body)
    )


def test_a_tile_of_version_1_still_opens():
    for tile in decode_tile(FIXTURE.read_bytes()), decode_tile(encode_tile(rain_tile())):
        assert (tile.element, tile.issued, tile.times) == ("precipitation", T0, (T0 + 3 * HOUR,))
        assert (tile.places, tile.accumulation, tile.period) == (FRAME, "period", 3 * HOUR)
        assert tile.values.tolist() == [[[0, 15, MISSING], [300, MISSING, 0]]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (rewritten(version=2), "has version 2"),
        (rewritten()[:-3], "cut off"),
        (rewritten()[:40], "header is cut off"),
        (rewritten(unit="m"), "must have the unit 'mm'"),
        (rewritten(element="hail"), "not a grid element"),
        (rewritten(period=600), "whole hours"),
        (rewritten(accumulation="running"), "does not fit"),
        (rewritten(issued="2036-01-01T00:00", times=["2036-01-01T03:00"]), "in the future"),
        (rewritten(times=["2027-01-01T03:00"]), "17 days"),
        (rewritten(frame={**vars(FRAME), "rows": 10**6}), "the limit is"),
        (rewritten(frame={**vars(FRAME), "north": 1e300}), "not on Earth"),
        (rewritten(zstandard.compress(bytes(10**8))), "do not match"),
        (rewritten(zstandard.ZstdCompressor(write_content_size=False).compress(bytes(10**8))), "damaged"),
        (b"GRIB", "neither a tile nor whole JSON"),
        (b'{"element": "soil_index", "time": "2026-07-01T09:00", "cells": [1], "values": [1]}', "mesh code"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_tile_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        decode_tile(data, T0)


def test_implausible_values_on_the_wire_are_unknown():
    body = zstandard.compress(np.array([-5, 0, 9000, 9001, 32767, 1], "<i2").tobytes())
    assert decode_tile(rewritten(body)).values.ravel().tolist() == [MISSING, 0, 9000, MISSING, MISSING, 1]


anything = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(2**63), 2**64)
    | st.floats(allow_nan=False)
    | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)
RECORD = {
    "element": "basin_index",
    "time": "2026-07-01T09:00",
    "cells": [52340673],
    "rivers": [RIVER],
    "values": [4.5],
}


@given(st.sampled_from([*RECORD, "times", "issued", "period", "start", "frame", "points", "scale"]), anything)
def test_any_header_or_record_gives_a_sound_tile_or_an_input_error(key, value):
    for data in rewritten(**{key: value}), json.dumps(RECORD | {key: value}).encode():
        try:
            tile = decode_tile(data, T0)
        except InputError:
            continue
        assert np.array_equal(decode_tile(encode_tile(tile)).values, tile.values)


def test_the_json_form_is_a_tile_too():
    tile = decode_tile(json.dumps(RECORD).encode(), T0, origin=7)
    assert (tile.times, tile.issued, tile.values.tolist(), tile.origin) == ((T0,), None, [[45]], 7)


def test_even_noise_fits_in_a_message_and_no_value_is_lost():
    noise, times = (
        np.random.default_rng(1).uniform(0, 990, (30, 300, 300)),
        [T0 + HOUR * n for n in range(1, 31)],
    )
    run = Run("soil_index", T0)
    gridded = frame_tiles(
        run, JMA_1KM.part(slice(1500, 1800), slice(1200, 1500)), zip(times, noise, strict=True)
    )
    listed = cell_tiles("soil_index", block(300, 300), times, noise.reshape(30, -1), issued=T0)
    for tiles in list(gridded), listed:
        assert max(len(encode_tile(tile)) for tile in tiles) < 1_000_000
        assert sum(int(tile.values.sum()) for tile in tiles) == np.rint(noise * 10).sum()


def test_mesh_codes_are_places_on_jmas_grid():
    tokyo_station = np.array([53394611])
    assert np.concatenate(centres(tokyo_station)) == pytest.approx([35.679167, 139.76875])
    assert mesh_codes(*rows_and_columns(tokyo_station)) == tokyo_station
    assert JMA_1KM.pixels(*centres(tokyo_station)) == rows_and_columns(tokyo_station)


@given(st.sets(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=90))
def test_clusters_are_those_of_a_flood_fill(places):
    def flooded(start):
        found, edge = set(), {start}
        while edge:
            found |= edge
            edge = {(r + down, c + across) for r, c in edge for down in (-1, 0, 1) for across in (-1, 0, 1)}
            edge = (edge & places) - found
        return found

    order = list(places)
    labels = cluster_labels(spots_of(np.array([block(1, 1, *place)[0] for place in order], np.int64)))
    for place, label in zip(order, labels, strict=True):
        assert {order[n] for n in np.flatnonzero(labels == label)} == flooded(place)
