"""What a word of the criteria language can mean."""

from dataclasses import dataclass
from enum import Enum, auto

from criteria.rules.conditions import Comparison, Condition
from criteria.vocabulary import Zone


class Sign(Enum):
    GIVEN = auto()  # で, あり: what comes before is a premise of all that follows
    AND = auto()  # かつ
    OR = auto()
    COMMA = auto()
    STOP = auto()
    COLON = auto()
    ANY_OF = auto()  # 次のいずれか
    PROVISO = auto()  # ただし
    ABOUT = auto()
    NORMAL = auto()  # 平年より
    LOWER = auto()
    HIGHER = auto()
    SNOW_COVERED = auto()  # 積雪地域の
    OPEN = auto()
    CLOSE = auto()
    FILLER = auto()
    REMARK = auto()  # advice to the forecaster, which sets no condition
    UNKNOWN = auto()


@dataclass(frozen=True)
class Quantity:
    names: tuple[str, ...]  # any of them
    note: str = ""


@dataclass(frozen=True)
class Amount:
    value: float
    unit: str
    upto: float | None = None
    about: bool = False
    exceptions: tuple[tuple[str, float], ...] = ()  # stations that a footnote gives another value


@dataclass(frozen=True)
class Bound:
    comparison: Comparison


@dataclass(frozen=True)
class State:
    """Words that are a whole condition, such as 雪を伴う."""

    condition: Condition


@dataclass(frozen=True)
class Lasting:
    duration: int | str


@dataclass(frozen=True)
class Running:
    days: int | str
    then: int = 0


@dataclass(frozen=True)
class Observatory:
    name: str


@dataclass(frozen=True)
class Period:
    dates: str | None  # None for a heading that is not understood


@dataclass(frozen=True)
class Place:
    zones: tuple[Zone, ...]  # none for a district that we cannot place
    assumption: str = ""


@dataclass(frozen=True)
class Item:
    style: str  # items of one list share it


@dataclass(frozen=True)
class FootnoteMark:
    mark: str


@dataclass(frozen=True)
class Brackets:
    tokens: tuple["Token", ...]


Meaning = (
    Sign
    | Quantity
    | Amount
    | Bound
    | State
    | Lasting
    | Running
    | Observatory
    | Period
    | Place
    | Item
    | FootnoteMark
    | Brackets
)


@dataclass(frozen=True)
class Token:
    meaning: Meaning
    start: int
    end: int
    gap: str = ""  # the spaces and particles before it


Tokens = tuple[Token, ...]
LAND = (Zone.LOWLAND, Zone.UPLAND)
EVERYWHERE = tuple(Zone)
