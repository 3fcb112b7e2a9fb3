"""Works out which columns make up a row's time, in which zone, and how long a period a row covers."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.elements import DAILY_ELEMENTS, TIMED_ELEMENTS
from criteria.times import DAY, HOUR, JST_OFFSET, MINUTE, format_duration, to_datetime
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.given_dates import date_in_caption, date_in_name
from streams.sources.files.tables.stamps import Calendar, Stamp
from streams.sources.files.tables.time_columns import TimeColumns, find_time_columns, is_daily
from streams.sources.hints import PartialDate
from streams.sources.tabular.dates import TimeColumn, has_clock
from streams.sources.tabular.zones import zone_offset

_PERIODS = {
    "半旬": "five-day (半旬)",
    "旬": "ten-day (旬)",
    "集計開始": "five-day, ten-day or other multi-day (半旬, 旬, N日間)",
    "日間|[~〜]": "multi-day (N日間)",
    r"月ごとの値|年\d\d?月(?!\d)$": "monthly (月別値)",
    "年ごとの値": "yearly (年別値)",
}


@dataclass
class Timing:
    draft: Draft
    offset: int
    time: Stamp | None  # a row without one is daily
    date: Stamp | None
    issued: Stamp | None

    @property
    def has_days(self) -> bool:
        if not self.time or not self.date:
            return not self.time
        return not all(
            map(str.strip, self.draft.sample.columns(len(self.draft.titles))[self.time.positions[-1]])
        )

    @cached_property
    def step(self) -> int:
        """What a total such as 降水量 covers. JMA's title is the same for ten minutes and for an hour."""
        if not self.time or self.draft.header.hours:
            return HOUR if self.time else DAY
        if "10分ごと" in self.draft.header.caption:
            return 10 * MINUTE
        columns = self.draft.sample.columns(len(self.draft.titles))
        seconds = self.time.clock_seconds(columns) if self.time.calendar else self.time.read(columns)
        # Some scrapers write 24:00 as 23:59.
        times = sorted({int(time + MINUTE) // 300 * 300 for time in seconds[np.isfinite(seconds)].tolist()})
        steps = Counter(later - earlier for earlier, later in pairwise(times))
        commonest = min(steps, key=lambda step: (-steps[step], step), default=0)
        on_the_hour = not any(time % HOUR for time in times)
        header = self.draft.header
        if steps and not on_the_hour:
            return commonest
        if commonest == HOUR or (steps and header.format):  # JMA's may hold chosen hours only
            return HOUR
        if len(steps) == 1 and len(times) > 3:
            return commonest
        titled = any(header.titles[position].stem == "時分" for position in self.draft.uses)
        step = HOUR if on_the_hour and (steps or not titled) else 10 * MINUTE
        if not header.format:
            self.draft.note(
                f"its rows do not show how long a total covers, so it is taken to be {format_duration(step)}. "
                "--column TITLE=ELEMENT says otherwise"
            )
        return step


def work_out_timing(draft: Draft, station: int | None) -> Timing:
    _refuse_long_periods(draft)
    found = find_time_columns(draft)
    offset = _offset(draft, found.clock + found.date)

    def stamp(title: str, date: list[int], clock: list[int], offset: int = offset) -> Stamp:
        times = TimeColumn(draft.place, draft.context.on_note, daily=title == "date", offset=offset)
        return Stamp(title, times, date, clock, station=station, note=draft.note)

    issued = None
    if position := draft.positions("issued")[:1]:
        draft.uses[position[0]] = "issued"
        issued = stamp("issued", position, [], _offset(draft, position))
    daily = not found.clock and not draft.header.hours and _are_days(draft, found)
    main = stamp("date" if daily else "time", found.date, found.clock)
    if found.lacks:
        main.calendar = _calendar(draft, found)
    draft.uses |= dict.fromkeys(main.positions, main.title)
    if daily:
        _refuse_months(draft, main)
        return Timing(draft, offset, None, main, issued)
    days = None if found.days is None else stamp("date", [found.days], [])
    if found.days is not None:
        draft.uses.setdefault(found.days, "date")
    return Timing(draft, offset, main, days, issued)


def _are_days(draft: Draft, found: TimeColumns) -> bool:
    """Whether rows with no clock column are days. Spreadsheets add 0:00 to a date, and drop it from a time."""
    if found.days is not None:
        return False
    if len(found.date) > 1 or found.lacks:
        return True
    key, cells = draft.titles[found.date[0]], draft.sample.cells(found.date[0])
    fields = {title.field for title in draft.titles if title.field}
    loose = [title for title in draft.titles if title.understood and title.quantity not in ("", "other")]
    if fields and not loose and DAILY_ELEMENTS.keys() >= fields:
        return True
    if any(map(has_clock, cells)) or any(map(has_clock, _later_cells(draft, found))):
        once_a_day = len(cells) > 1 and len({cell[:10] for cell in cells}) == len(cells)
        return any(map(is_daily, loose)) and once_a_day and len({cell[10:] for cell in cells}) == 1
    if key.role == "date" or any(map(is_daily, loose)):
        return True
    if TIMED_ELEMENTS.keys() & fields or key.stem.startswith("年月日時"):
        return False
    return len(set(cells)) > 1 or not any(title.quantity in ("temperature", "wind_speed") for title in loose)


def _later_cells(draft: Draft, found: TimeColumns) -> list[str]:
    """Many stations at midnight may fill the first rows."""
    first = draft.sample.cells(found.date[0])
    return draft.sample.spellings(found.date[0])[:50] if len(set(first)) < len(first) else []


def _offset(draft: Draft, positions: list[int]) -> int:
    """What the file says of its zone comes before --timezone."""
    names = [draft.titles[position].unit for position in positions]
    for position in draft.positions("zone"):
        draft.uses[position] = "zone"
        names += draft.sample.spellings(position)
    offsets = {zone_offset(name) for name in names if name and not re.search("yy|hh|iso|unix|時|分", name)}
    if None in offsets or len(offsets) > 1:
        zones = quoted(" and ".join(dict.fromkeys(filter(None, names))))
        raise InputError(f"the time is in {zones}; expected one zone, such as JST, UTC or UTC+9")
    given = None if draft.header.format else draft.context.hints.offset
    return next(offset for offset in (*offsets, given, JST_OFFSET) if offset is not None)


def _calendar(draft: Draft, found: TimeColumns) -> Calendar:
    sources = {
        "its caption": date_in_caption(draft.header.caption),
        "--date": draft.context.hints.date,
        "the file's name": date_in_name(draft.name),
    }
    for source, start in sources.items():
        if start and getattr(start, found.lacks):
            start = PartialDate(*start[: start._fields.index(found.lacks) + 1])
            if source == "the file's name":
                draft.note(f"its rows have no {found.lacks}, so {start} is taken from {source}", kind=source)
            return draft.calendars.setdefault((start, found.lacks), Calendar(start))
    example = {"day": "2022-02-06", "month": "2022-02", "year": "2022"}[found.lacks]
    titles = " and ".join(quoted(draft.header.label(position)) for position in found.date + found.clock)
    what = "date" if found.lacks == "day" else found.lacks
    raise InputError(f"{titles} gives no {what}. Pass --date {example}, or put it in the file's name")


def _refuse_long_periods(draft: Draft) -> None:
    keys = draft.positions("time", "date", "year", "month", "day") or [0]
    texts = [cell for position in keys for cell in draft.sample.cells(position)[:3]]
    values = [title for title in draft.titles if title.quantity]
    texts += [title.text for title in draft.titles if title.text in ("旬", "半旬")]
    texts += ["日間"] if values and all(title.span > 3 * DAY for title in values) else []
    texts += re.findall(r"[^\s(]*ごとの値", draft.header.caption) + draft.header.stations[:1]
    if len(keys) > 1 and draft.positions("day"):
        texts = [text for text in texts if not text.endswith("月")]
    for words, period in _PERIODS.items():
        if any(re.search(words, text) for text in texts) and not any(title.field for title in draft.titles):
            raise _cannot_be_judged(period)
    stems = {draft.titles[position].stem for position in draft.positions("date", "time", "day", "hour")}
    if stems == {"年月"} or (not stems and draft.positions("month")):
        raise _cannot_be_judged("monthly (月別値)")
    if not stems and draft.positions("year"):
        raise _cannot_be_judged("yearly (年別値)")


def _refuse_months(draft: Draft, stamp: Stamp) -> None:
    """A spreadsheet makes the first of each month out of a monthly download."""
    if stamp.calendar or any(title.field for title in draft.titles):
        return
    days = stamp.read(draft.sample.columns(len(draft.titles), first_only=True))
    known = set(days[np.isfinite(days)].tolist())
    if len(known) > 2 and all(to_datetime(int(day) - HOUR).day == 1 for day in known):
        raise _cannot_be_judged("monthly (月別値)")


def _cannot_be_judged(period: str) -> InputError:
    return InputError(
        f"a table of {period} values, which cannot be judged. Download hourly (時別値) or daily (日別値) values"
    )
