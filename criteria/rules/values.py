"""The small values of a rule as text: amounts, durations, counts of days and seasons."""

import re
from collections.abc import Callable
from typing import TypeVar

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.rules.document import parse_number
from criteria.series.normals import day_of_year
from criteria.times import format_duration, parse_duration

T = TypeVar("T")
NAME = re.compile(r"\$([a-z_]+)")


def or_assumed(parse: Callable[[str], T]) -> Callable[[str], T | str]:
    """Let `$name` through a parser, for `resolve` to fill in."""
    return lambda text: text if NAME.fullmatch(text) else parse(text)


def parse_amount(text: str) -> float | str:
    """A number, `~2`, `4~5` or `$name`."""
    if NAME.fullmatch(text):
        return text
    start, tilde, end = text.rpartition("~")
    if start:
        parse_number(start)
    number = parse_number(end)
    return text if tilde else number


def parse_window(text: str) -> int:
    window = parse_duration(text)
    if not 0 < window <= limits.LONGEST_WINDOW:
        raise InputError(f"{text} must be above 0 and at most {format_duration(limits.LONGEST_WINDOW)}")
    return window


def parse_lead(text: str) -> int:
    return parse_duration(text) and parse_window(text)


def parse_days(text: str) -> int:
    days = parse_number(text)
    if not isinstance(days, int) or not 1 <= days <= limits.LONGEST_RUN_DAYS:
        raise InputError(
            f"a run must be a whole number of days from 1 to {limits.LONGEST_RUN_DAYS}, not {text}"
        )
    return days


def season_days(text: str) -> tuple[int, int]:
    """The first and last day of `11-01..04-30`, as days of the year."""
    match = re.fullmatch(r"(\d\d?)-(\d\d?)\s*\.\.\s*(\d\d?)-(\d\d?)", text)
    if match:
        first_month, first_day, last_month, last_day = map(int, match.groups())
        try:
            return day_of_year(first_month, first_day), day_of_year(last_month, last_day)
        except ValueError:
            pass
    raise InputError(f"{quoted(text)} is not a season like 11-01..04-30")


def parse_season(text: str) -> str:
    if "$" not in text:
        season_days(text)
    return text


def written(value: float | str) -> float | str:
    """30.0 as 30."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def written_duration(duration: int | str) -> str:
    return duration if isinstance(duration, str) else format_duration(duration)
