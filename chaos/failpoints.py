"""A failpoint is a file that asks the first process to reach some step to signal itself there."""

import asyncio
import os
import time
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from signal import Signals

_WAIT_SECONDS = 45
CLOCK_FILE = "clock-shift"  # in a process's own directory: the seconds by which its wall clock is wrong


class Step(StrEnum):
    """In the order in which a reading meets them. From JUDGED on, only a batch with alerts counts."""

    FEEDING = "halfway through feeding"
    ROUTING = "halfway through routing"
    ROUTED = "after routing"
    JUDGED = "after judging"
    SENDING = "halfway through the alerts"
    SENT = "after the alerts"
    LEVELLING = "halfway through the levels"
    LEVELLED = "after the levels"
    STORING = "halfway through storing"
    STORED = "after storing"
    COMMITTED = "after committing"


class Failpoint:
    def __init__(self, directory: Path) -> None:
        self._set = directory / "failpoint"
        self._hit = directory / "failpoint.hit"

    async def signal_at(self, step: Step, signal: Signals) -> int | None:
        """Set the failpoint, and give the id of the process that hits it, unless none comes by."""
        self._hit.unlink(missing_ok=True)
        draft = self._set.with_suffix(".draft")
        draft.write_text(f"{step.name} {signal.name}")
        draft.rename(self._set)
        deadline = time.monotonic() + _WAIT_SECONDS
        while not self._hit.is_symlink():
            if time.monotonic() > deadline:
                with suppress(FileNotFoundError):  # it has just been hit
                    self._set.unlink()
                    return None
            await asyncio.sleep(0.01)
        return int(self._hit.readlink().name)

    @property
    def step(self) -> Step | None:
        return self._read()[0]

    def reach(self, step: Step | None) -> None:
        wanted, signal = self._read()
        if signal and step is wanted:
            try:
                self._set.unlink()
            except FileNotFoundError:
                return  # another process was first
            self._hit.symlink_to(str(os.getpid()))  # a link is written whole or not at all
            os.kill(os.getpid(), signal)

    def _read(self) -> tuple[Step, Signals] | tuple[None, None]:
        try:
            step, signal = self._set.read_text().split()
        except FileNotFoundError:
            return None, None
        return Step[step], Signals[signal]
