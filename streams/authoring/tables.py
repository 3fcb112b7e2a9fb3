"""The national tables that place an area: from the user's files, else from a cache, else from their publishers."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from criteria.errors import InputError
from criteria.records.readings import Floats, Ints
from streams.authoring import heights
from streams.authoring import table_formats as formats
from streams.authoring.fetching import Fetcher, Reader
from streams.authoring.table_formats import Box, ListedArea, ListedStation, Municipality
from streams.authoring.tide_table import Coast, read_coasts

K = TypeVar("K")
T = TypeVar("T")

URLS = {
    "areas": "https://www.jma.go.jp/bosai/common/const/area.json",
    "boxes": "https://www.jma.go.jp/bosai/common/const/class20relm.json",
    "stations": "https://www.jma.go.jp/bosai/amedas/const/amedastable.json",
    "tides": "https://www.jma.go.jp/bosai/tidelevel/const/tide_area.json",
    "cells": "https://www.stat.go.jp/data/mesh/csv/{prefecture}.csv",
}
HEIGHT_TILE = "https://cyberjapandata.gsi.go.jp/xyz/dem/{zoom}/{x}/{y}.txt"


class Tables:
    """Each is read when it is first asked for, and is empty where it cannot be had."""

    def __init__(
        self, given: Iterable[Path], fetcher: Fetcher, note: Callable[[str], None] = lambda text: None
    ) -> None:
        self.given = _by_kind(given)
        self._fetcher = fetcher
        self._note = note
        self._prefectures: dict[str, dict[str, Municipality]] = {}
        self._land: dict[str, Ints] = {}
        self._tile = lru_cache(maxsize=32)(self._fetch_tile)

    @cached_property
    def areas(self) -> dict[str, ListedArea]:
        return self._table("areas", formats.read_areas)

    @cached_property
    def boxes(self) -> dict[str, Box]:
        return self._table("boxes", formats.read_boxes)

    @cached_property
    def stations(self) -> dict[str, ListedStation]:
        return self._table("stations", formats.read_stations)

    @cached_property
    def coasts(self) -> dict[str, list[Coast]]:
        return self._table("tides", read_coasts)

    def why_not(self, kind: str) -> str:
        """Of a table that was asked for, and is empty."""
        return self._fetcher.failures.get(URLS[kind].rpartition("/")[2], "it lists nothing")

    def has_own(self, kind: str) -> bool:
        return kind in self.given

    def municipalities(self, prefecture: str) -> dict[str, Municipality]:
        if prefecture not in self._prefectures:
            own = {code: cells for code, cells in self._own_cells.items() if code.startswith(prefecture)}
            url = URLS["cells"].format(prefecture=prefecture)
            self._prefectures[prefecture] = own or self._published(url, formats.read_cells)
        return self._prefectures[prefecture]

    def land(self, prefecture: str) -> Ints:
        if prefecture not in self._land:
            parts = self.municipalities(prefecture).values()
            self._land[prefecture] = np.array([cell for part in parts for cell in part.cells], np.int64)
        return self._land[prefecture]

    def heights(self, cells: Ints) -> Floats:
        """In metres, and NaN where none is known."""
        own = np.array([self._own_heights.get(cell, np.nan) for cell in cells.tolist()], np.float64)
        return heights.heights_on_tiles(cells, self._tile) if np.isnan(own).all() else own

    @cached_property
    def _own_cells(self) -> dict[str, Municipality]:
        return self._own("cells", formats.read_cells)

    @cached_property
    def _own_heights(self) -> dict[int, float]:
        return self._own("heights", formats.read_heights)

    def _fetch_tile(self, x: int, y: int) -> Floats | None:
        url = HEIGHT_TILE.format(zoom=heights.ZOOM, x=x, y=y)
        fetched = self._fetcher.fetch(f"dem_{heights.ZOOM}_{x}_{y}.txt", [url], heights.read_tile)
        return fetched.content if fetched else None

    def _table(self, kind: str, read: Reader[dict[str, T]]) -> dict[str, T]:
        return self._own(kind, read) or self._published(URLS[kind], read, revisable=kind == "tides")

    def _own(self, kind: str, read: Reader[dict[K, T]]) -> dict[K, T]:
        table: dict[K, T] = {}
        # JSON last, so that it wins: it says exactly what each station measures.
        for path in sorted(self.given.get(kind, ()), key=lambda path: path.suffix == ".json"):
            if path.stat().st_size > formats.LARGEST_TABLE:
                raise InputError(
                    f"is larger than the limit of {formats.LARGEST_TABLE // 2**20} MiB", str(path)
                )
            table |= read(data := path.read_bytes(), str(path))
            self._fetcher.record_given(path, data)
        return table

    def _published(self, url: str, read: Reader[dict[str, T]], revisable: bool = False) -> dict[str, T]:
        name = url.rpartition("/")[2]
        if fetched := self._fetcher.fetch(name, [url], read, revisable=revisable):
            return fetched.content
        if not self._fetcher.offline:
            self._note(f"could not fetch {self._fetcher.failures[name]}")
        return {}


def how_to_get(kind: str, prefecture: str = "") -> str:
    if kind == "heights":
        return "give a CSV table of mesh3,elevation_m with --tables"
    return f"get {URLS[kind].format(prefecture=prefecture)} and give it with --tables"


def _by_kind(given: Iterable[Path]) -> dict[str, list[Path]]:
    kinds: dict[str, list[Path]] = {}
    for path in given:
        files = sorted(path.rglob("[!.]*")) if path.is_dir() else [path]
        files = [
            file for file in files if file == path or file.suffix.lower() in (".json", ".csv", ".xz", ".txt")
        ]
        found = [(kind, file) for file in files if (kind := _kind(file))]
        if not found:
            wanted = (
                "area.json, class20relm.json, amedastable.json, ame_master.csv, tide_area.json, "
                "a list of mesh codes or one of their heights"
            )
            raise InputError(f"no table that an import uses is here. Those are {wanted}", str(path))
        for kind, file in found:
            kinds.setdefault(kind, []).append(file)
    return kinds


def _kind(path: Path) -> str | None:
    with path.open("rb") as file:
        return formats.kind_of(file.read(formats.HEAD_BYTES), str(path))
