"""From the names on a command line to one source."""

from collections.abc import Sequence

from criteria.errors import InputError, quoted
from streams.sources.files import ReadContext
from streams.sources.live.amedas import AmedasFeed
from streams.sources.live.directory import DirectoryFeed
from streams.sources.live.open_meteo import OpenMeteoFeed
from streams.sources.live.options import LIVE_SOURCES, SourceOptions
from streams.sources.live.polling import Feed, Poller, Source


def open_sources(
    names: Sequence[str], options: SourceOptions, context: ReadContext, since: int | None = None
) -> Source:
    """The named feeds and the watched directories. AMeDAS goes on after `since`, the data already had."""
    if unknown := [name for name in names if name not in LIVE_SOURCES]:
        raise InputError(f"{quoted(unknown[0])} is not a live source; they are {' and '.join(LIVE_SOURCES)}")
    feeds: list[Feed] = []
    if "amedas" in names:
        feeds.append(AmedasFeed(options, context, since))
    feeds += [DirectoryFeed(directory, options, context) for directory in options.watch]
    if "open-meteo" in names:
        if not context.points:
            raise InputError("no station in the rules has a latitude and longitude", "open-meteo")
        feeds.append(OpenMeteoFeed(options, context))
        if options.marine_url:
            feeds.append(OpenMeteoFeed(options, context, marine=True))
    if not feeds:
        raise InputError(f"name a source: {', '.join(LIVE_SOURCES)} or --watch DIR")
    return Poller(feeds, context)
