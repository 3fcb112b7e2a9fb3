"""The tables that an import needs: from the user's files, else from a cache, else from their publishers."""

import os
import time
from collections.abc import Callable, Iterable
from functools import cached_property
from http.client import HTTPException
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from criteria.errors import InputError
from criteria.times import DAY
from streams.authoring import table_formats as formats
from streams.authoring.saving import save
from streams.authoring.table_formats import Box, ListedArea, ListedStation, Municipality

T = TypeVar("T")

URLS = {
    "areas": "https://www.jma.go.jp/bosai/common/const/area.json",
    "boxes": "https://www.jma.go.jp/bosai/common/const/class20relm.json",
    "stations": "https://www.jma.go.jp/bosai/amedas/const/amedastable.json",
    "cells": "https://www.stat.go.jp/data/mesh/csv/{prefecture}.csv",
}
FRESH_FOR = 30 * DAY
_TIMEOUT = 15


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "kijun" / "tables"


class Tables:
    """Each is read when it is first asked for, and is empty where it cannot be had."""

    def __init__(
        self,
        given: Iterable[Path],
        cache: Path,
        offline: bool,
        mirror: str | None,
        note: Callable[[str], None],
    ) -> None:
        if mirror and urlsplit(mirror).scheme not in ("http", "https"):
            raise InputError("must start with http:// or https://", "--mirror")
        self._given = _by_kind(given)
        self._cache = cache
        self._offline = offline
        self._mirror = mirror
        self._note = note
        self._unreachable: set[str] = set()
        self._prefectures: dict[str, dict[str, Municipality]] = {}

    @cached_property
    def areas(self) -> dict[str, ListedArea]:
        return self._own("areas", formats.read_areas) or self._published(URLS["areas"], formats.read_areas)

    @cached_property
    def boxes(self) -> dict[str, Box]:
        return self._own("boxes", formats.read_boxes) or self._published(URLS["boxes"], formats.read_boxes)

    @cached_property
    def stations(self) -> dict[str, ListedStation]:
        read = formats.read_stations
        return self._own("stations", read) or self._published(URLS["stations"], read)

    def has_own(self, kind: str) -> bool:
        return kind in self._given

    def municipalities(self, prefecture: str) -> dict[str, Municipality]:
        if prefecture not in self._prefectures:
            own = {code: cells for code, cells in self._own_cells.items() if code.startswith(prefecture)}
            url = URLS["cells"].format(prefecture=prefecture)
            self._prefectures[prefecture] = own or self._published(url, formats.read_cells)
        return self._prefectures[prefecture]

    @cached_property
    def _own_cells(self) -> dict[str, Municipality]:
        return self._own("cells", formats.read_cells)

    def _own(self, kind: str, read: Callable[[bytes, str], dict[str, T]]) -> dict[str, T]:
        table: dict[str, T] = {}
        # JSON last, so that it wins: it says exactly what each station measures.
        for path in sorted(self._given.get(kind, ()), key=lambda path: path.suffix == ".json"):
            if path.stat().st_size > formats.LARGEST_TABLE:
                raise InputError(
                    f"is larger than the limit of {formats.LARGEST_TABLE // 2**20} MiB", str(path)
                )
            table |= read(path.read_bytes(), str(path))
        return table

    def _published(self, url: str, read: Callable[[bytes, str], dict[str, T]]) -> dict[str, T]:
        path = self._cache / url.rpartition("/")[2]
        try:
            cached = read(path.read_bytes(), str(path))
            if self._offline or time.time() - path.stat().st_mtime < FRESH_FOR:
                return cached
        except (OSError, InputError):
            cached = {}
        url = self._mirror.rstrip("/") + urlsplit(url).path if self._mirror else url
        if self._offline or urlsplit(url).netloc in self._unreachable:
            return cached
        try:
            data = _download(url)
            table = read(data, "the reply")
        except (OSError, HTTPException, InputError) as error:
            if not isinstance(error, HTTPError | InputError):
                self._unreachable.add(urlsplit(url).netloc)
            self._note(f"could not fetch {url}: {error}" + (". Using the older copy" if cached else ""))
            return cached
        try:
            save(path, data)
        except OSError as error:
            self._note(f"could not keep {path}: {error.strerror}")
        return table


def how_to_get(kind: str, prefecture: str = "") -> str:
    return f"get {URLS[kind].format(prefecture=prefecture)} and give it with --tables"


def _download(url: str) -> bytes:
    with urlopen(
        Request(url, headers={"User-Agent": f"kijun/{version('kijun')}"}), timeout=_TIMEOUT
    ) as reply:
        data: bytes = reply.read(formats.LARGEST_TABLE + 1)
        if len(data) > formats.LARGEST_TABLE:
            raise InputError(f"the reply is larger than the limit of {formats.LARGEST_TABLE // 2**20} MiB")
        if reply.length:
            raise InputError("the reply was cut off")
    return data


def _by_kind(given: Iterable[Path]) -> dict[str, list[Path]]:
    kinds: dict[str, list[Path]] = {}
    for path in given:
        files = sorted(path.rglob("[!.]*")) if path.is_dir() else [path]
        files = [
            file for file in files if file == path or file.suffix.lower() in (".json", ".csv", ".xz", ".txt")
        ]
        found = [(kind, file) for file in files if (kind := _kind(file))]
        if not found:
            wanted = "area.json, class20relm.json, amedastable.json, ame_master.csv or a list of mesh codes"
            raise InputError(f"no table that an import uses is here. Those are {wanted}", str(path))
        for kind, file in found:
            kinds.setdefault(kind, []).append(file)
    return kinds


def _kind(path: Path) -> str | None:
    with path.open("rb") as file:
        return formats.kind_of(file.read(formats.HEAD_BYTES), str(path))
