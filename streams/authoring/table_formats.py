"""JMA's tables of areas and stations, and the lists of each municipality's cells and of their heights."""

import csv
import io
import lzma
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

import orjson

from criteria.errors import InputError, quoted
from criteria.text import decode_text, text_blocks

LARGEST_TABLE = 64 * 2**20
HEAD_BYTES = 2**16
_HIGHEST_M = 4000

_XZ = b"\xfd7zXZ\x00"
# The digits of `elems`.
_ELEMS = {"temperature": 0, "precipitation": 1, "wind": 3, "sunshine": 4, "snow": 5, "humidity": 6}
_THREE = frozenset(("temperature", "precipitation", "wind"))
_FOUR = _THREE | {"humidity", "sunshine"}
_OBSERVATORY = frozenset(("visibility", "weather"))  # which `elems` leaves out, but the maps have
_STATION_KINDS = {"雨": frozenset(("precipitation",)), "三": _THREE, "四": _FOUR, "官": _FOUR | _OBSERVATORY}
_MESH = r"(?i:mesh3|mesh.?code)|メッシュ[・･]?コード"
_HEIGHT = r"(?i:elev|height|altitude)|標高"
_MARKERS = {
    "tides": r'"class30s"',
    "areas": r'"(?:centers|class20s)"',
    "stations": r'"kjName"|観測所番号.*備考',
    "boxes": r'"ne"\s*:',
    "heights": rf"(?:{_MESH}).*(?:{_HEIGHT})|(?:{_HEIGHT}).*(?:{_MESH})",
    "cells": _MESH,
}
_CELL_COLUMNS = (r"(?i:muni.code)|町村コード", r"(?i:muni.name)|町村名", _MARKERS["cells"])


@dataclass(frozen=True)
class ListedArea:
    code: str
    name: str
    name_en: str
    office: str
    office_name: str
    issuer: str
    districts: tuple[str, ...]


@dataclass(frozen=True)
class ListedStation:
    id: str
    name: str
    latitude: float
    longitude: float
    height: float
    elements: frozenset[str]


@dataclass(frozen=True)
class Box:
    south: float
    west: float
    north: float
    east: float


@dataclass
class Municipality:
    name: str
    cells: list[int] = field(default_factory=list)


def unpacked(data: bytes, place: str, most: int = LARGEST_TABLE) -> bytes:
    if not data.startswith(_XZ):
        return data
    try:
        unpacker = lzma.LZMADecompressor(memlimit=4 * LARGEST_TABLE)
        data = unpacker.decompress(data, most)
    except lzma.LZMAError as error:
        raise InputError(f"the xz file is damaged: {error}", place) from None
    if most == LARGEST_TABLE and not unpacker.eof:
        raise InputError(f"the xz file is cut off, or holds more than {most // 2**20} MiB", place)
    return data


def kind_of(head: bytes, place: str) -> str | None:
    text = next(text_blocks([unpacked(head, place, HEAD_BYTES)], place), "")[:2000]
    return next((kind for kind, marker in _MARKERS.items() if re.search(marker, text)), None)


@contextmanager
def expecting(table: str, place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"is not laid out as {table}: {quoted(error.args[0])} is missing", place) from None
    except (ValueError, TypeError, AttributeError, IndexError, csv.Error) as error:
        raise InputError(f"is not laid out as {table}: {error}", place) from None


def text_of(data: bytes, place: str) -> str:
    return decode_text(unpacked(data, place), place)


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


def read_areas(data: bytes, place: str) -> dict[str, ListedArea]:
    areas = {}
    with expecting("JMA's area.json", place):
        table = orjson.loads(text_of(data, place))
        for code, area in table["class20s"].items():
            group = table["class15s"][area["parent"]]
            district = table["class10s"][group["parent"]]
            office = table["offices"][district["parent"]]
            areas[code] = ListedArea(
                code,
                plain(area["name"]),
                plain(area.get("enName", "")),
                district["parent"],
                plain(office["name"]),
                plain(office["officeName"]),
                (plain(district["name"]), plain(group["name"])),
            )
    return areas


def read_boxes(data: bytes, place: str) -> dict[str, Box]:
    with expecting("JMA's class20relm.json", place):
        table = orjson.loads(text_of(data, place))
        return {code: Box(*map(float, (*box["sw"], *box["ne"]))) for code, box in table.items()}


def read_stations(data: bytes, place: str) -> dict[str, ListedStation]:
    text = text_of(data, place)
    if not text.lstrip().startswith("{"):
        return _master_stations(text, place)
    with expecting("JMA's amedastable.json", place):
        return {id_: _json_station(id_, station) for id_, station in orjson.loads(text).items()}


def _degrees(degrees: str | float, minutes: str | float) -> float:
    if not (0 <= float(degrees) <= 180 and 0 <= float(minutes) <= 60):
        raise ValueError(f"{degrees}° {minutes}′ is not a position")
    return round(float(degrees) + float(minutes) / 60, 4)


def _json_station(id_: str, station: dict[str, Any]) -> ListedStation:
    elements = frozenset(element for element, digit in _ELEMS.items() if station["elems"][digit] != "0")
    elements |= _OBSERVATORY if station.get("type") in ("A", "B", "D") else set()
    position = _degrees(*station["lat"]), _degrees(*station["lon"])
    return ListedStation(id_, plain(station["kjName"]), *position, float(station["alt"]), elements)


def _csv_rows(text: str, marker: str, place: str) -> Iterator[tuple[str, list[str]]]:
    """The header, which is the first line with the marker, and the rows after it. Each with its place."""
    header = re.search(rf"^.*(?:{marker}).*$", text[:HEAD_BYTES], re.MULTILINE)
    if not header:
        raise InputError("has no header that we know", place)
    above = text.count("\n", 0, header.start())
    rows = csv.reader(io.StringIO(text[header.start() :]), delimiter=max(",\t;|", key=header[0].count))
    with expecting("a CSV table", place):
        for row in rows:
            if any(map(str.strip, row)):
                yield f"{place}:{above + rows.line_num}", row


def _master_stations(text: str, place: str) -> dict[str, ListedStation]:
    stations: dict[str, ListedStation] = {}
    rows = _csv_rows(text, "観測所番号", place)
    header = list(map(plain, next(rows)[1]))
    for line, cells in rows:
        with expecting("JMA's ame_master.csv", line):
            row = dict(zip(header, map(plain, cells), strict=False))
            elements = _STATION_KINDS.get(row["種類"], _STATION_KINDS["四"])
            # 備考1 holds the number of the snow gauge, where there is one.
            elements |= {"snow"} if re.search(r"\d\d9\d\d", row["備考1"]) else set()
            position = _degrees(row["緯度(度)"], row["緯度(分)"]), _degrees(row["経度(度)"], row["経度(分)"])
            station = ListedStation(
                row["観測所番号"], row["観測所名"], *position, float(row["海面上の高さ(m)"]), elements
            )
            first = stations.get(station.id, station)  # a second row is a gauge that stands apart
            stations[station.id] = replace(first, elements=first.elements | elements)
    return stations


def read_cells(data: bytes, place: str) -> dict[str, Municipality]:
    """By 5-digit municipality code."""
    municipalities: dict[str, Municipality] = defaultdict(lambda: Municipality(""))
    rows = _csv_rows(text_of(data, place), _MARKERS["cells"], place)
    line, header = next(rows)
    columns = [[at for at, title in enumerate(header) if re.search(name, title)] for name in _CELL_COLUMNS]
    if not all(columns):
        raise InputError("expected columns for the municipality's code, its name and the mesh code", line)
    wanted = itemgetter(*(found[0] for found in columns))
    for line, row in rows:
        code, name, cell = (text.strip().removesuffix(".0") for text in wanted(row + [""] * len(header)))
        if not (code.isdecimal() and len(code) in (4, 5) and cell.isdecimal() and len(cell) == 8):
            raise InputError(
                f"{quoted(','.join(row))} is not a municipality's code, its name and a mesh code", line
            )
        municipality = municipalities[f"{int(code):05}"]
        municipality.name = name
        municipality.cells.append(int(cell))
    return dict(municipalities)


def read_heights(data: bytes, place: str) -> dict[int, float]:
    """Metres by mesh code."""
    rows = _csv_rows(text_of(data, place), _MARKERS["heights"], place)
    line, header = next(rows)
    columns = [[at for at, title in enumerate(header) if re.search(name, title)] for name in (_MESH, _HEIGHT)]
    if columns[0][0] == columns[1][0]:
        raise InputError("expected one column for the mesh code and one for the height", line)
    wanted = itemgetter(*(found[0] for found in columns))
    heights = {}
    for line, row in rows:
        cell, height = (plain(text).removesuffix(".0") for text in wanted(row + [""] * len(header)))
        metres = _metres(height)
        if not (cell.isdecimal() and len(cell) == 8) or abs(metres) > _HIGHEST_M:
            raise InputError(f"{quoted(','.join(row))} is not a mesh code and its height in metres", line)
        if not math.isnan(metres):
            heights[int(cell)] = metres
    if not heights:
        raise InputError("holds no height", place)
    return heights


def _metres(text: str) -> float:
    """NaN for a blank, and infinite for what is not a number."""
    figures = re.sub(r",(?=[0-9]{3})| ?m$", "", text).replace(",", ".").replace("−", "-")
    try:
        return math.nan if figures.lower() in ("", "-", "na", "n/a") else float(figures)
    except ValueError:
        return math.inf
