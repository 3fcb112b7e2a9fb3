"""A generated typhoon over all of Japan, to look at the page with: `python -m tests.status.nation ../shared`.

The towns, their cells and their stations are real. Every town borrows the criteria of 高砂市, and the weather
and the telegrams are made up.
"""

import json
import math
import sys
import threading
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from criteria.engine.engine import Engine
from criteria.records.decode import decode
from criteria.records.places import centres
from criteria.records.telegrams import FeedCheck
from criteria.rules.area import Station
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.overrides import with_stations
from criteria.rules.ruleset import RuleSet
from criteria.times import HOUR, format_time, parse_time
from criteria.vocabulary import Zone
from streams.outputs.status import EngineStatus
from tests.jma.generated import parsed
from tests.status import japan
from tests.status.site import serving

NOW = parse_time("2025-09-18T15:00")
SPIKING_STATION = "44132"  # 東京, far from the storm


def towns(shared):
    def read(name):
        return json.loads((shared / "data" / name).read_text("utf-8"))

    index, table = read("areas/area.json"), read("stations/amedastable.json")
    (model,) = (area for area in read_directory(SHIPPED) if area.name == "高砂市")
    cells = defaultdict(list)
    for (code, name), own in japan.municipalities(shared / japan.CELLS).items():
        cells[code] += own
        if "市" in name[:-1] and name.endswith("区"):
            cells[name[: name.index("市") + 1]] += own

    stations = [
        Station(code, each["kjName"], latitude=_degrees(*each["lat"]), longitude=_degrees(*each["lon"]))
        for code, each in table.items()
        if each["elems"][2] != "0"  # it measures wind
    ]
    positions = np.array([(station.latitude, station.longitude) for station in stations])
    for code, town in index["class20s"].items():
        if own := cells.get(code[:5]) or cells.get(town["name"].partition("市")[0] + "市"):
            distances = np.linalg.norm(positions - np.mean(centres(np.array(own)), axis=1), axis=1)
            area = with_stations(model, [stations[at] for at in distances.argsort()[:2]])
            office = index["class10s"][index["class15s"][town["parent"]]["parent"]]["parent"]
            names = {"code": code, "name": town["name"], "name_en": town["enName"], "office": office}
            yield replace(area, **names, cells={Zone.LOWLAND: tuple(sorted(set(own)))})


def _degrees(whole, minutes):
    return whole + minutes / 60


def weather(station, hour, may_spike=False):
    """The centre crosses Shikoku at hour 0, on its way north-east."""
    km = (
        math.hypot(station.latitude - 33.3 - hour * 0.17, (station.longitude - 133.6 - hour * 0.2) * 0.83)
        * 111
    )
    storm, ripple = math.exp(-((km / 250) ** 2)), math.sin(int(station.id) + hour)
    is_spike = may_spike and (station.id, hour) == (SPIKING_STATION, 0)
    return {
        "station": station.id,
        "time": format_time(NOW + hour * HOUR),
        "wind_speed": 29.4
        if is_spike
        else round(3 + 19 * storm * (1 + math.sin(int(station.id)) / 6) + ripple, 1),
        "temperature": round(50 - 0.7 * station.latitude + ripple, 1),
        "humidity": round(72 + 22 * storm + 3 * ripple),
        "precipitation_1h": round(80 * storm**2) / 2,
    }


def status(shared):
    areas = list(towns(shared))
    stations = {station.id: station for area in areas for station in area.stations}.values()
    source = EngineStatus(Engine(RuleSet(areas)), generated=True)

    def judge(hours, **fields):
        items = [
            weather(station, hour, may_spike=not fields) | fields for hour in hours for station in stations
        ]
        source.recent.add(source.engine.judge([decode(items, range(len(items)), None, NOW).readings]).alerts)

    judge(range(-24, -1))
    judge(range(-1, 25), issued=format_time(NOW - 2 * HOUR))
    judge([-1])
    judge([0])

    warned = defaultdict(dict)
    for area in areas:
        wind = max(weather(area.stations[0], hour)["wind_speed"] for hour in range(1, 7))
        warned[area.office][area.code] = "05 発表" if wind > 18 else "15 発表" if wind > 13 else ""
    for office, kinds in warned.items():
        source.jma.take(parsed("VPWW58", NOW - HOUR, kinds, office=office))
    source.jma.take(FeedCheck(NOW, NOW))
    return source


if __name__ == "__main__":
    with serving(status(Path(sys.argv[1]))) as site:
        print(site.url, flush=True)
        threading.Event().wait()
