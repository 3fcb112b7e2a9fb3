"""Rule files that are read again when they change, for the commands that keep running."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from criteria.errors import InputError
from criteria.rules.ruleset import RuleSet
from streams.outputs.metrics import Metrics

log = logging.getLogger(__name__)

_FILES_A_SECOND = 100  # a national set is looked at less often, since that competes with judging

Fingerprint = frozenset[tuple[Path, int, int, int]]


class RuleFiles:
    def __init__(self, load: Callable[[], RuleSet], paths: Sequence[Path]) -> None:
        self._load = load
        self._paths = paths
        self._loaded = _fingerprint(paths)
        self.ruleset = load()
        self.reload_wanted = asyncio.Event()

    async def wait_for_new_rules(self, metrics: Metrics) -> None:
        """A set with any fault in it is refused whole."""
        while True:
            await self._wait_for_change()
            try:
                self.ruleset = await asyncio.to_thread(self._load)
            except Exception as error:
                is_ours = not isinstance(error, InputError | OSError)
                log.error("The new rules are refused, and the old ones stay: %s", error, exc_info=is_ours)
                metrics.rule_reloads.labels("refused").inc()
            else:
                return

    async def _wait_for_change(self) -> None:
        """Until asked, or until the files have changed and then stood still, as when a copy has ended."""
        before = self._loaded
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self.reload_wanted.wait(), max(1, len(before) / _FILES_A_SECOND))
            now = await asyncio.to_thread(_fingerprint, self._paths)
            if self.reload_wanted.is_set() or before == now != self._loaded:
                self.reload_wanted.clear()
                self._loaded = now
                return
            before = now


def _fingerprint(paths: Sequence[Path]) -> Fingerprint:
    found = set()
    for path in paths:
        with suppress(OSError):
            for file in path.rglob("*") if path.is_dir() else [path]:
                with suppress(OSError):  # deleted meanwhile, or a dangling link
                    status = file.stat()
                    found.add((file, status.st_mtime_ns, status.st_size, status.st_ino))
    return frozenset(found)
