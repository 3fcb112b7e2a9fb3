"""JMA's levels against ours."""

from collections.abc import Mapping

from criteria.records.alerts import LevelRecord
from criteria.records.jma_levels import JmaLevel, JmaLevels
from criteria.times import format_time
from criteria.vocabulary import RAISED_LEVELS, YIELDS_TO

_RANKS = {level.value: level.rank for level in RAISED_LEVELS}


def is_jma_higher(theirs: JmaLevel, ours: Mapping[tuple[str, str], LevelRecord]) -> bool:
    """Our snowstorm stands for our wind too, since wind is `none` beneath it."""
    area, hazard = theirs["area"], theirs["hazard"]
    records = (ours.get((area, key)) for key in (hazard, YIELDS_TO.get(hazard, hazard)))
    highest = max((_RANKS.get(record["level"], 0) for record in records if record), default=0)
    return _RANKS.get(theirs["level"], 0) > highest


def feed_state(jma: JmaLevels, now: int) -> dict[str, object]:
    """`off` with no word from JMA at all, `saved` with telegrams but no feed, else `live` or `stale`."""
    if not jma.feed:
        return {"state": "saved" if jma.revision else "off", "checked": None, "updated": None}
    return {
        "state": "stale" if jma.is_stale(now) else "live",
        "checked": format_time(jma.feed.checked),
        "updated": format_time(jma.feed.updated),
    }
