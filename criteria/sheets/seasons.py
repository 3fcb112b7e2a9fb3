"""Seasons and date ranges, as the text of a `Season`."""

import calendar
import re

from criteria.sheets.spelling import COUNT, number

ALL_YEAR = "01-01..12-31"
_MIDSUMMER = "08-01"  # late frosts come before it, and early ones after
_DATE = rf"{COUNT}月(?:{COUNT}日|[上中下]旬|末日?)?"
_RANGE = rf"(?:{_DATE}|{COUNT})(?:~|から|-){_DATE}(?:まで)?"
_FROST = "[早初晩遅]霜期?"
_OPEN_ENDED = rf"{_DATE}(?:以降|以後|から|まで|以前)"
_NAMED = {
    "通年|年間(?:を通[じし]て)?|季節に(?:限らず|よらず|かかわらず)": ALL_YEAR,
    "夏[期季場]|暖候期": "$summer",
    "冬[期季場]|寒候期": "$winter",
    "[早初]霜期?": "$early_frost",
    "[晩遅]霜期?": "$late_frost",
}
_NAME = "|".join(_NAMED)
_PARTS_OF_MONTH = {
    "上旬": (1, 10),
    "中旬": (11, 20),
    "下旬": (21, 31),
    "末": (31, 31),
    "末日": (31, 31),
    "": (1, 31),
}

SEASON = "|".join(
    (
        rf"(?:{_NAME})\({_RANGE}\)",
        rf"{_RANGE}(?:の{_FROST})?",
        rf"{_OPEN_ENDED}(?:の?{_FROST})?",
        rf"{_FROST}\({_OPEN_ENDED}\)",
        _DATE,
        rf"(?:{_NAME})間?",
    )
)


def season_dates(words: str) -> str | None:
    """Words that match `SEASON`. None where they name a day that does not exist."""
    try:
        if dates := re.search(_RANGE, words):
            first, last = re.split("~|から|-", dates[0].removesuffix("まで"))
            return f"{_ends(first)[0]}..{_ends(last)[1]}"
        if date := re.search(_DATE, words):
            first, last = _ends(date[0])
            is_early = re.search("[早初]霜", words) if "霜" in words else first >= _MIDSUMMER
            frost = "$early_frost" if is_early else "$late_frost"
            if re.search("まで|以前", words):
                first = f"{frost}_start"
            elif re.match(_OPEN_ENDED, words[date.start() :]):
                last = f"{frost}_end"
            return f"{first}..{last}"
    except ValueError:
        return None
    return next(dates for name, dates in _NAMED.items() if re.match(name, words))


def _ends(date: str) -> tuple[str, str]:
    """The first and last day of `5月`, `5月中旬` or `5月15日`."""
    month_text, _, part = date.partition("月")
    month = int(number(month_text))
    length = calendar.monthrange(2000, month)[1]
    if part in _PARTS_OF_MONTH:
        first, last = (min(day, length) for day in _PARTS_OF_MONTH[part])
    else:
        first = last = int(number(part.removesuffix("日")))
    if not 1 <= first <= length:
        raise ValueError(date)
    return f"{month:02}-{first:02}", f"{month:02}-{last:02}"
