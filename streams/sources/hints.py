"""What the user says of a table that the table does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, tzinfo


@dataclass(frozen=True)
class TableHints:
    columns: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # meaning and unit, by title
    zone: tzinfo | None = None  # of times that name none
    day: date | None = None  # of rows that give only an hour, or a day of the month
