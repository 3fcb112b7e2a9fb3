"""Parsed JSON in, valid records out. A snapshot is 1,300 readings, so the work goes by columns."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
import numpy.typing as npt

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.notice_wire import checked_time, notice_record, parse_notice
from criteria.records.notices import Notice
from criteria.records.readings import SOURCES, Floats, Ints, Mask, Readings, Rejection
from criteria.records.screening import VALUE_FIELDS, by_element, checked_name, screen
from criteria.records.wire import parse_message
from criteria.times import NEVER, day_end, parse_date

__all__ = ["FIELDS", "Decoded", "ReadingRows", "decode", "notice_record", "parse_message"]

_KEYS = frozenset({"type", "station", "time", "date", "issued", "source"})
FIELDS = _KEYS.union(VALUE_FIELDS)  # all that a reading can hold; others are ignored
_NUMBER_OR_NULL = {int, float, type(None)}

T = TypeVar("T")


@dataclass(frozen=True)
class Decoded:
    readings: Readings
    notices: list[Notice]
    rejections: list[Rejection]  # in order of origin


def decode(
    items: Sequence[object], origins: Sequence[int] | Ints, messages: Sequence[int] | Ints | None, latest: int
) -> Decoded:
    """Sort items into readings, notices and rejections. A bad value is rejected alone.

    `origins` and `messages` give each item's numbers in `Readings`; without `messages` all are of one.
    `latest` is the last believable time of an observation or a run.
    """
    origin = np.asarray(origins, np.int64)
    message = np.zeros(len(items), np.int64) if messages is None else np.asarray(messages, np.int64)
    notices: list[Notice] = []
    rejections: list[Rejection] = []

    rows = cast("Sequence[dict[str, Any]]", items)
    fields: set[str] = set().union(*rows) if set(map(type, items)) <= {dict} else {"type"}
    if "type" in fields:
        kept = []
        for index, item in enumerate(items):
            if not isinstance(item, dict):
                reason = f"{quoted(item)} is not a record: expected a JSON object"
                rejections.append(Rejection(int(origin[index]), "malformed", reason))
            elif item.get("type") in (None, "reading"):
                kept.append(index)
            else:
                try:
                    notices.append(replace(parse_notice(item, latest), origin=int(origin[index])))
                except InputError as error:
                    rejections.append(Rejection(int(origin[index]), "malformed", str(error)))
        rows, origin, message = [rows[index] for index in kept], origin[kept], message[kept]
        fields = set().union(*rows)

    decoded = ReadingRows(rows, fields, origin).decoded(message, latest)
    rejections = sorted(rejections + decoded.rejections, key=lambda rejection: rejection.origin)
    return Decoded(decoded.readings, notices, rejections)


class ReadingRows:
    """Turns objects into columns. Each column has a quick way for when all is well, and a careful one."""

    def __init__(self, rows: Sequence[Any], fields: set[str], origin: Ints) -> None:
        self._rows = rows
        self._fields = fields
        self._origin = origin
        self._sound = np.ones(len(rows), bool)  # its station and times are usable
        self._spoiled = np.zeros(len(rows), bool)  # it has lost a value
        self._rejections: list[Rejection] = []

    def decoded(self, message: Ints, latest: int) -> Decoded:
        readings, implausible = screen(self._readings(message), latest, self._spoiled[self._sound])
        return Decoded(readings, [], sorted(self._rejections + implausible, key=lambda each: each.origin))

    def _readings(self, message: Ints) -> Readings:
        station = self._stations()
        time, daily = self._times()
        issued = np.full(len(self._rows), NEVER)
        if "issued" in self._fields:
            issued = np.array(self._parsed(self._column("issued"), _issue_time, NEVER), np.int64)
        self._refuse_strangers()
        numbers = {field: self._numbers(field) for field in VALUE_FIELDS if field in self._fields}
        values = by_element(numbers, daily, self._refuse_value)
        source = None
        if "source" in self._fields:
            names = self._column("source")
            source = np.array([SOURCES.index(name) if name in SOURCES else 0 for name in names], np.int8)
        readings = Readings(station, time, issued, values, self._origin, message, source)
        return readings if self._sound.all() else readings[self._sound]

    def _column(self, field: str) -> list[Any]:
        try:
            return [row[field] for row in self._rows]
        except KeyError:
            return [row.get(field) for row in self._rows]

    def _stations(self) -> npt.NDArray[np.str_]:
        ids = self._column("station")
        with suppress(TypeError):
            if (plain := _plain_ids(ids)) is not None:
                return plain
        return np.array(self._parsed(ids, lambda value: checked_name(value, "station"), ""), np.str_)

    def _times(self) -> tuple[Ints, Mask]:
        times = self._column("time")
        if "date" not in self._fields:
            return self._timestamps(times), np.zeros(len(times), bool)
        dates = self._column("date")
        daily = [time is None and date is not None for time, date in zip(times, dates, strict=True)]
        mask = np.array(daily, bool)
        seconds = np.zeros(len(times), np.int64)
        for rows, cells, parse in ((mask, dates, _day_end), (~mask, times, _time)):
            seconds[rows] = self._parsed(cells, parse, 0, np.flatnonzero(rows).tolist())
        return seconds, mask

    def _timestamps(self, cells: list[Any]) -> Ints:
        if cells and cells.count(cells[0]) == len(cells):  # as in a snapshot
            with suppress(InputError):
                return np.full(len(cells), _time(cells[0]))
        return np.array(self._parsed(cells, _time, 0), np.int64)

    def _parsed(
        self, cells: list[Any], parse: Callable[[object], T], blank: T, rows: list[int] | None = None
    ) -> list[T]:
        """A column that a row cannot do without. Each distinct text is parsed once."""
        if rows is not None:
            cells = [cells[row] for row in rows]
        if set(map(type, cells)) <= {str, type(None)}:
            try:
                return list(map({cell: parse(cell) for cell in set(cells)}.__getitem__, cells))
            except InputError:
                pass
        parsed = []
        for row, cell in zip(rows or range(len(cells)), cells, strict=True):
            try:
                parsed.append(parse(cell))
            except InputError as error:
                self._refuse_row(row, str(error))
                parsed.append(blank)
        return parsed

    def _refuse_strangers(self) -> None:
        """Extra fields are welcome, but a reading with nothing else is a misspelling."""
        if self._fields <= FIELDS:
            return
        for row, fields in enumerate(self._rows):
            if fields.keys().isdisjoint(VALUE_FIELDS) and (unknown := sorted(fields.keys() - FIELDS)):
                self._refuse_row(row, f"no known element among {quoted(unknown)}", "unknown_element")

    def _numbers(self, field: str) -> Floats:
        cells = self._column(field)
        types = set(map(type, cells))
        if types <= _NUMBER_OR_NULL:
            try:
                numbers = np.fromiter(cells, np.float64, len(cells))
                nulls = cells.count(None) if type(None) in types else 0
                if np.count_nonzero(np.isnan(numbers)) == nulls:
                    return numbers
            except OverflowError:
                pass
        numbers = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if type(cell) in (int, float) and abs(cell) < 1e300:
                numbers[row] = cell
            elif cell is not None:
                self._refuse_value(row, f"{field} is {quoted(cell)}, not a number")
        return numbers

    def _refuse_row(self, row: int, reason: str, kind: str = "malformed") -> None:
        if self._sound[row]:
            self._sound[row] = False
            self._rejections.append(Rejection(int(self._origin[row]), kind, reason))

    def _refuse_value(self, row: int, reason: str) -> None:
        if self._sound[row]:
            self._spoiled[row] = True
            self._rejections.append(Rejection(int(self._origin[row]), "bad_value", reason))


def _plain_ids(ids: list[str]) -> npt.NDArray[np.str_] | None:
    """As an array, if all are visible ASCII of a fit length."""
    text = " ".join(ids) + " "
    codes = np.frombuffer(text.encode(errors="replace"), np.uint8)
    if not ids or not text.isascii() or np.count_nonzero(codes - ord("!") > ord("~") - ord("!")) != len(ids):
        return None
    width, rest = divmod(len(text) - len(ids), len(ids))
    if not rest and 0 < width <= limits.NAME_LENGTH and text[width :: width + 1].isspace():
        # All of one length, as AMeDAS's are.
        return codes.reshape(len(ids), -1)[:, :width].astype(np.uint32).view(f"U{width}").ravel()
    longest = max(map(len, ids))
    return np.array(ids, f"U{longest}") if all(ids) and longest <= limits.NAME_LENGTH else None


def _time(value: object) -> int:
    return checked_time(value, "time")


def _issue_time(value: object) -> int:
    return NEVER if value is None else checked_time(value, "issued")


def _day_end(value: object) -> int:
    if not isinstance(value, str):
        raise InputError(f"{quoted(value)} is not a date like 2022-02-06")
    return day_end(parse_date(value))
