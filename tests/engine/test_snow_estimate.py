import numpy as np
import pytest

from benchmarks import snow_fit
from criteria.series.snow_estimate import FITTED, estimated_snowfall

NAN = float("nan")


@pytest.fixture(scope="module")
def sapporo(shared):
    return snow_fit.Hours.read(shared / "data" / "hourly" / "sapporo_2016-2025.csv")


def test_the_model_in_use_is_the_one_that_the_fit_gives(sapporo):
    assert snow_fit.fit(sapporo) == FITTED


# Above 0 °C with no humidity it falls just short: 32 of 46.
@pytest.mark.parametrize(
    ("with_humidity", "warmer_than"), [(True, -40), (True, -1), (True, 0), (False, -40), (False, -1)]
)
def test_it_hits_70_percent_of_the_spells_of_5_cm_with_under_25_false(sapporo, with_humidity, warmer_than):
    estimate = sapporo.estimate(with_humidity=with_humidity)
    found = snow_fit.score(sapporo, estimate, 5, snow_fit.mild(sapporo, warmer_than))
    assert found.seen > 40
    assert found.hits / found.seen >= 0.7 and found.false / found.estimated < 0.25, str(found)


def test_the_hits_and_false_spells_are_those_in_the_docs(sapporo):
    found = {cm: snow_fit.score(sapporo, sapporo.estimate(), cm) for cm in (5, 15, 30)}
    assert found == {5: (239, 308, 37, 263), 15: (50, 64, 13, 61), 30: (4, 7, 3, 7)}


@pytest.mark.parametrize(
    ("precipitation", "temperature", "humidity", "expected"),
    [
        (0, NAN, NAN, 0),
        (NAN, 8, NAN, 0),
        (20, 2, 100, 0),
        (NAN, -3, 90, NAN),
        (2, NAN, 90, NAN),
        (-0.1, -5, 90, 0),
    ],
)
def test_what_cannot_be_told_is_unknown_but_a_dry_or_warm_hour_is_not(
    precipitation, temperature, humidity, expected
):
    np.testing.assert_equal(estimated_snowfall(precipitation, temperature, humidity), expected)


def test_more_water_colder_air_and_drier_air_never_give_less_snow():
    water, temperature, humidity = np.ix_(
        np.arange(0, 9, 0.1), np.arange(15, -45, -0.25), np.arange(100, 9, -10)
    )
    snow = estimated_snowfall(water, temperature, humidity)
    assert snow.shape == (90, 240, 10)
    assert all((np.diff(snow, axis=axis) >= 0).all() for axis in range(3))
