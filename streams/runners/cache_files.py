"""Where parsed rules and annexes are kept between starts. Any of it may be deleted at any time."""

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]


def cache_path(kind: str, source: Path) -> Path | None:
    with suppress(RuntimeError):  # a user with no home
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return home / "kijun" / kind / hashlib.sha256(bytes(source.resolve())).hexdigest()[:16]
    return None


def keep_newest(directory: Path, count: int) -> None:
    for old in sorted(directory.iterdir(), key=os.path.getmtime)[:-count]:
        old.unlink()


@cache
def code_digest(*patterns: str) -> str:
    """In place of a version: any other release, or any edit, may read the same file differently."""
    sources = (source for pattern in patterns for source in sorted(_ROOT.glob(pattern)))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
