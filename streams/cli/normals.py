"""`kijun normals`"""

import csv
import math
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import chain
from pathlib import Path
from typing import TextIO

import click
import numpy as np

from criteria.errors import InputError
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.ruleset import RuleSet
from criteria.series.normals import DAYS_IN_CALENDAR
from streams.sources.files import ReadContext, StationNamer, merged
from streams.sources.files.climate import FEWEST_YEARS, Normal, compute_normals
from streams.sources.files.normals import NORMAL_ELEMENTS


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--station", multiple=True, metavar="ID", help="Only this station, or the id of a download's station."
)
@click.option(
    "--out", type=click.File("w", "utf-8", lazy=True), default="-", help="Write here, not to the screen."
)
def command(files: tuple[Path, ...], station: tuple[str, ...], out: TextIO) -> None:
    """Compute smoothed daily normals of temperature from daily or hourly history.

    The result is a CSV table for --normals. Its `years` column says how many years each day rests on.
    """
    known = RuleSet(read_directory(SHIPPED)).station_names
    context = ReadContext(
        StationNamer(known, station, _note, keep_names=True),
        on_problem=lambda error: click.echo(f"skipped: {error}", err=True),
        on_note=_note,
        wanted_stations=station or None,
    )
    normals = compute_normals(chain.from_iterable(merged(files, context)))
    if not normals:
        whose = f" for station {', '.join(station)}" if station else ""
        raise InputError(f"the files hold no whole day of observed temperatures{whose}")
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["station", "month", "day", *NORMAL_ELEMENTS, "years"])
    for id_, elements in normals.items():
        writer.writerows(_rows(id_, elements))
        for element, normal in elements.items():
            click.echo(f"{id_} {element}: {_basis(element, normal)}", err=True)


def _note(text: str) -> None:
    click.echo(f"note: {text}", err=True)


def _rows(station: str, elements: Mapping[str, Normal]) -> Iterator[list[object]]:
    as_text = f"'{station}" if station[0] in "=+-@" else station  # or a spreadsheet would run it
    for index in range(DAYS_IN_CALENDAR):
        day = date(2000, 1, 1) + timedelta(index)
        known = {name: normal for name, normal in elements.items() if not math.isnan(normal.values[index])}
        if known:
            values = [
                f"{known[name].values[index] + 0:.1f}" if name in known else "" for name in NORMAL_ELEMENTS
            ]
            yield [
                as_text,
                day.month,
                day.day,
                *values,
                min(normal.years[index] for normal in known.values()),
            ]


def _basis(element: str, normal: Normal) -> str:
    covered = normal.years[normal.years > 0]
    years = int(np.median(covered)) if len(covered) else 0
    parts = [f"rests on {years} year{'s' * (years != 1)} ({normal.first_year} to {normal.last_year})"]
    if len(covered) < DAYS_IN_CALENDAR:
        parts.append(f"{DAYS_IN_CALENDAR - len(covered)} days of the year have no normal")
    if years < FEWEST_YEARS:
        parts.append("that is too few to trust: JMA's normals rest on 30")
    if normal.from_hours and element != "temperature_mean":
        parts.append("taken from spot readings, which miss a day's true extremes")
    return "; ".join(parts)
