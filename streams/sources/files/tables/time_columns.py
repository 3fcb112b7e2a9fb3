"""Finds the columns of a row's date and clock, by their titles and by what they hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from criteria.errors import InputError, quoted
from criteria.times import DAY, HOUR, JST_OFFSET
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.titles import Title
from streams.sources.tabular.dates import TimeColumn, has_clock, has_date
from streams.sources.tabular.zones import zone_offset

_SHAPES = {
    "clock": re.compile(r"(午[前後])?\d\d?(:\d\d|時\d+分?).{0,12}|0[.,]\d{3,}|(1899-12-3.|1900-01-01)T.*"),
    "number": re.compile(r"\d\d?([.,]0)?[時日]?( ?\(.\))?"),
    "month and day": re.compile(r"\d\d?[/月]\d\d?日?( ?\(.\))?"),
    "digits": re.compile(r"\d{1,4}"),
}


@dataclass
class TimeColumns:
    date: list[int] = field(default_factory=list)
    clock: list[int] = field(default_factory=list)
    lacks: str = ""  # the smallest part of the date that no column gives: day, month or year
    days: int | None = None  # the date of daily rows, in a table that has timed ones too


def is_daily(title: Title) -> bool:
    """Whether a title is one that only days have. A ten-minute wind is a mean too."""
    statistics = title.statistics - ({"mean"} if title.quantity == "wind_speed" else set())
    return bool(statistics) and title.quantity != "other"


def find_time_columns(draft: Draft) -> TimeColumns:
    shapes = {
        position: _shape(draft, position) for position in draft.positions("time", "date", "day", "hour")
    }
    if "date" not in shapes.values() and not draft.positions("year"):
        shapes |= _untitled(draft, "date")
    if not shapes:
        shapes = _untitled(draft, "clock") or _untitled(draft, "number")
    dates = [position for position, shape in shapes.items() if shape == "date"]
    timed = [position for position in dates if any(map(has_clock, draft.sample.cells(position)))]
    others = {position: shape for position, shape in shapes.items() if shape != "date"}
    days = [position for position in others if _is_day(draft, position, others[position])]
    clock = [position for position in others if position not in days][:1]
    if clock and others[clock[0]] != "clock":
        clock += draft.positions("minute")[:1]

    found = TimeColumns()
    if timed:
        found.date = [next((position for position in timed if draft.titles[position].given), timed[0])]
        _check_agreement(draft, found.date[0], [*timed, *clock[:1]])
    else:
        found.clock = clock or ([] if draft.header.hours else list(_untitled(draft, "clock"))[:1])
        dates.sort(key=lambda position: draft.titles[position].role != "time")
        if len(dates) > 1:
            _check_agreement(draft, dates[0], dates)
        found.date, found.lacks = (dates[:1], "") if dates else _date_in_parts(draft, days, others)
    if not found.date and not found.clock:
        raise InputError(
            f"no column is a time or a date; it has {draft.listed(range(len(draft.titles)))}. "
            "Say which is, with --column TITLE=time"
        )
    by_name = {draft.titles[position].stem: position for position in shapes}
    if by_name.keys() >= {"time", "date"}:  # the records' own names: a row with no `time` is daily
        found.days = by_name["date"]
        if not timed:
            found.date, found.clock = [by_name["date"]], [by_name["time"]]
    for position in (*shapes, *draft.positions("year", "month", "minute", "repeat")):
        if position not in (*found.date, *found.clock, found.days):
            draft.uses[position] = "time, again"
    return found


def _shape(draft: Draft, position: int) -> str:
    title, cells = draft.titles[position], draft.sample.cells(position)
    if title.stem == "年月":
        return "year and month"
    for shape, pattern in _SHAPES.items():
        if sum(bool(pattern.fullmatch(cell)) for cell in cells) * 2 > len(cells):
            return shape
    if title.role in ("day", "hour") and not any(map(has_date, cells)):
        return "number"
    return "date"


def _is_day(draft: Draft, position: int, shape: str) -> bool:
    role = draft.titles[position].role
    if shape == "number" and not role:
        return any(map(is_daily, draft.titles))
    if any(cell.endswith("日") for cell in draft.sample.cells(position)):
        return True
    return role in ("day", "date") or shape == "month and day"


def _untitled(draft: Draft, shape: str) -> dict[int, str]:
    """Columns whose titles say nothing, but whose cells are dates or clocks. Hours and days come first."""
    found = {}
    for position, title in enumerate(draft.titles):
        cells = [] if title.understood or position in draft.uses else draft.sample.cells(position)
        if shape == "number":
            fits = (
                not position
                and not title.text
                and all(map(_SHAPES[shape].fullmatch, cells))
                and "0" not in cells
            )
        elif shape == "clock":
            fits = all(":" in cell and _SHAPES[shape].fullmatch(cell) for cell in cells)
        else:  # five digits may be Excel's date, but are more often a station
            fits = sum(has_date(cell) and not re.fullmatch(r"[\d.,]{,7}", cell) for cell in cells) * 2 > len(
                cells
            )
        if cells and fits:
            found[position] = shape
    return found


def _date_in_parts(draft: Draft, days: list[int], shapes: dict[int, str]) -> tuple[list[int], str]:
    year, month = draft.positions("year")[:1], draft.positions("month")[:1]
    both = [position for position in days if shapes[position] == "year and month"]
    day = [position for position in days if position not in both][:1]
    if not day:
        return [], "day"
    if both:
        return both[:1] + day, ""
    if shapes[day[0]] == "month and day":
        return year + day, "" if year else "year"
    return (year + month + day, "" if year else "year") if month else (day, "month")


def _check_agreement(draft: Draft, main: int, others: Sequence[int]) -> None:
    """A second column of times must say the same as the first. If not, one may be a forecast's run."""
    columns = draft.sample.columns(len(draft.titles), first_only=True)
    in_utc = zone_offset(draft.titles[main].unit) == 0 or any(
        cell.endswith(("Z", "+00:00")) for cell in columns[main]
    )

    def reader(position: int) -> TimeColumn:
        offset = zone_offset(draft.titles[position].unit)
        return TimeColumn(draft.place, lambda text: None, offset=JST_OFFSET if offset is None else offset)

    for position in (position for position in others if position != main):
        times, clocks = reader(main).read(columns[main]), reader(position).clocks(columns[position])
        whole = reader(position).read(columns[position]) if np.isinf(clocks).any() else clocks
        with np.errstate(invalid="ignore"):
            # A bare clock may be JST's, or that of a time which is given in UTC.
            gaps = [np.abs((clocks - times + shift + DAY / 2) % DAY - DAY / 2) for shift in (0, JST_OFFSET)]
            apart = np.where(
                np.isinf(clocks), np.abs(whole - times), np.minimum(*gaps) if in_utc else gaps[0]
            )
        apart = apart[np.isfinite(apart)]
        if np.count_nonzero(apart >= HOUR) * 2 > len(apart):
            first, second = (quoted(draft.header.label(column)) for column in (main, position))
            raise InputError(
                f"{first} and {second} give different times. Say which is not the reading's, with "
                "--column TITLE=ignore, or TITLE=issued for a forecast's run"
            )
