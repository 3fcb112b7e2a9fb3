"""What a sheet's footnotes say: whose readings count, and which stations have values of their own."""

import re
from dataclasses import dataclass

from criteria.sheets import meanings as m
from criteria.sheets.lexicon import BARE_STATION, KANJI, OBSERVATORY
from criteria.sheets.spelling import NUMBER, number, squeezed
from criteria.sheets.tokens import tokenize

_FAMILIES = {
    "気温": ("temperature",),
    "湿度": ("humidity", "effective_humidity"),
    "風速": ("wind_speed",),
    "積雪": ("snow_depth",),
    "最低気温": ("temperature_min",),
    "最高気温": ("temperature_max",),
}
_JOINER = "[、,・]|及び|および|又は|または|と"
_FAMILY = "|".join(_FAMILIES)
_REFERENCE = re.compile(
    rf"(?:(?P<season>[夏冬])[期季]の)?(?P<what>(?:{_FAMILY})(?:(?:{_JOINER})(?:{_FAMILY}))*)は[、,]?"
    r"(?P<who>.+?)の(?:いずれかの)?(?:観測)?値(?:とする|による|を用いる)?"
)
_OWN_VALUE = re.compile(
    rf"(?P<who>.+?)(?:の観測値は|では|は|:)?[、,]?(?P<value>{NUMBER})m/s(?:以上)?(?:を目安とする|とする|を目安)?(?:[、,。]|$)"
)
_EXPLANATION = re.compile(
    r"\(?表面雨量指数[と、,]流域雨量指数\)?の組み?合わ?せによる基準値を表して(?:います|いる)"
)


@dataclass(frozen=True)
class Reference:
    """気温は神戸地方気象台の値: these stations answer for the quantities whose names start so."""

    prefixes: tuple[str, ...]
    stations: tuple[str, ...]
    season: str = ""


@dataclass(frozen=True)
class Footnote:
    references: tuple[Reference, ...] = ()
    wind_speeds: tuple[tuple[str, float], ...] = ()


def read_footnote(text: str) -> Footnote | None:
    """None unless all of it is understood."""
    references: list[Reference] = []
    wind_speeds: list[tuple[str, float]] = []
    for sentence in filter(None, squeezed(text).split("。")):
        if _EXPLANATION.fullmatch(sentence):
            continue
        if (match := _REFERENCE.fullmatch(sentence)) and (stations := _stations(match["who"])):
            prefixes = sum((_FAMILIES[word] for word in re.split(_JOINER, match["what"])), ())
            season = {"夏": "$summer", "冬": "$winter", None: ""}[match["season"]]
            references.append(Reference(prefixes, stations, season))
            continue
        while sentence:
            if not (match := _OWN_VALUE.match(sentence)) or not (
                stations := _stations(match["who"], bare=True)
            ):
                return None
            wind_speeds += [(station, number(match["value"])) for station in stations]
            sentence = sentence[match.end() :]
    return Footnote(tuple(references), tuple(wind_speeds))


def _stations(text: str, bare: bool = False) -> tuple[str, ...]:
    """In a list only the last need say what kind of station it is: 姫路、洲本特別地域気象観測所."""
    *others, last = re.split(_JOINER, text)
    matches = [
        re.fullmatch(OBSERVATORY, name) or re.fullmatch(f"([{KANJI}]{{1,5}})", name) for name in others
    ]
    matches.append(
        re.fullmatch(OBSERVATORY, last) or (re.fullmatch(f"({BARE_STATION})", last) if bare else None)
    )
    if any(isinstance(token.meaning, m.Place) for token in tokenize(last)) and not re.fullmatch(
        OBSERVATORY, last
    ):
        return ()
    return tuple(match[1] for match in matches if match) if all(matches) else ()
