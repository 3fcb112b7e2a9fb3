"""Dates and times as JMA, people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from criteria.errors import InputError, quoted
from criteria.records.readings import Floats
from criteria.times import DAY, HOUR, JST_OFFSET, MINUTE
from streams.sources.tabular.cells import CELL_LENGTH, Memo, tidy
from streams.sources.tabular.packed import cut, distinct
from streams.sources.tabular.zones import ZONES

_YEARS = range(1872, 9999)
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ORDERS = {"ymd": "year/month/day", "mdy": "month/day/year", "dmy": "day/month/year"}


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.ASCII)


_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_DATES = (
    _pattern(r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?) ?[-/.月] ?(?P<d>\d\d?)(?!\d) ?日?"),
    _pattern(rf"(?P<era>{'|'.join(_ERAS)})(?P<y>\d\d?)[-/.年](?P<m>\d\d?)[-/.月](?P<d>\d\d?)(?!\d)日?"),
    _pattern(r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)"),
    _pattern(rf"(?P<d>\d\d?)[- ]{_MONTH}[- ](?P<y>\d{{4}}|\d\d)(?!\d)"),
    _pattern(rf"{_MONTH} (?P<d>\d\d?),? (?P<y>\d{{4}})"),
)
_UNORDERED = _pattern(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d?)(?!\d)")
_WEEKDAY = _pattern(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |\([月火水木金土日]\)")
_CLOCK = _pattern(
    r"[,/_]? *t?(?P<before>午前|午後)? ?"
    r"(?:(?P<h>\d\d?)(?:[:時]?(?:(?P<m>\d\d|\d(?=分))(?:[:分]?(?:(?P<s>\d\d)(?:[.,]\d+)?秒?)?)?)?)?)"
    r" ?(?P<after>am|pm)? ?(?P<zone>z|jst|utc|gmt)? ?(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>[0-5]\d)?)?"
)
_SERIAL = _pattern(r"[1-7]\d{4}(?:[.,]\d+)?")  # Excel's days since 1900
_EXCEL_CLOCK = _pattern(r"(1899-12-3[01]|1900-01-01)[t ](.+)")  # 24:00 is on its first day
_AFTER_MIDNIGHT = _pattern(
    r"時|(?<![\d:])0?[1-9]\d?:|:(?!00)\d\d"  # 13時, 13:00, 0:10
    r"|^\d{5}[.,]0*[1-9]|^\d{8}[t ]?0*[1-9]"  # Excel's, and 202202061300
    r"|\d[ t_]0?[1-9]\d?$|/\d+/\d+/0?[1-9]"  # a bare hour
)
_UNIX = _pattern(r"1[0-8]\d{8}(?:000)?")


class TimeColumn:
    """Reads a column of times. An empty cell is NaN, and an unreadable one infinite.

    With `daily`, the cells are days, and each reads as its 24:00.
    """

    def __init__(
        self, place: str, note: Callable[[str], None], *, daily: bool = False, offset: int = JST_OFFSET
    ) -> None:
        self._place = place
        self._note = note
        self._daily = daily
        self.offset = offset
        self._order = ""
        self._moments = Memo(self._moment)
        self._days = Memo(self._whole_day)
        self._clocks = Memo(self._clock_after_day)
        self._midnights = Memo(self._midnight)
        self._lone_clocks = Memo(self._lone_clock)

    def read(self, cells: Sequence[str]) -> Floats:
        if self._daily:
            times = np.full(len(cells), math.inf)
        else:
            # A decade has 87,000 times, but only 3,650 dates and 24 clocks. Most dates are ten characters.
            days, clocks = cut(cells, 10)
            times = self._days.column(days) + self._clocks.column(clocks)
        if rows := np.flatnonzero(np.isinf(times)).tolist():
            others = [cells[row] for row in rows]
            self._settle_order(others)
            times[rows] = self._moments.column(others)
        return times

    def midnights(self, cells: Sequence[str]) -> Floats:
        """Dates whose clocks are in another column, to which `clocks` can be added."""
        self._settle_order(distinct(cells)[0])
        return self._midnights.column(cells)

    def clocks(self, cells: Sequence[str]) -> Floats:
        return self._lone_clocks.column(cells)

    def why_refused(self, cell: str) -> str:
        if not tidy(cell):
            return "is missing"
        return self._moments.why_refused(cell) or f"{quoted(cell)} is not a date and a clock"

    def _midnight(self, cell: str) -> float:
        day, rest = self._date(_plain(cell))
        return day if not rest.strip() or math.isfinite(self._clock(rest)) else math.inf

    def _lone_clock(self, cell: str) -> float:
        text = _plain(cell)
        if match := _EXCEL_CLOCK.fullmatch(text):
            return self._clock(match[2]) + DAY * (match[1] == "1900-01-01")
        if re.fullmatch(r"0[.,]\d{2,}", text):  # a spreadsheet's fraction of a day
            return round(float(text.replace(",", ".")) * 1440) * MINUTE - self.offset
        text = re.sub(r"^(\d\d?)[.,]0$", r"\1", text)
        return self._clock(text.zfill(4) if len(text) == 3 and text.isdigit() else text) if text else math.nan

    def _whole_day(self, text: str) -> float:
        match = _DATES[0].fullmatch(text)
        if not match or text[-1] == " ":
            return math.inf
        return _midnight(*_parts(match))

    def _clock_after_day(self, text: str) -> float:
        return self._clock(text.lower()) if text[:1] in ("T", " ") and len(text) < CELL_LENGTH else math.inf

    def _moment(self, cell: str) -> float:
        text = _plain(cell)
        if not text:
            return math.nan
        if _UNIX.fullmatch(text) and not self._daily:
            return int(text[:10])
        day, rest = self._date(text)
        clock = self._clock(rest) if rest.strip() else -self.offset
        if math.isinf(day + clock):
            example = "date like 2022-02-06" if self._daily else "time like 2022-02-06 13:00"
            raise InputError(f"{quoted(cell)} is not a {example}")
        if not self._daily:
            return day + clock
        # Data frames and JavaScript write a Japanese date in UTC, as 15:00 of the day before.
        begins_next_day = clock == DAY - JST_OFFSET and "24" not in rest
        return day + DAY * (1 + begins_next_day) - JST_OFFSET

    def _date(self, text: str) -> tuple[float, str]:
        """The date that a text begins with, as its midnight in UTC, and the rest of the text."""
        if _SERIAL.fullmatch(text):
            days, minutes = divmod(round(float(text.replace(",", ".")) * 1440), 1440)
            return (days + _EXCEL_EPOCH - _EPOCH) * DAY, f"{minutes // 60}:{minutes % 60:02}"
        for pattern in _DATES:
            if match := pattern.match(text):
                return _midnight(*_parts(match)), text[match.end() :]
        if self._order and (match := _UNORDERED.match(text)):
            return _ordered(match.groups(), self._order), text[match.end() :]
        return math.inf, ""

    def _clock(self, text: str) -> float:
        """Seconds from the date's midnight in UTC. 24:00 ends the day."""
        match = _CLOCK.fullmatch(text.rstrip())
        if not match:
            return math.inf
        hour, minute, second = (int(match[part] or 0) for part in "hms")
        if half := match["before"] or match["after"]:
            if hour > 12:
                return math.inf
            hour = hour % 12 + 12 * (half in ("pm", "午後"))
        clock = hour * HOUR + minute * MINUTE + second
        offset = ZONES[match["zone"]] if match["zone"] else self.offset
        if match["sign"]:
            offset = (int(match["zh"]) * HOUR + int(match["zm"] or 0) * MINUTE) * int(f"{match['sign']}1")
        sound = minute < 60 and second < 60 and clock <= DAY and abs(offset) <= 14 * HOUR
        return clock - offset if sound else math.inf

    def _settle_order(self, cells: Iterable[str]) -> None:
        """Tell 2/6/2022 from 6/2/2022 by the order in which the dates exist and follow each other."""
        if self._order:
            return
        matches = [match for cell in cells if (match := _UNORDERED.match(tidy(cell[:CELL_LENGTH])))]
        spelled = list(dict.fromkeys(match.groups() for match in matches))
        readings = {order: [_ordered(parts, order) for parts in spelled] for order in _ORDERS}
        fits = {
            order: (sum(map(math.isfinite, days)), sum(abs(b - a) == DAY for a, b in pairwise(days)))
            for order, days in readings.items()
        }
        best = [order for order, fit in fits.items() if fit == max(fits.values()) and fit[0]]
        if not best:
            return
        if any(readings[order] != readings[best[0]] for order in best):
            ways = " or ".join(_ORDERS[order] for order in best)
            raise InputError(
                f"{quoted(matches[0][0])} may be {ways}. Save the dates like 2022-02-06", self._place
            )
        self._order = best[0]
        self._note(f"{self._place}: dates like {matches[0][0]} are read as {_ORDERS[self._order]}")


def has_clock(cell: str) -> bool:
    """Whether a cell gives a time of day other than the 0:00 that spreadsheets add to a date."""
    text = re.sub(r"12:00(:00)? ?am|(?<=:\d\d) ?[-+]\d\d:?\d\d$", "", _plain(cell))
    return bool(_UNIX.fullmatch(text) or _AFTER_MIDNIGHT.search(text))


def has_date(cell: str) -> bool:
    text = _plain(cell)
    return any(pattern.match(text) for pattern in (*_DATES, _UNORDERED, _SERIAL, _UNIX))


def _plain(cell: str) -> str:
    if len(cell) > CELL_LENGTH:
        return "?"
    return _WEEKDAY.sub("", " ".join(tidy(cell).lower().split())).replace("元年", "1年")


def _parts(match: re.Match[str]) -> tuple[int, int, int]:
    parts = match.groupdict()
    year = int(parts["y"]) + _ERAS[parts["era"]] if "era" in parts else _year(parts["y"])
    return year, _MONTHS.index(parts["name"]) + 1 if "name" in parts else int(parts["m"]), int(parts["d"])


def _year(text: str) -> int:
    """Two digits are read as strptime reads them."""
    year = int(text)
    return year + (2000 if year < 69 else 1900) if len(text) == 2 else year


def _ordered(parts: Sequence[str], order: str) -> float:
    year, month, day = (parts[order.index(part)] for part in "ymd")
    return _midnight(_year(year), int(month), int(day))


def _midnight(year: int, month: int, day: int) -> float:
    try:
        return (date(year, month, day).toordinal() - _EPOCH) * DAY if year in _YEARS else math.inf
    except ValueError:
        return math.inf
