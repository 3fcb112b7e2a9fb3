"""JMA's tide_area.json: each area's stretches of coast, with their surge marks and tide gauges."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import orjson

from criteria.errors import quoted
from criteria.vocabulary import Level
from streams.authoring.table_formats import expecting, plain, text_of
from streams.sources.live.tide_files import datum_of

_LEVELS = {"level4": Level.URGENT, "level5": Level.EMERGENCY}
_LOWEST_CM, _HIGHEST_CM = 30, 2000  # outside these, the unit has changed
# Heights above sea level (標高) are on TP. Remote islands have their own zero, from GSI or the mean tide.
HEIGHT_DATUMS = ("TP", "GSI", "MSL")


@dataclass(frozen=True)
class TideGauge:
    code: str
    name: str
    datum: str
    position: tuple[float, float] | None
    is_off: bool


@dataclass(frozen=True)
class Coast:
    """A stretch of coast (class30). Several areas may share one, each with marks of its own."""

    code: str
    marks: Mapping[Level, float]  # metres
    why_no_marks: str
    gauges: tuple[TideGauge, ...]


def read_coasts(data: bytes, place: str) -> dict[str, list[Coast]]:
    with expecting("JMA's tide_area.json", place):
        table = orjson.loads(text_of(data, place))
        if not table:
            raise ValueError("it lists no area")
        return {code.zfill(7): [_coast(coast) for coast in area["class30s"]] for code, area in table.items()}


def _coast(coast: dict[str, Any]) -> Coast:
    gauges = tuple(map(_gauge, coast.get("stations") or ()))
    try:
        return Coast(str(coast["code"]), _marks(coast.get("standard") or {}), "", gauges)
    except ValueError as error:
        return Coast(str(coast["code"]), {}, str(error), gauges)


def _marks(standard: dict[str, Any]) -> dict[Level, float]:
    if "level4" not in standard and "warning" in standard:
        raise ValueError(
            "tide_area.json has the marks of before May 2026, which are not those of levels 4 and 5"
        )
    marks = {}
    for key, level in _LEVELS.items():
        if (written := standard.get(key)) in (None, "", "-", "－", -1):
            continue
        if (
            not re.fullmatch(r"[0-9]+(\.[0-9]+)?", str(written))
            or not _LOWEST_CM <= float(written) <= _HIGHEST_CM
        ):
            raise ValueError(
                f"tide_area.json gives {quoted(written)} for {key}, which is no height in centimetres"
            )
        marks[level] = round(float(written) / 100, 3)
    if not marks:
        raise ValueError("tide_area.json gives no `level4` or `level5` mark")
    if sorted(marks.values()) != list(marks.values()):
        raise ValueError("tide_area.json gives a `level5` mark below `level4`")
    return marks


def _gauge(station: dict[str, Any]) -> TideGauge:
    code, reference = str(station["code"]), station.get("reference") or "TP"
    if not re.fullmatch(r"\w{1,20}", code, re.ASCII):
        raise ValueError(f"{quoted(code)} is not a gauge's code")
    position = (float(station["lat"]), float(station["lon"])) if station.get("lat") else None
    if position and not (abs(position[0]) <= 90 and abs(position[1]) <= 180):
        raise ValueError(f"gauge {code} is not on the globe")
    return TideGauge(
        code, plain(station.get("name") or ""), datum_of(reference), position, bool(station.get("missing"))
    )
