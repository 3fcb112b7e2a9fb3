"""Open-Meteo's CSV and .xlsx, put back into the form of its JSON reply so that one reader judges both.

A block of locations comes first, and then a block for each period: current, hourly, daily.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePosixPath
from typing import Any

from criteria.errors import InputError, quoted
from criteria.times import DAY, HOUR, format_time
from streams.sources.context import ReadContext, Record
from streams.sources.files.json_formats import open_meteo
from streams.sources.files.json_formats.descriptions import described
from streams.sources.files.json_formats.values import DOCUMENT_CHARACTERS
from streams.sources.tabular.cells import split_title, tidy
from streams.sources.tabular.dates import TimeColumn
from streams.sources.tabular.rows import Row, find_separator, has_figures, split_rows

_LOCATIONS = re.compile(r"^(?=.*latitude).*utc_offset_seconds", re.IGNORECASE | re.MULTILINE)
_VARIABLES = re.compile(r"^\W*time\b.*(temperature_2m|humidity_2m|wind_?speed_10m)\w* ?\(", re.MULTILINE)
_NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?(e[-+]?\d\d?)?", re.ASCII | re.IGNORECASE)

Reply = dict[str, Any]
Block = tuple[Row, dict[int, Row]]  # titles, and rows by their origins


def is_open_meteo_csv(head: str, context: ReadContext) -> bool:
    return bool(
        _LOCATIONS.search(head[:2000]) or (_VARIABLES.search(head[:2000]) and not context.hints.columns)
    )


def read_open_meteo_csv(
    blocks: Iterable[str], place: str, name: PurePosixPath, context: ReadContext
) -> Iterator[Record]:
    replies: dict[str, Reply] = {}  # by location_id
    done: list[Reply] = []
    found = [block for block in _blocks(blocks, place, context) if block[1]]
    for index, (titles, rows) in enumerate(found):
        names = [split_title(title)[0] for title in titles]
        if _is_locations(found[index]):
            done += replies.values()  # files that were joined
            facts = [dict(zip(names, map(_value, row), strict=True)) for row in rows.values()]
            replies = {str(fact.get("location_id", "")): fact for fact in facts}
        elif "time" in names:
            replies = replies or {"": _unplaced(place, context)}
            opens = index > 0 and _is_locations(found[index - 1])
            is_first = opens and index + 1 < len(found) and not _is_locations(found[index + 1])
            _add_block(replies, (titles, rows), is_first, place, context)
    done += replies.values()
    offset = done[0].get("utc_offset_seconds") if done else None
    if all(map(_is_locations, found)) or not isinstance(offset, float) or not abs(offset) < DAY:
        raise InputError("Open-Meteo's CSV, but with no readings or no utc_offset_seconds", place)
    context.on_description(place, described("Open-Meteo's CSV", done[0]))
    yield from open_meteo.read_replies(done, place, name, context)


def _is_locations(block: Block) -> bool:
    return any(split_title(title)[0] == "utc_offset_seconds" for title in block[0])


def _blocks(blocks: Iterable[str], place: str, context: ReadContext) -> Iterator[Block]:
    text = ""
    for block in blocks:
        if len(text := text + block) > DOCUMENT_CHARACTERS:
            raise InputError(
                f"an Open-Meteo file of over {DOCUMENT_CHARACTERS // 2**20} MiB. Split it", place
            )
    first = context.numbering(place) + 1
    titles: Row = []
    rows: dict[int, Row] = {}
    for index, row in split_rows(text.split("\n"), find_separator(text)):
        if not has_figures(row) and {"time", "latitude"} & {tidy(cell).lower() for cell in row}:
            yield titles, rows
            titles, rows = row[: max(at for at, cell in enumerate(row) if cell.strip()) + 1], {}
        elif titles and len(row) >= len(titles) and not "".join(row[len(titles) :]).strip():
            rows[first + index] = row[: len(titles)]
        elif titles and not row[0].startswith("#"):
            context.skip(first + index, f"{len(row)} cells under a header of {len(titles)}")
    yield titles, rows


def _unplaced(place: str, context: ReadContext) -> Reply:
    if context.hints.offset is None or len(context.namer.chosen) != 1:
        raise InputError(
            "Open-Meteo's CSV without its first lines, which give the place and the zone. Restore them, or "
            "pass one --station and --timezone (its default is UTC)",
            place,
        )
    return {"latitude": 0.0, "longitude": 0.0, "utc_offset_seconds": float(context.hints.offset)}


def _add_block(
    replies: dict[str, Reply], block: Block, is_first: bool, place: str, context: ReadContext
) -> None:
    """Gives each location its share of the rows."""
    titles, rows = block
    units = dict(map(split_title, titles))
    cells = dict(
        zip((split_title(title)[0] for title in titles), zip(*rows.values(), strict=True), strict=True)
    )
    ids = [str(_value(cell)) for cell in cells.pop("location_id", ())] or [next(iter(replies))] * len(rows)
    reader = TimeColumn(place, context.on_note)
    times = reader.read(cells["time"]).tolist()
    section = _section(list(cells), sorted(filter(math.isfinite, set(times))), is_first)
    shares: dict[str, list[int]] = {}
    for row, origin in enumerate(rows):
        if not math.isfinite(times[row]):
            context.skip(origin, f"time {reader.why_refused(cells['time'][row])}")
        elif ids[row] not in replies:
            context.skip(origin, f"location_id {quoted(ids[row])} is not among the file's locations")
        else:
            shares.setdefault(ids[row], []).append(row)
    for id_, share in shares.items():
        variables = {name: [_value(column[row]) for row in share] for name, column in cells.items() if name}
        variables["time"] = [_stamp(cells["time"][row], int(times[row]), section) for row in share]
        current = {name: values[0] for name, values in variables.items()}
        replies[id_] |= {section: current if section == "current" else variables, f"{section}_units": units}


def _section(names: Sequence[str], times: Sequence[float], is_first: bool) -> str:
    """The blocks have no names. `is_first` is whether another follows this one, and none came before."""
    step = times[1] - times[0] if len(times) > 1 else 0
    if step >= DAY or (not step and any(re.search("_(max|min|mean|sum)(_|$)", name) for name in names)):
        return "daily"
    if not step:
        return "current" if is_first else "hourly"
    return "hourly" if step >= HOUR else "minutely_15"


def _stamp(cell: str, time: int, section: str) -> object:
    """A time as the reply has it: seconds since 1970, or on the reply's own clock."""
    return (
        time if re.fullmatch(r"1\d{9}", tidy(cell)) else format_time(time)[: 10 if section == "daily" else 16]
    )


def _value(cell: str) -> object:
    text = tidy(cell)
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return None if text.lower() in ("", "nan", "null", "na") else text
