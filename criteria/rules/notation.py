"""Conditions to and from the YAML that `criteria.rules.conditions` documents."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import assert_never, cast

from criteria.errors import InputError, quoted
from criteria.rules import conditions as c
from criteria.rules.document import Entry
from criteria.rules.values import (
    or_assumed,
    parse_amount,
    parse_days,
    parse_season,
    parse_window,
    written,
    written_duration,
)
from criteria.series.names import unit_of
from criteria.vocabulary import RAISED_LEVELS, Zone

_SIGNS = str.maketrans({"≥": ">=", "≧": ">=", "≤": "<=", "≦": "<=", "〜": "~"})
_COMPARISON = re.compile(r"(\w+)\s*(>=|<=|>|<)\s*(\$[a-z_]+|[-+~.\de]*\d)\s*(.*)")


def parse_condition(data: object) -> c.Condition:
    entry = data if isinstance(data, Entry) else Entry.of(data)
    if isinstance(entry.value, str):
        return entry.parsed(_comparison)
    for key in entry.mapping():
        if key in _FORMS:
            required, optional, build = _FORMS[key]
            return build(entry.fields((key, *required), optional))
    return entry.fail(f"expected a comparison like `wind_speed >= 18 m/s`, or one of {', '.join(_FORMS)}")


@lru_cache(maxsize=4096)  # most comparisons recur in hundreds of files
def _comparison(text: str) -> c.Compare:
    match = _COMPARISON.fullmatch(text.translate(_SIGNS))
    if not match:
        raise InputError(f"{quoted(text)} is not a comparison like `wind_speed >= 18 m/s`")
    quantity, comparison, threshold, unit = match.groups()
    if unit and unit != unit_of(quantity):
        raise InputError(f"{quantity} is in {unit_of(quantity)}, not {quoted(unit)}")
    unit_of(quantity)
    return c.Compare(quantity, cast(c.Comparison, comparison), parse_amount(threshold))


Fields = dict[str, Entry]


def _parts(entry: Entry) -> tuple[c.Condition, ...]:
    return tuple(map(parse_condition, entry.items())) or entry.fail("needs at least one condition")


def _names(fields: Fields, key: str) -> tuple[str, ...]:
    return tuple(item.text() for item in fields[key].items()) if key in fields else ()


def _where(fields: Fields) -> c.Where:
    zones = tuple(item.choice(list(Zone)) for item in fields["zone"].items()) if "zone" in fields else ()
    return c.Where(parse_condition(fields["that"]), zones, _names(fields, "only"), _names(fields, "except"))


def _days(fields: Fields) -> c.DaysRunning:
    then = fields["then"].parsed(parse_days) if "then" in fields else 0
    return c.DaysRunning(fields["days"].parsed(or_assumed(parse_days)), parse_condition(fields["that"]), then)


def _window(entry: Entry) -> int | str:
    return entry.parsed(or_assumed(parse_window))


def _cyclone(fields: Fields) -> c.CycloneNear:
    strength = fields["cyclone"].fields(("pressure", "max_wind"))
    return c.CycloneNear(strength["pressure"].number(), strength["max_wind"].number())


def _annex(fields: Fields) -> c.AnnexCells:
    return c.AnnexCells(
        fields["annex"].choice(("surface", "basin", "compound", "soil")),
        fields["level"].choice(RAISED_LEVELS),
        "listed" in fields and fields["listed"].flag(),
        fields["cluster"].parsed(parse_amount) if "cluster" in fields else 1,
        fields["rain"].parsed(parse_amount) if "rain" in fields else None,
    )


# By the key that marks the form: its other required keys, its optional keys, and how to build it.
_FORMS: dict[str, tuple[tuple[str, ...], tuple[str, ...], Callable[[Fields], c.Condition]]] = {
    "all": ((), (), lambda f: c.All(_parts(f["all"]))),
    "any": ((), (), lambda f: c.AnyOf(_parts(f["any"]))),
    "any_measured": ((), (), lambda f: c.AnyMeasured(_parts(f["any_measured"]))),
    "if_reported": ((), (), lambda f: c.IfReported(parse_condition(f["if_reported"]))),
    "unless": ((), (), lambda f: c.Unless(parse_condition(f["unless"]))),
    "compare": ((), ("at",), lambda f: replace(f["compare"].parsed(_comparison), at=_names(f, "at"))),
    "zone": (("that",), ("only", "except"), _where),
    "only": (("that",), ("zone", "except"), _where),
    "except": (("that",), ("zone", "only"), _where),
    "season": ((), (), lambda f: c.Season(f["season"].parsed(parse_season))),
    "for": (("that",), (), lambda f: c.Sustained(_window(f["for"]), parse_condition(f["that"]))),
    "continues": (("that",), (), lambda f: c.Continues(_window(f["continues"]), parse_condition(f["that"]))),
    "days": (("that",), ("then",), _days),
    "in_force": (("level",), (), lambda f: c.InForce(f["in_force"].text(), f["level"].choice(RAISED_LEVELS))),
    "meets": (("level",), (), lambda f: c.Meets(f["meets"].text(), f["level"].choice(RAISED_LEVELS))),
    "assume": ((), (), lambda f: c.Assume(f["assume"].text())),
    "judgement": ((), (), lambda f: c.LeftToJudgement(f["judgement"].text())),
    "cyclone": ((), (), _cyclone),
    "record_snow_depth": ((), (), lambda f: c.RecordSnowDepth(f["record_snow_depth"].parsed(parse_amount))),
    "gauge": (
        ("mark",),
        (),
        lambda f: c.Mark(f["gauge"].choice(("river", "tide")), f["mark"].choice(RAISED_LEVELS)),
    ),
    "annex": (("level",), ("listed", "cluster", "rain"), _annex),
}


def condition_data(node: c.Condition) -> object:
    """The plain data that `parse_condition` reads back as the same node."""
    match node:
        case c.Compare():
            text = f"{node.quantity} {node.comparison} {written(node.threshold)} {unit_of(node.quantity)}"
            return {"compare": text.rstrip(), "at": list(node.at)} if node.at else text.rstrip()
        case c.All() | c.AnyOf() | c.AnyMeasured():
            key = {c.All: "all", c.AnyOf: "any", c.AnyMeasured: "any_measured"}[type(node)]
            return {key: [condition_data(part) for part in node.parts]}
        case c.IfReported():
            return {"if_reported": condition_data(node.that)}
        case c.Unless():
            return {"unless": condition_data(node.that)}
        case c.Where():
            places = {"zone": node.zones, "only": node.only, "except": node.excluding}
            given = {key: list(map(str, names)) for key, names in places.items() if names}
            return (given or {"zone": []}) | {"that": condition_data(node.that)}
        case c.Season():
            return {"season": node.dates}
        case c.Sustained() | c.Continues():
            key = "for" if isinstance(node, c.Sustained) else "continues"
            return {key: written_duration(node.duration), "that": condition_data(node.that)}
        case c.DaysRunning():
            return {
                "days": node.days,
                **({"then": node.then} if node.then else {}),
                "that": condition_data(node.that),
            }
        case c.InForce() | c.Meets():
            return {
                "in_force" if isinstance(node, c.InForce) else "meets": node.hazard,
                "level": str(node.level),
            }
        case c.Assume():
            return {"assume": node.name}
        case c.LeftToJudgement():
            return {"judgement": node.words}
        case c.CycloneNear():
            return {"cyclone": {"pressure": written(node.pressure), "max_wind": written(node.max_wind)}}
        case c.RecordSnowDepth():
            return {"record_snow_depth": written(node.share)}
        case c.Mark():
            return {"gauge": node.gauge, "mark": str(node.mark)}
        case c.AnnexCells():
            data: dict[str, object] = {"annex": node.index, "level": str(node.level)}
            data |= {"listed": True} if node.listed else {}
            data |= {"cluster": written(node.cluster)} if node.cluster != 1 else {}
            return data | ({"rain": written(node.rain)} if node.rain is not None else {})
        case c.Assuming():
            return condition_data(node.that)
        case _:
            assert_never(node)
