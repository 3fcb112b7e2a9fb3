"""Times are whole seconds since the epoch, and days are JST."""

import re
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache

from criteria.errors import InputError, quoted

MINUTE = 60
HOUR = 3600
DAY = 86400
JST_OFFSET = 9 * HOUR
JST = timezone(timedelta(seconds=JST_OFFSET))

# Earlier than any real time, and far enough from the limits of int64 to do sums on.
NEVER = -(2**40)

_EPOCH = datetime(1970, 1, 1, 9, tzinfo=JST)
_FIRST_YEAR = 1872  # JMA's oldest observations
_UNITS = {"d": DAY, "h": HOUR, "m": MINUTE, "s": 1}
_DURATION_PART = re.compile(r"(\d{1,9}(?:\.\d+)?)\s*(d|h|min|m|s)\s*")


def seconds(moment: datetime) -> int:
    """A datetime as our time. One without an offset is JST."""
    aware = moment if moment.tzinfo else moment.replace(tzinfo=JST)
    return (aware - _EPOCH) // timedelta(seconds=1)


def to_datetime(time: int) -> datetime:
    return _EPOCH + timedelta(seconds=time)


@lru_cache(maxsize=4096)
def format_time(time: int) -> str:
    return to_datetime(time).isoformat()


def day_end(day: date) -> int:
    """24:00 of a day, which is when its daily values are complete."""
    return seconds(datetime(day.year, day.month, day.day)) + DAY


@lru_cache(maxsize=4096)
def parse_time(text: str) -> int:
    """An ISO 8601 time. 24:00 is the end of its day, as JMA writes it."""
    spelled, late = re.subn(r"(?<=\d[T ])24(?=:00(?!:(?!00)))", "00", text.strip())
    try:
        moment = datetime.fromisoformat(spelled)
        if _FIRST_YEAR <= moment.year < 9999:
            return seconds(moment) + late * DAY
    except ValueError:
        pass
    raise InputError(f"{quoted(text)} is not a time like 2022-02-06T13:00:00+09:00")


def parse_date(text: str) -> date:
    try:
        day = date.fromisoformat(text.strip())
        if _FIRST_YEAR <= day.year < 9999:
            return day
    except ValueError:
        pass
    raise InputError(f"{quoted(text)} is not a date like 2022-02-06")


def parse_duration(text: str) -> int:
    """`0`, `90s`, `10m`, `1h30m` or `2d`, in seconds."""
    text = text.strip()
    if text == "0":
        return 0
    if not text or _DURATION_PART.sub("", text):
        raise InputError(f"{quoted(text)} is not a duration like 0, 30m, 3h or 2d")
    return round(sum(float(count) * _UNITS[unit[0]] for count, unit in _DURATION_PART.findall(text)))


def format_duration(duration: int) -> str:
    unit = next(unit for unit in "hms" if duration % _UNITS[unit] == 0)
    return f"{duration // _UNITS[unit]}{unit}"
