"""Tells a grid file's format by its content, and reads it."""

import mmap
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

from criteria import limits
from criteria.errors import InputError
from criteria.records.tiles import Tile, check_not_future, decode_tile
from criteria.text import is_text, text_blocks
from streams.sources.containers import Content, contents
from streams.sources.context import ReadContext
from streams.sources.grids.fields import Survey, tiles_of
from streams.sources.grids.grib import survey_grib
from streams.sources.grids.netcdf import survey_netcdf
from streams.sources.grids.text_records import is_grid_text, read_text_records

GRID_FILE_BYTES = 4 * 2**30

_GRIB = re.compile(rb".{0,200}?GRIB...[\x01\x02]", re.DOTALL)  # a bulletin's heading may come first
_NETCDF = re.compile(rb"CDF[\x01\x02\x05]|\x89HDF")
_TILE = re.compile(rb"KJTL")


def is_grid(path: Path) -> bool:
    return any(is_grid_content(content.head) for content in contents(path, lambda count: None))


def is_grid_content(head: bytes) -> bool:
    """Whether an unwrapped file that begins so is a grid."""
    if any(magic.match(head) for magic in (_GRIB, _NETCDF, _TILE)):
        return True
    return is_text(head[:4096]) and is_grid_text(next(text_blocks([head[:16384]], ""), ""))


def read_grid(path: Path, context: ReadContext | None = None) -> Iterator[Tile]:
    """A file's tiles, in the order in which they became known. It may be compressed."""
    context = context or ReadContext()
    for content in contents(path, context.on_progress):
        yield from read_grid_content(content, context)


def read_grid_content(content: Content, context: ReadContext) -> Iterator[Tile]:
    try:
        if _TILE.match(content.head):
            data = _whole(content, limits.MESSAGE_BYTES)
            yield decode_tile(data[:], context.latest, context.numbering(content.place, "tile") + 1)
        elif _NETCDF.match(content.head):
            with survey_netcdf(_whole(content, GRID_FILE_BYTES)) as survey:
                yield from _read_fields(survey, content.place, context)
        elif _GRIB.match(content.head):
            yield from _read_fields(survey_grib(_whole(content, GRID_FILE_BYTES)), content.place, context)
        elif is_grid_content(content.head):
            yield from read_text_records(text_blocks(content.chunks, content.place), content.place, context)
        else:
            raise InputError("not a grid: neither GRIB2, NetCDF, nor grid records in JSON or CSV")
    except InputError as error:
        if error.place:
            raise
        raise InputError(error.cause, content.place) from None


def _read_fields(survey: Survey, place: str, context: ReadContext) -> Iterator[Tile]:
    if not survey.fields:
        raise InputError(f"has no field that kijun uses. It holds {survey.unused_summary()}")
    if survey.unusable:
        context.on_note(f"{place}: left out {'; '.join(survey.unusable)}")
    check_not_future(max(field.known_at for field in survey.fields), context.latest)
    wanted = context.wanted_cells()
    origin, count = context.numbering(place, "tile"), 0
    for count, tile in enumerate(tiles_of(survey.fields, wanted), 1):
        yield replace(tile, origin=origin + count)
    if not count:
        where = (
            "in Japan" if wanted is None else "on a cell that is judged (see --annex, and the areas' `cells`)"
        )
        elements = ", ".join(sorted({field.element for field in survey.fields}))
        context.on_note(f"{place}: holds {elements}, but no value {where}")


def _whole(content: Content, limit: int) -> mmap.mmap:
    """The content on disk rather than in memory, since fields are not read in the file's order."""
    with TemporaryFile() as copy:
        for chunk in content.chunks:
            copy.write(chunk)
            if copy.tell() > limit:
                raise InputError(f"holds more than the limit of {limit // 2**20:,} MiB")
        copy.flush()
        return mmap.mmap(copy.fileno(), 0, access=mmap.ACCESS_READ)
