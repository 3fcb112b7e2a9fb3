"""The input: 札幌's winter for the five shipped areas, and Typhoon Noru's soil index for Kyoto's 26.

Two parts are generated from it. A second station, which comes late, has 札幌's weather of a year before. The
forecasts are the real next day with seeded errors. The typhoon is two files, so it is moved in time to come once
in every period. Every fault then meets readings, forecasts and tiles, and a burst of alerts.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

import numpy as np
import orjson

from criteria.records.readings import Readings
from criteria.records.tiles import Tile, encode_tile
from criteria.rules.area import Station
from criteria.rules.files import SHIPPED, format_area, read_directory
from criteria.rules.overrides import with_stations
from criteria.times import DAY, HOUR, parse_time
from streams.cli.rule_options import RuleOptions
from streams.sources.files import ReadContext, StationNamer, read_file

SAPPORO, LATE = STATIONS = "14163", "generated-late"
PERIOD = 36 * HOUR
MIDWINTER = parse_time("2022-01-15T00:00")
SNOWSTORM = parse_time("2022-02-05T12:00")  # its first period brings 60 cm
MOST_PERIODS = 1000

_STEP = 6 * HOUR  # of readings in a message
_LAGS = 1, 1, 2, 2, 3, 7  # in hours. At the last, an exceedance is too late to stand and must be reported.
_RUN_EVERY = 12 * HOUR
_STEPS_AFTER_THE_TYPHOON = 2

Message = Readings | Tile


@dataclass(frozen=True)
class Period:
    messages: list[Message]  # in order of arrival

    @property
    def tiles(self) -> list[int]:
        return [place for place, message in enumerate(self.messages) if isinstance(message, Tile)]


class Workload:
    def __init__(self, data: Path, directory: Path) -> None:
        """`data` holds JMA's files. The rule files are written to `directory`."""
        self.annex = data / "annex/kyoto_stand_in"
        self.rule_options = "--criteria", str(directory), "--annex", str(self.annex)
        directory.mkdir(parents=True)
        for area in read_directory(SHIPPED):
            text = format_area(with_stations(area, list(map(Station, STATIONS))))
            (directory / f"{area.code}.yaml").write_text(text, encoding="utf-8")

        records = read_file(data / "hourly/sapporo_2016-2025.csv", ReadContext())
        self._real = real = Readings.join([record for record in records if isinstance(record, Readings)])
        self._late = replace(real, station=np.full(len(real), LATE), time=real.time + 365 * DAY)
        self._typhoon = _typhoon(data, self.annex)

    def periods(self, start: int, count: int, random: Random) -> list[Period]:
        heard_until, periods = start, []
        for begin in range(start, start + count * PERIOD, PERIOD):
            steps = range(begin + _STEP, begin + PERIOD + 1, _STEP)
            landfall, lag = random.choice(steps[1:-_STEPS_AFTER_THE_TYPHOON]), random.choice(_LAGS) * HOUR
            messages: list[Message] = []
            for now in steps:
                messages.append(_between(self._real, now - _STEP, now))
                if now - lag > heard_until:
                    messages.append(_between(self._late, heard_until, heard_until := now - lag))
                if (now - begin) % _RUN_EVERY == 0:
                    messages.append(self._forecast(now, random))
                if now == landfall:
                    messages += self._typhoon_at(now)
            periods.append(Period([one for one in messages if isinstance(one, Tile) or len(one)]))
        return periods

    def _forecast(self, issued: int, random: Random) -> Readings:
        truth = _between(self._real, issued, issued + DAY)
        values = {
            "temperature": truth.column("temperature") + random.uniform(-2, 2),
            "wind_speed": truth.column("wind_speed") * random.uniform(0.8, 1.5),
            "precipitation_1h": truth.column("precipitation_1h") * random.uniform(0.5, 1.5),
            "snowfall_1h": truth.column("snowfall_1h") * random.uniform(0.5, 1.5),
        }
        rounded = {element: column.round(1) for element, column in values.items()}
        return replace(truth, issued=np.full(len(truth), issued), values=rounded)

    def _typhoon_at(self, hour: int) -> Iterator[Tile]:
        shift = hour - self._typhoon[0].known_at // HOUR * HOUR
        for tile in self._typhoon:
            times = tuple(time + shift for time in tile.times)
            yield replace(tile, times=times, issued=tile.issued and tile.issued + shift)


def save(messages: Iterable[Message], directory: Path) -> None:
    """As files for `kijun feed`, which sends them in time order."""
    with (directory / "readings.jsonl").open("wb") as lines:
        for place, message in enumerate(messages):
            if isinstance(message, Tile):
                (directory / f"{place:05}.tile").write_bytes(encode_tile(message))
            else:
                lines.writelines(orjson.dumps(record) + b"\n" for record in message.records())


def _between(readings: Readings, after: int, until: int) -> Readings:
    return readings[(readings.time > after) & (readings.time <= until)]


def _typhoon(data: Path, annex: Path) -> list[Tile]:
    """The tiles over Kyoto: the forecast, and then the analysis."""
    context = ReadContext.for_rules(RuleOptions(annex=annex).load(), StationNamer())
    records = (record for path in data.glob("grib/*_20170807*_Psw_*") for record in read_file(path, context))
    return sorted((tile for tile in records if isinstance(tile, Tile)), key=lambda tile: tile.known_at)
