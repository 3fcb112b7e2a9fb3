"""The quick way through a clean block: numpy finds its cells, and only distinct ones become strings.

A column of weather has a few hundred spellings in any number of rows. So the same careful parsers serve
clean blocks and untidy ones, at little cost.
"""

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from criteria.records.readings import Ints

_WORD = 8
_LONGEST = 5 * _WORD
_KEEP = np.array([2 ** (8 * count) - 1 for count in range(_WORD + 1)], np.uint64)  # a word's first bytes


class PackedCells(Sequence[str]):
    """Cells as stretches of a block's bytes."""

    def __init__(self, data: bytes, starts: Ints, ends: Ints) -> None:
        self._data, self._starts, self._ends = data, starts, ends

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, row: int) -> str: ...
    @overload
    def __getitem__(self, row: slice | Ints) -> "PackedCells": ...
    def __getitem__(self, row: int | slice | Ints) -> "str | PackedCells":
        if isinstance(row, slice | np.ndarray):
            return PackedCells(self._data, self._starts[row], self._ends[row])
        return self._data[self._starts[row] : self._ends[row]].decode(errors="replace")

    def __iter__(self) -> Iterator[str]:
        for start, end in zip(self._starts.tolist(), self._ends.tolist(), strict=True):
            yield self._data[start:end].decode(errors="replace")

    def cut(self, count: int) -> tuple["PackedCells", "PackedCells"]:
        middles = np.minimum(self._starts + count, self._ends)
        return PackedCells(self._data, self._starts, middles), PackedCells(self._data, middles, self._ends)

    def codes(self) -> Ints | None:
        """Equal cells get equal numbers, from 0 up. They are compared as integers, eight bytes at a time."""
        lengths = self._ends - self._starts
        if (longest := int(lengths.max())) > _LONGEST:
            return None
        words = np.ndarray(len(self._data) - _WORD + 1, "<u8", self._data, strides=(1,))
        codes = np.zeros(len(self), np.int64)
        for offset in range(0, longest, _WORD):
            word = words[self._starts + offset] & _KEEP[(lengths - offset).clip(0, _WORD)]
            ranks = _ranks(word.view(np.int64))
            codes = _ranks(codes * len(self) + ranks) if offset else ranks
        return codes


def _ranks(values: Ints) -> Ints:
    # Neighbours are often equal, and then there is little to sort.
    firsts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    ranks = np.unique(values[firsts], return_inverse=True)[1]
    return np.repeat(ranks, np.diff(firsts, append=len(values)))


def even_columns(text: str, separator: str, width: int) -> list[PackedCells] | None:
    """The columns of a block whose lines all have `width` cells, with no quotes and no comments."""
    if '"' in text or "\0" in text or ("#" in text and "\n#" in f"\n{text}"):
        return None
    data = text.removesuffix("\n").encode() + b"\n" + bytes(_LONGEST + _WORD)
    codes = np.frombuffer(data, np.uint8)
    line_ends = codes == ord("\n")
    ends = np.flatnonzero(line_ends | (codes == ord(separator)))
    if len(ends) != np.count_nonzero(line_ends) * width or not line_ends[ends[width - 1 :: width]].all():
        return None
    starts = np.append(0, ends[:-1] + 1)
    return [PackedCells(data, starts[column::width], ends[column::width]) for column in range(width)]


def distinct(cells: Sequence[str]) -> tuple[list[str], Ints]:
    """A column's spellings, and which of them each row has."""
    if isinstance(cells, PackedCells) and (codes := cells.codes()) is not None:
        rows = np.empty(codes.max() + 1, np.int64)
        rows[codes] = np.arange(len(codes))
        return list(cells[rows]), codes
    cells = list(cells)
    code_of = {spelling: code for code, spelling in enumerate(dict.fromkeys(cells))}
    return list(code_of), np.fromiter(map(code_of.__getitem__, cells), np.int64, len(cells))


def cut(cells: Sequence[str], count: int) -> tuple[Sequence[str], Sequence[str]]:
    """Each cell's first `count` characters, if they are ASCII, and the rest."""
    if isinstance(cells, PackedCells):
        return cells.cut(count)
    return [cell[:count] for cell in cells], [cell[count:] for cell in cells]
