"""What `setup` and `criteria` share: the options that say where tables come from, and safe printing."""

import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path

import click

EXISTING = click.Path(exists=True, path_type=Path)
DIRECTORY = click.Path(file_okay=False, path_type=Path)


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--offline", is_flag=True, help="Fetch nothing."),
        click.option("--mirror", metavar="URL", help="Fetch from here, in place of the publishers."),
        click.option("--cache", type=DIRECTORY, metavar="DIR", help="Where fetched files are kept."),
        click.option(
            "--tables",
            multiple=True,
            type=EXISTING,
            help="A table of areas, stations, cells, heights or tides, or a directory.",
        ),
    ):
        command = option(command)
    return command


def say(lines: Iterable[str], err: bool = False) -> None:
    """Users' text cannot move the cursor or start a line of its own."""
    for line in lines:
        click.echo("".join(" " if unicodedata.category(c) in ("Cc", "Cf") else c for c in line), err=err)


def note(text: str) -> None:
    say([f"note: {text}"], err=True)
