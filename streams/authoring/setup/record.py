"""sources.json: where and when each table came from, and what setup last wrote, to tell it from a user's changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from criteria.errors import InputError
from criteria.text import decode_text
from criteria.times import format_time
from streams.authoring.fetching import Origin
from streams.authoring.saving import save

NAME = "sources.json"
VERSION = 1


@dataclass
class Source:
    url: str
    fetched: str
    sha256: str


@dataclass
class Record:
    version: int = VERSION
    tables: dict[str, Source] = field(default_factory=dict)  # by file name
    written: dict[str, dict[str, str]] = field(default_factory=dict)  # digests, by area and part of its file

    def add(self, origins: Mapping[str, Origin]) -> None:
        for name, origin in origins.items():
            self.tables[name] = Source(origin.url, format_time(origin.fetched), origin.sha256)

    def digest_of(self, name: str) -> str | None:
        return self.tables[name].sha256 if name in self.tables else None


@dataclass
class _Header:
    version: int


def read_record(directory: Path) -> Record:
    path = directory / NAME
    if not path.exists():
        return Record()
    text = decode_text(path.read_bytes(), str(path))
    try:
        if (version := msgspec.json.decode(text, type=_Header).version) != VERSION:
            raise InputError(
                f"format version {version} is not known; this release reads {VERSION}", str(path)
            )
        return msgspec.json.decode(text, type=Record)
    except msgspec.DecodeError as error:
        raise InputError(
            f"is not as setup wrote it ({error}). Remove it to start a new one", str(path)
        ) from None


def write_record(directory: Path, record: Record) -> None:
    save_if_changed(
        directory / NAME, msgspec.json.format(msgspec.json.encode(record, order="sorted")) + b"\n"
    )


def save_if_changed(path: Path, data: bytes) -> None:
    """A running worker reloads its rules whenever a file of the directory is touched."""
    if not path.is_file() or path.read_bytes() != data:
        save(path, data)
