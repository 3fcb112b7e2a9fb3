"""Input that was routed twice, as after a crash, is judged once."""

import numpy as np

from streams.kafka.dead_letters import Origin
from streams.runners.worker.columns import Columns

Marks = dict[str, tuple[int, int]]  # by input partition: the last offset judged, and the latest timestamp

_NOTHING_YET = -1, -1


def is_new(marks: Marks, origin: Origin) -> bool:
    """Moves the marks if so. An old offset with a later timestamp is of a topic that was made anew."""
    last_offset, latest = marks.get(source := f"{origin.topic}/{origin.partition}", _NOTHING_YET)
    if new := origin.offset > last_offset or origin.timestamp > latest:
        marks[source] = origin.offset, max(latest, origin.timestamp)
    return new


def without_repeats(marks: Marks, entry: Columns) -> Columns | None:
    """The rows of the messages that are new, as by `is_new`. If all are, it is the same object."""
    partitions, offsets, stamps = entry.messages
    repeated = []
    for partition, (first, last, stamp) in entry.spans.items():
        last_offset, latest = marks.get(source := f"{entry.topic}/{partition}", _NOTHING_YET)
        if first <= last_offset:
            ours, seen = partitions == partition, (offsets <= last_offset) & (stamps <= latest)
            repeated.append(ours & seen)
            last = int(np.append(last_offset, offsets[ours & ~seen])[-1])
        marks[source] = last, max(latest, stamp)
    if not repeated:
        return entry
    rest = entry.rows(~np.any(repeated, axis=0)[entry.readings.message])
    return rest if len(rest.readings) else None
