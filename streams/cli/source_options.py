"""The options of the live feeds, shared by `feed` and `watch`."""

import dataclasses
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import click

from criteria.errors import InputError
from criteria.times import DAY, parse_duration
from streams.sources.live.options import HISTORY, LONGEST_HISTORY, SourceOptions

__all__ = ["SourceOptions", "source_options"]

_DEFAULTS = SourceOptions()


def _duration(context: click.Context, option: click.Parameter, text: str | None) -> int | None:
    try:
        duration = None if text is None else parse_duration(text)
    except InputError as error:
        raise click.BadParameter(error.cause) from None
    if option.name == "poll" and duration == 0:
        raise click.BadParameter("the shortest is 1s")
    if duration and duration > LONGEST_HISTORY:
        raise click.BadParameter(f"the longest is {LONGEST_HISTORY // DAY}d")
    return duration


def _url(context: click.Context, option: click.Parameter, url: str) -> str:
    if option.name == "marine_url" and url == "off":
        return ""
    if option.name == "mirror" and not url:
        return ""
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return url
    except ValueError:
        pass
    raise click.BadParameter("not an http or https URL")  # not quoted: it may hold a key


def _url_option(name: str, default: str, text: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(name, default=default, callback=_url, metavar="URL", help=text)


def source_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes one argument, `sources: SourceOptions`."""

    @click.option(
        "--watch",
        type=click.Path(exists=True, file_okay=False, path_type=Path),
        multiple=True,
        metavar="DIR",
        help="Take files as they are dropped here. May be repeated.",
    )
    @click.option(
        "--poll",
        callback=_duration,
        metavar="DURATION",
        help="Time between polls.  [default: amedas 1m, jma 1m, tide 5m, typhoon 10m, open-meteo 1h, directories 2s]",
    )
    @click.option(
        "--history",
        callback=_duration,
        metavar="DURATION",
        help="How far back to fetch from amedas, at start and after an outage.  "
        f"[default: {HISTORY // DAY}d, or {LONGEST_HISTORY // DAY}d with landslide curves]",
    )
    @_url_option("--mirror", "", "One server in place of all the publishers', with their paths under it.")
    @_url_option("--amedas-url", _DEFAULTS.amedas_url, "A mirror of JMA's AMeDAS data.")
    @_url_option("--open-meteo-url", _DEFAULTS.open_meteo_url, "Another Open-Meteo forecast server.")
    @_url_option("--marine-url", _DEFAULTS.marine_url, "Another Open-Meteo marine server, or `off`.")
    @_url_option(
        "--jma-url", _DEFAULTS.jma_url, "A mirror of JMA's XML feed, with the week's list beside it."
    )
    @click.option(
        "--open-meteo-calls",
        type=click.IntRange(min=0),
        metavar="N",
        help="The calls a day that Open-Meteo allows you; 0 for no limit.  [default: 10000, or 0 with an apikey]",
    )
    @functools.wraps(command)
    def with_sources(**arguments: Any) -> None:
        settings = {field.name: arguments.pop(field.name) for field in dataclasses.fields(SourceOptions)}
        command(sources=SourceOptions(**settings), **arguments)

    return with_sources
