"""`kijun setup`"""

import os
import re
from pathlib import Path

import click

from criteria.errors import InputError
from streams.authoring import checking
from streams.authoring.fetching import Fetcher, default_cache
from streams.authoring.hazard_table import hazard_table
from streams.authoring.setup.directory import Directory
from streams.authoring.tables import Tables
from streams.cli.authoring_options import DIRECTORY, note, say, table_options
from streams.cli.progress import Progress, progress_bar


class _Steps:
    """The bar counts areas. Beside it stands what is being done, or how much of a file has come."""

    def __init__(self, bar: Progress) -> None:
        self.share = 0.0
        self._bar = bar

    def begin(self, step: str) -> None:
        self._bar.show(self.share, step)

    def receive(self, name: str, size: int, total: int | None) -> None:
        self.begin(f"{name} {size / 1e6:.1f}{f' of {total / 1e6:.1f}' if total else ''} MB")

    def note(self, text: str) -> None:
        self._bar.hide()
        note(text)


@click.command()
@click.argument("words", nargs=-1, metavar="[TOWN]...")
@click.option("--out", required=True, type=DIRECTORY, metavar="DIR", help="The directory to make or update.")
@table_options
@click.option("--strict", is_flag=True, help="Also fail if anything cannot be fetched, or a row is doubtful.")
def command(
    words: tuple[str, ...],
    out: Path,
    tables: tuple[Path, ...],
    cache: Path | None,
    mirror: str | None,
    offline: bool,
    strict: bool,
) -> None:
    """Make a directory with all that some areas need: rules, stations, annexes, normals and surge marks.

    A TOWN is a name (小樽市, otaru), a code, a prefecture, or `japan`. With none, they are those of
    KIJUN_TOWNS, else the areas already in DIR, else the five shipped ones.

    Run it again to see what JMA has revised. Your own settings are kept.
    """
    listed = words or os.environ.get("KIJUN_TOWNS", "").split()
    names = [name for word in listed for name in re.split("[,，、]", word) if name.strip()]
    with progress_bar("Setting up") as bar:
        steps = _Steps(bar)
        fetcher = Fetcher(cache or default_cache(), offline, mirror, steps.note, steps.receive)
        directory = Directory(out, Tables(tables, fetcher), fetcher)
        towns = directory.choose(names)
        with fetcher.resumable():
            for done, line in enumerate(directory.fill(towns, steps.begin), 1):
                steps.share = done / (len(towns) + 1)
                bar.hide()
                say([line])
    findings = directory.findings
    say(findings.lines())
    if areas := [area for town in towns if (area := directory.area(town.area.code))]:
        say(["", *hazard_table(checking.survey_of(areas, [out], None, (), note))])
        say([f"Next: kijun watch --criteria {out}" + (f" --mirror {mirror}" if mirror else "")], err=True)
    if failed := [(town.area, cause) for town, cause in directory.failed if town.is_named or not areas]:
        which = ", ".join(area.name or area.code for area, _ in failed[:8])
        raise InputError(f"could not set up {which}{'. The first' * (len(failed) > 1)}: {failed[0][1]}")
    if strict and (findings.missing or fetcher.stale or findings.doubtful):
        raise InputError("something could not be fetched, or a row is doubtful", "--strict")
