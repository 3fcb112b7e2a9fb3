"""The options that say what a table does not, shared by every command that reads files."""

import functools
import re
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, TypeVar

import click

from criteria.errors import InputError, quoted
from criteria.records.elements import ELEMENTS
from streams.sources.files.tables.given_dates import date_in
from streams.sources.hints import ROLES, Meaning, PartialDate, TableHints
from streams.sources.tabular.cells import tidy
from streams.sources.tabular.zones import zone_offset
from streams.sources.units import conversion

T = TypeVar("T")


def _column(text: str) -> tuple[str, Meaning]:
    title, _, meaning = text.replace("＝", "=").rpartition("=")
    name, _, unit = (part.strip() for part in tidy(meaning).lower().partition(":"))
    if not title.strip() or not name:
        raise InputError(
            f"{quoted(text)} is not TITLE=ELEMENT or TITLE=ELEMENT:UNIT, like 風=wind_speed:km/h"
        )
    if name in ELEMENTS:
        conversion(unit, name)
    elif name not in ROLES:
        close = get_close_matches(name, [*ELEMENTS, *ROLES], n=3, cutoff=0.5) or list(ELEMENTS)
        raise InputError(
            f"{quoted(name)} is no element. Use {', '.join(close)}, or one of {', '.join(ROLES)}"
        )
    elif unit:
        _zone(unit)
    return title.strip(), Meaning(name, unit)


def _zone(text: str) -> int:
    if (offset := zone_offset(text)) is None:
        raise InputError(
            f"{quoted(text)} is not a zone without summer time, like JST, UTC, +09:00 or Asia/Tokyo"
        )
    return offset


def _date(text: str) -> PartialDate:
    date = date_in(text)
    # Part of a date that does not exist must not pass for the whole.
    digits = [int(part) for part in re.findall(r"\d{4}(?=\D|\d{2}$|\d{4}$|$)|\d\d?", tidy(text))]
    if not date or digits != [part for part in date if part]:
        raise InputError(f"{quoted(text)} is not a day like 2022-02-06, a month like 2022-02, or a year")
    return date


def _datum(text: str) -> float:
    if not (match := re.fullmatch(r"([-+]?\d{1,4}(?:\.\d+)?) ?(c?m)", tidy(text))):
        raise InputError(f"{quoted(text)} is not a height with its unit, like -188.4cm")
    return float(match[1]) / (100 if match[2] == "cm" else 1)


def _parsed(option: str, parse: Callable[[str], T], text: str) -> T:
    try:
        return parse(text)
    except InputError as error:
        raise InputError(error.cause, option) from None


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes one argument, `hints: TableHints`."""

    @click.option(
        "--column",
        multiple=True,
        metavar="TITLE=ELEMENT[:UNIT]",
        help="What a table's column holds: an element, station, time or ignore. TITLE may be the column's "
        "number. May be repeated.",
    )
    @click.option("--timezone", metavar="ZONE", help="The zone of times that name none.  [default: JST]")
    @click.option(
        "--date", metavar="DATE", help="The day of rows that give only an hour, or the month of days."
    )
    @click.option(
        "--datum", metavar="HEIGHT", help="A tide gauge's zero above TP (観測基準面), like -188.4cm."
    )
    @functools.wraps(command)
    def with_hints(
        column: tuple[str, ...], timezone: str | None, date: str | None, datum: str | None, **others: Any
    ) -> None:
        hints = TableHints(
            dict(_parsed("--column", _column, text) for text in column),
            _parsed("--timezone", _zone, timezone) if timezone else None,
            _parsed("--date", _date, date) if date else None,
            _parsed("--datum", _datum, datum) if datum else None,
        )
        command(hints=hints, **others)

    return with_hints
