"""The settings of the live feeds."""

from dataclasses import dataclass
from pathlib import Path

from criteria.times import DAY

LIVE_SOURCES = ("amedas", "open-meteo")
LONGEST_HISTORY = 10 * DAY  # about as long as JMA keeps its maps


@dataclass(frozen=True)
class SourceOptions:
    watch: tuple[Path, ...] = ()
    poll: float | None = None  # seconds between polls; None for each feed's own
    history: int = 7 * DAY  # the oldest of these days still has a weight of 4% in effective humidity
    amedas_url: str = "https://www.jma.go.jp/bosai/amedas/data/"
    open_meteo_url: str = "https://api.open-meteo.com/v1/forecast"
    marine_url: str = "https://marine-api.open-meteo.com/v1/marine"
