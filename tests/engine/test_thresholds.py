"""Every threshold of every sheet, on it and just off it. The figures are read from the sheets, not the rule files."""

import pytest

from criteria.times import DAY, HOUR, parse_time
from criteria.vocabulary import Level
from tests.engine.scenes import (
    NODA,
    OTARU,
    SAZA,
    SPRING,
    SUMMER,
    TAKASAGO,
    WINTER,
    YUBETSU,
    Scene,
    flat_normals,
    series,
)

ZONES = ("lowland", "upland", "sea")
NORMAL = 0

# Advisory and warning, in the lowland, the upland and at sea.
BY_ZONE = {
    "wind": {
        OTARU: [(13, 18), (13, 18), (15, 25)],
        YUBETSU: [(12, 20), (12, 20), (15, 25)],
        NODA: [(10, 16), (10, 16), (15, 20)],
        TAKASAGO: [(12, 20), (12, 20), (15, 25)],
        SAZA: [(10, 20)] * 3,
    },
    "snowstorm": {
        OTARU: [(11, 16), (11, 16), (15, 25)],
        YUBETSU: [(10, 18), (10, 18), (15, 25)],
        NODA: [(10, 16), (10, 16), (15, 20)],
        TAKASAGO: [(12, 20), (12, 20), (15, 25)],
        SAZA: [(10, 20)] * 3,
    },
    "heavy_snow": {
        OTARU: [(30, 50)] * 2,
        YUBETSU: [(30, 50)] * 2,
        NODA: [(15, 30), (20, 50)],
        TAKASAGO: [(5, 10)] * 2,
        SAZA: [(3, 10), (5, 20)],
    },
    "high_wave": {
        OTARU: [(3, 6)] * 3,
        YUBETSU: [(3, 6)] * 3,
        NODA: [(3, 6)] * 3,
        TAKASAGO: [(1.5, 3)] * 3,
        SAZA: [(2.5, 6)] * 3,
    },
    "fog": {
        OTARU: [(200,), (200,), (500,)],
        YUBETSU: [(200,)] * 3,
        NODA: [(100,), (100,), (500,)],
        TAKASAGO: [(100,), (100,), (500,)],
        SAZA: [(100,), (100,), (500,)],
    },
}
WEATHER = {
    "wind": lambda value: series(WINTER, wind_speed=value),
    "snowstorm": lambda value: series(WINTER, wind_speed=value, snowfall_1h=1),
    "heavy_snow": lambda value: series(WINTER, snowfall_1h=[1, *[0] * 10, round(value - 1, 1)]),
    "high_wave": lambda value: series(WINTER, wave_height=value),
    "fog": lambda value: series(WINTER, visibility=value),
}
ZONED = [
    pytest.param(hazard, code, zone, level, threshold, id=f"{code}-{hazard}-{level}-{zone}")
    for hazard, areas in BY_ZONE.items()
    for code, zones in areas.items()
    for zone, thresholds in zip(ZONES, zones, strict=False)
    for level, threshold in zip(("advisory", "warning"), thresholds, strict=False)
]


@pytest.mark.parametrize(("hazard", "code", "zone", "level", "threshold"), ZONED)
def test_thresholds_by_zone(hazard, code, zone, level, threshold):
    on = Scene(code, {"S": zone}).send(WEATHER[hazard](threshold))
    assert on.level(hazard) == level
    assert on.of(hazard)[-1]["zones"] == [zone]
    assert (threshold, threshold) in [
        (item["value"], item["threshold"]) for item in on.of(hazard)[-1]["evidence"]
    ]

    off = Scene(code, {"S": zone}).send(
        WEATHER[hazard](round(threshold + (0.1 if hazard == "fog" else -0.1), 1))
    )
    assert Level(off.level(hazard)).rank == {"advisory": 0, "warning": 2}[level]


def spot(start=WINTER):
    return lambda **values: series(start, **values)


def days(start):
    return lambda count, **values: series(
        start, **{name: [value] * 24 * count for name, value in values.items()}
    )


def dry(humidity, mean, wind_speed=0, hours=2):
    """Three days at a mean humidity, and then a morning that ends on a dry reading."""
    wind = [0] * (78 - hours) + [wind_speed] * hours
    return series(SPRING, humidity=[mean] * 72 + [99] * 5 + [humidity], wind_speed=wind)


def melt(total):
    return series(SPRING, precipitation_1h=[2] * 24, snowmelt_1h=[1] * 21 + [0, 0, round(total - 69, 1)])


def wet_snow(temperature, snowfall_1h, hours):
    return series(WINTER, temperature=temperature, snowfall_1h=[0] * 3 + [snowfall_1h] * hours)


def one_reading_a_day(count, odd, rest):
    return series(SUMMER, temperature=([rest] * 12 + [odd] + [rest] * 11) * count)


def cold_nights(count, night, now):
    return series(WINTER, temperature=([5] * 5 + [night] + [5] * 18) * count + [5, now])


def frost_on(date):
    return series(parse_time(f"2022-{date}T04:00"), temperature=-1)


# Area, hazard, the weather, and for each of its figures the value on the threshold and one just off it.
NORTH = [
    ("snowmelt", melt, {"total": (70, 69.9)}),
    ("dry_air", dry, {"humidity": (30, 30.1), "mean": (60, 60.1)}),
    ("avalanche", spot(), {"snowfall_24h": (30, 29.9)}),
    ("avalanche", days(SPRING), {"count": (1, 0), "snow_depth": (50, 49.9), "temperature": (5, 4.9)}),
    ("low_temperature", spot(), {"temperature": (NORMAL - 8, NORMAL - 7.9)}),
    ("frost", spot(SPRING), {"temperature": (3, 3.1)}),
    (
        "ice_accretion",
        spot(),
        {"sea_temperature": (4, 4.1), "temperature": (-5, -4.9), "wind_speed": (8, 7.9)},
    ),
    ("snow_accretion", wet_snow, {"temperature": (2, 2.1), "snowfall_1h": (1, 0.9), "hours": (3, 2)}),
    ("snow_accretion", wet_snow, {"temperature": (-2, -2.1), "snowfall_1h": (1, 0), "hours": (3, 1)}),
]
ROWS = [
    *((code, *row) for code in (OTARU, YUBETSU) for row in NORTH),
    *((code, "thunder", spot(), {"lightning": (1, 0)}) for code in (OTARU, YUBETSU, NODA, TAKASAGO, SAZA)),
    (OTARU, "low_temperature", days(SUMMER), {"count": (2, 1), "temperature": (NORMAL - 5, NORMAL - 4.9)}),
    (YUBETSU, "low_temperature", days(SUMMER), {"count": (2, 1), "temperature": (NORMAL - 4, NORMAL - 3.9)}),
    (
        NODA,
        "dry_air",
        dry,
        {"humidity": (40, 40.1), "mean": (65, 65.1), "wind_speed": (7, 6.9), "hours": (2, 1)},
    ),
    (NODA, "dry_air", dry, {"humidity": (35, 35.1), "mean": (60, 60.1)}),
    (NODA, "avalanche", days(SPRING), {"count": (2, 1), "snow_depth": (50, 49.9), "temperature": (5, 4.9)}),
    (NODA, "low_temperature", days(SUMMER), {"count": (4, 3), "temperature": (NORMAL - 4, NORMAL - 3.9)}),
    (
        NODA,
        "low_temperature",
        lambda **v: one_reading_a_day(rest=5, **v),
        {"count": (4, 3), "odd": (-4, -3.9)},
    ),
    (NODA, "low_temperature", spot(), {"temperature": (-6, -5.9)}),
    (NODA, "frost", spot(SPRING), {"temperature": (2, 2.1)}),
    (NODA, "ice_accretion", spot(), {"snowfall_12h": (15, 14.9), "temperature": (-1.9, -2)}),
    (NODA, "snow_accretion", spot(), {"snowfall_12h": (15, 14.9), "temperature": (-1.9, -2)}),
    (TAKASAGO, "dry_air", dry, {"humidity": (40, 40.1), "mean": (60, 60.1)}),
    (TAKASAGO, "avalanche", spot(), {"snow_depth": (70, 69.9), "snowfall_24h": (20, 19.9)}),
    (TAKASAGO, "avalanche", spot(), {"snow_depth": (50, 49.9), "temperature": (9, 8.9)}),
    (TAKASAGO, "avalanche", spot(), {"snow_depth": (50, 49.9), "precipitation_24h": (10, 9.9)}),
    (TAKASAGO, "low_temperature", spot(), {"temperature": (-4, -3.9)}),
    (TAKASAGO, "frost", spot(SPRING), {"temperature": (2, 2.1)}),
    (TAKASAGO, "frost", frost_on, {"date": ("04-10", "11-10")}),
    (TAKASAGO, "snow_accretion", spot(), {"snowfall_24h": (20, 19.9), "temperature": (2, 2.1)}),
    (SAZA, "dry_air", dry, {"humidity": (45, 45.1), "mean": (65, 65.1)}),
    (SAZA, "dry_air", lambda mean: dry(99, mean), {"mean": (60, 60.1)}),
    (
        SAZA,
        "avalanche",
        spot(),
        {"snow_depth": (100, 99.9), "temperature": (3, 2.9), "sunshine_1h": (0.5, 0.4)},
    ),
    (
        SAZA,
        "avalanche",
        spot(),
        {"snow_depth": (100, 99.9), "temperature": (1.1, 1), "precipitation_1h": (0.5, 0)},
    ),
    (SAZA, "avalanche", spot(), {"snow_depth": (100, 99.9), "snowfall_24h": (30, 29.9)}),
    (SAZA, "low_temperature", days(SUMMER), {"count": (5, 4), "temperature": (NORMAL - 4, NORMAL - 3.9)}),
    (SAZA, "low_temperature", spot(), {"temperature": (-3, -2.9)}),
    (SAZA, "frost", spot(SPRING), {"temperature": (4, 4.1)}),
    (SAZA, "frost", frost_on, {"date": ("11-30", "12-01")}),
    (SAZA, "frost", frost_on, {"date": ("03-15", "03-14")}),
    *(
        (SAZA, hazard, spot(), {"snowfall_12h": (3, 2.9), "temperature": edge, "humidity": (90, 89.9)})
        for hazard in ("ice_accretion", "snow_accretion")
        for edge in ((-2, -2.1), (2, 2.1))
    ),
]


def met(code, hazard, weather, normal=NORMAL, zone="lowland"):
    return Scene(code, {"S": zone}, normals=flat_normals(normal)).send(weather).level(hazard) == "advisory"


@pytest.mark.parametrize(("code", "hazard", "weather", "figures"), ROWS)
def test_each_figure_of_a_row_decides_it(code, hazard, weather, figures):
    on = {name: values[0] for name, values in figures.items()}
    assert met(code, hazard, weather(**on))
    for name, (_, off) in figures.items():
        assert not met(code, hazard, weather(**on | {name: off})), name


def test_noda_avalanche_by_new_snow_is_for_the_upland_only():
    assert met(NODA, "avalanche", series(WINTER, snowfall_24h=40), zone="upland")
    assert not met(NODA, "avalanche", series(WINTER, snowfall_24h=39.9), zone="upland")
    assert not met(NODA, "avalanche", series(WINTER, snowfall_24h=40))


def test_noda_winter_cold_against_the_normal():
    assert met(NODA, "low_temperature", series(WINTER, temperature=-6), normal=-1)
    assert not met(NODA, "low_temperature", series(WINTER, temperature=-6), normal=-1.1)

    assert met(NODA, "low_temperature", cold_nights(4, -5, -6), normal=-3)
    assert not met(NODA, "low_temperature", cold_nights(3, -5, -6), normal=-3)
    assert not met(NODA, "low_temperature", cold_nights(4, -4.9, -6), normal=-3)
    assert not met(NODA, "low_temperature", cold_nights(4, -5, -5.9), normal=-3)


@pytest.mark.parametrize("code", [OTARU, YUBETSU])
def test_the_winter_rule_runs_from_november_to_april(code):
    def cold_at(time):
        return met(code, "low_temperature", series(parse_time(time) - HOUR, temperature=NORMAL - 8))

    assert cold_at("2022-11-01T01:00")
    assert cold_at("2022-04-30T24:00")
    assert not cold_at("2022-10-31T24:00")
    assert not cold_at("2022-05-01T01:00")


@pytest.mark.parametrize("code", [OTARU, YUBETSU, NODA, TAKASAGO, SAZA])
def test_frost_is_not_judged_in_midwinter(code):
    assert not met(code, "frost", series(WINTER + 10 * DAY, temperature=-10))


@pytest.mark.parametrize(("visibility", "level"), [(999, "advisory"), (1000, "none"), (None, "advisory")])
def test_blinding_snow_needs_poor_visibility_where_it_is_reported(visibility, level):
    weather = series(WINTER, wind_speed=11, snowfall_1h=1, visibility=visibility)
    assert Scene(OTARU).send(weather).level("snowstorm") == level


@pytest.mark.parametrize(("temperature", "level"), [(1, "advisory"), (1.1, "none")])
def test_without_a_gauge_cold_precipitation_is_snow(temperature, level):
    scene = Scene(SAZA).send(series(WINTER, wind_speed=10, precipitation_1h=0.5, temperature=temperature))
    assert scene.level("snowstorm") == level
    assert scene.record("snowstorm")["status"] == "ok"
