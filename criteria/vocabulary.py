"""Hazards, levels and zones, with JMA's codes and names (the system in force since 2026-05-28)."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from criteria.times import HOUR

UNOFFICIAL = "Unofficial: JMA's criteria were reached. This is not a JMA warning."
UNOFFICIAL_JA = "非公式：気象庁の基準への到達を示すもので、気象庁の発表ではありません。"


class Level(StrEnum):
    NONE = "none"
    ADVISORY = "advisory"
    WARNING = "warning"
    URGENT = "urgent"
    EMERGENCY = "emergency"
    UNKNOWN = "unknown"

    __hash__ = str.__hash__  # an enum's own is Python code, and levels are looked up for every alert

    @cached_property
    def rank(self) -> int:
        """JMA's number, 2 to 5. `none` is 0 and `unknown` is -1."""
        return _RANKS[self]


_RANKS = dict(zip(Level, (0, 2, 3, 4, 5, -1), strict=True))
LEVEL_OF_RANK = {rank: level for level, rank in _RANKS.items()}
RAISED_LEVELS = (Level.ADVISORY, Level.WARNING, Level.URGENT, Level.EMERGENCY)
LEVEL_NAMES = dict(zip(RAISED_LEVELS, ("注意報", "警報", "危険警報", "特別警報"), strict=True))
LEVEL_NAMES_EN = dict(
    zip(RAISED_LEVELS, ("Advisory", "Warning", "Urgent Warning", "Emergency Warning"), strict=True)
)
LEVEL_COLOURS = dict(zip(RAISED_LEVELS, ("#F2E700", "#FF2800", "#AA00AA", "#0C000C"), strict=True))


class Zone(StrEnum):
    LOWLAND = "lowland"
    UPLAND = "upland"
    SEA = "sea"

    __hash__ = str.__hash__


class Status(StrEnum):
    """Whether a hazard can be judged. Only with `ok` does the level `none` mean that all is well."""

    OK = "ok"
    NO_DATA = "no_data"
    NOT_CONFIGURED = "not_configured"
    NOT_APPLICABLE = "not_applicable"


@dataclass(frozen=True)
class Hazard:
    """One of JMA's hazards, or a user's own, which has no codes."""

    name: str
    name_en: str
    codes: tuple[str, str, str, str] = ("", "", "", "")  # advisory to emergency
    hold: int = HOUR
    lead: int = 6 * HOUR
    numbered: bool = False  # its names carry the level's number
    advisory_names: tuple[str, str] | None = None  # where the advisory goes by another word

    def code(self, level: Level) -> str:
        return self.codes[RAISED_LEVELS.index(level)]

    def titles(self, level: Level) -> tuple[str, str]:
        """The Japanese and English name at a level, such as 大雪注意報 and Heavy Snow Advisory."""
        name, name_en = self.name, self.name_en
        if level is Level.ADVISORY and self.advisory_names:
            name, name_en = self.advisory_names
        if self.numbered:
            digit = "０１２３４５"[level.rank]
            english = f"Level {level.rank} {LEVEL_NAMES_EN[level]} ({name_en})"
            return f"レベル{digit}{name}{LEVEL_NAMES[level]}", english
        return f"{name}{LEVEL_NAMES[level]}", f"{name_en} {LEVEL_NAMES_EN[level]}"


def _advisory(name: str, name_en: str, code: str, hold: int = 1, lead: int = 6) -> Hazard:
    return Hazard(name, name_en, (code, "", "", ""), hold * HOUR, lead * HOUR)


# A row of these that names no zone is about the land, where the air is not the sea's.
LAND_HAZARDS = (
    *("heavy_snow", "snowmelt", "dry_air", "avalanche"),
    *("low_temperature", "frost", "ice_accretion", "snow_accretion"),
)
HAZARDS = {
    "heavy_rain": Hazard("大雨", "Heavy Rain", ("10", "03", "43", "33"), numbered=True),
    "landslide": Hazard("土砂災害", "Landslide", ("29", "09", "49", "39"), numbered=True),
    "storm_surge": Hazard("高潮", "Storm Surge", ("19", "08", "48", "38"), numbered=True),
    # Floods have a code table of their own (VXKO), which collides with the others'.
    "flood": Hazard("氾濫", "Flood", ("20", "30", "40", "51"), numbered=True),
    "wind": Hazard("暴風", "Storm", ("15", "05", "", "35"), advisory_names=("強風", "Gale")),
    "snowstorm": Hazard(
        "暴風雪", "Snowstorm", ("13", "02", "", "32"), advisory_names=("風雪", "Gale and Snow")
    ),
    "heavy_snow": Hazard("大雪", "Heavy Snow", ("12", "06", "", "36"), hold=3 * HOUR),
    "high_wave": Hazard("波浪", "High Wave", ("16", "07", "", "37")),
    "thunder": _advisory("雷", "Thunderstorm", "14"),
    "snowmelt": _advisory("融雪", "Snow Melting", "17", hold=12),
    "fog": _advisory("濃霧", "Dense Fog", "20"),
    "dry_air": _advisory("乾燥", "Dry Air", "21", hold=24, lead=24),
    "avalanche": _advisory("なだれ", "Avalanche", "22", hold=12),
    "low_temperature": _advisory("低温", "Low Temperature", "23", hold=24, lead=24),
    "frost": _advisory("霜", "Frost", "24", hold=3, lead=24),
    "ice_accretion": _advisory("着氷", "Ice Accretion", "25", hold=3),
    "snow_accretion": _advisory("着雪", "Snow Accretion", "26", hold=3),
}

# The first is `none` while the second stands at the same level or higher.
YIELDS_TO = {"wind": "snowstorm"}


def is_amedas_id(station: str) -> bool:
    """JMA publishes all its stations at once, so one of these that no area uses is no mistake."""
    return len(station) == 5 and station.isascii() and station.isdigit() and 11001 <= int(station) <= 94999
