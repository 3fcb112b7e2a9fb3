"""What an office keeps of its grids: bounded, and readable by later releases."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from criteria.engine.engine import Engine
from criteria.errors import InputError
from criteria.grids import saving, store
from criteria.grids.office_grids import OfficeGrids
from criteria.records.decode import decode
from criteria.rules.area import Station
from criteria.rules.ruleset import RuleSet, annex_areas
from criteria.times import HOUR, format_time
from tests.grids.generated import NEIGHBOUR, T0, TOWN, Watcher, analysis, block, forecast, write_annex

FIXTURE = Path(__file__).parents[1] / "fixtures" / "engine-with-grids-v1.bin"
CELLS = block(2, 2)


@pytest.fixture
def annex(tmp_path):
    return write_annex(tmp_path / "annex", {TOWN: CELLS})


def with_a_gauge(annex):
    return Watcher(annex, [replace(annex_areas(annex)[-1], stations=(Station("1"),))])


def after_a_storm(annex):
    """Six hours of 30 mm/h, on the gauge and on the grid but for its last cell. The first cell floods."""
    watcher = with_a_gauge(annex)
    for hour in range(1, 8):
        rain = 30 * (hour <= 6)
        record = {"station": "1", "time": format_time(T0 + hour * HOUR), "precipitation_1h": rain}
        watcher.send(
            [decode([record], [0], None, 2**40).readings],
            analysis("precipitation", CELLS[:3], rain, hour),
            analysis("surface_index", CELLS, [25, 0, 0, 0], hour),
        )
    return watcher.engine


@pytest.mark.parametrize("version", ["v1", "v2", "now"])
def test_stored_grids_keep_their_tanks_and_the_cells_that_said_true(annex, version):
    watcher = with_a_gauge(annex)
    fixture = FIXTURE.with_stem(f"engine-with-grids-{version}")
    stored = after_a_storm(annex).dump() if version == "now" else fixture.read_bytes()
    watcher.engine = Engine.load(stored, watcher.ruleset)
    for hour in range(8, 13):
        watcher.send(analysis("precipitation", CELLS, 0, hour), analysis("surface_index", CELLS[1:], 0, hour))
    assert (watcher.alerts, watcher.level("heavy_rain"), watcher.level("landslide")) == (
        [],
        "warning",
        "advisory",
    )
    assert watcher.engine.explain(TOWN, "landslide")[-1]["checks"][0]["value"] == 99.04
    for hour in (13, 14):
        watcher.send(analysis("surface_index", CELLS, 0, hour))
    assert [(alert["seq"], alert["action"]) for alert in watcher.alerts] == [(2, "clear")]


def test_the_grids_part_of_version_1_opens_whole():
    state = saving.load_state(FIXTURE.with_name("grids-state-v1.bin").read_bytes())
    assert (len(state.cells), state.gauges["stations"]) == (4, ["1"])
    assert state.tiles and state.cell_tanks and state.gauge_tanks and state.said_true


def test_a_newer_version_is_refused(annex):
    data = saving.dump_state(OfficeGrids(annex_areas(annex), annex).state())
    with pytest.raises(InputError, match="have version 3"):
        saving.load_state(b"\x03" + data[1:])


@pytest.mark.parametrize(
    "elements", [("soil_index",), ("precipitation", "soil_index", "soil_tank_1", "soil_tank_2")]
)
def test_a_steady_feed_leaves_a_steady_state_and_silence_none(annex, elements):
    grids, sizes = OfficeGrids(annex_areas(annex), annex), []
    for hours in np.arange(0, 18, 0.5):
        now = T0 + round(hours * HOUR)
        for element in elements:
            for tile in analysis(element, CELLS, 5, hours) + forecast(element, CELLS, [5] * 6, hours):
                grids.add(tile, now)
        grids.move_to(now)
        sizes.append(len(saving.dump_state(grids.state())))
    assert sizes[-1] <= sizes[17] * 1.02
    grids.move_to(T0 + 16 * 24 * HOUR)
    assert not grids.holds_anything


@pytest.mark.parametrize("limit", ["LAYERS_PER_ELEMENT", "TILES_PER_OFFICE"])
def test_a_flood_of_tiles_pushes_out_the_oldest(monkeypatch, limit):
    monkeypatch.setattr(store, limit, 10)
    tiles = store.TileStore()
    for second, cell in enumerate(block(5, 5)):
        tiles.add(*analysis("soil_index", [cell], 1, second / HOUR))
    assert [tile.known_at - T0 for tile in tiles] == list(range(15, 25))


def test_new_tables_keep_the_tanks_and_the_cells_that_said_true(annex, tmp_path):
    seeds = {"soil_index": [130, 40, 40, 40], "soil_tank_1": 0, "soil_tank_2": 0}
    watcher = Watcher(annex).send(*(analysis(element, CELLS, values) for element, values in seeds.items()))
    wider = write_annex(tmp_path / "wider", {TOWN: block(3, 3, -1, -1), NEIGHBOUR: block(1, 1, 0, 2)})
    watcher.engine.adopt(RuleSet(annex_areas(wider), annex=wider))
    for hour in range(1, 7):
        watcher.send(analysis("precipitation", CELLS, 0, hour), analysis("soil_index", CELLS[1:], 40, hour))
    assert watcher.level("landslide") == "advisory"
    assert watcher.engine.explain(TOWN, "landslide")[-1]["checks"]
    for hour in (7, 8):
        watcher.send(analysis("soil_index", CELLS[:1], 40, hour))
    assert watcher.level("landslide") == "none"


def test_heavy_rain_clears_on_the_surface_index_alone_if_the_river_tables_are_left_out(tmp_path):
    watcher = Watcher(write_annex(tmp_path, {TOWN: CELLS}, ("1_1", "1_3")))
    for hour, index in enumerate((30, 0, 0)):
        watcher.send(analysis("surface_index", CELLS, index, hour))
    assert [alert["level"] for alert in watcher.alerts] == ["urgent", "none"]
