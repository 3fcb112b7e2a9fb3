"""Live feeds: JMA's AMeDAS, Open-Meteo's forecasts, and watched directories."""

from streams.sources.live.options import LIVE_SOURCES, SourceOptions
from streams.sources.live.polling import Source
from streams.sources.live.sources import open_sources

__all__ = ["LIVE_SOURCES", "Source", "SourceOptions", "open_sources"]
