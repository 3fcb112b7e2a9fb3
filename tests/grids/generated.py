"""Generated annexes and tiles for tests. None of these values is JMA's."""

import numpy as np

from criteria.engine.engine import Engine
from criteria.records.places import mesh_codes
from criteria.records.tiling import cell_tiles
from criteria.rules.ruleset import RuleSet, annex_areas
from criteria.times import HOUR, parse_time
from streams.sources.grids import read_annex

T0 = parse_time("2026-07-01T09:00:00+09:00")
TOWN, NEIGHBOUR, ACROSS_THE_BORDER = "2899800", "2899900", "2699900"  # two in Hyogo, one in Kyoto
RIVER = 86060001

_LEVELS = ("レベル５大雨特別警報", "レベル４大雨危険警報", "レベル３大雨警報", "レベル２大雨注意報")
_CURVE = ["市町村等", "格子番号", *(f"60分雨量{rain}ミリの時の土壌雨量指数" for rain in range(151))]
HEADERS = {
    "1_1": ["格子番号", *(f"{level}の表面雨量指数基準値" for level in _LEVELS)],
    "1_2": [
        *("格子番号", "河川番号", "河川名"),
        *(f"{level}の流域雨量指数基準値" for level in _LEVELS[:2]),
        *(
            f"{level}の{what}雨量指数基準値"
            for level in _LEVELS[2:]
            for what in ("流域", "複合基準における流域", "複合基準における表面")
        ),
    ],
    "1_3": ["格子番号"],
    "1_4": ["格子番号", "河川番号"],
    **dict.fromkeys(("2_1", "2_2", "2_3"), _CURVE),
}


def block(rows, columns, top=0, left=0):
    """The mesh codes of a rectangle of cells, row by row. (0, 0) is in Hyogo."""
    down, across = np.mgrid[1560 + top : 1560 + top + rows, 1340 + left : 1340 + left + columns]
    return mesh_codes(down.ravel(), across.ravel()).tolist()


def curve(top):
    """Falls by 1 for each millimetre of rain, up to 50."""
    return [top - min(rain, 50) for rain in range(151)]


def table_text(kind, rows):
    """A table as JMA lays it out. Each row starts with its area's code."""
    first = "二次細分区域コ－ド" if kind.startswith("2") else "二次細分区域コード"
    lines = [["#件名:generated for tests", "更新日:令和8年5月28日"], [first, *HEADERS[kind]], *rows]
    return "".join(",".join(map(str, line)) + "\r\n" for line in lines)


def write_annex(directory, cells_by_area, tables=tuple(HEADERS), listed=lambda cell: True):
    """Every cell gets the same values, for levels 2, 3, 4 and 5:

    surface 10, 20, 30, 40; basin 5, 10, 15, 20; compound (4 and 6), (8 and 12); curves from 120, -, 200, 300.
    """
    places = [(area, cell) for area, cells in cells_by_area.items() for cell in cells]
    rows = {
        "1_1": [[*place, 40, 30, 20, 10] for place in places],
        "1_2": [[*place, RIVER, "試験川", 200, 150, 100, 80, 12, 50, 40, 6] for place in places],
        "1_3": [place for place in places if listed(place[1])],
        "1_4": [[*place, RIVER] for place in places if listed(place[1])],
    }
    for kind, top in (("2_1", 300), ("2_2", 200), ("2_3", 120)):
        rows[kind] = [[area, f"試験{area}", cell, *curve(top)] for area, cell in places]
    directory.mkdir(exist_ok=True)
    for kind in tables:
        (directory / f"{kind}_hyogo.csv").write_bytes(table_text(kind, rows[kind]).encode("cp932"))
    return read_annex(directory)


def analysis(element, cells, values, hours=0):
    """Tiles of one value for all the cells, or one for each, some hours after T0."""
    rivers = RIVER if element == "basin_index" else None
    return cell_tiles(element, cells, [T0 + round(hours * HOUR)], values, rivers=rivers)


def forecast(element, cells, steps, hours=0):
    """A run issued some hours after T0, with an item of `steps` for each following hour."""
    issued, rivers = T0 + round(hours * HOUR), RIVER if element == "basin_index" else None
    values = [np.broadcast_to(np.asarray(step, float), len(cells)) for step in steps]
    times = [issued + HOUR * (step + 1) for step in range(len(steps))]
    return cell_tiles(element, cells, times, values, issued=issued, rivers=rivers)


class Watcher:
    """An engine on an annex, which keeps the alerts."""

    def __init__(self, annex, areas=()):
        self.ruleset = RuleSet([*areas, *annex_areas(annex, areas)], annex=annex)
        self.engine, self.alerts = Engine(self.ruleset), []

    def send(self, *records):
        """One message, of lists of records."""
        outcome = self.engine.judge([record for part in records for record in part])
        assert outcome.rejections == []
        self.alerts += outcome.alerts
        return self

    def wait_until(self, hours):
        self.alerts += self.engine.advance(T0 + round(hours * HOUR)).alerts
        return self

    def level(self, hazard, area=TOWN):
        return next(r["level"] for r in self.engine.levels() if (r["area"], r["hazard"]) == (area, hazard))
