"""Writing a file that another program may be reading, in a way that works on Windows too."""

import os
import time
from pathlib import Path

# Windows will not replace a file that is open, and virus scanners and indexers open every new one.
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 1, 2)


def replace_file(draft: Path, path: Path) -> None:
    """Put `draft` in the place of `path` in one step, waiting a few seconds for a reader to close it."""
    for pause in _PAUSES:
        try:
            draft.replace(path)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    draft.replace(path)


def write_whole(path: Path, data: bytes, durable: bool = False) -> None:
    """A reader sees the old content or the new. If `durable`, that holds through a power cut too."""
    draft = path.with_name(f".{path.name}.part")
    with draft.open("wb") as file:
        file.write(data)
        if durable:
            file.flush()
            os.fsync(file.fileno())
    replace_file(draft, path)
