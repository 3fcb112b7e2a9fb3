"""The named values that stand in for a sheet's vague words."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from criteria.errors import InputError
from criteria.rules.conditions import Condition
from criteria.rules.document import one_of, read_document
from criteria.rules.notation import parse_condition


@dataclass(frozen=True)
class Assumption:
    words: str
    why: str
    value: object  # as written: text, or a condition's data


@cache
def default_assumptions() -> Mapping[str, Assumption]:
    path = Path(__file__).with_name("assumptions.yaml")
    assumptions = {}
    for name, entry in read_document(path.read_text("utf-8"), path.name).mapping().items():
        fields = entry.fields(("words", "why", "value"))
        assumptions[name] = Assumption(fields["words"].text(), fields["why"].text(), fields["value"].plain())
    return assumptions


def assumed_value(name: str, overrides: Mapping[str, object]) -> object:
    if name in overrides:
        return overrides[name]
    try:
        return default_assumptions()[one_of(name, default_assumptions())].value
    except InputError as error:
        raise InputError(f"assumption: {error.cause}") from None


def assumed_condition(name: str, overrides: Mapping[str, object]) -> Condition:
    return parse_condition(overrides[name]) if name in overrides else _default_condition(name)


@cache
def _default_condition(name: str) -> Condition:
    return parse_condition(assumed_value(name, {}))
