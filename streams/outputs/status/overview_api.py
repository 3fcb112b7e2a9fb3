"""The answers about all areas."""

import asyncio
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import orjson
from aiohttp import web

from criteria.records.alerts import Alert
from criteria.rules.area import Area
from criteria.times import NEVER
from streams.outputs.formats.phrases import ENGLISH, JAPANESE
from streams.outputs.status.beside_jma import feed_state, is_jma_higher
from streams.outputs.status.board import BoardCache
from streams.outputs.status.freshness import freshness
from streams.outputs.status.offices import PeerStates, all_suspects, labelled
from streams.outputs.status.recent import KEPT
from streams.outputs.status.replies import Refusal
from streams.outputs.status.shapes import shape_of
from streams.outputs.status.source import StatusSource

_ALERTS_BY_DEFAULT = 100
_SUSPECTS_SHOWN = 50

Pairwise = TypeVar("Pairwise", bound=Mapping[str, Any])


class OverviewApi:
    def __init__(self, source: StatusSource, boards: BoardCache) -> None:
        self._source = source
        self._boards = boards
        self._peers = PeerStates(source)
        self._shapes: tuple[Sequence[Area], bytes] = (), b"{}"

    async def levels(self, request: web.Request) -> object:
        return _narrowed(self._source.levels(), request)

    async def alerts(self, request: web.Request) -> list[Alert]:
        limit = request.query.get("limit", str(_ALERTS_BY_DEFAULT))
        if not (limit.isdecimal() and len(limit) < 10 and 0 < int(limit) <= KEPT):
            raise Refusal(400, f"limit is a number from 1 to {KEPT:,}")
        return _narrowed(self._source.recent.newest_first(), request)[: int(limit)]

    async def recent(self, request: web.Request) -> object:
        return [
            alert | {"grounds": (JAPANESE.grounds(alert), ENGLISH.grounds(alert))}
            for alert in await self.alerts(request)
        ]

    async def jma(self, request: web.Request) -> object:
        jma, ours = self._source.jma, self._boards.current().records
        records = sorted(_narrowed(jma.records(), request), key=lambda each: (each["area"], each["hazard"]))
        return {
            "source": "jma",
            "feed": feed_state(jma, int(time.time())),
            "levels": [
                {
                    **record,
                    "higher": is_jma_higher(record, ours)
                    if (record["area"], record["hazard"]) in ours
                    else None,
                }
                for record in records
            ],
        }

    async def suspects(self, request: web.Request) -> object:
        board = self._boards.current()
        return all_suspects((await self._peers.fresh(board.other_offices) | board.own_offices).values())

    async def offices(self, request: web.Request) -> object:
        return self._boards.current().own_offices

    async def map(self, request: web.Request) -> object:
        return orjson.Fragment(await asyncio.to_thread(self._drawn_areas))

    async def board(self, request: web.Request) -> object:
        """The page's poll. The table is left out while the page has it already."""
        source, board = self._source, self._boards.current()
        states = self._peers.latest(board.other_offices) | board.own_offices
        observed = {code: state["observed"] for code, state in states.items()}
        forecast = {code: state["forecast"] for code, state in states.items()}
        suspects = all_suspects(states.values())
        newest = max([NEVER, *observed.values(), *forecast.values()])
        now = newest if source.generated else int(time.time())
        return {
            "digest": board.digest,
            "table": None if request.query.get("have") == board.digest else orjson.Fragment(board.table),
            "last_alert": source.recent.last_id,
            "suspects": [labelled(each) for each in suspects[:_SUSPECTS_SHOWN]],
            "suspect_areas": sorted({area for each in suspects for area in each["areas"]}),
            "suspect_count": len(suspects),
            "waiting": newest == NEVER and not board.has_data,
            "jma": feed_state(source.jma, now),
            "problem": source.problem,
            "undelivered": source.undelivered,
            "generated": source.generated,
        } | freshness(observed, forecast, now)

    def _drawn_areas(self) -> bytes:
        if (areas := self._source.areas()) is not self._shapes[0]:
            # Of several revisions, the last to take effect is drawn.
            latest = {area.code: area for area in sorted(areas, key=lambda area: area.effective or NEVER)}
            shapes = {code: shape_of(area) for code, area in latest.items()}
            self._shapes = areas, orjson.dumps(shapes, option=orjson.OPT_SERIALIZE_NUMPY)
        return self._shapes[1]


def _narrowed(records: Iterable[Pairwise], request: web.Request) -> list[Pairwise]:
    areas, hazards = (set(request.query.getall(name, ())) for name in ("area", "hazard"))
    return [
        record
        for record in records
        if (not areas or record["area"] in areas) and (not hazards or record["hazard"] in hazards)
    ]
