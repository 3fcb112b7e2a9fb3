"""What the status page needs to know, and the answers of an engine in this process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from criteria.records.alerts import LevelRecord
from criteria.records.jma_levels import JmaLevels
from criteria.rules.area import Area
from streams.outputs.status.recent import RecentAlerts

if TYPE_CHECKING:
    from criteria.engine.engine import Engine
    from criteria.engine.office import Office


class NotHere(Exception):
    """The windows behind an answer are out of reach, as when another worker holds them."""


class StatusSource(Protocol):
    jma: JmaLevels
    generated: bool  # made-up weather, whose times say nothing of its age
    undelivered: str  # why alerts are not reaching a target. The levels are still good.

    @property
    def recent(self) -> RecentAlerts: ...

    @property
    def problem(self) -> str:
        """Why the levels may be out of date, such as a lost broker."""

    def levels(self) -> Sequence[LevelRecord]:
        """Every area and hazard, whichever process judges it."""

    def areas(self) -> Sequence[Area]:
        """The rules of all areas. It may be called from another thread."""

    def offices(self) -> Mapping[str, "Office"]:
        """Those that this process judges."""

    async def ask_peer(self, office: str, route: str, query: Mapping[str, str]) -> dict[str, Any]:
        """The answer of the process that judges an office. May raise `NotHere`."""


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

    def areas(self) -> Sequence[Area]:
        return self.engine.ruleset.areas

    def offices(self) -> Mapping[str, "Office"]:
        return self.engine.offices

    async def ask_peer(self, office: str, route: str, query: Mapping[str, str]) -> dict[str, Any]:
        raise NotHere("the rules no longer have this area")
