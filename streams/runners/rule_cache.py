"""Rule files as they were last parsed, kept on disk by their digests, so that a start parses only what changed.

The cache can only make a start quicker. One that is stale, damaged or unwritable is passed over. It holds
plain JSON, from which nothing but the classes of a rule can be made.
"""

import hashlib
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date
from enum import Enum
from pathlib import Path
from typing import Any

import orjson
import zstandard

from criteria import limits, vocabulary
from criteria.rules import area, conditions
from criteria.rules.area import Area
from criteria.rules.files import read_area, read_directory, rule_paths
from streams.disk import write_whole
from streams.runners.cache_files import cache_path, code_digest, keep_newest

_LEAST_FILES = 32  # fewer are parsed in no time
_DIRECTORIES_KEPT = 16
_UNREADABLE = OSError, zstandard.ZstdError, LookupError, TypeError, ValueError, AttributeError
_CLASSES: dict[str, Any] = {
    name: value
    for module in (area, conditions, vocabulary)
    for name, value in vars(module).items()
    if isinstance(value, type) and (is_dataclass(value) or issubclass(value, Enum))
}


def read_cached(directory: Path) -> list[Area]:
    """As `read_directory`. Equal parts of areas come back as one object, so work on them can be shared."""
    if len(rule_paths(directory)) < _LEAST_FILES or not (path := cache_path("rules", directory)):
        return read_directory(directory)
    known, found = _load(path), dict[str, Area]()

    def read(file: Path) -> Area:
        digest = _digest(file)
        parsed = known.get(digest) or read_area(file)
        if digest in known or digest == _digest(file):  # not saved again while it was parsed
            found[digest] = parsed
        return parsed

    areas = read_directory(directory, read)
    if found.keys() == known.keys() or len(found) < len(areas):
        return areas
    with suppress(*_UNREADABLE):
        text = orjson.dumps({"parser": _parser_digest(), "nodes": _flattened(found)})
        if (shared := _areas_in(text)) == found:
            _save(path, text)
            return list(shared.values())
    return areas


def _digest(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.sha256(opened.read(limits.RULE_FILE_BYTES + 1)).hexdigest()


def _parser_digest() -> str:
    return code_digest("criteria/**/*.py", "criteria/*/*.yaml", "streams/runners/rule_cache.py")


def _load(path: Path) -> dict[str, Area]:
    with suppress(*_UNREADABLE):
        return _areas_in(zstandard.decompress(path.read_bytes()))
    return {}


def _areas_in(text: bytes) -> dict[str, Area]:
    stored = orjson.loads(text)
    found = _rebuilt(stored["nodes"]) if stored["parser"] == _parser_digest() else {}
    return {digest: each for digest, each in found.items() if type(each) is Area}


def _save(path: Path, text: bytes) -> None:
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, zstandard.ZstdCompressor(write_checksum=True).compress(text))
        keep_newest(path.parent, _DIRECTORIES_KEPT)


def _flattened(root: object) -> list[Any]:
    """Each distinct value once, after its parts: a scalar, or a kind and the numbers of its parts."""
    numbers: dict[tuple[Any, ...], int] = {}
    seen: dict[int, int] = {}

    def number(value: Any) -> int:
        if id(value) not in seen:
            seen[id(value)] = numbers.setdefault(node(value), len(numbers))
        return seen[id(value)]

    def node(value: Any) -> tuple[Any, ...]:
        kind = type(value).__name__
        if isinstance(value, Enum | date):
            return kind, str(value) if isinstance(value, date) else value.value
        if isinstance(value, dict):
            return kind, *map(number, value), *map(number, value.values())
        if isinstance(value, tuple) and set(map(type, value)) == {int}:
            return "cells", *value
        if isinstance(value, tuple | list | frozenset):
            return kind, *map(number, value)
        if is_dataclass(value):
            return kind, *(number(getattr(value, field.name)) for field in fields(value))
        return "scalar", value, kind  # the kind keeps 1, 1.0 and True apart

    number(root)
    return list(numbers)


def _rebuilt(nodes: list[Any]) -> Any:
    values: list[Any] = []
    for kind, *parts in nodes:
        if kind == "scalar":
            value = parts[0]
        elif kind == "cells":
            value = tuple(parts)
        elif kind == "date":
            value = date.fromisoformat(parts[0])
        elif kind in _CLASSES and issubclass(_CLASSES[kind], Enum):
            value = _CLASSES[kind](parts[0])
        else:
            value = _composed(kind, [values[part] for part in parts])
        values.append(value)
    return values[-1]


def _composed(kind: str, parts: list[Any]) -> Any:
    if kind == "dict":
        return dict(zip(parts[: len(parts) // 2], parts[len(parts) // 2 :], strict=True))
    if kind in _CLASSES:
        return _CLASSES[kind](*parts)
    return {"tuple": tuple, "list": list, "frozenset": frozenset}[kind](parts)
