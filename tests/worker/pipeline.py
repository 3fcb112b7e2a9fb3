"""Generated weather, and the router and a shard joined by a list in place of Kafka."""

import json
from collections import deque

from aiokafka import ConsumerRecord

from criteria.times import HOUR, format_time, parse_time
from streams.cli.rule_options import RuleOptions, _stations
from streams.runners.worker.entries import Rules, encode_entry
from streams.runners.worker.judging import Judging, Output
from streams.runners.worker.local_rules import LocalRules
from streams.runners.worker.router import Router
from streams.runners.worker.shard import Plan, Shard

START = parse_time("2022-02-06T00:00")
LATEST = parse_time("2030-01-01T00:00")
OTARU, NODA, TAKASAGO = "0120300", "0350300", "2821600"
TOPIC, GRIDS = "t.observations", "t.grids"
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
    return ConsumerRecord(topic, partition, offset, stamp, 0, None, data, None, 0, 0, ())


def messages(values, first=0, **place):
    return [message(value, offset, **place) for offset, value in enumerate(values, first)]


class Pipeline:
    """One partition, unless another number is given. `log` and `shard` are the first's."""

    def __init__(self, ruleset=None, partitions=1):
        self.ruleset = ruleset or rules()
        self.logs, self.table, self.output = [[] for _ in range(partitions)], {}, Output()
        self.log = self.logs[0]
        self.restart()
        for partition, entry in enumerate(LocalRules(self.ruleset).entries(partitions)):
            self.append(entry, partition)

    def restart(self):
        self.judging, local, count = Judging(), LocalRules(self.ruleset), len(self.logs)
        self.shards = [Shard(n, count, self.table, self.judging, lambda: local) for n in range(count)]
        self.shard = self.shards[0]

    def announce(self, ruleset):
        self.append(Rules.of(ruleset.offices, ruleset.annex))

    def append(self, entry, partition=0):
        log = self.logs[partition]
        for value in [entry] if isinstance(entry, bytes) else encode_entry(entry):
            log.append(message(value, len(log), topic="t.log", partition=partition))

    def route(self, batch):
        router = Router(self.ruleset, len(self.logs))
        routed = (router.route_grids if batch[0].topic == GRIDS else router.route_observations)(batch, LATEST)
        self.output.dead_letters += routed.dead_letters
        for partition, entry in routed.entries:
            self.append(entry, partition)

    def judge(self, most=None):
        waiting = {shard: deque(self.logs[shard.partition][shard.position :][:most]) for shard in self.shards}
        while any(waiting.values()):
            plan = Plan()
            for shard, batch in waiting.items():
                shard.take(batch, plan, 2**20)
            self.output.dead_letters += plan.dead_letters
            for part in self.judging.run(plan.steps):
                self.output.add(part)
        return self.output

    def checkpoint(self):
        """Its writes, in order."""
        return [pair for shard in self.shards for writes in shard.checkpoint() for pair in writes.items()]

    def write(self, writes):
        for key, value in writes:
            self.table[key] = value
            if value is None:
                del self.table[key]

    def store(self, most=None):
        """With `most`, the worker dies after that many writes."""
        self.write(self.checkpoint()[:most])
        if most is not None:
            self.restart()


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
