"""What every target shares: a secret address, and requests whose failures never quote it."""

import hashlib
import os
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import ClassVar

import aiohttp
from yarl import URL

from criteria.errors import InputError
from criteria.records.alerts import Alert

REQUEST_SECONDS = 15
REPLY_BYTES = 64 * 2**20
_FAULTS_OF_ONE_MESSAGE = (413, 422)


class DeliveryError(Exception):
    """The target did not take a request. The message is safe to log."""

    def __init__(self, cause: str, retry_after: float = 0, final: bool = False) -> None:
        super().__init__(cause)
        self.retry_after = retry_after
        self.final = final  # the target works, and will never take this message


class Target(ABC):
    kind: ClassVar[str]

    def __init__(self, url: str) -> None:
        self._url = _parsed(url, f"--{self.kind}")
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
                    final = reply.status in _FAULTS_OF_ONE_MESSAGE
                    raise DeliveryError(f"HTTP {reply.status}", retry_after, final)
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


def _cause(error: Exception) -> str:
    """aiohttp's own messages quote the URL."""
    if isinstance(error, aiohttp.ClientSSLError):
        return "TLS failed: is its certificate trusted here?"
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
