"""Fetches from a feed's server or its mirror, politely, and with limits on time and size."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from importlib.metadata import version
from ipaddress import ip_address
from typing import NamedTuple, TypeVar
from urllib.parse import urlsplit

import aiohttp

from criteria.errors import InputError, quoted
from criteria.records.wire import parse_json
from criteria.times import HOUR
from streams.sources.live.polling import FeedError

REPLY_BYTES = 16 * 2**20
TIMEOUT = 30
_SPACING = 0.2  # seconds between requests
_LONGEST_RETRY_AFTER = HOUR
_PUBLISHERS = ("www.jma.go.jp", "www.data.jma.go.jp", "api.open-meteo.com", "marine-api.open-meteo.com")

Parsed = TypeVar("Parsed")


class StatusError(FeedError):
    """The server answered, but not with the file."""

    def __init__(self, cause: str, status: int, retry_after: float) -> None:
        super().__init__(cause, retry_after)
        self.status = status

    @property
    def asks_to_wait(self) -> bool:
        return bool(self.retry_after) or self.status == HTTPStatus.TOO_MANY_REQUESTS


class LayoutError(FeedError):
    """The server says that all is well, but what it sent is not the file as we know it."""


class Reply(NamedTuple):
    body: bytes
    etag: str


def shown(url: str) -> str:
    """A URL without the password or API key that it may hold."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def addresses(url: str, mirror: str) -> list[str]:
    """Where a file may be. A mirror keeps the publisher's paths, with or without a folder for each host."""
    parts = urlsplit(url)
    if not mirror or parts.hostname not in _PUBLISHERS:
        return [url]
    base = urlsplit(mirror)
    query = "&".join(filter(None, [base.query, parts.query]))
    return [
        base._replace(path=base.path.rstrip("/") + folder + parts.path, query=query).geturl()
        for folder in ("", f"/{parts.hostname}")
    ]


def is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Client:
    def __init__(self, session: aiohttp.ClientSession, mirror: str = "") -> None:
        self._session = session
        self._mirror = mirror
        self._layout = 0  # which of a mirror's addresses last had the file
        self._is_layout_known = False
        self._next_request = 0.0

    def shown(self, url: str) -> str:
        """The address that is really asked."""
        return shown(self._addresses(url)[0])

    async def get(self, url: str, query: Mapping[str, str] | None = None) -> bytes:
        return (await self.reply(url, query)).body

    async def json(self, url: str, query: Mapping[str, str] | None = None) -> object:
        return self.parsed(await self.get(url, query), url)

    async def read(self, url: str, layout: Callable[[object], Parsed]) -> Parsed:
        """A JSON file, through the reader of its layout."""
        document = await self.json(url)
        try:
            return layout(document)
        except InputError as error:
            raise LayoutError(f"{self.shown(url)}: {error}") from None

    def parsed(self, body: bytes, url: str) -> object:
        try:
            return parse_json(body)
        except InputError as error:
            cause = "a web page came in place of JSON" if body.lstrip().startswith(b"<") else error.cause
            raise LayoutError(f"{self.shown(url)}: {cause}") from None

    async def reply(self, url: str, query: Mapping[str, str] | None = None, etag: str = "") -> Reply:
        """With an `etag`, a file that has not changed is a StatusError of 304."""
        first, *others = self._addresses(url)
        try:
            reply = await self._request(first, query, etag)
        except StatusError as error:
            if error.status != HTTPStatus.NOT_FOUND or not others:
                raise
            try:
                reply = await self._request(others[0], query, etag)
            except StatusError as second:
                raise (error if second.status == HTTPStatus.NOT_FOUND else second) from None
            self._layout = 1
        self._is_layout_known = True
        return reply

    def _addresses(self, url: str) -> list[str]:
        found = addresses(url, self._mirror)
        return [found[self._layout % len(found)]] if self._is_layout_known else found

    async def _request(self, url: str, query: Mapping[str, str] | None, etag: str) -> Reply:
        if not is_loopback(url):
            await asyncio.sleep(self._next_request - time.monotonic())
            self._next_request = time.monotonic() + _SPACING
        try:
            headers = {"If-None-Match": etag} if etag else {}
            async with self._session.get(url, params=query, headers=headers) as reply:
                body = bytearray()
                async for chunk in reply.content.iter_any():
                    body += chunk
                    if len(body) > REPLY_BYTES:
                        raise FeedError(f"{shown(url)} sent more than {REPLY_BYTES // 2**20} MiB")
        except TimeoutError:
            raise FeedError(f"{shown(url)} did not answer in {TIMEOUT} s") from None
        except aiohttp.ClientError as error:
            # The messages of the others quote the whole URL.
            cause = error.strerror if isinstance(error, OSError) and error.strerror else type(error).__name__
            raise FeedError(f"{shown(url)} could not be fetched ({cause})") from None
        if reply.status != HTTPStatus.OK:
            is_json = reply.content_type.endswith("json")
            why = f": {quoted(body[:200].decode(errors='replace'))}" if is_json else ""
            wait = _retry_after(reply.headers.get("Retry-After", ""))
            raise StatusError(f"{shown(url)} answered {reply.status}{why}", reply.status, wait)
        return Reply(bytes(body), reply.headers.get("ETag", ""))


@asynccontextmanager
async def connect(mirror: str = "") -> AsyncIterator[Client]:
    async with aiohttp.ClientSession(
        headers={"User-Agent": f"kijun/{version('kijun')}"},
        timeout=aiohttp.ClientTimeout(total=TIMEOUT),
        trust_env=True,  # HTTPS_PROXY and NO_PROXY
    ) as session:
        yield Client(session, mirror)


def _retry_after(header: str) -> float:
    try:
        wait = int(header) if header.isdigit() else parsedate_to_datetime(header).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
    return min(max(wait, 0), _LONGEST_RETRY_AFTER)
