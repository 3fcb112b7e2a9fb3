"""Daily normals (平年値), by station and element, on a calendar that has 29 February."""

from collections.abc import Mapping, Sequence
from datetime import date

DAYS_IN_CALENDAR = 366
Normals = Mapping[str, Mapping[str, Sequence[float | None]]]


def day_of_year(month: int, day: int) -> int:
    """From 0 for 1 January to 365 for 31 December."""
    return (date(2000, month, day) - date(2000, 1, 1)).days
