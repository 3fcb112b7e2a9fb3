"""A loopback TCP proxy in front of each broker, which can cut off one client."""

import asyncio
import struct
from collections import defaultdict
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager, suppress
from functools import partial

from deploy.kafka.launcher import HOST
from streams.kafka.connection import GENERATION_MARK

# A Kafka request begins with its size, API key, version, correlation id, and the length of the client's id.
_REQUEST = struct.Struct(">ihhih")


class Network:
    def __init__(self) -> None:
        self._silent: dict[str, asyncio.Event] = {}  # by client; set when it is restored
        self._refused: set[str] = set()
        self._sockets: dict[str, set[asyncio.StreamWriter]] = defaultdict(set)

    @asynccontextmanager
    async def serving(self, ports: Mapping[int, int]) -> AsyncIterator[None]:
        """`ports` gives the broker's for each of ours."""
        async with AsyncExitStack() as servers:
            for ours, theirs in ports.items():
                servers.callback((await asyncio.start_server(partial(self._join, theirs), HOST, ours)).close)
            yield

    @contextmanager
    def silence(self, client: str) -> Iterator[None]:
        """As a pulled cable: nothing fails, and what was on its way arrives afterwards."""
        self._silent[client] = asyncio.Event()
        try:
            yield
        finally:
            self._silent.pop(client).set()

    @contextmanager
    def refuse(self, client: str) -> Iterator[None]:
        """As a firewall: connections are dropped with whatever they carry, and so are new ones."""
        self._refused.add(client)
        for socket in self._sockets[client]:
            socket.transport.abort()
        try:
            yield
        finally:
            self._refused.remove(client)

    async def _join(self, port: int, requests: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        async with AsyncExitStack() as held:
            held.callback(to_client.close)
            held.enter_context(suppress(OSError, asyncio.IncompleteReadError, asyncio.CancelledError))
            head = await requests.readexactly(_REQUEST.size)
            name = await requests.readexactly(_REQUEST.unpack(head)[-1])
            replies, to_broker = await asyncio.open_connection(HOST, port)
            held.callback(to_broker.close)
            if (client := name.decode().partition(GENERATION_MARK)[0]) not in self._refused:
                self._sockets[client].add(to_client)
                held.callback(self._sockets[client].remove, to_client)
                to_broker.write(head + name)
                await asyncio.gather(
                    self._carry(client, requests, to_broker), self._carry(client, replies, to_client)
                )

    async def _carry(self, client: str, source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        with suppress(OSError):
            while True:
                data = await source.read(2**18)
                if restored := self._silent.get(client):
                    await restored.wait()
                if not data or sink.is_closing():
                    break
                sink.write(data)
                await sink.drain()
        sink.close()
