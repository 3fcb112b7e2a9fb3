"""Where `feed` and `notify` serve their metrics and probes. By default they do not listen at all."""

import functools
import logging
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from aiohttp import web

Command = Callable[..., None]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MonitorOptions:
    host: str
    port: int | None

    @asynccontextmanager
    async def serving(self, routes: Iterable["web.RouteDef"]) -> AsyncIterator[None]:
        from streams.outputs.serving import listen, serving, url_of

        if self.port is None:
            yield
            return
        with listen(self.host, self.port) as listener:
            async with serving(listener, routes):
                log.info("Metrics and probes at %s", url_of(listener))
                yield


def monitor_options(port_variable: str) -> Callable[[Command], Command]:
    """Passes `monitor: MonitorOptions`. KIJUN_PORT is not read: it is the worker's, in a shared environment."""

    def add(command: Command) -> Command:
        @click.option("--host", default="127.0.0.1", show_default=True, help="Where --port listens.")
        @click.option(
            "--port",
            type=click.IntRange(0, 65535),
            envvar=port_variable,
            show_envvar=True,
            help="Serve /metrics, /healthz and /readyz here. 0 takes any free port.",
        )
        @functools.wraps(command)
        def with_monitor(host: str, port: int | None, **others: Any) -> None:
            command(monitor=MonitorOptions(host, port), **others)

        return with_monitor

    return add
