"""The rows that JMA words alike everywhere: those that point to an annex (別紙), and the 特別警報.

A row is read by striking out the phrases that it may hold. If anything is left, it is not understood.
"""

import re
from typing import Literal

from criteria import limits
from criteria.rules import conditions as c
from criteria.sheets.grammar import Reading
from criteria.sheets.spelling import COUNT, NUMBER, number, squeezed
from criteria.times import HOUR
from criteria.vocabulary import LEVEL_OF_RANK, Level

OPENINGS = ("別紙", "中心気圧", "府県程度")  # how these rows begin
INDEX_HEADING = (
    "(?:(?:60分雨量(?:及び|と))?土壌雨量指数|(?:表面|流域)雨量指数|複合|指定河川洪水予報による)基準"
)
SURGE_HEADING = r"(?:水位\(高潮予報区間に限る\)(?:又は|または))?潮位"
_ABOUT = "(おおむね|概ね|約)?"
_FRAME = (
    r"\*\d|[()、,。]|の?基準値?(?:以上となる|に到?達する(?:こと)?)"
    r"|[とが]予想される|場合に?|とき|発表|さらに|更に|かつ"
)
_CURVES = {"2-1": Level.EMERGENCY, "2-2": Level.URGENT, "2-3": Level.ADVISORY}
_RIVER_INDICES: dict[str, Literal["basin", "compound"]] = {
    "流域雨量指数基準": "basin",
    "複合基準": "compound",
}
_CYCLONE_BRINGS = {"wind": "暴風が吹く", "snowstorm": "雪を伴う暴風が吹く", "high_wave": "高波になる"}
_OLD_INDEX = "no reading carries this index. JMA replaced these values with its annexes in May 2026"


class _Phrases:
    def __init__(self, text: str) -> None:
        self._rest = squeezed(text)

    def take(self, pattern: str) -> re.Match[str] | None:
        if match := re.search(pattern, self._rest):
            self._rest = f"{self._rest[: match.start()]}、{self._rest[match.end() :]}"
        return match

    @property
    def left_over(self) -> tuple[str, ...]:
        """A stray particle is a slip of the extraction, and changes no meaning."""
        return tuple(
            words for words in re.sub(_FRAME, " ", self._rest).split() if words not in "がのにをはでと"
        )


def read_national_row(text: str, hazard: str, level: Level) -> Reading | None:
    """None for a row of another kind."""
    phrases, letters = _Phrases(text), squeezed(text)
    lead = None
    if re.fullmatch(SURGE_HEADING, letters):
        return Reading(None)
    if "別紙" in letters:
        condition = _annex(phrases, hazard)
        lead = _lead(phrases)
    elif heading := re.search(INDEX_HEADING, letters):
        if not re.sub(r"\*\d|\((?:浸水害|土砂災害)\)|[-ー―—]", "", letters.replace(heading[0], "")):
            return Reading(None)
        return Reading(c.LeftToJudgement(text), notes=(_OLD_INDEX,))
    elif level is Level.EMERGENCY and text:
        condition = _record_snow(phrases) if hazard == "heavy_snow" else _cyclone(phrases, hazard)
    else:
        return None
    if condition is None or phrases.left_over:
        return Reading(c.LeftToJudgement(text), (text,) if condition is None else phrases.left_over)
    return Reading(condition, lead=lead)


def _lead(phrases: _Phrases) -> int | None:
    """Of 3~6時間先, the far end: a nearer time raises the level above."""
    hours = limits.LONGEST_WINDOW // HOUR
    within = "|".join(map(str, range(hours, 0, -1)))
    match = phrases.take(rf"{_ABOUT}(?:{COUNT}~)?(?<!\d)({within})時間[先前](?:まで)?に")
    return int(match[2]) * HOUR if match else None


def _annex(phrases: _Phrases, hazard: str) -> c.Condition | None:
    heading = phrases.take(INDEX_HEADING)
    listed = phrases.take(r"別紙1-([34])の対象(?:河川の)?格子において")
    table = phrases.take(r"別紙(\d(?:-\d)?)の?")
    named = phrases.take(r"レベル([2-5])(?:大雨|土砂災害|高潮)(?:特別警報|危険警報|警報|注意報)")
    level = LEVEL_OF_RANK[int(named[1])] if named else None
    if not table or (heading and table[1] == "1-1" and heading[0] != "表面雨量指数基準"):
        return None
    if (hazard, table[1]) == ("storm_surge", "4") and level:
        phrases.take(SURGE_HEADING)
        return c.Mark("tide", level)
    if hazard == "landslide" and table[1] in _CURVES and level in (None, _CURVES[table[1]]) and not listed:
        cells = c.AnnexCells("soil", _CURVES[table[1]])
    elif (hazard, table[1]) == ("heavy_rain", "1-1") and level and (not listed or listed[1] == "3"):
        cells = c.AnnexCells("surface", level, bool(listed))
    elif (
        (hazard, table[1]) == ("heavy_rain", "1-2")
        and level
        and heading
        and heading[0] in _RIVER_INDICES
        and (not listed or listed[1] == "4")
    ):
        cells = c.AnnexCells(_RIVER_INDICES[heading[0]], level, bool(listed))
    else:
        return None
    cluster = phrases.take(rf"1km格子が{_ABOUT}({COUNT})個以上[まとつっ]{{2,5}}て出現し")
    size: float | str = 1 if not cluster else f"~{number(cluster[2])}" if cluster[1] else number(cluster[2])
    rain = "$intense_rain" if phrases.take("激しい雨が降り続く") else None
    return c.AnnexCells(cells.index, cells.level, cells.listed, size, rain)


def _cyclone(phrases: _Phrases, hazard: str) -> c.Condition | None:
    strength = phrases.take(
        rf"中心気圧({NUMBER})hPa以下(?:又は|または)最大風速({NUMBER})m/s以上の台風[やと、]?同程度の温帯低気圧により"
    )
    if not strength or hazard not in _CYCLONE_BRINGS or not phrases.take(_CYCLONE_BRINGS[hazard]):
        return None
    return c.All((c.CycloneNear(number(strength[1]), number(strength[2])), c.Meets(hazard, Level.WARNING)))


def _record_snow(phrases: _Phrases) -> c.Condition | None:
    depth = phrases.take("府県程度の広がりをもって50年に[一1]度の積雪深となり")
    if not depth or not phrases.take("その後も警報級の降雪が丸[一1]日程度以上続く"):
        return None
    goes_on = c.Continues("$whole_day", c.Meets("heavy_snow", Level.WARNING))
    return c.All((c.RecordSnowDepth("$prefecture_wide"), goes_on))
