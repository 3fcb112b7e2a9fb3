import gzip
import json
import shutil

import pytest

from streams.sources.live import SourceOptions, directory
from streams.sources.live.directory import looks_whole
from tests.files.reading import at
from tests.live.following import Follower, do

HEADER = "station,time,visibility\n"


def follow(path):
    return Follower([], SourceOptions(watch=(path,), poll=0.01))


def test_a_backlog_goes_out_in_time_order_and_a_bad_file_is_reported_once(tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + "1,2022-02-06 14:00,2\n")
    (tmp_path / "b.json").write_text(json.dumps(at(13, visibility=1)))
    (tmp_path / "bad.txt").write_text("Hello\n")
    (tmp_path / "c.csv.part").write_text(HEADER + "1,2022-02-06 15:00,3\n")
    follower = follow(tmp_path)
    follower.run(
        lambda: follower.records,
        lambda: len(follower.records) == 2,
        do((tmp_path / "c.csv.part").rename, tmp_path / "c.csv"),
        lambda: len(follower.records) == 3,
    )
    assert follower.records == [at(12 + n, visibility=n) for n in (1, 2, 3)]
    assert [problem.place for problem in follower.problems] == [str(tmp_path / "bad.txt")]


def test_a_writer_that_stalls_in_a_number_does_not_make_fog(tmp_path, monkeypatch):
    monkeypatch.setattr(directory, "_PATIENCE", 10**6)
    (tmp_path / "slow.csv").write_text(HEADER + "1,2022-02-06 14:00,20")
    (tmp_path / "quick.csv").write_text(HEADER + "1,2022-02-06 13:00,9000\n")
    follower = follow(tmp_path)
    follower.run(
        lambda: follower.records,
        do((tmp_path / "slow.csv").write_text, HEADER + "1,2022-02-06 14:00,20000\n"),
        lambda: len(follower.records) == 2,
    )
    assert follower.records == [at(13, visibility=9000), at(14, visibility=20000)]


def test_a_file_with_no_last_line_end_is_taken_in_the_end_and_again_when_it_changes(tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + "1,2022-02-06 14:00,20")
    follower = follow(tmp_path)
    follower.run(
        lambda: follower.records,
        do((tmp_path / "a.csv").write_text, HEADER + "1,2022-02-06 14:00,30\n"),
        lambda: len(follower.records) == 2,
    )
    assert [record["visibility"] for record in follower.records] == [20, 30]


def test_a_directory_that_goes_and_comes_back(tmp_path):
    follower = follow(watched := tmp_path / "in")
    watched.mkdir()
    follower.run(
        do(shutil.rmtree, watched),
        lambda: "is gone" in follower.source.trouble,
        do(watched.mkdir),
        do((watched / "a.json").write_text, json.dumps(at(13, visibility=1))),
        lambda: follower.records,
    )
    assert follower.records == [at(13, visibility=1)]


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(b"a,b\n1,2\n"),
        json.dumps([{"a": {"b": 1}}], indent=1).encode(),
        b"GRIB\0\0\0\2" + bytes(40) + b"7777",
        "a,b\r\n1,2\r\n".encode("utf-16"),
    ],
)
def test_a_file_looks_whole_only_with_its_end(tmp_path, content):
    (path := tmp_path / "file").write_bytes(content)
    assert looks_whole(path)
    path.write_bytes(content[:-5])
    assert not looks_whole(path)
