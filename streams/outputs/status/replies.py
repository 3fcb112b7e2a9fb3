"""Responses, with the headers that keep the page from loading anything from outside."""

import orjson
from aiohttp import web

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_COMPRESSED_FROM = 10_000  # bytes


class Refusal(Exception):
    """A question that cannot be answered. `known` goes out with the error."""

    def __init__(self, status: int, error: str, **known: object) -> None:
        super().__init__(error)
        self.status = status
        self.answer = known | {"error": error}


def reply(body: bytes, content_type: str, status: int = 200) -> web.Response:
    response = web.Response(
        body=body, status=status, content_type=content_type, charset="utf-8", headers=_HEADERS
    )
    if len(body) > _COMPRESSED_FROM:
        response.enable_compression()
    return response


def json_reply(value: object, status: int = 200) -> web.Response:
    body = orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)
    return reply(body, "application/json", status)
