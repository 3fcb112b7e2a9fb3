"""Spaces that look ordinary, as they come with text pasted from a web page or typed through an IME."""

import pytest

from criteria.errors import InputError
from criteria.rules.document import read_document

TEXT = 'area: "0120300"\nstations:\n  - id: a\n    zone: lowland\n  - b\nname: 小樽市\n'


@pytest.mark.parametrize(
    ("space", "name"), [("\t", "a tab"), ("\xa0", "a no-break space"), ("\u3000", "a full-width space")]
)
@pytest.mark.parametrize(
    ("before", "after", "line"),
    [
        ("  - id", "{0}{0}- id", 3),
        ("    zone", "{0}zone", 4),
        ("    zone", "  {0} zone", 4),
        ("  - b", "{0}- b", 5),
    ],
)
def test_in_an_indent(space, name, before, after, line):
    with pytest.raises(InputError, match=rf"rules:{line}: column \d is {name}"):
        read_document(TEXT.replace(before, after.format(space)), "rules")


@pytest.mark.parametrize(
    ("before", "line"), [("area: ", 1), ("id: ", 3), ("zone: ", 4), ("name: ", 6), ("\n  - ", 3)]
)
def test_after_a_colon_or_a_dash(before, line):
    with pytest.raises(InputError, match=rf"rules:{line}: column \d+ is a no-break space"):
        read_document(TEXT.replace(before, before[:-1] + "\xa0", 1), "rules")


def test_inside_a_value_they_are_text():
    text = "name: 小樽\u3000市\nnote: |\n  \u3000a:\xa0b\nzone:\tsea\n"
    assert read_document(text, "rules").plain() == {
        "name": "小樽\u3000市",
        "note": "\u3000a:\xa0b\n",
        "zone": "sea",
    }
