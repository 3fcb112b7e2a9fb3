"""`kijun setup` on a loopback mirror: what it makes, and what a second run keeps and reports."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from criteria.rules.files import read_area, read_directory
from criteria.vocabulary import Level, Zone
from streams.cli.rule_options import RuleOptions
from tests.setup import publishers
from tests.setup.publishers import (
    AREAS,
    KAKU,
    KAKU_CELLS,
    KAKU_SHEET,
    KIJUN,
    TIDES,
    annex,
    coast,
    tide_area,
    tide_gauge,
)

CURVES = f"{KIJUN}/niigata/2_3_niigata.csv"
FIXTURES = Path(__file__).parents[1] / "fixtures"


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def raise_the_marks(mirror):
    marks = {"level4": 200, "level5": 300}
    mirror.files[TIDES] = tide_area({KAKU: [coast("1", [tide_gauge("155401", 37.34, 138.81)], marks)]})


def test_a_new_town_gets_all_that_it_needs(setup, mirror, out):
    result = setup("新潟県架空町", "--strict")
    assert result.exit_code == 0, result.output
    ruleset = RuleOptions(out).load()
    (area,) = ruleset.areas  # though the annex has its neighbour too
    assert {(s.name, s.zone) for s in area.stations if not s.reference} == {
        ("里", "lowland"),
        ("峠", "upland"),
        ("寺泊", "lowland"),
        ("架空町沖", "sea"),
    }
    assert (area.cells[Zone.LOWLAND], area.cells[Zone.UPLAND]) == (KAKU_CELLS[:3], KAKU_CELLS[3:])
    assert len(area.cells[Zone.SEA]) == 13 and 56380608 not in area.cells[Zone.SEA]
    (gauge,) = area.tides
    assert (gauge.station, gauge.datum, gauge.marks) == (
        "155401",
        "TP",
        {Level.URGENT: 1.8, Level.EMERGENCY: 2.6},
    )
    assert ruleset.normals.keys() == {"90001", "90006", "90007"}
    assert set(ruleset.normals["90001"]["temperature_min"]) == {11}
    assert len(ruleset.annex.tables) == 7
    source = json.loads((out / "sources.json").read_bytes())["tables"]["2_3_niigata.csv"]
    assert source["url"] == mirror.url + CURVES and source["fetched"].endswith("+09:00")
    assert "14 of 17 hazards can fire" in result.stdout


def test_a_second_run_downloads_nothing_and_touches_no_file(setup, mirror, out):
    setup(KAKU)
    before = {path: path.stat().st_mtime_ns for path in out.rglob("*")}
    mirror.statuses.clear()
    result = setup()
    assert "(no change)" in result.stdout and "Revised" not in result.stdout
    assert 200 not in mirror.statuses and 304 in mirror.statuses
    assert {path: path.stat().st_mtime_ns for path in out.rglob("*")} == before


def test_a_second_run_says_what_was_revised_and_keeps_the_users_settings(setup, mirror, out):
    setup(KAKU)
    path = (out / "1599900-kaku.yaml").rename(out / "ours.yaml")
    edit(path, "stations:\n", "holds: {fog: 2h}  # the port asked\nstations:\n  - pier  # ours\n")
    edit(path, "sea-1599900", "buoy")
    stations = read_area(path).stations
    mirror.files[KAKU_SHEET] = publishers.kaku_sheet().replace(b"150m", b"120m")
    mirror.files[CURVES] = annex("2_3", {KAKU: KAKU_CELLS[:3]}, revised="令和9年3月1日")
    raise_the_marks(mirror)

    said = setup(KAKU).stdout
    assert "- visibility ≤ 150 m\n      + visibility ≤ 120 m" in said
    assert "別紙2-3 (2_3_niigata.csv, 令和9年3月1日): 1 cell of 架空町" in said
    (area,) = read_directory(out)
    assert area.stations == stations and area.tides[0].marks[Level.URGENT] == 2 and "urgent: 1.8" in said
    assert "# the port asked" in path.read_text("utf-8") and "# ours" in path.read_text("utf-8")


def test_what_the_user_changed_stays_theirs_run_after_run(setup, mirror, out):
    setup(KAKU)
    path, curves = out / "1599900-kaku.yaml", out / "annex/2_3_niigata.csv"
    edit(path, "urgent: 1.8", "urgent: 1.5")
    edit(path, "visibility <= 150", "visibility <= 300")
    curves.write_bytes(own := annex("2_3", {KAKU: KAKU_CELLS}, dry=100))
    text = path.read_text("utf-8")
    raise_the_marks(mirror)
    for _ in range(2):
        said = setup().stdout
        assert path.read_text("utf-8") == text and curves.read_bytes() == own
        assert "Your `tides` are kept. JMA has urgent 2 m" in said and "Your copy differs from JMA's" in said

    mirror.files[KAKU_SHEET] = publishers.kaku_sheet().replace(b"150m", b"120m")
    assert "replaces `criteria` that you had changed" in setup().stdout
    assert "visibility <= 120" in path.read_text("utf-8")
    assert (out / "1599900-kaku.yaml.before").read_text("utf-8") == text


def test_an_older_sheet_does_not_replace_the_rules(setup, mirror, out):
    setup(KAKU)
    before = read_directory(out)
    mirror.files[KAKU_SHEET] = (
        publishers.kaku_sheet().replace(b"150m", b"120m").replace("和4".encode(), "和3".encode())
    )
    assert "older than the rules" in setup().stdout and read_directory(out) == before


def test_the_upland_follows_its_assumption(setup, out):
    setup(KAKU)
    edit(out / "1599900-kaku.yaml", "stations:\n", "assumptions: {upland_height: 500}\nstations:\n")
    setup()
    assert read_directory(out)[0].cells[Zone.LOWLAND] == KAKU_CELLS


def test_a_broken_rule_file_stops_the_run_before_anything_is_written(setup, out):
    out.mkdir()
    (out / "ours.yaml").write_text("version: 1\nhodls: {}\n")
    result = setup(KAKU)
    assert result.exit_code == 1 and "ours.yaml" in result.stderr
    assert [path.name for path in out.iterdir()] == ["ours.yaml"]


def test_a_file_of_format_1_is_completed(setup, mirror, out):
    out.mkdir()
    (out / "a.yaml").write_text(
        f'version: 1\narea: "{KAKU}"\nname: 架空町\noffice: "150000"\nstations: [90001]\n', "utf-8"
    )
    assert setup().exit_code == 0
    own, *others = read_area(out / "a.yaml").stations
    assert (own.name, own.latitude) == ("里", 37.3367) and "snow" not in own.measures
    assert "峠" not in [station.name for station in others] and others[-1].zone is Zone.SEA


def test_a_prefecture_goes_on_past_a_missing_sheet_but_a_named_town_fails(setup, out):
    result = setup("新潟県")
    assert result.exit_code == 0 and [area.code for area in read_directory(out)] == [KAKU]
    assert "the sheet of 隣村" in result.stdout and "run `kijun criteria import PDF --out" in result.stdout
    result = setup(env={"KIJUN_TOWNS": f"隣村,{KAKU}"})
    assert result.exit_code == 1 and "could not set up 隣村" in result.stderr


def test_a_shipped_area_needs_nothing_and_lists_what_it_lacks(setup, mirror, out):
    mirror.files.clear()
    result = setup("佐々町")
    assert result.exit_code == 0 and read_directory(out) == [publishers.shipped()["4239100"]]
    missing = result.stdout.partition("Could not be fetched:")[2]
    for words in (
        "2_2_nagasaki.csv",
        f"in {out / 'annex'}",
        f"in {out / 'normals'}",
        "tide_area.json and give it",
    ):
        assert words in missing
    assert "area.json" not in missing.replace("tide_area", "") and "amedastable" not in missing
    assert setup("佐々町", "--strict").exit_code == 1


def test_what_the_user_supplies_is_used(setup, mirror, out, tmp_path):
    supplied = {
        out / "annex/2_3_niigata.csv": mirror.files.pop(CURVES),
        out / "normals/normal_amedas_daily.zip": mirror.files.pop(publishers.NORMALS),
        tmp_path / "given/tide_area.json": mirror.files.pop(TIDES),
        tmp_path / "given/heights.csv": "メッシュコード,標高\n".encode("cp932")
        + "".join(f"{cell},{150 * n}\n" for n, cell in enumerate(KAKU_CELLS)).encode(),
    }
    for path, data in supplied.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    result = setup(KAKU, "--tables", tmp_path / "given", "--strict")
    assert result.exit_code == 0 and "14 of 17" in result.stdout
    assert read_directory(out)[0].cells[Zone.UPLAND] == KAKU_CELLS[2:]
    assert publishers.KAKU_TILE not in mirror.requests


def test_with_no_list_of_cells_the_annex_and_the_tide_gauge_place_the_town(setup, mirror, out):
    del mirror.files["/data/mesh/csv/15.csv"], mirror.files[publishers.KAKU_TILE]
    said = setup(KAKU).stdout
    (area,) = read_directory(out)
    assert area.cells == {Zone.LOWLAND: KAKU_CELLS} and area.stations[-1].longitude == 138.81
    assert "the heights of 架空町" in said and "mesh/csv/15.csv and give it" in said
    mirror.files |= publishers.kaku()
    setup()
    assert read_directory(out)[0].cells.keys() == set(Zone)


@pytest.mark.parametrize(
    ("words", "codes"),
    [
        (["tonari"], ["1599800"]),
        (["隣", "１５９９８"], ["1599800"]),
        (["長野県架空郡架空町"], ["2099900"]),
        (["niigata"], ["1599800", KAKU]),
        (["150000", "120300"], ["1599800", KAKU, "0120300"]),
        (["otaru", "佐々町"], ["0120300", "4239100"]),
        (["全国"], ["0120300", "0155900", "0350300", "1599800", KAKU, "2099900", "2821600", "4239100"]),
    ],
)
def test_towns_are_chosen_as_people_name_them(words, codes, choose):
    assert choose(words) == codes


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("架空町", "could be 新潟県架空町 1599900, 長野県架空町 2099900"),
        ("小樽氏", "Is it 小樽市 0120300?"),
        ("1599700", "is not an area, a prefecture or `japan`"),
    ],
)
def test_a_town_is_never_guessed(setup, out, word, message):
    result = setup(word)
    assert result.exit_code == 1 and message in result.stderr and not out.exists()


def test_a_name_that_cannot_be_looked_up_says_why(setup, mirror):
    mirror.files[AREAS] = b"<html>maintenance</html>"
    result = setup("架空町")
    assert result.exit_code == 1 and "area.json: the reply is a web page" in result.stderr


def test_without_the_pdf_extra_it_says_how_to_install_it(setup, mirror, monkeypatch):
    monkeypatch.setitem(sys.modules, "pdfplumber", None)
    mirror.files[KAKU_SHEET] = b"%PDF-1.7"
    result = setup(KAKU)
    assert result.exit_code == 1 and "To supply it, run `pip install '.[pdf]'`" in result.stdout
    assert "could not set up 架空町: " in result.stderr and "needs the `pdf` extra" in result.stderr


def test_a_stored_directory_still_knows_what_is_the_users(setup, mirror, out):
    shutil.copytree(FIXTURES / "setup-v1", out)
    (before,) = read_directory(out)
    assert before.tides[0].datum == "TP" and before.stations[-1].measures == ()
    raise_the_marks(mirror)
    assert setup().exit_code == 0
    (after,) = read_directory(out)
    assert after.tides[0].marks[Level.URGENT] == 2
    assert after.stations == before.stations  # without 峠, which the user had taken out


def test_revised_normals_are_named_once_the_cache_has_aged(setup, mirror, out, tmp_path):
    setup(KAKU)
    mirror.files[publishers.NORMALS] = publishers.normals_zip(["90001"], mean=16)
    os.utime(tmp_path / "cache/normal_amedas_daily.zip", (0, 0))
    assert "The normals of 90001" in setup().stdout
    normals = RuleOptions(out).load().normals
    assert [normals[station]["temperature_mean"][0] for station in ("90001", "90007")] == [16, 15]


def test_a_sheet_that_has_lost_its_end_does_not_replace_the_rules(setup, mirror, out):
    setup(KAKU)
    before = read_directory(out)
    mirror.files[KAKU_SHEET] = publishers.kaku_sheet().partition("\t濃霧".encode())[0]
    assert "has no row for avalanche, dry_air, fog" in setup().stdout and read_directory(out) == before


def test_a_shipped_area_is_checked_against_its_sheet_and_takes_a_later_one(setup, mirror, out, shared):
    address, sheet = f"{KIJUN}/sapporo/kijun_0120300.pdf", (shared / "sheets/otaru.txt").read_text("utf-8")
    sheet = sheet.replace("最低気温3℃", "最低気温2℃")
    mirror.files[address] = sheet.encode()
    assert "is of the same date, but differs in frost." in setup("小樽市").stdout
    assert read_directory(out)[0].criteria == publishers.shipped()["0120300"].criteria
    mirror.files[address] = sheet.replace("令和8年", "令和9年").encode()
    assert "+ " in setup().stdout.partition("Frost Advisory")[2] and read_directory(out)[0].as_of.year == 2027
