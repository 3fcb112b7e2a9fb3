"""Our own soil water index, for users without JMA's."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from criteria.engine.engine import Engine
from criteria.grids.layers import Layer
from criteria.grids.tanks import STEP, Inflow, Tanks, step_tanks
from criteria.records.decode import decode
from criteria.rules.area import Station
from criteria.rules.ruleset import annex_areas
from criteria.times import HOUR, MINUTE, format_time
from tests.grids.generated import T0, TOWN, Watcher, analysis, block, forecast, write_annex

CELLS = block(2, 2)
# 30 mm/h for 6 hours into empty tanks, by the hour.
FIGURES = {1: 29.78, 3: 82.70, 6: 139.01, 12: 99.04, 24: 74.98}


@pytest.fixture(scope="module")
def annex(tmp_path_factory):
    return write_annex(tmp_path_factory.mktemp("annex"), {TOWN: CELLS}, ("2_2", "2_3"))


def gauged(annex, *stations):
    return Watcher(annex, [replace(annex_areas(annex)[0], stations=tuple(map(Station, stations)))])


def reading(station, seconds, **values):
    record = {"station": station, "time": format_time(T0 + seconds), **values}
    return [decode([record], [0], None, 2**40).readings]


def soil_index(watcher):
    checks = [check for why in watcher.engine.explain(TOWN, "landslide") for check in why["checks"]]
    return next(check["value"] for check in checks if check["quantity"] == "soil_index")


def test_the_model_gives_the_known_figures():
    storage, index = np.zeros((3, 1), np.float32), {}
    for step in range(1, 24 * 6 + 1):
        storage = step_tanks(storage, np.float32([5 if step <= 36 else 0]))
        index[step / 6] = round(float(storage.sum()), 2)
    assert {hour: index[hour] for hour in FIGURES} == FIGURES


@given(st.dictionaries(st.integers(1, 48), st.sampled_from([0, 7, 30, np.nan])), st.sets(st.integers(1, 24)))
def test_stretches_of_even_rain_give_what_their_steps_give_one_by_one(hourly, tenths):
    """Hours end every five minutes here, so that they overlap and leave gaps."""
    ends = {T0 + 5 * MINUTE * number: np.float32([rain]) for number, rain in sorted(hourly.items())}
    layers = [Layer(end, end - HOUR, end, False, rain) for end, rain in ends.items()]
    inflow = Inflow(1, layers, {T0 + STEP * number: np.float32([2]) for number in tenths})
    start = stepped = Tanks(T0, np.float32([[70], [20], [20]]), np.array([HOUR]))
    for time in range(T0 + STEP, T0 + 5 * HOUR, STEP):
        stepped = stepped.run(inflow, time)
    at_once = start.run(inflow, stepped.time)
    assert (at_once.storage.tolist(), at_once.unseen.item()) == (
        stepped.storage.tolist(),
        stepped.unseen.item(),
    )


@pytest.mark.parametrize("source", ["grid", "precipitation_1h", "precipitation_10m"])
def test_so_do_rain_grids_and_gauges_across_restarts(annex, source):
    watcher, found = gauged(annex, "1"), {}
    for hour in range(1, 25):
        rain = 30 if hour <= 6 else 0
        if source == "grid":
            watcher.send(analysis("precipitation", CELLS, rain, hour))
        elif source == "precipitation_1h":
            watcher.send(reading("1", hour * HOUR, precipitation_1h=rain))
        else:
            for minutes in range(-50, 1, 10):
                watcher.send(reading("1", hour * HOUR + minutes * MINUTE, precipitation_10m=rain / 6))
        watcher.engine = Engine.load(watcher.engine.dump(), watcher.ruleset)
        found[hour] = soil_index(watcher)
    assert {hour: found[hour] for hour in FIGURES} == FIGURES
    # Tanks that have not spun up can raise a level, but not clear one.
    (alert,) = watcher.alerts
    assert (alert["level"], alert["time"]) == (
        "advisory",
        format_time(T0 + (4 * HOUR if source[-1] != "m" else 12000)),
    )
    assert alert["assumptions"] == [
        "tank_model" if source == "grid" else "tank_model_on_gauges",
        "tank_not_spun_up",
    ]


def test_after_two_weeks_the_tanks_can_say_false(annex):
    watcher = gauged(annex, "1")
    for hour in range(1, 14 * 24):
        watcher.send(reading("1", hour * HOUR, precipitation_1h=0))
    assert watcher.level("landslide") == "unknown"
    assert watcher.send(reading("1", 14 * 24 * HOUR, precipitation_1h=0)).level("landslide") == "none"


def jmas_tanks(index, first, second):
    values = {"soil_index": index, "soil_tank_1": first, "soil_tank_2": second}
    return [tile for element, value in values.items() for tile in analysis(element, CELLS, value)]


def test_they_start_from_jmas_tanks_and_run_on_the_rain_forecast(annex):
    watcher = Watcher(annex).send(
        jmas_tanks(100, 20, 40), forecast("precipitation", CELLS, [0, 0, 50, 50, 0, 0])
    )
    storage = np.float32([[20], [40], [40]])
    for step in range(24):
        storage = step_tanks(storage, np.float32([50 / 6 if step >= 12 else 0]))
    (alert,) = watcher.alerts
    assert (alert["level"], alert["onset"], alert["assumptions"]) == (
        "warning",
        format_time(T0 + 4 * HOUR),
        ["tank_model"],
    )
    assert alert["evidence"][0]["value"] == pytest.approx(storage.sum(), abs=0.01)


def test_our_tanks_can_clear_what_they_raised_but_not_what_jmas_index_did(annex):
    ours, jmas = Watcher(annex).send(jmas_tanks(110, 50, 40)), Watcher(annex).send(jmas_tanks(130, 60, 40))
    for hour in range(1, 27):
        for watcher in (ours, jmas):
            watcher.send(analysis("precipitation", CELLS, 25 * (hour == 1), hour))
    assert [(alert["action"], alert["estimated"]) for alert in ours.alerts] == [
        ("issue", True),
        ("clear", True),
    ]
    assert [alert["action"] for alert in jmas.alerts] == ["issue", "expire", "clear"]


def test_a_gauges_forecast_continues_its_tanks(annex):
    watcher = gauged(annex, "1").send(reading("1", 0, precipitation_1h=50))
    watcher.send(
        *(reading("1", hour * HOUR, precipitation_1h=50, issued=format_time(T0)) for hour in range(1, 7))
    )
    assert (watcher.level("landslide"), watcher.alerts[-1]["evidence"][0]["station"]) == ("warning", "1")


def test_a_late_reading_reaches_the_tanks(annex):
    watcher = gauged(annex, "1")
    for hour in (1, 3, 2):
        watcher.send(reading("1", hour * HOUR, precipitation_1h=30))
    assert soil_index(watcher) == FIGURES[3]


def test_any_gauge_of_the_area_counts_until_jmas_index_overrules_it(annex):
    watcher = gauged(annex, "dry", "wet")
    for hour in (-1, 0):
        watcher.send(
            reading("dry", hour * HOUR, precipitation_1h=0), reading("wet", hour * HOUR, precipitation_1h=50)
        )
    assert watcher.level("landslide") == "advisory"
    for hour in (0.5, 1, 1.5):
        watcher.send(analysis("soil_index", CELLS, 40, hour))
    assert watcher.level("landslide") == "none"
