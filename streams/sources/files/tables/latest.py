"""JMA's 最新の気象データ: a row for each station, in files such as pre1h00_rct.csv.

Most of them call their value just 現在値 or 今日の最大値, so only the file's name says what it is.
"""

import re
from dataclasses import replace

from criteria.errors import InputError, quoted
from streams.sources.files.tables.header import Header
from streams.sources.files.tables.titles import Title, parse_title
from streams.sources.tabular.cells import tidy

FORMAT = "JMA's latest data (最新の気象データ)"

_NAME = re.compile(r"(?<![a-z])(pre|snd)(\d+)h|(?<![a-z])(predaily|mxsnc|snc|mxwsp|gust)")
_KINDS = {"pre": "降水量", "snd": "降雪量", "predaily": "日降水量", "snc": "積雪", "mxsnc": "積雪"}
_WINDS = {"mxwsp": "風速", "gust": "瞬間風速"}
_TODAY = re.compile(r"(?:今日|\d\d?日)の(最[大高低深]\D*)")
_EXTREMES = ("temperature", "wind_speed", "snow_depth")


def recognise(header: Header, file_name: str) -> None:
    titles = header.titles
    if not any(title.text.startswith("現在時刻") and title.role == "year" for title in titles):
        return
    header.format = FORMAT
    match = _NAME.search(file_name.lower())
    kind = match and (match[1] or match[3])
    words = (f"{match[2]}時間" if match and match[2] else "") + (_KINDS | _WINDS).get(kind or "", "")
    for position, title in enumerate(titles):
        if title.given and title.field and _TODAY.fullmatch(title.stem):
            titles[position] = _at_its_time(title, titles)
        elif title.role or title.given:
            continue
        elif title.stem == "現在値":
            titles[position] = _as(title, words or _unknown(titles, title))
        elif today := _TODAY.fullmatch(title.stem):
            bare = today[1] == "最大値"
            if bare and title.unit == "m/s":
                words = words or _unknown(titles, title)
            extreme = _as(title, f"最大{words}" if bare else today[1])
            if extreme.quantity in _EXTREMES and not extreme.unknown:
                titles[position] = _at_its_time(extreme, titles)


def _as(title: Title, words: str) -> Title:
    return replace(parse_title(words), text=title.text, stem=title.stem, unit=title.unit)


def _unknown(titles: list[Title], title: Title) -> str:
    if any(title.given and title.field for title in titles):
        return ""
    example = {"mm": "precipitation_1h", "cm": "snowfall_12h"}.get(title.unit, "wind_speed")
    raise InputError(
        f"only the file's name tells what {quoted(title.text)} is. Keep JMA's name, like pre1h00_rct.csv, "
        f"or pass --column '{title.stem}={example}'"
    )


def _at_its_time(extreme: Title, titles: list[Title]) -> Title:
    """The day is not over, so its extreme so far is a reading at the time that it was measured (起時)."""
    parts = {
        role: position
        for role, word in (("hour", "時"), ("minute", "分"))
        for position, title in enumerate(titles)
        if re.match(rf"{re.escape(extreme.stem)}起時 ?\({word}\)", tidy(title.text))
    }
    if "hour" not in parts and any(title.stem.startswith("現在") and title.quantity for title in titles):
        return extreme
    for position, title in enumerate(titles):
        if title.role in ("hour", "minute"):
            titles[position] = replace(title, role="repeat")
        elif title.role == "quality" and title.stem == extreme.stem:
            titles[position] = replace(title, role="quality_so_far")
    for role, position in parts.items():
        titles[position] = Title(titles[position].text, role)
    return replace(extreme, statistics=frozenset()) if "hour" in parts else extreme
