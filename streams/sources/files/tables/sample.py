"""The rows under a header, which settle what its titles leave open."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from streams.sources.tabular.cells import tidy
from streams.sources.tabular.rows import Row

_FIRST_ROWS = 30

COMPASS = {
    *("北", "北北東", "北東", "東北東", "東", "東南東", "南東", "南南東"),
    *("南", "南南西", "南西", "西南西", "西", "西北西", "北西", "北北西", "静穏"),
}


class Sample:
    """Most questions need only the first rows. The rest of the block is split when one needs more."""

    def __init__(self, rows: Iterator[Row], *, is_whole: bool = True) -> None:
        self.first = list(islice(rows, _FIRST_ROWS))
        self.is_whole = is_whole  # no further block follows
        self._rest = rows

    @cached_property
    def rows(self) -> list[Row]:
        return self.first + list(self._rest)

    @cached_property
    def filled(self) -> set[int]:
        """The positions at which any row holds something."""
        return {position for row in self.rows for position, cell in enumerate(row) if cell.strip()}

    def cells(self, position: int) -> list[str]:
        """Those of the first rows that hold anything."""
        return [cell for row in self.first if position < len(row) and (cell := tidy(row[position]))]

    def spellings(self, position: int) -> list[str]:
        """The distinct cells of all rows."""
        cells = dict.fromkeys(row[position] for row in self.rows if position < len(row))
        return [cell for cell in dict.fromkeys(map(tidy, cells)) if cell]

    def columns(self, width: int, *, first_only: bool = False) -> list[tuple[str, ...]]:
        rows = [row[:width] + [""] * (width - len(row)) for row in (self.first if first_only else self.rows)]
        return list(zip(*rows, strict=True)) if rows else [()] * width

    def holds_directions(self, position: int) -> bool:
        return any(cell.rstrip(" )]*#") in COMPASS for cell in self.cells(position))
