import csv
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria.rules import conditions as c
from criteria.rules.files import SHIPPED, read_area
from criteria.rules.standard import ANNEX_CRITERIA, FLOOD
from criteria.sheets.compiler import Fate, compile_sheet
from criteria.sheets.labels import HAZARD_KEYS
from criteria.vocabulary import HAZARDS, RAISED_LEVELS
from streams.authoring.sheet_files import read_sheet_file
from tests.sheets.support import TOWNS, compiled, essentials, rules, said


def text_of(shared, town):
    return (shared / "sheets" / f"{town}.txt").read_text("utf-8")


@pytest.mark.parametrize("town", TOWNS)
def test_a_shipped_file_is_what_an_import_writes(shared, kijun, tmp_path, town):
    assert kijun("import", shared / "sheets" / f"{town}.txt", "--out", tmp_path).exit_code == 0
    name = f"{TOWNS[town]}-{town}.yaml"
    assert read_area(tmp_path / name) == read_area(SHIPPED / name)


@pytest.mark.parametrize(
    ("town", "rows", "blank", "judgement"),
    [
        ("otaru", 40, [], []),
        ("yubetsu", 40, [], []),
        ("noda", 39, [], ["融雪"]),
        ("takasago", 40, ["融雪", "着氷"], []),
        ("saza", 39, ["融雪"], []),
    ],
)
def test_no_row_is_lost(shared, town, rows, blank, judgement):
    sheet = compiled(text_of(shared, town))
    by_fate = {fate: [row.row.label for row in sheet.rows if row.fate is fate] for fate in Fate}
    assert (len(sheet.rows), by_fate[Fate.BLANK], by_fate[Fate.JUDGEMENT]) == (rows, blank, judgement)
    assert not by_fate[Fate.PARTLY] + by_fate[Fate.NO_RULE] + by_fate[Fate.DOUBTFUL] + list(sheet.notes)
    assert {(row.hazard, row.level) for row in sheet.criteria} == {
        (key, level) for key, hazard in HAZARDS.items() for level in RAISED_LEVELS if hazard.code(level)
    }


@pytest.mark.parametrize("town", TOWNS)
def test_the_national_rows_compile_to_the_standard_ones(shared, town):
    standard = {(row.hazard, row.level, row.when, row.lead) for row in ANNEX_CRITERIA + FLOOD}
    ours = {row for row in rules(text_of(shared, town)) if row[0] in ("heavy_rain", "landslide", "flood")}
    assert ours == standard


_THRESHOLD = re.compile(r"(?<![\d.~])\d+(?:\.\d)?(?=m/s|cm|mm|hPa|%|個|m|℃(?!くらい|~))")


def numbers_in(criteria):
    found = set()
    for node in (node for row in criteria if row.when for node in c.walk(row.when)):
        for name in ("threshold", "cluster", "pressure", "max_wind"):
            found |= set(map(float, re.findall(r"[\d.]+", str(getattr(node, name, "")))))
    return found


@settings(max_examples=25)
@given(town=st.sampled_from(list(TOWNS)), random=st.randoms(use_true_random=True))
def test_numbers_changed_on_a_sheet_are_found_in_the_same_rows(shared, town, random):
    text = text_of(shared, town)
    fresh = iter(random.sample(range(101, 900), 100))
    changed = _THRESHOLD.sub(lambda old: str(next(fresh)) + (".5" if "." in old[0] else ""), text)
    before, after = compiled(text), compiled(changed)
    assert sum(len(_THRESHOLD.findall(row.row.wording)) for row in after.rows) > 30
    for old, new in zip(before.rows, after.rows, strict=True):
        assert replace(new, doubts=()).fate is old.fate
        written = set(map(float, _THRESHOLD.findall(new.row.wording)))
        assert written <= numbers_in(new.criteria)
        assert numbers_in(new.criteria) - written <= numbers_in(old.criteria)


@given(hours=st.integers(1, 48), days=st.integers(1, 14), month=st.integers(1, 12), lead=st.integers(1, 48))
@settings(max_examples=10)
def test_changed_periods_are_found_too(shared, hours, days, month, lead):
    text = (
        text_of(shared, "otaru")
        .replace("12時間降雪", f"{hours}時間降雪")
        .replace("18時間前", f"{lead}時間前")
    )
    text = text.replace("2日以上", f"{days}日以上").replace("5月~", f"{month}月~")
    advisories = {row.hazard: said(row) for row in compiled(text).criteria if row.level == "advisory"}
    assert advisories["heavy_snow"] == f"{hours} h snowfall ≥ 30 cm"
    assert f"up to {lead}h ahead" in advisories["storm_surge"]
    assert (
        f"in {month:02}-01..10-31 and daily mean against normal ≤ -5 °C on {days} days"
        in advisories["low_temperature"]
    )


_UNNAMED = "°C and $unnamed_temperature)"
_NEMURO = "land: (not 根室, not 納沙布: wind ≥ {0} m/s) or (根室: wind ≥ {1} m/s) or (納沙布: wind ≥ {1} m/s)"
# What each line of wordings.tsv says, in the file's order. `?` is left to judgement.
OTHER_TOWNS = [
    "24 h snowfall ≥ 30 cm | snow depth ≥ 50 cm and daily mean ≥ 5 °C",
    "upland: 24 h snowfall ≥ 40 cm | snow depth ≥ 50 cm and daily mean ≥ 5 °C on $continuing_days days running",
    "? | snow depth ≥ 100 cm and (daily mean ≥ 5 °C [金沢] or "
    "(change in daily mean ≥ 3 °C and $warming_rate and daily mean ≥ 0 °C [金沢]))",
    "snow depth ≥ 20 cm and snowfall ≥ 30 cm | snow depth ≥ 50 cm and (maximum ≥ 10 °C or ?)",
    "($near_freezing and $moderate_snow) for $several_hours",
    "Heavy Snow Advisory or above and > -2 °C",
    "? | ($near_freezing and $moderate_snow) for $several_hours",
    "?",
    "?",
    "((lowland: 24 h snowfall ≥ 20 cm) or (upland: 24 h snowfall ≥ 40 cm)) and ≥ -2 °C and ≤ 2 °C",
    "lowland: 6 h snowfall ≥ 30 cm or 12 h snowfall ≥ 40 cm | upland: 12 h snowfall ≥ 50 cm",
    "lowland: 12 h snowfall ≥ 20 cm | upland: 12 h snowfall ≥ 30 cm",
    "lowland: 12 h snowfall ≥ 15 cm | upland: 12 h snowfall ≥ 35 cm",
    "lowland: 12 h snowfall ≥ 10 cm | upland: 12 h snowfall ≥ 25 cm",
    "12 h snowfall ≥ 5 cm",
    "(in $early_frost or in $late_frost) and minimum ≤ 3 °C",
    f"in $summer and (daily mean against normal ≤ -5 {_UNNAMED} on 3 days running and 2 more"
    f" | in $winter and ((minimum ≤ -7 {_UNNAMED} or ?)",
    f"in $summer and (daily mean against normal ≤ -5~-4 {_UNNAMED} on $several_days days running"
    f" | in $winter and ((minimum ≤ -7 {_UNNAMED} or (minimum ≤ -5 {_UNNAMED} on $several_days days running)",
    "in 04-01..10-31 and maximum against normal ≤ -8 °C on 2 days running",
    f"{_NEMURO.format(12, 15)} | sea: wind ≥ 15 m/s",
    f"(({_NEMURO.format(10, 13)}) or (sea: wind ≥ 15 m/s)) and $with_blinding_snow",
]


@pytest.mark.parametrize("line", range(len(OTHER_TOWNS)))
def test_wordings_of_other_towns(shared, line):
    with (shared / "wordings.tsv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file, delimiter="\t"))
    assert len(lines) == len(OTHER_TOWNS)
    kind, wording = lines[line]["kind"], lines[line]["wording"]
    leaned_on = "大雪注意報\t12時間降雪の深さ1cm\n" if kind.startswith("着") else ""
    row = compiled(f"{leaned_on}{kind}\t{wording}").rows[-1]
    assert re.sub("「.*?」", "", said(row.criteria[0])) == OTHER_TOWNS[line]
    assert len(row.unknown) == OTHER_TOWNS[line].count("?")
    assert all(words in row.row.wording for words in row.unknown)


# What each line of cases/sheets/wordings.tsv says, in the file's order.
ONCE_MISREAD = [
    "24 h snowfall ≥ 40 cm | snow depth ≥ 70 cm and daily mean ≥ 4 °C",
    "1 h precipitation ≥ 35 mm | 3 h precipitation ≥ 70 mm | ?",
    "?",
    "land: visibility < 150 m | sea: visibility < 600 m",
    "1 h precipitation ≥ 55 mm",
    "12 h snowfall ≥ 22 cm",
    "wind ≥ 23 m/s",
    "((land: wind ≥ 11 m/s) or (sea: wind ≥ 14 m/s)) and $missing_footnote",
    "not 遠軽: wind ≥ 11 m/s | 遠軽: wind ≥ 14 m/s",
    "wind ≥ 11 m/s and $with_snow",
    "land: wind ≥ 11 m/s and $with_snow",
    "$lightning_damage",
    "lowland: 12 h snowfall ≥ 25 cm | upland: 12 h snowfall ≥ 45 cm",
    "lowland: 6 h snowfall ≥ 25 cm or 12 h snowfall ≥ 35 cm | upland: 12 h snowfall ≥ 55 cm",
    "in $winter and minimum ≤ -9 °C",
    "daily mean against normal ≤ -3 °C on 2 days running and 3 more",
    "lowland: minimum ≤ -12 °C and $unnamed_temperature"
    " | upland: minimum ≤ -18 °C and $unnamed_temperature and $height_band",
    "minimum humidity ≤ 35 % and effective humidity ≤ 55 %",
    "wind > 22 m/s",
]


def test_wordings_that_were_once_misread(shared):
    with (shared / "cases" / "sheets" / "wordings.tsv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file, delimiter="\t"))
    for line, expected in zip(lines, ONCE_MISREAD, strict=True):
        (row,) = compiled(f"{line['kind']}\t{line['wording'].replace(' // ', '<br>')}").rows
        (criterion,) = row.criteria
        assert re.sub("「.*?」", "", said(criterion)) == expected
        assert HAZARDS[criterion.hazard].titles(criterion.level)[0].endswith(line["kind"])
        assert not row.doubts


@pytest.mark.parametrize(
    "name",
    ["otaru-four-pages.pdf", "saza-one-page.pdf", "takasago-one-page.pdf", "otaru-pdftotext-layout.txt"],
)
def test_a_printed_sheet_gives_the_rules_of_its_text(shared, name):
    (sheet,) = read_sheet_file(shared / "cases" / "sheets" / name)
    assert essentials(compile_sheet(sheet)) == essentials(compiled(text_of(shared, name.split("-")[0])))


@pytest.mark.parametrize("town", TOWNS)
def test_no_lost_label_changes_another_rule_in_silence(shared, town):
    text = text_of(shared, town)
    whole = set(compiled(text).criteria)
    labels = "|".join(HAZARD_KEYS)
    for label in re.finditer(rf"(?m)(?:^|(?<=\t)|(?<=\| ))(?:{labels})(?=\t| \|)", text):
        for row in compiled(text[: label.start()] + text[label.end() :]).rows:
            changed = {(new.hazard, new.level, new.when) for new in row.criteria} - {
                (old.hazard, old.level, old.when) for old in whole
            }
            assert not changed or row.fate in (Fate.JUDGEMENT, Fate.DOUBTFUL), (label[0], row.row.wording)
