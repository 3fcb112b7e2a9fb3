"""`kijun feed`"""

import asyncio
import logging
from collections.abc import AsyncIterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from criteria.errors import InputError, counted
from criteria.records.telegrams import JmaNews
from streams.cli.kafka_options import kafka_options
from streams.cli.monitor_options import MonitorOptions, monitor_options
from streams.cli.progress import progress_bar
from streams.cli.rule_options import RuleOptions, rule_options
from streams.cli.running import log_to_stderr, run_until_stopped
from streams.cli.source_options import SourceOptions, source_options
from streams.cli.table_options import table_options
from streams.runners.feeding import Feeder, count_records
from streams.runners.replay import Account
from streams.sources.files import ReadContext, Record, merged, total_bytes
from streams.sources.hints import TableHints
from streams.sources.live import LIVE_SOURCES, open_sources

if TYPE_CHECKING:
    from streams.kafka import Connection

log = logging.getLogger(__name__)


@click.command()
@click.argument("names", nargs=-1, metavar="SOURCE...")
@kafka_options
@rule_options
@source_options
@table_options
@click.option("--strict", is_flag=True, help="Send nothing if a file has a bad line, rather than skip it.")
@monitor_options("KIJUN_FEED_PORT")
def command(
    names: tuple[str, ...],
    connection: "Connection",
    rules: RuleOptions,
    sources: SourceOptions,
    hints: TableHints,
    strict: bool,
    monitor: MonitorOptions,
) -> None:
    """Publish files, merged by time, or poll live sources: amedas, open-meteo, tide, typhoon, jma.

    Give the rule options that the worker has: they say what a station's name means, and where forecasts
    are wanted. Files go first, and live sources run until interrupted. Sending anything twice is harmless.
    """
    live = [name for name in names if name in LIVE_SOURCES]
    files = [Path(name) for name in names if name not in LIVE_SOURCES]
    if not (names or sources.watch):
        raise click.UsageError(f"Name some files, a live source ({', '.join(LIVE_SOURCES)}), or --watch DIR.")
    for path in files:
        if not path.exists():
            raise InputError(f"is neither a file nor a live source ({', '.join(LIVE_SOURCES)})", str(path))
    if files:
        asyncio.run(_feed_files(connection, files, rules, hints, strict))
    if live or sources.watch:
        run_until_stopped(_feed_live(connection, live, rules, sources, hints, monitor))


async def _feed_files(
    connection: "Connection", files: Sequence[Path], rules: RuleOptions, hints: TableHints, strict: bool
) -> None:
    from streams.kafka import publish_all
    from streams.kafka.jma_warnings import publish_jma

    telegrams: list[JmaNews] = []
    ruleset, size = rules.load(), max(1, total_bytes(files))
    read = sent = 0

    def on_progress(count: int) -> None:
        nonlocal read
        read += count
        bar.show(read / size / 2, "reading")

    async def chunks() -> AsyncIterator[list[Record]]:
        nonlocal sent
        for records in merged(files, context):
            yield records
            sent += count_records(records)

    with progress_bar("feed") as bar:
        account = Account(bar.say, strict)
        context = ReadContext.for_rules(
            ruleset,
            rules.station_namer(ruleset, account.note),
            only_wanted=False,  # the worker may have other rules
            hints=hints,
            on_problem=account.skip,
            on_note=account.note,
            on_jma=telegrams.append,
            on_progress=on_progress,
            on_merged=lambda share: bar.show((1 + share) / 2, "sending"),
        )
        messages = await publish_all(connection, chunks())
    messages += await publish_jma(connection, telegrams)
    sent += len(telegrams)
    if not (messages or telegrams):  # a telegram that is sent again changes nothing
        raise InputError("nothing was sent: the files hold no usable record")
    skipped = f" Skipped {counted(account.skipped, 'bad item')}." if account.skipped else ""
    click.echo(f"Sent {counted(sent, 'record')} in {counted(messages, 'message')}.{skipped}", err=True)


async def _feed_live(
    connection: "Connection",
    names: list[str],
    rules: RuleOptions,
    sources: SourceOptions,
    hints: TableHints,
    monitor: MonitorOptions,
) -> None:
    from streams.kafka import publish_all
    from streams.kafka.jma_warnings import relaying_jma

    log_to_stderr()
    ruleset, feeder = rules.load(), Feeder()
    context = ReadContext.for_rules(
        ruleset,
        rules.station_namer(ruleset, log.info),
        only_wanted=False,
        hints=hints,
        on_problem=feeder.skip,
        on_note=log.info,
    )
    async with monitor.serving(feeder.routes()), relaying_jma(connection) as context.on_jma:
        await publish_all(connection, feeder.batches(open_sources(names, sources, context, ruleset=ruleset)))
