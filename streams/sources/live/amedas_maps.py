"""Fetches AMeDAS's national maps, and remembers the last hour's, which JMA fills in and corrects."""

from dataclasses import dataclass, field

from criteria.errors import InputError
from criteria.records.notice_wire import checked_time
from criteria.times import HOUR, format_time, to_datetime
from streams.sources.files.json_formats.amedas import is_amedas
from streams.sources.live.http import Client, LayoutError, StatusError
from streams.sources.live.polling import FeedError

REREAD_FOR = HOUR
_NATIONAL = 100  # so many stations never all report the same values twice

Map = dict[str, object]  # by station


@dataclass
class _Held:
    marks: dict[str, int] = field(default_factory=dict)  # a hash of each station's entry
    etag: str = ""


class Maps:
    def __init__(self, url: str) -> None:
        self._url = url.rstrip("/")
        self._held: dict[int, _Held] = {}  # in the order in which they were last read
        self._newest = _Held()  # kept however many maps fail after it

    def url(self, moment: int) -> str:
        return f"{self._url}/map/{to_datetime(moment):%Y%m%d%H%M%S}.json"

    async def latest_time(self, client: Client, believable: int) -> int:
        body = await client.get(f"{self._url}/latest_time.txt")
        try:
            latest = checked_time(body.decode("utf-8-sig", "replace").strip(), "latest_time.txt:")
        except InputError as error:
            raise LayoutError(str(error)) from None
        if latest > believable:
            raise LayoutError(
                f"latest_time.txt gives {format_time(latest)}, which is ahead of this computer's clock"
            )
        return latest

    async def fetch(self, client: Client, moment: int) -> Map:
        stations, self._newest = await self._checked(client, moment, "", self._newest)
        self.hold(moment, self._newest)
        return stations

    def hold(self, moment: int, held: _Held | None = None) -> None:
        """A map that was not to be had is held as empty, and so is asked for again."""
        self._held = {at: each for at, each in self._held.items() if at >= moment - REREAD_FOR}
        self._held[moment] = held or _Held()

    async def reread(self, client: Client) -> tuple[int, Map]:
        """The map that has waited longest for it, and its stations that have changed."""
        moment = next(iter(self._held), None)
        if moment is None:
            return 0, {}
        before = self._held[moment] = self._held.pop(moment)
        try:
            stations, fresh = await self._checked(client, moment, before.etag)
        except FeedError as error:
            if isinstance(error, StatusError) and error.asks_to_wait:
                raise
            return moment, {}  # most often 304. What was read before stands, and a lack was said then.
        self._held[moment] = fresh
        return moment, {
            id_: entry for id_, entry in stations.items() if fresh.marks[id_] != before.marks.get(id_)
        }

    async def _checked(self, client: Client, moment: int, etag: str, *earlier: _Held) -> tuple[Map, _Held]:
        url = self.url(moment)
        reply = await client.reply(url, etag=etag)
        document = client.parsed(reply.body, url)
        if not isinstance(document, dict) or not is_amedas(document):
            raise LayoutError(f"{client.shown(url)} is not an AMeDAS map")
        # A map does not hold its own time, so a stale one would pass for fresh weather.
        marks = {id_: hash(repr(entry)) for id_, entry in document.items()}
        others = [*earlier, *(held for at, held in self._held.items() if at != moment)]
        if len(marks) >= _NATIONAL and any(other.marks == marks for other in others):
            raise LayoutError(f"{client.shown(url)} is stale: it repeats another map")
        return document, _Held(marks, reply.etag)
