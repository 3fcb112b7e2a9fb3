"""Which alerts of a partition are set aside, as the metadata of the notifier's committed offset.

It is committed in one step with the offset, and needs no topic of its own.
"""

from collections.abc import Iterable
from typing import NamedTuple

import orjson

from streams.outputs.formats.parsing import NewerRecord

METADATA_VERSION = 1
LISTED_OFFSETS = 250  # a broker takes 4,096 bytes by default


class SetAsideOffsets(NamedTuple):
    listed: frozenset[int] = frozenset()
    # Older ones that did not fit. Those between them are sent again too, which at-least-once allows.
    span: range = range(0)

    @staticmethod
    def of(offsets: Iterable[int]) -> "SetAsideOffsets":
        ordered = sorted(offsets)
        older = ordered[:-LISTED_OFFSETS]
        span = range(older[0], older[-1] + 1) if older else range(0)
        return SetAsideOffsets(frozenset(ordered[-LISTED_OFFSETS:]), span)

    @staticmethod
    def parse(metadata: str | None, place: str) -> "SetAsideOffsets":
        if not metadata:
            return SetAsideOffsets()
        try:
            fields = orjson.loads(metadata)
            if fields["version"] <= METADATA_VERSION:
                return SetAsideOffsets(frozenset(fields["listed"]), range(*fields["span"]))
        except (ValueError, KeyError, TypeError):
            return SetAsideOffsets()  # another tool has moved the offsets, and left its own note
        raise NewerRecord(f"its offsets have version {fields['version']}: upgrade kijun", place)

    def has(self, offset: int) -> bool:
        return offset in self.listed or offset in self.span

    def metadata(self) -> str:
        if not self.listed:
            return ""
        span = self.span.start, self.span.stop
        return orjson.dumps(
            {"version": METADATA_VERSION, "listed": sorted(self.listed), "span": span}
        ).decode()
