"""`python -m chaos`"""

import asyncio
import logging
import shutil
import signal
import tempfile
import time
from pathlib import Path
from random import Random

import click

from chaos.faults import FAULTS, SHORT, schedule
from chaos.report import report
from chaos.runs import Plan, run
from chaos.stage import Stalled
from chaos.story import MOST_CHAPTERS
from deploy.kafka.launcher import LaunchError

_DATA = Path(__file__).resolve().parents[2] / "shared/data"
_ROUNDS = 4


@click.command()
@click.option("--seed", default=1, show_default=True, help="Sets the faults' order, moments and victims.")
@click.option(
    "--faults",
    type=click.IntRange(1, MOST_CHAPTERS),
    help=f"How many. [default: {_ROUNDS} of each kind, {_ROUNDS * len(FAULTS)} in all]",
)
@click.option("--short", is_flag=True, help=f"One broker, and {len(SHORT)} kinds of fault once each.")
@click.option("--only", metavar="TEXT", help="Only the kinds of fault with this in their name.")
def main(seed: int, faults: int | None, short: bool, only: str | None) -> None:
    """Send real data through real Kafka while things die, and compare with an undisturbed run."""
    if not _DATA.is_dir():
        raise click.ClickException(f"JMA's real data is needed in {_DATA}")
    if not (kinds := [kind for kind in (SHORT if short else FAULTS) if (only or "") in kind]):
        raise click.BadParameter(f"matches none of: {'; '.join(SHORT if short else FAULTS)}")
    order = schedule(kinds, faults or len(kinds) * (1 if short else _ROUNDS), Random(seed))
    plan = Plan(seed, order, 1 if short else 3, _DATA)

    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)  # our own clients meet the faults too
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    directory, started = Path(tempfile.mkdtemp(prefix="kijun-chaos-")), time.monotonic()

    def say(text: str) -> None:
        click.echo(f"{time.monotonic() - started:4.0f} s  {text}", err=True)

    say(f"Seed {seed}. The logs are in {directory}, and are kept unless the run passes")
    try:
        result = asyncio.run(run(plan, directory, say))
    except* (Stalled, LaunchError) as failures:
        raise click.ClickException(str(failures.exceptions[0])) from None
    click.echo("\n".join(report(result)))
    if not result.passed:
        raise SystemExit(1)
    shutil.rmtree(directory)


if __name__ == "__main__":
    main()
