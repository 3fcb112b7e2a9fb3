"""Generated weather, and the router and a shard joined by a list in place of Kafka."""

import json

from aiokafka import ConsumerRecord

from criteria.times import HOUR, format_time, parse_time
from streams.cli.rule_options import RuleOptions, _stations
from streams.runners.worker.desk import Output
from streams.runners.worker.entries import Rules, encode_entry
from streams.runners.worker.router import Router
from streams.runners.worker.shard import Shard

START = parse_time("2022-02-06T00:00")
LATEST = parse_time("2030-01-01T00:00")
OTARU, NODA, TAKASAGO = "0120300", "0350300", "2821600"
TOPIC = "t.observations"
# Three areas in three offices, all judged by station A.
OPTIONS = ("--area", f"{OTARU},{NODA},{TAKASAGO}", "--station", "A", "--hold", "0")


def rules(areas=(OTARU, NODA), stations=("A",), hold=0):
    chosen = tuple(station for text in stations for station in _stations(text))
    return RuleOptions(areas=areas, stations=chosen, hold=hold).load()


def wind(hour, speed, station="A"):
    return {"station": station, "time": format_time(START + int(hour * HOUR)), "wind_speed": speed}


def gusts(count, first=0):
    """Calm and storm by turns, so that every reading after the first brings alerts."""
    return [wind(hour, 30 if hour % 2 else 1) for hour in range(first, first + count)]


def message(value, offset, *, topic=TOPIC, partition=0, timestamp=None):
    data = value if isinstance(value, bytes | None) else json.dumps(value).encode()
    stamp = 1000 + offset if timestamp is None else timestamp
    return ConsumerRecord(topic, partition, offset, stamp, 1, None, data, None, 0, 0, ())


def messages(values, first=0, **place):
    return [message(value, offset, **place) for offset, value in enumerate(values, first)]


class Rig:
    def __init__(self, ruleset=None):
        self.ruleset = ruleset or rules()
        self.log, self.table, self.output = [], {}, Output()
        self.restart()
        self.append(Rules.of(self.ruleset.offices))

    def restart(self):
        self.shard = Shard(0, 1, self.table, lambda: self.ruleset)

    def append(self, entry):
        self.log.append(
            message(entry if isinstance(entry, bytes) else encode_entry(entry), len(self.log), topic="t.log")
        )

    def route(self, batch):
        routed = Router(self.ruleset).route_observations(batch, LATEST)
        self.output.dead_letters += routed.dead_letters
        for entry in routed.entries:
            self.append(entry)

    def judge(self, most=None):
        if batch := self.log[self.shard.position :][:most]:
            for part in self.shard.judge(batch):
                self.output.alerts += part.alerts
                self.output.dead_letters += part.dead_letters
        return self.output

    def store(self, most=None):
        self.table.update(list(self.shard.checkpoint().items())[:most])


def chains(alerts):
    """By area and hazard, with repeats dropped. A repeat must be the same as the first."""
    first, by_pair = {}, {}
    for alert in alerts:
        if first.setdefault(alert["id"], alert) is alert:
            by_pair.setdefault((alert["area"], alert["hazard"]), []).append(alert)
        assert first[alert["id"]] == alert
    return by_pair


def levels(alerts, area=OTARU, hazard="wind"):
    return [alert["level"] for alert in chains(alerts).get((area, hazard), [])]
