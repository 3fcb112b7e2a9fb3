"""高砂市's real curves, on generated rain from the feeds."""

import pytest

from criteria.rules.ruleset import RuleSet
from criteria.times import DAY, HOUR, parse_time
from streams.sources.grids.annex_files import read_annex
from tests.live.following import Follower
from tests.live.replies import forecast
from tests.live.towns import alerts, shipped

NOW = parse_time("2025-07-20T12:00")
RAIN = 30  # mm an hour, which from dry ground stays under the curves for 6 h


@pytest.mark.parametrize(("earlier", "is_raised"), [(0, False), (12, True)])
def test_rain_of_days_ago_starts_the_tanks_and_forecast_rain_continues_them(
    server, shared, earlier, is_raised
):
    area = shipped()["2821600"]
    ruleset = RuleSet([area], annex=read_annex(shared / "data/annex/takasago"))
    for moment in range(NOW - 10 * DAY, NOW + 1, HOUR):
        rain = {"precipitation1h": [earlier * (2 * DAY < NOW - moment < 4 * DAY) / 2, 0]}
        server.put_map(moment, {station.id: rain for station in area.stations})
    server.files["/forecast"] = lambda query: forecast(
        query, NOW, lambda *at: {"precipitation": RAIN * (at[2] > NOW)}
    )
    follower = Follower(["amedas", "open-meteo"], server.source_options(marine_url=""), ruleset=ruleset)
    follower.run(lambda: any("issued" in record for record in follower.records))
    found = [(alert["level"], alert["basis"]) for alert in alerts(ruleset, follower, "landslide")]
    assert found == [("warning", "forecast")] * is_raised
    assert follower.noted("JMA keeps about 10 days")
