"""Running a command that goes on until it is stopped."""

import asyncio
import logging
import signal
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

Job = Coroutine[Any, Any, None]


def log_to_stderr() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.ERROR)
    logging.getLogger("streams").setLevel(logging.INFO)


def run_until_stopped(job: Job) -> bool:
    """Whether the job ran to its end. Ctrl-C and SIGTERM cancel it, so that it closes what it has open."""

    async def main() -> bool:
        task = asyncio.create_task(job)
        for stop in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # Windows
                asyncio.get_running_loop().add_signal_handler(stop, task.cancel)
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
