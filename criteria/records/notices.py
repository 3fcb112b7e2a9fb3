"""Records that are not measurements: a cyclone's strength, and an operator's own judgement."""

from dataclasses import dataclass, field

from criteria.vocabulary import Level


@dataclass(frozen=True)
class Cyclone:
    """A typhoon or a low as strong, and the areas that it affects, from `time` until `expires`."""

    name: str
    time: int
    expires: int
    areas: tuple[str, ...]  # area codes, or office codes for all their areas
    pressure: float | None  # hPa at the centre
    max_wind: float | None  # m/s
    issued: int | None = None  # set on a forecast
    origin: int = field(default=0, compare=False)  # as `Readings.origin`

    @property
    def known_at(self) -> int:
        return self.time if self.issued is None else self.issued


@dataclass(frozen=True)
class Judgement:
    """An operator holds a hazard at `level` or above until `expires`. The level `none` withdraws that."""

    area: str
    hazard: str
    level: Level
    time: int
    expires: int
    by: str = ""
    note: str = ""
    origin: int = field(default=0, compare=False)

    @property
    def known_at(self) -> int:
        return self.time


Notice = Cyclone | Judgement
