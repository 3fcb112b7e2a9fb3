"""Where the status page and the metrics are served."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from streams.cli.secrets import read_secret


def web_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes `host`, `port` and `token`."""

    @click.option("--host", default="127.0.0.1", show_default=True, help="Where the page and metrics listen.")
    @click.option(
        "--port",
        type=click.IntRange(0, 65535),
        default=6066,
        show_default=True,
        help="0 takes any free port.",
    )
    @click.option(
        "--token-file",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        help="A token that the page and the API ask for. Or set KIJUN_TOKEN.",
    )
    @functools.wraps(command)
    def with_token(token_file: Path | None, **others: Any) -> None:
        command(token=read_secret("KIJUN_TOKEN", token_file), **others)

    return with_token
