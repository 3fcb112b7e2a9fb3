"""The table of hazards in `kijun criteria check`."""

import re
from dataclasses import replace

import pytest

from criteria.rules.area import Station
from criteria.rules.files import SHIPPED, format_area
from criteria.rules.ruleset import RuleSet
from streams.authoring.hazard_table import hazard_table
from streams.authoring.readiness import readiness
from tests.setup.publishers import KAKU, KAKU_SHEET, annexes, normals_file, shipped

OTARU, NODA = "0120300", "0350300"


def row(output, hazard):
    """Its cells, with each note's number replaced by its text."""
    notes = dict(re.findall(r"^\[(\d+)\] (.*)", output, re.MULTILINE))
    cells = re.split(r"  +", re.search(rf"^{hazard} .*", output, re.MULTILINE)[0])[2:]
    return [re.sub(r"\d+", lambda number: notes[number[0]], cell) for cell in cells]


def test_each_hazard_has_a_state_and_each_lack_is_said_once(kijun):
    result = kijun("criteria", "check")
    said = result.stdout
    assert result.exit_code == 0 and "5 valid, of which 5 lack something; 0 invalid" in result.stderr
    assert row(said, "fog")[:2] == ["live", "forecast only [No station measures visibility.]"]
    assert row(said, "snow_accretion")[3] == "estimated [No station measures snow.]"
    assert [cell.split(" [")[0] for cell in row(said, "snowmelt")] == [
        "live",
        "live",
        "operator",
        "blank",
        "blank",
    ]
    cold = row(said, "low_temperature")
    assert cold[0].startswith("cannot fire [Lacks normals") and cold[3] == "live"
    assert cold[4].startswith("live [Lacks normals")  # its winter row needs none
    assert "not free" in row(said, "heavy_rain")[0] and "`rivers`" in row(said, "flood")[0]
    assert [said.count(words) for words in ("別紙2-1", "別紙4", "平年値")] == [1, 1, 1]
    assert kijun("criteria", "check", "--strict").exit_code == 1


@pytest.mark.parametrize("beside", [True, False])
def test_normals_and_annexes_count_beside_the_rules_or_as_options(kijun, out, beside):
    rules = out if beside else out / "rules"
    files = {
        f"annex/{path.rpartition('/')[2]}": data
        for path, data in annexes("sapporo", {OTARU: [64405699]}).items()
    }
    files |= {
        "normals/n.csv": normals_file("16091"),
        rules / "a.yaml": format_area(shipped()[OTARU]).encode(),
    }
    for name, data in files.items():
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(data)
    options = () if beside else ("--annex", out / "annex", "--normals", out / "normals")
    said = kijun("criteria", "check", rules, *options).stdout
    assert row(said, "landslide") == row(said, "low_temperature") == ["live"]


def test_a_real_curve_leaves_only_the_other_two_lacking(kijun, shared):
    said = kijun(
        "criteria", "check", SHIPPED / "2821600-takasago.yaml", "--annex", shared / "data/annex/takasago"
    )
    assert row(said.stdout, "landslide")[0].startswith("live [Lacks 別紙2-1, 2-3.")


def test_a_hazard_that_its_stations_could_never_raise_says_what_they_lack():
    area = replace(shipped()[NODA], stations=(Station("depot", measures=("temperature", "wind")),))
    found = readiness(area, RuleSet([area]))
    assert {hazard for hazard, entry in found.items() if entry.state == "live"} == {"wind", "frost"}
    assert found["dry_air"].state == "cannot fire" and "measures humidity" in found["dry_air"].lacks[0]
    assert "sea zone" in found["wind"].lacks[0]
    assert "measures snow" in found["snow_accretion"].lacks[0]  # through the heavy snow that it needs


def test_a_sea_point_alone_promises_nothing_of_the_land():
    area = replace(shipped()[OTARU], stations=shipped()[OTARU].stations[-1:])
    found = readiness(area, RuleSet([area]))
    forecast = {hazard for hazard, entry in found.items() if entry.state == "forecast only"}
    assert forecast == {"wind", "snowstorm", "high_wave", "thunder", "fog", "ice_accretion"}


def test_melt_is_not_promised_on_an_estimate():
    area = replace(shipped()[OTARU], stations=(Station("depot", measures=("temperature", "precipitation")),))
    found = readiness(area, RuleSet([area]))
    assert (found["heavy_snow"].state, found["snowmelt"].state) == ("estimated", "cannot fire")


def test_many_areas_are_counted():
    areas = [replace(shipped()[OTARU], code=f"012030{n}", name=f"第{n}町") for n in range(8)]
    ruleset = RuleSet(areas)
    said = "\n".join(hazard_table([(area, readiness(area, ruleset)) for area in areas]))
    assert re.search(r"high_wave +波浪 +- +- +8 +- +- +- +\[", said) and "measures waves. (8 areas)" in said


def test_a_doubtful_row_is_named_by_every_command_and_fails_strict(kijun, setup, mirror, out, tmp_path):
    mirror.files[KAKU_SHEET] = sheet = mirror.files[KAKU_SHEET].replace(b"21m/s", b"2m/s")
    (tmp_path / "sheet.txt").write_bytes(sheet)
    assert setup(KAKU, "--strict").exit_code == 1 and "wind: doubtful: " in setup().stdout
    assert "  wind: doubtful: " in kijun("criteria", "check", out).stdout
    importing = (
        "criteria",
        "import",
        tmp_path / "sheet.txt",
        "--out",
        out,
        "--offline",
        "--cache",
        tmp_path / "cache",
    )
    lenient, strict = kijun(*importing), kijun(*importing, "--strict")
    assert (lenient.exit_code, strict.exit_code) == (0, 1) and "1 with a doubtful row" in strict.stderr
