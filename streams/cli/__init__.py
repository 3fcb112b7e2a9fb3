"""The `kijun` command. A subcommand's module is imported only when it runs, so that start-up stays quick."""

import importlib
import os
import sys
from typing import Any

import click

from criteria.errors import InputError
from streams.outputs.formats.console import prepare_console

# Each is the `command` of the module of that name in this package.
COMMANDS = {
    "demo": "Play a generated storm and show the alerts.",
    "setup": "Make a directory with all that your towns need.",
    "replay": "Judge files, with no broker.",
    "worker": "Judge the readings in Kafka.",
    "feed": "Publish files or a live source to Kafka.",
    "tail": "Print alerts as they come.",
    "watch": "Follow live feeds in one process, with no broker.",
    "notify": "Deliver alerts to webhooks, Slack and Alertmanager.",
    "dead-letters": "List refused records, and send them again.",
    "criteria": "Import, check, show, compare and test rules.",
    "normals": "Compute normals from a station's history.",
    "inspect": "Show how files are read.",
    "declare": "Send an operator's judgement.",
    "topics": "Print, make or check the topics and ACLs that kijun needs.",
}


class _LazyGroup(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        prepare_console()
        return super().main(*args, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        if cmd_name == "worker" and sys.platform == "win32":
            raise click.ClickException(
                "the worker needs Linux or macOS. Run it in WSL or Docker, or use `kijun watch`"
            )
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command
        _read_environment(command)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from error
        except BrokenPipeError:
            # The reader, such as `head`, has seen enough. Python would complain again on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}") from error


def _read_environment(command: click.Command) -> None:
    """Let `KIJUN_BROKER` stand for `--broker`, and so on for every option."""
    for option in command.params:
        if isinstance(option, click.Option) and option.envvar is None:
            option.envvar = "KIJUN_" + max(option.opts, key=len).lstrip("-").replace("-", "_").upper()
    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            _read_environment(subcommand)


@click.group(
    cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="kijun")
def main() -> None:
    """Judge JMA's warning criteria on observations and forecasts. The output is unofficial.

    Every option can also come from the environment: KIJUN_BROKER for --broker, and so on.
    """
