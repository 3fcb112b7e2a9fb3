"""Publishers that move files, break off, and answer 200 with something else."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from criteria.errors import InputError
from criteria.rules.files import read_directory
from streams.authoring import downloading
from streams.authoring.fetching import Fetcher
from tests.live.server import Fault
from tests.setup import publishers
from tests.setup.publishers import KAKU, KAKU_CELLS, KAKU_SHEET, KAKU_TILE, KIJUN, NORMALS, TIDES

CURVES = f"{KIJUN}/niigata/2_3_niigata.csv"
PAGE = b"<!DOCTYPE html><html><body>Maintenance</body></html>"
URL = "https://publisher.invalid/a.txt"


def text(data, place):
    return data.decode()


def test_the_hosts_name_may_be_the_mirrors_first_folder(setup, mirror):
    hosts = {"/stats": "www.data.jma.go.jp", "/data": "www.stat.go.jp", "/xyz": "cyberjapandata.gsi.go.jp"}
    mirror.files = {
        f"/{hosts.get(path[: path.index('/', 1)], 'www.jma.go.jp')}{path}": data
        for path, data in mirror.files.items()
    }
    assert setup(KAKU, "--strict").exit_code == 0
    assert CURVES not in mirror.requests  # the layout is learnt


def test_the_index_leads_to_files_with_other_names(setup, mirror):
    moved = {KAKU_SHEET: "sheets/a.pdf", CURVES: "csv/dosha.csv"}
    for path, link in moved.items():
        mirror.files[f"{KIJUN}/{link}"] = mirror.files.pop(path)
    mirror.files[f"{KIJUN}/niigata/level_flood_niigata.csv"] = mirror.files.pop(
        f"{KIJUN}/niigata/1_2_niigata.csv"
    )
    mirror.files[f"{KIJUN}_new/niigata/2_1_niigata.csv"] = mirror.files.pop(
        f"{KIJUN}/niigata/2_1_niigata.csv"
    )
    page = '<a href="./sheets/a.pdf">架空町</a><a href="https://other.invalid/2_2_x.csv">別紙２－２</a>'
    mirror.files[f"{KIJUN}/niigata.html"] = f"{page}<A HREF=csv/dosha.csv><b>別紙２－３</b></A>".encode(
        "cp932"
    )
    assert setup(KAKU, "--strict").exit_code == 0
    assert not any("2_2_x" in path for path in mirror.requests)


def test_replies_that_are_not_as_expected_are_named_and_nothing_is_judged_by_them(setup, mirror, out):
    mirror.files |= {
        CURVES: PAGE,
        f"{KIJUN}/niigata/2_2_niigata.csv": publishers.annex("2_1", {KAKU: KAKU_CELLS}),
        f"{KIJUN}/niigata/2_1_niigata.csv": mirror.files[f"{KIJUN}/niigata/2_1_niigata.csv"][:-200],
        NORMALS: mirror.files[NORMALS][:-50],
        TIDES: b'{"areas": []}',
        KAKU_TILE: b"1,2\n",
    }
    result = setup(KAKU)
    for cause in (
        "2_3_niigata.csv: the reply is a web page",
        "its title says 2_1",
        "Is the file cut off?",
        "not a whole zip file",
        "is not laid out as JMA's tide_area.json",
        "is not an elevation tile",
    ):
        assert cause in result.stdout
    assert result.exit_code == 0 and not list(out.glob("annex/2_*")) and not (out / "normals").exists()
    assert not read_directory(out)[0].tides and "12 of 17" in result.stdout


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (PAGE, "is a web page"),
        (publishers.kaku_sheet().replace("架空町".encode(), "隣村".encode()), "sheet of 隣村"),
    ],
    ids=["page", "another town's"],
)
def test_a_wrong_sheet_makes_no_rules(setup, mirror, out, reply, cause):
    mirror.files[KAKU_SHEET] = reply
    result = setup(KAKU)
    assert result.exit_code == 1 and cause in result.stdout and not list(out.glob("*.yaml"))


def test_a_site_that_has_broken_since_leaves_everything_in_place(setup, mirror, out):
    setup(KAKU)
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    mirror.files = dict.fromkeys(mirror.files, PAGE)
    result = setup()
    assert result.exit_code == 0 and result.stderr.count("Using the older copy") == 1
    assert "a revision may be missed" in result.stdout
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before
    mirror.requests.clear()
    assert "14 of 17" in setup("--offline").stdout and not mirror.requests


def test_a_run_that_was_interrupted_goes_on_where_it_stopped(fetcher, mirror):
    mirror.files["/a.txt"] = b"one"
    with pytest.raises(KeyboardInterrupt), (first := fetcher()).resumable():
        first.fetch("a.txt", [URL], text, revisable=True)
        raise KeyboardInterrupt
    for asked in (1, 2):
        with (later := fetcher()).resumable():
            assert later.fetch("a.txt", [URL], text, revisable=True).content == "one"
        assert len(mirror.requests) == asked


def test_one_mirrors_copy_is_not_taken_for_anothers(fetcher, mirror, tmp_path):
    mirror.files |= {"/a.txt": b"one", "/other/a.txt": b"two"}
    fetcher().fetch("a.txt", [URL], text)
    assert (
        Fetcher(tmp_path / "cache", False, f"{mirror.url}/other/", print).fetch("a.txt", [URL], text).content
        == "two"
    )


def test_a_busy_server_is_waited_for_and_requests_are_paced(fetcher, mirror, monkeypatch):
    waits = []
    monkeypatch.setattr(downloading, "sleep", waits.append)
    monkeypatch.setattr(downloading, "_LOOPBACK", ())
    mirror.files["/a.txt"] = b"one"
    mirror.faults["a.txt"].append(Fault(429, headers={"Retry-After": "7"}))
    assert fetcher().fetch("a.txt", [URL], text).content == "one"
    assert waits[:2] == [0, 7] and len(waits) == 3


def test_a_download_that_breaks_off_is_resumed(tmp_path):
    body, ranges = b"0123456789" * 3, []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            ranges.append((self.headers["Range"], self.headers["If-Range"]))
            start = int((self.headers["Range"] or "bytes=0-")[6:-1])
            self.send_response(206 if start else 200)
            self.send_header("Content-Length", str(len(body) - start))
            self.send_header("ETag", '"a"')
            self.end_headers()
            self.wfile.write(body[start : start + 12])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        fetched = Fetcher(tmp_path, False, f"http://127.0.0.1:{server.server_port}", print).fetch(
            "a", [URL], text
        )
        server.shutdown()
    assert fetched.data == body and ranges == [(None, None), ("bytes=12-", '"a"'), ("bytes=24-", '"a"')]


def test_a_reply_over_the_limit_is_refused(fetcher, mirror):
    mirror.files["/a.txt"] = b"x" * 100
    assert (limited := fetcher()).fetch("a.txt", [URL], text, largest=99) is None
    assert "larger than the limit" in limited.failures["a.txt"]


@pytest.mark.parametrize("url", ["localhost:8000", "file:///srv", "http://", "http://a:b@127.0.0.1"])
def test_a_mirror_must_be_a_web_address(tmp_path, url):
    with pytest.raises(InputError, match="--mirror: must start with http"):
        Fetcher(tmp_path, True, url, print)
