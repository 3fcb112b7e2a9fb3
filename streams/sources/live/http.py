"""Fetches from a feed's server, with limits on time and size."""

import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from importlib.metadata import version
from urllib.parse import urlsplit

import aiohttp

from criteria.errors import quoted
from criteria.times import HOUR
from streams.sources.live.polling import FeedError

REPLY_BYTES = 16 * 2**20
TIMEOUT = 30
_LONGEST_RETRY_AFTER = HOUR


class StatusError(FeedError):
    """The server answered, but not with the file."""

    def __init__(self, cause: str, status: int, retry_after: float) -> None:
        super().__init__(cause, retry_after)
        self.status = status


def shown(url: str) -> str:
    """A URL without the password or API key that it may hold."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


class Client:
    def __init__(self, session: aiohttp.ClientSession) -> None:
        self._session = session

    async def get(self, url: str, query: Mapping[str, str] | None = None) -> bytes:
        try:
            async with self._session.get(url, params=query) as reply:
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
            why = (
                f": {quoted(body[:200].decode(errors='replace'))}"
                if reply.content_type.endswith("json")
                else ""
            )
            wait = _retry_after(reply.headers.get("Retry-After", ""))
            raise StatusError(f"{shown(url)} answered {reply.status}{why}", reply.status, wait)
        return bytes(body)


@asynccontextmanager
async def connect() -> AsyncIterator[Client]:
    async with aiohttp.ClientSession(
        headers={"User-Agent": f"kijun/{version('kijun')}"},
        timeout=aiohttp.ClientTimeout(total=TIMEOUT),
        trust_env=True,  # HTTPS_PROXY and NO_PROXY
    ) as session:
        yield Client(session)


def _retry_after(header: str) -> float:
    try:
        wait = int(header) if header.isdigit() else parsedate_to_datetime(header).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
    return min(max(wait, 0), _LONGEST_RETRY_AFTER)
