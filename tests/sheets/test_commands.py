from pathlib import Path

import pytest

from criteria.errors import InputError
from criteria.rules.files import SHIPPED
from streams.authoring.series_notation import parse_levels, parse_values

FIXTURE = Path(__file__).parents[1] / "fixtures" / "rule-tests-v1.test.yaml"
OTARU = (SHIPPED / "0120300-otaru.yaml").read_text("utf-8")
RAILWAY = """
version: 1
area: "0120300"
name: "小樽\\e[31m市"
office: "016000"
stations: [bridge]
own_hazards:
  railway_wind: {name: 運転規制, name_en: Railway Wind, hold: 0}
own_criteria:
  - {hazard: railway_wind, level: warning, when: {for: 2h, that: wind_speed >= 25}}
"""
TEST = "tests:\n  - area: 0120300\n    start: 2026-01-10T01:00\n    series: {%s}\n    expect: {%s}\n"


def test_check_names_the_line_of_each_bad_file(kijun, write):
    write("rules/a.yaml", RAILWAY.replace("wind_speed", "wind_sped"))
    write("rules/b.yaml", RAILWAY)
    result = kijun("check", write("rules/c.yaml", RAILWAY).parent)
    assert result.exit_code == 1 and "1 valid, of which 0 lack something; 2 invalid" in result.stderr
    assert "a.yaml:10: unknown quantity 'wind_sped'; did you mean `wind_speed`?" in result.stderr
    assert "c.yaml: area 0120300 is also in" in result.stderr


def test_show_in_both_languages(kijun):
    english, japanese = kijun("show", "0350300").stdout, kijun("show", "野田村", "--lang", "ja").stdout
    assert "  Heavy Snow Warning\n" in english and "    - upland: 12 h snowfall ≥ 50 cm\n" in english
    assert "  大雪警報\n" in japanese and "    - 山地: 12時間降雪の深さ ≥ 50 cm\n" in japanese
    assert "$several_days 「数日」 = 4" in english and "Unofficial" in english and "非公式" in japanese
    assert "小樽市" not in english and "大雪" not in kijun("show", "0350300", "--hazard", "fog").stdout
    assert "'札幌市' is neither a file nor an area" in kijun("show", "札幌市").stderr


def test_show_keeps_a_users_text_from_driving_the_terminal(kijun, write):
    shown = kijun("show", write("a.yaml", RAILWAY)).stdout
    assert "小樽 [31m市" in shown and "Railway Wind Warning\n    - wind ≥ 25 m/s for 2h" in shown


def test_diff(kijun, write):
    changed = OTARU.replace("snowfall_12h >= 50", "snowfall_12h >= 45").replace("最低気温3℃", "最低気温 3℃")
    old, new = write("old/a.yaml", OTARU), write("new/a.yaml", changed + "holds: {fog: 2h}\n")
    write("new/b.yaml", RAILWAY.replace("0120300", "0120400").replace("\\e[31m", ""))
    assert kijun("diff", old.parent, new.parent).stdout.splitlines() == [
        "0120300 小樽市",
        "  Heavy Snow Warning",
        "    - 12 h snowfall ≥ 50 cm",
        "    + 12 h snowfall ≥ 45 cm",
        "  Frost Advisory (wording only)",
        "    - 最低気温3℃以下",
        "    + 最低気温 3℃以下",
        "  holds",
        "    + fog: 2h",
        "+ 0120400 小樽市",
    ]
    assert "- 0120400" in kijun("diff", new.parent, old).stdout
    assert [kijun("diff", old, other, "--exit-code").exit_code for other in (old, new)] == [0, 1]


def test_series_expand_as_promtools_do():
    assert parse_values("1 -2.5 _ 10+5x2 1-0.1x3 7x1 _x2") == [
        *(1, -2.5, None, 10, 15, 20, 1, 0.9, 0.8, 0.7, 7, 7, None, None)
    ]
    assert parse_levels("nonex1 _ warning") == ["none", "none", None, "warning"]
    for line in ("1+2", "nan", "1,2", "1x999999999", "x3"):
        with pytest.raises(InputError):
            parse_values(line)


def test_the_stored_test_file_passes(kijun):
    result = kijun("test", FIXTURE)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "6 passed, 0 failed"), result.stdout


def test_a_users_own_hazard_is_tested_by_the_rules_beside_the_file(kijun, write):
    write("rules/a.yaml", RAILWAY)
    path = write(
        "rules/a.test.yaml", TEST % ("wind_speed: 0x1 25x1 24", "railway_wind: _ nonex1 warning none")
    )
    assert kijun("test", path.parent).stdout.endswith("1 passed, 0 failed\n")


def test_a_failure_says_where_and_why(kijun, write):
    result = kijun("test", write("a.test.yaml", TEST % ("wind_speed: 5 12.5 13", "wind: none advisoryx1")))
    assert result.exit_code == 1
    for line in (
        "a.test.yaml:2)",
        "wind at step 2 (2026-01-10T02:00:00+09:00): expected advisory, got none",
        "16091 wind_speed is 12.5, needs >= 13 m/s",
        "all steps: nonex1 advisory",
    ):
        assert line in result.stdout


def test_an_impossible_reading_fails_the_test(kijun, write):
    result = kijun("test", write("a.test.yaml", TEST % ("wind_speed: 999", "wind: unknown")))
    assert result.exit_code == 1 and "a reading was refused" in result.stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEST % ("wind_sped: 1", "wind: none"), ":4: unknown value 'wind_sped'; did you mean `wind_speed`?"),
        (TEST % ("札幌 wind_speed: 1", "wind: none"), ":4: unknown value '札幌'"),
        (TEST % ("temperature_min: 1", "frost: none"), ":4: temperature_min is a day's value"),
        (TEST % ("wind_speed: 1", "wnd: none"), ":5: unknown key 'wnd'"),
        (TEST % ("wind_speed: 1", "wind: advisry"), ":5: unknown value 'advisry'"),
        (TEST % ("wind_speed: 1", "wind: _"), "nothing is expected"),
        ("version: 2\n" + TEST, ":1: format version 2 is not known"),
        ("tests: []", "there are no tests"),
    ],
    ids=range(8),
)
def test_a_bad_test_file_is_refused_with_its_line(kijun, write, text, message):
    result = kijun("test", write("a.test.yaml", text.replace("%s", "")))
    assert result.exit_code == 1 and message in result.stderr
