"""An office's annex tables, into DIR/annex."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from criteria.errors import InputError, counted
from criteria.rules.annex import TABLES, Annex, Table
from criteria.rules.area import Area
from criteria.text import text_blocks
from streams.authoring.fetching import Fetcher, digest_of
from streams.authoring.saving import save
from streams.authoring.setup.findings import Findings
from streams.authoring.setup.office_files import LIST_OF_OFFICES, OfficeFiles, read_annex_table
from streams.authoring.setup.record import Record


def install_annexes(
    files: OfficeFiles,
    areas: Sequence[Area],
    folder: Path,
    fetcher: Fetcher,
    record: Record,
    findings: Findings,
) -> Annex:
    """They are kept whole, since a cluster of cells may cross an area's border."""
    tables = {}
    for kind in TABLES:
        name = files.annex_name(kind)
        path, fetched = folder / name, files.annex(kind)
        present = path.read_bytes() if path.is_file() else None
        if fetched is None:
            if present is None:
                how = f"find the office at {LIST_OF_OFFICES}, and save its CSV files in {folder}"
                findings.missing[how][name] = fetcher.failures[name]
            continue
        tables[kind] = table = Table.join([fetched.content])
        if present == fetched.data:
            continue
        if present is not None and digest_of(present) != record.digest_of(name):
            findings.notes["Your copy differs from JMA's, and is kept. Remove it to take JMA's."].append(name)
            del fetcher.origins[name]
            continue
        if present is not None:
            with suppress(InputError):
                before = Table.join([read_annex_table(kind, files.spelling, present, name)])
                changed = ", ".join(_changes(before, table, areas)) or "no cell of your areas"
                findings.revised.append(
                    f"別紙{kind.replace('_', '-')} ({name}{_date(fetched.data)}): {changed}"
                )
        save(path, fetched.data)
    return Annex(tables)


def _date(data: bytes) -> str:
    found = re.search(r"更新日[:：]\s*([^,\s]+)", next(text_blocks([data[:4096]], ""), ""))
    return f", {found[1]}" if found else ""


def _changes(before: Table, after: Table, areas: Sequence[Area]) -> Iterator[str]:
    for area in areas:
        if sites := {site for site, _ in _rows(before, area.code) ^ _rows(after, area.code)}:
            yield f"{counted(len(sites), 'cell')} of {area.name}"


def _rows(table: Table, code: str) -> set[tuple[int, bytes]]:
    rows = table.rows_of([code])
    thresholds = map(np.ndarray.tobytes, table.thresholds[table.entry[rows]])
    return set(zip(table.site[rows].tolist(), thresholds, strict=True))
