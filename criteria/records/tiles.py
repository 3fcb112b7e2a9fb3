"""A tile: one element of one run, or one analysis, for a block of a grid. docs/grids.md gives its bytes."""

import math
import struct
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import numpy.typing as npt
import orjson
import zstandard

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.elements import TIMED_ELEMENTS
from criteria.records.places import RIVER_LIMIT, Frame, Places, Points, is_mesh_code
from criteria.times import DAY, HOUR, format_time, parse_time

TILE_VERSION = 1
TILE_BYTES = 960_000  # before compression, so that even noise fits in a Kafka message
TILE_STEPS = 500
MISSING = -32768

_MAGIC = b"KJTL"
_PREFIX = struct.Struct("<4sHH")  # magic, version, length of the header
_LARGEST_TOTAL = 3000

Packed = npt.NDArray[np.int16]
Accumulation = Literal["instant", "period", "running"]


class GridElement(NamedTuple):
    unit: str
    lowest: float
    highest: float  # of an amount: in one hour
    scale: int = 10  # a value is stored as a whole number of 1/scale units
    amount: bool = False


def _as_reading(name: str, scale: int = 10, amount: bool = False) -> GridElement:
    return GridElement(*TIMED_ELEMENTS[name], scale, amount)


_STORAGE = GridElement("mm", 0, 990)

INDEX_ELEMENTS = {
    "soil_index": _STORAGE,
    "soil_tank_1": _STORAGE,
    "soil_tank_2": _STORAGE,
    "surface_index": GridElement("", 0, 500),
    "basin_index": GridElement("", 0, 500),
}
WEATHER_ELEMENTS = {
    "precipitation": _as_reading("precipitation_1h", amount=True),
    "snowfall": _as_reading("snowfall_1h", amount=True),
    "snow_depth": _as_reading("snow_depth"),
    "temperature": _as_reading("temperature"),
    "sea_temperature": _as_reading("sea_temperature"),
    "humidity": _as_reading("humidity"),
    "wind_speed": _as_reading("wind_speed"),
    "visibility": GridElement("m", 0, 30_000, scale=1),
    "wave_height": _as_reading("wave_height", scale=100),
    "lightning_activity": _as_reading("lightning_activity", scale=1),
}
GRID_ELEMENTS = INDEX_ELEMENTS | WEATHER_ELEMENTS
SEA_ELEMENTS = ("wave_height", "sea_temperature")


def grid_element(name: object) -> GridElement:
    if not isinstance(name, str) or name not in GRID_ELEMENTS:
        raise InputError(f"{quoted(name)} is not a grid element; they are {', '.join(GRID_ELEMENTS)}")
    return GRID_ELEMENTS[name]


def reading_name(element: str) -> str:
    """What a weather element is called in a reading, once its amounts are hourly."""
    return f"{element}_1h" if GRID_ELEMENTS[element].amount else element


def highest_value(element: str, period: int) -> float:
    """The most that nature allows. An amount with no period is a running total."""
    kind = GRID_ELEMENTS[element]
    if not kind.amount:
        return kind.highest
    return min(kind.highest * period / HOUR, _LARGEST_TOTAL) if period else _LARGEST_TOTAL


@dataclass(frozen=True, eq=False)
class Tile:
    """Valid values at one or more times. An amount has either a `period` or a `start`."""

    element: str
    places: Places
    times: tuple[int, ...]
    values: Packed  # [time, *places.shape], in 1/scale of the element's unit, or MISSING
    issued: int | None = None  # the reference time of a run; None for an analysis
    period: int = 0  # each amount fell in this many seconds before its time
    start: int | None = None  # each amount is the running total since this time
    origin: int = 0  # the caller's own number for it, handed back if the engine refuses it

    def __post_init__(self) -> None:
        self._check_times()
        self._check_accumulation()
        if self.values.shape != (len(self.times), *self.places.shape):
            raise InputError("the values do not match the times and places")

    @property
    def known_at(self) -> int:
        return self.times[0] if self.issued is None else self.issued

    @property
    def accumulation(self) -> Accumulation:
        return "period" if self.period else "instant" if self.start is None else "running"

    def _check_times(self) -> None:
        if not 0 < len(self.times) <= TILE_STEPS or any(a >= b for a, b in pairwise(self.times)):
            raise InputError(f"a tile has 1 to {TILE_STEPS} times, in rising order")
        if self.issued is None and len(self.times) > 1:
            raise InputError("an analysis has one time, and a forecast needs `issued`")
        if self.times[0] < self.known_at or self.times[-1] > self.known_at + limits.FORECAST_RANGE:
            raise InputError(f"a forecast is for the {limits.FORECAST_RANGE // DAY} days after `issued`")

    def _check_accumulation(self) -> None:
        if not grid_element(self.element).amount:
            if self.accumulation != "instant":
                raise InputError(f"{self.element} is not an amount, so it has no period or start")
        elif self.start is None:
            if self.period % HOUR or not 0 < self.period <= DAY:
                raise InputError(f"{self.element} needs a period of 1 to 24 whole hours, or a start")
        elif self.period or self.issued is None or not self.issued - DAY <= self.start < self.times[0]:
            raise InputError("a running total is a forecast with no period, and starts before its first time")


def encode_tile(tile: Tile) -> bytes:
    kind, places = GRID_ELEMENTS[tile.element], tile.places
    header = {
        "element": tile.element,
        "unit": kind.unit,
        "scale": kind.scale,
        "accumulation": tile.accumulation,
        "period": tile.period,
        "start": None if tile.start is None else format_time(tile.start),
        "issued": None if tile.issued is None else format_time(tile.issued),
        "times": [format_time(time) for time in tile.times],
    }
    listed = places.packed if isinstance(places, Points) else b""
    text = orjson.dumps(
        header | ({"frame": asdict(places)} if isinstance(places, Frame) else {"points": places.shape[0]})
    )
    body = listed + tile.values.astype("<i2", copy=False).tobytes()
    _check_size(len(body))
    compressed = zstandard.ZstdCompressor(write_checksum=True).compress(body)
    return _PREFIX.pack(_MAGIC, TILE_VERSION, len(text)) + text + compressed


def decode_tile(data: bytes, latest: int | None = None, origin: int = 0) -> Tile:
    """A tile from its bytes or its JSON form. `latest` is the last believable analysis or issue time."""
    if data.startswith(_MAGIC) and len(data) >= _PREFIX.size:
        tile = _unpack(data)
    else:
        # The JSON form builds on this module.
        from criteria.records.tiling import tile_from_json

        tile = tile_from_json(data)
    check_not_future(tile.known_at, latest)
    return replace(tile, origin=origin)


def check_not_future(known_at: int, latest: int | None) -> None:
    if latest is not None and known_at > latest:
        raise InputError(f"the grid's analysis or issue time, {format_time(known_at)}, is in the future")


def check_sites(element: str, places: Places) -> None:
    rivers = np.zeros(1, np.int64)
    if isinstance(places, Points):
        cells, rivers = np.divmod(places.sites, RIVER_LIMIT)
        if not len(cells) or (np.diff(places.sites) <= 0).any():
            raise InputError("a tile lists one or more cells, each once and in rising order")
        if len(wrong := cells[~is_mesh_code(cells)]):
            raise InputError(f"{wrong[0]} is not a third-level mesh code in Japan")
    if ((rivers > 0) != (element == "basin_index")).any():
        raise InputError(
            "basin_index needs a river number (河川番号) for each cell, and no other element has one"
        )


def _check_size(size: int) -> None:
    if size > TILE_BYTES:
        raise InputError(f"the tile holds {size:,} bytes uncompressed, and the limit is {TILE_BYTES:,}")


def _unpack(data: bytes) -> Tile:
    _, version, length = _PREFIX.unpack_from(data)
    if version != TILE_VERSION:
        raise InputError(f"the tile has version {version}, and this release reads version {TILE_VERSION}")
    end = _PREFIX.size + length
    try:
        return _from_parts(orjson.loads(data[_PREFIX.size : end]), data[end:])
    except zstandard.ZstdError as error:
        raise InputError(f"the tile's values are cut off or damaged ({error})") from None
    except KeyError as error:
        raise InputError(f"the tile's header lacks {error}") from None
    except (orjson.JSONDecodeError, TypeError, AttributeError):
        raise InputError("the tile's header is cut off, or has a field of the wrong type") from None


def _from_parts(header: dict[str, Any], compressed: bytes) -> Tile:
    element, period = header["element"], header["period"]
    kind = grid_element(element)
    if (header["unit"], header["scale"]) != (kind.unit, kind.scale):
        raise InputError(f"{element} must have the unit {kind.unit!r} and the scale {kind.scale}")
    times = tuple(map(parse_time, header["times"]))
    issued, start = (None if header[key] is None else parse_time(header[key]) for key in ("issued", "start"))
    frame = Frame(**header["frame"]) if "frame" in header else None
    shape = frame.shape if frame else (header["points"],)
    if not all(type(number) is int and number >= 0 for number in (*shape, period)):
        raise TypeError

    listed = 0 if frame else 8 * shape[0]
    body = _decompress(compressed, listed + 2 * len(times) * math.prod(shape))
    places = frame or Points(body[:listed])
    check_sites(element, places)
    values = np.frombuffer(body, "<i2", offset=listed).reshape(len(times), *shape)
    implausible = (values > int(highest_value(element, period) * kind.scale)) | (
        (values < math.ceil(kind.lowest * kind.scale)) & (values != MISSING)
    )
    values = np.where(implausible, np.int16(MISSING), values) if implausible.any() else values
    tile = Tile(element, places, times, values, issued, period, start)
    if header["accumulation"] != tile.accumulation:
        raise InputError(
            f"the accumulation {quoted(header['accumulation'])} does not fit the period and start"
        )
    return tile


def _decompress(compressed: bytes, size: int) -> bytes:
    _check_size(size)
    # A frame that states its size is given that much memory, whatever limit is asked for.
    if size and zstandard.frame_content_size(compressed) in (size, -1):
        body = zstandard.ZstdDecompressor().decompress(compressed, max_output_size=size)
        if len(body) == size:
            return body
    raise InputError("the values do not match the times and places")
