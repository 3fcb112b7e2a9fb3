"""Reading a rule file in parts is only quicker: it gives what reading it whole gives, or nothing."""

import random

import pytest

from criteria import limits
from criteria.rules.document import read_document
from criteria.rules.files import SHIPPED, rule_paths
from criteria.rules.parts import area_in_parts
from criteria.rules.reading import area_from

TEXTS = {path.stem: path.read_text("utf-8") for path in rule_paths(SHIPPED)}
SMALL = """version: 1
area: "0120300"
name: 小樽市
office: "016000"
criteria:
  - hazard: wind
    level: warning
    wording: |+
      平均風速

    when: wind_speed >= 18 m/s

# A remark.
  - {hazard: wind, level: advisory, when: wind_speed >= 13 m/s}
issuer: 札幌管区気象台
cells:
  lowland: [64405699, 64405787,
    64405788]
  upland: [64406608]
"""
SCRAPS = (
    *('"', "'", "[", "]", "{", "}", "#", "\t", " ", "\n", ",", "9", "\u2028", "\u3000", "&a ", "*a", "|\n"),
    *("---\n", "criteria:\n", "cells:\n", "  - ", "  upland: [64406609]\n", 'name_en: "\n', '"\n', "<<:\n"),
)


def whole(text):
    return area_from(read_document(text, ""))


@pytest.mark.parametrize("text", [SMALL, *TEXTS.values()], ids=["small", *TEXTS])
def test_files_as_kijun_writes_them_are_read_in_parts(text):
    assert repr(area_in_parts(text)) == repr(whole(text))


def test_areas_share_the_rows_that_they_have_in_common():
    first, second = area_in_parts(SMALL), area_in_parts(SMALL.replace("13 m/s", "12 m/s"))
    assert first.criteria[0] is second.criteria[0]
    assert first.criteria[1] != second.criteria[1]


def test_a_damaged_file_gives_the_same_or_nothing():
    chance, read = random.Random(1), 0
    for _ in range(3000):
        lines = SMALL.splitlines(keepends=True)
        for _ in range(chance.randint(1, 3)):
            line = lines[number := chance.randrange(len(lines))]
            cut = chance.choice([0, 0, chance.randrange(len(line) + 1)])
            scrap = line[:cut] + chance.choice(SCRAPS) + line[cut:]
            lines[number] = chance.choice([scrap, scrap, scrap, "", line + chance.choice(lines)])
        if area := area_in_parts(text := "".join(lines)):
            assert repr(area) == repr(whole(text)), text
            read += 1
    assert read > 100


def test_rows_inside_a_quotation_are_no_rows():
    quoted = SMALL.replace("criteria:\n", "name_en: '\ncriteria:\n").replace(
        "issuer:", "'\ncriteria:\nissuer:"
    )
    assert whole(quoted).criteria == ()
    assert area_in_parts(quoted) is None


def test_the_limit_on_nodes_counts_all_the_parts(monkeypatch):
    monkeypatch.setattr(limits, "RULE_FILE_NODES", read_document(SMALL, "").size - 1)
    assert area_in_parts(SMALL) is None
