"""The `jma` feed against a loopback server."""

import asyncio
import time

import pytest

from criteria.records.jma_levels import JmaLevels
from criteria.times import DAY, HOUR, MINUTE
from streams.sources.files import ReadContext
from streams.sources.live.jma import JmaFeed
from streams.sources.live.polling import FeedError
from tests.jma.generated import OFFICE, OTARU, JmaSite, telegram
from tests.live.server import Fault, FeedServer

NOW = int(time.time())


class Rig:
    def __init__(self, server):
        self.server, self.levels = server, JmaLevels()
        self.site = JmaSite(server, NOW - 10 * MINUTE, recent_from=NOW - 2 * HOUR)
        self.context = ReadContext(on_jma=self.levels.take, offices={OFFICE})
        self.feed = JmaFeed(server.source_options(poll=1e-6), self.context)

    def put(self, time, kinds, **settings):
        office = settings.get("office", OFFICE)
        return self.site.put(
            settings.get("sent", time), "VPWW60", telegram("VPWW60", time, kinds, **settings), office
        )

    def poll(self):
        """Gives the paths that were asked for."""

        async def run():
            return [record async for records in self.feed.poll() for record in records]

        self.server.requests.clear()
        assert asyncio.run(run()) == []  # nothing for the engine
        return list(self.server.requests)

    @property
    def level(self):
        return self.levels.get(OTARU, "heavy_snow")["level"]


@pytest.fixture
def rig():
    with FeedServer() as server:
        yield Rig(server)


def test_it_starts_from_the_weeks_newest_telegram_and_then_fetches_only_what_is_new(rig):
    rig.put(NOW - 3 * DAY, "12 発表")
    standing = rig.put(NOW - 2 * DAY, "06 発表 12")
    assert rig.poll() == ["/feed/extra.xml", "/feed/extra_l.xml", standing]
    assert (rig.level, rig.levels.is_stale(NOW), rig.feed.warning) == ("warning", False, "")
    assert rig.poll() == ["/feed/extra.xml"]
    lifted = rig.put(NOW, "06 解除")
    assert rig.poll() == ["/feed/extra.xml", lifted]
    assert rig.level == "none"


def test_it_goes_back_past_a_drill_and_a_cancellation(rig):
    rig.put(NOW - HOUR, "06 発表 12")
    rig.put(NOW - HOUR, {}, sent=NOW - 50 * MINUTE, info="取消")
    rig.put(NOW - 20 * MINUTE, "36 発表", status="訓練")
    rig.poll()
    assert rig.level == "advisory"
    assert rig.poll() == ["/feed/extra.xml"]


def test_after_an_outage_the_long_list_fills_the_gap(rig):
    rig.poll()
    rig.put(NOW - 8 * MINUTE, "06 発表")
    rig.site.update(NOW, recent_from=NOW - 5 * MINUTE)
    assert "/feed/extra_l.xml" in rig.poll()
    assert rig.level == "warning"


def test_a_long_list_that_lags_closes_the_gap_once_it_reaches_where_we_began(rig):
    files, lagging = rig.server.files, []
    for time_ in (NOW - 3 * HOUR, NOW - HOUR):
        rig.site.update(time_)
        lagging.append(files["/feed/extra_l.xml"])
    rig.site.update(NOW - 10 * MINUTE)
    files["/feed/extra_l.xml"] = lagging[0]
    rig.poll()
    assert "does not reach" in rig.feed.warning
    rig.put(NOW - 20 * MINUTE, "06 発表")
    rig.site.update(NOW, recent_from=NOW - 30 * MINUTE)
    files["/feed/extra_l.xml"] = lagging[1]
    rig.poll()
    assert (rig.feed.warning, rig.levels.is_stale(NOW)) == ("", False)


def test_without_the_long_list_it_shows_what_it_has_but_does_not_vouch_for_it(rig):
    rig.put(NOW - HOUR, "06 発表")
    rig.server.faults["extra_l"].append(Fault(503))
    rig.poll()
    assert (rig.level, rig.levels.feed) == ("warning", None)
    assert "may be missing" in rig.feed.warning
    rig.poll()
    assert (rig.levels.is_stale(NOW), rig.feed.warning) == (False, "")


@pytest.mark.parametrize("fault", [Fault(404), Fault(body=b"<html>busy</html>"), Fault(body=b"<Report")])
def test_a_telegram_that_cannot_be_read_is_said_and_tried_again(rig, fault):
    rig.put(NOW - HOUR, "12 発表")
    rig.server.faults[rig.put(NOW, "06 発表 12")].append(fault)
    rig.poll()
    assert (rig.level, rig.levels.feed) == ("advisory", None)
    assert "1 telegram could not be read" in rig.feed.warning
    rig.poll()
    assert (rig.level, rig.levels.is_stale(NOW), rig.feed.warning) == ("warning", False, "")


def test_one_telegram_that_always_fails_holds_up_no_other(rig):
    rig.server.faults[rig.site.put(NOW - HOUR, "VPWW59", b"")].extend([Fault(500)] * 2)
    rig.put(NOW - 2 * HOUR, "06 発表")
    for _ in range(2):
        with pytest.raises(FeedError, match="500"):
            rig.poll()
    assert (rig.level, rig.levels.feed) == ("warning", None)


def test_a_frozen_list_is_stale_though_it_answers(rig):
    rig.site = JmaSite(rig.server, NOW - DAY, recent_from=NOW - 2 * DAY)
    rig.poll()
    assert rig.feed.warning.startswith("frozen")
    assert rig.levels.is_stale(NOW)


def test_a_page_in_place_of_the_list_is_a_fault(rig):
    rig.server.faults["extra.xml"].append(Fault(body=b"<html>maintenance</html>"))
    with pytest.raises(FeedError, match=r"extra\.xml: not an Atom feed"):
        rig.poll()


def test_our_offices_come_first_and_a_backlog_leaves_the_other_feeds_their_turn(rig):
    rig.feed = JmaFeed(rig.server.source_options(), rig.context)
    for number in range(30):
        rig.put(NOW - HOUR, {f"{number:02}99900": "12 発表"}, office=f"{number:02}9000")
    ours = rig.put(NOW - 3 * HOUR, "06 発表")
    assert rig.poll()[2] == ours
    assert (rig.levels.feed, rig.feed.interval) == (None, 1)
    rig.poll()
    assert (len(rig.levels.records()), rig.levels.is_stale(NOW), rig.feed.interval) == (31, False, MINUTE)


def test_one_process_fetches_only_its_own_offices(rig):
    rig.context.wanted_stations = ()
    foreign = rig.put(NOW, {"0121400": "12 発表"}, office="011000")
    assert foreign not in rig.poll()
