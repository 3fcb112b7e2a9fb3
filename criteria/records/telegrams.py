"""JMA's own warnings, as its telegrams give them. They are shown beside our levels, and never judged."""

from dataclasses import dataclass

from criteria.vocabulary import HAZARDS, Level

# A telegram restates all of these hazards, for every area of one forecast office.
HAZARDS_OF_TELEGRAM = {
    "VPWW55": ("heavy_rain",),
    "VPWW56": ("landslide",),
    "VPWW57": ("storm_surge",),
    "VPWW58": ("wind", "snowstorm"),
    "VPWW59": ("high_wave",),
    "VPWW60": ("heavy_snow",),
    "VPWW61": tuple(key for key, hazard in HAZARDS.items() if not hazard.code(Level.WARNING)),
}

# The values of `InfoType`. A telegram that is late (遅延) counts as an issue.
ISSUE, CORRECTION, CANCELLATION = "発表", "訂正", "取消"

Series = tuple[str, str]  # a telegram's kind and issuer: each replaces the one before it in its series


@dataclass(frozen=True)
class Statement:
    """What a telegram says of one area and hazard."""

    area: str
    area_name: str
    hazard: str
    level: Level
    previous: Level  # what stood before this telegram
    status: str  # JMA's word for the change, such as 発表, 継続 or 解除; empty where it lists nothing


@dataclass(frozen=True)
class Telegram:
    kind: str  # a key of HAZARDS_OF_TELEGRAM
    issuer: str  # 編集官署
    info_type: str
    issued: int  # 発表時刻, which a correction or a cancellation keeps
    sent: int
    office: str = ""  # a cancellation need not name it
    headline: str = ""
    statements: tuple[Statement, ...] = ()

    @property
    def series(self) -> Series:
        return self.kind, self.issuer

    def cancels(self, issued: int, sent: int) -> bool:
        """Whether this withdraws the telegram of those times, if that is the last of the series before it."""
        return self.info_type == CANCELLATION and sent <= self.sent and issued <= self.issued


@dataclass(frozen=True)
class FeedCheck:
    """Every telegram that JMA's feed listed has been read. Without this, silence would pass for no warnings."""

    checked: int  # by the reader's clock
    updated: int  # the feed's own time, which stops when it freezes


JmaNews = Telegram | FeedCheck
