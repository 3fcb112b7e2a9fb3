"""What every target shares: a secret address, and requests whose failures never quote it."""

import hashlib
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import ClassVar
from urllib.parse import unquote

import aiohttp
from yarl import URL

from criteria.errors import InputError
from criteria.records.alerts import Alert
from streams.outputs.formats.phrases import printable

REQUEST_SECONDS = 15
REPLY_BYTES = 64 * 2**20
REASON_BYTES = 2**14
REASON_LENGTH = 200
SHORTEST_SECRET = 5  # a shorter part of a URL is a word such as `api`


class DeliveryError(Exception):
    """The target did not take a request. The message is safe to log."""

    def __init__(self, cause: str, status: int = 0, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after
        self.is_refusal = status in (400, 409, 413, 415, 422)  # it read the message, and will not have it
        self.may_be_refusal = status in (403, 500)


class Target(ABC):
    kind: ClassVar[str]
    forgets: ClassVar[bool] = False  # and so needs `refresh`

    def __init__(self, url: str) -> None:
        self._url = _parsed(url, f"--{self.kind}")
        self._secret_url = url  # as it was typed
        self.fingerprint = hashlib.sha256(url.encode()).hexdigest()

    def __repr__(self) -> str:
        # Even the host of a hook can be its secret.
        return f"{self.kind} {self.fingerprint[:8]}"

    @abstractmethod
    async def send(self, session: aiohttp.ClientSession, alert: Alert) -> None:
        """Raises DeliveryError unless the target has taken the alert."""

    async def refresh(self, session: aiohttp.ClientSession, latest: Collection[Alert]) -> None:
        """Remind a target that forgets. `latest` has the last alert of each area and hazard."""
        return

    async def _request(
        self,
        session: aiohttp.ClientSession,
        url: URL,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> bytes:
        """POST a body, or GET without one."""
        try:
            async with session.request(
                "GET" if body is None else "POST",
                url,
                data=body,
                headers={"Content-Type": "application/json", "User-Agent": "kijun", **(headers or {})},
                timeout=aiohttp.ClientTimeout(REQUEST_SECONDS),
                allow_redirects=False,  # a redirected POST becomes a GET, which would pass for a delivery
            ) as reply:
                if not 200 <= reply.status < 300:
                    wait = reply.headers.get("Retry-After", "")
                    retry_after = float(wait) if wait.isdecimal() else 0
                    reason = _reason(await _opening(reply), self._secret_url)
                    raise DeliveryError(f"HTTP {reply.status}{reason}", reply.status, retry_after)
                return await _content(reply) if body is None else b""
        except TimeoutError:
            raise DeliveryError(f"no answer in {REQUEST_SECONDS} s") from None
        except (aiohttp.ClientError, OSError, ValueError) as error:
            raise DeliveryError(_cause(error)) from None


def open_session() -> aiohttp.ClientSession:
    """Honours HTTPS_PROXY and NO_PROXY."""
    return aiohttp.ClientSession(trust_env=True)


async def _content(reply: aiohttp.ClientResponse) -> bytes:
    content = bytearray()
    async for chunk in reply.content.iter_any():
        content += chunk
        if len(content) > REPLY_BYTES:
            raise DeliveryError(f"a reply of over {REPLY_BYTES // 2**20} MB")
    return bytes(content)


async def _opening(reply: aiohttp.ClientResponse) -> str:
    """As much as comes of it: the status stands even if the body breaks off."""
    content = b""
    with suppress(aiohttp.ClientError, TimeoutError):
        while len(content) < REASON_BYTES and (chunk := await reply.content.read(REASON_BYTES)):
            content += chunk
    try:
        return content.decode(reply.charset or "utf-8", "replace")
    except (LookupError, ValueError):
        return content.decode(errors="replace")


def _reason(body: str, url: str) -> str:
    """The reply's words on one line, without the parts of the URL that an error page likes to repeat."""
    parts = re.split("[/?&=#@:]", url.partition("://")[2])
    for part in sorted({*parts, *map(unquote, parts)}, key=len, reverse=True):
        if len(part) >= SHORTEST_SECRET:
            body = re.sub(re.escape(part), "***", body, flags=re.IGNORECASE)
    if body.lstrip().startswith("<"):
        body = re.sub(r"<[^<>]*>", " ", body)
    words = printable(" ".join(body.split()))
    return f" ({words[:REASON_LENGTH]}{'...' * (len(words) > REASON_LENGTH)})" if words else ""


def _cause(error: Exception) -> str:
    """aiohttp's own messages quote the URL."""
    if isinstance(error, aiohttp.ClientSSLError):
        return "TLS failed: is its certificate trusted here?"
    if isinstance(getattr(error, "os_error", None), ConnectionRefusedError):
        return "Connection refused"  # Windows has a number of its own for it
    if isinstance(error, OSError) and error.errno:
        return os.strerror(error.errno) if error.errno > 0 else "its host name was not found"
    return type(error).__name__


def _parsed(url: str, option: str) -> URL:
    try:
        parsed = URL(url)
        if parsed.scheme in ("http", "https") and parsed.host and len(url.split()) == 1:
            return parsed
    except ValueError:
        pass
    raise InputError("give one URL that starts with http:// or https://, or @FILE for a file of them", option)
