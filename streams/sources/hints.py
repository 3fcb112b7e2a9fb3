"""What the user says of a table that the table does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

# What a column can be besides an element.
ROLES = ("station", "time", "date", "year", "month", "day", "hour", "minute", "issued", "ignore")


class Meaning(NamedTuple):
    name: str  # an element, or one of ROLES
    unit: str = ""


class PartialDate(NamedTuple):
    """A day, a month or a year. What is not known is 0."""

    year: int
    month: int = 0
    day: int = 0

    def __str__(self) -> str:
        return "-".join(f"{part:02}" for part in self if part)


@dataclass(frozen=True)
class TableHints:
    columns: Mapping[str, Meaning] = field(default_factory=dict)  # by title, or by number from 1
    offset: int | None = None  # from UTC, in seconds, of times that name no zone
    date: PartialDate | None = None  # of rows that give only an hour, or only a day
    datum: float | None = None  # the zero of a tide gauge, in metres above TP
