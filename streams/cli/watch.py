"""`kijun watch`"""

import logging
from pathlib import Path

import click

from criteria.errors import InputError
from criteria.rules.ruleset import RuleSet
from streams.cli.language_option import language_option
from streams.cli.rule_options import RuleOptions, rule_options
from streams.cli.running import log_to_stderr, on_signal, run_until_stopped
from streams.cli.sender_options import sender_options
from streams.cli.source_options import SourceOptions, source_options
from streams.cli.table_options import table_options
from streams.cli.target_options import TargetOptions, target_options
from streams.cli.web_options import web_options
from streams.outputs.formats.phrases import Language
from streams.outputs.formats.sender import Sender
from streams.outputs.formats.writers import FORMATS, open_writer
from streams.outputs.serving import listen, serving, url_of
from streams.runners.rule_files import RuleFiles
from streams.runners.watch.state import open_state
from streams.runners.watch.watcher import Watcher
from streams.sources.files import ReadContext
from streams.sources.hints import TableHints
from streams.sources.live import LIVE_SOURCES, Source, open_sources

log = logging.getLogger(__name__)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(LIVE_SOURCES), metavar=f"[{'|'.join(LIVE_SOURCES)}]...")
@source_options
@table_options
@rule_options
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    default="kijun-state",
    show_default=True,
    metavar="DIR",
    help="Where windows, levels and undelivered alerts are kept.",
)
@click.option("--format", type=click.Choice(FORMATS), default="table", show_default=True)
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write here; XML is a file a message."
)
@language_option
@sender_options
@target_options
@web_options
def command(
    names: tuple[str, ...],
    sources: SourceOptions,
    hints: TableHints,
    rules: RuleOptions,
    state: Path,
    format: str,
    out: Path | None,
    language: Language,
    sender: Sender,
    targets: TargetOptions,
    host: str,
    port: int,
    token: str | None,
) -> None:
    """Follow live feeds and judge them in one process, with no broker.

    With no source named, it follows every feed that the rules can use.
    It carries on after a restart, takes up changed rule files, and serves the status page and /metrics.
    """
    log_to_stderr()
    deliveries = targets.deliveries(source="kijun", language=language)
    rule_files = RuleFiles(
        rules.load, [path for path in (rules.criteria, rules.annex, *rules.normals) if path]
    )
    _check_apart(sources.watch, {"--state": state, "--out": out})

    def skipped(error: InputError) -> None:
        log.warning("%s", error)
        watcher.local.metrics.dead_letters.labels("malformed").inc(getattr(error, "count", 1))

    def open_source(ruleset: RuleSet, since: int | None) -> tuple[Source, ReadContext]:
        namer = rules.station_namer(ruleset, log.info)
        context = ReadContext.for_rules(ruleset, namer, hints=hints, on_problem=skipped, on_note=log.info)
        context.on_jma = watcher.local.take_jma
        return open_sources(names, sources, context, since, ruleset=ruleset), context

    async def serve() -> None:
        on_signal("SIGHUP", rule_files.reload_wanted.set)
        async with serving(listener, watcher.local.routes(token)):
            log.info("Status page and metrics at %s", url_of(listener))
            await watcher.run(open_source)

    with (
        listen(host, port) as listener,
        open_state(state) as state_file,
        open_writer(format, out, sender, append=True, language=language) as writer,
    ):
        watcher = Watcher(rule_files, state_file, writer, deliveries)
        run_until_stopped(serve())


def _check_apart(watched: tuple[Path, ...], written: dict[str, Path | None]) -> None:
    for option, path in written.items():
        if path and any(path.resolve().is_relative_to(directory.resolve()) for directory in watched):
            raise InputError(f"{path} is inside a --watch directory, and would be read as data", option)
