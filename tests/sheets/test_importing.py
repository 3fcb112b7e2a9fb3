import json
import lzma
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from criteria.rules.area import Area
from criteria.rules.files import SHIPPED, format_area, read_area, read_directory
from criteria.vocabulary import Zone
from streams.authoring import table_formats
from tests.sheets.support import sheet_text


def station(name, north, height, elems):
    return {"kjName": name, "lat": [37, 20 + north], "lon": [138, 50], "alt": height, "elems": elems}


def mesh_list(cells):
    return "都道府県市区町村コード,市区町村名,基準メッシュ・コード\n" + "".join(
        f"{m},町,{cell}\n" for m, cell in cells
    )


# Generated tables in the publishers' layouts. 架空町 is two cells at 37°20′N, 138°50′E, with a neighbour to the east.
AREAS = {
    "offices": {
        "150000": {"name": "新潟県", "officeName": "新潟地方気象台"},
        "200000": {"name": "長野県", "officeName": "長野地方気象台"},
    },
    "class10s": {
        "150020": {"name": "中越", "parent": "150000"},
        "200010": {"name": "北部", "parent": "200000"},
    },
    "class15s": {
        "150021": {"name": "長岡地域", "parent": "150020"},
        "200011": {"name": "北信", "parent": "200010"},
    },
    "class20s": {
        "2099900": {"name": "架空町", "enName": "Kaku Town", "parent": "200011"},
        "1599900": {"name": "架空町", "enName": "Kaku Town", "parent": "150021"},
    },
}
STATIONS = {
    "90001": station("里", 0.2, 20, "11112000"),
    "90002": station("峠", 0.7, 600, "01000100"),
    "90003": station("山頂", 3, 700, "11112110"),
    "90004": station("隣", 6, 40, "11112110"),
    "90005": station("遠方", 9, 30, "11112110"),
    "90006": station("新潟", 35, 4, "11111111"),
    "90007": station("寺泊", 18, 44, "11112010"),
}
PUBLISHED = {
    "/bosai/common/const/area.json": json.dumps(AREAS).encode(),
    "/bosai/common/const/class20relm.json": b'{"1599900": {"ne": [37.35, 138.84], "sw": [37.333, 138.825]}}',
    "/bosai/amedas/const/amedastable.json": json.dumps(STATIONS).encode(),
    "/data/mesh/csv/15.csv": mesh_list([(15999, 56380606), (15999, 56380616), (15998, 56380607)]).encode(
        "cp932"
    ),
}


@pytest.fixture
def tables(write):
    paths = [write(f"tables/{path.rpartition('/')[2]}", data) for path, data in PUBLISHED.items()]
    return paths[0].parent


@pytest.fixture
def sheet(write):
    return write("sheet.txt", sheet_text())


@pytest.fixture
def out(tmp_path):
    return tmp_path / "rules"


@pytest.fixture
def publisher():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            status, body, missing = server.reply or (200, PUBLISHED[self.path], 0)
            self.send_response(status)
            self.send_header("Content-Length", str(len(body) + missing))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.reply, server.url = [], None, f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def test_a_new_town_gets_its_code_stations_and_cells(kijun, sheet, tables, out):
    result = kijun("import", sheet, "--out", out, "--tables", tables)
    area = read_area(out / "1599900-kaku.yaml")
    assert (area.code, area.office, area.name_en) == ("1599900", "150000", "Kaku Town")
    assert {(s.name, s.zone, s.reference) for s in area.stations} == {
        ("里", "lowland", False),
        ("峠", "upland", False),
        ("隣", "lowland", False),  # for snow and humidity, past a nearer summit
        ("新潟", "lowland", True),
        ("寺泊", "lowland", False),
    }
    assert area.cells[Zone.LOWLAND] == (56380606, 56380616)
    assert len(area.cells[Zone.SEA]) == 9 and 56380607 not in area.cells[Zone.SEA]
    assert "not understood (line 30): 「雪解けが著しい場合」" in result.stdout
    assert "27 rows: 11 compiled, 4 on a named assumption, 3 blank, 1 partly" in result.stdout


def test_a_station_that_the_tables_lack_is_doubtful(kijun, write, tables, out):
    sheet = write("sheet.txt", sheet_text().replace("寺泊", "寺舶"))
    result = kijun("import", sheet, "--out", out, "--tables", tables, "--brief")
    assert result.exit_code == 0
    assert "doubtful (line 12): the table of stations has no 寺舶" in result.stdout
    assert kijun("import", sheet, "--out", out, "--tables", tables, "--strict").exit_code == 1


def test_without_tables_the_message_says_what_is_needed(kijun, sheet, out):
    result = kijun("import", sheet, "--out", out)
    assert result.exit_code == 1 and not out.exists()
    assert "area.json and give it with --tables, or give the 7-digit code with --area" in result.stderr
    result = kijun("import", sheet, "--out", out, "--area", "1599900")
    assert read_area(out / "1599900.yaml").office == "150000"
    assert "amedastable.json" in result.stdout and "The sheet names 新潟: add it" in result.stdout
    assert kijun("import", sheet, "--out", out).exit_code == 0  # now the file tells the code


def test_cells_that_could_not_be_had_are_added_once_their_table_is_given(kijun, sheet, tables, out):
    for last in ("amedastable.json", "15.csv"):
        given = [
            word for name in ("area.json", "class20relm.json", last) for word in ("--tables", tables / name)
        ]
        kijun("import", sheet, "--out", out, *given)
        (area,) = read_directory(out)
        assert area.stations and bool(area.cells) == (last == "15.csv")


def test_areas_that_share_a_name(kijun, write, tables, out):
    unsigned = write("a.txt", "\n".join(sheet_text().replace("\t府県予報区\t新潟県", "").splitlines()[3:]))
    unsigned.write_text(unsigned.read_text().replace("長岡地域", "某所"))
    result = kijun("import", unsigned, "--out", out, "--tables", tables)
    assert "could be 2099900 (長野県), 1599900 (新潟県). Choose with --area or --office" in result.stderr
    kijun("import", unsigned, "--out", out, "--tables", tables, "--office", "長野県")
    assert [area.code for area in read_directory(out)] == ["2099900"]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"架空町": "架空町北部"}, [], "which has 架空町 1599900. JMA split some areas in May 2026"),
        ({"架空町": "仮空町"}, [], "Is it 架空町?"),
        ({"新潟": "富山", "中越": "東部"}, [], "only in another office"),
        ({}, ["--area", "0120300"], "0120300 is 小樽市, but the sheet is for 架空町"),
        ({}, ["--area", "9999999"], "not a 7-digit area code"),
        ({}, ["--effective", "soon"], "--effective: 'soon' is not a time"),
    ],
)
def test_an_area_is_never_guessed(kijun, write, tables, out, changes, options, message):
    text = sheet_text()
    for old, new in changes.items():
        text = text.replace(old, new)
    result = kijun("import", write("a.txt", text), "--out", out, "--tables", tables, *options)
    assert result.exit_code == 1 and message in result.stderr and not out.exists()


def test_a_split_area_is_located_by_its_municipality(kijun, write, tables, out):
    sheet = write("a.txt", sheet_text().replace("架空町", "架空町北部"))
    result = kijun("import", sheet, "--out", out, "--tables", tables, "--area", "1599901")
    assert read_directory(out)[0].stations and "part of a municipality" in result.stdout


OWN = """
# Ours, since 2020.
holds: {fog: 2h}  # the port asked for it
assumptions: {winter: 12-01..03-31}
own_hazards:
  railway_wind: {name: 運転規制}
own_criteria:
  - {hazard: railway_wind, level: warning, when: wind_speed >= 25}
"""


def test_a_new_import_keeps_what_the_user_added(kijun, sheet, tables, out):
    kijun("import", sheet, "--out", out, "--tables", tables)
    path = (out / "1599900-kaku.yaml").rename(out / "ours.yaml")
    path.write_text(path.read_text().replace('"90004"', '"99999"') + OWN)
    before = read_area(path)
    sheet.write_text(sheet_text().replace("150m", "120m").replace("令和4", "令和5"))
    result = kijun("import", sheet, "--out", out)
    (after,) = read_directory(out)
    assert OWN in path.read_text() and after.as_of.year == 2023
    assert (after.stations, after.cells, after.own_criteria) == (
        before.stations,
        before.cells,
        before.own_criteria,
    )
    assert "- visibility ≤ 150 m\n      + visibility ≤ 120 m" in result.stdout


def test_a_broken_file_is_not_overwritten(kijun, sheet, tables, out):
    kijun("import", sheet, "--out", out, "--tables", tables)
    path = out / "1599900-kaku.yaml"
    path.write_text(text := path.read_text() + "hodls: {}\n")
    result = kijun("import", sheet, "--out", out, "--tables", tables)
    assert result.exit_code == 1 and "did you mean `holds`" in result.stderr and path.read_text() == text


def test_a_revision_with_a_date_is_a_file_of_its_own(kijun, sheet, tables, out):
    kijun("import", sheet, "--out", out, "--tables", tables)
    sheet.write_text(sheet_text().replace("150m", "120m"))
    for _ in range(2):
        assert kijun("import", sheet, "--out", out, "--effective", "2027-04-01").exit_code == 0
    later, first = read_directory(out)
    assert first.effective is None and later.effective and later.stations == first.stations
    assert later.criteria != first.criteria


def test_one_bad_sheet_does_not_stop_the_others(kijun, write, tables, out):
    write("in/a.txt", "not a sheet")
    write("in/b.txt", sheet_text())
    folder = write("in/c.txt", sheet_text()).parent
    result = kijun("import", folder, "--out", out, "--tables", tables, "--brief")
    assert result.exit_code == 1 and len(read_directory(out)) == 1
    assert "a.txt: has no row" in result.stderr and "c.txt: 架空町 was just imported from" in result.stderr
    assert "Imported 1 of 3" in result.stderr and "compiled  " not in result.stdout


def test_tables_are_fetched_once(kijun, sheet, tables, publisher, tmp_path):
    for name in ("first", "second"):
        kijun("import", sheet, "--out", tmp_path / name, "--mirror", publisher.url)
    kijun("import", sheet, "--out", tmp_path / "given", "--tables", tables)
    assert sorted(publisher.asked) == sorted(PUBLISHED)
    assert read_directory(tmp_path / "second") == read_directory(tmp_path / "given")


@pytest.mark.parametrize("reply", [(503, b"", 0), (200, b"<html>Sign in</html>", 0), (200, b"{}", 50)])
def test_a_bad_reply_leaves_the_older_copy_in_use(kijun, sheet, publisher, tmp_path, reply):
    kijun("import", sheet, "--out", tmp_path / "first", "--mirror", publisher.url)
    for path in (tmp_path / "cache").rglob("*.*"):
        os.utime(path, (0, 0))
    publisher.reply = reply
    result = kijun("import", sheet, "--out", tmp_path / "second", "--mirror", publisher.url)
    assert "Using the older copy" in result.stderr
    assert read_directory(tmp_path / "second") == read_directory(tmp_path / "first")


def test_a_shipped_area_fetches_nothing(shared, kijun, publisher, out):
    result = kijun("import", shared / "sheets" / "takasago.txt", "--out", out, "--mirror", publisher.url)
    assert result.exit_code == 0 and not publisher.asked


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("area.json", PUBLISHED["/bosai/common/const/area.json"][:-9], "is not laid out as JMA's area.json"),
        ("area.json", b'{"class20s": {"1": {}}}', "'class15s' is missing"),
        ("cells.csv", mesh_list([(15999, "5.64E+07")]), "cells.csv:2: '15999,町,5.64E+07' is not"),
        ("cells.csv.xz", lzma.compress(mesh_list([(15999, 56380606)] * 9).encode())[:-9], "cut off"),
        ("other.csv", "a,b\n", "no table that an import uses"),
    ],
    ids=range(5),
)
def test_a_bad_table_is_named(kijun, write, sheet, out, name, content, message):
    result = kijun("import", sheet, "--out", out, "--area", "1599900", "--tables", write(name, content))
    assert result.exit_code == 1 and message in result.stderr


def test_the_real_tables_give_the_shipped_cells_and_stations(shared, kijun, write, out):
    text = (shared / "sheets" / "yubetsu.txt").read_text("utf-8").replace("発表官署 網走地方気象台", "")
    given = [
        option
        for name in ("areas", "stations", "elevation")
        for option in ("--tables", shared / "data" / name)
    ]
    write("rules/new.yaml", format_area(Area("0155900", "湧別町", "013000")))
    assert kijun("import", write("a.txt", text), "--out", out, *given).exit_code == 0
    area, shipped = read_area(out / "new.yaml"), read_area(SHIPPED / "0155900-yubetsu.yaml")
    assert area.cells == shipped.cells and set(area.stations) == {s for s in shipped.stations if s.measures}


def test_both_of_jmas_station_tables_say_the_same(shared):
    as_json, as_csv = (
        table_formats.read_stations((shared / "data" / "stations" / name).read_bytes(), name)
        for name in ("amedastable.json", "ame_master_20260324.csv")
    )
    snowy = [
        {id_ for id_, station in table.items() if "snow" in station.elements} for table in (as_json, as_csv)
    ]
    assert len(snowy[0]) > 300 and len(snowy[0] ^ snowy[1]) < 5
    assert as_csv["16091"] == as_json["16091"]
