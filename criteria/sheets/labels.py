"""The labels of a sheet's table, which may be letter-spaced or set vertically."""

import re

from criteria.sheets.spelling import squeezed
from criteria.vocabulary import HAZARDS, LEVEL_NAMES, LEVEL_OF_RANK, Level

LEVELS = {name: level for level, name in LEVEL_NAMES.items()}
HAZARD_KEYS: dict[str, tuple[str, ...]] = {hazard.name: (key,) for key, hazard in HAZARDS.items()} | {
    "強風": ("wind",),
    "風雪": ("snowstorm",),
    "洪水": ("flood",),
    "雪崩": ("avalanche",),
    **dict.fromkeys(
        ("着氷・着雪", "着雪・着氷", "着氷(雪)", "着氷(着雪)", "着氷着雪"),
        ("ice_accretion", "snow_accretion"),
    ),
}
_ADVISORY_ONLY = {"強風", "風雪"} | {
    name for name, keys in HAZARD_KEYS.items() if not HAZARDS[keys[0]].code(Level.WARNING)
}
_GAP = r"[ \n]?"


def _spaced(*words: str) -> str:
    return "|".join(_GAP.join(map(re.escape, word)) for word in sorted(words, key=len, reverse=True))


_END = r"(?:\s|$)"
LEVEL = re.compile(rf"({_spaced(*LEVELS)}){_END}")
HAZARD = re.compile(
    rf"(?:{_spaced('レベル')}{_GAP}(?P<rank>[2-5]){_GAP})?(?P<name>{_spaced(*HAZARD_KEYS)})"
    rf"(?:{_GAP}(?P<level>{_spaced(*LEVELS)}))?(?P<mark>{_GAP}\*\d)?"
    rf"(?:{_END}|(?=①|\d+(?:mm|時間)|\((?:浸水害|土砂災害|平均風速|有義波高|視程|潮位|最低気温|降雪|\d+時間)))"
)
REGION_LABELS = ("府県予報区", "一次細分区域", "市町村等をまとめた地域")
REGION = re.compile(rf"({_spaced(*REGION_LABELS)})[\s:]*([^\t]*?)(?=\t|$|{_spaced(*REGION_LABELS)})")
ISSUER = re.compile(rf"(?:{_spaced('発表官署')})[\s:]*(\S+)")
AS_OF = re.compile(r"\(?(令和|平成|) ?(\d{1,4}|元) ?年 ?(\d\d?) ?月 ?(\d\d?) ?日 ?現在\)?")
RIVERS = re.compile(r"レベル5氾濫特別警報")
INFORMATION = re.compile(r"記録的短時間大雨情報")
# Titles and page numbers, and the date and address that a browser prints in the margins.
PAGE_FURNITURE = re.compile(
    r".*発表基準一覧表.{0,12}|-? ?\d{1,2} ?(?:/ ?\d{1,2}|-)"
    r"|\d{1,4}/\d\d?/\d{1,4},? \d\d?:\d\d.*|(?:[a-z]+://|about:)\S+(?:\s+\d+/\d+)?"
)


def level_of(hazard: re.Match[str]) -> Level | None:
    """The level that a match of `HAZARD` tells by itself."""
    if hazard["rank"]:
        return LEVEL_OF_RANK[int(hazard["rank"])]
    if hazard["level"]:
        return LEVELS[squeezed(hazard["level"])]
    return Level.ADVISORY if squeezed(hazard["name"]) in _ADVISORY_ONLY else None


def hazards_of(hazard: re.Match[str]) -> tuple[str, ...]:
    return HAZARD_KEYS[squeezed(hazard["name"])]
