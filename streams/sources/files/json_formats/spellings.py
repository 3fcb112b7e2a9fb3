"""In a file, a JSON record may spell its numbers and dates as a CSV's cells do. A Kafka message may not."""

import math
from typing import Any

from criteria.records.elements import DAILY_ALIASES, ELEMENTS, TIMED_ELEMENTS
from criteria.records.screening import VALUE_FIELDS
from criteria.times import DAY, JST_OFFSET, format_time
from streams.sources.context import ReadContext
from streams.sources.hints import Meaning
from streams.sources.tabular.cells import NumberColumn
from streams.sources.tabular.dates import TimeColumn, has_clock

_TIMES = ("time", "issued", "expires", "date")

Fields = dict[str, Any]


class Respeller:
    """Puts records into the wire's strict form. What it cannot read stays, for the decoder to refuse."""

    def __init__(self, place: str, context: ReadContext) -> None:
        self._meanings = context.hints.columns
        offset = JST_OFFSET if context.hints.offset is None else context.hints.offset
        self._times = {
            key: TimeColumn(place, context.on_note, daily=key == "date", offset=offset) for key in _TIMES
        }
        self._numbers: dict[Meaning, NumberColumn] = {}

    def renamed(self, record: Fields) -> Fields:
        """With the names and units that --column gives its fields."""
        fields = {key: value for key, value in record.items() if key not in self._meanings}
        for key in record.keys() & self._meanings.keys():
            meaning = self._meanings[key]
            if meaning.name != "ignore":
                is_value = meaning.name in VALUE_FIELDS and record[key] is not None
                fields[meaning.name] = self._number(record[key], meaning) if is_value else record[key]
        return fields

    def respell(self, records: list[Fields]) -> None:
        for record in records:
            if record.get("time") is None and has_clock(str(record.get("date"))) and _is_timed(record):
                record["time"] = record.pop("date")
            for key in record.keys() & VALUE_FIELDS:
                if isinstance(record[key], str):
                    record[key] = self._number(record[key], Meaning(key))
        for key, column in self._times.items():
            holders = [record for record in records if type(record.get(key)) in (str, int, float)]
            times = column.read([str(record[key]) for record in holders]).tolist()
            for record, time in zip(holders, times, strict=True):
                if math.isnan(time):
                    record[key] = None
                elif math.isfinite(time):
                    record[key] = (
                        format_time(int(time) - DAY)[:10] if key == "date" else format_time(int(time))
                    )

    def _number(self, value: object, meaning: Meaning) -> object:
        if meaning not in self._numbers:
            element = meaning.name if meaning.name in ELEMENTS else DAILY_ALIASES[meaning.name]
            self._numbers[meaning] = NumberColumn(element, meaning.unit, ",")
        number = float(self._numbers[meaning].read([str(value)])[0])
        return value if math.isinf(number) else None if math.isnan(number) else number


def _is_timed(record: Fields) -> bool:
    return any(key in TIMED_ELEMENTS for key in record)
