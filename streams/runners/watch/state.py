"""What `watch` keeps on disk: one file, replaced whole, so that a crash leaves the old state or the new."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import orjson

from criteria.engine.state import pack, unpack
from criteria.errors import InputError
from criteria.records.alerts import Alert
from streams.outputs.notify.outbox import OutboxState

WATCH_STATE_VERSION = 1
_MAGIC = b"KJW"


@dataclass(frozen=True)
class Stored:
    engine: bytes
    observed_until: int  # the feeds go on from here. The engine's own data time counts forecasts too.
    in_force: list[Alert]  # what a target that is added later must be told
    outboxes: dict[str, OutboxState]  # by the courier's name, which does not give its URL away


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

    def unreadable(self, error: InputError) -> InputError:
        return InputError(f"{error.cause}. Moving the file away starts afresh", str(self.path))

    def write(self, stored: Stored) -> None:
        rest = orjson.dumps({name: value for name, value in vars(stored).items() if name != "engine"})
        data = pack(_MAGIC, WATCH_STATE_VERSION, [stored.engine, rest])
        if data == self._written:
            return
        draft = self.path.with_suffix(".part")
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.path)
        self._written = data


@contextmanager
def open_state(directory: Path) -> Iterator[StateFile]:
    """Held by one process at a time: two would each number the same chains of alerts."""
    directory.mkdir(parents=True, exist_ok=True)
    with (directory / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                "another `kijun watch` is using it. Choose another --state", str(directory)
            ) from None
        yield StateFile(directory / "watch.state")
