"""Time zones by their names."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

from criteria.times import HOUR, JST_OFFSET, MINUTE
from streams.sources.tabular.cells import tidy

ZONES = {"jst": JST_OFFSET, "日本時間": JST_OFFSET, "utc": 0, "gmt": 0, "z": 0}

_OFFSET = re.compile(r"(?:utc|gmt)?([-+])(\d\d?):?([0-5]\d)?", re.ASCII)


def zone_offset(name: str) -> int | None:
    """Seconds ahead of UTC, for a name like JST, UTC, +09:00 or Asia/Tokyo. One with summer time has none."""
    text = tidy(name).lower().replace(" ", "")
    if match := _OFFSET.fullmatch(text):
        offset = (int(match[2]) * HOUR + int(match[3] or 0) * MINUTE) * int(f"{match[1]}1")
        return offset if abs(offset) <= 14 * HOUR else None
    if text in ZONES or text in ("asia/tokyo", "japan"):
        return ZONES.get(text, JST_OFFSET)
    try:
        zone = ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError):
        return None
    winter, summer = (zone.utcoffset(datetime(2025, month, 1)) for month in (1, 7))
    return int(winter.total_seconds()) if winter is not None and winter == summer else None
