"""The wire form of cyclones and judgements."""

import re
from collections.abc import Mapping
from typing import Any

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.notices import Cyclone, Judgement, Notice
from criteria.records.screening import checked_name, in_future, out_of_range
from criteria.times import DAY, HOUR, format_time, parse_time
from criteria.vocabulary import RAISED_LEVELS, Level

CYCLONE_LIFE = 6 * HOUR  # two of JMA's three-hourly bulletins
LONGEST_NOTICE = 31 * DAY
AREAS_PER_CYCLONE = 2_000
NOTE_LENGTH = 1_000

_PRESSURE = (850, 1050)  # hPa; the lowest ever measured is 870
_MAX_WIND = (0, 98)  # m/s
_CODE = re.compile(r"[0-9]{6,7}")

Fields = Mapping[str, Any]


def parse_notice(fields: Fields, latest: int) -> Notice:
    kind = fields.get("type")
    if kind not in ("cyclone", "judgement"):
        raise InputError(f"type is {quoted(kind)}, not reading, cyclone or judgement")
    notice = _cyclone(fields) if kind == "cyclone" else _judgement(fields)
    if notice.known_at > latest:
        raise InputError(in_future(notice.known_at, forecast=fields.get("issued") is not None))
    if abs(notice.time - notice.known_at) > limits.FORECAST_RANGE:
        raise InputError(out_of_range(notice.time))
    if not 0 < notice.expires - notice.time <= LONGEST_NOTICE:
        raise InputError(f"expires must be after time, by {LONGEST_NOTICE // DAY} days at most")
    return notice


def notice_record(notice: Notice) -> dict[str, Any]:
    record: dict[str, Any]
    if isinstance(notice, Cyclone):
        record = {
            "type": "cyclone",
            "name": notice.name,
            "areas": list(notice.areas),
            "pressure": notice.pressure,
            "max_wind": notice.max_wind,
            "issued": None if notice.issued is None else format_time(notice.issued),
        }
    else:
        record = {
            "type": "judgement",
            "area": notice.area,
            "hazard": notice.hazard,
            "level": notice.level.value,
            "by": notice.by or None,
            "note": notice.note or None,
        }
    record |= {"time": format_time(notice.time), "expires": format_time(notice.expires)}
    return {name: value for name, value in record.items() if value is not None}


def checked_time(value: object, field: str) -> int:
    if value is None:
        raise InputError(f"{field} is missing")
    if not isinstance(value, str) or len(value) > limits.NAME_LENGTH:
        raise InputError(f"{field} {quoted(value)} is not a time like 2022-02-06T13:00:00+09:00")
    try:
        return parse_time(value)
    except InputError as error:
        raise InputError(f"{field} {error}") from None


def _cyclone(fields: Fields) -> Cyclone:
    time = checked_time(fields.get("time"), "time")
    areas = fields.get("areas")
    if not isinstance(areas, list) or not 0 < len(areas) <= AREAS_PER_CYCLONE:
        raise InputError(f"areas must list 1 to {AREAS_PER_CYCLONE:,} area or office codes")
    for code in areas:
        if not isinstance(code, str) or not _CODE.fullmatch(code):
            raise InputError(f'areas holds {quoted(code)}, not a code in quotes like "0120300" or "016000"')
    pressure = _measure(fields, "pressure", _PRESSURE, "hPa")
    max_wind = _measure(fields, "max_wind", _MAX_WIND, "m/s")
    if pressure is None and max_wind is None:
        raise InputError("a cyclone needs pressure or max_wind")
    return Cyclone(
        name=checked_name(fields.get("name"), "name"),
        time=time,
        expires=_time_or(fields, "expires", time + CYCLONE_LIFE),
        areas=tuple(dict.fromkeys(areas)),
        pressure=pressure,
        max_wind=max_wind,
        issued=None if fields.get("issued") is None else checked_time(fields["issued"], "issued"),
    )


def _judgement(fields: Fields) -> Judgement:
    levels = (Level.NONE, *RAISED_LEVELS)
    if fields.get("level") not in levels:
        raise InputError(f"level is {quoted(fields.get('level'))}, not one of {', '.join(levels)}")
    level = Level(fields["level"])
    if type(fields.get("area")) is int:
        raise InputError('area must be in quotes, like "0120300": a number loses its leading zero')
    time = checked_time(fields.get("time"), "time")
    if level is not Level.NONE and fields.get("expires") is None:
        raise InputError("expires is missing: a judgement must say when it ends")
    return Judgement(
        area=checked_name(fields.get("area"), "area"),
        hazard=checked_name(fields.get("hazard"), "hazard"),
        level=level,
        time=time,
        expires=_time_or(fields, "expires", time + HOUR),
        by=checked_name(fields["by"], "by") if fields.get("by") else "",
        note=_note(fields.get("note")),
    )


def _time_or(fields: Fields, name: str, default: int) -> int:
    return default if fields.get(name) is None else checked_time(fields[name], name)


def _measure(fields: Fields, name: str, bounds: tuple[int, int], unit: str) -> float | None:
    value = fields.get(name)
    if value is None:
        return None
    if type(value) not in (int, float) or not bounds[0] <= value <= bounds[1]:
        raise InputError(f"{name} is {quoted(value)}, not a number from {bounds[0]} to {bounds[1]} {unit}")
    return float(value)


def _note(value: object) -> str:
    if value is None:
        return ""
    if not isinstance(value, str) or len(value) > NOTE_LENGTH:
        raise InputError(f"note must be text of at most {NOTE_LENGTH:,} characters")
    return "".join(character if character.isprintable() else " " for character in value)
