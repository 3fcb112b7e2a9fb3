import json
from pathlib import Path

import jsonschema
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria import limits
from criteria.engine.engine import Engine
from criteria.errors import InputError
from criteria.rules.files import SHIPPED, format_area, parse_area, read_area, read_directory, rule_paths
from criteria.rules.ruleset import OfficeRules, RuleSet
from tests.engine.scenes import WINTER, records, series

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "rules-v1.yaml"
TEXT = FORMAT_1.read_text("utf-8")
SCHEMA = json.loads((SHIPPED.parent / "schema.json").read_text("utf-8"))
FILES = pytest.mark.parametrize(
    "path",
    [FORMAT_1, *rule_paths(FORMAT_1.with_name("setup-v1")), *rule_paths(SHIPPED)],
    ids=lambda path: path.name,
)


def levels_in_a_storm(area):
    engine = Engine(RuleSet([area]))
    weather = series(WINTER, station="town", wind_speed=[20, 20], snowfall_1h=15, water_level=3)
    engine.judge(records(weather + series(WINTER + 3600, station="office", temperature=-4)))
    return {record["hazard"]: record["level"] for record in engine.levels() if record["seq"]}


def test_a_file_of_format_1_opens_and_judges():
    assert levels_in_a_storm(read_area(FORMAT_1)) == {
        "wind": "warning",
        "railway_wind": "warning",
        "heavy_snow": "advisory",
        "snow_accretion": "advisory",
        "low_temperature": "advisory",
    }


@FILES
def test_files_fit_the_schema(path):
    for text in (path.read_text("utf-8"), format_area(read_area(path))):
        jsonschema.validate(yaml.safe_load(text), SCHEMA)


def test_the_schema_refuses_a_misspelt_condition():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(TEXT.replace("any_measured", "any_measure")), SCHEMA)


@FILES
def test_an_area_survives_being_written_and_being_sent(path):
    area = read_area(path)
    assert parse_area(format_area(area), "written") == area
    rules = RuleSet([area]).offices[area.office]
    assert OfficeRules.from_data(json.loads(json.dumps(rules.to_data()))).version == rules.version


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "area.yaml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert read_directory(tmp_path) == [read_area(FORMAT_1)]


def test_an_unquoted_code_and_full_width_typing_read_the_same():
    typed = TEXT.replace("snowfall_12h >= ~30 cm", "snowfall_12h　≧　～３０cm").replace(
        "-4 °C, at", "−4℃, at"
    )
    assert parse_area(typed, "typed") == read_area(FORMAT_1)
    assert parse_area(TEXT.replace('"9900100"', "0120300"), "typed").code == "0120300"


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("version: 1", "version: 3", r":2: format version 3 is not known"),
        ("holds:", "hold:", r":19: unknown key 'hold'; did you mean `holds`"),
        ("wind_speed >= 18 m/s", "windspeed >= 18 m/s", r":31: unknown quantity 'windspeed'; did you mean"),
        ("wind_speed >= 18 m/s", "wind_speed >= 65 km/h", r":31: wind_speed is in m/s, not 'km/h'"),
        ("snowfall_12h", "snowfall_72h", r":36: .* limit of 48 hours"),
        ("11-01..04-30", "11-31..04-30", r":45: .* not a season"),
        ("$summer", "$sumer", r":40: .*did you mean `summer`"),
        ("moderate_snow: snowfall_1h >= 2 cm", "moderate_snow: {assume: moderate_snow}", "defined by itself"),
        ("in_force: heavy_snow", "in_force: snow_accretion", "goes in a circle"),
        ("in_force: heavy_snow", "in_force: fog", "no criterion for"),
        ("advisory: 2, warning: 3", "advisory: 3, warning: 2", ":15: a higher level's mark"),
        ("factor: 0.8", "factor: 80", ":18: .*80% is 0.8"),
        ("name_en: Test Town", "name: Test Town", ":5: 'name' is given twice"),
        ("name_en: Test Town", "name_en: [Test", ":6: not valid YAML"),
        ("issuer: 試験気象台", "issuer: " + "[" * 50 + "]" * 50, "nested more than"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named_with_its_line(old, new, complaint):
    with pytest.raises(InputError, match=rf"^area\.yaml.*{complaint}"):
        parse_area(TEXT.replace(old, new), "area.yaml")


def test_a_swapped_position_is_refused():
    swapped = "stations:\n  - {id: pier, latitude: 141.0, longitude: 43.2}\n"
    with pytest.raises(InputError, match=r"area\.yaml:\d+: 141\.0 is not within ±90"):
        parse_area(TEXT.replace("stations:\n", swapped, 1), "area.yaml")


def test_aliases_cannot_multiply_a_small_file():
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
    with pytest.raises(InputError, match="aliases are expanded"):
        parse_area(bomb, "bomb.yaml")


def test_an_oversized_file_and_a_repeated_area_are_refused(tmp_path):
    for name in ("a.yaml", "b.yaml"):
        (tmp_path / name).write_text(TEXT, "utf-8")
    with pytest.raises(InputError, match=r"also in a\.yaml"):
        read_directory(tmp_path)
    (tmp_path / "a.yaml").write_text("#" * (limits.RULE_FILE_BYTES + 1))
    with pytest.raises(InputError, match="larger than the limit"):
        read_directory(tmp_path)


@settings(max_examples=250)
@given(
    st.sampled_from(sorted(set(TEXT.replace(",", " ").replace("}", " ").replace("]", " ").split()))),
    st.sampled_from(
        [
            "",
            "0",
            "-1",
            "1e999",
            "9" * 30,
            "[]",
            "{}",
            "[[a]]",
            "~",
            "$about",
            "$with_snow",
            "0.5",
            "*x",
            "\x00",
        ]
    ),
)
def test_a_damaged_file_is_refused_or_can_be_judged(word, damage):
    try:
        area = parse_area(TEXT.replace(word, damage, 1), "area.yaml")
    except InputError as error:
        assert error.place.startswith("area.yaml")
    else:
        assert set(levels_in_a_storm(area).values()) <= {"none", "advisory", "warning"}
