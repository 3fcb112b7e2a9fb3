"""Episodes and hours by season. Winter (冬期) is November to April, so that no snow season is cut in two."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from criteria.times import HOUR, seconds, to_datetime
from criteria.vocabulary import RAISED_LEVELS
from streams.outputs.report.spans import Episode, Span


class Season(NamedTuple):
    start: int
    end: int
    name: str
    name_en: str


class Tally(NamedTuple):
    """Each has a number for every level from advisory up."""

    episodes: list[int]  # those that began in the season, by their peak
    hours: list[float]


def seasons_of(start: int, end: int) -> list[Season]:
    """The first and last are cut to the period."""
    whole = []
    for year in range(to_datetime(start).year - 1, to_datetime(end).year + 1):
        may, november, next_may = (
            seconds(datetime(*month, 1)) for month in ((year, 5), (year, 11), (year + 1, 5))
        )
        winter = f"{year}/{(year + 1) % 100:02}"
        whole.append(Season(may, november, f"{year}年 夏期", f"Summer {year}"))
        whole.append(Season(november, next_may, f"{winter}年 冬期", f"Winter {winter}"))
    return [
        season._replace(start=max(season.start, start), end=min(season.end, end))
        for season in whole
        if season.start <= end and start < season.end
    ]


def tally(seasons: Sequence[Season], spans: Iterable[Span], episodes: Iterable[Episode]) -> list[Tally]:
    tallies = [Tally([0] * len(RAISED_LEVELS), [0.0] * len(RAISED_LEVELS)) for _ in seasons]

    def season_at(time: int) -> int:
        return bisect_right(seasons, time, key=lambda season: season.start) - 1

    for episode in episodes:
        tallies[season_at(episode.start)].episodes[RAISED_LEVELS.index(episode.peak)] += 1
    for span in spans:
        for place in range(season_at(span.start), season_at(span.end) + 1):
            overlap = min(span.end, seasons[place].end) - max(span.start, seasons[place].start)
            tallies[place].hours[RAISED_LEVELS.index(span.level)] += overlap / HOUR
    return tallies
