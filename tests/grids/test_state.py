"""What an office keeps: bounded, and readable by later releases."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from criteria.engine.finding import FALSE, TRUE, UNKNOWN
from criteria.errors import InputError
from criteria.grids import store
from criteria.grids.office_grids import OfficeGrids
from criteria.records.decode import decode
from criteria.rules.area import Station
from criteria.rules.conditions import AnnexCells
from criteria.rules.ruleset import annex_areas
from criteria.times import HOUR, format_time
from criteria.vocabulary import Level
from tests.grids.generated import NEIGHBOUR, T0, TOWN, Watcher, analysis, block, forecast, write_annex

FIXTURE = Path(__file__).parents[1] / "fixtures" / "grids-state-v1.bin"
CELLS = block(2, 2)
ADVISORY = AnnexCells("soil", Level.ADVISORY)


@pytest.fixture
def annex(tmp_path):
    return write_annex(tmp_path / "annex", {TOWN: CELLS})


def office(annex):
    area = replace(annex_areas(annex)[-1], stations=(Station("1"),))
    return area, OfficeGrids([area], annex)


def feed(area, grids, tiles, hours):
    now = T0 + round(hours * HOUR)
    for tile in tiles:
        grids.add(tile, now)
    finding = grids.reach(area, ADVISORY, now, 0)
    grids.forget_before(now)
    return finding


def after_a_storm(annex):
    """Six hours of 30 mm/h, on the grid but for its last cell, and on the gauge."""
    area, grids = office(annex)
    for hour in range(1, 8):
        record = {"station": "1", "time": format_time(T0 + hour * HOUR), "precipitation_1h": 30 * (hour <= 6)}
        grids.observe(decode([record], [0], None, 2**40).readings)
        feed(area, grids, analysis("precipitation", CELLS[:3], 30 * (hour <= 6), hour), hour)
    return grids


def test_state_of_version_1_still_opens(annex):
    for data in FIXTURE.read_bytes(), after_a_storm(annex).dump():
        area, grids = office(annex)
        grids.restore(data)
        assert feed(area, grids, [], 7).truth == TRUE
        for hour in range(8, 13):
            finding = feed(area, grids, analysis("precipitation", CELLS, 0, hour), hour)
        assert (finding.truth, finding.evidence[0]["value"]) == (UNKNOWN, 99.04)


def test_a_newer_version_is_refused(annex):
    with pytest.raises(InputError, match="have version 2"):
        office(annex)[1].restore(b"\x02" + FIXTURE.read_bytes()[1:])


@pytest.mark.parametrize(
    "elements", [("soil_index",), ("precipitation", "soil_index", "soil_tank_1", "soil_tank_2")]
)
def test_a_steady_feed_leaves_a_steady_state_and_silence_none(annex, elements):
    area, grids = office(annex)
    sizes, empty = [], grids.dump()
    for hours in np.arange(0, 18, 0.5):
        tiles = [
            tile
            for e in elements
            for tile in analysis(e, CELLS, 5, hours) + forecast(e, CELLS, [5] * 6, hours)
        ]
        assert feed(area, grids, tiles, hours).truth == FALSE
        sizes.append(len(grids.dump()))
    assert sizes[-1] <= sizes[17] * 1.02
    grids.forget_before(T0 + 16 * 24 * HOUR)
    assert grids.dump() == empty


@pytest.mark.parametrize("limit", ["LAYERS_PER_ELEMENT", "TILES_PER_OFFICE"])
def test_a_flood_of_tiles_pushes_out_the_oldest(monkeypatch, limit):
    monkeypatch.setattr(store, limit, 10)
    tiles = store.TileStore()
    for second, cell in enumerate(block(5, 5)):
        tiles.add(*analysis("soil_index", [cell], 1, second / HOUR))
    assert [tile.known_at - T0 for tile in tiles] == list(range(15, 25))


def test_new_tables_keep_the_tanks_and_the_cells_that_said_true(annex, tmp_path):
    area, grids = office(annex)
    seeds = {"soil_index": [130, 40, 40, 40], "soil_tank_1": 0, "soil_tank_2": 0}
    assert feed(area, grids, [t for e, v in seeds.items() for t in analysis(e, CELLS, v)], 0).truth == TRUE
    grids.adopt(
        [area], write_annex(tmp_path / "wider", {TOWN: block(3, 3, -1, -1), NEIGHBOUR: block(1, 1, 0, 2)})
    )
    for hour in range(1, 7):
        finding = feed(area, grids, analysis("precipitation", CELLS[1:], 0, hour), hour)
    assert finding.truth == UNKNOWN
    assert feed(area, grids, analysis("soil_index", CELLS[:1], 40, 6), 6).truth == FALSE


def test_heavy_rain_clears_on_the_surface_index_alone_if_the_river_tables_are_left_out(tmp_path):
    watcher = Watcher(write_annex(tmp_path, {TOWN: CELLS}, ("1_1", "1_3")))
    for hour, index in enumerate((30, 0, 0)):
        watcher.send(analysis("surface_index", CELLS, index, hour))
    assert [alert["level"] for alert in watcher.alerts] == ["urgent", "none"]
