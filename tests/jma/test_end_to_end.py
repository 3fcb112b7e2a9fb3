"""JMA's sample telegrams and a real AMeDAS map, from a loopback server through Kafka to the map in Chromium."""

import json
import time

from playwright.sync_api import expect

from criteria.rules.area import Area, Criterion, Station
from criteria.rules.files import format_area
from criteria.rules.notation import parse_condition
from criteria.times import HOUR
from criteria.vocabulary import Level, Zone
from tests.browser import chromium, visit
from tests.jma.generated import JmaSite, telegram
from tests.kafka import wait_for
from tests.live.server import FeedServer
from tests.status import japan

SOYA, WAKKANAI, SARUFUTSU = "011000", "0121400", "0151100"
YELLOW, RED = "rgb(242, 231, 0)", "rgb(255, 40, 0)"


def write_rules(directory, shared):
    """Real towns, cells and stations. The threshold is made up, to fall between the two stations' winds."""
    cells = {code: cells for (code, _), cells in japan.municipalities(shared / japan.CELLS).items()}
    criteria = (Criterion("wind", Level.ADVISORY, parse_condition("wind_speed >= 6 m/s")),)
    for code, name, station in ((WAKKANAI, "稚内市", "11001"), (SARUFUTSU, "猿払村", "11061")):
        land = {Zone.LOWLAND: tuple(cells[code[:5]])}
        area = Area(code, name, SOYA, criteria=criteria, stations=(Station(station),), cells=land)
        (directory / f"{code}.yaml").write_text(format_area(area), "utf-8")


def test_telegrams_and_readings_reach_the_map(kafka, shared, tmp_path):
    write_rules(tmp_path, shared)
    rules, now = ("--criteria", tmp_path), int(time.time())
    worker = kafka.worker(*rules, wait=False)
    with FeedServer() as server:
        # A map does not hold its own time, so it can pass for the present one.
        server.put_map(now - now % 600, (shared / "data/bosai/map/20210224150000.json").read_bytes())
        site = JmaSite(server, now, recent_from=now - HOUR)
        for path in sorted((shared / "data/telegrams").glob("15_16_0[3-7]_241226_*.xml")):
            site.put(now - 2 * HOUR, path.stem[-6:], path.read_bytes(), SOYA)
        kafka.start("feed", "amedas", "jma", *rules, *server.options(), "--history", "0", "--poll", "1s")
        worker.wait_until_ready()

        with chromium() as browser, visit(browser, worker.url) as page:
            wakkanai, sarufutsu = (
                page.locator(f"#map path[data-key='{code}']") for code in (WAKKANAI, SARUFUTSU)
            )
            expect(wakkanai).to_have_css("fill", YELLOW)
            expect(sarufutsu).to_have_class("area clear")
            expect(page.locator("#alerts li")).to_contain_text(["稚内市 reached Gale Advisory criteria"])
            expect(page.locator("#higher li")).to_contain_text(
                ["稚内市 Storm (ours: Advisory)", "猿払村 Storm"]
            )
            expect(page.locator("[data-age=jmaShort]")).to_have_class("fresh")
            page.locator("#layer-jma").click()
            expect(sarufutsu).to_have_css("fill", RED)
            wakkanai.dispatch_event("click")
            expect(page.locator(".jma-card")).to_contain_text("宗谷地方では、暴風に警戒してください。")
            expect(page.locator(".check")).to_contain_text("6.8 m/s / threshold ≥ 6 m/s")
            assert worker.metric("kijun_jma_higher_areas", hazard="wind") == 2
            assert worker.metric("kijun_jma_level", area=SARUFUTSU) == 3

            lifted = {WAKKANAI: "05 解除", SARUFUTSU: "05 解除"}
            site.put(now, "VPWW58", telegram("VPWW58", now, lifted, office=SOYA), SOYA)
            expect(page.locator(".jma-card")).to_contain_text("Nothing in force")

    assert [alert["level"] for alert in kafka.values(kafka.topics.alerts)] == ["advisory"]

    # A saved telegram is older, so compaction must not be left with it.
    assert kafka.run("feed", shared / "data/telegrams/15_16_04_250630_VPWW58.xml").returncode == 0
    kept = {record.key: json.loads(record.value) for record in kafka.records(kafka.topics.jma_warnings)}
    assert kept[f"{WAKKANAI}/wind".encode()]["level"] == "none"

    sent = kafka.run("declare", "猿払村", "暴風", "警報", "--for", "1h", *rules)
    assert sent.returncode == 0, sent.stderr
    (alert,) = wait_for(lambda: json.loads(worker.get(f"/api/alerts?area={SARUFUTSU}")[1]))
    assert alert["name"] == "暴風警報"
