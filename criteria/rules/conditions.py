"""The expression tree of a criterion. Each node is true, false or unknown at a place and a time.

Every docstring opens with the node's YAML. Where a sheet is vague, a number, duration or season is the
text `$name`, for the assumption of that name. A number may also be `~2` (おおむね) or `4~5` (a range).
`criteria.rules.resolve` puts values in their place before anything is judged.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from criteria.vocabulary import Level, Zone

Comparison = Literal[">=", ">", "<=", "<"]


@dataclass(frozen=True)
class Compare:
    """`snowfall_12h >= 30 cm`, or `{compare: ..., at: [神戸, 姫路]}` to ask any of these reference stations."""

    quantity: str
    comparison: Comparison
    threshold: float | str
    at: tuple[str, ...] = ()  # ids, or names in the area's `stations`
    melt_rate: float = 0  # not written in files: the area's assumption, for melt that is not measured


@dataclass(frozen=True)
class All:
    """`all: [...]`"""

    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyOf:
    """`any: [...]`"""

    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyMeasured:
    """`any_measured: [...]`: as `any`, but leaves out a part that the station has not measured for a day."""

    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class IfReported:
    """`if_reported: ...`: true where its condition is unknown."""

    that: "Condition"


@dataclass(frozen=True)
class Unless:
    """`unless: ...`: false where its condition is known to be true, and true everywhere else."""

    that: "Condition"


@dataclass(frozen=True)
class Where:
    """`{zone: [sea], that: ...}`, also `only: [根室]` and `except: [根室]`: elsewhere it does not apply."""

    that: "Condition"
    zones: tuple[Zone, ...] = ()
    only: tuple[str, ...] = ()  # ids, or names in the area's `stations`
    excluding: tuple[str, ...] = ()


@dataclass(frozen=True)
class Season:
    """`season: 11-01..04-30` or `season: $winter`. Both ends count, and either may be a `$name` for a date."""

    dates: str


@dataclass(frozen=True)
class Sustained:
    """`{for: 2h, that: ...}`: at every reading of the window that ends now."""

    duration: int | str
    that: "Condition"


@dataclass(frozen=True)
class Continues:
    """`{continues: 24h, that: ...}`: at every reading of the window that starts now, so it needs a forecast."""

    duration: int | str
    that: "Condition"


@dataclass(frozen=True)
class DaysRunning:
    """`{days: 3, then: 2, that: ...}`: on 3 completed days in a row, and on 2 more, forecast or seen."""

    days: int | str
    that: "Condition"
    then: int = 0


@dataclass(frozen=True)
class InForce:
    """`{in_force: heavy_snow, level: advisory}`: another hazard of the area stands at this level or above."""

    hazard: str
    level: Level


@dataclass(frozen=True)
class Meets:
    """`{meets: wind, level: warning}`: short for the condition of that row."""

    hazard: str
    level: Level


@dataclass(frozen=True)
class Assume:
    """`assume: with_snow`: the condition that stands in for vague words."""

    name: str


@dataclass(frozen=True)
class LeftToJudgement:
    """`judgement: 著しい着氷が予想される場合`: only an operator's record can decide these words."""

    words: str


@dataclass(frozen=True)
class CycloneNear:
    """`cyclone: {pressure: 930, max_wind: 50}`: one this deep (hPa), or this strong (m/s), affects the area."""

    pressure: float
    max_wind: float


@dataclass(frozen=True)
class RecordSnowDepth:
    """`record_snow_depth: $prefecture_wide`: this share of the office's gauges is at its 50-year depth."""

    share: float | str


@dataclass(frozen=True)
class Mark:
    """`{gauge: tide, mark: urgent}`: one of the area's gauges is at that mark (別紙3, 別紙4)."""

    gauge: Literal["river", "tide"]
    mark: Level


@dataclass(frozen=True)
class AnnexCells:
    """`{annex: soil, level: emergency, cluster: ~10, rain: $intense_rain}`: 1 km cells reach their annex values.

    `level` picks the column of 別紙1-1 or 1-2, or the curve: 2-1 (emergency), 2-2 (urgent) or 2-3 (advisory).
    It is judged on grids alone, so it is a criterion's whole condition or one of its alternatives.
    """

    index: Literal["surface", "basin", "compound", "soil"]
    level: Level
    listed: bool = False  # only the cells and rivers of 別紙1-3 and 1-4
    cluster: float | str = 1  # this many touching cells
    rain: float | str | None = None  # and rain of this many mm/h goes on there


@dataclass(frozen=True)
class Assuming:
    """Not written in files: marks a resolved condition with the assumptions that it rests on."""

    names: tuple[str, ...]
    that: "Condition"


Group = All | AnyOf | AnyMeasured
Wrapper = IfReported | Unless | Where | Sustained | Continues | DaysRunning | Assuming
Leaf = Compare | Season | InForce | CycloneNear | RecordSnowDepth | AnnexCells
Shorthand = Meets | Assume | LeftToJudgement | Mark
Condition = Group | Wrapper | Leaf | Shorthand


def children(node: Condition) -> tuple[Condition, ...]:
    if isinstance(node, Group):
        return node.parts
    return (node.that,) if isinstance(node, Wrapper) else ()


def walk(node: Condition) -> Iterator[Condition]:
    yield node
    for child in children(node):
        yield from walk(child)


def rebuilt(node: Condition, change: Callable[[Condition], Condition | None]) -> Condition | None:
    """The node with `change` applied to its children. None means "does not apply".

    An alternative that does not apply is left out. Anything else that needs such a child does not apply.
    """
    if isinstance(node, Wrapper):
        that = change(node.that)
        return that and (node if that is node.that else replace(node, that=that))
    if not isinstance(node, Group):
        return node
    kept = tuple(filter(None, map(change, node.parts)))
    if len(kept) < len(node.parts) and (not kept or isinstance(node, All)):
        return None
    return kept[0] if len(kept) == 1 else type(node)(kept)
