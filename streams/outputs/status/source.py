"""What the status page needs to know, and the answers of an engine in this process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from criteria.records.alerts import Explanation, LevelRecord
from criteria.records.jma_levels import JmaLevels
from streams.outputs.status.recent import RecentAlerts

if TYPE_CHECKING:
    from criteria.engine.engine import Engine


@dataclass(frozen=True)
class Pulse:
    """How far the levels can be trusted."""

    data_times: Mapping[str, int]  # the newest data of each office that this process judges, or NEVER
    problem: str = ""  # why the levels may be out of date, such as a lost broker
    generated: bool = False  # made-up weather, whose times say nothing of its age
    undelivered: str = ""  # why alerts are not reaching a target. The levels are still good.


class NotHere(Exception):
    """The windows behind an explanation are out of reach, as when another worker holds them."""


class StatusSource(Protocol):
    def levels(self) -> Sequence[LevelRecord]:
        """Every area and hazard, whichever process judges it."""

    def pulse(self) -> Pulse: ...

    async def explain(self, area: str, hazard: str) -> Sequence[Explanation]:
        """Called only for a pair that `levels` has listed. May raise `NotHere`."""


@dataclass
class EngineStatus:
    """Reads the engine on the server's event loop, so judge on that loop too. Set `problem` as things go."""

    engine: "Engine"
    generated: bool = False
    problem: str = ""
    undelivered: str = ""
    jma: JmaLevels = field(default_factory=JmaLevels)
    recent: RecentAlerts = field(default_factory=RecentAlerts)

    def levels(self) -> Sequence[LevelRecord]:
        return self.engine.levels()

    def pulse(self) -> Pulse:
        data_times = {code: office.data_time for code, office in self.engine.offices.items()}
        return Pulse(data_times, self.problem, self.generated, self.undelivered)

    async def explain(self, area: str, hazard: str) -> Sequence[Explanation]:
        return self.engine.explain(area, hazard)
