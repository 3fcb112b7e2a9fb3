"""The third act: a generated typhoon nears Takasago, with 1 km grids, a river and the tide."""

from collections.abc import Sequence

import numpy as np

from criteria.engine.office import Record
from criteria.records.notices import Cyclone
from criteria.records.tiling import cell_tiles
from criteria.times import parse_time
from streams.runners.demo.setting import BUOY, RIVER, TAKASAGO, TIDE, TOWNS, station_of
from streams.runners.demo.weather import CALM, Course, Scene, Weather, value_at

_RAIN: Course = {0: 0, 6: 10, 12: 25, 18: 50, 26: 70, 32: 0}
_GRIDS: dict[str, Course] = {
    "precipitation": _RAIN,
    "soil_index": {0: 50, 9: 110, 17: 205, 24: 310},
    "surface_index": {0: 0, 12: 8, 15: 14, 21: 24, 24: 28},
}
_RUN_HOURS = 6

WEATHER = Weather(
    parse_time("2025-09-18T00:00"),
    {station_of(town): CALM for town in TOWNS.values()}
    | {
        station_of("takasago"): {
            # No rain gauge, which would stand in for the grids between their analyses.
            **{element: value for element, value in CALM.items() if element != "precipitation_1h"},
            "wind_speed": {0: 4, 9: 12, 15: 19, 18: 27, 22: 30, 36: 6},
        },
        station_of("saza"): {**CALM, "wind_speed": {15: 5, 18: 11, 24: 13, 30: 4}},
        station_of("noda"): {**CALM, "wind_speed": {26: 3, 38: 19}},
        BUOY: {"wave_height": {0: 1, 18: 2.4, 25: 2.8, 40: 7}},
        RIVER: {"water_level": {0: 0.8, 12: 2.0, 18: 3.7}},
        TIDE: {"tide_level": {0: 0.4, 14: 0.9, 21: 2.3, 23: 2.6, 30: 0.8}},
    },
)


def scenes(cells: Sequence[int]) -> list[Scene]:
    def three_hours(last: int) -> list[Record]:
        return [WEATHER.observed(last - 2, last), *_grids(cells, last)]

    cyclone = Cyclone("Generated", WEATHER.time(15), WEATHER.time(27), (TAKASAGO,), pressure=925, max_wind=50)
    forecasts = [WEATHER.forecast(id_, 18, hours=24) for id_ in (*map(station_of, TOWNS.values()), BUOY)]
    return [
        Scene(
            "The grids, the annex tables (別紙) and the river and tide marks are all made up, and are not JMA's. "
            "The tide forecast raises the storm surge 18, 12 and 6 hours ahead.",
            [WEATHER.observed(-24, 0), WEATHER.forecast(TIDE, 0, hours=30), *three_hours(3), *three_hours(6)],
            title="A generated typhoon, judged on generated tables",
        ),
        Scene(
            "Rain soaks the hills. Each 1 km cell's soil water is judged against its curve, six hours ahead.",
            [*three_hours(9), *three_hours(12), *three_hours(15)],
        ),
        Scene(
            "The typhoon deepens to 925 hPa, and a cluster of cells passes the highest curve: level 5. "
            "It will reach Noda tomorrow, which is too far ahead for an alert, but shows in the outlook.",
            [cyclone, *three_hours(18), *forecasts],
        ),
    ]


def _grids(cells: Sequence[int], hour: int) -> list[Record]:
    """An analysis and a run of each element, a tenth stronger in the last cell than in the first."""
    relief = np.linspace(0.9, 1, len(cells))
    tiles: list[Record] = []
    for issued, hours in ((None, [hour]), (WEATHER.time(hour), range(hour + 1, hour + _RUN_HOURS + 1))):
        for element, course in _GRIDS.items():
            values = np.outer([value_at(course, each) for each in hours], relief)
            tiles += cell_tiles(element, cells, list(map(WEATHER.time, hours)), values, issued=issued)
    return tiles
