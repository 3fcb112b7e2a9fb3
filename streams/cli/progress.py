"""A progress bar on standard error, where that is a terminal and the work is long enough to need one."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_DELAY = 0.5  # seconds before the bar first shows
_INTERVAL = 0.1
_WIDTH = 30


class Progress:
    def __init__(self, label: str, stream: TextIO) -> None:
        self._label = label
        self._stream = stream
        self._next_draw = time.monotonic() + _DELAY if stream.isatty() else float("inf")
        self._drawn = False

    def show(self, share: float, detail: str = "") -> None:
        if time.monotonic() >= self._next_draw:
            share = min(share, 1)
            filled = round(share * _WIDTH)
            self._stream.write(
                f"\r{self._label} {'█' * filled}{'░' * (_WIDTH - filled)} {share:4.0%} {detail}\x1b[K"
            )
            self._stream.flush()
            self._next_draw, self._drawn = time.monotonic() + _INTERVAL, True

    def say(self, text: str) -> None:
        self.hide()
        print(text, file=self._stream)

    def hide(self) -> None:
        """Call before printing, since results may share the terminal."""
        if self._drawn:
            self._stream.write("\r\x1b[K")
            self._stream.flush()
            self._drawn = False


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    progress = Progress(label, sys.stderr)
    try:
        yield progress
    finally:
        progress.hide()
