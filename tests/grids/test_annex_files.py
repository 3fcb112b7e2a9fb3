"""Annex tables as JMA publishes them, and as people save them again."""

import zipfile

import openpyxl
import pytest

from criteria.errors import InputError
from streams.sources.grids import read_annex
from tests.grids.generated import RIVER, block, curve, table_text

OTARU, SAPPORO_OFFICE = "0120300", "016000"
CELLS = block(1, 3)
TABLES = {
    "2_2": table_text(
        "2_2",
        [
            [OTARU, "小樽市", CELLS[0], *curve(200)],
            [OTARU, "小樽市", CELLS[1], *["－"] * 151],
            [OTARU, "小樽市", CELLS[2], *curve(180)],
        ],
    ),
    "1_2": table_text(
        "1_2", [[OTARU, cell, RIVER, "試験川", "－", 150, 100, 80, 12, 50, 40, 6] for cell in CELLS]
    ),
    "1_3": table_text("1_3", [[OTARU, CELLS[0]]]),
}


def each_cell(change):
    return lambda text: "\n".join(",".join(map(change, line.split(","))) for line in text.splitlines())


def annex_of(directory, change=str, encoding="cp932", name="{}_sapporo.csv"):
    directory.mkdir(exist_ok=True)
    for kind, text in TABLES.items():
        (directory / name.format(kind)).write_bytes(change(text).encode(encoding))
    return read_annex(directory)


@pytest.fixture
def clean(tmp_path):
    return annex_of(tmp_path / "clean")


def test_a_table_gives_its_areas_cells_and_thresholds(clean):
    assert clean.areas == {OTARU: ("小樽市", SAPPORO_OFFICE)}
    assert clean.cells(OTARU).tolist() == CELLS
    assert clean.tables["1_2"].thresholds.tolist() == [[50, 100, 150, 65535, 40, 60, 80, 120]]
    assert (clean.river_names, clean.digest("280000")) == ({RIVER: "試験川"}, "")


@pytest.mark.parametrize(
    "saved",
    [
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16", "change": lambda text: text.replace(",", "\t")},
        {"change": lambda text: text.replace(",", ";")},
        {"change": lambda text: text.replace(OTARU, OTARU[1:])},
        {"change": lambda text: text.replace(",－", ",-1")},
        {"change": lambda text: text.replace(",－", ",")},
        {"change": lambda text: text.replace("\r\n", ",,\r\n,,,\r\n")},
        {"change": lambda text: text.split("\n", 1)[1]},
        {"change": lambda text: text + text + "出典: 気象庁\n"},
        {"change": lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines()[1:])},
        {"change": each_cell(lambda cell: f'"{cell}"')},
        {"change": each_cell(lambda cell: f" {cell} ")},
        {"change": each_cell(lambda cell: f"{int(cell)}.0" if cell.isdigit() else cell)},
        {"change": lambda text: text.replace("格子番号", '"格子\n番号"')},
        {"name": "別紙{} (1).CSV"},
    ],
)
def test_a_table_saved_another_way_is_the_same(tmp_path, clean, saved):
    again = annex_of(tmp_path / "again", **saved)
    assert (again.digest(SAPPORO_OFFICE), again.areas) == (clean.digest(SAPPORO_OFFICE), clean.areas)


def test_workbooks_archives_copies_and_other_files(tmp_path, clean):
    (directory := tmp_path / "mixed").mkdir()
    workbook = openpyxl.Workbook()
    for line in TABLES["2_2"].splitlines():
        workbook.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    workbook.save(directory / "2_2_sapporo.xlsx")
    with zipfile.ZipFile(directory / "tables.zip", "w") as archive:
        for kind, text in TABLES.items():
            archive.writestr(f"{kind}_sapporo.csv", text)
    (directory / "notes.txt").write_text("from JMA")
    assert read_annex(directory).digest(SAPPORO_OFFICE) == clean.digest(SAPPORO_OFFICE)


def test_a_changed_threshold_changes_the_digest(tmp_path, clean):
    changed = annex_of(tmp_path / "changed", lambda text: text.replace(",180,", ",181,"))
    assert changed.digest(SAPPORO_OFFICE) != clean.digest(SAPPORO_OFFICE)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("2_2_a.csv", TABLES["2_2"][:-50], r"2_2_a.csv:5: has \d+ cells under a header of 154"),
        ("2_2_a.csv", TABLES["2_2"].replace(",199,", ",l99,"), ":3: 60分雨量1ミリ.* is 'l99', not a number"),
        ("2_2_a.csv", TABLES["2_2"].replace(",199,", ",-7,"), ":3: .* -7 is not a threshold"),
        ("2_2_a.csv", TABLES["2_2"].replace(str(CELLS[1]), "5.23E+07"), ":4: 格子番号 is '5.23E"),
        (
            "2_2_a.csv",
            TABLES["2_2"].replace(str(CELLS[1]), "523406"),
            ":4: 523406 is not an 8-digit mesh code",
        ),
        ("2_2_a.csv", TABLES["2_2"].replace("雨量7ミリ", "?"), "lacks the column 60分雨量7ミリ"),
        ("2_3_a.csv", TABLES["2_2"].replace("generated", "別紙２－２"), "its title says 2_2"),
        ("curves.csv", TABLES["2_2"], "of which level"),
        ("1_2_a.csv", TABLES["1_2"].replace(",150,", ",15.5,"), "must be in tenths"),
        ("1_1_a.csv", "<html>404</html>", "Did the download fail"),
        ("notes.txt", "nothing", "holds no annex table"),
    ],
    ids=range(11),
)
def test_a_bad_table_is_named_with_its_line_and_fault(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read_annex(tmp_path)


def test_two_editions_of_a_table_are_refused(tmp_path):
    (tmp_path / "2_2_old.csv").write_text(TABLES["2_2"].replace(",180,", ",181,"), "utf-8")
    with pytest.raises(InputError, match=f"gives area {OTARU} other values than"):
        annex_of(tmp_path)
