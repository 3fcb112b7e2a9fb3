"""A directory into which files are dropped."""

import asyncio
import re
from collections import deque
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path

from criteria.errors import InputError
from criteria.text import is_text
from streams.sources.containers import Content, contents
from streams.sources.files import ReadContext, Record, merged
from streams.sources.files.telegrams import is_telegram
from streams.sources.live.options import SourceOptions
from streams.sources.live.polling import FeedError

_INTERVAL = 2
_PATIENCE = 30  # polls, for a file that has stopped growing but does not look finished
_IN_TRANSIT = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".swp", "~")


@dataclass
class _Seen:
    mark: tuple[int, int, int]  # inode, size and time of change
    polls: int = 0  # for which the mark has stood
    whole: bool = False
    taken: bool = False


class DirectoryFeed:
    """Takes each file once it is whole, and again whenever it changes. Nothing is moved or deleted."""

    def __init__(self, directory: Path, options: SourceOptions, context: ReadContext) -> None:
        self.name = str(directory)
        self.interval = options.poll or _INTERVAL
        self.warning = ""
        self._directory = directory
        self._context = context
        self._seen: dict[Path, _Seen] = {}

    async def poll(self) -> AsyncIterator[list[Record]]:
        try:
            ready = await asyncio.to_thread(self._look)
            # Together, so that a backlog goes out in time order whatever its files are called.
            chunks = merged(ready, self._context)
            while ready and (chunk := await asyncio.to_thread(next, chunks, None)):
                yield chunk
        except InputError as error:
            self._context.report(error)
        except OSError as error:
            raise FeedError(f"{error.filename or self._directory}: {error.strerror}") from None
        for path in ready:
            self._seen[path].taken = True

    def _look(self) -> list[Path]:
        if not self._directory.is_dir():
            raise FeedError("the directory is gone")
        before, self._seen = self._seen, {}
        for path in sorted(self._directory.rglob("*")):
            if _is_candidate(path.relative_to(self._directory)) and (mark := _mark(path)):
                seen = before[path] if path in before and before[path].mark == mark else _Seen(mark)
                seen.polls += 1
                seen.whole |= seen.polls > _PATIENCE or (seen.polls == 2 and looks_whole(path))
                self._seen[path] = seen
        return [path for path, seen in self._seen.items() if seen.whole and not seen.taken]


def _is_candidate(path: Path) -> bool:
    return not any(part.startswith((".", "~$")) or part.lower().endswith(_IN_TRANSIT) for part in path.parts)


def _mark(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_ino, status.st_size, status.st_ctime_ns) if path.is_file() else None


def looks_whole(path: Path) -> bool:
    """Whether a file ends as its format does. A writer may stall in the middle of a number."""
    try:
        return all(content.workbook or _ends_well(content) for content in contents(path, lambda count: None))
    except (InputError, OSError):
        return False


def _ends_well(content: Content) -> bool:
    tail = b"".join(deque(content.chunks, maxlen=2))
    if content.head.startswith(b"GRIB"):
        return tail.endswith(b"7777")
    if not is_text(content.head[:4096]):
        return True
    if is_telegram(content.head):
        return tail.rstrip().endswith(b"Report>")
    if opening := re.match(rb"(?:\xef\xbb\xbf)?\s*([{\[])", content.head):
        # The last line of a whole document, or of JSON Lines, is not indented.
        last_line = tail.rstrip().rpartition(b"\n")[2]
        return last_line.endswith(b"}" if opening[1] == b"{" else b"]") and not last_line[:1].isspace()
    return tail.rstrip(b"\0").endswith((b"\n", b"\r"))
