"""JMA's XML feed: an Atom list of recent telegrams, and a longer one of the past week beside it."""

import asyncio
import re
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from dataclasses import dataclass
from http import HTTPStatus
from urllib.parse import urljoin, urlsplit

from criteria.errors import InputError, counted
from criteria.records.jma_levels import FROZEN_AFTER
from criteria.records.notice_wire import checked_time
from criteria.records.telegrams import CANCELLATION, ISSUE, FeedCheck, JmaNews, Telegram
from criteria.times import MINUTE, NEVER, format_time
from streams.sources.files import ReadContext, Record
from streams.sources.files.telegrams import parse_telegram, parse_xml, text_of
from streams.sources.live.http import Client, StatusError, connect
from streams.sources.live.options import SourceOptions
from streams.sources.live.polling import FeedError

# As in 20260728120000_0_VPWW55_210000.xml.
_FILE_NAME = re.compile(r"(VPWW(?:5[5-9]|6[01]))(?:_([0-9]{6}))?[^/]*$")
_FETCHES_A_TURN = 25  # then the other feeds have theirs: all of Japan is 400 telegrams at start
_LONG_LIST_EVERY = 10 * MINUTE  # at most. It is large, and JMA shuts out heavy users.


@dataclass(frozen=True, order=True)
class _Entry:
    updated: int
    url: str
    series: tuple[str, str]  # the telegram's kind, and its office or else its author


@dataclass(frozen=True)
class _Listing:
    updated: int
    oldest: int  # of all its entries, warnings or not
    entries: list[_Entry]


class JmaFeed:
    """Fetches only the newest telegram of each office and kind, since each restates all that is in force."""

    name = "jma"

    def __init__(self, options: SourceOptions, context: ReadContext) -> None:
        self.interval = self._every = options.poll or MINUTE
        self.warning = ""
        self._url, self._mirror = options.jma_url, options.mirror
        self._context = context
        self._followed_until = NEVER  # the short list's time when it was last read
        self._gap_until: int | None = None  # entries before this may have been missed
        self._long_list_due = 0.0
        self._waiting: dict[tuple[str, str], set[_Entry]] = defaultdict(set)
        self._read: dict[tuple[str, str], set[_Entry]] = defaultdict(set)
        self._settled: dict[tuple[str, str], int] = {}  # older entries than this no longer matter
        self._failed: dict[tuple[str, str], str] = {}  # why the newest telegram of a series is not known

    async def poll(self) -> AsyncIterator[list[Record]]:
        """What it reads goes to `context.on_jma`. None of it is for the engine."""
        async with connect(self._mirror) as client:
            recent = await self._listing(client, self._url)
            self._enlist(recent)
            gap = await self._close_gap(client, recent)
            due = sorted((series for series, left in self._waiting.items() if left), key=self._urgency)
            for series in due[:_FETCHES_A_TURN]:
                await self._catch_up(client, series)
        is_behind = any(series not in self._failed for series in due[_FETCHES_A_TURN:])
        self.interval = min(self._every, 1) if is_behind else self._every
        now = int(time.time())
        if not (is_behind or gap or self._failed):
            self._hand_on(FeedCheck(now, recent.updated))
        self.warning = gap or self._unread() or _frozen(recent.updated, now)
        yield []

    def _hand_on(self, news: JmaNews) -> None:
        if self._context.on_jma:
            self._context.on_jma(news)

    def _unread(self) -> str:
        causes = list(self._failed.values())
        return f"{counted(len(causes), 'telegram')} could not be read: {causes[0]}" if causes else ""

    def _urgency(self, series: tuple[str, str]) -> tuple[bool, bool]:
        return series in self._failed, series[1] not in self._context.offices

    async def _close_gap(self, client: Client, recent: _Listing) -> str:
        """At start and after an outage the short list does not reach back far enough. Says what is wrong."""
        cause = "the long list does not reach the short one yet"
        if recent.oldest > self._followed_until:
            self._gap_until = recent.oldest
        self._followed_until = max(self._followed_until, recent.updated)
        if self._gap_until is not None and time.monotonic() >= self._long_list_due:
            parts = urlsplit(self._url)
            url = parts._replace(path=re.sub(r"(\.\w+)?$", r"_l\1", parts.path, count=1)).geturl()
            try:
                week = await self._listing(client, url)
            except FeedError as error:
                cause = str(error)
                self._long_list_due = time.monotonic() + max(2 * self._every, error.retry_after)
            else:
                self._enlist(week)
                if week.updated >= self._gap_until:  # it is renewed less often than the short one
                    self._gap_until = None
                self._long_list_due = time.monotonic() + min(10 * self._every, _LONG_LIST_EVERY)
        if self._gap_until is None:
            return ""
        return f"telegrams before {format_time(self._gap_until)} may be missing: {cause}"

    def _enlist(self, listing: _Listing) -> None:
        only_ours = self._context.wanted_stations is not None
        for entry in listing.entries:
            office = entry.series[1]
            is_foreign = only_ours and office.isdigit() and office not in self._context.offices
            is_done = entry in self._read[entry.series] or entry.updated < self._settled.get(
                entry.series, NEVER
            )
            if not (is_foreign or is_done):
                self._waiting[entry.series].add(entry)

    async def _catch_up(self, client: Client, series: tuple[str, str]) -> None:
        """Goes back from the newest entry, past drills, cancellations and failures, to a telegram that stands."""
        waiting, read = self._waiting[series], self._read[series]
        found: list[Telegram] = []
        fetched, failure = set(), ""
        for entry in sorted(waiting, reverse=True):
            if entry.updated < self._settled.get(series, NEVER):
                break
            try:
                telegram = parse_telegram(await client.get(entry.url), client.shown(entry.url), self._context)
            except (FeedError, InputError) as error:
                is_refused = isinstance(error, StatusError) and error.status == HTTPStatus.NOT_FOUND
                if isinstance(error, FeedError) and not is_refused:
                    self._failed[series] = str(error)  # so that the others go first next time
                    raise
                failure = failure or str(error)
                continue
            fetched.add(entry)
            found += [telegram] if telegram else []
            if telegram and telegram.info_type == ISSUE:
                self._settled[series] = entry.updated
        for telegram in sorted(found, key=lambda each: (each.sent, each.info_type == CANCELLATION)):
            self._hand_on(telegram)
        settled = self._settled.get(series, NEVER)
        self._read[series] = {entry for entry in read | fetched if entry.updated >= settled}
        self._waiting[series] = {entry for entry in waiting - fetched if entry.updated >= settled}
        self._failed.pop(series, None)
        if self._waiting[series]:
            self._failed[series] = failure

    async def _listing(self, client: Client, url: str) -> _Listing:
        body = await client.get(url)
        try:
            return await asyncio.to_thread(_parse_listing, body, url, self._context.latest)
        except InputError as error:
            raise FeedError(f"{client.shown(url)}: {error.cause}") from None


def _parse_listing(body: bytes, url: str, latest: int) -> _Listing:
    feed = parse_xml(body, "")
    if feed.tag != "{http://www.w3.org/2005/Atom}feed":
        raise InputError("not an Atom feed")
    updated = checked_time(text_of(feed, "updated") or None, "updated")
    if updated > latest:
        raise InputError(f"its time is {format_time(updated)}, which is ahead of this computer's clock")
    oldest, entries = updated, []
    for entry in feed.iterfind("{*}entry"):
        when = checked_time(text_of(entry, "updated") or None, "an entry's updated")
        oldest = min(oldest, when)
        link = entry.find("{*}link")
        href = ("" if link is None else link.get("href", "")) or text_of(entry, "id")
        if name := _FILE_NAME.search(href):
            series = name[1], name[2] or text_of(entry, "author/name")
            entries.append(_Entry(min(when, updated), _on_same_server(href, url), series))
    return _Listing(updated, oldest, entries)


def _on_same_server(href: str, feed_url: str) -> str:
    """No link leads away from the feed's server. A mirror that keeps JMA's links must keep its layout too."""
    feed = urlsplit(feed_url)
    try:
        link = urlsplit(urljoin(feed_url, href))
        if (link.scheme, link.hostname, link.port) == (feed.scheme, feed.hostname, feed.port):
            return link._replace(netloc=feed.netloc).geturl()
    except ValueError:
        pass
    return urljoin(feed_url, f"../data/{href.rpartition('/')[2]}")


def _frozen(updated: int, now: int) -> str:
    return f"frozen: it was last updated at {format_time(updated)}" if now - updated > FROZEN_AFTER else ""
