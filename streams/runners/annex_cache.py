"""A large annex as it was last read, kept on disk as arrays. As with rules, that can only make a start quicker."""

import hashlib
import os
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import orjson

from criteria.rules.annex import Annex, Table
from streams.disk import replace_file
from streams.runners.cache_files import cache_path, code_digest, keep_newest

_LEAST_BYTES = 2**24  # less is read in no time
_DIRECTORIES_KEPT = 2  # the nation's may take some hundreds of MB
_COLUMNS = "area", "site", "entry", "thresholds"
_UNREADABLE = OSError, EOFError, zipfile.BadZipFile, LookupError, TypeError, ValueError, NotImplementedError


def read_annex_cached(directory: Path) -> Annex:
    path, digest = cache_path("annexes", directory), _digest(directory)
    if path and digest and (annex := _load(path, digest)):
        return annex
    from streams.sources.grids import read_annex  # the readers would slow a worker's start

    annex = read_annex(directory)
    if path and digest and digest == _digest(directory):  # not saved again while it was read
        _save(path, digest, annex)
    return annex


def _digest(directory: Path) -> str | None:
    """Of the files' names and bytes, and of the code that reads them. None if they are not worth keeping."""
    with suppress(OSError):
        files = sorted(path for path in (directory, *directory.rglob("*")) if path.is_file())
        if sum(path.stat().st_size for path in files) >= _LEAST_BYTES:
            code = code_digest(
                "criteria/**/*.py", "streams/sources/**/*.py", "streams/runners/annex_cache.py"
            )
            digest = hashlib.sha256(code.encode())
            for path in files:
                with path.open("rb") as file:
                    digest.update(bytes(path) + hashlib.file_digest(file, "sha256").digest())
            return digest.hexdigest()
    return None


def _load(path: Path, digest: str) -> Annex | None:
    """The archive's checksums find damage."""
    with suppress(*_UNREADABLE), path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
        header = orjson.loads(arrays["header"].tobytes())
        if header["digest"] == digest:
            tables = {
                name: Table(**{c: arrays[f"{name}.{c}"] for c in _COLUMNS}, offices=frozenset(offices))
                for name, offices in header["offices"].items()
            }
            return Annex(tables, header["areas"], dict(header["rivers"]))
    return None


def _save(path: Path, digest: str, annex: Annex) -> None:
    header = {
        "digest": digest,
        "offices": {name: sorted(table.offices) for name, table in annex.tables.items()},
        "areas": annex.area_names,
        "rivers": list(annex.river_names.items()),
    }
    arrays = {f"{name}.{c}": getattr(table, c) for name, table in annex.tables.items() for c in _COLUMNS}
    draft = path.with_name(f".{path.name}.{os.getpid()}")  # workers may start together
    with suppress(OSError):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                np.savez(file, header=np.frombuffer(orjson.dumps(header), np.uint8), **arrays)
            replace_file(draft, path)
        finally:
            draft.unlink(missing_ok=True)
        keep_newest(path.parent, _DIRECTORIES_KEPT)
