"""Every row of the five sheets, alone in its area, is raised to its level and cleared. All data is generated."""

from dataclasses import replace

import pytest

from criteria.records.tiling import cell_tiles
from criteria.rules import conditions as c
from criteria.times import DAY, HOUR
from criteria.vocabulary import Level
from tests.engine.scenes import (
    NODA,
    OTARU,
    SAZA,
    SPRING,
    TAKASAGO,
    YUBETSU,
    Scene,
    flat_normals,
    records,
    series,
    shipped,
)
from tests.engine.test_notices import RIVER, TIDE, cyclone, judgement
from tests.grids import generated

CODES = (OTARU, YUBETSU, NODA, TAKASAGO, SAZA)
ROWS = [
    pytest.param(code, row, id=f"{code}-{row.hazard}-{row.level}-{number}")
    for code in CODES
    for number, row in enumerate(shipped(code).criteria)
]
HOURS = 26
CALM = {
    "temperature": 12,
    "sea_temperature": 10,
    "humidity": 90,
    "wind_speed": 1,
    "visibility": 9000,
    "snowfall_1h": 0,
    "snow_depth": 0,
    "precipitation_1h": 0,
    "snowmelt_1h": 0,
    "sunshine_1h": 0,
    "wave_height": 0,
    "lightning": 0,
    "tide_level": 0,
    "water_level": 0,
}
SEVERE = {
    "wind": {"wind_speed": 30},
    "snowstorm": {"wind_speed": 30, "snowfall_1h": 1, "visibility": 300},
    "heavy_snow": {"snowfall_1h": 6, "snow_depth": 30, "temperature": -3},
    "high_wave": {"wave_height": 7},
    "thunder": {"lightning": 3},
    "snowmelt": {"snowmelt_1h": 4},
    "fog": {"visibility": 50},
    "dry_air": {"humidity": 20},
    "avalanche": {"snow_depth": 120, "snowfall_1h": 2, "temperature": 9},
    "low_temperature": {"temperature": -12},
    "frost": {"temperature": 0},
    "ice_accretion": {"sea_temperature": 2, "temperature": -6, "wind_speed": 9},
    "snow_accretion": {"temperature": 0, "snowfall_1h": 3},
    "storm_surge": {"tide_level": 3},
    "flood": {"water_level": 6},
}
CELLS = {code: generated.block(6, 6, top=8 * number) for number, code in enumerate(CODES)}
INDICES = {"surface_index": 50, "basin_index": 30, "soil_index": 320, "precipitation": 40}


@pytest.fixture(scope="module")
def annex(tmp_path_factory):
    return generated.write_annex(tmp_path_factory.mktemp("annex"), CELLS)


def scene_for(code, row, annex=None):
    """The row with only the rows that it refers to, so that no other can raise its level for it."""
    nodes = [node for node in c.walk(row.when) if isinstance(node, c.Meets | c.InForce)]
    needed = {(node.hazard, node.level) for node in nodes}
    scene = Scene(code)
    rows = tuple(r for r in scene.area.criteria if (r.hazard, r.level) in needed or same_row(r, row))
    settings = {"rivers": (replace(RIVER, station="S"),), "tides": (replace(TIDE, station="S"),), "cells": {}}
    return Scene(
        code,
        normals=flat_normals(5),
        annex=annex,
        criteria=rows,
        snow_depth_50y={"S": 20, "X": 20},
        **settings,
    )


def same_row(one, other):
    """`--station` rewrites conditions that name reference stations, and those are alone at their level."""
    alike = (one.hazard, one.level, one.wording, one.lead) == (
        other.hazard,
        other.level,
        other.wording,
        other.lead,
    )
    return alike and (one.when == other.when or not isinstance(other.when, c.AnnexCells))


def by_grids(scene, code):
    for hour, share in enumerate((1, 0)):
        now, tiles = SPRING + hour * HOUR, []
        for element, value in INDICES.items():
            rivers = generated.RIVER if element == "basin_index" else None
            tiles += cell_tiles(element, CELLS[code], [now], value * share, rivers=rivers)
            tiles += cell_tiles(element, CELLS[code], [now + HOUR], value * share, issued=now, rivers=rivers)
        yield scene.take(scene.engine.judge(tiles))


def by_stations(scene, row):
    depends = any(isinstance(node, c.InForce) for node in c.walk(row.when))
    severe, now = CALM | SEVERE["snow_accretion" if depends else row.hazard], SPRING + 2 * DAY
    for station in ("S", "X"):
        scene.send(series(SPRING, station=station, **severe | {"sunshine_1h": [0] * 48}))
    if row.level is Level.EMERGENCY:
        scene.send(
            cyclone(now, [scene.area.code], pressure=920),
            series(now, issued=now, **severe | {"lightning": [0] * HOURS}),
        )
    yield scene
    yield scene.take(scene.engine.judge(records(series(now, **CALM | {"lightning": [0] * 24 * 9}))))


def by_operator(scene, row):
    yield scene.send(judgement(SPRING, 2, row.hazard, area=scene.area.code))
    yield scene.wait_until(SPRING + 2 * HOUR)


@pytest.mark.parametrize(("code", "row"), ROWS)
def test_a_row_is_raised_and_cleared(code, row, annex):
    if row.when is None:
        assert Scene(code).record(row.hazard)["status"] == "not_applicable"
        return
    if isinstance(row.when, c.AnnexCells):
        stages = by_grids(scene_for(code, row, annex), code)
    else:
        stages = (by_operator if isinstance(row.when, c.LeftToJudgement) else by_stations)(
            scene_for(code, row), row
        )
    assert [scene.level(row.hazard) for scene in stages] == [row.level, "none"]
