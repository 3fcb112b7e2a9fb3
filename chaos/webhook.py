"""Where the notifier delivers."""

from collections.abc import Callable

from aiohttp import web


class Webhook:
    def __init__(self) -> None:
        self.answered: list[bytes] = []  # taken or refused
        self.taken: list[bytes] = []
        self.instead_of_answering: Callable[[], None] | None = None  # of answering the next alert
        self._to_refuse = 0
        self._unwanted: set[bytes] = set()

    def refuse(self, count: int) -> None:
        """The next so many alerts, however often they come, until it is told another count."""
        self._to_refuse, self._unwanted = count, set()

    @property
    def has_refused(self) -> bool:
        return bool(self._unwanted)

    async def receive(self, request: web.Request) -> web.Response:
        body = await request.read()
        if instead := self.instead_of_answering:
            self.instead_of_answering = None
            instead()
            return web.Response(status=503)
        self.answered.append(body)
        if len(self._unwanted) < self._to_refuse:
            self._unwanted.add(body)
        if body in self._unwanted:
            return web.Response(status=400, text="invalid_payload")
        self.taken.append(body)
        return web.Response()
