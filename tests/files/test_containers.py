import bz2
import gzip
import io
import lzma
import os
import sys
import threading
import zipfile

import openpyxl
import pytest

from criteria import text
from criteria.errors import InputError
from streams.sources import containers
from streams.sources.files import total_bytes
from tests.files.reading import at, read

CSV = b"station,time,humidity\n" + b"".join(b"1,2022-02-06 %d:00,%d\n" % (n, 50 + n) for n in range(24))
EXPECTED = [at(hour, humidity=50 + hour) for hour in range(24)]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["station", "time", "humidity"], [1, "2022-02-06 0:00", 0.5], [], [1, "never", 1]):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "pack", [gzip.compress, lzma.compress, bz2.compress, lambda data: zipped({"a.gz": gzip.compress(data)})]
)
def test_packed_files_are_told_by_content(saved, pack):
    path, progress = saved(pack(CSV)), []
    assert read(path, on_progress=progress.append).records == EXPECTED
    assert sum(progress) == total_bytes([path])


def test_a_zip_s_members_keep_their_names_and_a_foreign_one_is_reported(saved):
    members = {
        "README": "Weather",
        "map/20220206130000.json": '{"16091": {"temp": [1, 0]}}',
        "__MACOSX/map/x": b"\0\5",
    }
    result = read(saved(zipped(members), "all.zip"))
    assert result.records == [at(13, "16091", temperature=1)]
    assert [problem.place.rpartition("all.")[2] for problem in result.problems] == ["zip/README"]


def test_a_cut_off_archive_gives_its_whole_lines_and_says_so(saved):
    result = read(saved(gzip.compress(CSV, compresslevel=0)[:-10]))
    assert result.records == EXPECTED[:-1]
    assert "cut off" in result.problems[0].cause


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped({"a.csv": CSV})[:-30], "cut off or damaged"),
        (gzip.compress(CSV)[:20] + b"rubbish" * 40, "damaged"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(CSV)))), "packed more than 3 times"),
        (zipped({"xl/workbook.xml": "<"}), "damaged .xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Save it as .xlsx"),
        (b"%PDF-1.7", "criteria import"),
        (bytes(range(256)), "not a known format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_refused_whole(saved, content, words):
    with pytest.raises(InputError, match=words):
        read(saved(content))


@pytest.mark.parametrize("pack", [lambda data: gzip.compress(data, 6), lambda data: zipped({"a": data})])
def test_a_bomb_is_refused(saved, pack):
    with pytest.raises(InputError, match="more than 500 times its size"):
        read(saved(pack(b"\n" * 70 * 2**20)))


def test_limits_on_the_unpacked_size_and_on_a_line(saved, monkeypatch):
    monkeypatch.setattr(containers, "UNPACKED_BYTES", 100)
    monkeypatch.setattr(text, "LINE_LENGTH", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(saved(gzip.compress(CSV)))
    with pytest.raises(InputError, match="a line is longer"):
        read(saved("x" * 1001))


def test_a_workbook_s_percentages_are_read_as_shown_and_its_rows_are_named(saved):
    result = read(saved(workbook()))
    assert (result.records, result.lines) == (EXPECTED[:1], [4])


def test_a_workbook_without_the_extra_says_what_to_install(saved, monkeypatch):
    path = saved(workbook())
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="`xlsx` extra"):
        read(path)


def test_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[gzip.compress(CSV)], daemon=True).start()
    assert read(pipe).records == EXPECTED
