"""The bound on readings between the ten-minute marks."""

import pytest

from criteria import limits
from criteria.times import HOUR, MINUTE
from tests.engine.scenes import OTARU, WINTER, Scene, records, series


@pytest.mark.parametrize("issued", [None, WINTER])
@pytest.mark.parametrize("at_once", [1, 4, 9])
def test_a_station_has_room_for_so_many_an_hour_however_they_come(monkeypatch, at_once, issued):
    monkeypatch.setattr(limits, "READINGS_PER_HOUR", 6)
    engine, crowd = Scene(OTARU).engine, series(WINTER, MINUTE, issued=issued, wind_speed=[1] * 9)
    messages = [crowd[first : first + at_once] for first in range(0, len(crowd), at_once)]
    with_room = crowd[:1] + series(WINTER, 10 * MINUTE, issued=issued, wind_speed=1)
    with_room += series(WINTER + HOUR, MINUTE, issued=issued, wind_speed=1)
    refused = [
        each for message in (*messages, with_room) for each in engine.judge(records(message)).rejections
    ]
    assert [each.kind for each in refused] == ["limit"] * 3
    assert "T00:07" in refused[0].reason
