"""One file from a web server: paced, tried again when the server is busy, and resumed where it broke off."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPResponse
from importlib.metadata import version
from pathlib import Path
from time import monotonic, sleep
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from criteria.errors import InputError

PAUSE = 0.5  # seconds between requests to a publisher
_TIMEOUT = 15
_TRIES = 3
_LONGEST_WAIT = 60
_BLOCK = 2**16
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE, HTTPStatus.BAD_GATEWAY)


class CutOffError(InputError):
    """What has arrived is kept for the next try."""


@dataclass(frozen=True)
class Download:
    data: bytes
    etag: str
    modified: str


class Downloader:
    def __init__(self, on_bytes: Callable[[int, int | None], None]) -> None:
        self._on_bytes = on_bytes
        self._next_request: dict[str, float] = {}

    def get(self, url: str, partial: Path, largest: int, conditions: Mapping[str, str]) -> Download | None:
        """None if the server says that nothing has changed. The bytes gather in `partial` as they come."""
        for attempt in range(1, _TRIES):
            try:
                return self._get(url, partial, largest, conditions)
            except CutOffError:
                pass
            except HTTPError as error:
                if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                    _discard(partial)
                    continue
                asked = error.headers.get("Retry-After", "")
                wait = int(asked) if asked.isdecimal() else 2**attempt * _pause(url)
                if error.code not in _BUSY or wait > _LONGEST_WAIT:
                    raise
                sleep(wait)
        return self._get(url, partial, largest, conditions)

    def _get(self, url: str, partial: Path, largest: int, conditions: Mapping[str, str]) -> Download | None:
        host = urlsplit(url).netloc
        sleep(max(0, self._next_request.get(host, 0) - monotonic()))
        headers = {"User-Agent": f"kijun/{version('kijun')}", **(_resuming(url, partial) or conditions)}
        try:
            with urlopen(Request(url, headers=headers), timeout=_TIMEOUT) as reply:
                etag, modified = (reply.headers.get(name, "") for name in ("ETag", "Last-Modified"))
                _edition_file(partial).write_text(f"{url}\n{etag or modified}", "utf-8")
                self._receive(reply, partial, largest)
        except HTTPError as error:
            error.close()
            if error.code == HTTPStatus.NOT_MODIFIED and conditions:
                return None
            raise
        finally:
            self._next_request[host] = monotonic() + _pause(url)
        data = partial.read_bytes()
        _discard(partial)
        return Download(data, etag, modified)

    def _receive(self, reply: HTTPResponse, partial: Path, largest: int) -> None:
        with partial.open("ab" if reply.status == HTTPStatus.PARTIAL_CONTENT else "wb") as file:
            total = None if reply.length is None else file.tell() + reply.length
            while max(file.tell(), total or 0) <= largest and (block := reply.read1(_BLOCK)):
                file.write(block)
                self._on_bytes(file.tell(), total)
            size = max(file.tell(), total or 0)
        if size > largest:
            _discard(partial)
            raise InputError(f"the reply is larger than the limit of {largest // 2**20} MiB")
        if reply.length:
            raise CutOffError("the reply was cut off")


def _pause(url: str) -> float:
    return 0 if urlsplit(url).hostname in _LOOPBACK else PAUSE


def _resuming(url: str, partial: Path) -> dict[str, str]:
    """The headers that ask for the rest, if the file is still the edition that was begun."""
    try:
        begun_at, _, edition = _edition_file(partial).read_text("utf-8").partition("\n")
        size = partial.stat().st_size
    except (OSError, ValueError):
        return {}
    return {"Range": f"bytes={size}-", "If-Range": edition} if begun_at == url and edition and size else {}


def _edition_file(partial: Path) -> Path:
    return partial.with_name(f"{partial.name}.edition")


def _discard(partial: Path) -> None:
    partial.unlink(missing_ok=True)
    _edition_file(partial).unlink(missing_ok=True)
