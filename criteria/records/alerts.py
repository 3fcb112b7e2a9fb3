"""What the engine puts out, in the form that goes on the wire. Times are ISO 8601 in JST."""

from typing import Literal, NotRequired, TypedDict

RECORD_VERSION = 1

Action = Literal["issue", "upgrade", "downgrade", "clear", "expire"]
Basis = Literal["observed", "forecast"]


class Evidence(TypedDict):
    """One value against its threshold, at a station or at the worst cell of a grid."""

    station: NotRequired[str]
    cell: NotRequired[str]  # third-level mesh code
    cells: NotRequired[int]  # how many cells meet the criterion
    river: NotRequired[str]
    quantity: str
    value: float | None  # None where it is not known
    threshold: float | None
    unit: str
    comparison: NotRequired[str]
    time: NotRequired[str]
    note: NotRequired[str]
    suspect: NotRequired[str]  # why a sensor check doubts the value
    estimated: NotRequired[bool]


class Alert(TypedDict):
    """A change of level. On `clear` and `expire`, the code and names are those of the level that ends."""

    id: str
    area: str
    area_name: str
    area_name_en: str
    hazard: str
    action: Action
    level: str
    previous: str
    code: str
    name: str
    name_en: str
    time: str
    basis: Basis
    onset: str
    zones: list[str]
    episode: str  # shared by the alerts from an issue to its clear
    seq: int
    previous_id: str | None  # the last alert of this episode, for formats that refer back
    previous_time: str | None
    criteria_version: str
    official: bool
    assumptions: list[str]
    evidence: list[Evidence]
    estimated: NotRequired[bool]  # it rests on an estimate or a model's history, not on a gauge
    suspect: NotRequired[bool]  # it rests on a value that a sensor check doubts
    unheard: NotRequired[list[str]]  # on a fall: stations or cells that met the criterion and went silent
    replaced_by: NotRequired[str]  # on a `clear` that is no all-clear: the hazard that has taken over
    version: int


class LevelRecord(TypedDict):
    """The current level of one area and hazard."""

    area: str
    area_name: str
    area_name_en: str
    office: str
    hazard: str
    hazard_name: str
    hazard_name_en: str
    level: str  # `unknown`, never `none`, while nothing is in force and the status is not `ok`
    status: str
    lacks: list[str]  # tables, settings and measurements that some of its criteria still need
    can_fire: NotRequired[bool]  # given, as false, where nothing that is measured could meet a criterion
    since: str | None  # the time of the last alert
    seq: int
    criteria_version: str
    official: bool
    version: int


class Suspect(TypedDict):
    """A station's newest value of an element, where a sensor check doubts it."""

    station: str
    element: str
    check: str  # step, flat_line or consistency
    time: str
    value: float


class CellValue(TypedDict):
    """One cell against its threshold for one level."""

    cell: str
    level: str
    quantity: str
    value: float | None
    threshold: float | None
    unit: str
    met: bool | None


class Check(Evidence):
    """One comparison of a criterion as it stands now, with the recent series of its quantity."""

    met: bool | None
    series: list[tuple[str, float | None]]


class Explanation(TypedDict):
    """Why one criterion is, or is not, met now."""

    level: str
    wording: str
    met: bool | None
    lacks: list[str]
    assumptions: list[str]
    checks: list[Check]
