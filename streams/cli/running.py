"""Running a command that goes on until it is stopped."""

import asyncio
import logging
import signal
from collections.abc import Callable, Coroutine
from typing import Any

Job = Coroutine[Any, Any, None]


def log_to_stderr() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.ERROR)
    logging.getLogger("streams").setLevel(logging.INFO)


def on_signal(name: str, act: Callable[[], object]) -> None:
    """Where the system has such a signal: SIGHUP is Unix's, and SIGBREAK is Windows'."""
    if number := getattr(signal, name, None):
        loop = asyncio.get_running_loop()
        try:
            loop.add_signal_handler(number, act)
        except NotImplementedError:  # Windows
            signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(act))


def run_until_stopped(job: Job) -> bool:
    """Whether the job ran to its end. Ctrl-C and SIGTERM cancel it, so that it closes what it has open."""

    async def main() -> bool:
        task = asyncio.create_task(job)
        for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
            on_signal(name, task.cancel)
        try:
            await task
        except asyncio.CancelledError:
            if not task.cancelling():
                raise RuntimeError("the work was cancelled, and not by a signal") from None
        return not task.cancelled()

    try:
        return asyncio.run(main())
    except ExceptionGroup as group:  # a task group stops at its first failure, which is the one to report
        raise group.exceptions[0] from None
