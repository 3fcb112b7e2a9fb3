"""Tells a JSON file's values apart, and hands each to its reader."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePosixPath
from typing import Any

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.decode import FIELDS, Decoded, decode
from streams.sources.context import ReadContext, Record
from streams.sources.description import Description
from streams.sources.files.json_formats import amedas, open_meteo
from streams.sources.files.json_formats.descriptions import described
from streams.sources.files.json_formats.flat_objects import as_table
from streams.sources.files.json_formats.spellings import Respeller
from streams.sources.files.json_formats.values import json_values
from streams.sources.files.tables.table import read_objects

_BATCH = 10_000
_FIELDS_LISTED = 200


def read_json(
    blocks: Iterable[str], place: str, name: PurePosixPath, context: ReadContext
) -> Iterator[Record]:
    first = context.numbering(place)
    ours = _OwnRecords(place, name, context)
    replies: list[dict[str, Any]] = []
    count = 0
    try:
        for line, value in json_values(blocks, place, lambda line, cause: context.skip(first + line, cause)):
            count += 1
            if not isinstance(value, dict) or "station" in value or "type" in value:
                ours.add(value, first + line)
            elif open_meteo.is_reply(value):
                context.on_description(place, described("Open-Meteo's JSON", value))
                replies.append(value)
            elif amedas.is_amedas(value):
                context.on_description(place, Description("AMeDAS JSON", "JST"))
                yield from decoded(*amedas.items(value, place, name, context), context)
            else:
                ours.add(value, first + line)
            if len(ours.items) == _BATCH:
                if count == _BATCH and ours.are_foreign:
                    break
                yield from ours.flush()
    except InputError as error:
        if error is not context.stopped_by:
            yield from ours.flush()  # what came before the damage is sound
        raise
    if count == len(ours.items) and ours.are_foreign:
        raise InputError(_foreign(ours.items), place)
    yield from ours.flush()
    yield from open_meteo.read_replies(replies, place, name, context)


def decoded(items: Sequence[object], origins: Sequence[int], context: ReadContext) -> Iterator[Record]:
    return _accepted(decode(items, origins, None, context.latest), context)


def _accepted(result: Decoded, context: ReadContext) -> Iterator[Record]:
    context.reject(result.rejections)
    if len(result.readings):
        yield result.readings
    yield from result.notices


class _OwnRecords:
    """Gathers records in the wire's form, to be decoded many at a time."""

    def __init__(self, place: str, name: PurePosixPath, context: ReadContext) -> None:
        self._place = place
        self._name = name
        self._context = context
        self._respeller = Respeller(place, context)
        self._ignored: set[str] = set()
        self.items: list[object] = []
        self._origins: list[int] = []
        self._rows_read = 0  # as a table

    @property
    def are_foreign(self) -> bool:
        return not any(map(_could_be_ours, self.items)) and not as_table(self.items, self._context.hints)

    def add(self, value: object, origin: int) -> None:
        if self._context.hints.columns and isinstance(value, dict) and "station" in value:
            value = self._respeller.renamed(value)
        station = value.get("station") if isinstance(value, dict) else None
        id_ = str(station).strip() if type(station) in (str, int) else ""
        is_sound = 0 < len(id_) <= limits.NAME_LENGTH and id_.isprintable()
        if not is_sound or self._context.wants(id_, origin):
            self.items.append(value)
            self._origins.append(origin)

    def flush(self) -> Iterator[Record]:
        items, origins = self.items, self._origins
        self.items, self._origins = [], []
        if not items:
            return
        if table := as_table(items, self._context.hints):
            yield from read_objects(table, self._rows_read, self._place, self._name, self._context)
            self._rows_read += len(items)
            return
        context, records = self._context, [item for item in items if isinstance(item, dict)]
        context.on_description(self._place, Description("JSON records"))
        if (
            new := set().union(*(record for record in records if "station" in record))
            - FIELDS
            - self._ignored
        ):
            self._ignored |= new
            listed = ", ".join(map(quoted, sorted(new)[:_FIELDS_LISTED]))
            context.note(self._place, f"fields that are not elements are ignored: {listed}")
        # Most files are in the strict form already, and are decoded only once.
        result = decode(items, origins, None, context.latest) if context.hints.offset is None else None
        if result is None or any(
            rejection.kind in ("malformed", "bad_value") for rejection in result.rejections
        ):
            self._respeller.respell(records)
            result = decode(items, origins, None, context.latest)
        yield from _accepted(result, context)


def _could_be_ours(value: object) -> bool:
    if not isinstance(value, dict):
        return False
    return value.get("type") in ("cyclone", "judgement") or not value.keys().isdisjoint(FIELDS - {"type"})


def _foreign(items: Sequence[object]) -> str:
    if not items:
        return "holds no records"
    if isinstance(items[0], dict) and items[0].get("error") and "reason" in items[0]:
        return f"an error reply: {quoted(items[0]['reason'])}"
    return f"JSON, but not readings, AMeDAS data or an Open-Meteo reply; it begins {quoted(items[0])}"
