"""The HTTP side of the status page: its files, and the API that it and other programs read."""

from collections.abc import Awaitable, Callable
from importlib import resources

from aiohttp import web
from aiohttp.typedefs import Handler

from streams.outputs.status.area_api import AreaApi
from streams.outputs.status.board import BoardCache
from streams.outputs.status.guard import guarded
from streams.outputs.status.overview_api import OverviewApi
from streams.outputs.status.replies import Refusal, json_reply, reply
from streams.outputs.status.source import StatusSource

_CONTENT_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "json": "application/json",
    "svg": "image/svg+xml",
}

Answer = Callable[[web.Request], Awaitable[object]]


def status_routes(source: StatusSource, token: str | None = None) -> list[web.RouteDef]:
    """For `app.add_routes`. With a token, every one of them needs it."""
    boards = BoardCache(source)
    overview, area = OverviewApi(source, boards), AreaApi(source, boards)
    answers: dict[str, Answer] = {
        "levels": overview.levels,
        "alerts": overview.alerts,
        "jma": overview.jma,
        "suspects": overview.suspects,
        "why": area.why,
        "outlook": area.outlook,
        "cells": area.cells,
        # The page's own.
        "board": overview.board,
        "recent": overview.recent,
        "map": overview.map,
        "area": area.area,
        "offices": overview.offices,
    }
    handlers = {f"/api/{name}": _answering(answer) for name, answer in answers.items()}
    for file in resources.files(__package__).joinpath("static").iterdir():
        if content_type := _CONTENT_TYPES.get(file.name.rpartition(".")[2]):
            path = "/" if file.name == "index.html" else f"/static/{file.name}"
            handlers[path] = _constant(file.read_bytes(), content_type)
    return [web.get(path, guarded(handler, token)) for path, handler in handlers.items()]


def _answering(answer: Answer) -> Handler:
    async def send(request: web.Request) -> web.Response:
        try:
            return json_reply(await answer(request))
        except Refusal as refusal:
            return json_reply(refusal.answer, refusal.status)

    return send


def _constant(body: bytes, content_type: str) -> Handler:
    async def send(request: web.Request) -> web.Response:
        return reply(body, content_type)

    return send
