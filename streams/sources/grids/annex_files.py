"""A directory of JMA's annex tables (別紙1-1 to 2-3), under their own names or others."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from criteria.errors import InputError
from criteria.rules.annex import Annex, Table
from criteria.rules.offices import OFFICE_NAMES, office_of
from criteria.text import is_text, text_blocks
from streams.sources.containers import Content, contents
from streams.sources.grids.annex_tables import AnnexText
from streams.sources.grids.spellings import joined
from streams.sources.tabular.xlsx import sheets

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".zip", ".gz", ".xz", ".bz2"}
_NAMED_AS_TABLE = re.compile(r"(?<![0-9])(1[_-][1-4]|2[_-][1-3])(?![0-9])")


def read_annex(directory: Path | str) -> Annex:
    """Every table in or under a directory. A file that is named as one, but is not, is an error."""
    parts: dict[str, list[Table]] = defaultdict(list)
    area_names: dict[str, str] = {}
    river_names: dict[int, str] = {}
    sources: dict[tuple[str, str], tuple[str, Table]] = {}
    for place, name, text in _texts(Path(directory)):
        named = _NAMED_AS_TABLE.search(unicodedata.normalize("NFKC", name))
        found = AnnexText.find(text, place, named[1].replace("-", "_") if named else None)
        if found is None:
            continue
        table = found.table(_offices_named(name))
        parts[found.kind].append(_without_repeats(table, found.kind, place, sources))
        area_names |= found.area_names
        river_names |= found.river_names
    if not parts:
        raise InputError("holds no annex table. They have names like 2_2_hyogo.csv", str(directory))
    sources.clear()
    return Annex({kind: Table.join(parts.pop(kind)) for kind in sorted(parts)}, area_names, river_names)


def _texts(directory: Path) -> Iterator[tuple[str, str, str]]:
    """The place, name and text of each file that could be a table."""
    if not directory.exists():
        raise InputError("no such directory", str(directory))
    for path in [directory] if directory.is_file() else sorted(directory.rglob("*")):
        hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.relative_to(directory).parts)
        could_be = path.suffix.lower() in _TABLE_SUFFIXES or (
            not path.suffix and _NAMED_AS_TABLE.search(path.name)
        )
        if path == directory or (path.is_file() and could_be and not hidden):
            for content in contents(path, lambda count: None):
                yield from _texts_in(content)
        elif not hidden and path.suffix.lower() in (".xls", ".ods") and _NAMED_AS_TABLE.search(path.name):
            raise InputError("this kind of workbook is not read. Save it as CSV or .xlsx", str(path))


def _texts_in(content: Content) -> Iterator[tuple[str, str, str]]:
    name = content.name.name
    if content.workbook:
        for place, blocks in sheets(content.workbook, content.place):
            # One of several sheets goes by its own name.
            yield place, place.removeprefix(content.place) or name, joined(blocks, place)
    else:
        blocks = text_blocks(content.chunks, content.place) if is_text(content.head[:4096]) else iter(())
        yield content.place, name, joined(blocks, content.place)


def _offices_named(name: str) -> frozenset[str]:
    """A list of cells may have no rows at all, and then only its name says whose it is."""
    words = re.split(r"[^a-z]+", name.lower())
    return frozenset(office for office, spelling in OFFICE_NAMES.items() if spelling in words)


def _without_repeats(
    table: Table, kind: str, place: str, sources: dict[tuple[str, str], tuple[str, Table]]
) -> Table:
    """A second copy of an area's rows is dropped. A second edition cannot be told from the first."""
    kept = np.ones(len(table.area), np.bool_)
    for code, span in table.spans.items():
        first_place, first = sources.setdefault((kind, code), (place, table))
        if first is table:
            continue
        other = first.spans[code]
        same_sites = np.array_equal(first.site[other], table.site[span])
        if not same_sites or not np.array_equal(
            first.thresholds[first.entry[other]], table.thresholds[table.entry[span]]
        ):
            raise InputError(
                f"gives area {code} other values than {first_place} does. Keep only one of them", place
            )
        kept[span] = False
    offices = table.offices | {office_of(code) for code in table.spans}
    return Table(table.area[kept], table.site[kept], table.entry[kept], table.thresholds, offices)
