"""JMA's typhoon bulletins, as the cyclone records that the emergency levels of wind and waves need."""

import re
import time
from collections.abc import AsyncIterator, Sequence
from functools import partial

from criteria.errors import InputError
from criteria.times import HOUR, MINUTE, format_time
from streams.sources.files import ReadContext, Record
from streams.sources.files.json_formats.records import decoded
from streams.sources.live.http import LayoutError, StatusError, connect
from streams.sources.live.options import SourceOptions
from streams.sources.live.typhoon_track import Track, cyclone_records, read_track
from streams.sources.live.wants import Extent

URL = "https://www.jma.go.jp/bosai/typhoon/data"
FROZEN_AFTER = 7 * HOUR  # bulletins are at most 6 h apart
_CYCLONE = re.compile(r"TC[0-9]{4}")


class TyphoonFeed:
    name = "typhoon"

    def __init__(self, options: SourceOptions, context: ReadContext, extents: Sequence[Extent]) -> None:
        self.interval = options.poll or 10 * MINUTE
        self.warning = ""
        self._mirror = options.mirror
        self._context = context
        self._extents = [extent for extent in extents if len(extent.latitudes)]
        self._sent: dict[str, Track] = {}
        if unplaced := [extent.area for extent in extents if not len(extent.latitudes)]:
            context.on_note(
                f"typhoon: not followed for {', '.join(unplaced)}, with no cell or station on the map"
            )

    async def poll(self) -> AsyncIterator[list[Record]]:
        faults = []
        async with connect(self._mirror) as client:
            cyclones = await client.read(f"{URL}/targetTc.json", _listed)
            for cyclone in cyclones:
                try:
                    track = await client.read(
                        f"{URL}/{cyclone}/specifications.json", partial(read_track, cyclone=cyclone)
                    )
                except (LayoutError, StatusError) as error:
                    if isinstance(error, StatusError) and error.asks_to_wait:
                        raise
                    faults.append(str(error))
                    continue
                if track != self._sent.get(cyclone):
                    yield self._records(track)
                    self._sent[cyclone] = track
                if time.time() - track.issued > FROZEN_AFTER:
                    faults.append(
                        f"frozen: the newest bulletin on {track.name} is of {format_time(track.issued)}"
                    )
        self._sent = {cyclone: track for cyclone, track in self._sent.items() if cyclone in cyclones}
        self.warning = "; ".join(faults)

    def _records(self, track: Track) -> list[Record]:
        items = list(cyclone_records(track, self._extents))
        first = self._context.numbering(f"typhoon {track.name}", "record") + 1
        return list(decoded(items, range(first, first + len(items)), self._context))


def _listed(document: object) -> list[str]:
    """`targetTc.json`, which is an empty list while there is none."""
    if isinstance(document, list) and all(isinstance(entry, dict) for entry in document):
        cyclones = [str(entry.get("tropicalCyclone")) for entry in document]
        if all(map(_CYCLONE.fullmatch, cyclones)):
            return cyclones
    raise InputError("not a list of tropical cyclones")
