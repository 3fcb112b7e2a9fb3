"""`kijun inspect`"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from rich.cells import cell_len

from criteria.errors import InputError, counted
from criteria.records.readings import Readings
from criteria.rules.ruleset import RuleSet
from streams.cli.rule_options import RuleOptions, rule_options
from streams.cli.table_options import table_options
from streams.runners.inspection import Inspection
from streams.sources.containers import STDIN
from streams.sources.files import ReadContext, StationNamer, read_file, read_normals
from streams.sources.files.reader import files_in
from streams.sources.hints import TableHints
from streams.sources.units import plain_unit

_UNNAMED = "(unnamed)"
_STATIONS_SHOWN = 8
_SKIPS_SHOWN = 20
_SHOWN_BY_COLUMN = (
    "ignored columns",
    "the station is read",
    "the time is read",
)  # notes that the table replaces


@click.command("inspect")
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, allow_dash=True, path_type=Path)
)
@table_options
@rule_options
@click.option("--json", "as_json", is_flag=True, help="Print the same as JSON, a line for each file.")
@click.option("--records", is_flag=True, help="Print the readings themselves, as JSON Lines.")
def command(
    files: tuple[Path, ...], hints: TableHints, rules: RuleOptions, as_json: bool, records: bool
) -> None:
    """Show how FILES are read: the format, stations, period, each column's element, and what is left out.

    Nothing is judged. The options are those of a replay, so what this shows is what that would judge.
    """
    ruleset = rules.load()
    refused = []
    for number, path in enumerate(files_in(files)):
        inspection = _inspect(path, ruleset, [station.id for station in rules.stations], hints, records)
        summary = inspection.summary()
        if as_json:
            click.echo(json.dumps(summary, ensure_ascii=False), err=records)
        else:
            lines = [str(path), *(f"  {line}".rstrip() for line in _lines(summary, ruleset))]
            click.echo("\n" * bool(number) + "\n".join(map(_printable, lines)), err=records)
        refused += [inspection.refusal] if inspection.refusal else []
    if refused:
        raise refused[0] if len(refused) == 1 else InputError(f"{len(refused):,} files were refused")


class _AnyStation(StationNamer):
    """A file is worth showing even where a replay would ask whose it is."""

    def only_station(self, place: str, why: str) -> str:
        if len(self.chosen) == 1:
            return super().only_station(place, why)
        self._note(f"{place}: names no station. For a replay, pass one --station, or {why}")
        return _UNNAMED


def _inspect(path: Path, ruleset: RuleSet, chosen: list[str], hints: TableHints, records: bool) -> Inspection:
    inspection = Inspection(str(path))

    def note(text: str) -> None:
        if (text := text.removeprefix(f"{path}: ")) not in inspection.notes and not text.startswith(
            _SHOWN_BY_COLUMN
        ):
            inspection.notes.append(text)

    namer = _AnyStation(ruleset.station_names, chosen, note, keep_names=True)
    context = ReadContext.for_rules(
        ruleset,
        namer,
        only_wanted=False,
        hints=hints,
        on_note=note,
        on_problem=inspection.skipped.append,
        on_description=inspection.describe,
        on_jma=inspection.take_jma,
    )
    try:
        for record in read_file(path, context):
            inspection.add(record)
            if records and isinstance(record, Readings):
                click.echo("\n".join(json.dumps(row, ensure_ascii=False) for row in record.records()))
    except InputError as error:
        if path != STDIN and not inspection.stations and (normals := _as_normals(path, namer)):
            return normals
        if error.cause.startswith("no station is within") and not chosen and path != STDIN:
            inspection = _inspect(path, ruleset, [_UNNAMED], hints, records)
            inspection.notes[:1] = [f"for a replay: {error.cause}"]
        else:
            inspection.refusal = error
    return inspection


def _as_normals(path: Path, namer: StationNamer) -> Inspection | None:
    try:
        normals = read_normals(path, namer)
    except InputError:
        return None
    inspection = Inspection(str(path), {"daily normals (平年値), for --normals": None})
    for station, elements in normals.items():
        for element, days in elements.items():
            inspection.others[f"days of {element} at {station}"] = sum(day is not None for day in days)
    return inspection


def _lines(summary: dict[str, Any], ruleset: RuleSet) -> Iterator[str]:
    facts = [("format", summary["format"])] if summary["format"] else []
    if summary["stations"]:
        facts.append(("stations", _stations(summary["stations"], ruleset)))
    facts += [("period", _period(period)) for period in summary["periods"]]
    facts += [("zone", summary["zone"])] if summary["zone"] else []
    facts += [("holds", f"{name}: {count:,}") for name, count in summary["other_records"].items()]
    facts += [("note", note) for note in summary["notes"]]
    facts += [("skipped", cause) for cause in summary["skipped"][:_SKIPS_SHOWN]]
    if (more := len(summary["skipped"]) - _SKIPS_SHOWN) > 0:
        facts.append(("skipped", f"and {more:,} more"))
    facts += [("refused", summary["refused"])] if summary["refused"] else []
    yield from (f"{label:<9} {text}" for label, text in facts)
    if summary["columns"]:
        rows = [["column", "read as", "unit", "values", "range"], *map(_column, summary["columns"])]
        widths = [max(cell_len(row[at]) for row in rows if at + 1 < len(row)) for at in range(4)]
        yield ""
        for *cells, last in rows:
            yield (
                "".join(
                    cell + " " * (width + 2 - cell_len(cell))
                    for cell, width in zip(cells, widths, strict=False)
                )
                + last
            )


def _stations(rows: dict[str, int], ruleset: RuleSet) -> str:
    """Those that the rules use come first."""
    names = {id_: name for name, ids in ruleset.station_names.items() for id_ in ids}
    used = [id_ for id_ in rows if id_ in ruleset.offices_of_station]
    shown = [f"{id_} {names.get(id_, '')}".rstrip() for id_ in dict.fromkeys([*used, *rows])][
        :_STATIONS_SHOWN
    ]
    more = f" and {len(rows) - len(shown):,} more" if len(rows) > len(shown) else ""
    readings = counted(sum(rows.values()), "reading")
    return f"{', '.join(shown)}{more} ({readings}; the rules use {len(used):,} of {len(rows):,})"


def _period(period: dict[str, Any]) -> str:
    span = " to ".join(dict.fromkeys(period[end][:16].replace("T", " ") for end in ("first", "last")))
    return f"{span} JST, {period['of']}" + (f" every {period['step']}" if period["step"] else "")


def _column(column: dict[str, Any]) -> list[str]:
    title = column["title"] + (f" at {column['station']}" if column["station"] else "")
    if "element" not in column:
        return [title, column.get("role") or f"ignored: {column['ignored']}"]
    unit, given = column["unit"], column["given_in"]
    span = " to ".join(dict.fromkeys(f"{column[end]:g}" for end in ("lowest", "highest") if end in column))
    units = unit if not unit or plain_unit(given) == plain_unit(unit) else f"{unit}, from {given}"
    return [title, column["element"], units, f"{column['count']:,}", span]


def _printable(line: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in line)
