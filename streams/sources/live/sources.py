"""From the names on a command line to one source."""

from collections.abc import Sequence

from criteria.errors import InputError, quoted
from criteria.rules.ruleset import RuleSet
from streams.sources.files import ReadContext
from streams.sources.live.amedas import AmedasFeed
from streams.sources.live.directory import DirectoryFeed
from streams.sources.live.jma import JmaFeed
from streams.sources.live.open_meteo import open_meteo_feeds
from streams.sources.live.options import LIVE_SOURCES, SourceOptions
from streams.sources.live.polling import Feed, Poller, Source
from streams.sources.live.tide import TideFeed
from streams.sources.live.typhoon import TyphoonFeed
from streams.sources.live.wants import Wants, wants_of

_LACKS = {
    "open-meteo": "no station in the rules has a latitude and longitude",
    "tide": "no area has a tide gauge of JMA's, with its code of six digits; `kijun setup` finds them",
    "typhoon": "no criterion in the rules needs a cyclone",
}


def open_sources(
    names: Sequence[str],
    options: SourceOptions,
    context: ReadContext,
    since: int | None = None,
    *,
    ruleset: RuleSet | None = None,
) -> Source:
    """The named feeds and the watched directories, or with neither, every feed that the rules can use.

    AMeDAS goes on after `since`, the data already had.
    """
    if unknown := [name for name in names if name not in LIVE_SOURCES]:
        raise InputError(f"{quoted(unknown[0])} is not a live source; they are {', '.join(LIVE_SOURCES)}")
    wants = wants_of(ruleset) if ruleset else Wants()
    uses = {
        "amedas": True,
        "open-meteo": context.points,
        "tide": wants.tide_gauges,
        "typhoon": wants.cyclone_areas,
    }
    if ruleset and not names and not options.watch:
        names = [name for name, use in uses.items() if use and _may_choose(name, options)]
        context.on_note(f"Following {', '.join(names)}")
    unused = [name for name in names if not uses.get(name, True)]
    names = [name for name in names if name not in unused]
    for name in unused:
        if not names and not options.watch:
            raise InputError(_LACKS[name], name)
        context.on_note(f"{name}: not followed, since {_LACKS[name]}")

    feeds: list[Feed] = []
    if "jma" in names:
        feeds.append(JmaFeed(options, context))
    if "amedas" in names:
        feeds.append(AmedasFeed(options, context, since, wants.soil_gauges))
    feeds += [DirectoryFeed(directory, options, context) for directory in options.watch]
    if "tide" in names:
        feeds.append(TideFeed(options, context, wants.tide_gauges))
    if "typhoon" in names:
        feeds.append(TyphoonFeed(options, context, wants.cyclone_areas))
    if "open-meteo" in names:
        feeds += open_meteo_feeds(options, context, wants)
    if not feeds:
        raise InputError(f"name a source: {', '.join(LIVE_SOURCES)} or --watch DIR")
    return Poller(feeds, context)


def _may_choose(name: str, options: SourceOptions) -> bool:
    """Whoever has their own server for AMeDAS alone may not want any publisher to be called unasked."""
    return name == "amedas" or bool(options.mirror) or options.amedas_url == SourceOptions.amedas_url
