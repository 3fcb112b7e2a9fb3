"""The options of every command that can write CAP or JMA XML."""

import functools
from collections.abc import Callable
from typing import Any

import click

from streams.outputs.formats.sender import DEFAULT_SENDER, Sender


def sender_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes one argument, `sender: Sender`."""

    @click.option("--sender", default=DEFAULT_SENDER.name, metavar="NAME", help="Your name in XML messages.")
    @click.option("--operational", is_flag=True, help="Mark XML messages Actual and 通常, not as tests.")
    @functools.wraps(command)
    def with_sender(sender: str, operational: bool, **others: Any) -> None:
        command(sender=Sender(sender, operational), **others)

    return with_sender
