"""Generated 1 km cells for the generated Japan: landslide curves, and bands of rain that cross them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.national import START, Nation
from criteria.records.places import JMA_1KM, centres, mesh_codes
from criteria.records.readings import Floats, Ints
from criteria.records.tiles import Tile
from criteria.records.tiling import Run, frame_tiles
from criteria.rules.annex import CURVE_COLUMNS
from criteria.rules.area import Area
from criteria.times import DAY, HOUR

_TOP, _LEFT = 1100, 1300  # on JMA's 1 km grid
_AREA_ROWS, _AREA_COLUMNS = 18, 12  # which gives 1,770 areas 382,320 cells
_DRY_SOIL_INDEX = {"2_1": 300, "2_2": 240, "2_3": 180}
_RUN_HOURS = 6
_FIELDS = {"precipitation": (0, 40, HOUR), "soil_index": (40, 250, 0)}  # when calm, the rise, the period


@dataclass(frozen=True)
class Land:
    """Each office is a square of areas, and the nation is a square of offices."""

    nation: Nation

    @property
    def cells(self) -> int:
        return self.nation.areas * _AREA_ROWS * _AREA_COLUMNS

    def write_annex(self, codes: Sequence[str], directory: Path) -> None:
        """No two cells share a curve, which is the worst case for memory."""
        chance = np.random.default_rng(self.nation.seed)
        titles = [f"60分雨量{rain}ミリの時の土壌雨量指数" for rain in range(CURVE_COLUMNS)]
        heading = f"# Generated.\n二次細分区域コード,格子番号,{','.join(titles)}\n".encode("cp932")
        spelt = np.array([f",{value}" for value in range(1000)], "S4")  # curves stay within three digits
        for table, dry in _DRY_SOIL_INDEX.items():
            for office in range(self.nation.offices):
                lines = [heading]
                for number in range(office, len(codes), self.nation.offices):
                    cells = self._cells_of(number)
                    falls = (chance.random((len(cells), CURVE_COLUMNS)) < 0.4).cumsum(axis=1)
                    curves = spelt[dry + chance.integers(0, 40, (len(cells), 1)) - falls.clip(max=80)]
                    lines += (
                        b"%b,%d%b\n" % (codes[number].encode(), cell, curve.tobytes())
                        for cell, curve in zip(cells.tolist(), curves, strict=True)
                    )
                (directory / f"{table}_generated{office}.csv").write_bytes(b"".join(lines))

    def with_positions(self, areas: Sequence[Area]) -> list[Area]:
        """Each station stands in the first area that it serves, where the grids continue its readings."""
        positions: dict[str, dict[str, Any]] = {}
        for number, area in enumerate(areas):
            for station, latitude, longitude in zip(
                area.stations, *centres(self._cells_of(number)), strict=False
            ):
                positions.setdefault(station.id, {"latitude": float(latitude), "longitude": float(longitude)})
        return [
            replace(area, stations=tuple(replace(each, **positions[each.id]) for each in area.stations))
            for area in areas
        ]

    def cycle(self, time: int) -> Iterator[Tile]:
        """An analysis and a six-hour run, of rain and of the soil index."""
        ahead = [time + hours * HOUR for hours in range(1, _RUN_HOURS + 1)]
        for element in _FIELDS:
            yield from self._tiles(element, None, [time])
            yield from self._tiles(element, time, ahead)

    def rain_analysis(self, time: int) -> Iterator[Tile]:
        return self._tiles("precipitation", None, [time])

    def _tiles(self, element: str, issued: int | None, times: Iterable[int]) -> Iterator[Tile]:
        side = self._areas_across * self._offices_across
        frame = JMA_1KM.part(
            slice(_TOP, _TOP + side * _AREA_ROWS), slice(_LEFT, _LEFT + side * _AREA_COLUMNS)
        )
        rows, columns = np.ogrid[: frame.rows, : frame.columns]

        def storm(at: int) -> Floats:
            phase = 2 * math.pi * (at - START) / (5 * DAY)
            return np.asarray((np.sin(rows / 140 + columns / 90 - phase) * 5 - 4).clip(0), np.float64)

        calm, rise, period = _FIELDS[element]
        yield from frame_tiles(
            Run(element, issued, period), frame, ((at, calm + rise * storm(at)) for at in times)
        )

    @property
    def _offices_across(self) -> int:
        return math.ceil(math.sqrt(self.nation.offices))

    @property
    def _areas_across(self) -> int:
        return math.ceil(math.sqrt(self.nation.areas / self.nation.offices))

    def _cells_of(self, number: int) -> Ints:
        within, office = divmod(number, self.nation.offices)
        corner = np.array(divmod(office, self._offices_across)) * self._areas_across
        down, across = corner + divmod(within, self._areas_across)
        rows, columns = np.ogrid[:_AREA_ROWS, :_AREA_COLUMNS]
        return mesh_codes(_TOP + down * _AREA_ROWS + rows, _LEFT + across * _AREA_COLUMNS + columns).ravel()
