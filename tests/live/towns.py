"""佐々町's shipped rules, with generated surge marks and a sea point, and an engine that follows feeds."""

from dataclasses import replace
from functools import cache

from criteria.engine.engine import Engine
from criteria.rules.area import Gauge, Station
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.ruleset import RuleSet
from criteria.vocabulary import Level, Zone

SAZA, SASEBO, SEA, GAUGE = "4239100", "84266", "sea-4239100", "188438"


@cache
def shipped():
    return {area.code: area for area in read_directory(SHIPPED)}


def saza(datum="TP"):
    area = shipped()[SAZA]
    land = [station for station in area.stations if station.id == SASEBO]
    gauge = Gauge(GAUGE, {Level.URGENT: 2.0, Level.EMERGENCY: 2.6}, element="tide_level", datum=datum)
    return RuleSet([replace(area, stations=(*land, Station(SEA, "", Zone.SEA, 33.2, 129.5)), tides=(gauge,))])


def alerts(ruleset, follower, hazard):
    """What a fresh engine makes of all that the feeds brought. It must refuse none of it."""
    engine, found = Engine(ruleset), []
    for batch in follower.batches:
        outcome = engine.judge(batch)
        assert not outcome.rejections
        found += [alert for alert in outcome.alerts if alert["hazard"] == hazard]
    return found
