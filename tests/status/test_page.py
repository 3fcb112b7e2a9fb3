"""The status page in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from criteria.engine.engine import Engine
from criteria.times import DAY, HOUR
from streams.outputs.status import EngineStatus
from tests.browser import chromium, visit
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
    assert [button.inner_text() for button in shown] == ["Adv", "○", "?", "n/c"]
    assert [button.get_attribute("aria-label").rpartition(": ")[2] for button in shown] == [
        "Advisory",
        "Below the criteria",
        "No data",
        "Not configured",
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
        page.locator(f"[data-area='{OTARU}']").get_by_role("button", name="No data").tap()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        cell(page, "fog").tap()
        expect(page.locator(".check").first).to_contain_text("5,000 m")
        assert page.locator("#why").evaluate("why => why.scrollWidth") == 360
