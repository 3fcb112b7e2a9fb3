"""Grids as text, for indices that users compute or convert themselves: JSON records, or a CSV of cells."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import orjson

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.places import RIVER_LIMIT, is_mesh_code
from criteria.records.tiles import GRID_ELEMENTS, Tile, check_not_future
from criteria.records.tiling import cell_tiles, tiles_from_record
from streams.sources.context import ReadContext
from streams.sources.grids.spellings import NO_CODE, is_data, joined, parse_code, parse_number
from streams.sources.tabular.cells import split_title
from streams.sources.tabular.dates import TimeColumn
from streams.sources.tabular.rows import Row, find_separator, split_rows

_JSON = re.compile(r'\s*(\[\s*)?\{[^{}]*?"(element|cells)"\s*:')
_ELEMENTS = {name: name for name in GRID_ELEMENTS} | {
    "precipitation_1h": "precipitation",
    "snowfall_1h": "snowfall",
}
_HEADING_LINES = 20

# By when it became known, whether it is a forecast, and element: the value at each time and site.
_Groups = dict[tuple[int, bool, str], dict[tuple[int, int], float]]


def is_grid_text(head: str) -> bool:
    return '"station"' not in head if _JSON.match(head) else _header(head) is not None


def read_text_records(blocks: Iterable[str], place: str, context: ReadContext) -> Iterator[Tile]:
    """A bad record or value is reported, and the rest are still read."""
    text, origin = joined(blocks, place), context.numbering(place)
    tiles = list(
        _json_tiles(text, origin, context) if _JSON.match(text) else _csv_tiles(text, origin, place, context)
    )
    if not tiles:
        raise InputError("holds no usable grid values", place)
    yield from sorted(tiles, key=lambda tile: tile.known_at)


def _json_tiles(text: str, origin: int, context: ReadContext) -> Iterator[Tile]:
    for line, record in _json_records(text, origin, context):
        try:
            for tile in tiles_from_record(record):
                check_not_future(tile.known_at, context.latest)
                yield replace(tile, origin=origin + line)
        except InputError as error:
            context.skip(origin + line, error.cause)


def _json_records(text: str, origin: int, context: ReadContext) -> Iterator[tuple[int, object]]:
    """One document, which may be an array, or a record to a line."""
    try:
        document = orjson.loads(text)
    except orjson.JSONDecodeError:
        for line, content in enumerate(text.split("\n"), 1):
            try:
                yield from [(line, orjson.loads(content))] if content.strip() else ()
            except orjson.JSONDecodeError as error:
                context.skip(origin + line, f"not whole JSON: {error.msg}")
    else:
        yield from ((1, record) for record in (document if isinstance(document, list) else [document]))


def _header(text: str) -> tuple[int, list[str], str] | None:
    """The header's line from 0, its titles, and the separator."""
    separator = find_separator(text)
    for number, row in split_rows(text.split("\n", _HEADING_LINES)[:_HEADING_LINES], separator):
        titles = [split_title(cell)[0] for cell in row]
        if "cell" in titles and "station" not in titles and "time" in titles:
            return number, titles, separator
    return None


def _csv_tiles(text: str, origin: int, place: str, context: ReadContext) -> Iterator[Tile]:
    header_line, titles, separator = _header(text) or (0, [], ",")
    if not _ELEMENTS.keys() & titles:
        raise InputError(f"has no column of values. They are {', '.join(GRID_ELEMENTS)}", place)
    if unknown := [
        title for title in titles if title and title not in (*_ELEMENTS, "cell", "river", "time", "issued")
    ]:
        context.on_note(f"{place}: ignored the columns {', '.join(map(quoted, unknown))}")

    rows: dict[int, Row] = {}
    for number, row in split_rows(text.split("\n"), separator):
        if number > header_line and is_data(row):
            if "".join(row[len(titles) :]).strip():
                context.skip(origin + number + 1, f"{len(row)} cells under a header of {len(titles)}")
            else:
                rows[origin + number + 1] = row + [""] * (len(titles) - len(row))
    columns = dict(zip(titles, zip(*rows.values(), strict=False), strict=False))
    groups: _Groups = defaultdict(dict)
    for number, (line, stamps) in enumerate(
        zip(rows, _times(columns, len(rows), place, context), strict=True)
    ):
        try:
            _take_row(
                {title: column[number] for title, column in columns.items()}, stamps, groups, context.latest
            )
        except InputError as error:
            context.skip(line, error.cause)

    for (known_at, forecast, element), values in sorted(groups.items()):
        (times, step_of), (sites, site_of) = (
            np.unique(keys, return_inverse=True) for keys in np.array(list(values)).T
        )
        table = np.full((len(times), len(sites)), np.nan)
        table[step_of, site_of] = list(values.values())
        cells, rivers = np.divmod(sites, RIVER_LIMIT)
        tiles = cell_tiles(
            element, cells, times.tolist(), table, issued=known_at if forecast else None, rivers=rivers
        )
        yield from (replace(tile, origin=origin + header_line + 1) for tile in tiles)


def _times(
    columns: Mapping[str, Sequence[str]], count: int, place: str, context: ReadContext
) -> list[list[float]]:
    """Each row's time and issue time: NaN if empty, and infinite if unreadable."""
    read = (
        TimeColumn(place, context.on_note).read(columns.get(title, [""] * count))
        for title in ("time", "issued")
    )
    return np.stack(list(read), axis=1).tolist() if count else []


def _take_row(row: dict[str, str], times: list[float], groups: _Groups, latest: int) -> None:
    time, issued = times
    if not np.isfinite(time) or np.isinf(issued):
        raise InputError(
            f"{quoted(row['issued' if np.isinf(issued) else 'time'])} is not a time like 2026-07-01 09:00"
        )
    forecast = not np.isnan(issued)
    known_at = int(issued if forecast else time)
    check_not_future(known_at, latest)
    if not 0 <= time - known_at <= limits.FORECAST_RANGE:
        raise InputError("its time is before it was issued, or too long after")
    cell, river = parse_code(row["cell"], "cell"), parse_code(row.get("river", ""), "river")
    if not is_mesh_code(np.array(cell)):
        raise InputError(f"cell {quoted(row['cell'])} is not an 8-digit mesh code in Japan")

    faults = []
    for title in (title for title in row if title in _ELEMENTS):
        element, value = _ELEMENTS[title], parse_number(row[title])
        kind, by_river = GRID_ELEMENTS[element], element == "basin_index"
        if value is None:
            continue
        if not kind.lowest <= value <= (np.inf if element == "visibility" else kind.highest):
            faults.append(
                f"{title} is {quoted(row[title])}, not a number from {kind.lowest:g} to {kind.highest:g}"
            )
        elif by_river and river in (NO_CODE, 0):
            faults.append("basin_index needs a river number (河川番号) in the column `river`")
        else:
            groups[known_at, forecast, element][int(time), cell * RIVER_LIMIT + river * by_river] = value
    if faults:
        raise InputError("; ".join(faults))
