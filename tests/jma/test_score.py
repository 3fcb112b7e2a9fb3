"""The arithmetic of the score, on generated readings and telegrams. It says nothing of how kijun does."""

import json

import pytest
from click.testing import CliRunner

from criteria.times import HOUR, MINUTE, format_time, parse_time
from streams.cli import main
from tests.jma.generated import OTARU, telegram

START = parse_time("2026-01-10T00:00")
CALM, GALE, STORM = 2, 14, 30  # m/s


def said(hour, kinds, minutes=0, kind="VPWW58", **settings):
    return telegram(kind, START + hour * HOUR + minutes * MINUTE, kinds, **settings)


def replay(directory, winds, telegrams, *options):
    """`winds` gives the speed from each hour on, up to hour 48."""
    speed, lines = CALM, []
    for hour in range(49):
        speed = winds.get(hour, speed)
        lines.append(
            json.dumps({"station": "A", "time": format_time(START + hour * HOUR), "wind_speed": speed})
        )
    (directory / "in").mkdir(parents=True)
    (directory / "in/readings.jsonl").write_text("\n".join(lines))
    for number, data in enumerate(reversed(telegrams)):
        (directory / f"in/{number}.xml").write_bytes(data)
    arguments = ["replay", directory / "in", "--area", OTARU, "--station", "A", "--hold", "0", *options]
    result = CliRunner().invoke(main, [*map(str, arguments), "--format", "jsonl"], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result


def scores(result):
    lines = (
        line.removeprefix("Against JMA, ") for line in result.stderr.splitlines() if "Against JMA" in line
    )
    return dict(line.rstrip(".").split(" or above: ") for line in lines)


WINDS = {4: GALE, 8: CALM, 20: GALE, 22: STORM, 24: CALM, 40: GALE, 42: CALM}
TELEGRAMS = [
    said(1, ""),
    *(said(5, "15 発表", 30), said(9, "15 解除")),  # ours began 90 minutes sooner
    *(said(12, "05 発表"), said(14, "05 解除")),  # missed
    *(said(19, "15 発表", 30), said(21, "05 発表 15"), said(23, "15 警報から注意報 05"), said(26, "15 解除")),
]


def test_caught_missed_ours_alone_and_the_lead(tmp_path):
    assert scores(replay(tmp_path, WINDS, TELEGRAMS)) == {
        "wind at advisory": "2 caught, 1 missed, 1 ours alone; median lead +30 min",
        "wind at warning": "1 caught, 1 missed, 0 ours alone; median lead -60 min",
    }


def test_telegrams_change_no_alert(tmp_path):
    alone, beside = replay(tmp_path / "a", WINDS, []), replay(tmp_path / "b", WINDS, TELEGRAMS)
    assert alone.stdout == beside.stdout != ""
    assert "JMA" not in alone.stderr


@pytest.mark.parametrize(
    ("telegrams", "expected"),
    [
        # Ours stands from hour 10 to hour 14.
        ([said(14, "15 発表")], "0 caught, 1 missed, 0 ours alone"),
        ([said(0, ""), said(14, "15 発表")], "0 caught, 1 missed, 1 ours alone"),
        ([said(11, "15 継続")], "1 caught, 0 missed, 0 ours alone"),
        ([said(-5, "15 発表")], "1 caught, 0 missed, 0 ours alone"),
        ([said(-9, "15 発表"), said(-5, "15 解除"), said(60, "15 発表")], "0 caught, 0 missed, 1 ours alone"),
        ([said(0, ""), said(11, "15 発表", status="訓練")], "0 caught, 0 missed, 1 ours alone"),
        (
            [said(0, ""), said(11, "15 発表"), said(11, {}, sent=START + 12 * HOUR, info="取消")],
            "0 caught, 0 missed, 1 ours alone",
        ),
        (
            [said(11, ""), said(11, "15 発表", sent=START + 12 * HOUR, info="訂正")],
            "1 caught, 0 missed, 0 ours alone; median lead +60 min",
        ),
    ],
)
def test_only_what_stood_while_both_are_known_is_scored(tmp_path, telegrams, expected):
    assert scores(replay(tmp_path, {10: GALE, 14: CALM}, telegrams)) == {"wind at advisory": expected}


def test_a_gale_under_jmas_snowstorm_is_not_ours_alone(tmp_path):
    assert "wind at advisory" not in scores(replay(tmp_path, {10: GALE, 14: CALM}, [said(9, "13 発表")]))


def test_a_hazard_with_no_data_is_not_judged_rather_than_missed(tmp_path):
    result = replay(tmp_path, {}, [said(3, "16 発表", kind="VPWW59")])
    assert scores(result) == {"high_wave at advisory": "0 caught, 0 missed, 0 ours alone, 1 not judged"}
    assert "JMA had in force: 小樽市 波浪注意報" in result.stderr


def test_the_report_shows_the_score_and_jmas_lane(tmp_path):
    from playwright.sync_api import expect

    from tests.browser import chromium, visit

    replay(tmp_path, WINDS, TELEGRAMS, "--report", tmp_path / "out.html")
    with chromium() as browser, visit(browser, (tmp_path / "out.html").as_uri()) as page:
        cells = ["Storm", "Advisory", "2", "1", "1", "0", "+30", "−30 to +90"]
        expect(page.locator("#scores tbody tr").first.locator("td")).to_have_text(cells)
        expect(page.locator("#lanes [data-jma=wind]")).to_contain_text("12 h")
        expect(page.locator("#lanes [data-jma=fog]")).to_have_count(0)
