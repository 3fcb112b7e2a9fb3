"""What a word of the criteria language can mean."""

from dataclasses import dataclass
from enum import Enum, auto

from criteria.rules.conditions import Assume, Comparison, Condition
from criteria.series.names import unit_of
from criteria.vocabulary import Zone

FACTORS = {("km", "m"): 1000, ("m", "cm"): 100, ("m", "m/s"): 1}  # from a written unit to a quantity's


class Sign(Enum):
    GIVEN = auto()  # で, あり: what comes before is a premise of all that follows
    AND = auto()  # かつ
    OR = auto()
    COMMA = auto()
    STOP = auto()
    COLON = auto()
    ANY_OF = auto()  # 次のいずれか
    ALL_OF = auto()  # 次のすべてを満たす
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
    CONCRETELY = auto()  # 具体的には
    DAMAGE = auto()  # 強風により被害が予想される
    INDEX = auto()  # 土壌雨量指数 and its kin, with their value
    UNKNOWN = auto()


@dataclass(frozen=True)
class Quantity:
    names: tuple[str, ...]  # any of them
    note: str = ""
    assumption: str = ""

    @property
    def unit(self) -> str:
        return "mm" if self.names == ("precipitation",) else unit_of(self.names[0])

    def takes(self, unit: str) -> bool:
        return unit == self.unit or (unit, self.unit) in FACTORS

    def finer(self, other: "Quantity") -> "Quantity | None":
        """Of 降雪の深さ and 12時間降雪の深さ, the second. None for two different things."""
        if other.names[0].startswith(self.names):
            return other
        return self if self.names[0].startswith(other.names) else None


@dataclass(frozen=True)
class Hours:
    """12時間で, before it is known of what."""

    count: int


@dataclass(frozen=True)
class Amount:
    value: float
    unit: str
    upto: float | None = None
    about: bool = False
    exceptions: tuple[tuple[str, float], ...] = ()  # stations that a footnote gives another value
    ditto: bool = False  # 同18度
    of: Quantity | None = None  # named after the value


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
    | Hours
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
WHOLE_ZONES = ("", "height_band")  # the assumptions of places that fill their zones
REST = Place((), "rest")  # その他, before the other places are known
ALL_BUT = Place((), "all_but")  # を除く地域, before it is joined to the district that it leaves out
SNOW_LIES = State(Assume("snow_cover"))
