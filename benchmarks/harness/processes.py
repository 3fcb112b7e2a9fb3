"""Running and measuring other processes. Their memory and processor time come from Linux's /proc."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
KIJUN = (sys.executable, "-m", "streams")
MB = 10**6

Command = Sequence[object]


class Failure(RuntimeError):
    """A benchmark could not be run to its end."""


class Unavailable(RuntimeError):
    """A benchmark needs data that is not part of the repository."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_bytes: int
    output: bytes


def run(*command: object) -> subprocess.CompletedProcess[bytes]:
    words = list(map(str, command))
    done = subprocess.run(words, capture_output=True, cwd=ROOT, env=_environment())
    if done.returncode:
        said = (done.stdout[-1000:] + done.stderr[-3000:]).decode(errors="replace")
        raise Failure(f"`{' '.join(words)}` exited with {done.returncode}:\n{said}")
    return done


def timed(*command: object) -> Timing:
    done = run(sys.executable, "-I", "-S", Path(__file__).with_name("stopwatch.py"), *command)
    seconds, peak = done.stderr.split()[-2:]
    return Timing(float(seconds), int(peak), done.stdout)


def memory_of(pid: int, field: str = "VmRSS") -> int:
    """Resident bytes now, or with VmHWM at their peak."""
    found = re.search(rf"{field}:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    if not found:
        raise Failure(f"process {pid} has ended")
    return int(found[1]) * 1024


class Service:
    """A command that runs until it is stopped."""

    def __init__(self, command: Command, log: Path) -> None:
        self._log = log
        with log.open("ab") as output:
            self._process = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=ROOT,
                env=_environment(),
            )
        self.pid = self._process.pid

    @property
    def processor_seconds(self) -> float:
        user, system = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def failure(self, what: str) -> Failure:
        return Failure(f"{self._log.stem} {what}:\n{self._log.read_text(errors='replace')[-3000:]}")

    def check(self) -> None:
        if (status := self._process.poll()) is not None:
            raise self.failure(f"exited with {status}")

    @contextmanager
    def frozen(self) -> Iterator[None]:
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def stop(self) -> None:
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(30)
        self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()


def _environment() -> dict[str, str]:
    """Without the user's own kijun options, which would change what is measured."""
    return {name: value for name, value in os.environ.items() if not name.startswith("KIJUN_")}
