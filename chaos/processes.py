"""The `kijun` processes of a run, and a supervisor that keeps its workers up."""

import asyncio
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from random import Random

import aiohttp

from chaos.failpoints import CLOCK_FILE
from chaos.releases import ROOT
from deploy.kafka.launcher import HOST, free_ports

SESSION_SECONDS = 3
_PARTITIONS = 4
# Short for many checkpoints to compact, and long for much of the log to judge again.
_CHECKPOINT_INTERVALS = "2s", "20s"


async def until(condition: Callable[[], object]) -> None:
    while not condition():
        await asyncio.sleep(0.02)


class Process(subprocess.Popen[bytes]):
    """Its working, home and temporary directory is `home`, so whatever it keeps locally is there."""

    def __init__(self, root: Path, home: Path, arguments: Sequence[object]) -> None:
        """`root` holds the release to run."""
        self.name, self.home, self.log = f"{home.parent.name}-{home.name}", home, home.with_suffix(".log")
        home.mkdir()
        # The user's own KIJUN_SLACK must not be sent a winter of alerts.
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("KIJUN_")}
        inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # hundreds of starts would each compile kijun
        own = {"PYTHONPATH": str(root), "HOME": str(home), "TMPDIR": str(home), "no_proxy": "*"}
        command = [sys.executable, "-m", "chaos.launcher", self.name, home.parent, *arguments]
        with self.log.open("wb") as log:
            super().__init__(
                list(map(str, command)),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=home,
                env=inherited | own,
            )

    def shift_clock(self, seconds: float) -> None:
        """From now on its wall clock is this far ahead of the true time."""
        (draft := self.home / "draft").write_text(str(seconds))
        draft.rename(self.home / CLOCK_FILE)

    async def ended(self) -> int:
        await until(lambda: self.poll() is not None)
        return self.returncode


class Processes:
    def __init__(self, directory: Path, common_options: Sequence[str]) -> None:
        self.root = ROOT  # of the release that is started from now on
        self._directory = directory
        self._common_options = common_options
        self._numbers = count(1)
        self._started: list[Process] = []

    def start(
        self, command: str, *options: object, broken: bool = False, root: Path | None = None
    ) -> Process:
        home = self._directory / f"{command}-{next(self._numbers)}"
        arguments = [*["--broken"] * broken, command, *options, *self._common_options]
        self._started.append(Process(root or self.root, home, arguments))
        return self._started[-1]

    def kill_all(self) -> None:
        for process in self._started:
            process.kill()
            process.wait()


class Supervisor:
    """It starts a worker in the place of each that ends."""

    def __init__(self, processes: Processes, options: Sequence[str], random: Random, broken: bool) -> None:
        self.size = 2
        self.error_exits = 0  # rather than by our signal
        self._processes = processes
        self.options = ["--session-timeout", f"{SESSION_SECONDS}s", "--partitions", _PARTITIONS, *options]
        self._random = random
        self._broken = broken
        self._urls: dict[Process, str] = {}

    @property
    def workers(self) -> list[Process]:
        """The oldest first."""
        return list(self._urls)

    async def supervise(self) -> None:
        while True:
            self.start_missing()
            await asyncio.sleep(0.05)

    def start_missing(self) -> None:
        for worker in self.workers:
            if worker.poll() is not None:
                self.error_exits += worker.returncode > 0
                del self._urls[worker]
        while len(self._urls) < self.size:
            (port,) = free_ports(1)
            own = "--port", port, "--checkpoint-every", self._random.choice(_CHECKPOINT_INTERVALS)
            worker = self._processes.start("worker", *self.options, *own, broken=self._broken)
            self._urls[worker] = f"http://{HOST}:{port}"

    async def wait_until_all_answer(self, path: str) -> None:
        self.start_missing()
        async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(5), raise_for_status=True) as session:
            while True:
                try:
                    for url in list(self._urls.values()):
                        (await session.get(url + path)).release()
                    if len(self._urls) == self.size:
                        return
                except (aiohttp.ClientError, TimeoutError):
                    pass
                await asyncio.sleep(0.1)
