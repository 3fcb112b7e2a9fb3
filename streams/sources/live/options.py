"""The settings of the live feeds."""

from dataclasses import dataclass
from pathlib import Path

from criteria.times import DAY

LIVE_SOURCES = ("amedas", "open-meteo", "tide", "typhoon", "jma")

HISTORY = 7 * DAY  # the oldest of these days still has a weight of 4% in effective humidity
LONGEST_HISTORY = 15 * DAY  # enough to start the soil tanks, where the server keeps so much


@dataclass(frozen=True)
class SourceOptions:
    watch: tuple[Path, ...] = ()
    poll: float | None = None  # seconds between polls; None for each feed's own
    history: int | None = None  # None for as much as the rules need
    amedas_url: str = "https://www.jma.go.jp/bosai/amedas/data/"
    open_meteo_url: str = "https://api.open-meteo.com/v1/forecast"
    marine_url: str = "https://marine-api.open-meteo.com/v1/marine"
    jma_url: str = "https://www.data.jma.go.jp/developer/xml/feed/extra.xml"
    mirror: str = ""  # stands in for every publisher's server
    open_meteo_calls: int | None = None  # a day; 0 for no limit, and None for the free plan's
