"""Where the notifier delivers."""

from collections.abc import Callable

from aiohttp import web


class Webhook:
    def __init__(self) -> None:
        self.bodies: list[bytes] = []
        self.instead: Callable[[], None] | None = None  # of taking the next alert

    async def receive(self, request: web.Request) -> web.Response:
        body = await request.read()
        if instead := self.instead:
            self.instead = None
            instead()
            return web.Response(status=503)
        self.bodies.append(body)
        return web.Response()
