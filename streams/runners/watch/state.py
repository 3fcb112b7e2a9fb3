"""What `watch` keeps on disk: one file, replaced whole, so that a crash leaves the old state or the new."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import orjson

from criteria.engine.state import pack, unpack
from criteria.errors import InputError
from criteria.records.alerts import Alert
from streams.disk import write_whole
from streams.outputs.notify.outbox import OutboxState

WATCH_STATE_VERSION = 1
UNDELIVERED_VERSION = 1
_MAGIC = b"KJW"


@dataclass(frozen=True)
class Stored:
    engine: bytes
    observed_until: int  # the feeds go on from here. The engine's own data time counts forecasts too.
    in_force: list[Alert]  # what a target that is added later must be told
    outboxes: dict[str, OutboxState]  # by the delivery's name, which does not give its URL away


class StateFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._written = b""

    def read(self) -> Stored | None:
        if not self.path.exists():
            return None
        try:
            engine, rest = unpack(_MAGIC, WATCH_STATE_VERSION, self.path.read_bytes())
        except InputError as error:
            raise self.unreadable(error) from None
        return Stored(engine, **orjson.loads(rest))

    def keep_undelivered(self, alert: Alert, reason: str) -> None:
        """For people to read. What is still to be tried is in the state itself."""
        line = {"reason": reason, "alert": alert, "version": UNDELIVERED_VERSION}
        with self.path.with_name("undelivered.jsonl").open("ab") as file:
            file.write(orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE))

    def unreadable(self, error: InputError) -> InputError:
        return InputError(f"{error.cause}. Moving the file away starts afresh", str(self.path))

    def write(self, stored: Stored) -> None:
        rest = orjson.dumps({name: value for name, value in vars(stored).items() if name != "engine"})
        data = pack(_MAGIC, WATCH_STATE_VERSION, [stored.engine, rest])
        if data == self._written:
            return
        write_whole(self.path, data, durable=True)
        self._written = data


@contextmanager
def open_state(directory: Path) -> Iterator[StateFile]:
    """Held by one process at a time: two would each number the same chains of alerts."""
    directory.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        try:
            # The standard library's one file lock that is the same on every system, and ends with the process.
            lock = held.enter_context(closing(sqlite3.connect(directory / "lock", timeout=0)))
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            is_held = error.sqlite_errorname == "SQLITE_BUSY"
            cause = "another `kijun watch` is using it" if is_held else f"cannot be locked ({error})"
            raise InputError(f"{cause}. Choose another --state", str(directory)) from None
        yield StateFile(directory / "watch.state")
