"""The HTTP side of the status page: its files, and the API that it and other programs read."""

import time
from importlib import resources

import orjson
from aiohttp import web
from aiohttp.typedefs import Handler

from criteria.errors import quoted
from criteria.records.alerts import LevelRecord
from criteria.series.labels import label_of
from criteria.times import MINUTE, NEVER, format_time
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, Hazard, Level
from streams.outputs.status.board import Board, BoardCache, cell_of
from streams.outputs.status.guard import guarded
from streams.outputs.status.source import NotHere, Pulse, StatusSource

# An hourly reading, and a quarter of an hour for it to arrive.
STALE_AFTER = 75 * MINUTE

_CONTENT_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def status_routes(source: StatusSource, token: str | None = None) -> list[web.RouteDef]:
    """For `app.add_routes`. With a token, every one of them needs it."""
    api = _Api(source)
    handlers: dict[str, Handler] = {"/api/levels": api.levels, "/api/why": api.why, "/api/board": api.board}
    for file in resources.files(__package__).joinpath("static").iterdir():
        if content_type := _CONTENT_TYPES.get(file.name.rpartition(".")[2]):
            path = "/" if file.name == "index.html" else f"/static/{file.name}"
            handlers[path] = _constant(file.read_bytes(), content_type)
    return [web.get(path, guarded(handler, token)) for path, handler in handlers.items()]


class _Api:
    def __init__(self, source: StatusSource) -> None:
        self._source = source
        self._boards = BoardCache(source.levels)

    async def levels(self, request: web.Request) -> web.Response:
        areas, hazards = (set(request.query.getall(name, ())) for name in ("area", "hazard"))
        return _json(
            [
                record
                for record in self._source.levels()
                if (not areas or record["area"] in areas) and (not hazards or record["hazard"] in hazards)
            ]
        )

    async def why(self, request: web.Request) -> web.Response:
        area, hazard = request.query.get("area"), request.query.get("hazard")
        if not area or not hazard:
            return _json({"error": "give both, as in /api/why?area=0120300&hazard=heavy_snow"}, status=400)
        records = self._boards.current().records
        if (record := records.get((area, hazard))) is None:
            return _json({"error": f"hazard {quoted(hazard)} is not judged in area {quoted(area)}"}, 404)
        answer = {"level": record, "cell": cell_of(records, area, hazard), "titles": _titles(record)}
        try:
            criteria = await self._source.explain(area, hazard)
        except NotHere as reason:
            return _json(answer | {"error": str(reason)}, status=503)
        data_times = self._source.pulse().data_times
        # Where observations end and forecasts begin. Of an office judged elsewhere, this is the best guess.
        present = data_times.get(record["office"], max(data_times.values(), default=int(time.time())))
        quantities = {check["quantity"] for criterion in criteria for check in criterion["checks"]}
        return _json(
            answer
            | {
                "criteria": criteria,
                "quantities": {quantity: label_of(quantity) for quantity in sorted(quantities)},
                "data_time": _time_or_none(present),
            }
        )

    async def board(self, request: web.Request) -> web.Response:
        """The page's own poll. The table is left out while the page has it already."""
        board = self._boards.current()
        table = None if request.query.get("have") == board.digest else orjson.Fragment(board.table)
        return _json({"digest": board.digest, "table": table} | _freshness(self._source.pulse(), board))


def _freshness(pulse: Pulse, board: Board) -> dict[str, object]:
    now = int(time.time())
    newest = max(pulse.data_times.values(), default=NEVER)
    oldest_fresh = (newest if pulse.generated else now) - STALE_AFTER
    return {
        "waiting": newest == NEVER and not board.has_data,
        "data_time": _time_or_none(newest),
        "data_age": None if newest == NEVER else now - newest,
        "stale": NEVER < newest < oldest_fresh,
        "stale_offices": {
            office: format_time(data_time)
            for office, data_time in pulse.data_times.items()
            if NEVER < data_time < oldest_fresh
        },
        "problem": pulse.problem,
        "generated": pulse.generated,
    }


def _time_or_none(time: int) -> str | None:
    return None if time == NEVER else format_time(time)


def _titles(record: LevelRecord) -> dict[Level, tuple[str, str]]:
    hazard = HAZARDS.get(record["hazard"]) or Hazard(record["hazard_name"], record["hazard_name_en"])
    return {level: hazard.titles(level) for level in RAISED_LEVELS}


def _constant(body: bytes, content_type: str) -> Handler:
    async def send(request: web.Request) -> web.Response:
        return web.Response(body=body, content_type=content_type, charset="utf-8", headers=_HEADERS)

    return send


def _json(value: object, status: int = 200) -> web.Response:
    body = orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)
    response = web.Response(body=body, status=status, content_type="application/json", headers=_HEADERS)
    if len(body) > 10_000:
        response.enable_compression()
    return response
