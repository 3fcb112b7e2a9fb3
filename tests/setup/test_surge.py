"""Which gauge an area's surge marks are held against."""

import numpy as np
import pytest

from streams.authoring.surge import surge_gauges
from streams.authoring.tide_table import read_coasts
from tests.setup.publishers import coast, tide_area, tide_gauge

OURS, THEIRS = "2821600", "2820100"
HERE = np.array([34.75]), np.array([134.8])
NEAR, FURTHER, FAR = (
    tide_gauge(code, 34.75, longitude)
    for code, longitude in (("100001", 134.7), ("100002", 134.5), ("100003", 133.5))
)


def chosen(ours, theirs=()):
    gauges, notes = surge_gauges(OURS, read_coasts(tide_area({OURS: ours, THEIRS: theirs}), "table"), HERE)
    return {gauge.station: (*gauge.marks.values(), gauge.datum) for gauge in gauges}, " ".join(notes)


def test_an_area_with_no_gauge_keeps_its_own_marks_and_borrows_from_its_stretch_of_coast():
    theirs = [coast("b", [NEAR], {"level4": 90}), coast("a", [FURTHER], {"level4": 95})]
    gauges, notes = chosen([coast("a")], theirs)
    assert gauges == {"100002": (1.8, 2.6, "TP")} and "27 km away" in notes
    assert chosen([coast("c")], theirs)[0].keys() == {"100001"}
    gauges, notes = chosen([coast("c")], [coast("b", [FAR])])
    assert not gauges and "urgent 1.8 m" in notes


def test_a_gauge_on_two_stretches_takes_the_lower_marks():
    ours = [coast("a", [NEAR]), coast("b", standard={"level4": 150, "level5": 300})]
    assert chosen(ours)[0] == {"100001": (1.5, 2.6, "TP")}


def test_an_islands_datum_serves_only_its_own_area():
    island = NEAR | {"reference": "MSL（平均潮位）"}
    gauges, notes = chosen([coast("a", [island])])
    assert gauges == {"100001": (1.8, 2.6, "MSL")} and "not TP" in notes
    assert not chosen([coast("a")], [coast("a", [island])])[0]


@pytest.mark.parametrize("fault", [{"reference": "観測基準面"}, {"missing": True}])
def test_a_gauge_on_another_zero_or_out_of_service_is_passed_over(fault):
    assert chosen([coast("a", [NEAR | fault])], [coast("a", [FURTHER])])[0].keys() == {"100002"}


@pytest.mark.parametrize(
    ("standard", "cause"),
    [
        ({"advisory": 120, "warning": 230}, "before May 2026"),
        ({"level4": 1.8, "level5": 2.6}, "no height in centimetres"),
        ({"level4": "high"}, "no height in centimetres"),
        ({"level4": 260, "level5": 180}, "below `level4`"),
        ({"lv4": 180}, "no `level4`"),
    ],
)
def test_marks_are_never_guessed(standard, cause):
    gauges, notes = chosen([coast("a", [NEAR], standard)])
    assert not gauges and cause in notes
