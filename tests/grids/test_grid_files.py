"""Generated GRIB2, NetCDF and text files, read into tiles and then into an area's series."""

import bz2
import gzip
import json
import lzma
from dataclasses import replace

import netCDF4
import numpy as np
import pytest

from criteria.errors import InputError
from criteria.grids.cell_series import field_of
from criteria.grids.office_grids import OfficeGrids
from criteria.records.places import centres
from criteria.records.tiles import reading_name
from criteria.rules.annex import Annex
from criteria.rules.files import SHIPPED, read_directory
from criteria.times import HOUR, format_time
from criteria.vocabulary import Zone
from streams.sources.files import ReadContext, read_file
from streams.sources.grids import is_grid, read_grid
from streams.sources.grids.grib_decoding import load_eccodes
from tests.grids.generated import RIVER, T0, Watcher

SAZA = next(area for area in read_directory(SHIPPED) if area.code == "4239100")
CELL = 49296583  # 33.24°N, 129.67°E
ONE_CELL = replace(SAZA, cells={Zone.LOWLAND: (CELL,)})
LATITUDES, LONGITUDES = np.arange(34, 32.4, -0.25), np.arange(129, 130.8, 0.25)
# Tells each point from the others: at CELL it is 3.3.
PATTERN = np.add.outer(np.arange(7), np.arange(8) / 10)
AT_2_M = {
    "typeOfFirstFixedSurface": 103,
    "scaleFactorOfFirstFixedSurface": 0,
    "scaledValueOfFirstFixedSurface": 2,
}
AT_10_M = AT_2_M | {"scaledValueOfFirstFixedSurface": 10}


def grib(parameter, values, hour=0, since=None, latitudes=LATITUDES, longitudes=LONGITUDES, **keys):
    """One message of a run at T0. An amount gives the hour `since` which it fell."""
    codes = load_eccodes()
    handle = codes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
    settings = {
        "centre": 34,
        "dataDate": 20260701,
        "dataTime": 0,
        "Nj": len(latitudes),
        "Ni": len(longitudes),
    }
    for end, index in ("First", 0), ("Last", -1):
        settings[f"latitudeOf{end}GridPointInDegrees"] = float(latitudes[index])
        settings[f"longitudeOf{end}GridPointInDegrees"] = float(longitudes[index] % 360)
    if since is not None:
        settings |= {"productDefinitionTemplateNumber": 8, "typeOfStatisticalProcessing": 1}
    settings |= dict(zip(("discipline", "parameterCategory", "parameterNumber"), parameter, strict=True))
    settings |= {
        "stepRange": f"{hour}" if since is None else f"{since}-{hour}",
        "bitmapPresent": 1,
        "bitsPerValue": 24,
    }
    for key, value in (settings | keys).items():
        codes.codes_set(handle, key, value)
    values = np.full((len(latitudes), len(longitudes)), values) if np.isscalar(values) else values
    codes.codes_set_values(handle, np.nan_to_num(values.astype(float), nan=9999).ravel())
    message = codes.codes_get_message(handle)
    codes.codes_release(handle)
    return message


@pytest.fixture
def series(tmp_path):
    """What some files say at CELL: by element, the value at each hour after T0."""

    def read(*contents, area=ONE_CELL):
        grids = OfficeGrids([area], Annex())
        for content in contents:
            (tmp_path / "grid").write_bytes(content)
            for tile in read_file(tmp_path / "grid", ReadContext(latest=T0 + 24 * HOUR)):
                grids.add(tile, T0)
        found = {}
        for element in grids.weather_elements:
            field = field_of(grids.store.of(element), grids.footprint.weather_cells)
            row = zip(((field.times - T0) / HOUR).tolist(), field.values[0].tolist(), strict=True)
            found[reading_name(element)] = {hour: round(value, 2) for hour, value in row if value == value}
        return found or None

    return read


def test_model_elements_come_in_our_units(series):
    fields = [
        grib((0, 0, 0), 270.65, 1, **AT_2_M),
        grib((0, 0, 0), 230, 1, typeOfFirstFixedSurface=100),
        grib((0, 0, 0), 300, 1),  # the ground's own
        grib((0, 1, 1), 103, 1, **AT_2_M),
        grib((0, 2, 2), -9, 1, **AT_10_M),
        grib((0, 2, 3), 12, 1, **AT_10_M),
        grib((0, 1, 11), -0.001, 1),
        grib((0, 1, 232), 0.35, 0),
        grib((0, 1, 233), 0.03, 1, since=0),
        grib((0, 19, 0), 50_000, 1),
        grib((0, 193, 1), 3, 1),
        grib((0, 193, 0), 2, 2),  # tornadoes
        grib((10, 0, 3), 2.55, 1),
    ]
    assert series(b"".join(fields)) == {
        "temperature": {1: -2.5},
        "humidity": {1: 100},
        "wind_speed": {1: 15},
        "snow_depth": {0: 35, 1: 0},
        "snowfall_1h": {1: 3},
        "visibility": {1: 30_000},
        "lightning_activity": {1: 3},
        "wave_height": {1: 2.55},
    }


@pytest.mark.parametrize(
    ("values", "layout"),
    [
        (PATTERN, {}),
        (PATTERN[::-1], {"latitudes": LATITUDES[::-1], "jScansPositively": 1}),
        (PATTERN[:, ::-1], {"longitudes": LONGITUDES[::-1], "iScansNegatively": 1}),
        (PATTERN.T, {"jPointsAreConsecutive": 1}),
        (
            np.array([row[:: -1 if n % 2 else 1] for n, row in enumerate(PATTERN)]),
            {"alternativeRowScanning": 1},
        ),
    ],
)
def test_every_scan_order(series, values, layout):
    assert series(grib((10, 0, 3), values, **layout)) == {"wave_height": {0: 3.3}}


@pytest.mark.parametrize("west", [0, -180])
def test_global_grids(series, west):
    latitudes, longitudes = np.arange(90, -91, -1), np.arange(west, west + 360)
    values = np.where(np.outer(latitudes == 33, longitudes == 130), 7, 1)
    assert series(grib((10, 0, 3), values, latitudes=latitudes, longitudes=longitudes)) == {
        "wave_height": {0: 7}
    }


def test_a_coast_takes_the_nearest_wet_point_but_not_a_distant_one(series):
    near, far = PATTERN.copy(), PATTERN.copy()
    near[:, 3:], far[:, 1:] = np.nan, np.nan
    assert series(grib((10, 0, 3), near)) == {"wave_height": {0: 3.2}}
    assert series(grib((10, 0, 3), far)) is None


def test_totals_from_the_start_of_a_run_in_one_file_or_many_in_any_order(series):
    totals = [grib((0, 1, 8), total, hour, since=0) for hour, total in ((1, 2), (2, 7), (5, 17), (6, 16.9))]
    hourly = {"precipitation_1h": {1: 2, 2: 5, 3: 3.3, 4: 3.4, 5: 3.3, 6: 0}}
    assert series(b"".join(totals)) == series(*totals) == series(*reversed(totals)) == hourly


def test_amounts_by_step_and_totals_that_start_again(series):
    steps = [grib((0, 1, 8), amount, hour, since=hour - 1) for hour, amount in ((1, 2), (2, 7))]
    assert series(b"".join(steps)) == {"precipitation_1h": {1: 2, 2: 7}}
    buckets = [
        grib((0, 1, 8), amount, end, since=start)
        for start, end, amount in ((0, 1, 1), (0, 2, 3), (2, 3, 4), (2, 4, 9))
    ]
    assert series(b"".join(buckets)) == {"precipitation_1h": {1: 1, 2: 2, 3: 4, 4: 5}}


def test_a_newer_run_replaces_an_older_on_another_grid_and_an_analysis_both(series):
    older = b"".join(grib((10, 0, 3), 1, hour) for hour in (1, 2, 3, 4))
    newer = b"".join(grib((10, 0, 3), 2, hour, dataTime=100, longitudes=LONGITUDES[1:]) for hour in (1, 2))
    seen = grib((10, 0, 3), 3, dataTime=200)
    assert (
        series(older, newer, seen) == series(seen, newer, older) == {"wave_height": {1: 1, 2: 3, 3: 2, 4: 1}}
    )


@pytest.mark.parametrize(
    "pack", [gzip.compress, lzma.compress, bz2.compress, lambda data: b"HJXA88 RJTD\r\n" + data]
)
def test_compressed_and_headed_files(series, pack, tmp_path):
    assert series(pack(grib((10, 0, 3), PATTERN))) == {"wave_height": {0: 3.3}}
    assert is_grid(tmp_path / "grid")


def test_saza_is_judged_from_a_snow_grid(tmp_path):
    north, east = centres(np.array(SAZA.cells[Zone.LOWLAND]))
    assert LATITUDES[-1] < north.min() and east.max() < LONGITUDES[-1]
    (tmp_path / "snow").write_bytes(
        b"".join(grib((0, 1, 233), 0.02, hour, since=hour - 1) for hour in range(1, 7))
    )
    (alert,) = Watcher(Annex(), [SAZA]).send(read_grid(tmp_path / "snow", ReadContext(latest=T0))).alerts
    assert (alert["hazard"], alert["level"], alert["basis"]) == ("heavy_snow", "warning", "forecast")
    assert alert["onset"] == format_time(T0 + 5 * HOUR)
    assert int(alert["evidence"][0]["cell"]) in [cell for cells in SAZA.cells.values() for cell in cells]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-9], "is cut off"),
        (lambda data: data + data[:30], "is cut off"),
        (lambda data: gzip.compress(data)[:-20], "cut off"),
        (lambda data: data[:-4] + b"0000", "is damaged"),
        (lambda data: data[:16] + bytes(5) + data[21:], "no valid GRIB section at byte 16"),
        (lambda data: data[:7] + b"\x01" + data[8:], "GRIB edition 1"),
        (lambda data: data[:28] + (2099).to_bytes(2) + data[30:], "in the future"),
        (lambda data: data[:30] + b"\x0d" + data[31:], "field 1 is damaged"),
        (lambda data: b"\x89PNG" + bytes(99), "not a grid"),
        (lambda data: b"\x89HDF\r\n\x1a\n" + bytes(99), "cut off, damaged"),
        (lambda data: grib((0, 3, 0), 1), "It holds parameter 0/3/0"),
        (lambda data: grib((0, 1, 200), 1, 1, since=0, centre=7), "It holds parameter 0/1/200"),
        (lambda data: grib((0, 2, 2), 1, **AT_10_M), "needs both components"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, damage, cause):
    (tmp_path / "bad.bin").write_bytes(damage(grib((10, 0, 3), PATTERN)))
    with pytest.raises(InputError, match=f"bad.bin: .*{cause}"):
        list(read_grid(tmp_path / "bad.bin", ReadContext(latest=T0)))


def netcdf(path, variables, form="NETCDF4", issued=False, bounds=False):
    """Two hours on a grid that starts in the south."""
    with netCDF4.Dataset(path, "w", format=form) as file:

        def put(name, dimensions, values, **attributes):
            variable = file.createVariable(name, "f8", dimensions, fill_value=-999)
            variable.setncatts(attributes)
            variable[...] = values

        for name, size in {"time": 2, "lat": 7, "lon": 8, "ends": 2}.items():
            file.createDimension(name, size)
        since = "hours since 2026-07-01 09:00:00 +09:00"
        put("lat", ["lat"], LATITUDES[::-1])
        put("lon", ["lon"], LONGITUDES)
        put("time", ["time"], [1, 2], units=since, **({"bounds": "periods"} if bounds else {}))
        if bounds:
            put("periods", ["time", "ends"], [[0, 1], [0, 2]])
        if issued:
            put("run", [], 0, units=since, standard_name="forecast_reference_time")
        for name, (attributes, steps) in variables.items():
            put(
                name,
                ["time", "lat", "lon"],
                [np.broadcast_to(step, (7, 8))[::-1] for step in steps],
                **attributes,
            )
    return path.read_bytes()


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf(series, tmp_path, form):
    variables = {
        "ta": ({"standard_name": "air_temperature", "units": "K"}, [PATTERN + 273.15, -999]),
        "u10": ({"units": "m s**-1"}, [3, 6]),
        "v10": ({"units": "m s**-1"}, [4, 8]),
        "pr": ({"standard_name": "precipitation_flux", "units": "kg m-2 s-1"}, [0, 0.01]),
    }
    data = netcdf(tmp_path / "a.nc", variables, form)
    expected = {"temperature": {1: 3.3}, "wind_speed": {1: 5, 2: 10}, "precipitation_1h": {1: 0, 2: 36}}
    assert series(data) == expected
    with pytest.raises(InputError, match="cut off"):
        series(data[:-400])


def test_a_netcdf_forecast_must_say_the_period_of_its_amounts(series, tmp_path):
    variables = {"tp": ({"units": "m"}, [0.002, 0.005])}
    assert series(netcdf(tmp_path / "a.nc", variables, issued=True, bounds=True)) == {
        "precipitation_1h": {1: 2, 2: 3}
    }
    with pytest.raises(InputError, match="no bounds"):
        series(netcdf(tmp_path / "b.nc", variables, issued=True))


def test_text_records_in_json_and_csv_are_the_same_tiles(tmp_path):
    times, cells = ["2026-07-01T10:00", "2026-07-01T11:00"], [CELL, CELL + 1]
    shared = {"issued": "2026-07-01T09:00", "times": times, "cells": cells}
    records = [
        {"element": "surface_index", **shared, "values": [[12, 3], [14, None]]},
        {"element": "basin_index", **shared, "rivers": [RIVER, RIVER], "values": [[4.5, 1], [5, 2]]},
    ]
    (tmp_path / "a.jsonl").write_text("\n".join(map(json.dumps, records)))
    (tmp_path / "a.csv").write_text(
        "cell,river,time,issued,surface_index,basin_index\n"
        f"{CELL},{RIVER},2026/7/1 10:00,2026/7/1 9:00,12,4.5\n{CELL + 1},{RIVER},2026/7/1 10:00,2026/7/1 9:00,3,1\n"
        f"{CELL},{RIVER},2026/7/1 11:00,2026/7/1 9:00,14,5\n{CELL + 1},{RIVER},2026/7/1 11:00,2026/7/1 9:00,lots,2\n"
        f"1234,{RIVER},2026/7/1 11:00,2026/7/1 9:00,1,2\n"
    )
    problems = []
    from_json, from_csv = (
        [
            (t.element, t.issued, t.times, t.places, t.values.tolist())
            for t in read_file(tmp_path / name, context)
        ]
        for name in ("a.jsonl", "a.csv")
        for context in [ReadContext(latest=T0, on_problem=problems.append)]
    )
    assert from_json[::-1] == from_csv and len(from_csv) == 2
    assert [problem.place[-7:] for problem in problems] == ["a.csv:5", "a.csv:6"]


@pytest.mark.parametrize(("status", "words"), [(1, "a test"), (2, "research")])
def test_a_message_that_is_not_operational_is_left_out_and_named(tmp_path, status, words):
    drill = grib((0, 2, 1), 40, 1, productionStatusOfProcessedData=status, **AT_10_M)
    (path := tmp_path / "grid").write_bytes(drill)
    with pytest.raises(InputError, match=f"marked as {words}"):
        list(read_grid(path))
    notes = []
    path.write_bytes(drill + grib((0, 0, 0), 280, 1, **AT_2_M))
    context = ReadContext(latest=T0 + 24 * HOUR, on_note=notes.append)
    assert {tile.element for tile in read_grid(path, context)} == {"temperature"}
    assert f"left out fields marked as {words}" in notes[0]
