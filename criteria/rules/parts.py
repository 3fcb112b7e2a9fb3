"""A rule file read in parts, which is several times as quick for a nation's files.

Most rows of a sheet recur word for word in hundreds of areas, so each distinct text is parsed once, and the
areas share the result. The lists of cells need no YAML parser. This takes only files laid out as kijun writes
them, and names no fault: whatever it cannot read is read again as a whole.
"""

import re
from functools import lru_cache

from criteria import limits
from criteria.errors import InputError
from criteria.rules.area import Area, Criterion
from criteria.rules.document import Entry, read_document
from criteria.rules.reading import MESH_CODE, area_from, criterion_from
from criteria.vocabulary import HAZARDS, Zone

_ZONE = rf"  ({'|'.join(Zone)}): \[((?:{MESH_CODE}, ?(?:\n    )?)*{MESH_CODE})\]\n"
_ROWS = re.compile(r"^criteria:\n(  - .*\n(?:[ #].*\n|\n)*)", re.MULTILINE)
_CELLS = re.compile(rf"^cells:\n((?:{_ZONE})+)\Z", re.MULTILINE | re.ASCII)
_ROW_START = re.compile(r"\n(?=  - )")
# An anchor reaches from one part into another, and YAML ends a line at any of the rest.
_UNFIT = re.compile("[&\r\x85\u2028\u2029]")


def area_in_parts(text: str) -> Area | None:
    if _UNFIT.search(text) or not (rows := _ROWS.search(text)):
        return None
    before, after = text[: rows.start(1)], text[rows.end() :]
    listed = _CELLS.search(after)
    zones = re.findall(_ZONE, listed[1]) if listed else []
    cells = {Zone(zone): tuple(map(int, codes.split(","))) for zone, codes in zones}
    rest = before + (after[: listed.start(1)] if listed else after)
    try:
        document, parsed = read_document(rest, ""), list(map(_row, _ROW_START.split(rows[1][:-1])))
        nodes = (
            document.size + sum(size for _, size in parsed) + sum(map(len, cells.values())) + 2 * len(cells)
        )
        if (
            nodes > limits.RULE_FILE_NODES
            or len(cells) < len(zones)
            or not _is_blank_key(document, "criteria", before)
            or (listed and not _is_blank_key(document, "cells", rest))
        ):
            return None
        return area_from(document, tuple(row for row, _ in parsed), cells)
    except InputError:
        return None


@lru_cache(maxsize=2**14)
def _row(text: str) -> tuple[Criterion, int]:
    """With the number of its nodes."""
    document = read_document(f"criteria:\n{text}\n", "")
    rows = document.fields(("criteria",))["criteria"].items()
    if len(rows) != 1:
        raise InputError("not one row")
    return criterion_from(rows[0], HAZARDS), rows[0].size


def _is_blank_key(document: Entry, key: str, text: str) -> bool:
    """Whether the last line of the text was that key of the document, and not a line of some quotation."""
    entry = document.mapping().get(key)
    return entry is not None and entry.value is None and entry.line == text.count("\n")
