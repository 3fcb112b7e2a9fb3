"""Levels in force as Prometheus Alertmanager alerts, where "resolved" means that a level really fell.

Alertmanager tells alerts apart by their labels, and resolves one that it stops hearing about. So:
- each level that an episode reaches is its own alert, and fires until the hazard falls below it;
- an alert is sent with a distant end, and outlives a notifier that is down;
- lost data leaves the last level firing, and fires `KijunDataLost` beside it.
"""

import time
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import aiohttp
import orjson

from criteria.records.alerts import Alert
from criteria.times import DAY, format_time, parse_time
from criteria.vocabulary import UNOFFICIAL, UNOFFICIAL_JA, Level
from streams.outputs.formats.phrases import ENGLISH, JAPANESE, named_level, printable, standing
from streams.outputs.notify.target import DeliveryError, Target

LIFETIME = 90 * DAY

Posted = dict[str, Any]


class _Firing(NamedTuple):
    level: Level
    alert: Posted
    heard: str  # when Alertmanager last heard of it, by its own clock


class Alertmanager(Target):
    kind = "alertmanager"
    forgets = True

    def __init__(self, url: str, source: str, lowest: Level) -> None:
        super().__init__(url)
        base = self._url.path.rstrip("/").removesuffix("/api/v2/alerts")
        self._api = self._url.with_path(f"{base}/api/v2/alerts")
        self._source = source
        self._lowest = lowest

    async def send(self, session: aiohttp.ClientSession, alert: Alert) -> None:
        await self._reconcile(session, [alert], area=alert["area"])

    async def refresh(self, session: aiohttp.ClientSession, latest: Collection[Alert]) -> None:
        await self._reconcile(session, latest)

    async def _reconcile(
        self, session: aiohttp.ClientSession, latest: Collection[Alert], **only: str
    ) -> None:
        firing = await self._firing(session, source=self._source, **only)
        now = int(time.time())
        posts = [
            post
            for alert in latest
            for post in self._posts(alert, firing.get((alert["area"], alert["hazard"]), []), now)
        ]
        if posts:
            await self._request(session, self._api, orjson.dumps(posts))

    def _posts(self, alert: Alert, firing: list[_Firing], now: int) -> Iterator[Posted]:
        in_force = Level.NONE if alert["action"] == "clear" else named_level(alert)
        wanted = [in_force] if in_force.rank >= self._lowest.rank else []
        if alert["action"] == "expire":
            wanted.append(Level.UNKNOWN)
        distant = {"endsAt": format_time(now + LIFETIME)}

        for level in wanted:
            yield self._posted(alert, level, now) | distant
        for level, posted, heard in firing:
            if level in wanted:
                continue
            if 0 < level.rank < in_force.rank:
                yield posted | distant
            else:
                # If our clock ran ahead of Alertmanager's, it would ignore an end of "now".
                yield posted | {"startsAt": heard, "endsAt": heard, "annotations": _annotations(alert)}

    def _posted(self, alert: Alert, level: Level, now: int) -> Posted:
        return {
            "labels": {
                "alertname": "KijunDataLost" if level is Level.UNKNOWN else "KijunCriteriaReached",
                "source": self._source,
                "area": alert["area"],
                "hazard": alert["hazard"],
                "level": level,
                "official": "false",
            },
            "annotations": _annotations(alert),
            "startsAt": format_time(min(parse_time(alert["time"]), now)),
        }

    async def _firing(
        self, session: aiohttp.ClientSession, **labels: str
    ) -> dict[tuple[str, str], list[_Firing]]:
        """Asked, not remembered, so that either side may restart."""
        matchers = [f"{name}={orjson.dumps(value).decode()}" for name, value in labels.items()]
        query = {"filter": [*matchers, 'alertname=~"KijunCriteriaReached|KijunDataLost"']}
        reply = await self._request(session, self._api.with_query(query))
        firing: dict[tuple[str, str], list[_Firing]] = {}
        try:
            for found in orjson.loads(reply):
                posted = {field: found[field] for field in ("labels", "annotations", "startsAt")}
                area, hazard, level = (found["labels"][name] for name in ("area", "hazard", "level"))
                firing.setdefault((area, hazard), []).append(
                    _Firing(Level(level), posted, found["updatedAt"])
                )
        except (ValueError, KeyError, TypeError):
            raise DeliveryError("its reply is not Alertmanager's list of alerts") from None
        return firing


def _annotations(alert: Alert) -> dict[str, str]:
    """What an alert rests on is no label: a change of labels would resolve it."""
    return {
        "summary": ENGLISH.headline(alert),
        "summary_ja": JAPANESE.headline(alert),
        "description": f"{UNOFFICIAL} {ENGLISH.grounds(alert)}",
        "description_ja": f"{UNOFFICIAL_JA}{JAPANESE.grounds(alert)}",
        "area_name": printable(alert["area_name"]),
        "id": alert["id"],
        **standing(alert),
    }
