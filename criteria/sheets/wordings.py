"""One row's wording, by whichever reader suits it, and how well some lines would do as a row."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache

from criteria.sheets.grammar import Reading, read_wording
from criteria.sheets.national_rows import read_national_row
from criteria.sheets.plausibility import doubts_about
from criteria.sheets.spelling import one_line, squeezed
from criteria.vocabulary import Level

_BLANK = re.compile(r"(?:^|\s)(?:[-ー―—/]+|(?:基準)?なし)$")
_BLANK_ZONE = re.compile(r"(?:^|\s)(?:陸上|海上|外海|平地|山地|山沿い|山間部)\s[-ー―—]+(?=\s\D|$)")
_RAIN_AMOUNT = re.compile(r"\d(?:mm|ミリ)")
_CAN_END = re.compile(
    r"(?:場合|とき|時|以[上下]|未満|継続|合計|[\da-z℃%)。うくいるル度チリト※-]|[^ぁ-ん、,:・])$"
)
_CANNOT_BEGIN = re.compile(r"[ぁ-ん、,。)](?<!お)|以[上下]|又は|場合|予想|雪[をに]")


def read_row(
    text: str,
    hazard: str,
    level: Level,
    footnotes: Mapping[str, str] | None = None,
    regions: Collection[str] = (),
) -> Reading:
    text = _BLANK.sub("", _BLANK_ZONE.sub("", text))
    national = None if gives_rainfall(text) else read_national_row(one_line(text), hazard, level)
    return national or read_wording(text, hazard, footnotes, regions)


def gives_rainfall(text: str) -> bool:
    """Older rows set millimetres of rain beside an index."""
    return bool(_RAIN_AMOUNT.search(squeezed(text)))


def can_part(above: str, below: str) -> bool:
    """Whether one row could end with the upper line, and the next begin with the lower."""
    return bool(_CAN_END.search(above)) and not _CANNOT_BEGIN.match(below)


@lru_cache(maxsize=4096)
def faults(text: str, hazard: str, level: Level) -> int:
    """How many phrases are not understood or doubtful, were this the hazard's row."""
    reading = read_row(text, hazard, level)
    implausible = doubts_about(reading.condition, hazard, level) if reading.condition else []
    return len(reading.unknown) + len(reading.doubts) + len(implausible)
