from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from criteria.engine.engine import Engine
from criteria.records.readings import Readings
from criteria.rules.ruleset import RuleSet
from streams.cli.language_option import language_option
from streams.cli.progress import Progress, progress_bar
from streams.cli.rule_options import RuleOptions, rule_options
from streams.cli.sender_options import sender_options
from streams.cli.table_options import table_options
from streams.outputs.formats.phrases import Language
from streams.outputs.formats.sender import Sender
from streams.outputs.formats.writers import FORMATS, open_writer
from streams.outputs.report.beside_jma import BesideJma
from streams.runners.replay import Account, Changes, play
from streams.sources.files import ReadContext, merged, total_bytes
from streams.sources.files.own_normals import with_own_normals
from streams.sources.hints import TableHints

if TYPE_CHECKING:
    from streams.outputs.report import Report


@click.command("replay")
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, allow_dash=True, path_type=Path)
)
@rule_options
@table_options
@click.option("--format", type=click.Choice(FORMATS), default="table", show_default=True)
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write here; XML is a file a message."
)
@language_option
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
    hints: TableHints,
    format: str,
    out: Path | None,
    language: Language,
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
    page = _report(engine) if report else None
    changes, beside = Changes(), BesideJma(engine.ruleset)

    with progress_bar("replay") as bar, open_writer(format, out, sender, language=language) as writer:
        account = Account(bar.say, strict)
        context = _context(files, rules, [engine, other] if other else [engine], account, bar)
        context.hints, context.on_jma = hints, beside.take

        def make_normals(span: int, readings: Iterator[Readings]) -> None:
            nonlocal page
            if (
                ruleset := with_own_normals(engine.ruleset, span, readings, account.note)
            ) is not engine.ruleset:
                engine.adopt(ruleset)
                page = page and _report(engine)
                if other:
                    theirs = other.ruleset
                    other.adopt(RuleSet(theirs.areas, {**ruleset.normals, **theirs.normals}, theirs.annex))

        for number, records in enumerate(merged(files, context, preview=make_normals)):
            if number == 0:
                account.skip_unknown_stations(context)
            outcome = play(engine, records)
            with context.counting_faults():
                context.reject(outcome.rejections)
            account.count(records, outcome)
            beside.add(records, outcome)
            bar.hide()
            writer.write(outcome.alerts)
            if page:
                page.add(records, outcome.alerts)
            if other:
                changes.add(outcome.alerts, instead := play(other, records).alerts)
                if page:
                    page.compare(other.ruleset, instead)
        for line in beside.summary():
            account.say(line)
        account.close(engine, context)

    for line in changes.summary(str(compare)) if compare else ():
        click.echo(line, err=True)
    if page and report:
        page.write(report, beside)
        click.echo(f"The report is in {report}.", err=True)


def _context(
    files: Sequence[Path], rules: RuleOptions, engines: Sequence[Engine], account: Account, bar: Progress
) -> ReadContext:
    """Files are read whole before any is judged, so each of the two takes half of the bar."""
    ruleset = RuleSet(
        [area for engine in engines for area in engine.ruleset.areas], annex=engines[0].ruleset.annex
    )
    size, read = max(1, total_bytes(files)), 0

    def on_progress(count: int) -> None:
        nonlocal read
        read += count
        bar.show(read / size / 2, "reading")

    return ReadContext.for_rules(
        ruleset,
        rules.station_namer(ruleset, account.note),
        on_problem=account.skip,
        on_note=account.note,
        on_progress=on_progress,
        on_merged=lambda share: bar.show((1 + share) / 2, "judging"),
    )


def _report(engine: Engine) -> "Report":
    from streams.outputs.report import Report

    return Report(engine.ruleset)
