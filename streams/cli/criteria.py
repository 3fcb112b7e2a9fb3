"""`kijun criteria`: import, check, show, compare and test rules."""

import unicodedata
from pathlib import Path

import click

from criteria.errors import InputError, quoted
from criteria.rules.document import one_of
from criteria.rules.files import SHIPPED, read_directory
from criteria.times import parse_time
from criteria.vocabulary import HAZARDS
from streams.authoring import checking, differences, showing
from streams.authoring.hazard_table import hazard_table
from streams.authoring.phrasing import Language
from streams.cli.authoring_options import DIRECTORY, EXISTING, note, say, table_options
from streams.cli.progress import progress_bar

_language = click.option("--lang", type=click.Choice(["en", "ja"]), default="en", help="English or Japanese.")
_criteria = click.option("--criteria", type=EXISTING, metavar="DIR", help="The rule files.")


@click.group()
def command() -> None:
    """Import, check, show, compare and test rules."""


@command.command("import", short_help="Compile JMA's sheets into rule files.")
@click.argument("sheets", nargs=-1, required=True, type=EXISTING, metavar="SHEET...")
@click.option("--out", required=True, type=DIRECTORY, metavar="DIR", help="Where the rule files go.")
@click.option("--area", metavar="CODE", help="The area's 7-digit code, where its name does not tell.")
@click.option("--office", metavar="CODE", help="The office's code or name, where areas share a name.")
@click.option(
    "--effective", metavar="TIME", help="Write a revision that starts then, and keep the present one."
)
@table_options
@click.option("--brief", is_flag=True, help="List only the rows that need a person.")
@click.option("--strict", is_flag=True, help="Also fail if a row is doubtful.")
def import_(
    sheets: tuple[Path, ...],
    out: Path,
    area: str | None,
    office: str | None,
    effective: str | None,
    tables: tuple[Path, ...],
    cache: Path | None,
    mirror: str | None,
    offline: bool,
    brief: bool,
    strict: bool,
) -> None:
    """Compile JMA's sheets (警報・注意報発表基準一覧表) into rule files, and report on every row.

    A SHEET is a PDF, text from one, or a directory of them. An area's earlier file keeps its stations,
    settings and own criteria. A sheet that cannot be read is reported, and the others are still imported.
    """
    from streams.authoring.fetching import Fetcher, default_cache
    from streams.authoring.import_report import report
    from streams.authoring.importing import Importer
    from streams.authoring.sheet_files import sheet_paths
    from streams.authoring.tables import Tables

    paths = sheet_paths(sheets)
    if area and len(paths) > 1:
        raise InputError("names one area, so give one sheet with it", "--area")
    try:
        start = parse_time(effective) if effective else None
    except InputError as error:
        raise InputError(error.cause, "--effective") from None
    code = area and unicodedata.normalize("NFKC", area).zfill(7)
    importer = Importer(
        out,
        Tables(tables, Fetcher(cache or default_cache(), offline, mirror, note), note),
        code,
        office,
        start,
    )
    imported = failed = doubtful = 0
    with progress_bar("Importing") as progress:
        for at, path in enumerate(paths):
            progress.show(at / len(paths), f"{at:,} of {len(paths):,}")
            for result in importer.add_file(path):
                progress.hide()
                if isinstance(result, InputError):
                    say([f"Error: {result}"], err=True)
                    failed += 1
                else:
                    say([*[""] * bool(imported), *report(result, brief)])
                    imported += 1
                    doubtful += result.doubtful
    if imported:
        queried = f", {doubtful:,} with a doubtful row" if doubtful else ""
        say(
            [f"Imported {imported:,} of {imported + failed:,}{queried}. Next: kijun setup --out {out}"],
            err=True,
        )
    if failed or (strict and doubtful):
        raise SystemExit(1)


@command.command(short_help="Validate rule files, and say which hazards can fire.")
@click.argument("paths", nargs=-1, type=EXISTING, metavar="[PATH]...")
@_criteria
@click.option("--annex", type=EXISTING, metavar="DIR", help="JMA's annex tables (別紙).")
@click.option("--normals", type=EXISTING, multiple=True, metavar="FILE", help="Daily normals (平年値).")
@click.option("--strict", is_flag=True, help="Also fail if an area lacks anything, or a row is doubtful.")
def check(
    paths: tuple[Path, ...],
    criteria: Path | None,
    annex: Path | None,
    normals: tuple[Path, ...],
    strict: bool,
) -> None:
    """Validate rule files, and say which hazards can fire and what each lacks. With no PATH, the shipped ones."""
    paths = paths or (criteria or SHIPPED,)
    areas, faults = checking.read_all(paths)
    directories = list(dict.fromkeys(path if path.is_dir() else path.parent for path in paths))
    survey = checking.survey_of(list(areas.values()), directories, annex, normals, note)
    doubts = {path: checking.doubts_of(area) for path, area in areas.items()}
    for path, area in areas.items():
        say([f"{showing.heading(area)}: valid, {len(area.all_criteria)} criteria ({path.name})"])
        say(f"  {doubt}" for doubt in doubts[path])
    say(["", *hazard_table(survey)] if survey else [])
    lacking = sum(any(entry.lacks for entry in found.values()) for _, found in survey)
    say((f"Error: {fault}" for fault in faults), err=True)
    say([f"{len(areas):,} valid, of which {lacking:,} lack something; {len(faults):,} invalid"], err=True)
    if faults or (strict and (lacking or any(doubts.values()))):
        raise SystemExit(1)


@command.command(short_help="Print an area's rules in English or Japanese.")
@click.argument("chosen", nargs=-1, metavar="[AREA|PATH]...")
@_criteria
@click.option("--hazard", multiple=True, help="Only this hazard. May be repeated.")
@_language
def show(chosen: tuple[str, ...], criteria: Path | None, hazard: tuple[str, ...], lang: Language) -> None:
    """Print rules beside their wording. An AREA is a code or a name, in the PATHs or the shipped rules."""
    paths = [Path(word) for word in chosen if Path(word).exists()]
    areas = [area for path in paths or [criteria or SHIPPED] for area in read_directory(path)]
    names = [word for word in chosen if not Path(word).exists()]
    found = {
        name: [area for area in areas if name.zfill(7) == area.code or name == area.name] for name in names
    }
    if unknown := [name for name in names if not found[name]]:
        raise InputError(f"{quoted(unknown[0])} is neither a file nor an area in {criteria or 'the rules'}")
    for name in hazard:
        one_of(name, {*HAZARDS, *(own for area in areas for own in area.own_hazards)})
    for at, area in enumerate([area for named in found.values() for area in named] or areas):
        say([*[""] * bool(at), *showing.show(area, lang, hazard)])


@command.command(short_help="Say what a revision changes.")
@click.argument("old", type=EXISTING)
@click.argument("new", type=EXISTING)
@_language
@click.option("--exit-code", is_flag=True, help="Exit with 1 if anything differs.")
def diff(old: Path, new: Path, lang: Language, exit_code: bool) -> None:
    """Say what changes from OLD to NEW. Each is a rule file or a directory of them."""
    lines = list(differences.compare(read_directory(old), read_directory(new), lang))
    say(lines or ["No differences."], err=not lines)
    if lines and exit_code:
        raise SystemExit(1)


@command.command(short_help="Run your own tests of rules.")
@click.argument("paths", nargs=-1, required=True, type=EXISTING, metavar="FILE...")
@_criteria
def test(paths: tuple[Path, ...], criteria: Path | None) -> None:
    """Run tests: series in, and the expected level at each step out. A directory means its *.test.yaml.

    \b
    tests:
      - area: 0120300
        start: 2026-01-10T01:00
        series: {snowfall_1h: 0x11 10x2}
        expect: {heavy_snow: _x11 nonex2 advisory}
    """
    from streams.authoring.rule_tests import files_of_tests, read_tests
    from streams.authoring.trials import failures

    tests = [test for path in files_of_tests(paths) for test in read_tests(path, criteria)]
    failed = 0
    for test in tests:
        lines = failures(test)
        failed += bool(lines)
        say(
            [
                f"FAIL  {test.name} ({test.place})" if lines else f"ok    {test.name}",
                *(f"      {line}" for line in lines),
            ]
        )
    say([f"{len(tests) - failed} passed, {failed} failed"])
    if failed:
        raise SystemExit(1)
