"""Live feeds: JMA's AMeDAS, Open-Meteo's forecasts, and watched directories."""

from streams.live.options import LIVE_SOURCES, SourceOptions
from streams.live.polling import Source
from streams.live.sources import open_sources

__all__ = ["LIVE_SOURCES", "Source", "SourceOptions", "open_sources"]
