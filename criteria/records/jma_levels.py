"""What JMA has in force for each area and hazard: the records of `kijun.jma-warnings`, and their table."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, TypedDict

import msgspec

from criteria.errors import InputError, quoted
from criteria.records.telegrams import CANCELLATION, FeedCheck, JmaNews, Series, Statement, Telegram
from criteria.times import HOUR, MINUTE, format_time, parse_time
from criteria.vocabulary import HAZARDS, Level

JMA_RECORD_VERSION = 1

UNCHECKED_AFTER = 15 * MINUTE  # a check is passed on every minute
FROZEN_AFTER = 3 * HOUR  # the feed lists all of Japan, so it is seldom quiet for long


class JmaLevel(TypedDict):
    type: Literal["level"]
    source: Literal["jma"]
    area: str
    area_name: str
    office: str
    hazard: str
    level: str
    previous: str
    code: str  # this and the names are empty while nothing is in force
    name: str
    name_en: str
    status: str
    since: str | None  # None if the telegram that began the level was not seen
    issued: str
    sent: str
    cancelled: str | None  # when JMA withdrew the telegram, which puts `previous` back in force
    telegram: str
    info_type: str
    issuer: str
    headline: str
    version: int


class JmaFeedRecord(TypedDict):
    type: Literal["feed"]
    source: Literal["jma"]
    checked: str
    updated: str
    version: int


JmaRecord = JmaLevel | JmaFeedRecord


class JmaLevels:
    """Telegrams may come in any order, and again: the newest of each area and hazard stands."""

    def __init__(self) -> None:
        self.feed: FeedCheck | None = None
        self.revision = 0  # rises whenever a level's record changes
        self._records: dict[tuple[str, str], JmaLevel] = {}
        self._cancellations: dict[Series, Telegram] = {}  # the last, in case it overtook what it cancels
        self._pairs: dict[Series, set[tuple[str, str]]] = defaultdict(set)

    def get(self, area: str, hazard: str) -> JmaLevel | None:
        return self._records.get((area, hazard))

    def records(self) -> list[JmaLevel]:
        return list(self._records.values())

    def is_stale(self, now: int) -> bool:
        """Saved telegrams alone are never current: nothing says that no later one exists."""
        feed = self.feed
        return not feed or now - feed.checked > UNCHECKED_AFTER or now - feed.updated > FROZEN_AFTER

    def take(self, news: JmaNews) -> list[JmaRecord]:
        """Gives the records that changed."""
        if isinstance(news, FeedCheck):
            self.feed = news
            return [_feed_record(news)]
        changed = {}
        if news.info_type == CANCELLATION:
            known = self._cancellations.get(news.series, news)
            self._cancellations[news.series] = max(known, news, key=lambda telegram: telegram.sent)
        else:
            changed = {key_of(record): record for record in self._stated(news) if self._put(record)}
        changed |= {key_of(record): record for record in self._withdrawn(news.series) if self._put(record)}
        return list(changed.values())

    def restore(self, record: JmaRecord) -> None:
        """Take a record that another table made."""
        if record["type"] == "feed":
            self.feed = FeedCheck(parse_time(record["checked"]), parse_time(record["updated"]))
        else:
            self._put(record)

    def _put(self, record: JmaLevel) -> bool:
        pair = record["area"], record["hazard"]
        held = self._records.get(pair)
        if held and (held == record or _recency(record) < _recency(held)):
            return False
        self._records[pair] = record
        self._pairs[record["telegram"], record["issuer"]].add(pair)
        self.revision += 1
        return True

    def _stated(self, telegram: Telegram) -> Iterator[JmaLevel]:
        for said in telegram.statements:
            code, name, name_en = _names(said.hazard, said.level)
            yield JmaLevel(
                type="level",
                source="jma",
                area=said.area,
                area_name=said.area_name,
                office=telegram.office,
                hazard=said.hazard,
                level=said.level.value,
                previous=said.previous.value,
                code=code,
                name=name,
                name_en=name_en,
                status=said.status,
                since=self._since(said, telegram),
                issued=format_time(telegram.issued),
                sent=format_time(telegram.sent),
                cancelled=None,
                telegram=telegram.kind,
                info_type=telegram.info_type,
                issuer=telegram.issuer,
                headline=telegram.headline if said.level.rank > 0 else "",
                version=JMA_RECORD_VERSION,
            )

    def _since(self, said: Statement, telegram: Telegram) -> str | None:
        if said.level != said.previous:
            return format_time(telegram.issued)
        held = self.get(said.area, said.hazard)
        return held["since"] if held and held["level"] == said.level else None

    def _withdrawn(self, series: Series) -> list[JmaLevel]:
        if not (cancellation := self._cancellations.get(series)):
            return []
        return [
            _taken_back(record, cancellation)
            for record in map(self._records.__getitem__, sorted(self._pairs[series]))
            if not record["cancelled"]
            and cancellation.cancels(parse_time(record["issued"]), parse_time(record["sent"]))
        ]


def key_of(record: JmaRecord) -> str:
    return "feed" if record["type"] == "feed" else f"{record['area']}/{record['hazard']}"


def parse_jma_record(value: bytes, place: str) -> JmaRecord:
    """Fields that a later release adds are passed over."""
    try:
        fields = msgspec.json.decode(value, type=dict[str, object])
        if fields.get("version") != JMA_RECORD_VERSION:
            raise InputError(f"its version is {quoted(fields.get('version'))}, not {JMA_RECORD_VERSION}")
        if fields.get("type") == "feed":
            check = msgspec.convert(fields, JmaFeedRecord)
            return _feed_record(FeedCheck(parse_time(check["checked"]), parse_time(check["updated"])))
        record = msgspec.convert(fields, JmaLevel)
        for level in (record["level"], record["previous"]):
            Level(level)
        for time in filter(None, (record["since"], record["cancelled"])):
            parse_time(time)
        _recency(record)
        if record["hazard"] not in HAZARDS:
            raise InputError(f"{quoted(record['hazard'])} is not one of JMA's hazards")
    except (msgspec.MsgspecError, ValueError) as error:
        raise InputError(f"not a record of JMA's warnings: {error}", place) from None
    return record


def _recency(record: JmaLevel) -> tuple[int, int, bool]:
    return parse_time(record["issued"]), parse_time(record["sent"]), record["cancelled"] is not None


def _names(hazard: str, level: Level) -> tuple[str, str, str]:
    return (HAZARDS[hazard].code(level), *HAZARDS[hazard].titles(level)) if level.rank > 0 else ("", "", "")


def _taken_back(record: JmaLevel, cancellation: Telegram) -> JmaLevel:
    """A withdrawn telegram is no all-clear: what stood before it stands again."""
    code, name, name_en = _names(record["hazard"], Level(record["previous"]))
    return {
        **record,
        "level": record["previous"],
        "code": code,
        "name": name,
        "name_en": name_en,
        "status": CANCELLATION,
        "since": record["since"] if record["level"] == record["previous"] else None,
        "cancelled": format_time(cancellation.sent),
        "headline": "",
    }


def _feed_record(check: FeedCheck) -> JmaFeedRecord:
    return JmaFeedRecord(
        type="feed",
        source="jma",
        checked=format_time(check.checked),
        updated=format_time(check.updated),
        version=JMA_RECORD_VERSION,
    )
