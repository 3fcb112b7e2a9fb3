from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from criteria.engine.engine import Engine
from criteria.errors import InputError
from criteria.records.alerts import Alert
from criteria.times import NEVER
from streams.cli.rule_options import RuleOptions, rule_options
from streams.cli.sender_options import sender_options
from streams.files import ReadContext, merged
from streams.outputs.sender import Sender
from streams.outputs.writers import FORMATS, open_writer
from streams.progress import progress_bar
from streams.replay import Account, play

if TYPE_CHECKING:
    from streams.report import Report


@click.command("replay")
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@rule_options
@click.option("--format", type=click.Choice(FORMATS), default="table", show_default=True)
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write here; XML is a file a message."
)
@sender_options
@click.option("--strict", is_flag=True, help="Stop at the first bad line, rather than skip it.")
@click.option(
    "--report", type=click.Path(dir_okay=False, path_type=Path), help="Also write a backtest page (HTML)."
)
@click.option(
    "--compare",
    type=click.Path(exists=True, path_type=Path),
    metavar="DIR",
    help="Show what these other rule files would have changed.",
)
def command(
    files: tuple[Path, ...],
    rules: RuleOptions,
    format: str,
    out: Path | None,
    sender: Sender,
    strict: bool,
    report: Path | None,
    compare: Path | None,
) -> None:
    """Judge FILES of any supported format, merged by time, with no broker.

    Alerts go to standard output. What was skipped, or could not be judged, goes to standard error.
    """
    engine = Engine(rules.load())
    other = Engine(replace(rules, criteria=compare).load()) if compare else None
    other_alerts: list[Alert] = []
    page = _report(engine) if report or compare else None

    with progress_bar("replay") as bar, open_writer(format, out, sender) as writer:

        def say(text: str) -> None:
            bar.hide()
            click.echo(text, err=True)

        account = Account(say, strict)
        context = ReadContext.for_rules(engine.ruleset, rules.station_namer(engine.ruleset, say), on_note=say)
        context.on_problem = account.skip
        for records in merged(files, context):
            outcome = play(engine, records)
            context.reject(outcome.rejections)
            account.count(records, outcome)
            bar.hide()
            writer.write(outcome.alerts)
            if page:
                page.add(records, outcome.alerts)
            if other:
                other_alerts += play(other, records).alerts

    if engine.data_time == NEVER:
        raise InputError("nothing was judged")
    for line in account.summary(engine, context.unwanted_rows, context.unwanted_stations):
        click.echo(line, err=True)
    if page and other:
        page.compare(other.ruleset, other_alerts)
    if page and report:
        page.write(report)


def _report(engine: Engine) -> "Report":
    from streams.report import Report

    return Report(engine.ruleset)
