"""Tables that a data frame made of AMeDAS's or Open-Meteo's JSON. Their titles are its keys, with no units."""

import re
from dataclasses import replace

from streams.sources.files.json_formats import amedas
from streams.sources.files.json_formats.open_meteo_variables import element_of
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.titles import Title

_AMEDAS_ALONE = re.compile(r"(?:precipitation|snow|sun)\d+[hm]")
_OPEN_METEO_ALONE = re.compile(r"(?:temperature|relative_?humidity)_2m\w*|wind_?speed_10m\w*")
_IN_OTHER_UNITS = ("wind_speed", "snow_depth", "sunshine")  # km/h, m and s, unless the request chose others


def recognise(draft: Draft) -> None:
    titles = draft.header.titles
    free = {position: title for position, title in enumerate(titles) if not title.given}
    if any(_AMEDAS_ALONE.fullmatch(title.text.lower()) for title in titles):
        for position, title in free.items():
            # A weather code is not an element as it stands.
            if title.stem in amedas.ELEMENTS and title.stem != "weather":
                titles[position] = Title(title.text, field=amedas.ELEMENTS[title.stem])
    elif any(_OPEN_METEO_ALONE.fullmatch(title.text.lower()) for title in titles):
        draft.note("its titles are Open-Meteo's, but its values are judged as if they were measured")
        for position, title in free.items():
            titles[position] = _as_open_meteo(title)


def _as_open_meteo(title: Title) -> Title:
    element = element_of("hourly", title.text.lower()) or element_of("daily", title.text.lower())
    if not element or element == "thunder" or title.quantity in ("precipitation", "snowfall"):
        return title
    if element.startswith(_IN_OTHER_UNITS):
        return Title(title.text, quantity=element)  # so it is ignored for want of a unit
    return replace(title, field=element, quantity="", unknown="")
