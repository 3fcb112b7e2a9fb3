"""A table while its meaning is being worked out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from criteria.errors import quoted
from streams.sources.context import ReadContext
from streams.sources.files.tables.header import Header
from streams.sources.files.tables.sample import Sample
from streams.sources.files.tables.stamps import Calendar
from streams.sources.files.tables.titles import Title
from streams.sources.hints import PartialDate

_TITLES_LISTED = 200


def listed(titles: Iterable[str]) -> str:
    labels = list(dict.fromkeys(map(quoted, titles)))
    more = len(labels) - _TITLES_LISTED
    return ", ".join(labels[:_TITLES_LISTED]) + (f" and {more:,} more" if more > 0 else "")


@dataclass
class Draft:
    header: Header
    sample: Sample
    separator: str
    place: str
    name: PurePosixPath
    context: ReadContext
    calendars: dict[tuple[PartialDate, str], Calendar]  # the file's, which outlast a repeated header

    # By position. Every column ends in one of these two.
    uses: dict[int, str] = field(default_factory=dict)
    ignored: dict[int, str] = field(default_factory=dict)  # with the reason
    units: dict[int, str] = field(default_factory=dict)

    @property
    def titles(self) -> list[Title]:
        return self.header.titles

    def positions(self, *roles: str) -> list[int]:
        return [position for position, title in enumerate(self.titles) if title.role in roles]

    def used_as(self, *uses: str) -> list[int]:
        return sorted(position for position, use in self.uses.items() if use in uses)

    def listed(self, positions: Iterable[int]) -> str:
        return listed(map(self.header.label, positions))

    def note(self, text: str, kind: str = "") -> None:
        self.context.note(self.place, text, kind)
