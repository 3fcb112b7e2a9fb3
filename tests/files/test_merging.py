import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria.errors import InputError
from criteria.records.readings import Readings
from criteria.records.tiles import Tile
from streams.sources.files import ReadContext, merged, merging
from tests.files.reading import at, read

_rows = st.tuples(
    st.sampled_from(["1", "22", "札幌"]), st.integers(0, 9), st.sampled_from(["humidity", "wind_speed"])
)


@settings(max_examples=60)
@given(
    files=st.lists(st.lists(_rows, min_size=1, max_size=8), min_size=1, max_size=4),
    run_rows=st.integers(1, 200),
    chunk_rows=st.integers(1, 12),
)
def test_any_order_comes_out_sorted_with_whole_times_and_true_origins(saved, files, run_rows, chunk_rows):
    expected, paths = [], []
    for number, rows in enumerate(files):
        records = [at(hour, station, **{element: number}) for station, hour, element in rows]
        paths.append(saved("\n".join(map(json.dumps, records)), f"{number}.jsonl"))
        expected += [(record, f"{paths[-1]}:{line}") for line, record in enumerate(records, 1)]
    shares = []
    context = ReadContext(on_merged=shares.append)
    chunks = [readings for [readings] in merged(paths, context, run_rows, chunk_rows)]
    everything = Readings.join(chunks)
    found = zip(everything.records(), map(context.place, everything.origin.tolist()), strict=True)
    assert list(found) == sorted(expected, key=lambda pair: pair[0]["time"])
    assert sum(len(set(chunk.time)) for chunk in chunks) == len(set(everything.time))
    assert shares[-1] == 1


def test_forecasts_and_notices_enter_when_they_became_known(saved):
    cyclone = {"type": "cyclone", "name": "A", "areas": ["280000"], "pressure": 920, "time": at(2)["time"]}
    items = [at(3, humidity=3), at(9, issued=at(1)["time"], humidity=1), cyclone, at(2, humidity=2)]
    chunks = list(merged([saved(json.dumps(items))], ReadContext()))
    shown = [
        [r.values["humidity"].tolist() if isinstance(r, Readings) else r.name for r in c] for c in chunks
    ]
    assert shown == [[[1, 2], "A"], [[3]]]


def test_tiles_come_back_the_same_from_disk(shared, monkeypatch):
    paths = [shared / "data/grib/psw.bin", shared / "data/bosai/point"]
    held = read(*paths).others
    monkeypatch.setattr(merging, "TILE_BYTES_HELD", 0)
    spilled = read(*paths).others
    assert held
    for one, other in zip(held, spilled, strict=True):
        assert isinstance(other, Tile)
        assert (one.origin, one.times, one.places) == (other.origin, other.times, other.places)
        assert np.array_equal(one.values, other.values)


def test_a_refused_file_is_a_problem_among_good_ones_and_an_error_alone(saved, tmp_path):
    bad = saved("nothing of use", "a.txt")
    saved(json.dumps(at(1, humidity=1)), "deeper/b.json")
    saved(b"\0\1", ".DS_Store")
    result = read(tmp_path)
    assert (result.records, [problem.place for problem in result.problems]) == (
        [at(1, humidity=1)],
        [str(bad)],
    )
    with pytest.raises(InputError, match=r"a\.txt"):
        read(bad)
    assert "No such file" in read(tmp_path / "gone", tmp_path / "deeper").problems[0].cause
