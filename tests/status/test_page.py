"""The status page in a real browser."""

import re
import time

import numpy as np
import pytest
from playwright.sync_api import expect

from criteria.engine.engine import Engine
from criteria.records.places import mesh_codes
from criteria.records.telegrams import FeedCheck
from criteria.records.tiling import cell_tiles
from criteria.rules.area import Area, Station
from criteria.times import DAY, HOUR
from criteria.vocabulary import Zone
from streams.outputs.status import EngineStatus
from tests.browser import chromium, visit
from tests.jma.generated import parsed
from tests.status.site import OTARU, THIS_HOUR, Listed, hourly, serving, snowy_engine

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def site():
    with serving(EngineStatus(snowy_engine(THIS_HOUR - HOUR), generated=True)) as site:
        yield site


@pytest.fixture
def page(browser, site):
    with visit(browser, site.url) as page:
        yield page


def cell(page, hazard, area=OTARU):
    return page.locator(f"[data-area='{area}'] [data-hazard='{hazard}']")


def banner(page, name):
    return page.locator(f"#banners [data-banner={name}]")


def test_states_differ_in_text_as_well_as_colour(page):
    expect(cell(page, "heavy_snow")).to_have_css("background-color", "rgb(242, 231, 0)")
    shown = [cell(page, hazard) for hazard in ("heavy_snow", "fog", "dry_air", "landslide")]
    shown.append(cell(page, "wind", "0350300"))
    assert [button.inner_text() for button in shown] == ["Adv", "○", "n/m", "n/c", "?"]
    assert [button.get_attribute("aria-label").rpartition(": ")[2] for button in shown] == [
        "Advisory",
        "Below the criteria",
        "Not measured, so it cannot be detected",
        "Not configured",
        "No data",
    ]
    expect(page.locator(".unofficial")).to_contain_text("not a JMA warning")
    expect(banner(page, "generated")).to_be_visible()


def test_it_speaks_the_browsers_language_and_can_be_switched(browser, site):
    with visit(browser, site.url, locale="ja-JP") as page:
        expect(cell(page, "heavy_snow")).to_have_accessible_name("小樽市, 大雪: 注意報")
        page.get_by_role("button", name="English").click()
        page.reload()
        expect(cell(page, "heavy_snow")).to_have_accessible_name("Otaru City, Heavy Snow: Advisory")


def test_a_click_shows_why_and_all_of_it_follows_the_data(page, site):
    cell(page, "heavy_snow").click()
    advisory = page.locator(".criterion", has_text="Heavy Snow Advisory")
    expect(advisory).to_contain_text("36 cm / threshold ≥ 30 cm")
    expect(advisory.get_by_role("img").first).to_have_accessible_name(re.compile("lowest 0, highest 36"))

    site.judge(hourly(THIS_HOUR, snowfall_1h=[20]))
    expect(page.locator(".standing")).to_contain_text("Heavy Snow Warning")
    expect(advisory).to_contain_text("53 cm")
    expect(cell(page, "heavy_snow")).to_have_css("background-color", "rgb(255, 40, 0)")
    expect(page).to_have_title(re.compile("^Warning"))

    page.reload()
    expect(page.locator("#why-title")).to_have_text("Otaru City · Heavy Snow")


def on_map(page, area=OTARU):
    return page.locator(f"#map path[data-key='{area}']")


def test_the_map_shows_the_worst_or_one_hazard_and_opens_an_area(page, site):
    expect(on_map(page)).to_have_css("fill", "rgb(242, 231, 0)")
    expect(on_map(page, "0350300")).to_have_css("fill", re.compile("hatch"))
    page.locator("#hazard").select_option("wind")
    expect(on_map(page)).to_have_class(re.compile("clear|partial"))
    page.locator("#hazard").select_option("")

    site.judge(hourly(THIS_HOUR, snowfall_1h=[20]))
    expect(page.locator("#alerts li").first).to_contain_text("Otaru City rose to Heavy Snow Warning criteria")
    page.locator(f"#map .marker[data-key='{OTARU}']").click()
    expect(page.locator("#why-title")).to_have_text("Otaru City · Heavy Snow")
    expect(page.locator("#stations li").first).to_contain_text(
        re.compile(r"Warn小樽 16091 \d+ km \w+ of the centre")
    )
    expect(page.locator("#area-map [data-key='station 16091']")).to_have_css("fill", "rgb(255, 40, 0)")


def test_the_map_moves_and_zooms_and_a_drag_opens_nothing(page):
    marker = page.locator(f"#map .marker[data-key='{OTARU}']")
    expect(marker).to_be_visible()
    home, box = marker.get_attribute("transform"), marker.bounding_box()
    page.mouse.move(box["x"] + 10, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] - 50, box["y"] + 60, steps=3)
    page.mouse.up()
    expect(marker).not_to_have_attribute("transform", home)
    expect(page.locator("#why")).to_be_hidden()
    page.locator("#map").get_by_role("button", name="Zoom in").click()
    expect(page.locator("#map .ruler")).to_have_text("100 km")
    page.locator("#map").get_by_role("button", name="Show all").click()
    expect(marker).to_have_attribute("transform", home)
    page.locator("#search").fill("otaru")
    expect(page.locator("#map .ruler")).to_have_text(re.compile("^[25] km"))


def test_an_area_is_drawn_on_exactly_its_cells(browser):
    picture = ["aaaaa.a", "abb.aa.", "ab.aa.a", "aaaa.b."]  # a hole with a town in it, and corners that touch
    where = {name: [] for name in "ab."}
    for row, line in enumerate(picture):
        for column, name in enumerate(line):
            where[name].append((1500 + row, 1400 + column))
    cells = {name: tuple(int(mesh_codes(*place)) for place in where[name]) for name in "ab"}
    areas = [
        Area("a", "a", "1", cells={Zone.LOWLAND: cells["a"], Zone.UPLAND: cells["b"][:1]}),  # a border cell
        Area("b", "b", "1", cells={Zone.LOWLAND: cells["b"]}),
        Area("c", "c", "1", stations=(Station("s", latitude=35.4, longitude=135.4),)),
        Area("d", "d", "1"),
    ]
    records = [snowy_engine().levels()[0] | {"area": area.code} for area in areas]
    filled = "(path, places) => places.filter(([y, x]) => path.isPointInFill({x: x + .5, y: y + .5}))"
    every = [list(place) for places in where.values() for place in places]
    with serving(Listed(records, areas)) as site, visit(browser, site.url) as page:
        for name in "ab":
            assert list(map(tuple, on_map(page, name).evaluate(filled, every))) == where[name]
        expect(page.locator("#map .marker")).to_have_attribute("data-key", "c")


def test_jmas_warnings_are_marked_as_its_own_where_higher_and_when_stale(page, site):
    expect(page.locator("#layers")).to_be_hidden()
    now = int(time.time())
    site.source.jma.take(parsed("VPWW58", now, "05 発表", headline="<i>暴風</i>に警戒"))
    site.source.jma.take(parsed("VPWW60", now, "12 発表"))
    site.source.jma.take(FeedCheck(now - 3 * HOUR, now - 3 * HOUR))
    expect(page.locator("#board .higher")).to_have_accessible_name(re.compile("Storm: Below.* JMA: Warning"))
    expect(cell(page, "heavy_snow")).to_contain_text("JMA Adv")
    expect(page.locator("[data-kind=higher]")).to_have_text("1JMA is higher")
    expect(page).to_have_title(re.compile("JMA is higher"))
    expect(banner(page, "jmaStale")).to_be_visible()
    page.locator("#higher a").click()
    for words in (
        "Issued by JMA: Storm Warning",
        "Above our level",
        "<i>暴風</i>に警戒",
        "May be out of date",
    ):
        expect(page.locator(".jma-card")).to_contain_text(words)


def test_the_keyboard_reaches_a_reason_and_comes_back(page):
    expect(cell(page, "heavy_snow")).to_be_visible()
    page.locator("#order").focus()
    for key in ("Tab", "Enter", "End", "Home", "ArrowRight", "ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#why-title")).to_have_text("Otaru City · Landslide")
    expect(page.locator("#why-body")).to_contain_text("Needs")
    page.keyboard.press("Escape")
    expect(cell(page, "landslide")).to_be_focused()


def test_a_lost_connection_is_plain_and_mends_itself(page, site):
    expect(cell(page, "heavy_snow")).to_be_visible()
    site.stop()
    expect(banner(page, "lost")).to_be_visible()
    expect(page).to_have_title(re.compile("^Connection lost"))
    site.source.problem = "the feed is failing"
    site.start()
    expect(banner(page, "problem")).to_contain_text("the feed is failing")
    expect(banner(page, "lost")).to_have_count(0)


def test_stale_and_absent_data_are_plain(browser):
    source = EngineStatus(Engine(snowy_engine().ruleset))
    with serving(source) as site, visit(browser, site.url) as page:
        expect(banner(page, "waiting")).to_be_visible()
        expect(page.locator("#board .clear")).to_have_count(0)
        site.judge(hourly(THIS_HOUR - 3 * DAY, wind_speed=[2]))
        expect(banner(page, "stale")).to_contain_text("3 days ago")
        expect(page.locator(f"[data-area='{OTARU}'] .behind")).to_be_visible()


def test_a_browser_logs_in_with_the_token(browser):
    login = {"username": "anyone", "password": "s3cret"}
    with (
        serving(EngineStatus(snowy_engine()), "s3cret") as site,
        visit(browser, site.url, http_credentials=login) as page,
    ):
        expect(cell(page, "heavy_snow")).to_contain_text("Adv")


def test_names_stay_text(browser):
    name = '<b>A&B</b> "{0}" $& \''
    names = dict.fromkeys(("area_name", "area_name_en", "hazard", "hazard_name", "hazard_name_en"), name)
    records = [snowy_engine().levels()[0] | names]
    with serving(Listed(records)) as site, visit(browser, site.url) as page:
        expect(page.locator("tbody th span")).to_have_text(name)
        page.locator("td button").click()
        expect(page.locator("#why-title")).to_have_text(f"{name} · {name}")
        expect(page.locator("#why-body")).to_contain_text("another worker judges this area")
        expect(page.locator("b", has_text="A&B")).to_have_count(0)


def national():
    """1,770 generated areas, all clear but for three."""
    clear = [
        record | {"level": "none", "status": "ok", "lacks": []}
        for record in snowy_engine().levels()
        if record["area"] == OTARU
    ]
    raised = {(1500, "landslide"): "urgent", (900, "wind"): "warning", (1769, "fog"): "advisory"}
    return [
        record
        | {"area": f"{number:07}", "area_name": f"第{number}町", "area_name_en": f"Tōwn {number}"}
        | {"level": raised.get((number, record["hazard"]), "none")}
        for number in range(1770)
        for record in clear
    ]


def test_all_of_japan_is_worst_first_and_can_be_searched_and_filtered(browser):
    with serving(Listed(national())) as site, visit(browser, site.url) as page:
        names = page.locator("tbody th span")
        expect(page.locator("#count")).to_have_text("Showing 100 of 1,770 areas")
        assert names.all_inner_texts()[:4] == ["Tōwn 1500", "Tōwn 900", "Tōwn 1769", "Tōwn 0"]
        page.locator("#more").click()
        expect(names).to_have_count(200)
        for query in ("第１２３４町", "TOWN 1234", "0001234"):
            page.locator("#search").fill(query)
            expect(names).to_have_text(["Tōwn 1234"])
        page.locator("#search").clear()
        page.locator("[data-kind=warning]").click()
        page.locator("[data-kind=advisory]").click()
        expect(names).to_have_text(["Tōwn 900", "Tōwn 1769"])
        page.locator("#hazard").select_option("fog")
        expect(names).to_have_text(["Tōwn 1769"])


def test_on_a_phone_nothing_runs_off_the_screen(browser, site):
    with visit(browser, site.url, **PHONE) as page:
        expect(cell(page, "heavy_snow")).to_be_visible()
        expect(cell(page, "fog")).to_be_hidden()
        page.locator(f"[data-area='{OTARU}']").get_by_role("button", name="Not measured:").tap()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        cell(page, "fog").tap()
        expect(page.locator(".check").first).to_contain_text("5,000 m")
        assert page.locator("#why").evaluate("why => why.scrollWidth") == 360


def test_a_search_narrows_the_recent_alerts(page, site):
    site.judge(hourly(THIS_HOUR, snowfall_1h=[20]))
    expect(page.locator("#alerts")).to_contain_text("Otaru City")
    page.locator("#search").fill("noda")
    expect(page.locator("#alerts")).to_have_text("None yet.")


def test_a_level_is_tagged_as_a_forecasts_only_until_it_is_measured(page, site):
    site.judge(hourly(THIS_HOUR + HOUR, issued=THIS_HOUR - HOUR, wind_speed=[14, 15]))
    cell(page, "wind").click()
    expect(page.locator(".standing .caveat")).to_have_text("on a forecast")
    site.judge(hourly(THIS_HOUR, wind_speed=[13.5]))
    expect(page.locator(".standing .caveat")).to_have_count(0)
    expect(page.locator(".standing")).to_contain_text("Gale Advisory")


def test_the_outlook_shows_a_warning_that_is_still_beyond_its_lead(page, site):
    winds = [5] * 12 + [14] * 3 + [19] * 3 + [5] * 3
    site.judge(hourly(THIS_HOUR + 20 * HOUR, issued=THIS_HOUR - HOUR, wind_speed=winds))
    cell(page, "heavy_snow").click()
    bars = page.locator("#outlook [data-hazard=wind] .hours")
    expect(bars).to_have_text(["", "Adv", "Warn", "", ""])
    assert [bar.get_attribute("colspan") for bar in bars.all()] == ["12", "3", "3", "3", "3"]
    expect(bars.last.get_by_role("img")).to_have_accessible_name(re.compile("The forecast does not say"))
    expect(cell(page, "wind")).to_contain_text("○")


def test_each_cell_is_shown_against_its_threshold(page, site):
    (otaru,) = (area for area in site.source.areas() if area.code == OTARU)
    cells = otaru.cells[Zone.LOWLAND][:3]
    (tile,) = cell_tiles("wind_speed", cells, [THIS_HOUR], np.array([[19, 14, 4]]))
    site.judge(tile)
    cell(page, "wind").click()
    for code, kind in zip(cells, ("warning", "advisory", "clear"), strict=True):
        expect(page.locator(f"#area-map [data-key='cell {code}']")).to_have_class(re.compile(kind))
    worst = re.compile(rf"wind 19 / Warning at 18 m/s cell {cells[0]}, \d+ km \w+ of the centre")
    expect(page.locator("#cells li").nth(1)).to_contain_text(worst)


def test_a_spike_is_marked_wherever_it_shows(browser, site):
    site.judge(hourly(THIS_HOUR, wind_speed=[60]))
    with visit(browser, f"{site.url}?lang=ja") as page:
        expect(page.locator("#suspects")).to_contain_text("小樽 16091 平均風速 60 m/s: 急な変化")
        expect(page.locator(f"[data-area='{OTARU}'] .doubted")).to_be_visible()
        expect(page.locator("#alerts .caveat").first).to_have_text("疑わしい値による")
        cell(page, "wind").click()
        expect(page.locator(".standing .caveat")).to_have_text("疑わしい値による")
        expect(page.locator(".check").first).to_contain_text("急な変化")


def test_what_is_lacking_is_said_in_japanese(browser, site):
    with visit(browser, f"{site.url}?lang=ja#area={OTARU}&hazard=heavy_snow") as page:
        expect(page.locator("#reasons")).to_contain_text(
            "不足：2地点以上の50年に一度の積雪深（snow_depth_50y）"
        )
