"""How a reader understood a file, for `kijun inspect`."""

from collections.abc import Sequence
from dataclasses import dataclass

from criteria.times import HOUR, JST_OFFSET, MINUTE


@dataclass(frozen=True)
class ColumnUse:
    title: str
    use: str = ""  # an element, or a role such as station; empty if the column is ignored
    unit: str = ""  # as the file has it
    station: str = ""  # if the column is one station's
    why_ignored: str = ""


@dataclass(frozen=True)
class Description:
    format: str
    zone: str = ""  # of times that name none
    columns: Sequence[ColumnUse] = ()


def zone_name(offset: int) -> str:
    hours, rest = divmod(abs(offset), HOUR)
    other = f"UTC{'-' if offset < 0 else '+'}{hours:02}:{rest // MINUTE:02}"
    return {JST_OFFSET: "JST", 0: "UTC"}.get(offset, other)
