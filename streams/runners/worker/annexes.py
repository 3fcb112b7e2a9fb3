"""The part of the annex (別紙) that one office is judged by, as it travels in the log and the checkpoints."""

import hashlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import zstandard

from criteria.errors import InputError
from criteria.grids.footprint import MARGINS
from criteria.records.places import RIVER_LIMIT
from criteria.rules.annex import LISTED_CELLS, LISTED_RIVERS, Annex, Table
from criteria.rules.ruleset import OfficeRules
from streams.runners.worker.frames import NewerFormat, pack, unpack

_MARK = b"KJAX"
# The lists narrow the other tables, in their margins too.
_MARGINS = MARGINS | dict.fromkeys((LISTED_CELLS, LISTED_RIVERS), max(MARGINS.values()))


class OfficeAnnex(NamedTuple):
    """`annex` may hold more than the office's part, which is all that the digest covers."""

    digest: str
    annex: Annex


class PackedAnnex(NamedTuple):
    digest: str
    data: bytes

    @staticmethod
    def of(rules: OfficeRules, annex: Annex) -> "PackedAnnex":
        if not annex.tables or not rules.areas:
            return PackedAnnex("", b"")
        codes = sorted({area.code for area in rules.areas})
        tables = {name: _part(annex, name, codes, rules.office) for name in sorted(annex.tables)}
        areas = {code for table in tables.values() for code in table.spans}
        rivers = {
            river for table in tables.values() for river in np.unique(table.site % RIVER_LIMIT).tolist()
        }
        header = {
            "for": codes,
            "tables": {
                name: [len(table.area), *table.thresholds.shape, sorted(table.offices)]
                for name, table in tables.items()
            },
            "areas": sorted(pair for pair in annex.area_names.items() if pair[0] in areas),
            "rivers": sorted(pair for pair in annex.river_names.items() if pair[0] in rivers),
        }
        body = b"".join(
            np.array((table.area, table.site, table.entry), "<i8").tobytes()
            + table.thresholds.astype("<u2", copy=False).tobytes()
            for table in tables.values()
        )
        digest = hashlib.sha256(repr(header).encode())
        digest.update(body)
        compressed = zstandard.ZstdCompressor(level=1, write_checksum=True).compress(body)
        return PackedAnnex(digest.hexdigest()[:16], pack(_MARK, header, compressed))

    def opened(self) -> OfficeAnnex:
        if not self.digest:
            return NO_ANNEX
        try:
            header, compressed = unpack(_MARK, self.data)
            body, start, tables = zstandard.decompress(compressed), 0, {}
            for name, (rows, entries, columns, offices) in header["tables"].items():
                keys = np.frombuffer(body, "<i8", 3 * rows, start).reshape(3, rows).astype(np.int64)
                values = np.frombuffer(body, "<u2", entries * columns, start + keys.nbytes).astype(np.uint16)
                area, site, entry = keys
                tables[name] = Table(area, site, entry, values.reshape(entries, columns), frozenset(offices))
                start += keys.nbytes + values.nbytes
        except NewerFormat:
            raise
        except (LookupError, TypeError, ValueError, zstandard.ZstdError) as error:
            raise InputError("its annex is damaged") from error
        return OfficeAnnex(self.digest, Annex(tables, dict(header["areas"]), dict(header["rivers"])))


NO_ANNEX = OfficeAnnex("", Annex())


def _part(annex: Annex, name: str, codes: list[str], office: str) -> Table:
    """The rows of these areas, and those of their neighbours that could join one of their clusters."""
    table = annex.tables[name]
    kept = np.zeros(len(table.area), np.bool_)
    kept[table.rows_of(codes)] = True
    if margin := _MARGINS.get(name):
        rows, columns = table.positions
        for other in annex.tables.values():
            if len(own := other.rows_of(codes)):
                down, across = (axis[own] for axis in other.positions)
                near = (rows >= down.min() - margin) & (rows <= down.max() + margin)
                kept |= near & (columns >= across.min() - margin) & (columns <= across.max() + margin)
    used, entry = np.unique(table.entry[kept], return_inverse=True)
    return replace(
        table,
        area=table.area[kept],
        site=table.site[kept],
        entry=entry,
        thresholds=table.thresholds[used],
        offices=table.offices & {office},
    )
