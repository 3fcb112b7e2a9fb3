"""A short way to write weather and read levels. All readings here are generated."""

from dataclasses import replace
from functools import cache

from criteria.engine.engine import Engine
from criteria.records.decode import decode
from criteria.rules.area import Station
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.overrides import with_hold, with_stations
from criteria.rules.ruleset import RuleSet
from criteria.times import HOUR, format_time, parse_time
from criteria.vocabulary import Zone

OTARU, YUBETSU, NODA, TAKASAGO, SAZA = "0120300", "0155900", "0350300", "2821600", "4239100"
WINTER, SPRING, SUMMER = (parse_time(f"2022-{day}T00:00") for day in ("01-10", "04-10", "07-10"))
FAR_FUTURE = 2**34


@cache
def shipped(code):
    return next(area for area in read_directory(SHIPPED) if area.code == code)


def flat_normals(value, station="S"):
    return {station: {f"temperature_{kind}": [value] * 366 for kind in ("mean", "min", "max")}}


def series(start, every=HOUR, station="S", issued=None, **elements):
    """Readings from one interval after `start`. A lone value stands for all of them."""
    count = max((len(values) for values in elements.values() if isinstance(values, list)), default=1)
    return [
        {"station": station, "time": format_time(start + every * (index + 1))}
        | ({} if issued is None else {"issued": format_time(issued)})
        | {name: values[index] if isinstance(values, list) else values for name, values in elements.items()}
        for index in range(count)
    ]


def records(*messages):
    """Messages, each a list of wire records, as one batch."""
    items = [item for message in messages for item in message]
    numbers = [number for number, message in enumerate(messages) for _ in message]
    decoded = decode(items, range(len(items)), numbers, FAR_FUTURE)
    assert not decoded.rejections
    return [decoded.readings, *decoded.notices]


class Scene:
    """One shipped area, judged by the stations named (S, in the lowland, by default) or else by its own."""

    def __init__(self, code, stations=None, hold=0, normals=None, annex=None, **changes):
        area = shipped(code)
        if stations != "own":
            area = with_stations(
                area, [Station(id_, zone=Zone(z)) for id_, z in (stations or {"S": "lowland"}).items()]
            )
        self.area = replace(area if hold is None else with_hold(area, hold), **changes)
        self.engine = Engine(RuleSet([self.area], normals, annex))
        self.alerts = []
        self.rejections = []

    def send(self, *items):
        """One message."""
        return self.take(self.engine.judge(records([each for item in items for each in _listed(item)])))

    def wait_until(self, time):
        return self.take(self.engine.advance(time))

    def take(self, outcome):
        self.alerts += outcome.alerts
        self.rejections += outcome.rejections
        return self

    def of(self, hazard):
        return [alert for alert in self.alerts if alert["hazard"] == hazard]

    def level(self, hazard):
        return self.of(hazard)[-1]["level"] if self.of(hazard) else "none"

    def story(self, hazard, start):
        """The level that each alert gave, by hours since `start`."""
        return [((parse_time(alert["time"]) - start) / HOUR, alert["level"]) for alert in self.of(hazard)]

    def record(self, hazard):
        return next(record for record in self.engine.levels() if record["hazard"] == hazard)


def _listed(item):
    return item if isinstance(item, list) else [item]
