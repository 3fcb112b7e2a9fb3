"""The report of a replay: its data against the engine and the expected hours, and its page in a browser."""

import base64
import csv
import json
import re
import zlib
from dataclasses import replace

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from criteria.engine.engine import Engine
from criteria.records.readings import Readings
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.ruleset import RuleSet
from criteria.times import DAY, HOUR, parse_time
from streams.cli import main
from streams.outputs.report import Report
from streams.runners.replay import play
from tests.browser import chromium, visit
from tests.status.site import OTARU, hourly

NOON = parse_time("2022-01-10T12:00")


def data_of(path):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', path.read_text("utf-8"))[1])


def hazard_of(data, key):
    return next(hazard for hazard in data["areas"][0]["hazards"] if hazard["key"] == key)


def track_of(data, hazard):
    return json.loads(zlib.decompress(base64.b64decode(data["tracks"][hazard["plots"][0]["track"]])))


def report(path, chunks, **changes):
    ruleset = RuleSet(replace(area, **changes) for area in read_directory(SHIPPED) if area.code == OTARU)
    engine, made = Engine(ruleset), Report(ruleset)
    for chunk in chunks:
        made.add([chunk], play(engine, [chunk]).alerts)
    made.write(path)
    return data_of(path)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def decade(shared, tmp_path_factory):
    """札幌's ten years by 小樽市's rules, compared with a heavy snow advisory at 25 cm in place of 30."""
    directory = tmp_path_factory.mktemp("report")
    rules = next(SHIPPED.glob(f"{OTARU}*")).read_text("utf-8")
    (directory / "lower.yaml").write_text(rules.replace("snowfall_12h >= 30", "snowfall_12h >= 25"), "utf-8")
    path = directory / "report.html"
    arguments = [
        "--area",
        OTARU,
        "--station",
        "14163",
        "--hold",
        "0",
        "--report",
        path,
        "--compare",
        directory,
    ]
    result = CliRunner().invoke(
        main, ["replay", *map(str, [shared / "data/hourly/sapporo_2016-2025.csv", *arguments])]
    )
    assert result.exit_code == 0, result.output
    return path


def test_the_curve_crosses_its_threshold_in_the_expected_hours(decade, shared):
    data = data_of(decade)
    snow = hazard_of(data, "heavy_snow")
    track = track_of(data, snow)
    over = {
        track["start"] + at * track["width"] for at, value in enumerate(track["low"]) if (value or 0) >= 30
    }
    with (shared / "expected/sapporo_hours.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if (row["area"], row["hazard"]) == (OTARU, "heavy_snow")]
    assert over == {parse_time(row["time"]) for row in rows}
    assert sum(sum(hours) for _, hours in snow["runs"][0]["tallies"]) == len(rows)


def test_the_page_leads_from_the_decade_to_one_storm(decade, browser):
    with visit(browser, decade.as_uri()) as page:
        expect(page.locator("#detail h2")).to_have_text("Otaru City · Heavy Snow")
        expect(page.locator("#seasons tfoot")).to_contain_text("(+")
        expect(page.locator(".threshold.other")).to_have_count(1)
        expect(page.locator("#lanes [data-hazard=high_wave]")).to_contain_text("No data")
        expect(page.locator("#lanes [data-hazard=landslide]")).to_contain_text("Not configured")

        page.locator("#lanes").get_by_role("button", name="Avalanche").click()
        record = re.compile("24 h snowfall: 0 to 60 cm")
        expect(page.get_by_role("img", name=record)).to_be_visible()
        page.locator("#seasons").get_by_role("button", name="Winter 2021/22").click()
        expect(page.locator("#range")).to_have_text("2021-11-01 00:00 to 2022-05-01 00:00 JST")
        page.locator("#episodes").get_by_role("button", name="2022-02-06").first.click()
        expect(page.locator("#range")).to_contain_text("2022-02-05")
        expect(page.get_by_role("img", name=re.compile("24 h snowfall: .* to 60 cm"))).to_be_visible()

        page.get_by_role("button", name="日本語").click()
        expect(page.locator("#detail h2")).to_have_text("小樽市 · なだれ")


def test_dragging_zooms_and_names_stay_text(browser, tmp_path):
    name = "</script><b>$data & co</b>"
    report(tmp_path / "r.html", [hourly(NOON, snowfall_1h=[3] * 97)], name=name, name_en=name)
    with visit(browser, (tmp_path / "r.html").as_uri()) as page:
        expect(page.locator("#detail h2")).to_have_text(f"{name} · Heavy Snow")
        expect(page.locator("#range")).to_have_text("2022-01-06 12:00 to 2022-01-10 12:00 JST")
        box = page.locator("#lanes [data-hazard=heavy_snow] svg").bounding_box()
        page.mouse.move(box["x"] + box["width"] * 0.25, box["y"] + 5)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] * 0.5, box["y"] + 5)
        page.mouse.up()
        expect(page.locator("#range")).to_have_text(re.compile(r"2022-01-07 1.* to 2022-01-08 1"))


@pytest.mark.parametrize(
    ("chunks", "shown"), [([], "#empty"), ([hourly(NOON, wind_speed=[20])], "#episodes tbody tr")]
)
def test_a_replay_of_nothing_or_of_one_moment_has_a_page(browser, tmp_path, chunks, shown):
    report(tmp_path / "r.html", chunks)
    with visit(browser, (tmp_path / "r.html").as_uri()) as page:
        expect(page.locator(shown)).to_be_visible()


def test_a_silence_is_a_gap_however_the_replay_was_chunked(tmp_path):
    before, after = hourly(NOON, wind_speed=[5, 14, 5]), hourly(NOON + 5 * DAY, wind_speed=[5, 19, 5])
    whole = Readings.join([before, after])
    data = report(tmp_path / "whole.html", [whole])
    assert data == report(tmp_path / "rows.html", [whole[row : row + 1] for row in range(len(whole))])
    wind = hazard_of(data, "wind")
    assert track_of(data, wind)["low"] == [5, 14, 5, *[None] * 117, 5, 19, 5]
    assert wind["missing"] == [117]


def test_a_century_between_readings_thins_the_curve_and_keeps_its_peaks(tmp_path):
    chunks = [hourly(NOON - 36500 * DAY, wind_speed=[5, 14, 5]), hourly(NOON, wind_speed=[5, 19, 5])]
    data = report(tmp_path / "r.html", chunks)
    track = track_of(data, hazard_of(data, "wind"))
    assert track["width"] > HOUR
    assert {14, 19} <= set(track["high"])
    assert sum(track["known"]) == 6


def test_a_level_that_only_one_rule_set_raises_at_the_last_moment_is_a_difference(tmp_path):
    ruleset, gale = RuleSet(read_directory(SHIPPED)), [hourly(NOON, wind_speed=[20])]
    made = Report(ruleset)
    made.add(gale, play(Engine(ruleset), gale).alerts)
    made.compare(RuleSet([]), [])
    made.write(tmp_path / "r.html")
    assert hazard_of(data_of(tmp_path / "r.html"), "wind")["differences"] == [
        [NOON, NOON + 1, "warning", "none"]
    ]


def test_an_episode_says_what_it_rests_on(browser, tmp_path):
    run = hourly(NOON + 2 * HOUR, issued=NOON, wind_speed=[9, 14])
    report(tmp_path / "r.html", [hourly(NOON, wind_speed=[5]), run])
    with visit(browser, (tmp_path / "r.html").as_uri()) as page:
        expect(page.locator("#episodes tbody")).to_contain_text("on a forecast; wind 14 ≥ 13 m/s")
