"""Catches a column that names the station or the time under a title that was not understood."""

from collections.abc import Mapping, Sequence
from itertools import compress

from criteria.errors import InputError, quoted
from criteria.records.readings import Floats, Mask
from streams.sources.tabular.rows import Columns

_ROWS_REMEMBERED = 200_000


class RepeatCheck:
    """Two rows of one station and time are a correction, unless they also differ in such a column."""

    def __init__(self, suspects: Mapping[int, str], keys: Sequence[int], values: Sequence[int]) -> None:
        self._suspects = suspects  # titles, by position
        self._keys = keys
        self._values = values
        self._seen: dict[int, tuple[int, tuple[str, ...]]] = {}

    def check(self, columns: Columns, times: Floats, wanted: Mask) -> None:
        keys = zip(times.tolist(), *(columns[position] for position in self._keys), strict=True)
        values = map(hash, zip(*(columns[position] for position in self._values), strict=True))
        labels = zip(*(columns[position] for position in self._suspects), strict=True)
        if len(self._seen) > _ROWS_REMEMBERED:
            self._seen.clear()
        for key, value, label in compress(zip(keys, values, labels, strict=True), wanted.tolist()):
            first_value, first = self._seen.setdefault(hash(key), (value, label))
            if first_value != value and first != label:
                title = next(
                    title for title, a, b in zip(self._suspects.values(), first, label, strict=True) if a != b
                )
                raise InputError(
                    f"rows of one station and time differ in {quoted(title)}, so that may name the station or "
                    f"the time. Say what it is, with --column {quoted(f'{title}=station')}, =hour or =ignore"
                )
