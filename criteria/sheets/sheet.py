"""A sheet as it was read, before its words are understood."""

from dataclasses import dataclass, field
from datetime import date

from criteria.sheets.spelling import one_line
from criteria.vocabulary import Level


@dataclass
class Row:
    line: int
    label: str  # the hazard as the sheet names it
    hazards: tuple[str, ...]  # none for a row that is not a criterion of ours
    level: Level | None  # None for the row of rivers, which stands for all four
    lines: list[list[str]]  # the cells of each line of the table
    doubt: str = ""  # why the table does not let it be compiled

    @property
    def cells(self) -> list[str]:
        return [one_line(cell) for line in self.lines for cell in line]

    @property
    def wording(self) -> str:
        return " ".join(self.cells)

    @property
    def text(self) -> str:
        """The wording with its line breaks."""
        return text_of(self.lines)


def text_of(lines: list[list[str]]) -> str:
    return "\n".join(" ".join(line) for line in lines if line)


@dataclass
class Sheet:
    source: str
    name: str = ""
    regions: dict[str, str] = field(default_factory=dict)  # by label, such as 府県予報区
    issuer: str = ""
    as_of: date | None = None
    rows: list[Row] = field(default_factory=list)
    footnotes: dict[str, str] = field(default_factory=dict)
    districts: tuple[str, ...] = ()  # where the table has a column for each

    @property
    def office_name(self) -> str:
        return self.regions.get("府県予報区", "")
