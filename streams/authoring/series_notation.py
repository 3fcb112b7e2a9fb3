"""A series on one line, as `promtool` writes it.

1 2 3    three steps             10+5x3   10 15 20 25
_        a step with no value    7x2      7 7 7
_x3      three such steps        nonex2   none none none
"""

import re
from decimal import Decimal

from criteria.errors import InputError, quoted
from criteria.rules.document import one_of
from criteria.vocabulary import Level

MOST_STEPS = 10_000

_NUMBER = r"\d{1,9}(?:\.\d{1,9})?"
_TERM = re.compile(r"(?P<what>.+?)(?:[x×](?P<times>\d{1,9}))?")
_VALUE = re.compile(rf"(?P<start>[-+]?{_NUMBER})(?P<step>[-+]{_NUMBER})?")


def _terms(line: str) -> list[tuple[str, int]]:
    """Each term, with the number of steps that it stands for."""
    terms = []
    for word in line.split():
        match = _TERM.fullmatch(word)
        what, times = (match["what"], match["times"]) if match else (word, None)
        terms.append((what, 1 if times is None else int(times) + (what != "_")))
    if sum(steps for _, steps in terms) > MOST_STEPS:
        raise InputError(f"the series has more than the limit of {MOST_STEPS:,} steps")
    return terms


def parse_values(line: str) -> list[float | None]:
    values: list[float | None] = []
    for what, steps in _terms(line):
        if what == "_":
            values += [None] * steps
        elif (match := _VALUE.fullmatch(what)) and (steps > 1 or not match["step"]):
            start, step = Decimal(match["start"]), Decimal(match["step"] or 0)
            values += [float(start + at * step) for at in range(steps)]
        else:
            raise InputError(f"{quoted(what)} is not a number, `_`, or a run like 10+5x3")
    return values


def parse_levels(line: str) -> list[Level | None]:
    return [
        level
        for what, steps in _terms(line)
        for level in [None if what == "_" else one_of(what, list(Level))] * steps
    ]
