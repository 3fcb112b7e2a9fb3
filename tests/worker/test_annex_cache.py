import shutil

import numpy as np
import pytest

from streams.runners import annex_cache
from streams.runners.annex_cache import read_annex_cached
from streams.sources import grids
from streams.sources.grids.annex_files import read_annex

TITLES = ",".join(f"60分雨量{rain}ミリの時の土壌雨量指数" for rain in range(151))


def write_curves(path, dry):
    curve = ",".join(str(dry - rain // 2) for rain in range(151))
    path.write_text(
        f"二次細分区域コード,市町村等,格子番号,{TITLES}\n2821600,高砂市,52340673,{curve}\n", "utf-8"
    )


def contents(annex):
    tables = {
        name: [(np.asarray(column).dtype, np.asarray(column).tolist()) for column in vars(table).values()][:5]
        for name, table in annex.tables.items()
    }
    return tables, annex.area_names, annex.river_names


@pytest.fixture
def annex(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(annex_cache, "_LEAST_BYTES", 1)
    (directory := tmp_path / "annex").mkdir()
    write_curves(directory / "2_2_hyogo.csv", 240)
    return directory


@pytest.fixture
def reads(monkeypatch):
    seen = []
    monkeypatch.setattr(grids, "read_annex", lambda path: seen.append(path) or read_annex(path))
    return seen


def test_a_second_start_reads_no_table_and_gets_the_same(annex, reads, shared):
    shutil.copytree(shared / "data/annex/kyoto_stand_in", annex / "kyoto")
    assert (
        contents(read_annex_cached(annex))
        == contents(read_annex_cached(annex))
        == contents(read_annex(annex))
    )
    assert len(reads) == 1


def test_a_changed_value_or_name_is_read_again(annex):
    read_annex_cached(annex)
    write_curves(annex / "2_2_hyogo.csv", 241)
    assert read_annex_cached(annex).tables["2_2"].thresholds[0, 0] == 2410
    (annex / "2_2_hyogo.csv").rename(annex / "2_3_hyogo.csv")
    assert list(read_annex_cached(annex).tables) == ["2_3"]


@pytest.mark.parametrize(
    "spoil",
    [lambda data: b"", lambda data: data[:-30], lambda data: data.replace(b"\x60\x09", b"\x61\x09")],
)
def test_a_damaged_cache_is_passed_over_and_made_again(annex, reads, spoil):
    expected = contents(read_annex_cached(annex))
    (path,) = annex.parent.glob("cache/kijun/annexes/*")
    path.write_bytes(spoil(path.read_bytes()))
    assert contents(read_annex_cached(annex)) == contents(read_annex_cached(annex)) == expected
    assert len(reads) == 2


def test_a_cache_that_cannot_be_written_costs_only_time(annex):
    (annex.parent / "cache").write_text("a file, where a directory is wanted")
    assert contents(read_annex_cached(annex)) == contents(read_annex(annex))
