"""The demo's rules: the five shipped areas' own criteria, on generated stations and generated tables.

The cold summer needs normals, and the typhoon marks and annex values, that JMA's sheets do not hold. Those
here are made up, and are written to a temporary directory for one run.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from criteria.records.places import centres
from criteria.rules.annex import CURVE_COLUMNS
from criteria.rules.area import Area, Gauge, Station
from criteria.rules.files import SHIPPED, format_area, read_directory
from criteria.rules.overrides import with_stations
from criteria.series.normals import DAYS_IN_CALENDAR
from criteria.vocabulary import RAISED_LEVELS, Level, Zone
from streams.sources.criteria_directory import NORMALS

TAKASAGO = "2821600"
TOWNS = {"0120300": "otaru", "0155900": "yubetsu", "0350300": "noda", TAKASAGO: "takasago", "4239100": "saza"}
BUOY, RIVER, TIDE = "demo-buoy", "demo-river", "demo-tide"
JULY_NORMAL = {"otaru": 20, "yubetsu": 17, "noda": 20, "takasago": 26, "saza": 27}  # the daily mean, in °C

_LABEL = "# GENERATED for kijun's demo. These are not JMA's values.\n"
_RIVER = Gauge(RIVER, dict(zip(RAISED_LEVELS, (2.5, 3.5, 4.5, 6.0), strict=True)))
_TIDE = Gauge(TIDE, {Level.URGENT: 2.2, Level.EMERGENCY: 3.5}, element="tide_level")
_SURFACE_INDEX = {
    "レベル５大雨特別警報": 40,
    "レベル４大雨危険警報": 30,
    "レベル３大雨警報": 20,
    "レベル２大雨注意報": 12,
}
_SOIL_INDEX = {"2_1": 300, "2_2": 220, "2_3": 130}  # with no rain; each millimetre takes off half of one


def station_of(town: str) -> str:
    return f"demo-{town}"


def write_setting(criteria: Path, annex: Path) -> tuple[int, ...]:
    """Fill two new directories, and give the cells that the annex covers."""
    areas = {
        area.code: _with_generated_stations(area) for area in read_directory(SHIPPED) if area.code in TOWNS
    }
    criteria.mkdir()
    for code, area in areas.items():
        (criteria / f"{code}.yaml").write_text(_LABEL + format_area(area), "utf-8")

    (criteria / NORMALS).mkdir()
    (criteria / NORMALS / "generated.csv").write_text(_LABEL + "".join(_normals()), "utf-8")

    cells = areas[TAKASAGO].cells[Zone.LOWLAND]
    annex.mkdir()
    levels = {f"{level}の表面雨量指数基準値": value for level, value in _SURFACE_INDEX.items()}
    _write_table(annex / "1_1_hyogo.csv", cells, levels)
    _write_table(annex / "1_3_hyogo.csv", cells, {})
    for table, dry in _SOIL_INDEX.items():
        curve = {f"60分雨量{rain}ミリの時の土壌雨量指数": dry - rain // 2 for rain in range(CURVE_COLUMNS)}
        _write_table(annex / f"{table}_hyogo.csv", cells, curve)
    return cells


def _normals() -> Iterator[str]:
    """Level through each month, and 24 °C lower in January than in July."""
    yield "station,month,day,temperature_mean,temperature_min,temperature_max\n"
    for town, july in JULY_NORMAL.items():
        for day in (date(2000, 1, 1) + timedelta(index) for index in range(DAYS_IN_CALENDAR)):
            mean = july - 4 * abs(day.month - 7)
            yield f"{station_of(town)},{day.month},{day.day},{mean},{mean - 3},{mean + 3}\n"


def _with_generated_stations(area: Area) -> Area:
    def placed(id_: str, name: str, zone: Zone) -> Station:
        cells = area.cells[zone]
        latitudes, longitudes = centres(np.array([cells[len(cells) // 2]]))
        return Station(id_, name, zone, round(float(latitudes[0]), 4), round(float(longitudes[0]), 4))

    stations = [placed(station_of(TOWNS[area.code]), f"{area.name}デモ", Zone.LOWLAND)]
    if TOWNS[area.code] == "noda":
        stations.append(placed(BUOY, f"{area.name}沖デモ", Zone.SEA))
    area = with_stations(area, stations)
    return replace(area, rivers=(_RIVER,), tides=(_TIDE,)) if area.code == TAKASAGO else area


def _write_table(path: Path, cells: Iterable[int], columns: dict[str, int]) -> None:
    rows: list[tuple[object, ...]] = [("二次細分区域コード", "格子番号", *columns)]
    rows += [(TAKASAGO, cell, *columns.values()) for cell in cells]
    path.write_text(_LABEL + "".join(",".join(map(str, row)) + "\n" for row in rows), "cp932")
