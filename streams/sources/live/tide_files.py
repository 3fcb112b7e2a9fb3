"""The layouts of JMA's tide files (潮位観測情報). Heights are in centimetres."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.elements import ELEMENTS
from criteria.records.notice_wire import checked_time
from criteria.records.readings import Floats, Ints
from criteria.times import DAY, HOUR, to_datetime

_LOWEST, _HIGHEST = (100 * metres for metres in ELEMENTS["tide_level"][1:])
_DATUMS = {"TP": "TP", "MSL": "MSL", "国土地理院": "GSI"}  # by how JMA's words for them begin

Tables = Mapping[str, Floats]  # a day's 24 astronomical heights, from 0:00, by its YYYYMMDD


@dataclass(frozen=True, eq=False)
class Samples:
    times: Ints
    heights: Floats
    impossible: int = 0  # how many more were left out

    def between(self, after: int, until: int) -> "Samples":
        within = (self.times > after) & (self.times <= until)
        return Samples(self.times[within], self.heights[within])


def datum_of(reference: str) -> str:
    """A short name for a gauge's `reference`."""
    words = unicodedata.normalize("NFKC", reference).strip()
    plain = words.replace(".", "").upper()
    return next((name for start, name in _DATUMS.items() if plain.startswith(start)), words)


def read_datums(document: Any) -> dict[str, str]:
    """By gauge, from `tide_area.json`."""
    try:
        return {
            str(gauge["code"]): datum_of(gauge["reference"])
            for area in document.values()
            for district in area.get("class30s") or ()
            for gauge in district.get("stations") or ()
            if gauge.get("reference")
        }
    except (AttributeError, KeyError, TypeError):
        raise InputError("not a list of areas and their tide gauges") from None


def read_day(document: Any, gauge: str, day: int) -> Samples:
    """`tide_obs_*.json`: a height every `interval` seconds from `time`, as far as the day has come."""
    match document:
        case {"time": start, "interval": int(interval), "tide": list(cells)} if 0 < interval <= HOUR:
            first = checked_time(start, "time")
        case _:
            raise InputError("not a day of tide heights, with `time`, `interval` and `tide`")
    if str(code := document.get("station_code", gauge)) != gauge:
        raise InputError(f"it is of gauge {quoted(code)}")
    if not day <= first <= first + max(len(cells) - 1, 0) * interval <= day + DAY:
        raise InputError(f"its {len(cells):,} heights, {interval} s apart from {start}, are not of that day")
    heights = _heights(cells)
    possible = (heights >= _LOWEST) & (heights <= _HIGHEST)
    times = first + interval * np.arange(len(cells), dtype=np.int64)
    return Samples(times[possible], heights[possible], int(np.count_nonzero(~possible & ~np.isnan(heights))))


def read_year(document: object, year: int) -> Tables:
    """`tide_astro_*.json`."""
    match document:
        case {"tide": dict(days)} if days and all(
            isinstance(day, list) and len(day) == 24 for day in days.values()
        ):
            return {f"{year}{date}": _heights(cells) for date, cells in days.items()}
    raise InputError("not a year's astronomical tide, with 24 heights for each day")


def astronomical(tables: Tables, times: Ints) -> Floats:
    """NaN beyond the tables. The curve is a cubic, since a straight line would cut off a high tide between hours."""
    hours, part = times // HOUR, times % HOUR / HOUR
    first = int(hours.min()) - 1
    dates = (to_datetime(hour * HOUR) for hour in range(first, int(hours.max()) + 3))
    hourly = np.array(
        [day[at.hour] if (day := tables.get(f"{at:%Y%m%d}")) is not None else np.nan for at in dates]
    )
    hourly[(hourly < _LOWEST) | (hourly > _HIGHEST)] = np.nan
    before, start, end, after = (hourly[hours - first + step] for step in (-1, 0, 1, 2))
    bend = (2 - part) * (before - 2 * start + end) + (1 + part) * (start - 2 * end + after)
    curve = start + part * (end - start) - part * (1 - part) * np.nan_to_num(bend) / 6
    return np.where(part == 0, start, curve)


def _heights(cells: list[object]) -> Floats:
    if strange := [cell for cell in cells if cell is not None and type(cell) not in (int, float)]:
        raise InputError(f"{quoted(strange[0])} is not a height")
    return np.array(cells, np.float64)
