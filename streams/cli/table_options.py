"""The options that say what a table does not, shared by every command that reads files."""

import functools
from collections.abc import Callable
from typing import Any

from streams.sources.hints import TableHints


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes one argument, `hints: TableHints`."""

    @functools.wraps(command)
    def with_hints(**others: Any) -> None:
        command(hints=TableHints(), **others)

    return with_hints
