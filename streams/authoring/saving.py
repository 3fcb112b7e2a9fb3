"""Writing files that a running worker may read at any moment."""

import os
import re
import shutil
from pathlib import Path

from criteria.errors import InputError
from criteria.rules.area import Area
from criteria.rules.files import format_area, parse_area
from streams.disk import replace_file

CREDIT = "# Criteria and stations: 気象庁 (JMA). Cells: 総務省統計局 (Statistics Bureau of Japan).\n"


def save(path: Path, data: bytes) -> None:
    """The file is never seen half written."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(data)
        if path.exists():
            shutil.copymode(path, partial)
        replace_file(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def rule_text(area: Area, before: tuple[str, Area] | None, place: str) -> str:
    """The area's file. Of an earlier one, every key that has not changed keeps its text and comments."""
    text = CREDIT + format_area(area)
    written = parse_area(text, place)
    if before:
        kept, old, new = _blocks(before[0]), _blocks(format_area(before[1])), _blocks(text)
        changed = {
            key: new.get(key, "") for key in [*new, *old] if key[0] != "#" and old.get(key) != new.get(key)
        }
        spliced = "".join((kept | changed).values())
        try:
            if parse_area(spliced, place) == written:
                return spliced
        except InputError:  # it has anchors, or is not laid out a key to a block
            pass
    return text


def _blocks(text: str) -> dict[str, str]:
    """The text of each top-level key. The comments between them are under keys that start with #."""
    head, *rest = re.split(r"^(?=\w+:)", text.rstrip("\n") + "\n", flags=re.MULTILINE)
    blocks = {"#": head}
    for block in rest:
        key, lines = block.partition(":")[0], block.splitlines(keepends=True)
        end = max(at for at, line in enumerate(lines, 1) if line[0] not in "#\n")
        blocks[key], blocks[f"#{key}"] = "".join(lines[:end]), "".join(lines[end:])
    return blocks
