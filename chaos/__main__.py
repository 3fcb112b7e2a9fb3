"""`python -m chaos`"""

import asyncio
import logging
import os
import shutil
import signal
import tempfile
import time
from pathlib import Path

import click

from chaos.faults import FAULTS, SHORT
from chaos.installation import Stalled
from chaos.plans import make_plan
from chaos.releases import EARLIER, has_earlier_release
from chaos.report import report
from chaos.runs import run
from chaos.upgrade import UPGRADE
from chaos.workload import MOST_PERIODS
from deploy.kafka.launcher import LaunchError

_DATA = Path(__file__).resolve().parents[2] / "shared/data"
_FAULTS = 100


@click.command()
@click.option("--seed", default=1, show_default=True, help="Sets the faults' order, moments and targets.")
@click.option(
    "--faults",
    type=click.IntRange(1, MOST_PERIODS),
    help=f"How many. [default: {_FAULTS}; with --short or --only, one of each kind]",
)
@click.option(
    "--short", is_flag=True, help=f"Only {len(SHORT) + 1} kinds of fault, and none of the brokers'."
)
@click.option(
    "--brokers",
    type=click.IntRange(1, 5),
    default=1,
    show_default=True,
    help="Of the cluster that the installations share. The brokers' own faults have another, of three.",
)
@click.option(
    "--at-once",
    type=click.IntRange(1, 16),
    default=3,
    show_default=True,
    help="Installations that share the faults. With 1, recovery is timed with less else running.",
)
@click.option(
    "--only", metavar="TEXT", multiple=True, help="Only the kinds of fault with this in their name."
)
def main(
    seed: int, faults: int | None, short: bool, brokers: int, at_once: int, only: tuple[str, ...]
) -> None:
    """Send real data through real Kafka while things die, and compare with an undisturbed run."""
    if not _DATA.is_dir():
        raise click.ClickException(f"JMA's real data is needed in {_DATA}")
    known = [*(SHORT if short else FAULTS), UPGRADE]
    if not has_earlier_release():
        click.echo(
            f"Leaving out the {known.pop()}: commit {EARLIER} is not in this clone's history", err=True
        )
    if not (kinds := [kind for kind in known if any(text in kind for text in only or [""])]):
        raise click.BadParameter(f"matches none of: {'; '.join(known)}", param_hint="--only")
    plan = make_plan(seed, kinds, faults or (len(kinds) if short or only else _FAULTS), at_once)

    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)  # our own clients meet the faults too
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts without it
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    directory, started = Path(tempfile.mkdtemp(prefix="kijun-chaos-")), time.monotonic()

    def say(text: str) -> None:
        click.echo(f"{time.monotonic() - started:4.0f} s  {text}", err=True)

    say(f"Seed {seed}. The logs are in {directory}, and are kept unless the run passes")
    try:
        result = asyncio.run(run(plan, brokers, _DATA, directory, say))
    except* (Stalled, LaunchError) as failures:
        failure: BaseException = failures
        while isinstance(failure, BaseExceptionGroup):
            failure = failure.exceptions[0]
        raise click.ClickException(str(failure)) from None
    click.echo("\n".join(report(result)))
    say(f"Done, with {sum(os.times()[:4]):.0f} s of CPU")
    if not result.passed:
        raise SystemExit(1)
    shutil.rmtree(directory)


if __name__ == "__main__":
    main()
