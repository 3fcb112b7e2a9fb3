"""The optional token. A program sends it as a bearer token, and a browser as the password that it asks for.

Either way it travels in a header and never in a URL, so it reaches no log or history.
"""

import base64
import hashlib
import hmac

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler


def guarded(handler: Handler, token: str | None) -> Handler:
    if not token:
        return handler
    expected = _digest(token.encode(errors="surrogateescape"))

    async def check(request: web.Request) -> web.StreamResponse:
        offered = _offered_token(request.headers.get(hdrs.AUTHORIZATION, ""))
        if hmac.compare_digest(_digest(offered), expected):
            return await handler(request)
        raise web.HTTPUnauthorized(
            text="A token is needed. Send it as a bearer token, or as the password with any user name.\n",
            headers={hdrs.WWW_AUTHENTICATE: 'Basic realm="kijun", charset="UTF-8"'},
        )

    return check


def _digest(token: bytes) -> bytes:
    """Digests are of one length, so comparing them does not give the token's length away."""
    return hashlib.sha256(token).digest()


def _offered_token(authorization: str) -> bytes:
    scheme, _, credentials = authorization.encode(errors="surrogateescape").partition(b" ")
    if scheme.lower() == b"bearer":
        return credentials.strip()
    if scheme.lower() == b"basic":
        try:
            return base64.b64decode(credentials).partition(b":")[2]
        except ValueError:
            pass
    return b""
