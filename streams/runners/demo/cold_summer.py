"""The second act: a generated cold spell in July, against generated normals."""

from criteria.times import parse_time
from streams.runners.demo.setting import BUOY, JULY_NORMAL, TOWNS, station_of
from streams.runners.demo.weather import CALM, Course, Scene, Weather

SAZA = station_of("saza")
_BELOW_NORMAL = (0, 4.5, 5.5, 5.5, 5, 4.5, 0, 0)  # °C, day by day
_SWING = 3  # °C from a day's mean to its extremes


def _temperature(normal: float) -> Course:
    """Coldest at 6:00, and warmest at 18:00."""
    return {
        24 * day + hour: normal - below + swing
        for day, below in enumerate(_BELOW_NORMAL)
        for hour, swing in ((1, -_SWING / 6), (6, -_SWING), (18, _SWING), (24, 0))
    }


WEATHER = Weather(
    parse_time("2025-07-09T00:00"),
    {
        BUOY: {"wave_height": 1},
        **{
            station_of(town): {**CALM, "temperature": _temperature(JULY_NORMAL[town])}
            for town in TOWNS.values()
        },
    },
)


def scenes() -> list[Scene]:
    observed = WEATHER.observed
    return [
        Scene(
            "The normals (平年値) are made up too. Yubetsu needs two days in a row 4 °C below them.",
            [observed(0, 95)],
            title="A generated cold summer, judged against generated normals",
        ),
        Scene(
            "Otaru needs 5 °C. Saza needs three cold days seen and two more to come: its third ends, and a "
            "forecast supplies the two.",
            [observed(96, 96), WEATHER.forecast(SAZA, 96, hours=48)],
        ),
        Scene(
            "Noda's sheet says only 「数日」, which a named assumption makes four. Then the warmth returns.",
            [observed(97, 192)],
        ),
    ]
