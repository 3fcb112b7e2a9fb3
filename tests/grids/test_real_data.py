"""JMA's own files, against answers that were worked out without kijun."""

import json
import lzma
from collections import defaultdict
from datetime import UTC, datetime

import numpy as np
import pytest
from click.testing import CliRunner

from criteria.errors import InputError
from criteria.rules.offices import OFFICE_NAMES, office_of
from criteria.times import HOUR
from streams.cli import main
from streams.sources.grids import read_annex, read_grid
from streams.sources.grids.grib_decoding import read_header, read_values
from streams.sources.grids.grib_messages import split_fields
from tests.grids.generated import Watcher, analysis

TAKASAGO = "2821600"


def expected_kyoto(shared):
    return json.loads((shared / "expected/kyoto_landslide.json").read_text())


def landslide_levels(alerts):
    return {alert["area"]: alert["level"] for alert in alerts if alert["hazard"] == "landslide"}


def test_every_field_is_decoded_as_two_other_decoders_do(shared):
    by_file = defaultdict(list)
    for line in (shared / "expected/grib_fields.jsonl").read_text().splitlines():
        expected = json.loads(line)
        by_file[expected.pop("file")].append(expected)

    def utc(time):
        return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M:%S}"

    for name, fields in by_file.items():
        data = (shared / "data/grib" / name).read_bytes()
        raws = split_fields(lzma.decompress(data) if name.endswith(".xz") else data)
        for raw, expected in zip(raws, fields, strict=True):
            header, values = read_header(raw), read_values(raw)
            known = values[~np.isnan(values)]
            assert expected == {
                "field": raw.number - 1,
                "shape": list(header.frame.shape),
                "template": raw.template,
                "parameter": list(raw.parameter),
                "surface": [header.surface, header.level],
                "reference_utc": utc(header.reference),
                "valid_utc": utc(header.end),
                "count": len(known),
                "min": pytest.approx(known.min()),
                "max": pytest.approx(known.max()),
                "sum": pytest.approx(known.sum(), abs=0.01),
                "first_max_row_col": list(divmod(np.argmax(values == known.max()), values.shape[1])),
            }, name


def test_tiles_hold_all_of_a_field(shared):
    tiles = list(read_grid(shared / "data/grib/prr.bin"))
    known = np.concatenate([tile.values[tile.values >= 0] for tile in tiles])
    assert (len(known), known.sum()) == (2_293_165, 18_794_854)
    assert {(tile.element, tile.period, tile.issued) for tile in tiles} == {("precipitation", HOUR, None)}


@pytest.mark.parametrize(
    ("pattern", "held"), [("*Pphw10*", "tornado nowcast"), ("*Jdosha*", "landslide risk mesh")]
)
def test_a_file_of_no_use_says_what_it_holds(shared, pattern, held):
    with pytest.raises(InputError, match=f"no field that kijun uses.*{held}"):
        list(read_grid(next((shared / "data/grib").glob(pattern))))


def test_of_the_guidance_only_the_amounts_are_taken(shared):
    tiles = list(read_grid(next((shared / "data/grib").glob("*MSM_GUID*"))))
    assert {(tile.element, tile.period, len(tile.times)) for tile in tiles} == {
        ("precipitation", 3 * HOUR, 13)
    }


def test_typhoon_noru_over_kyoto(shared):
    for name, levels in expected_kyoto(shared).items():
        arguments = [
            shared / "data/grib" / name,
            "--annex",
            shared / "data/annex/kyoto_stand_in",
            "--format",
            "jsonl",
        ]
        result = CliRunner().invoke(main, ["replay", *map(str, arguments)])
        assert landslide_levels(map(json.loads, result.stdout.splitlines())) == levels, result.output


@pytest.mark.parametrize("number", [0, 1])
def test_and_through_kafka_with_two_workers(shared, kafka, number):
    name, levels = list(expected_kyoto(shared).items())[number]
    workers = [kafka.worker("--annex", shared / "data/annex/kyoto_stand_in", wait=False) for _ in range(2)]
    for worker in workers:
        worker.wait_until_ready()
    fed = kafka.run("feed", shared / "data/grib" / name)
    assert fed.returncode == 0, fed.stderr
    kafka.settle()
    assert landslide_levels(kafka.values(kafka.topics.alerts)) == levels


@pytest.mark.parametrize("rain", [0, 10, 37, 61, 150])
def test_takasagos_curves_on_under_and_over_the_line(shared, rain):
    path = shared / "data/annex/takasago/2_2_hyogo.csv"
    rows = [line.split(",") for line in path.read_text("cp932").splitlines()[2:]]
    cells = [int(row[2]) for row in rows]
    line = np.array([np.nan if row[3 + rain] == "－" else int(row[3 + rain]) for row in rows])
    annex = read_annex(path.parent)
    for offset, count in ((-0.1, 0), (0, np.isfinite(line).sum()), (1, np.isfinite(line).sum())):
        soil = np.nan_to_num(line + offset, nan=900)  # a cell with no curve never counts
        watcher = Watcher(annex).send(
            analysis("soil_index", cells, soil), analysis("precipitation", cells, rain)
        )
        assert [(a["level"], a["evidence"][0]["cells"]) for a in watcher.alerts] == [
            ("urgent", count)
        ] * bool(count)


def test_every_area_is_given_its_own_office(shared):
    table = json.loads((shared / "data/areas/area.json").read_text())
    assert OFFICE_NAMES.keys() == table["offices"].keys()
    for code, area in table["class20s"].items():
        assert office_of(code) == table["class10s"][table["class15s"][area["parent"]]["parent"]]["parent"], (
            code
        )


@pytest.mark.parametrize("byte", [128, 255])
def test_a_damaged_run_length_is_an_error_and_not_a_crash(shared, tmp_path, byte):
    data = bytearray((shared / "data/grib/prr.bin").read_bytes())
    data[100_000:100_003] = [byte] * 3
    (tmp_path / "prr.bin").write_bytes(data)
    with pytest.raises(InputError, match="field 1 is damaged"):
        list(read_grid(tmp_path / "prr.bin"))


@pytest.mark.parametrize(("classes", "activity"), [([1, 2, 3, 4, 5], {0, 1, 2}), ([0, 2, 4], {0, 2, 4})])
def test_the_first_of_five_lightning_classes_means_none(shared, tmp_path, classes, activity):
    """With no sample of the lightning nowcast, this relabels a field of its sister product."""
    field = split_fields(bytearray(next((shared / "data/grib").glob("*Pphw10*")).read_bytes()))[0]
    field.sections[4][10] = 1
    table = (
        bytes(field.sections[5][4:14]) + len(classes).to_bytes(2) + b"\0" + np.array(classes, ">i2").tobytes()
    )
    field.sections[5] = (4 + len(table)).to_bytes(4) + table
    (tmp_path / "lightning").write_bytes(field.message())
    assert {
        v for tile in read_grid(tmp_path / "lightning") for v in tile.values[tile.values >= 0].tolist()
    } == activity
