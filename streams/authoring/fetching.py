"""Published files through a cache. A reply takes the place of the cached copy only once it has been read."""

import hashlib
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import Generic, TypeVar
from urllib.error import HTTPError
from urllib.parse import urlsplit

import orjson

from criteria.errors import InputError
from criteria.times import DAY
from streams.authoring.downloading import Downloader
from streams.authoring.saving import save
from streams.authoring.table_formats import LARGEST_TABLE

T = TypeVar("T")
Reader = Callable[[bytes, str], T]

FRESH_FOR = 30 * DAY
_ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.FORBIDDEN, HTTPStatus.GONE)  # object stores say 403
_WEB_PAGE = re.compile(rb"\s*(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|body)", re.I)


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "kijun" / "tables"


@dataclass(frozen=True)
class Origin:
    url: str = ""
    fetched: int = 0
    sha256: str = ""
    etag: str = ""
    modified: str = ""


@dataclass(frozen=True)
class Fetched(Generic[T]):
    content: T
    data: bytes
    origin: Origin


class Fetcher:
    def __init__(
        self,
        cache: Path,
        offline: bool,
        mirror: str | None,
        note: Callable[[str], None],
        on_bytes: Callable[[str, int, int | None], None] = lambda name, size, total: None,
    ) -> None:
        self.origins: dict[str, Origin] = {}  # by name, of all that was used
        self.failures: dict[str, str] = {}  # by name, of all that could not be had
        self.stale: dict[str, str] = {}  # by name, of all for which an older copy stood in
        self._cache = cache
        self.offline = offline
        self._mirror = mirror and _checked(mirror).rstrip("/")
        self._note = note
        self._name = ""
        self._downloader = Downloader(lambda size, total: on_bytes(self._name, size, total))
        self._unreachable: dict[str, str] = {}
        self._host_as_folder: set[str] = set()
        self._begun = time.time()

    @contextmanager
    def resumable(self) -> Iterator[None]:
        """After a run that did not end, the next asks again for nothing that it had got."""
        marker = self._cache / ".unfinished"
        with suppress(OSError):
            if marker.exists() and self._begun - marker.stat().st_mtime < DAY:
                self._begun = marker.stat().st_mtime
            else:
                save(marker, b"")
        yield
        with suppress(OSError):
            marker.unlink()

    def fetch(
        self,
        name: str,
        urls: Sequence[str],
        read: Reader[T],
        *,
        revisable: bool = False,
        largest: int = LARGEST_TABLE,
    ) -> Fetched[T] | None:
        """From the first address that has it. What is `revisable` is asked about in every run."""
        addresses = [address for url in dict.fromkeys(urls) for address in self._addresses(url)]
        fetched, checked = self._cached(name, read)
        since = self._begun if revisable else time.time() - FRESH_FOR
        # A mirror's copy is not the publisher's, nor another mirror's.
        is_fresh = fetched and checked >= since and fetched.origin.url in addresses
        if not (is_fresh or self.offline):
            try:
                fetched = self._download(name, addresses, read, largest, fetched)
            except InputError as error:
                if fetched:
                    if error.cause not in self.stale.values():  # a site that is down is down for all
                        self._note(f"could not fetch {error}. Using the older copy")
                    self.stale[name] = error.cause
                else:
                    self.failures[name] = str(error)
        if fetched:
            self.origins[name] = fetched.origin
        else:
            self.failures.setdefault(name, f"{name}: not in the cache, and --offline is set")
        return fetched

    def record_given(self, path: Path, data: bytes) -> None:
        """A file of the user's that stands in for a published one."""
        self.origins[path.name] = Origin(str(path.absolute()), int(path.stat().st_mtime), digest_of(data))

    def _addresses(self, url: str) -> list[str]:
        if not self._mirror:
            return [url]
        parts = urlsplit(url)
        both = [f"{self._mirror}{parts.path}", f"{self._mirror}/{parts.netloc}{parts.path}"]
        return both[::-1] if parts.netloc in self._host_as_folder else both

    def _cached(self, name: str, read: Reader[T]) -> tuple[Fetched[T] | None, float]:
        """The copy, and when its publisher last confirmed it."""
        path = self._cache / name
        try:
            data, checked = path.read_bytes(), path.stat().st_mtime
            content = read(data, str(path))
        except (OSError, InputError):
            return None, 0
        origin = Origin(str(path), int(checked), digest_of(data))
        with suppress(OSError, ValueError, TypeError):
            recorded = Origin(**orjson.loads(self._origin_file(name).read_bytes()))
            origin = recorded if recorded.sha256 == origin.sha256 else origin
        return Fetched(content, data, origin), checked

    def _download(
        self, name: str, addresses: Sequence[str], read: Reader[T], largest: int, cached: Fetched[T] | None
    ) -> Fetched[T]:
        failures: list[tuple[bool, InputError]] = []
        for address in addresses:
            host = urlsplit(address).netloc
            if host in self._unreachable:
                raise InputError(self._unreachable[host], address)
            try:
                fetched = self._from(name, address, read, largest, cached)
            except (HTTPError, InputError) as error:
                is_absent = isinstance(error, HTTPError) and error.code in _ABSENT
                failures.append((is_absent, InputError(str(error), address)))
            except (OSError, HTTPException, ValueError) as error:
                self._unreachable[host] = str(getattr(error, "reason", None) or error)
                raise InputError(self._unreachable[host], address) from None
            else:
                self._host_as_folder.add(address.removeprefix(f"{self._mirror}/").partition("/")[0])
                return fetched
        raise min(failures, key=lambda failure: failure[0])[1]  # a bad reply says more than a missing one

    def _from(
        self, name: str, address: str, read: Reader[T], largest: int, cached: Fetched[T] | None
    ) -> Fetched[T]:
        known = cached.origin if cached and cached.origin.url == address else Origin()
        conditions = {"If-None-Match": known.etag, "If-Modified-Since": known.modified}
        self._name = name
        reply = self._downloader.get(
            address, self._partials / f".{name}.part", largest, {k: v for k, v in conditions.items() if v}
        )
        if reply is None:
            assert cached
            with suppress(OSError):
                (self._cache / name).touch()
            return cached
        if _WEB_PAGE.match(reply.data) and not name.endswith(".html"):
            raise InputError("the reply is a web page, not the file")
        origin = Origin(address, int(time.time()), digest_of(reply.data), reply.etag, reply.modified)
        if cached and origin.sha256 == known.sha256:
            fetched = replace(cached, origin=replace(origin, fetched=known.fetched))
        else:
            fetched = Fetched(read(reply.data, "the reply"), reply.data, origin)
        try:
            save(self._cache / name, fetched.data)
            save(self._origin_file(name), orjson.dumps(asdict(fetched.origin)))
        except OSError as error:
            self._note(f"could not keep {self._cache / name}: {error.strerror}")
        return fetched

    def _origin_file(self, name: str) -> Path:
        return self._cache / f".{name}.origin"

    @cached_property
    def _partials(self) -> Path:
        with suppress(OSError):
            self._cache.mkdir(parents=True, exist_ok=True)
        if self._cache.is_dir() and os.access(self._cache, os.W_OK):
            return self._cache
        self._scratch = tempfile.TemporaryDirectory(prefix="kijun-")
        return Path(self._scratch.name)


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _checked(mirror: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(mirror)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.username:
            return mirror
    raise InputError("must start with http:// or https://, and name a host with no password", "--mirror")
