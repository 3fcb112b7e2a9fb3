"""Where alerts go for each `--format`."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Protocol

import orjson

from criteria.errors import InputError
from criteria.records.alerts import Alert
from streams.disk import write_whole
from streams.outputs.formats.phrases import ENGLISH, Language
from streams.outputs.formats.sender import DEFAULT_SENDER, Sender
from streams.outputs.formats.table import AlertTable

FORMATS = ("table", "jsonl", "cap", "jmaxml")


class Writer(Protocol):
    def write(self, alerts: Iterable[Alert]) -> None:
        """When this returns, the alerts have left the process."""


@contextmanager
def open_writer(
    format: str,
    out: Path | None,
    sender: Sender = DEFAULT_SENDER,
    append: bool = False,
    language: Language = ENGLISH,
) -> Iterator[Writer]:
    """Write to standard output, or into a directory: alerts.txt, alerts.jsonl, or a file a message."""
    if out is None:
        if format not in ("table", "jsonl"):
            raise InputError(f"--format {format} writes a file for each alert: name a directory with --out")
        yield AlertTable(sys.stdout, language) if format == "table" else _JsonLines(sys.stdout.buffer)
        return

    if out.exists() and not out.is_dir():
        raise InputError("--out names a directory, and this is a file", str(out))
    out.mkdir(parents=True, exist_ok=True)
    if format == "table":
        with (out / "alerts.txt").open("a" if append else "w", encoding="utf-8") as text:
            yield AlertTable(text, language)
    elif format == "jsonl":
        with (out / "alerts.jsonl").open("ab" if append else "wb") as lines:
            yield _JsonLines(lines)
    else:
        yield _XmlFiles(out, format, sender)


def xml_encoder(format: str) -> Callable[[Alert, Sender], bytes]:
    from streams.outputs.formats.cap import cap_message
    from streams.outputs.formats.jmaxml import jmaxml_message

    return {"cap": cap_message, "jmaxml": jmaxml_message}[format]


class _JsonLines:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream

    def write(self, alerts: Iterable[Alert]) -> None:
        self._stream.writelines(orjson.dumps(alert, option=orjson.OPT_APPEND_NEWLINE) for alert in alerts)
        self._stream.flush()


class _XmlFiles:
    """Names sort by time, and a repeat leaves its file alone, since a reader may have it open."""

    def __init__(self, directory: Path, format: str, sender: Sender) -> None:
        self._directory = directory
        self._format = format
        self._encode = xml_encoder(format)
        self._sender = sender

    def write(self, alerts: Iterable[Alert]) -> None:
        for alert in alerts:
            time = re.sub("[-:]", "", alert["time"][:19])
            stem = re.sub(r"[^\w-]", "-", f"{time}_{alert['area']}_{alert['hazard']}_{alert['seq']:05}")
            path, message = self._directory / f"{stem}.{self._format}.xml", self._encode(alert, self._sender)
            if not path.exists() or path.read_bytes() != message:
                write_whole(path, message)
