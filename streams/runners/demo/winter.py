"""The first act: a generated winter storm crosses Japan from the south-west."""

from criteria.times import parse_time
from streams.runners.demo.setting import BUOY, station_of
from streams.runners.demo.weather import Scene, Weather

_CALM = {
    "temperature": 4,
    "humidity": 75,
    "wind_speed": 3,
    "visibility": 20_000,
    "snowfall_1h": 0,
    "lightning": 0,
}
OTARU, YUBETSU = station_of("otaru"), station_of("yubetsu")

WEATHER = Weather(
    parse_time("2025-01-20T00:00"),
    {
        station_of("saza"): {
            **_CALM,
            "temperature": {0: 3, 3: 0, 7: 0, 12: 5},
            "snowfall_1h": {3: 0, 4: 1, 6: 1, 7: 0},
            "lightning": {2: 0, 3: 14, 4: 0},
        },
        station_of("takasago"): {**_CALM, "visibility": {5: 3000, 6: 80, 7: 60, 8: 900, 10: 20_000}},
        station_of("noda"): _CALM,
        BUOY: {"wave_height": {8: 1.5, 20: 6.4, 22: 6.4, 34: 1.5}},
        OTARU: {**_CALM, "temperature": -7, "snowfall_1h": {12: 0, 14: 4, 20: 6, 25: 5, 27: 0}},
        YUBETSU: {
            **_CALM,
            "temperature": -9,
            "wind_speed": {12: 4, 17: 13, 22: 19, 30: 19, 40: 4},
            "snowfall_1h": {18: 0, 19: 1, 30: 1, 31: 0},
            "visibility": {18: 8000, 19: 700, 22: 300, 30: 300, 40: 20_000},
        },
    },
    silent={YUBETSU: range(24, 54)},
)


def scenes() -> list[Scene]:
    observed = WEATHER.observed
    return [
        Scene(
            "Every town has its own criteria. In mild Saza, 3 cm of snow is enough for an advisory.",
            [observed(-24, 11)],
            title="A generated winter storm, judged by JMA's real criteria for five towns",
        ),
        Scene(
            "Otaru needs 30 cm in 12 hours. A forecast continues what has fallen, so its alerts come hours ahead. "
            "In Yubetsu the gale picks up snow.",
            [observed(12, 12), WEATHER.forecast(OTARU, 12, hours=18), observed(13, 23)],
        ),
        Scene(
            "Yubetsu's station goes silent, and its warning stays: missing data lowers nothing. Elsewhere the "
            "storm eases, and each level is held a while before it falls, so that it does not flap.",
            [observed(24, 46)],
        ),
        Scene(
            "After a day of silence Yubetsu's level becomes unknown. Only real readings can clear it.",
            [observed(47, 66)],
        ),
    ]
