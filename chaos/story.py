"""The input: 札幌's winter for the five shipped areas, and Typhoon Noru's soil index for Kyoto's 26.

The typhoon is two files, so it is moved in time to come once in every chapter. Every fault then meets both
readings and tiles, and a burst of alerts.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import orjson

from criteria.records.readings import Readings
from criteria.records.tiles import Tile, encode_tile
from criteria.rules.area import Station
from criteria.rules.files import SHIPPED, format_area, read_directory
from criteria.rules.overrides import with_stations
from criteria.times import HOUR, parse_time
from streams.cli.rule_options import RuleOptions
from streams.sources.files import ReadContext, StationNamer, read_file

WINTER = parse_time("2021-11-01T00:00"), parse_time("2022-04-01T00:00")
MOST_CHAPTERS = 200  # each needs hours enough for the typhoon, and some after it

_SAPPORO = "14163"
_MESSAGES = 24  # of readings in a chapter, at most
_MESSAGES_AFTER_THE_TYPHOON = 8

Message = Readings | Tile


@dataclass(frozen=True)
class Chapter:
    messages: list[Message]
    directory: Path  # the same, as files for `kijun feed`

    @property
    def tiles(self) -> list[int]:
        return [place for place, message in enumerate(self.messages) if isinstance(message, Tile)]


@dataclass(frozen=True)
class Story:
    rule_options: tuple[str, ...]
    chapters: list[Chapter]


def write_story(data: Path, directory: Path, chapters: int, random: Random) -> Story:
    """`data` holds JMA's files."""
    criteria, annex = directory / "criteria", data / "annex/kyoto_stand_in"
    criteria.mkdir(parents=True)
    for area in read_directory(SHIPPED):
        text = format_area(with_stations(area, [Station(_SAPPORO)]))
        (criteria / f"{area.code}.yaml").write_text(text, encoding="utf-8")

    winter, typhoon = _winter(data), _typhoon(data, annex)
    return Story(
        ("--criteria", str(criteria), "--annex", str(annex)),
        [
            _saved(_with_typhoon(_cut(hours, _MESSAGES), typhoon, random), directory / f"{number:03}")
            for number, hours in enumerate(_cut(winter, chapters))
        ],
    )


def _winter(data: Path) -> Readings:
    records = read_file(data / "hourly/sapporo_2016-2025.csv", ReadContext())
    decade = Readings.join([record for record in records if isinstance(record, Readings)])
    return decade[(decade.time > WINTER[0]) & (decade.time <= WINTER[1])]


def _typhoon(data: Path, annex: Path) -> list[Tile]:
    """The tiles over Kyoto: the forecast, and then the analysis."""
    context = ReadContext.for_rules(RuleOptions(annex=annex).load(), StationNamer())
    records = (record for path in data.glob("grib/*_20170807*_Psw_*") for record in read_file(path, context))
    return sorted((tile for tile in records if isinstance(tile, Tile)), key=lambda tile: tile.known_at)


def _cut(readings: Readings, parts: int) -> list[Readings]:
    bounds = np.linspace(0, len(readings), min(parts, len(readings)) + 1, dtype=int).tolist()
    return [readings[start:end] for start, end in pairwise(bounds)]


def _with_typhoon(readings: list[Readings], typhoon: list[Tile], random: Random) -> list[Message]:
    hour = int(random.choice(readings[1:-_MESSAGES_AFTER_THE_TYPHOON]).time[-1])
    shift = hour - typhoon[0].known_at // HOUR * HOUR
    messages: list[Message] = [*readings, *(_moved(tile, shift) for tile in typhoon)]
    return sorted(messages, key=lambda message: int(np.min(message.known_at)))


def _moved(tile: Tile, shift: int) -> Tile:
    times = tuple(time + shift for time in tile.times)
    return replace(tile, times=times, issued=tile.issued and tile.issued + shift)


def _saved(messages: list[Message], directory: Path) -> Chapter:
    directory.mkdir()
    with (directory / "readings.jsonl").open("wb") as lines:
        for place, message in enumerate(messages):
            if isinstance(message, Tile):
                (directory / f"{place:03}.tile").write_bytes(encode_tile(message))
            else:
                lines.writelines(orjson.dumps(record) + b"\n" for record in message.records())
    return Chapter(messages, directory)
